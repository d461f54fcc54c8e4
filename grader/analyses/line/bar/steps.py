"""The arithmetic of bars and springs in line."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.line.bar.model import Bar, BarElement, BarSupport
from grader.fem import line, system
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.methods.members.steps import add_member_masses, add_member_results, add_members, pattern
from grader.methods.mesh.steps import Mesh, U, add_lengths, add_properties
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_vibration
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH


def add(graph: Graph, model: Bar) -> Mesh:
    supports = [(support.node, 0, support.displacement) for support in model.supports]
    mesh = Mesh(
        graph, len(model.nodes), model.elements, [replace(U, sense="down") if model.gravity else U], supports
    )
    add_lengths(graph, model.nodes, model.elements)
    if not model.has_coordinates:
        # A spring's length only tells which way it runs.
        graph.given("L", [element.L or 1.0 for element in model.elements], LENGTH, Role.LENGTHS)
    graph.given("q", [element.q or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    add_properties(graph, model.elements, P=FORCE, a=LENGTH)
    add_members(graph, model)
    for index in range(len(model.elements)):
        mesh.add_element("K", index, partial(_stiffness, model, index))
    if model.mass_matrix:
        add_member_masses(mesh, model)
    for index, element in enumerate(model.elements):
        if model.solve != "modes" and (model.has_weight(index) or element.q or element.P or element.dT):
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
        _add_supports(mesh, model)
        add_member_results(graph, model, partial(_stretch, mesh))
    return mesh


def _stiffness(model: Bar, index: int, v: Values) -> Array:
    return pattern(line.STIFFNESS, model.elements[index]).times(v["axial"][:, index])


def _add_supports(mesh: Mesh, model: Bar) -> None:
    graph = mesh.graph
    if model.gap:
        _add_gap(mesh, model.gap)
    if factor := model.penalty:
        graph.define(
            "penalty", lambda v: factor * np.abs(v["K"]).max(axis=(1, 2)), FORCE_PER_LENGTH, Role.PENALTY
        )
    add_statics(mesh)
    if model.penalty:
        graph.amend("u", forms=[lambda v: system.solve_static(v["K"], v["F"], mesh.held, v["prescribed"])])


def _add_gap(mesh: Mesh, wall: BarSupport) -> None:
    """Its node is held at the wall if it gets there, and otherwise just where it would come to rest."""
    graph, place, given = mesh.graph, mesh.held.index(wall.node - 1), mesh.graph.steps["prescribed"].compute
    others = [at for at in range(len(mesh.held)) if at != place]

    def prescribed(v: Values) -> Array:
        known = given(v).copy()
        known[:, place] = np.where(v["closes"] == 1, v["gap"], v["unhindered"])
        return known

    held = [mesh.held[at] for at in others]
    graph.given("gap", wall.gap, LENGTH)
    graph.define("open", lambda v: system.solve_static(v["K"], v["F"], held, given(v)[:, others]), LENGTH)
    graph.define("unhindered", lambda v: v["open"][:, wall.node - 1], LENGTH)
    graph.define("closes", lambda v: 1.0 * (v["unhindered"] * np.copysign(1, v["gap"]) > np.abs(v["gap"])))
    graph.define("prescribed", prescribed)


def shares_at(element: BarElement, share: Array) -> Array:
    """The shape functions, at this share of the length."""
    functions = shape_of("line3" if len(element.nodes) == 3 else "line2", from_zero=True).functions(
        share[..., None]
    )
    return functions[..., element.order]


def _load(model: Bar, index: int, v: Values) -> Array:
    element, A, L, (start, end) = (
        model.elements[index],
        v["A"][:, index],
        v["L"][:, index],
        v["q"][:, index].T,
    )
    spread = pattern(line.SPREAD, element).times((v["rho"][:, index] * v["g"] * A + start) * L)
    rising = pattern(line.RISING, element).times((end - start) * L)
    inside = v["P"][:, [index]] * shares_at(element, v["a"][:, index] / L)
    thermal = pattern(line.STRETCH, element).times(v["E"][:, index] * A * v["free_strain"][:, index])
    return system.difference(spread + rising + inside, -thermal)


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
