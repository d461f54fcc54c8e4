"""Plane trusses of bars and springs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from grader.analyses.truss.figure import truss_figure
from grader.analyses.truss.model import Truss
from grader.fem import line, system
from grader.fem.system import Array
from grader.methods import old_axial as axial
from grader.methods.checks import require_positive as require_positive
from grader.methods.figures.plane import deformed_shapes
from grader.methods.model import length_unit
from grader.methods.old_mesh import Mesh, Units
from grader.methods.old_static import add_statics, equilibrium, plane_loads, plane_supports, translations
from grader.methods.old_vibration import add_vibration
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Matrix
from grader.notation.numbers import cells, matrix_math, number
from grader.steps.graph import Graph, Section, Values, Variant
from grader.steps.graph import Step as Step
from grader.steps.systems import UnitSystem
from grader.steps.working import fraction, patterned, put, sum_of, worked

_DIRECTIONS = matrix_math(
    [
        ["c^2", "cs", "-c^2", "-cs"],
        ["cs", "s^2", "-cs", "-s^2"],
        ["-c^2", "-cs", "c^2", "cs"],
        ["-cs", "-s^2", "cs", "s^2"],
    ]
)
_WEIGHT = line.Pattern(np.array([0.0, -1, 0, -1]), 2)


def build(model: Truss, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(truss_figure, model))
    graph.sign_convention = (
        r"Freedoms run $u_1, v_1, u_2, v_2, \dots$, positive along $x$ and $y$. An element runs from "
        "the first of its nodes to the second, and tension is positive."
    )
    units = Units.suiting(
        length_unit(value for node in model.nodes for value in node), bool(model.mass_matrix)
    )
    mesh = Mesh(graph, len(model.nodes), model.elements, ["u", "v"], units.of_steps(), plane_supports(model))
    _add_geometry(graph, model, units)
    cosines: dict[str, Callable[[Variant, int], str]] = {
        r"$c = \cos\theta$": lambda variant, index: f"${number(variant['direction'][index, 0])}$",
        r"$s = \sin\theta$": lambda variant, index: f"${number(variant['direction'][index, 1])}$",
    }
    axial.describe_members(mesh, model, units, cosines)
    axial.add_members(graph, model, units)
    indices = range(len(model.elements))
    for index in indices:
        _add_stiffness(mesh, model, units, index)
    has_mass = axial.add_member_masses(mesh, model) if model.mass_matrix else set()
    for index in indices if model.solve != "modes" else ():
        _add_load(mesh, model, units, index)
    mesh.add_assembled("K")
    if model.mass_matrix:
        add_vibration(
            mesh,
            model,
            has_mass,
            [],
            lambda variant, modes: deformed_shapes(model.elements, variant["x"], modes),
        )
    if model.solve == "static" or model.loads or mesh.pieces["F"]:
        mesh.add_assembled("F", plane_loads(model), "nodal loads")
    if model.solve == "static":
        add_statics(mesh)

        def stretch(v: Values, index: int) -> Array:
            return system.apply(v["elongation"][:, [index]], v["u"][:, mesh.freedoms(index)])

        formula = r"An element from node $i$ to node $j$ stretches by $\delta = c(u_j - u_i) + s(v_j - v_i)$."
        axial.add_member_results(mesh, model, units, stretch, formula)
        title = r"\text{displaced shape, exaggerated}"
        graph.tell(
            Section.RESULTS,
            lambda variant: [deformed_shapes(model.elements, variant["x"], {title: variant["u"]})],
        )
        graph.tell(Section.CHECK, equilibrium(mesh, translations(mesh, {0: "x", 1: "y"})))
    return graph


def _add_geometry(graph: Graph, model: Truss, units: Units) -> None:
    first, last = ([element.nodes[end] - 1 for element in model.elements] for end in (0, 1))
    graph.given("x", model.nodes)
    graph.define("run", lambda v: system.difference(v["x"][:, last], v["x"][:, first]))
    graph.define("distance", lambda v: np.linalg.norm(v["run"], axis=2))
    bars = axial.bar_indices(model)
    if bars:
        rows = [f"L_{{{index + 1}}}" for index in bars]
        graph.add(
            step_in(
                "lengths", lambda v: v["distance"][:, bars], "length of each bar", "L", units.length, rows
            )
        )

    def lengths(v: Values) -> Array:
        result = v["distance"].copy()
        if bars:
            result[:, bars] = v["lengths"]
        return result

    graph.define("L", lengths)
    graph.define("direction", lambda v: v["run"] / v["distance"][..., None])
    graph.define("elongation", lambda v: np.concatenate([-v["direction"], v["direction"]], axis=2))
    graph.require(
        lambda v: v["distance"] > 0,
        lambda variant: f"element {variant['distance'].argmin() + 1} has zero length. Move its nodes apart.",
    )
    graph.mistake(
        "sine-for-cosine",
        "Sine and cosine were swapped. With θ measured from the x axis, c = cos θ goes with u.",
        direction=lambda v: v["direction"][..., ::-1],
    )
    graph.mistake(
        "angle-sign",
        "The product cs has the wrong sign. Measure θ anticlockwise from the x axis, past 90° if need be.",
        direction=lambda v: v["direction"] * np.where(v["direction"].all(axis=2, keepdims=True), [-1, 1], 1),
    )
    if 0 < len(bars) < len(model.elements):
        is_bar = np.isin(range(len(model.elements)), bars)
        graph.mistake(
            "no-spring",
            "The spring was left out. It is an element like any other.",
            axial=lambda v: v["axial"] * is_bar,
        )


def _add_stiffness(mesh: Mesh, model: Truss, units: Units, index: int) -> None:
    def working(variant: Variant, name: str) -> list[Block]:
        stretch = variant["elongation"][index]
        if model.elements[index].k:
            formula, numbers = "k", put(variant["k"][index], units.stiffness)
        else:
            formula, numbers = fraction("EA", "L"), fraction(*axial.stiffness_numbers(variant, index, units))
        filled = Matrix(cells(np.outer(stretch, stretch), 4), f"= {numbers}")
        return worked(variant, name, *[formula + _DIRECTIONS] * (index == 0), filled)

    mesh.add_element(
        "K", index, lambda v: line.truss_stiffness(v["axial"][:, index], v["elongation"][:, index]), working
    )


def _add_load(mesh: Mesh, model: Truss, units: Units, index: int) -> None:
    element = model.elements[index]
    has_weight = model.gravity is not None and element.k is None
    if not (has_weight or element.dT):
        return

    def compute(v: Values) -> Array:
        push = (v["E"] * v["A"] * v["free_strain"])[:, [index]] * v["elongation"][:, index]
        return system.difference(push, -_WEIGHT.times((v["rho"] * v["A"] * v["L"])[:, index] * v["g"]))

    def working(variant: Variant, name: str) -> list[Block]:
        terms = []
        if has_weight:
            terms.append(
                (patterned(_WEIGHT, r"\rho g A L"), patterned(_WEIGHT, axial.weight_numbers(variant, index)))
            )
        if element.dT:
            filled = Matrix(
                cells(variant["elongation"][index], 4), f"= {axial.thermal_numbers(variant, index, units)}"
            )
            terms.append((Matrix([["-c"], ["-s"], ["c"], ["s"]], r"= EA\alpha\,\Delta T"), filled))
        return [axial.WEIGHT_IN_SI] * (has_weight and index == 0) + worked(variant, name, *sum_of(terms))

    mesh.add_element("F", index, compute, working)
