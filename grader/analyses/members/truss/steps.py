"""The arithmetic of a truss."""

from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.fem import line, system
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.methods.laws import (
    add_laws,
    not_negative,
)
from grader.methods.members.steps import add_member_masses, add_member_results, add_member_routes, add_members
from grader.methods.mesh.laws import add_structural_laws
from grader.methods.mesh.steps import Mesh, U, V, plane_loads, plane_supports, sliding_supports
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_vibration
from grader.units.dimensions import LENGTH

# Each end takes half of a bar's weight, downward.
WEIGHT = Pattern(np.array([0.0, -1, 0, -1]), 2)


def add(graph: Graph, model: Truss) -> Mesh:
    supports = plane_supports(model)
    mesh = Mesh(graph, len(model.nodes), model.elements, [U, V], supports, sliding_supports(model))
    _add_geometry(graph, model)
    add_members(graph, model)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_stiffness, index))
    if model.mass_matrix:
        add_member_masses(mesh, model)
    for index, element in enumerate(model.elements):
        if model.solve != "modes" and (model.has_weight(index) or element.dT):
            mesh.add_element("F", index, partial(_load, index))
    mesh.assemble("K")
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve == "static" or model.loads or mesh.pieces["F"]:
        mesh.assemble("F", plane_loads(model))
    if model.solve == "static":
        add_statics(mesh)
        add_member_results(graph, model, partial(_stretch, mesh))
        add_member_routes(mesh, model, lambda v: v["direction"])
    add_structural_laws(mesh)
    add_laws(graph, "lengths", not_negative("A length cannot be negative."))
    return mesh


def _add_geometry(graph: Graph, model: Truss) -> None:
    first = [element.nodes[0] - 1 for element in model.elements]
    last = [element.nodes[1] - 1 for element in model.elements]
    bars = model.bars

    def lengths(values: Values) -> Array:
        # The bars' lengths can be asked, so they are read from that step for an answer to be followed.
        result = values["distance"].copy()
        if bars:
            result[:, bars] = values["lengths"]
        return result

    graph.given("x", model.nodes, LENGTH)
    graph.define("run", lambda v: system.difference(v["x"][:, last], v["x"][:, first]), LENGTH)
    graph.define("distance", lambda v: np.linalg.norm(v["run"], axis=2), LENGTH)
    if bars:
        graph.define("lengths", lambda v: v["distance"][:, bars], LENGTH)
    graph.define("L", lengths, LENGTH, Role.LENGTHS)
    graph.define("direction", lambda v: v["run"] / v["distance"][..., None])
    # For each element, the row [-c, -s, c, s] that turns its displacements into its change of length.
    graph.define("elongation", lambda v: np.concatenate([-v["direction"], v["direction"]], axis=2))


def _stiffness(index: int, values: Values) -> Array:
    return line.truss_stiffness(values["axial"][:, index], values["elongation"][:, index])


def _load(index: int, values: Values) -> Array:
    """Return the nodal loads from a bar's change of temperature and from its weight."""
    thermal_force = (values["EA"] * values["free_strain"])[:, [index]]
    weight = (values["rho"] * values["A"] * values["L"])[:, index] * values["g"]
    return system.difference(thermal_force * values["elongation"][:, index], -WEIGHT.times(weight))


def _stretch(mesh: Mesh, values: Values, index: int) -> Array:
    return system.apply(values["elongation"][:, [index]], values["u"][:, mesh.freedoms(index)])
