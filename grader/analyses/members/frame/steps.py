"""The arithmetic of a plane frame."""

from functools import partial

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.fem import beam, line, system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Law, Role, Step
from grader.graph.values import Values
from grader.methods.bending import transverse_load, with_hinges
from grader.methods.laws import add_laws, add_up_to, gives_nothing_for
from grader.methods.mesh.laws import STIFFNESS, add_structural_laws, motions_of_element
from grader.methods.mesh.steps import (
    THETA,
    Mesh,
    U,
    V,
    add_properties,
    add_rigidity,
    plane_loads,
    plane_supports,
    sliding_supports,
)
from grader.methods.routes import add_routes
from grader.methods.statics.balance import reactions_from_ends
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration, chosen_mass
from grader.units.dimensions import AREA, DENSITY, FORCE, FORCE_PER_LENGTH, LENGTH, STRESS

# An element's freedoms, and which of them stretch it and which bend it.
FREEDOMS = 6
AXIAL = [0, 3]
BENDING = [1, 2, 4, 5]
_ROTATION = 2  # among the freedoms of a node


def add(graph: Graph, model: Frame) -> Mesh:
    clamps = [(support.node, _ROTATION, None) for support in model.supports if support.holds_rotation]
    supports = [*plane_supports(model), *clamps]
    mesh = Mesh(graph, len(model.nodes), model.elements, [U, V, THETA], supports, sliding_supports(model))
    _add_data(graph, model)
    if model.mass_matrix:
        add_mass_choice(graph, model)
    for index in range(len(model.elements)):
        _add_local(mesh, "K", "local", index, partial(_local_stiffness, model, index))
        graph.define(f"T{index + 1}", partial(_transformation, index))
        mesh.add_element("K", index, partial(_turned, "local", index))
    for index, element in enumerate(model.elements):
        if model.mass_matrix and element.has_mass:
            _add_local(mesh, "M", "local_mass", index, partial(_local_mass, index))
            mesh.add_element("M", index, partial(_turned, "local_mass", index))
        if element.is_loaded and model.solve != "modes":
            _add_local(mesh, "F", "local_load", index, partial(_local_load, model, index))
            mesh.add_element("F", index, partial(_global_load, index))
    mesh.assemble("K")
    moments = [(load.node, _ROTATION, load.moment) for load in model.loads]
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve != "modes":
        mesh.assemble("F", [*plane_loads(model), *moments])
    if model.solve == "static":
        add_statics(mesh)
        for index in range(len(model.elements)):
            _add_local(mesh, "F", "end_forces", index, partial(_end_forces, mesh, index))
        add_routes(graph, "reactions", partial(reactions_from_ends, mesh, _global_end_forces))
    _add_laws(mesh)
    return mesh


def _add_laws(mesh: Mesh) -> None:
    def local_motions(index: int, values: Values) -> Array:
        return motions_of_element(mesh, index, values) @ values[f"T{index + 1}"].mT

    sentence = "The squares of the direction cosines in each row sum to one, since T only turns the axes."
    turns_only = Law(lambda _, T: add_up_to(T**2, 1), sentence)
    add_structural_laws(mesh)
    for index in range(len(mesh.elements)):
        rigid = gives_nothing_for(partial(local_motions, index), STIFFNESS.rigid)
        add_laws(mesh.graph, f"local{index + 1}", *STIFFNESS.of_any_matrix(), rigid)
        add_laws(mesh.graph, f"T{index + 1}", turns_only)


def _add_local(mesh: Mesh, kind: str, rule: str, index: int, compute: Compute) -> None:
    """Add a matrix or vector in an element's own axes. It is named by its rule and the element's number."""
    dimension = mesh.dimension(kind, mesh.freedoms(index))
    mesh.graph.add(Step(f"{rule}{index + 1}", compute, dimension, rule=rule, element=index))


