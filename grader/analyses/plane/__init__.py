"""Meshes of triangles in plane stress, plane strain or axisymmetry."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.plane.figure import mesh_figure
from grader.analyses.plane.model import Edge, Triangles
from grader.analyses.plane.triangle import TriangleSteps, components
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.methods.checks import require_positive
from grader.methods.figures.plane import deformed_shapes
from grader.methods.model import length_unit
from grader.methods.old_axial import THERMAL_STRAIN_KEPT, WEIGHT_IN_SI
from grader.methods.old_mesh import Mesh, Units
from grader.methods.old_static import (
    add_statics,
    equilibrium,
    expect_small_motion,
    plane_loads,
    plane_supports,
    translations,
)
from grader.methods.old_vibration import add_density_mistake, add_mass_choice, add_vibration
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Matrix
from grader.notation.numbers import cells, matrix_math, number, signed_sum, with_unit
from grader.steps.graph import Graph, Section, Values, Variant, multiple
from grader.steps.graph import Step as Step
from grader.steps.systems import UnitSystem
from grader.steps.units import parse_unit
from grader.steps.working import fraction, put, say, times, worked
from grader.steps.working import patterned as patterned


def build(model: Triangles, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(mesh_figure, model))
    names, axes = (["u", "w"], "rz") if model.is_ring else (["u", "v"], "xy")
    order = ", ".join(components(model, r"\varepsilon", r"\gamma"))
    graph.sign_convention = (
        rf"Freedoms run $u_1, {names[1]}_1, u_2, {names[1]}_2, \dots$, "
        rf"positive along ${axes[0]}$ and ${axes[1]}$. "
    ) + f"Strains run ${order}$, and stresses likewise; tension is positive." * (model.solve != "mass")
    units = Units.suiting(
        length_unit(value for node in model.nodes for value in node), bool(model.mass_matrix)
    )
    mesh = Mesh(graph, len(model.nodes), model.elements, names, units.of_steps(), plane_supports(model))
    mesh.describe({}, units.sentence())
    triangles = [TriangleSteps(mesh, model, units, index) for index in range(len(model.elements))]
    _add_data(graph, model)
    for each in triangles:
        each.add_geometry()
    if model.solve != "mass":
        _add_elasticity(graph, model, units)
    for each in triangles:
        if model.solve not in ("stress", "mass"):
            each.add_stiffness()
        if model.mass_matrix:
            each.add_mass()
        if each.thermal:
            each.add_thermal_strain()
        if model.solve in ("static", "matrices") and (each.thermal or model.gravity):
            each.add_load()
    if model.solve == "stress":
        graph.given("u", [value for pair in model.displacements for value in pair])
    else:
        _add_system(mesh, model, triangles)
    if model.solve in ("static", "stress"):
        for each in triangles:
            each.add_stresses()
        title = r"\text{displaced shape, exaggerated}"
        graph.tell(
            Section.RESULTS,
            lambda variant: [deformed_shapes(model.elements, variant["x"], {title: variant["u"]})],
        )
    _add_check(mesh, model, triangles[0])
    _add_mistakes(graph, model, triangles)
    return graph


def _add_data(graph: Graph, model: Triangles) -> None:
    graph.given("x", model.nodes)
    for key in ("t", "rho", "alpha", "dT"):
        graph.given(key, [getattr(element, key) for element in model.elements])
    graph.given("E", model.E)
    graph.given("nu", model.nu)
    graph.given("g", model.gravity)
    graph.given("plane stress", float(model.plane == "stress"))
    graph.given("turn", 2 * np.pi)
    # Factors that are 1 in sound work, for mistakes to change.
    for name in ("area in B", "hoop", "free expansion"):
        graph.given(name, 1.0)
    require_positive(graph, "the material", model, "E")
    graph.require(
        lambda v: (v["nu"] > -1) & ((v["nu"] < 0.5) | ((v["nu"] == 0.5) & (model.plane == "stress"))),
        "Poisson's ratio nu must lie between -1 and 0.5. Change the value.",
    )
    if model.is_ring:
        graph.require(
            lambda v: v["x"][..., 0] >= 0,
            lambda variant: (
                f"node {variant['x'][:, 0].argmin() + 1} has a negative radius. Make r zero or more."
            ),
        )
    if model.gravity:
        graph.tell(Section.ELEMENTS, lambda _: [WEIGHT_IN_SI])


def _add_elasticity(graph: Graph, model: Triangles, units: Units) -> None:
    normals, is_stress = 3 if model.is_ring else 2, model.plane == "stress"
    direct, shear = ("1", r"(1 - \nu)/2") if is_stress else (r"1 - \nu", r"(1 - 2\nu)/2")
    rows = [
        [direct if row == column else r"\nu" for column in range(normals)] + ["0"] for row in range(normals)
    ]
    divisor = r"1 - \nu^2" if is_stress else r"(1 + \nu)(1 - 2\nu)"
    formula = fraction("E", divisor) + matrix_math([*rows, ["0"] * normals + [shear]])

    def explain(variant: Variant) -> Iterator[Block]:
        below = float(triangle.elasticity_terms(variant["nu"], variant["plane stress"])[0])
        factor = fraction(put(variant["E"], units.stress), number(below))
        yield say("For an axisymmetric solid:" if model.is_ring else f"For plane {model.plane}:")
        yield from worked(
            variant, "D", formula, Matrix(cells(variant["D"] * below / variant["E"]), f"= {factor}")
        )

    step = step_in(
        "D",
        lambda v: triangle.elasticity(v["E"], v["nu"], v["plane stress"], normals),
        "elasticity matrix",
        r"\mathbf{D}",
        units.stress,
        components(model, r"\sigma", r"\tau"),
        components(model, r"\varepsilon", r"\gamma"),
    )
    graph.add(step, Section.ELEMENTS, explain)


def _add_system(mesh: Mesh, model: Triangles, triangles: list[TriangleSteps]) -> None:
    for number_of_edge, edge in enumerate(model.edges, 1):
        _add_edge_load(mesh, model, triangles[model.owners(edge)[0]], edge, number_of_edge)
    if model.solve != "mass":
        mesh.add_assembled("K")
    if model.mass_matrix:
        add_mass_choice(mesh.graph, model)
        add_vibration(
            mesh,
            model,
            set(range(mesh.size)),
            [],
            lambda variant, modes: deformed_shapes(model.elements, variant["x"], modes),
        )
    if model.solve == "static" or model.loads or mesh.pieces["F"]:
        mesh.add_assembled("F", plane_loads(model), "nodal loads")
    if model.solve == "static":
        add_statics(mesh)
        expect_small_motion(mesh)


def _add_edge_load(mesh: Mesh, model: Triangles, owner: TriangleSteps, edge: Edge, count: int) -> None:
    name, (first, second), units = f"edge_load{count}", edge.nodes, owner.units
    freedoms = [mesh.index(node, axis) for node in edge.nodes for axis in (0, 1)]

    def traction_and_shares(v: Values) -> tuple[Array, Array]:
        """The traction, and the area that each of the two nodes takes it on."""
        ends = v["x"][:, [first - 1, second - 1]]
        run = ends[:, 1] - ends[:, 0]
        length = np.linalg.norm(run, axis=1, keepdims=True)
        normal = run[:, ::-1] * [1, -1] / length
        inward = normal * np.sign(
            (normal * (owner.corners(v).mean(axis=1) - ends[:, 0])).sum(axis=1, keepdims=True)
        )
        traction = v.of(edge.pressure)[:, None] * inward + np.stack([v.of(edge.tx), v.of(edge.ty)], axis=1)
        if model.is_ring:
            return traction, v["turn"][:, None] * length * (ends[..., 0] @ [[2, 1], [1, 2]]) / 6
        return traction, v["t"][:, [owner.index] * 2] * length / 2

    def compute(v: Values) -> Array:
        traction, shares = traction_and_shares(v)
        return (shares[:, :, None] * traction[:, None, :]).reshape(-1, 4) + 0.0

    def explain(variant: Variant) -> Iterator[Block]:
        traction, shares = (each[variant.row] for each in traction_and_shares(variant.values))
        share = r"$2\pi l(2r_i + r_j)/6$" if model.is_ring else "$tl/2$"
        yield say(
            f"On the edge from node {first} to node {second}, of length $l$, "
            f"each node takes the traction on an area {share}:"
        )
        filled = [
            [times(put(area, units.area), put(each, units.stress))] for area in shares for each in traction
        ]
        yield from worked(variant, name, matrix_math(filled))

    mesh.pieces["F"][name] = freedoms
    step = mesh.step(
        name,
        compute,
        f"nodal loads from edge {first}-{second}",
        rf"\mathbf{{f}}_{{{first},{second}}}",
        "F",
        freedoms,
    )
    mesh.graph.add(step, Section.ELEMENTS, explain)


def _add_check(mesh: Mesh, model: Triangles, first: TriangleSteps) -> None:
    axes = {1: "z"} if model.is_ring else {0: "x", 1: "y"}

    def summed(math: str, terms: Array, unit: str) -> Equation:
        terms = terms / parse_unit(unit).factor
        total = with_unit(number(float(system.product(terms, np.ones(len(terms))))), unit)
        return Equation([f"{math} = {signed_sum(number(term) for term in terms if term)}", f"= {total}"])

    def rigid_motion(variant: Variant) -> Iterator[Block]:
        if model.solve != "mass":
            yield say(
                rf"A rigid shift along ${axes[1]}$ needs no force, "
                rf"so the matching entries in a row of $\mathbf{{K}}$ sum to zero:"
            )
            yield summed(r"K_{2,2} + K_{2,4} + \dots", variant["K"][1, 1::2], first.units.stiffness)
        if "F" in mesh.graph.steps and not (model.loads or model.edges or model.gravity):
            yield say("Thermal loads balance among themselves:")
            yield summed(rf"\sum F_{axes[1]}", variant["F"][1::2], "N")
        if model.mass_matrix:
            yield say(
                r"A rigid shift moves the whole mass, "
                r"so the entries of $\mathbf{M}$ for one direction add up to it:"
            )
            yield summed("m", variant["M"][1::2, 1::2].sum(axis=1), "kg")

    def invariant(variant: Variant) -> Iterator[Block]:
        yield say("The sum of the normal stresses in the plane does not depend on the axes:")
        labels = components(model, r"\sigma", r"\tau")
        yield summed(
            f"{labels[0]} + {labels[-2]}", variant[first.name("stress")][[0, -2]], first.units.stress
        )
        yield summed(r"\sigma_1 + \sigma_2", variant[first.name("principal")], first.units.stress)

    checks = {
        "static": equilibrium(mesh, translations(mesh, axes)),
        "matrices": rigid_motion,
        "mass": rigid_motion,
        "stress": invariant,
    }
    if model.solve in checks:
        mesh.graph.tell(Section.CHECK, checks[model.solve])


def _add_mistakes(graph: Graph, model: Triangles, triangles: list[TriangleSteps]) -> None:
    def scaling(name: str, lesson: str, factor: float, *steps: str) -> None:
        graph.mistake(name, lesson, **{step: multiple(factor, step) for step in steps})

    lesson = "The determinant of the coordinates is twice the area. Halve it."
    doubled = {each.area: multiple(2, each.area) for each in triangles}
    graph.mistake("double-area", lesson, **doubled)
    graph.mistake("double-area", lesson, **doubled, **{"area in B": multiple(0.5, "area in B")})
    scaling("double-area", "B is divided by twice the area, 2A, and not by A.", 0.5, "area in B")
    if model.is_ring:
        scaling("no-hoop-strain", "The hoop strain u/r was left out. It is the second row of B.", 0, "hoop")
        scaling(
            "no-two-pi",
            "The ring goes all the way round, so its volume is 2π times radius times area.",
            1 / (2 * np.pi),
            "turn",
        )
    else:
        other = "strain" if model.plane == "stress" else "stress"
        lesson = f"This is the result for plane {other}, but the question is in plane {model.plane}."
        graph.mistake("other-plane-state", lesson, **{"plane stress": lambda v: 1 - v["plane stress"]})
    if not model.is_ring and model.solve != "stress":
        lesson = "The thickness was left out. The volume of the element is tA."
        graph.mistake("no-thickness", lesson, t=lambda v: 0 * v["t"] + 1e-3)
        graph.mistake("no-thickness", lesson, t=lambda v: 0 * v["t"] + 1.0)
    if model.solve in ("static", "stress") and any(each.thermal for each in triangles):
        scaling("thermal-strain-kept", THERMAL_STRAIN_KEPT, 0, "free expansion")
    if model.gravity:
        scaling(
            "no-self-weight",
            "The body's own weight was left out. Each triangle gives a third to each node.",
            0,
            "g",
        )
    if model.mass_matrix or model.gravity:
        add_density_mistake(graph)
