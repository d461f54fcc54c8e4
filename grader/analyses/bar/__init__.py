"""Bars and springs along one axis."""

from functools import partial

import numpy as np

from grader.analyses.bar.figure import bar_figure
from grader.analyses.bar.model import Bar
from grader.fem import line, system
from grader.fem.system import Array
from grader.methods import old_axial as axial
from grader.methods.checks import require_positive as require_positive
from grader.methods.model import length_unit
from grader.methods.old_mesh import Mesh, Units, add_lengths
from grader.methods.old_static import add_statics, displacements_with, equilibrium
from grader.methods.old_vibration import WRONG_SUPPORTS, add_vibration
from grader.notation.blocks import Block, Matrix
from grader.notation.drawing import Drawing
from grader.notation.numbers import unit_math
from grader.notation.plots import Curve, plot
from grader.steps.graph import Graph, Section, Values, Variant
from grader.steps.systems import UnitSystem
from grader.steps.units import parse_unit
from grader.steps.working import patterned, put, sum_of, times, worked


def build(model: Bar, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(bar_figure, model))
    direction = "downward" if model.gravity else "to the right"
    graph.sign_convention = (
        f"Each node has one freedom, $u$. Displacements and forces are positive {direction}"
    )
    graph.sign_convention += ", and tension is positive." if model.solve == "static" else "."
    units = Units.suiting(length_unit(model.nodes), bool(model.mass_matrix))
    supports = [(support.node, 0, support.displacement) for support in model.supports]
    mesh = Mesh(graph, len(model.nodes), model.elements, ["u"], units.of_steps(), supports)
    indices = range(len(model.elements))
    add_lengths(graph, model.nodes, model.elements, [index for index in indices if model.elements[index].k])
    graph.given("q", [element.q for element in model.elements])
    axial.describe_members(mesh, model, units, {})
    axial.add_members(graph, model, units)
    for index in indices:
        _add_stiffness(mesh, model, units, index)
    has_mass = axial.add_member_masses(mesh, model) if model.mass_matrix else set()
    for index in indices if model.solve != "modes" else ():
        _add_load(mesh, model, units, index)
    mesh.add_assembled("K")
    if model.mass_matrix:
        wrong = [[0], [0, mesh.size - 1], []]
        add_vibration(
            mesh, model, has_mass, wrong, lambda variant, modes: _plot(model, variant, modes, False)
        )
    if model.solve != "modes":
        mesh.add_assembled("F", [(load.node, 0, load.force) for load in model.loads], "nodal loads")
    if model.solve == "static":
        _add_results(mesh, model, units)
    return graph


def _add_stiffness(mesh: Mesh, model: Bar, units: Units, index: int) -> None:
    element = model.elements[index]
    pattern = line.STIFFNESS[len(element.nodes)]
    if len(element.nodes) == 3:
        start, middle, end = mesh.freedoms(index)
        mesh.graph.require(
            lambda v: (
                np.abs(2 * v["x"][:, middle] - v["x"][:, start] - v["x"][:, end]) <= 1e-6 * v["L"][:, index]
            ),
            f"element {index + 1} is quadratic, so its second node must lie midway between the others. "
            "Move it.",
        )

    def working(variant: Variant, name: str) -> list[Block]:
        if element.k:
            return worked(variant, name, patterned(pattern, "k"))
        numbers = axial.stiffness_numbers(variant, index, units)
        return worked(variant, name, patterned(pattern, "EA", "L"), patterned(pattern, *numbers))

    mesh.add_element("K", index, lambda v: pattern.times(v["axial"][:, index]), working)


def _add_load(mesh: Mesh, model: Bar, units: Units, index: int) -> None:
    element = model.elements[index]
    spread, stretch = line.SPREAD[len(element.nodes)], line.STRETCH[len(element.nodes)]
    has_weight = model.gravity is not None and element.k is None
    if not (has_weight or element.q or element.dT):
        return

    def compute(v: Values) -> Array:
        A, L = v["A"][:, index], v["L"][:, index]
        thermal = stretch.times(v["E"][:, index] * A * v["free_strain"][:, index])
        return system.difference(
            spread.times((v["rho"][:, index] * v["g"] * A + v["q"][:, index]) * L), -thermal
        )

    def working(variant: Variant, name: str) -> list[Block]:
        terms: list[tuple[Matrix, Matrix]] = []
        if has_weight:
            terms.append(
                (patterned(spread, r"\rho g A L"), patterned(spread, axial.weight_numbers(variant, index)))
            )
        if element.q:
            total = times(put(variant["q"][index], units.stiffness), put(variant["L"][index], units.length))
            terms.append((patterned(spread, "qL"), patterned(spread, total)))
        if element.dT:
            thermal = axial.thermal_numbers(variant, index, units)
            terms.append((patterned(stretch, r"EA\alpha\,\Delta T"), patterned(stretch, thermal)))
        return worked(variant, name, *sum_of(terms))

    if has_weight and index == axial.bar_indices(model)[0] and units.length != "m":
        mesh.graph.tell(Section.ELEMENTS, lambda _: [axial.WEIGHT_IN_SI])
    mesh.add_element("F", index, compute, working)


def _add_results(mesh: Mesh, model: Bar, units: Units) -> None:
    graph = mesh.graph
    add_statics(mesh)

    def stretch(v: Values, index: int) -> Array:
        freedoms = mesh.freedoms(index)
        # A spring may be listed from its right-hand node.
        sense = np.where(v["L"][:, [index]] < 0, -1, 1)
        return sense * system.apply(line.SLOPE[len(freedoms)], v["u"][:, freedoms])

    formula = r"An element from node $i$ to node $j$ stretches by $\delta = u_j - u_i$."
    if any(len(element.nodes) == 3 for element in model.elements):
        formula += (
            r" With a middle node $m$, take $\delta = -3u_i + 4u_m - u_j$ at $i$ "
            r"and $\delta = u_i - 4u_m + 3u_j$ at $j$."
        )
    axial.add_member_results(mesh, model, units, stretch, formula)
    title, factor = rf"u\ ({unit_math(units.length)})", parse_unit(units.length).factor
    graph.tell(Section.RESULTS, lambda variant: [_plot(model, variant, {title: variant["u"] / factor}, True)])
    graph.tell(Section.CHECK, equilibrium(mesh, lambda _: {r"\sum F": (np.ones(mesh.size), "N")}))
    for held in ([0], [0, mesh.size - 1]):
        if held != mesh.held and len(held) < mesh.size:
            graph.mistake("wrong-supports", WRONG_SUPPORTS, u=displacements_with(held))


def _plot(model: Bar, variant: Variant, shapes: dict[str, Array], with_values: bool) -> Drawing:
    x = variant["x"]

    def along(nodes: list[int], u: Array) -> tuple[Array, Array]:
        places, s = np.array(nodes) - 1, np.linspace(0, 1, 2 if len(nodes) == 2 else 17)
        if len(nodes) == 2:
            return x[places], u[places]
        return x[places[0]] + s * np.ptp(x[places]), u[places] @ np.array(
            [(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)]
        )

    curves = [
        Curve(title, [along(element.nodes, u) for element in model.elements], with_values=with_values)
        for title, u in shapes.items()
    ]
    return plot(curves, x, unit := length_unit(model.nodes), parse_unit(unit).factor)
