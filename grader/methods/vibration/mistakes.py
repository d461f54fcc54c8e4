"""Mistakes in masses and frequencies."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations, product

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, Role, multiple
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Structure
from grader.methods.statics.mistakes import WRONG_SUPPORTS
from grader.methods.vibration.steps import mode_count, moving, spectrum
from grader.units.dimensions import LENGTH
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

_MOST_MODES = 4  # that may be taken for one another


def gravity(units: UnitSystem) -> float:
    """Return the number that a student would take for g: 9.81, or in US units 32.2 or 386."""
    length = parse_unit(units.length)
    return 9.81 / length.factor if length.is_us else 9.81


def add_density_mistake(graph: Graph) -> None:
    graph.mistake(
        "weight-density",
        "The density was multiplied by g. That gives weight per volume; here ρ is mass per volume.",
        rho=multiple(gravity(graph.units), "rho"),
    )


def _add_other_mass_matrix(graph: Graph, model: Structure) -> None:
    other = "consistent" if model.mass_matrix == "lumped" else "lumped"
    graph.mistake(
        "other-mass-matrix",
        f"This comes from the {other} mass matrix, but the question asks for the {model.mass_matrix} one.",
        lumped=lambda v: 1 - v["lumped"],
    )


def add_mass_mistakes(mesh: Mesh, model: Structure) -> None:
    """Add the mistakes in the mass matrices of the elements."""
    graph = mesh.graph
    steps = mesh.element_steps["M"]

    def without_length(index: int, values: Values) -> Array:
        length = values["L"][:, index, None, None] / graph.units.size(LENGTH)
        return values[steps[index]] / length

    _add_other_mass_matrix(graph, model)
    if graph.name_of(Role.LENGTHS):
        lesson = "The length was left out of the mass matrix. An element's mass is ρAL."
        edits = {name: partial(without_length, index) for index, name in steps.items()}
        graph.suspect(Odds.CLASSIC, "left-out", lesson, edits)
    if model.mass_matrix == "lumped":
        lesson = "Each node was given the whole of an element's mass. The nodes share it."
        whole = {name: multiple(len(mesh.elements[index].nodes), name) for index, name in steps.items()}
        graph.suspect(Odds.CLASSIC, "load-shares", lesson, whole)


def add_frequency_mistakes(
    mesh: Mesh, model: Structure, other_supports: Sequence[Sequence[int]] = ()
) -> None:
    """Add the mistakes of an eigenproblem. `other_supports` are sets of freedoms that may be wrongly held."""
    graph = mesh.graph
    if model.solve != "modes":
        return
    _add_two_pi_mistakes(graph)
    kept = moving(mesh, model)
    count = mode_count(mesh, model)

    def diagonal_ratios(values: Values) -> Array:
        return np.sort(values["K"][:, kept, kept] / values["M"][:, kept, kept], axis=1)[:, :count]

    lesson = "Each diagonal entry of K was divided by that of M. The whole determinant must be zero."
    graph.suspect(Odds.CLASSIC, "uncoupled", lesson, {"eigenvalues": diagonal_ratios})
    lesson = "ω and ω² were confused. An eigenvalue is ω², so ω is its square root."
    graph.mistake("omega-squared", lesson, omega=lambda v: v["eigenvalues"])
    graph.mistake("omega-squared", lesson, eigenvalues=lambda v: np.sqrt(v["eigenvalues"]))
    _add_mode_mistakes(mesh, count)
    for held in other_supports:
        if sorted(held) != mesh.held and len(held) < mesh.size:
            graph.mistake("wrong-supports", WRONG_SUPPORTS, spectrum=spectrum(held, count))


def _add_mode_mistakes(mesh: Mesh, count: int) -> None:
    graph = mesh.graph

    def mode(index: int, values: Values) -> Array:
        return values["spectrum"][:, index, 1:]

    def exchanged(name: str, values: Values) -> Array:
        found = values[name].copy()
        found[:, mesh.free] = found[:, mesh.free[::-1]]
        return found

    names = [f"mode{index + 1}" for index in range(min(count, _MOST_MODES))]
    for lower, higher in combinations(range(len(names)), 2):
        lesson = (
            f"Modes {lower + 1} and {higher + 1} were confused. "
            "The modes are numbered from the lowest frequency upward."
        )
        edits = {names[lower]: partial(mode, higher), names[higher]: partial(mode, lower)}
        graph.suspect(Odds.CLASSIC, "other-value", lesson, edits)
    if len(mesh.free) == 2 and len({mesh.freedom(index).value for index in mesh.free}) == 1:
        lesson = "The ratio of the two amplitudes is upside down. Put the mode back into (K − ω²M)u = 0."
        graph.suspect(Odds.CLASSIC, "inverted", lesson, {name: partial(exchanged, name) for name in names})
        lesson = "One amplitude has the wrong sign. A term changes sign when it crosses to the other side."
        signs = np.where(np.arange(mesh.size) == mesh.free[1], -1.0, 1.0)
        graph.suspect(Odds.CLASSIC, "sign", lesson, {name: multiple(signs, name) for name in names})


def _add_two_pi_mistakes(graph: Graph) -> None:
    name = "hz-for-rad-per-s"
    lesson = "Hertz and radians per second were confused: ω = 2πf."
    for step, factor in product(("omega", "frequency"), (math.tau, 1 / math.tau)):
        graph.mistake(name, lesson, **{step: multiple(factor, step)})
    lesson = "ω was multiplied by 2π. It must be divided: f = ω/(2π)."
    graph.suspect(Odds.CLASSIC, name, lesson, {"frequency": multiple(math.tau**2, "frequency")})
    lesson = "ω was divided by 2 and then multiplied by π. Put brackets round 2π: f = ω/(2π)."
    graph.suspect(Odds.CLASSIC, name, lesson, {"frequency": multiple(math.pi**2, "frequency")})
    if "period" in graph.steps:
        lesson = "The period was taken as 1/ω. It is 1/f, which is 2π/ω."
        graph.suspect(Odds.CLASSIC, name, lesson, {"period": multiple(1 / math.tau, "period")})
