"""The arithmetic of bars and springs in line."""

from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.line.bar import varying
from grader.analyses.line.bar.model import Bar, BarElement, BarSupport
from grader.fem import system
from grader.fem.integrals import DIFFUSION, INITIAL_STRAIN, LUMPING, REACTION, SOURCE
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Graph, Role
from grader.graph.values import Values
from grader.methods.members.steps import add_member_results, add_member_routes, add_members
from grader.methods.mesh.kernel import Integral, Kernel, Rule
from grader.methods.mesh.laws import add_structural_laws
from grader.methods.mesh.steps import Mesh, U, add_lengths, add_properties
from grader.methods.mesh.varying import add_other_rules, kernel_for
from grader.methods.statics.steps import add_statics
from grader.methods.vibration.steps import add_mass_choice, add_vibration, chosen_mass
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH

STIFFNESS = Integral(DIFFUSION, ("E", "A"), "EA", factor="axial")
CONSISTENT_MASS = Integral(REACTION, ("rho", "A"), r"\rho A")
LUMPED_MASS = replace(CONSISTENT_MASS, form=LUMPING)
WEIGHT = Integral(SOURCE, ("rho", "g", "A"), r"\rho gA")
LOAD = Integral(SOURCE, ("q",), "q", rule=Rule.LOADS)
THERMAL_LOAD = Integral(INITIAL_STRAIN, ("E", "A", "alpha", "dT"), r"EA\alpha\Delta T")


def add(graph: Graph, model: Bar) -> Kernel:
    supports = [(support.node, 0, support.displacement) for support in model.supports]
    freedom = replace(U, sense=model.sense)
    mesh = Mesh(graph, len(model.nodes), model.elements, [freedom], supports)
    kernel = kernel_for(mesh, model, varying.KEYS)
    _add_data(graph, model)
    varying.add_tapers(kernel, model)
    for index in range(len(model.elements)):
        kernel.add_element("K", index, [STIFFNESS])
    if model.mass_matrix:
        _add_masses(kernel, model)
    if model.solve != "modes":
        _add_loads(kernel, model)
    mesh.assemble("K")
    if model.mass_matrix:
        add_vibration(mesh, model)
    if model.solve != "modes":
        mesh.assemble("F", [(load.node, 0, load.force) for load in model.loads])
    if model.solve == "static":
        _add_supports(mesh, model)
        add_member_results(graph, model, partial(_stretch, kernel))
    varying.add_results(kernel, model)
    if model.solve == "static" and not kernel.integrated:
        add_member_routes(mesh, model, lambda v: np.where(v["L"] < 0, -1.0, 1.0)[..., None])
    add_other_rules(kernel, model, LOAD)
    if not kernel.is_integrated:
        _accept_straight_taper(mesh, model)
    add_structural_laws(mesh)
    return kernel


def _add_data(graph: Graph, model: Bar) -> None:
    add_lengths(graph, model.nodes, model.elements)
    if not model.has_coordinates:
        # A spring's length only tells which way it runs.
        graph.given("L", [element.L or 1.0 for element in model.elements], LENGTH, Role.LENGTHS)
    graph.given("q", [element.q or (None, None) for element in model.elements], FORCE_PER_LENGTH)
    add_properties(graph, model.elements, P=FORCE, a=LENGTH)
    add_members(graph, model)


def _add_masses(kernel: Kernel, model: Bar) -> None:
    def mass(index: int, values: Values) -> Array:
        lumped = kernel.array(index, [LUMPED_MASS], values)
        return chosen_mass(values, lumped, kernel.array(index, [CONSISTENT_MASS], values))

    add_mass_choice(kernel.mesh.graph, model)
    for index in model.bars:
        if model.elements[index].has_mass:
            kernel.mesh.add_element("M", index, partial(mass, index))


def _add_loads(kernel: Kernel, model: Bar) -> None:
    def load(index: int, values: Values) -> Array:
        spread = kernel.array(index, [WEIGHT, LOAD, THERMAL_LOAD], values)
        shares = shares_at(model.elements[index], values["a"][:, index] / values["L"][:, index])
        return system.summed([spread, values["P"][:, [index]] * shares])

    for index, element in enumerate(model.elements):
        if model.has_weight(index) or element.q or element.P or element.dT:
            kernel.mesh.add_element("F", index, partial(load, index))


def shares_at(element: BarElement, share: Array) -> Array:
    """Return the values of an element's shape functions at this share of its length."""
    shape = shape_of(f"line{len(element.nodes)}", from_zero=True)
    return shape.functions(share[..., None])[..., element.order]


def _add_supports(mesh: Mesh, model: Bar) -> None:
    graph = mesh.graph
    factor = model.penalty
    if model.gap:
        _add_gap(mesh, model.gap)
    if factor:
        graph.define(
            "penalty", lambda v: factor * np.abs(v["K"]).max(axis=(1, 2)), FORCE_PER_LENGTH, Role.PENALTY
        )
    add_statics(mesh)
    if factor:
        graph.amend("u", forms=[lambda v: system.solve_static(v["K"], v["F"], mesh.held, v["prescribed"])])


def _add_gap(mesh: Mesh, wall: BarSupport) -> None:
    """Hold the wall's node at the wall if it gets there, and otherwise where it would come to rest."""
    graph = mesh.graph
    place = mesh.held.index(wall.node - 1)
    given = graph.steps["prescribed"].compute
    others = [at for at in range(len(mesh.held)) if at != place]

    def prescribed(values: Values) -> Array:
        known = given(values).copy()
        known[:, place] = np.where(values["closes"] == 1, values["gap"], values["unhindered"])
        return known

    held = [mesh.held[at] for at in others]
    graph.given("gap", wall.gap, LENGTH)
    graph.define("open", lambda v: system.solve_static(v["K"], v["F"], held, given(v)[:, others]), LENGTH)
    graph.define("unhindered", lambda v: v["open"][:, wall.node - 1], LENGTH)
    graph.define("closes", lambda v: 1.0 * (v["unhindered"] * np.copysign(1, v["gap"]) > np.abs(v["gap"])))
    graph.define("prescribed", prescribed)


def _accept_straight_taper(mesh: Mesh, model: Bar) -> None:
    """Accept the weight of a straight taper as some textbooks share it, with more at the wider end."""

    def load(index: int, name: str, values: Values) -> Array:
        first, second = values["end_areas"][:, index].T
        moved = values["rho"][:, index] * values["g"] * values["L"][:, index] * (first - second) / 12
        return values[name] + np.outer(moved, [1, -1])

    if model.gravity and any(element.tapers for element in model.elements):
        edits = {
            name: partial(load, index, name)
            for index, name in mesh.element_steps["F"].items()
            if len(model.elements[index].nodes) == 2
        }
        mesh.graph.conventions.append(edits)


def _stretch(kernel: Kernel, values: Values, index: int) -> Array:
    # A spring may be listed from its right-hand node.
    sense = np.where(values["L"][:, [index]] < 0, -1, 1)
    return sense * kernel.rises(values["u"], index)
