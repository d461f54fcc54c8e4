"""The arithmetic of a beam."""

from functools import partial

import numpy as np

from grader.analyses.members.beam.model import Beam
from grader.fem import beam, system
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.methods.bending import transverse_load, with_hinges
from grader.methods.mesh.steps import THETA, Mesh, V, add_lengths, add_properties
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration, chosen_mass
from grader.units.dimensions import AREA, DENSITY, FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS


def add(graph: Graph, model: Beam) -> Mesh:
    supports = [(each.node, 0, each.v) for each in model.supports if each.holds_deflection]
    supports += [(each.node, 1, each.theta) for each in model.supports if each.holds_rotation]
    mesh = Mesh(graph, len(model.nodes), model.elements, [V, THETA], supports)
    _add_data(graph, model)
    _add_elements(mesh, model)
    springs = [(each.node, at, k) for each in model.springs for at, k in enumerate((each.k, each.k_theta))]
    loads = [
        (each.node, at, load) for each in model.loads for at, load in enumerate((each.force, each.moment))
    ]
    mesh.assemble("K", springs)
    if model.mass_matrix:
        add_mass_choice(graph, model)
        add_vibration(mesh, model)
    if model.solve != "modes":
        mesh.assemble("F", loads)
    if model.solve == "static":
        add_statics(mesh)
        _add_internal_forces(mesh)
    return mesh


def _add_data(graph: Graph, model: Beam) -> None:
    add_lengths(graph, model.nodes, model.elements)
    graph.define("span", lambda v: v["L"].mean(axis=1), LENGTH, Role.SPAN)
    add_properties(
        graph, model.elements, E=STRESS, I=LENGTH**4, A=AREA, rho=DENSITY, P=FORCE, a=LENGTH, c=LENGTH
    )
    graph.define("EI", lambda v: v["E"] * v["I"], FORCE * AREA)
    graph.given("w", [element.w or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    # A factor that is 1 in sound work, for mistakes to change.
    graph.given("end moments", 1.0)


def _add_elements(mesh: Mesh, model: Beam) -> None:
    indices = range(len(model.elements))
    for index in indices:
        mesh.add_element("K", index, partial(_stiffness, model, index))
    for index in indices if model.mass_matrix else ():
        mesh.add_element("M", index, partial(_mass, index))
    for index in indices if model.solve != "modes" else ():
        if model.elements[index].w or model.elements[index].P:
            mesh.add_element("F", index, partial(_load, model, index))


def unhinged(index: int, v: Values) -> Array:
    L = v["L"][:, index]
    return beam.filled(beam.STIFFNESS, v["EI"][:, index] / L**3, L)


def _stiffness(model: Beam, index: int, v: Values) -> Array:
    return with_hinges(k := unhinged(index, v), k, model.elements[index].released(4))


def _mass(index: int, v: Values) -> Array:
    L = v["L"][:, index]
    mass = v["rho"][:, index] * v["A"][:, index] * L
    return chosen_mass(v, beam.filled(beam.LUMPED, mass, L), beam.filled(beam.CONSISTENT, mass, L))


def _load(model: Beam, index: int, v: Values) -> Array:
    load = transverse_load(index, v) * np.where(beam.ROTATIONS, v["end moments"][:, None], 1)
    return with_hinges(unhinged(index, v), load, model.elements[index].released(4))


def _add_internal_forces(mesh: Mesh) -> None:
    graph, count = mesh.graph, len(mesh.elements)
    for index in range(count):
        name = f"end_forces{index + 1}"
        graph.add(mesh.step("F", name, partial(_end_forces, mesh, index), mesh.freedoms(index)))
        graph.amend(name, rule="end_forces", element=index)
    graph.define("shears", partial(_at_ends, count, [0, 2], [1, -1]), FORCE)
    graph.define("moments", partial(_at_ends, count, [1, 3], [-1, 1]), MOMENT)
    graph.amend("moments", senses=["sagging"])
    graph.define("peaks", _peaks)
    graph.define("greatest_moment", lambda v: np.abs(v["peaks"][..., 1]).max(axis=1), MOMENT)
    if all(getattr(element, "c", None) for element in mesh.elements):
        graph.define("stress", lambda v: v["moments"] * (v["c"] / v["I"]).repeat(2, axis=1), STRESS)
        graph.amend("stress", senses=["tension"])
        graph.define(
            "greatest_stress", lambda v: (np.abs(v["peaks"][..., 1]) * v["c"] / v["I"]).max(axis=1), STRESS
        )


def _end_forces(mesh: Mesh, index: int, v: Values) -> Array:
    forces = system.apply(v[mesh.element_steps["K"][index]], v["u"][:, mesh.freedoms(index)])
    load = mesh.element_steps["F"].get(index)
    forces = system.difference(forces, v[load]) if load else forces
    return system.without_noise(forces, 100 * np.abs(forces).max(axis=1, keepdims=True))


def _at_ends(count: int, entries: list[int], signs: list[int], v: Values) -> Array:
    return np.concatenate(
        [v[f"end_forces{index + 1}"][:, entries] * signs + 0.0 for index in range(count)], axis=1
    )


def _peaks(v: Values) -> Array:
    """In each element, the place and the value of the largest moment: at an end, a load, or no shear."""
    V, M, L, P, a = (
        each[..., None] for each in (v["shears"][:, ::2], v["moments"][:, ::2], v["L"], v["P"], v["a"])
    )
    w, slope = v["w"][..., :1], np.diff(v["w"]) / L
    shears = np.concatenate([V, V + P], axis=2)
    roots = [-2 * shears / (w + sign * np.sqrt(w**2 - 2 * slope * shears)) for sign in (1, -1)]
    x = np.clip(np.nan_to_num(np.concatenate([0 * L, L, a, *roots], axis=2)), 0, L)
    moments = system.summed([M, V * x, w * x**2 / 2, slope * x**3 / 6, P * np.maximum(x - a, 0)])
    largest = np.abs(moments).argmax(axis=2)[..., None]
    return np.concatenate([np.take_along_axis(each, largest, axis=2) for each in (x, moments)], axis=2)
