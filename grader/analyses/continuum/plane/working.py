"""What the solution says of a mesh in a plane."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.plane import diagrams
from grader.analyses.continuum.plane.element_working import CellWorking, volume
from grader.analyses.continuum.plane.elements import TriangleSteps, cells, quadrilaterals
from grader.analyses.continuum.plane.model import Edge, Solid
from grader.analyses.continuum.plane.quadrilateral_working import QuadrilateralWorking
from grader.analyses.continuum.plane.steps import IN_PLANE
from grader.analyses.continuum.plane.triangle_working import TriangleWorking
from grader.fem import system
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, worked
from grader.methods.figures.deformed import draw_modes
from grader.methods.isoparametric import side_length
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    present_on,
    structural_dimensions,
    tell_assembly,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block
from grader.notation.lines import balance, in_words, line
from grader.notation.numbers import matrix_math
from grader.notation.terms import IN_FULL, PI, Column, Grid, Number, Term, total
from grader.units.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MASS, STRESS


def add(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    elements: list[CellWorking] = [
        TriangleWorking(mesh, cell) if isinstance(cell, TriangleSteps) else QuadrilateralWorking(mesh, cell)
        for cell in cells(model)
    ]
    graph.sign_convention = _conventions(model)
    graph.base_dimensions = structural_dimensions(model) if model.has_material else [LENGTH, MASS]
    describe(mesh, model, ["t", "rho", "alpha", "dT"])
    for element in elements:
        element.tell_geometry()
    if model.has_material:
        graph.present("D", "elasticity matrix", r"\mathbf{D}", model.stresses, model.strains)
        graph.tell(Section.ELEMENTS, partial(_elasticity, model))
    for element in elements:
        element.tell_matrices()
    if model.solve != "stress":
        for place, edge in enumerate(model.edges, 1):
            _tell_edge_load(mesh, model, edge, place)
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(draw_modes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, model.axes)
        tell_equilibrium(mesh, translations(mesh, {1: "z"} if model.is_ring else {0: "x", 1: "y"}))
    elif model.solve == "stress":
        graph.tell(Section.CHECK, partial(_invariant, model))
    elif model.solve != "modes":
        _tell_checks_of_matrices(graph, model)
    if model.has_stresses:
        for element in elements:
            element.tell_stresses()
        diagrams.add(graph, model)


def _conventions(model: Solid) -> str:
    second = "w" if model.is_ring else "v"
    text = (
        rf"Freedoms run $u_1, {second}_1, u_2, {second}_2, \dots$, "
        f"positive along ${model.axes[0]}$ and ${model.axes[1]}$. "
    )
    if model.has_material:
        text += f"Strains run ${', '.join(model.strains)}$, and stresses likewise; tension is positive."
    if quadrilaterals(model):
        text += (
            r" A quadrilateral's nodes lie, as listed, at $(\xi, \eta) = (-1, -1), (1, -1), (1, 1), (-1, 1)$."
        )
    return text


def _elasticity(model: Solid, variant: Variant) -> Iterator[Block]:
    E = datum(variant, "E")
    nu = datum(variant, "nu")
    if model.plane == "stress":
        factor = E / (Number(1) - nu**2)
        direct = "1"
        shear = r"(1 - \nu)/2"
    else:
        factor = E / ((Number(1) + nu) * (Number(1) - 2 * nu))
        direct = r"1 - \nu"
        shear = r"(1 - 2\nu)/2"
    normals = range(3 if model.is_ring else 2)
    rows = [[direct if row == column else r"\nu" for column in normals] + ["0"] for row in normals]
    rows.append(["0"] * len(normals) + [shear])
    entries = Grid(variant.shown("D") / factor.value(IN_FULL), matrix_math(rows))
    state = "an axisymmetric solid" if model.is_ring else f"plane {model.plane}"
    yield say(
        f"The elasticity matrix for {state}, with the modulus ${E.symbol}$ and Poisson's ratio ${nu.symbol}$:"
    )
    yield from worked(variant, "D", factor * entries)


def _tell_edge_load(mesh: Mesh, model: Solid, edge: Edge, place: int) -> None:
    name = f"edge_load{place}"
    first, second = edge.nodes
    title = f"nodal loads from edge {first}-{second}"
    present_on(mesh, "F", name, title, rf"\mathbf{{f}}_{{{first},{second}}}", mesh.pieces["F"][name])

    def explain(variant: Variant) -> Iterator[Block]:
        length, length_line = side_length(variant, edge.nodes)
        yield say(f"The loaded edge from node {first} to node {second} has the length")
        yield length_line
        loads = list(map(Number, variant.shown(f"traction{place}"), (f"p_{axis}" for axis in model.axes)))
        dimension = FORCE_PER_LENGTH if edge.is_per_length else STRESS
        stated = [f"${load.symbol} = {variant.units.quantity(load.amount, dimension)}$" for load in loads]
        noun = "load per length" if edge.is_per_length else "traction"
        yield say(
            f"Resolved along the axes, its {noun} is {' and '.join(stated)}. Each node takes its share:"
        )
        shares = _shares(model, edge, variant, length)
        yield from worked(variant, name, Column([share * load for share in shares for load in loads]))

    mesh.graph.tell(Section.ELEMENTS, explain)


def _shares(model: Solid, edge: Edge, variant: Variant, length: Number) -> list[Term]:
    """Write the area, or the length, over which each of an edge's two nodes takes the traction."""
    if model.is_ring:
        first, second = (Number(variant.shown("x")[node - 1, 0], f"r_{{{node}}}") for node in edge.nodes)
        return [2 * PI * length * (2 * near + far) / 6 for near, far in ((first, second), (second, first))]
    extent = length if edge.is_per_length else datum(variant, "t", model.owner(edge)) * length
    return [extent / 2, extent / 2]


