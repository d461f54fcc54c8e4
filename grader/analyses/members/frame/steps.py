"""The arithmetic of a plane frame, and what it needs."""

from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.fem import beam, line, system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Role
from grader.graph.values import Values
from grader.methods.bending import transverse_load, with_hinges
from grader.methods.checks import (
    expect_small_motion,
    require_loads_inside,
    require_positive,
    require_structure,
)
from grader.methods.mesh.steps import (
    THETA,
    Mesh,
    U,
    V,
    add_properties,
    plane_loads,
    plane_supports,
    sliding_supports,
)
from grader.methods.statics.steps import add_statics
from grader.units.dimensions import AREA, FORCE, FORCE_PER_LENGTH, LENGTH, STRESS

# Among an element's own freedoms.
AXIAL, BENDING = [0, 3], [1, 2, 4, 5]


def add(graph: Graph, model: Frame) -> Mesh:
    supports = [
        *plane_supports(model),
        *((each.node, 2, None) for each in model.supports if each.holds_rotation),
    ]
    mesh = Mesh(graph, len(model.nodes), model.elements, [U, V, THETA], supports, sliding_supports(model))
    _add_data(graph, model)
    for index, element in enumerate(model.elements):
        _add_own(mesh, "K", f"local{index + 1}", index, partial(_local, model, index))
        graph.define(f"T{index + 1}", partial(_rotation, index))
        mesh.add_element("K", index, partial(_turned, index))
        require_positive(graph, f"element {index + 1}", element, "E I A")
    for index, element in enumerate(model.elements):
        if element.w or element.P or element.wx or element.wy:
            _add_own(mesh, "F", f"local_load{index + 1}", index, partial(_local_load, model, index))
            mesh.add_element("F", index, partial(_turned_load, index))
    mesh.assemble("K")
    mesh.assemble("F", [*plane_loads(model), *((each.node, 2, each.moment) for each in model.loads)])
    graph.require(lambda v: v["L"] > 0, "an element has zero length. Move its nodes apart.")
    require_loads_inside(mesh)
    require_structure(mesh, model)
    if model.solve == "static":
        add_statics(mesh)
        expect_small_motion(mesh)
        for index in range(len(model.elements)):
            _add_own(mesh, "F", f"end_forces{index + 1}", index, partial(_end_forces, mesh, index))
    return mesh


def _add_own(mesh: Mesh, kind: str, name: str, index: int, compute: Compute) -> None:
    """A step along an element's own axes."""
    mesh.graph.define(name, compute, mesh.dimension(kind, mesh.freedoms(index)))
    mesh.graph.amend(name, rule=name.rstrip("0123456789"), element=index)


def _add_data(graph: Graph, model: Frame) -> None:
    first, last = ([element.nodes[end] - 1 for element in model.elements] for end in (0, 1))
    graph.given("x", model.nodes, LENGTH)
    graph.define("run", lambda v: system.difference(v["x"][:, last], v["x"][:, first]), LENGTH)
    graph.define("L", lambda v: np.linalg.norm(v["run"], axis=2), LENGTH, Role.LENGTHS)
    graph.define("span", lambda v: v["L"].mean(axis=1), LENGTH, Role.SPAN)
    graph.define("direction", lambda v: v["run"] / np.linalg.norm(v["run"], axis=2, keepdims=True))
    add_properties(graph, model.elements, E=STRESS, A=AREA, I=LENGTH**4, P=FORCE, a=LENGTH)
    graph.define("EI", lambda v: v["E"] * v["I"], FORCE * AREA)
    graph.given("across", [element.w or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    graph.given("along axes", [(element.wx, element.wy) for element in model.elements], FORCE_PER_LENGTH)
    graph.define("q", lambda v: (v["along axes"] * v["direction"]).sum(axis=2), FORCE_PER_LENGTH)
    graph.define(
        "w",
        lambda v: (
            v["across"] + (v["along axes"][..., ::-1] * v["direction"] * [1, -1]).sum(axis=2, keepdims=True)
        ),
        FORCE_PER_LENGTH,
    )


def unhinged(index: int, v: Values) -> Array:
    L, k = v["L"][:, index], np.zeros((v.count, 6, 6))
    k[np.ix_(range(v.count), AXIAL, AXIAL)] = line.STIFFNESS[2].times((v["E"] * v["A"])[:, index] / L)
    k[np.ix_(range(v.count), BENDING, BENDING)] = beam.filled(beam.STIFFNESS, v["EI"][:, index] / L**3, L)
    return k


def unhinged_load(index: int, v: Values) -> Array:
    load = np.zeros((v.count, 6))
    load[:, AXIAL], load[:, BENDING] = (
        line.SPREAD[2].times((v["q"] * v["L"])[:, index]),
        transverse_load(index, v),
    )
    return load


def _local(model: Frame, index: int, v: Values) -> Array:
    return with_hinges(k := unhinged(index, v), k, model.elements[index].released(6))


def _local_load(model: Frame, index: int, v: Values) -> Array:
    return with_hinges(unhinged(index, v), unhinged_load(index, v), model.elements[index].released(6))


def _rotation(index: int, v: Values) -> Array:
    (c, s), T = v["direction"][:, index].T, np.tile(np.eye(6), (v.count, 1, 1))
    T[:, 0:2, 0:2] = T[:, 3:5, 3:5] = np.moveaxis(np.array([[c, s], [-s, c]]), -1, 0) + 0.0
    return T


def _turned(index: int, v: Values) -> Array:
    return system.product(v[f"T{index + 1}"].mT, system.product(v[f"local{index + 1}"], v[f"T{index + 1}"]))


def _turned_load(index: int, v: Values) -> Array:
    return system.apply(v[f"T{index + 1}"].mT, v[f"local_load{index + 1}"])


def own_moves(mesh: Mesh, index: int, v: Values) -> Array:
    return system.apply(v[f"T{index + 1}"], v["u"][:, mesh.freedoms(index)])


def _end_forces(mesh: Mesh, index: int, v: Values) -> Array:
    forces = system.apply(v[f"local{index + 1}"], own_moves(mesh, index, v))
    if index in mesh.element_steps["F"]:
        forces = system.difference(forces, v[f"local_load{index + 1}"])
    return system.without_noise(forces, 100 * np.abs(forces).max(axis=1, keepdims=True))
