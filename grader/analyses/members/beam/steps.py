"""The arithmetic of a beam."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.members.beam import varying
from grader.analyses.members.beam.model import Beam
from grader.fem import beam, system
from grader.fem.integrals import BENDING, HERMITE, LEVER, LUMPING, REACTION, SOURCE
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Role
from grader.graph.values import Values
from grader.methods.bending import inner_load, with_hinges
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.methods.mesh.laws import add_structural_laws
from grader.methods.mesh.steps import THETA, Mesh, V, add_lengths, add_properties, add_rigidity
from grader.methods.mesh.varying import add_other_rules, kernel_for
from grader.methods.routes import accept_either_sign, add_routes
from grader.methods.statics.balance import cuts, reactions_from_ends
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration, chosen_mass
from grader.units.dimensions import AREA, DENSITY, FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, STRESS

STIFFNESS = Integral(BENDING, ("E", "I"), "EI")
CONSISTENT_MASS = Integral(REACTION, ("rho", "A"), r"\rho A")
LUMPED_MASS = replace(CONSISTENT_MASS, form=LUMPING, basis=LEVER)
LOAD = Integral(SOURCE, ("w",), "w", rule=Rule.LOADS)


def add(graph: Graph, model: Beam) -> Kernel:
    supports = [(support.node, 0, support.v) for support in model.supports if support.holds_deflection]
    supports += [(support.node, 1, support.theta) for support in model.supports if support.holds_rotation]
    mesh = Mesh(graph, len(model.nodes), model.elements, [V, THETA], supports)
    kernel = kernel_for(mesh, model, varying.KEYS, HERMITE)
    _add_data(graph, model)
    _add_elements(kernel, model)
    springs = [
        (spring.node, at, k) for spring in model.springs for at, k in enumerate((spring.k, spring.k_theta))
    ]
    loads = [
        (load.node, at, size) for load in model.loads for at, size in enumerate((load.force, load.moment))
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
    varying.add_results(kernel)
    add_other_rules(kernel, model, LOAD)
    add_structural_laws(mesh)
    return kernel


def _add_data(graph: Graph, model: Beam) -> None:
    add_lengths(graph, model.nodes, model.elements)
    graph.define("span", lambda v: v["L"].mean(axis=1), LENGTH, Role.SPAN)
    add_properties(
        graph, model.elements, E=STRESS, I=LENGTH**4, A=AREA, rho=DENSITY, P=FORCE, a=LENGTH, c=LENGTH
    )
    add_rigidity(graph, model, "EI", ("E", "I"), FORCE * AREA)
    if model.solve == "static":
        needed = "E and I in place of EI, and c" if model.gives("EI") else "c"
        cure = f"a stress needs the section. Give {needed}, the distance to the furthest fibre."
        graph.unavailable |= dict.fromkeys(("stress", "greatest_stress"), cure)
    graph.given("w", [element.w or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    # A factor that is 1 in sound work, for mistakes to change.
    graph.given("end moments", 1.0)


def _add_elements(kernel: Kernel, model: Beam) -> None:
    indices = range(len(model.elements))
    for index in indices:
        kernel.mesh.add_element("K", index, partial(_stiffness, kernel, model, index))
    if model.mass_matrix:
        for index in indices:
            kernel.mesh.add_element("M", index, partial(_mass, kernel, index))
    for index, element in enumerate(model.elements):
        if model.solve != "modes" and (element.w or element.P):
            kernel.mesh.add_element("F", index, partial(_load, kernel, model, index))


def unhinged_stiffness(kernel: Kernel, index: int, values: Values) -> Array:
    """Return an element's stiffness matrix as it would be with no hinge."""
    return kernel.array(index, [STIFFNESS], values)


def unhinged_load(kernel: Kernel, index: int, values: Values) -> Array:
    """Return an element's load vector as it would be with no hinge."""
    return system.summed([kernel.array(index, [LOAD], values), inner_load(index, values)])


def _stiffness(kernel: Kernel, model: Beam, index: int, values: Values) -> Array:
    stiffness = unhinged_stiffness(kernel, index, values)
    return with_hinges(stiffness, stiffness, model.elements[index].released(4))


def _mass(kernel: Kernel, index: int, values: Values) -> Array:
    lumped = kernel.array(index, [LUMPED_MASS], values)
    return chosen_mass(values, lumped, kernel.array(index, [CONSISTENT_MASS], values))


