"""What conduction in one and in two dimensions share: the scale of temperature, and mistakes with it."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Edits, Graph, Odds, Role, multiple
from grader.graph.values import Values
from grader.methods.laws import add_laws, between
from grader.methods.mesh.steps import Mesh
from grader.units.dimensions import TEMPERATURE
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

ZERO_CELSIUS = 273.15
_HOTTEST = 2500  # kelvin, above which a temperature is unrealistic


def given_zero(levels: Sequence[Expression]) -> float:
    """Return where the scale of the first given temperature starts, in kelvin."""
    return parse_unit(levels[0].unit or "K").offset if levels else 0.0


def usual_heat_units(levels: Sequence[Expression]) -> UnitSystem:
    """Return the units of a file that names none, which follow its first given temperature."""
    return UnitSystem(scale="degC" if given_zero(levels) else "K")


def add_scale(graph: Graph, levels: Sequence[Expression]) -> None:
    """Add the given temperatures and the `datum` at which their scale starts, and allow other scales.

    Loads depend on the datum, but temperatures and flows do not.
    """
    graph.given("levels", levels, TEMPERATURE)
    graph.given("datum", graph.units.zero, role=Role.DATUM)
    if not graph.units.is_bare:
        other_zero = parse_unit("degF").offset if graph.units.is_declared else given_zero(levels)
        zeros = sorted({ZERO_CELSIUS, other_zero} - {0.0, graph.units.zero})
        graph.conventions.extend(_scale_from(zero) for zero in [*zeros, 0.0])
    graph.in_si = _scale_from(0.0)


def _scale_from(zero: float) -> Edits:
    """Return the convention of working in the scale that starts at this many kelvin."""
    return {"datum": partial(Values.of, expression=zero)}


def above_datum(values: Values, name: str) -> Array:
    """Return a step's temperatures measured from the start of the scale."""
    return system.difference(values[name].T, values["datum"]).T


def check_temperatures(graph: Graph) -> None:
    """Refuse a given temperature below absolute zero, and warn of a result that is unrealistic."""
    if not graph.units.is_bare:
        complaint = "a temperature is below absolute zero. Check its value and unit."
        graph.require(lambda v: v["levels"] >= 0, complaint)
    if "T" not in graph.steps:
        return
    warning = f"a temperature is outside 0 to {_HOTTEST} K"
    graph.expect_physical(lambda v: (v["T"] > 0) & (v["T"] < _HOTTEST), warning)


def add_range_law(graph: Graph) -> None:
    """Say that `T` and its entries lie between the given temperatures, as they do with no source of heat."""
    sentence = (
        "With no source of heat, no point can be hotter than the hottest temperature that is given, "
        "or colder than the coldest."
    )
    for step in list(graph.steps.values()):
        if step.name == "T" or (step.entry_of and step.entry_of[0] == "T"):
            add_laws(graph, step.name, between(lambda v: v["levels"], sentence))


def at_datum(name: str, values: Values) -> Array:
    """Return a step with each of its temperatures put at the zero of the scale."""
    return (0 * values[name].T + values["datum"]).T


def add_temperature_mistakes(graph: Graph, fluids: Sequence[str]) -> None:
    """Add the mistakes with convection and with scales. `fluids` names the steps of ambient temperatures."""
    graph.mistake(
        "no-convection-load",
        "Convection was put into the matrix but not into the load, which needs the ambient temperature.",
        **{name: partial(at_datum, name) for name in fluids},
    )
    if "T" in graph.steps and not graph.units.is_bare:
        is_us = parse_unit(graph.units.scale).is_us
        scales = "Fahrenheit and Rankine" if is_us else "Celsius and kelvin"
        lesson = f"{scales} were confused. Keep one scale throughout, and name it."
        shift = parse_unit("degF" if is_us else "degC").offset
        graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] - shift)
        graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] + shift)


def add_convection_mistakes(mesh: Mesh, prefix: str, fluids: Mapping[int, Compute]) -> None:
    """Add the mistakes at a boundary that convects, whose steps have names that start with `prefix`.

    `fluids` gives the temperature of the fluid at each freedom of that boundary.
    """
    graph = mesh.graph
    film = f"{prefix} h"
    air = f"{prefix} air"
    imposed = [index for index in fluids if index not in mesh.held]

    def with_fluid_imposed(values: Values) -> Array:
        known = np.column_stack([values["prescribed"], *(fluids[index](values) for index in imposed)])
        datum = values["datum"][:, None]
        return system.solve_static(values["K"], values["F"], [*mesh.held, *imposed], known - datum) + datum

    lesson = "The load from convection has the wrong sign. The fluid adds hAT∞ to the load."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {air: multiple(-1, air)})
    lesson = "Convection was subtracted from the matrix. It adds to the matrix, as it does to the load."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {name: multiple(-1, name) for name in (film, air)})
    if imposed and "T" in graph.steps:
        lesson = (
            "The surface was held at the temperature of the fluid. "
            "Its temperature is unknown, and convection adds to the matrix and to the load."
        )
        graph.suspect(Odds.CLASSIC, "wrong-supports", lesson, {"T": with_fluid_imposed})
        graph.suspect(
            Odds.CLASSIC, "wrong-supports", lesson, {"T": with_fluid_imposed, film: multiple(0, film)}
        )
