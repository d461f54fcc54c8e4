"""The stiffness, mass, stress and force of bars and springs."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from grader.fem import line, system
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Step
from grader.graph.values import Values
from grader.methods.laws import AREA_IS_POSITIVE, add_laws, not_negative
from grader.methods.members.model import Axial
from grader.methods.mesh.steps import Mesh, add_properties, add_rigidity
from grader.methods.model import Element
from grader.methods.routes import add_routes, add_shortcut
from grader.methods.statics.axial import MemberForces
from grader.methods.vibration.steps import add_mass_choice, chosen_mass
from grader.units.dimensions import (
    ACCELERATION,
    AREA,
    DENSITY,
    FORCE,
    FORCE_PER_LENGTH,
    LENGTH,
    STRESS,
    TEMPERATURE_CHANGE,
)

# Change of length in an element, or length times strain at each end of a quadratic one.
Stretch = Callable[[Values, int], Array]


def add_members(graph: Graph, model: Axial) -> None:
    """Add each member's data, its area `A` and its `axial` stiffness. The graph must have `L`."""
    elements = model.elements
    bars = model.bars
    add_properties(graph, elements, k=FORCE_PER_LENGTH, E=STRESS, rho=DENSITY)
    add_properties(graph, elements, alpha=TEMPERATURE_CHANGE**-1, dT=TEMPERATURE_CHANGE)
    graph.given("g", model.gravity, ACCELERATION)
    graph.given("end_areas", [element.A or (None, None) for element in elements], AREA)

    def all_areas(values: Values) -> Array:
        areas = np.zeros((values.count, len(elements)))
        if bars:
            areas[:, bars] = values["areas"]
        return areas

    if bars:
        graph.define("areas", lambda v: v["end_areas"][:, bars].mean(axis=2), AREA)
    add_laws(graph, "areas", not_negative(AREA_IS_POSITIVE))
    graph.define("A", all_areas, AREA)
    add_rigidity(graph, model, "EA", ("E", "A"), FORCE)
    if model.gives("EA"):
        cure = "it needs the area, and only the product EA is given. Give E and A in its place."
        graph.unavailable |= dict.fromkeys(("areas", "stress"), cure)
    graph.define("axial", lambda v: np.where(v["k"] > 0, v["k"], v["EA"] / v["L"]), FORCE_PER_LENGTH)
    graph.define("free_strain", lambda v: v["alpha"] * v["dT"])


def pattern(table: Mapping[int, Pattern], element: Element) -> Pattern:
    return table[len(element.nodes)].in_order(element.order)


def mass_patterns(mesh: Mesh, index: int) -> tuple[Pattern, Pattern]:
    """Return an element's lumped pattern and its consistent one."""
    lumped, consistent = (pattern(table, mesh.elements[index]) for table in (line.LUMPED, line.CONSISTENT))
    return (lumped.in_plane(), consistent.in_plane()) if len(mesh.at_node) == 2 else (lumped, consistent)


def add_member_masses(mesh: Mesh, model: Axial) -> None:
    def compute(index: int, values: Values) -> Array:
        mass = values["rho"][:, index] * values["A"][:, index] * values["L"][:, index]
        return chosen_mass(values, *(shares.times(mass) for shares in mass_patterns(mesh, index)))

    add_mass_choice(mesh.graph, model)
    for index in model.bars:
        if model.elements[index].has_mass:
            mesh.add_element("M", index, partial(compute, index))


def add_member_results(graph: Graph, model: Axial, stretch: Stretch) -> None:
    """Add the `strain` and `stress` of the bars, and `forces` of all members, at their stations."""
    owners = [index for index, _ in model.stations]
    in_bars = model.bar_stations
    bars = [owners[place] for place in in_bars]

    def stretches(values: Values) -> Array:
        return np.concatenate([stretch(values, index) for index in range(len(model.elements))], axis=1)

    def elastic_strain(values: Values) -> Array:
        return system.difference(values["strain"], values["free_strain"][:, bars])

    def forces_from_stretch(values: Values) -> Array:
        return values["axial"][:, owners] * system.difference(
            values["stretch"], (values["free_strain"] * values["L"])[:, owners]
        )

    def forces(values: Values) -> Array:
        result = forces_from_stretch(values)
        if model.gives("EA"):
            result[:, in_bars] = values["EA"][:, bars] * elastic_strain(values)
        elif bars:
            result[:, in_bars] = values["stress"] * values["A"][:, bars]
        return result

    graph.define("stretch", stretches, LENGTH)
    if bars:
        graph.define("strain", lambda v: v["stretch"][:, in_bars] / v["L"][:, bars])
    if bars and not model.gives("EA"):
        graph.define("stress", lambda v: v["E"][:, bars] * elastic_strain(v), STRESS)
    graph.add(Step("forces", forces, FORCE, routes=[forces_from_stretch]))
    for name in {"strain", "stress", "forces"} & graph.steps.keys():
        graph.amend(name, senses=["tension"])


def add_member_routes(mesh: Mesh, model: Axial, directions: Compute) -> None:
    """Add other routes to the results of uniform members. `directions` is as `MemberForces` has it."""
    graph = mesh.graph
    bars = [model.stations[place][0] for place in model.bar_stations]

    def strain_from_stress(values: Values) -> Array:
        return system.summed([values["stress"] / values["E"][:, bars], values["free_strain"][:, bars]])

    has_stress = not model.gives("EA")
    if has_stress:
        add_shortcut(graph, "stress", "strain")
        add_routes(graph, "strain", strain_from_stress)
    if all(len(element.nodes) == 2 for element in model.elements):
        forces = MemberForces(mesh, "forces", directions, lambda v: v["EA"] * v["free_strain"])
        forces.declare(model.bars if has_stress else [], lambda v: 1 / v["areas"])
