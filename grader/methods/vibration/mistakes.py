"""Mistakes in masses and frequencies."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, multiple
from grader.graph.values import Values
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Structure
from grader.methods.statics.mistakes import WRONG_SUPPORTS
from grader.methods.vibration.steps import mode_count, moving, spectrum
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem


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


def add_other_mass_matrix(graph: Graph, model: Structure) -> None:
    other = "consistent" if model.mass_matrix == "lumped" else "lumped"
    graph.mistake(
        "other-mass-matrix",
        f"This comes from the {other} mass matrix, but the question asks for the {model.mass_matrix} one.",
        lumped=lambda v: 1 - v["lumped"],
    )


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
    for held in other_supports:
        if sorted(held) != mesh.held and len(held) < mesh.size:
            graph.mistake("wrong-supports", WRONG_SUPPORTS, spectrum=spectrum(held, count))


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
