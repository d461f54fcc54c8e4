"""What conduction in one and in two dimensions share: the scale of temperature, and mistakes with it."""

from collections.abc import Sequence
from functools import partial

from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.units.dimensions import TEMPERATURE
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

ZERO_CELSIUS = 273.15


def given_zero(levels: Sequence[Expression]) -> float:
    """Where the scale of the first given temperature starts, in kelvin."""
    return parse_unit(levels[0].unit or "K").offset


def usual_heat_units(levels: Sequence[Expression]) -> UnitSystem:
    return UnitSystem(scale="degC" if given_zero(levels) else "K")


def add_scale(graph: Graph, levels: Sequence[Expression]) -> None:
    """Loads depend on the `datum` at which the scale starts; temperatures and flows do not."""
    graph.given("levels", levels, TEMPERATURE)
    graph.given("datum", graph.units.zero, role=Role.DATUM)
    zeros = {ZERO_CELSIUS, parse_unit("degF").offset if graph.units.is_declared else given_zero(levels)}
    for datum in () if graph.units.is_bare else [*sorted(zeros - {0.0, graph.units.zero}), 0.0]:
        graph.conventions.append({"datum": partial(Values.of, expression=datum)})
    graph.in_si = {"datum": partial(Values.of, expression=0.0)}


def above_datum(v: Values, name: str) -> Array:
    return system.difference(v[name].T, v["datum"]).T


def check_temperatures(graph: Graph) -> None:
    if not graph.units.is_bare:
        complaint = "a temperature is below absolute zero. Check its value and unit."
        graph.require(lambda v: v["levels"] >= 0, complaint)
    graph.expect_physical(lambda v: (v["T"] > 0) & (v["T"] < 2500), "a temperature is outside 0 to 2500 K")


def at_datum(name: str, values: Values) -> Array:
    return (0 * values[name].T + values["datum"]).T


def add_temperature_mistakes(graph: Graph, fluids: Sequence[str]) -> None:
    """`fluids` are the steps that hold ambient temperatures."""
    graph.mistake(
        "no-convection-load",
        "Convection was put into the matrix but not into the load, which needs the ambient temperature.",
        **{name: partial(at_datum, name) for name in fluids},
    )
    if not graph.units.is_bare:
        is_us = parse_unit(graph.units.scale).is_us
        scales = "Fahrenheit and Rankine" if is_us else "Celsius and kelvin"
        lesson = f"{scales} were confused. Keep one scale throughout, and name it."
        shift = parse_unit("degF" if is_us else "degC").offset
        graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] - shift)
        graph.mistake("celsius-for-kelvin", lesson, T=lambda v: v["T"] + shift)