def _tell_checks_of_matrices(graph: Graph, model: Solid) -> None:
    """Add the checks of a problem that stops at its matrices."""
    if model.has_material:
        graph.tell(Section.CHECK, partial(_rigid_shift, model))
    if "F" in graph.steps and not (model.loads or model.edges or model.gravity):
        graph.tell(Section.CHECK, partial(_thermal_balance, model))
    if model.mass_matrix:
        graph.tell(Section.CHECK, partial(_total_mass, model))


def _rigid_shift(model: Solid, variant: Variant) -> Iterator[Block]:
    yield say(
        f"A rigid shift along ${model.axes[1]}$ needs no force. "
        r"So in the second row of $\mathbf{K}$, the entries of the even columns must cancel:"
    )
    sides = ("positive entries", "negative entries")
    yield from balance(variant.shown("K")[1, 1::2].tolist(), sides, variant.units.name(FORCE_PER_LENGTH))


def _thermal_balance(model: Solid, variant: Variant) -> Iterator[Block]:
    yield say("Thermal loads balance among themselves:")
    sides = (f"along {model.axes[1]}", f"against {model.axes[1]}")
    yield from balance(variant.shown("F")[1::2].tolist(), sides, variant.units.name(FORCE))


def _total_mass(model: Solid, variant: Variant) -> Iterator[Block]:
    yield say(
        r"A rigid shift moves the whole mass. So add up each even row of $\mathbf{M}$, "
        "and these sums must give the mass of the body:"
    )
    unit = variant.units.name(MASS)
    row_sums = variant.shown("M")[1::2, 1::2].sum(axis=1)
    yield line(in_words("from the matrix"), total(row_sums.tolist()), row_sums.sum(), unit)
    masses: list[Term] = [datum(variant, "rho", cell.index) * volume(cell, variant) for cell in cells(model)]
    if model.masses:
        masses += map(Number, variant.units.show(variant["nodal M"][1::2], MASS))
    if len(masses) <= WORKED_ELEMENTS:
        yield line(in_words("from the volume"), total(masses), row_sums.sum(), unit, with_formula=False)


def _invariant(model: Solid, variant: Variant) -> Iterator[Block]:
    first, second, _ = IN_PLANE
    stress = variant.shown(model.step_name("stress", 0))
    larger, smaller = variant.shown(model.step_name("principal", 0))
    invariant = float(system.difference(stress[first], -stress[second]))
    unit = variant.units.name(STRESS)
    yield say("The sum of the normal stresses in the plane does not depend on the axes:")
    lead = f"{model.stresses[first]} + {model.stresses[second]}"
    yield line(lead, Number(stress[first]) + stress[second], invariant, unit)
    yield line(r"\sigma_1 + \sigma_2", Number(larger) + smaller, invariant, unit)
