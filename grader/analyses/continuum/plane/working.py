"""What the solution says of a mesh in a plane."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum import inside
from grader.analyses.continuum.plane import (
    diagrams,
    edge_working,
    material_working,
    meaning,
    spin_working,
    stress_working,
)
from grader.analyses.continuum.plane.element_working import CellWorking, volume
from grader.analyses.continuum.plane.elements import TriangleSteps, cells, quadrilaterals
from grader.analyses.continuum.plane.model import Solid
from grader.analyses.continuum.plane.quadrilateral_working import QuadrilateralWorking
from grader.analyses.continuum.plane.triangle_working import TriangleWorking
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.figures.deformed import draw_modes
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import (
    WORKED_ELEMENTS,
    describe,
    structural_dimensions,
    tell_assembly,
)
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Equation
from grader.notation.lines import entry_line, in_words, line
from grader.notation.numbers import FIGURES, common_factor
from grader.notation.terms import Exact, Number, Term, led, total
from grader.units.dimensions import LENGTH, MASS


def add(mesh: Mesh, model: Solid) -> None:
    graph = mesh.graph
    elements: list[CellWorking] = [
        TriangleWorking(mesh, cell) if isinstance(cell, TriangleSteps) else QuadrilateralWorking(mesh, cell)
        for cell in cells(model)
    ]
    graph.sign_convention = _conventions(model)
    if model.spin:
        how = "integrated exactly" if model.varying == "integrated" else "taken at each element's centroid"
        graph.step_conventions["spin"] = f"The centrifugal force is {how}. Loads are totals round the ring."
    graph.base_dimensions = (
        [LENGTH, MASS] if model.solve == "mass" else structural_dimensions(model, model.has_material)
    )
    describe(mesh, model, ["t", "rho", "alpha", "dT"])
    for element in elements:
        element.tell_geometry()
    if model.has_material:
        graph.present("D", "elasticity matrix", r"\mathbf{D}", model.stresses, model.strains)
        graph.tell(
            Section.ELEMENTS,
            partial(material_working.elasticity, model),
            finds=["D"],
            heading="Elasticity matrix",
        )
    for element in elements:
        element.tell_matrices()
    if model.solve != "stress":
        for place, edge in enumerate(model.edges, 1):
            edge_working.tell(mesh, model, edge, place)
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(draw_modes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, model.axes)
        tell_equilibrium(mesh, translations(mesh, {1: "z"} if model.is_ring else {0: "x", 1: "y"}))
    elif model.solve == "stress":
        first = elements[0].cell
        graph.tell(Section.CHECK, partial(stress_working.check, first), uses=[first.name("stress")])
        graph.tell(Section.CHECK, partial(meaning.stresses, first), uses=[first.name("stress")])
    elif model.solve != "modes":
        _tell_checks_of_matrices(graph, model)
        meaning.tell_of_matrices(graph, model)
    if model.solve == "matrices" and "F" in graph.steps:
        diagrams.add_loads(graph, model)
    if model.point:
        _tell_displacement(graph, model, model.point)
    if model.has_stresses:
        for element in elements:
            element.tell_stresses()
        diagrams.add(graph, model)


def _conventions(model: Solid) -> str:
    second = "w" if model.is_ring else "v"
    text = (
        rf"The degrees of freedom run $u_1, {second}_1, u_2, {second}_2, \dots$, "
        f"positive along ${model.axes[0]}$ and ${model.axes[1]}$. "
    )
    if model.has_material:
        text += f"Strains run ${', '.join(model.strains)}$, and stresses likewise; tension is positive."
    if model.is_ring and model.gravity:
        text = f"{text.rstrip()} The weight of a ring is shared equally among its three nodes."
    if quadrilaterals(model):
        text += (
            r" A quadrilateral's nodes lie, as listed, at $(\xi, \eta) = (-1, -1), (1, -1), (1, 1), (-1, 1)$."
        )
    return text


def _tell_displacement(graph: Graph, model: Solid, point: inside.Point) -> None:
    nodes = point.nodes(model.elements)
    letters = "uw" if model.is_ring else "uv"

    def explain(variant: Variant) -> Iterator[Block]:
        yield say(
            f"The same shape functions weight both displacements of the nodes of element {point.element}:"
        )
        for axis, letter in enumerate(letters):
            term = inside.interpolated(variant, nodes, letter, variant.shown("u")[axis::2])
            result = variant.shown("displacement")[axis]
            yield entry_line(f"{letter}_P", term, result, variant.units.name(LENGTH), "displacement", axis)

    inside.tell(graph, point, nodes)
    rows = [f"{letter}_P" for letter in letters]
    graph.present("displacement", "displacement of the point P", r"\mathbf{u}_P", rows)
    graph.tell(Section.RESULTS, explain, finds=["displacement"], heading="Interpolation")


def _tell_checks_of_matrices(graph: Graph, model: Solid) -> None:
    """Add the checks of a problem that stops at its matrices."""
    if model.has_material:
        graph.tell(Section.CHECK, partial(_rigid_shift, model), uses=["K"])
    if "F" in graph.steps and not (model.loads or model.edges or model.gravity or model.spin):
        graph.tell(Section.CHECK, partial(_thermal_balance, model), uses=["F"])
    if model.spin and len(model.elements) == 1:
        graph.tell(Section.CHECK, partial(spin_working.check, cells(model)[0]), uses=["F"])
    if model.mass_matrix:
        graph.tell(Section.CHECK, partial(_total_mass, model), uses=["M"])


def _rigid_shift(model: Solid, variant: Variant) -> Iterator[Block]:
    yield say(
        f"Moving every node equally along ${model.axes[1]}$ strains nothing, so it needs no force. "
        r"In the second row of $\mathbf{K}$, the entries of the even columns must therefore cancel:"
    )
    K = variant.shown("K")
    columns = [column for column in range(2, len(K) + 1, 2) if K[1, column - 1]]
    lead = " + ".join(_entry("K", 2, column) for column in columns)
    yield _cancelling(lead, K[1, 1::2], common_factor(K))


def _entry(letter: str, row: int, column: int) -> str:
    comma = "," if max(row, column) > 9 else ""
    return f"{letter}_{{{row}{comma}{column}}}"


def _cancelling(lead: str, values: Array, factor: float) -> Block:
    """Write a sum that is zero, with the `factor` of its matrix outside. Rounding may leave a little."""
    entries = values[values != 0] / factor
    term = total(entries.tolist())
    is_exact = abs(term.value(FIGURES)) <= 1e-13 * abs(entries).sum()
    if factor != 1:
        term = Exact(factor) * term
    return Equation([*led(f"{lead} =", term.pieces(FIGURES)), "= 0" if is_exact else r"\approx 0"])


def _thermal_balance(model: Solid, variant: Variant) -> Iterator[Block]:
    F = variant.shown("F")
    if F[1::2].any():
        yield say("Nothing outside pushes on the body, so the thermal loads must balance among themselves:")
        # The radial loads on a ring balance round its circumference, and not within its section.
        if F[::2].any() and not model.is_ring:
            yield _cancelling(r"\sum F_x", F[::2], common_factor(F))
        yield _cancelling(rf"\sum F_{model.axes[1]}", F[1::2], common_factor(F))


def _total_mass(model: Solid, variant: Variant) -> Iterator[Block]:
    yield say(
        f"If every node has the acceleration $a$ along ${model.axes[1]}$, the nodal forces are $a$ times "
        r"the sums of the even rows of $\mathbf{M}$. By Newton's second law, their total divided by $a$ "
        "must be the whole mass:"
    )
    unit = variant.units.name(MASS)
    row_sums = variant.shown("M")[1::2, 1::2].sum(axis=1)
    yield line(rf"\sum F_{model.axes[1]}/a", total(row_sums.tolist()), row_sums.sum(), unit)
    masses: list[Term] = [datum(variant, "rho", cell.index) * volume(cell, variant) for cell in cells(model)]
    if model.masses:
        masses += map(Number, variant.units.show(variant["nodal M"][1::2], MASS))
    if 1 < len(masses) <= WORKED_ELEMENTS:
        yield line(in_words("from the volume"), total(masses), row_sums.sum(), unit, with_formula=False)
