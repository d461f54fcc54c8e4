"""The global mass matrix, and the solution of the eigenproblem."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from grader.errors import GraderError
from grader.fem import modal, system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Match, Step
from grader.graph.values import Values
from grader.methods.laws import not_negative
from grader.methods.mesh.steps import Mesh
from grader.methods.model import Structure
from grader.units.dimensions import AREA, CIRCULAR_FREQUENCY, FREQUENCY, LENGTH, MASS, NUMBER, TIME, Dimension

_MOST_BY_HAND = 4  # free freedoms of an eigenproblem
_NOT_NEGATIVE = {
    "eigenvalues": "An eigenvalue is the square of a natural frequency, so it cannot be negative.",
    "omega": "A natural frequency cannot be negative.",
    "frequency": "A natural frequency cannot be negative.",
    "period": "A period cannot be negative.",
}


def add_mass_choice(graph: Graph, model: Structure) -> None:
    """Make the kind of mass matrix a step, so that a mistake can choose the other."""
    graph.given("lumped", float(model.mass_matrix == "lumped"))


def chosen_mass(values: Values, lumped: Array, consistent: Array) -> Array:
    return np.where(values["lumped"][:, None, None] == 1, lumped, consistent)


def moving(mesh: Mesh, model: Structure) -> list[int]:
    """List the free freedoms that have mass. Lumping gives none to a rotation."""
    has_mass = {
        index
        for element in mesh.element_steps["M"]
        if mesh.elements[element].has_mass
        for index in mesh.freedoms(element)
        if model.mass_matrix != "lumped" or mesh.freedom(index).value == LENGTH
    }
    return [index for index in mesh.free if index in has_mass or index in mesh.nodal_places.get("M", ())]


def mode_count(mesh: Mesh, model: Structure) -> int:
    return min(len(moving(mesh, model)), model.modes or mesh.size)


def spectrum(held: Sequence[int], count: int) -> Compute:
    # One more than is asked, to see whether the last frequency is repeated.
    return lambda v: modal.spectrum(v["K"], v["M"], held, count + 1)


def add_vibration(mesh: Mesh, model: Structure) -> None:
    """Add `M` and, if the model is solved for them, its frequencies and modes."""
    graph = mesh.graph
    moves = [place for place, freedom in enumerate(mesh.at_node) if freedom.value == LENGTH]
    mesh.assemble("M", [(mass.node, freedom, mass.mass) for mass in model.masses for freedom in moves])
    if model.solve != "modes":
        return
    count = mode_count(mesh, model)
    if not count:
        raise GraderError("no free node has mass, so nothing vibrates. Add rho, a mass or a free node.")

    def add(name: str, compute: Compute, dimension: Dimension) -> None:
        graph.add(Step(name, compute, dimension, Match.ANY_ORDER, laws=[not_negative(_NOT_NEGATIVE[name])]))

    kept = moving(mesh, model)
    graph.effort = lambda v: system.most_coupled(system.block(np.abs(v["K"]) + np.abs(v["M"]), kept, kept))
    graph.define("spectrum", spectrum(mesh.held, count))
    add("eigenvalues", lambda v: v["spectrum"][:, :count, 0], TIME**-2)
    add("omega", lambda v: np.sqrt(v["eigenvalues"]), CIRCULAR_FREQUENCY)
    add("frequency", lambda v: v["omega"] / math.tau, FREQUENCY)
    # The first mode of a structure that nothing holds is a rigid motion.
    if count == 1 and (mesh.held or mesh.nodal_places.get("K")):
        add("period", lambda v: 1 / v["frequency"], TIME)
    for index in range(count):
        graph.add(_mode(mesh, index))


def _mode(mesh: Mesh, index: int) -> Step:
    def equals(values: Values) -> Array:
        roots = values["spectrum"][..., 0]
        modes = values["spectrum"][..., 1:]
        same = np.isclose(roots, roots[:, [index]], rtol=1e-8, atol=0)
        return np.where(same[..., None], modes, 0.0)

    # A mode has no scale, so it needs units only where its entries differ in dimension.
    dimension = mesh.dimension("u")
    is_plain = isinstance(dimension, Dimension)
    return Step(
        f"mode{index + 1}",
        lambda v: v["spectrum"][:, index, 1:],
        NUMBER if is_plain else dimension,
        Match.MODE,
        held=mesh.held,
        prescribed=True,
        magnified=math.sqrt(mesh.graph.units.size(MASS if is_plain else MASS * AREA)),
        senses=mesh.senses(),
        equals=equals,
        routes=_routes_to_mode(mesh, index),
    )


def _routes_to_mode(mesh: Mesh, index: int) -> list[Compute]:
    """List the ways to a mode from its frequency, each of which leaves out one row of (K - ω²M)u = 0."""
    if mesh.sliding or not 1 < len(mesh.free) <= _MOST_BY_HAND:
        return []

    def without_row(circular: Compute, row: int, values: Values) -> Array:
        squared = circular(values)[:, index, None, None] ** 2
        K, M = (system.block(values[name], mesh.free, mesh.free) for name in "KM")
        mode = np.zeros((values.count, mesh.size))
        mode[:, mesh.free] = modal.mode_without_row(K, M, squared, row)
        # The row of a freedom that stands still cannot be spared: without it, another mode would pass.
        is_moving = values["spectrum"][:, index, 1 + mesh.free[row]] != 0
        return np.where((is_moving & np.isfinite(mode).all(axis=1))[:, None], mode, np.nan)

    sources: list[Compute] = [lambda v: v["omega"], lambda v: math.tau * v["frequency"]]
    return [partial(without_row, source, row) for source in sources for row in range(len(mesh.free))]
