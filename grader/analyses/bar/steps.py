"""The arithmetic of bars and springs in line."""

from functools import partial

import numpy as np

from grader.analyses.bar.model import Bar
from grader.fem import line, system
from grader.fem.system import Array
from grader.methods.members.steps import add_member_masses, add_member_results, add_members, pattern
from grader.methods.mesh.steps import Freedom, Mesh, U, add_lengths, add_properties
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_vibration
from grader.steps.dimensions import FORCE_PER_LENGTH, LENGTH
from grader.steps.graph import Graph, Values


def add(graph: Graph, model: Bar) -> Mesh:
    supports = [(support.node, 0, support.displacement) for support in model.supports]
    mesh = Mesh(
        graph, len(model.nodes), model.elements, [Freedom("u", "down") if model.gravity else U], supports
    )
    add_lengths(graph, model.nodes, model.elements)
    if not model.has_coordinates:
        # A spring's length only tells which way it runs.
        graph.given("L", [element.L or 1.0 for element in model.elements], LENGTH)
    add_properties(graph, model.elements, q=FORCE_PER_LENGTH)
    add_members(graph, model)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_stiffness, model, index))
    if model.mass_matrix:
        add_member_masses(mesh, model)
    for index, element in enumerate(model.elements):
        if model.solve != "modes" and (model.has_weight(index) or element.q or element.dT):
            mesh.add_element("F", index, partial(_load, model, index))
    if model.gravity and any(element.tapers for element in model.elements):
        pieces = (each for each in mesh.element_steps["F"].items() if len(model.elements[each[0]].nodes) == 2)
        graph.conventions.append({name: partial(_with_exact_taper, index, name) for index, name in pieces})
    mesh.assemble("K")
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve != "modes":
        mesh.assemble("F", [(load.node, 0, load.force) for load in model.loads])
    if model.solve == "static":
        add_statics(mesh)
        add_member_results(graph, model, partial(_stretch, mesh))
    return mesh


def _stiffness(model: Bar, index: int, v: Values) -> Array:
    return pattern(line.STIFFNESS, model.elements[index]).times(v["axial"][:, index])


def _load(model: Bar, index: int, v: Values) -> Array:
    element, A = model.elements[index], v["A"][:, index]
    spread = (v["rho"][:, index] * v["g"] * A + v["q"][:, index]) * v["L"][:, index]
    thermal = v["E"][:, index] * A * v["free_strain"][:, index]
    return system.difference(
        pattern(line.SPREAD, element).times(spread), -pattern(line.STRETCH, element).times(thermal)
    )


def _with_exact_taper(index: int, name: str, v: Values) -> Array:
    """Some textbooks integrate the weight, which moves a little of it to the wider end."""
    first, second = v["end_areas"][:, index].T
    moved = v["rho"][:, index] * v["g"] * v["L"][:, index] * (first - second) / 12
    return v[name] + np.outer(moved, [1, -1])


def _stretch(mesh: Mesh, v: Values, index: int) -> Array:
    freedoms = mesh.freedoms(index)
    # A spring may be listed from its right-hand node.
    sense = np.where(v["L"][:, [index]] < 0, -1, 1)
    return sense * system.apply(line.SLOPE[len(freedoms)][:, mesh.elements[index].order], v["u"][:, freedoms])