def _add_data(graph: Graph, model: Frame) -> None:
    first = [element.nodes[0] - 1 for element in model.elements]
    last = [element.nodes[1] - 1 for element in model.elements]
    graph.given("x", model.nodes, LENGTH)
    graph.define("run", lambda v: system.difference(v["x"][:, last], v["x"][:, first]), LENGTH)
    graph.define("L", lambda v: np.linalg.norm(v["run"], axis=2), LENGTH, Role.LENGTHS)
    graph.define("span", lambda v: v["L"].mean(axis=1), LENGTH, Role.SPAN)
    graph.define("direction", lambda v: v["run"] / np.linalg.norm(v["run"], axis=2, keepdims=True))
    add_properties(graph, model.elements, E=STRESS, A=AREA, I=LENGTH**4, rho=DENSITY, P=FORCE, a=LENGTH)
    add_rigidity(graph, model, "EI", ("E", "I"), FORCE * AREA)
    add_rigidity(graph, model, "EA", ("E", "A"), FORCE)
    graph.given("across", [element.w or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    graph.given("along axes", [(element.wx, element.wy) for element in model.elements], FORCE_PER_LENGTH)
    graph.define("q", lambda v: (v["along axes"] * v["direction"]).sum(axis=2), FORCE_PER_LENGTH)
    graph.define("w", _load_across, FORCE_PER_LENGTH)


def _load_across(values: Values) -> Array:
    """Return the whole load per length across each element, at its two ends."""
    resolved = values["along axes"][..., ::-1] * values["direction"] * [1, -1]
    return values["across"] + resolved.sum(axis=2, keepdims=True)


def unhinged_stiffness(index: int, values: Values) -> Array:
    """Return an element's stiffness matrix in its own axes, as it would be without hinges."""
    L = values["L"][:, index]
    as_a_bar = line.STIFFNESS[2].times(values["EA"][:, index] / L)
    as_a_beam = beam.filled(beam.STIFFNESS, values["EI"][:, index] / L**3, L)
    return _side_by_side(as_a_bar, as_a_beam)


def _side_by_side(as_a_bar: Array, as_a_beam: Array) -> Array:
    matrix = np.zeros((len(as_a_bar), FREEDOMS, FREEDOMS))
    variants = range(len(matrix))
    matrix[np.ix_(variants, AXIAL, AXIAL)] = as_a_bar
    matrix[np.ix_(variants, BENDING, BENDING)] = as_a_beam
    return matrix


def _local_mass(index: int, values: Values) -> Array:
    L = values["L"][:, index]
    mass = values["rho"][:, index] * values["A"][:, index] * L
    lumped = _side_by_side(line.LUMPED[2].times(mass), beam.filled(beam.LUMPED, mass, L))
    consistent = _side_by_side(line.CONSISTENT[2].times(mass), beam.filled(beam.CONSISTENT, mass, L))
    return chosen_mass(values, lumped, consistent)


def unhinged_load(index: int, values: Values) -> Array:
    """Return an element's load vector in its own axes, as it would be without hinges."""
    load = np.zeros((values.count, FREEDOMS))
    load[:, AXIAL] = line.SPREAD[2].times((values["q"] * values["L"])[:, index])
    load[:, BENDING] = transverse_load(index, values)
    return load


def _local_stiffness(model: Frame, index: int, values: Values) -> Array:
    stiffness = unhinged_stiffness(index, values)
    return with_hinges(stiffness, stiffness, model.elements[index].released(FREEDOMS))


def _local_load(model: Frame, index: int, values: Values) -> Array:
    released = model.elements[index].released(FREEDOMS)
    return with_hinges(unhinged_stiffness(index, values), unhinged_load(index, values), released)


def _transformation(index: int, values: Values) -> Array:
    c, s = values["direction"][:, index].T
    T = np.tile(np.eye(FREEDOMS), (values.count, 1, 1))
    T[:, 0:2, 0:2] = T[:, 3:5, 3:5] = np.moveaxis(np.array([[c, s], [-s, c]]), -1, 0) + 0.0
    return T


def _turned(rule: str, index: int, values: Values) -> Array:
    """Return an element's matrix in the frame's axes, from the step that holds it in its own."""
    T = values[f"T{index + 1}"]
    return system.product(T.mT, system.product(values[f"{rule}{index + 1}"], T))


def _global_load(index: int, values: Values) -> Array:
    return system.apply(values[f"T{index + 1}"].mT, values[f"local_load{index + 1}"])


def local_displacements(mesh: Mesh, index: int, values: Values) -> Array:
    return system.apply(values[f"T{index + 1}"], values["u"][:, mesh.freedoms(index)])


def _end_forces(mesh: Mesh, index: int, values: Values) -> Array:
    forces = system.apply(values[f"local{index + 1}"], local_displacements(mesh, index, values))
    if index in mesh.element_steps["F"]:
        forces = system.difference(forces, values[f"local_load{index + 1}"])
    return system.without_noise(forces, 100 * np.abs(forces).max(axis=1, keepdims=True))


def _global_end_forces(values: Values, index: int) -> Array:
    return system.apply(values[f"T{index + 1}"].mT, values[f"end_forces{index + 1}"])