def _load(kernel: Kernel, model: Beam, index: int, values: Values) -> Array:
    load = unhinged_load(kernel, index, values) * np.where(beam.ROTATIONS, values["end moments"][:, None], 1)
    return with_hinges(unhinged_stiffness(kernel, index, values), load, model.elements[index].released(4))


def _add_internal_forces(mesh: Mesh) -> None:
    graph = mesh.graph
    count = len(mesh.elements)
    for index in range(count):
        name = f"end_forces{index + 1}"
        graph.add(mesh.step("F", name, partial(_end_forces, mesh, index), mesh.freedoms(index)))
        graph.amend(name, rule="end_forces", element=index)
    graph.define("shears", partial(_at_ends, count, [0, 2], [1, -1]), FORCE)
    graph.define("moments", partial(_at_ends, count, [1, 3], [-1, 1]), MOMENT)
    graph.amend("moments", senses=["sagging"])
    _add_routes(mesh)
    # The part says that V = dM/dx, but only the part for the moments says which M is positive.
    accept_either_sign(graph, "shears")
    graph.define("peaks", _peaks)
    graph.define("greatest_moment", lambda v: np.abs(v["peaks"][..., 1]).max(axis=1), MOMENT)
    if all(getattr(element, "c", None) for element in mesh.elements):
        graph.define("stress", lambda v: v["moments"] * (v["c"] / v["I"]).repeat(2, axis=1), STRESS)
        graph.amend("stress", senses=["tension"])
        accept_either_sign(graph, "stress")
        graph.define(
            "greatest_stress", lambda v: (np.abs(v["peaks"][..., 1]) * v["c"] / v["I"]).max(axis=1), STRESS
        )


def _add_routes(mesh: Mesh) -> None:
    """Let the forces in the elements be found from the reactions by statics, and the reverse."""
    graph = mesh.graph
    names = [f"end_forces{index + 1}" for index in range(len(mesh.elements))]

    def on_ends(cut: Compute, index: int, values: Values) -> Array:
        load = mesh.element_steps["F"].get(index)
        forces = cut(values)[:, index]
        return system.difference(forces, values[load]) if load else forces

    def from_all_ends(cut: Compute, result: str, values: Values) -> Array:
        pins = {name: on_ends(cut, index, values) for index, name in enumerate(names)}
        return graph.steps[result].compute(values.pinned(pins))

    for cut in cuts(mesh):
        for index, name in enumerate(names):
            add_routes(graph, name, partial(on_ends, cut, index))
        for result in ("shears", "moments"):
            add_routes(graph, result, partial(from_all_ends, cut, result))
    add_routes(graph, "reactions", partial(reactions_from_ends, mesh, lambda v, index: v[names[index]]))


def _end_forces(mesh: Mesh, index: int, values: Values) -> Array:
    forces = system.apply(values[mesh.element_steps["K"][index]], values["u"][:, mesh.freedoms(index)])
    load = mesh.element_steps["F"].get(index)
    forces = system.difference(forces, values[load]) if load else forces
    return system.without_noise(forces, 100 * np.abs(forces).max(axis=1, keepdims=True))


def _at_ends(count: int, entries: list[int], signs: list[int], values: Values) -> Array:
    return np.concatenate(
        [values[f"end_forces{index + 1}"][:, entries] * signs + 0.0 for index in range(count)], axis=1
    )


def _peaks(values: Values) -> Array:
    """Return the place and value of each element's largest moment, with shape (variants, elements, 2).

    It is at an end, under the point load, or where the shear is zero.
    """
    L, P, a = (values[name][..., None] for name in ("L", "P", "a"))
    shear = values["shears"][:, ::2, None]
    moment = values["moments"][:, ::2, None]
    w = values["w"][..., :1]
    slope = np.diff(values["w"]) / L
    shears = np.concatenate([shear, shear + P], axis=2)
    roots = [-2 * shears / (w + sign * np.sqrt(w**2 - 2 * slope * shears)) for sign in (1, -1)]
    x = np.clip(np.nan_to_num(np.concatenate([0 * L, L, a, *roots], axis=2)), 0, L)
    moments = system.summed([moment, shear * x, w * x**2 / 2, slope * x**3 / 6, P * np.maximum(x - a, 0)])
    largest = np.abs(moments).argmax(axis=2)[..., None]
    return np.concatenate([np.take_along_axis(array, largest, axis=2) for array in (x, moments)], axis=2)
