"""What the solution says of a mesh in a plane."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.continuum.plane.element_working import TriangleWorking, strains, stresses, volume
from grader.analyses.continuum.plane.elements import cells
from grader.analyses.continuum.plane.model import Edge, Solid
from grader.analyses.continuum.plane.quadrilateral_working import QuadrilateralWorking
from grader.fem import system
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, worked
from grader.methods.figures.plane import deformed_shapes, tell_displaced_shape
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
from grader.units.dimensions import (
    FORCE,
    FORCE_PER_LENGTH,
    LENGTH,
    MASS,
    STRESS,
)


def add(mesh: Mesh, model: Solid) -> None:
    graph, elements = (
        mesh.graph,
        [
            (TriangleWorking if len(model.elements[each.index].nodes) == 3 else QuadrilateralWorking)(
                mesh, each
            )
            for each in cells(model)
        ],
    )
    graph.sign_convention = _conventions(model)
    graph.base_dimensions = [LENGTH, MASS] if model.solve == "mass" else structural_dimensions(model)
    describe(mesh, model, ["t", "rho", "alpha", "dT"])
    for each in elements:
        each.tell_geometry()
    if model.solve != "mass":
        graph.present("D", "elasticity matrix", r"\mathbf{D}", stresses(model), strains(model))
        graph.tell(Section.ELEMENTS, partial(_elasticity, model))
    for each in elements:
        each.tell_matrices()
    for place, edge in enumerate(model.edges if model.solve != "stress" else (), 1):
        _tell_edge_load(mesh, model, edge, place)
    tell_assembly(mesh, "K")
    tell_vibration(mesh, model, partial(deformed_shapes, model.elements))
    tell_assembly(mesh, "F", "nodal loads")
    if model.solve == "static":
        tell_statics(mesh, "rz" if model.is_ring else "xy")
        tell_equilibrium(mesh, translations(mesh, {1: "z"} if model.is_ring else {0: "x", 1: "y"}))
    elif model.solve != "modes":
        graph.tell(Section.CHECK, partial(_invariant if model.solve == "stress" else _rigid_shift, model))
    if model.solve in ("static", "stress"):
        for each in elements:
            each.tell_stresses()
        tell_displaced_shape(graph, model.elements)


def _conventions(model: Solid) -> str:
    second, axes = ("w", "rz") if model.is_ring else ("v", "xy")
    text = (
        rf"Freedoms run $u_1, {second}_1, u_2, {second}_2, \dots$, "
        f"positive along ${axes[0]}$ and ${axes[1]}$. "
    )
    if model.solve != "mass":
        text += f"Strains run ${', '.join(strains(model))}$, and stresses likewise; tension is positive."
    if any(len(element.nodes) == 4 for element in model.elements):
        text += (
            r" A quadrilateral's nodes lie, as listed, at $(\xi, \eta) = (-1, -1), (1, -1), (1, 1), (-1, 1)$."
        )
    return text


def _elasticity(model: Solid, variant: Variant) -> Iterator[Block]:
    normals, is_stress = 3 if model.is_ring else 2, model.plane == "stress"
    E, nu, one = datum(variant, "E"), datum(variant, "nu"), Number(1)
    direct, shear = ("1", r"(1 - \nu)/2") if is_stress else (r"1 - \nu", r"(1 - 2\nu)/2")
    rows = [[direct if row == at else r"\nu" for at in range(normals)] + ["0"] for row in range(normals)]
    factor = E / (one - nu**2 if is_stress else (one + nu) * (one - 2 * nu))
    entries = Grid(
        variant.shown("D") / factor.value(IN_FULL), matrix_math([*rows, ["0"] * normals + [shear]])
    )
    state = "an axisymmetric solid" if model.is_ring else f"plane {model.plane}"
    yield say(
        rf"The elasticity matrix for {state}, with the modulus ${E.symbol}$ and Poisson's ratio "
        rf"${nu.symbol}$:"
    )
    yield from worked(variant, "D", factor * entries)


def _tell_edge_load(mesh: Mesh, model: Solid, edge: Edge, place: int) -> None:
    name, (first, second) = f"edge_load{place}", edge.nodes
    title, symbol = f"nodal loads from edge {first}-{second}", rf"\mathbf{{f}}_{{{first},{second}}}"
    present_on(mesh, "F", name, title, symbol, mesh.pieces["F"][name])

    def explain(variant: Variant) -> Iterator[Block]:
        ends, (length, measured) = (
            variant.shown("x")[[first - 1, second - 1]],
            side_length(variant, edge.nodes),
        )
        yield say(f"The loaded edge from node {first} to node {second} has the length")
        yield measured
        tx, ty = variant.shown(f"traction{place}")
        if model.is_ring:
            near, far = Number(ends[0, 0], f"r_{{{first}}}"), Number(ends[1, 0], f"r_{{{second}}}")
            shares = [2 * PI * length * (2 * a + b) / 6 for a, b in ((near, far), (far, near))]
        else:
            depth = length if edge.is_per_length else datum(variant, "t", model.owner(edge)) * length
            shares = [depth / 2] * 2
        loads = list(map(Number, (tx, ty), (f"p_{axis}" for axis in model.axes)))
        dimension = FORCE_PER_LENGTH if edge.is_per_length else STRESS
        values = " and ".join(
            f"${each.symbol} = {variant.units.quantity(each.amount, dimension)}$" for each in loads
        )
        kind = "load per length" if edge.is_per_length else "traction"
        yield say(f"Resolved along the axes, its {kind} is {values}. Each node takes its share:")
        yield from worked(variant, name, Column([share * load for share in shares for load in loads]))

    mesh.graph.tell(Section.ELEMENTS, explain)


def _rigid_shift(model: Solid, variant: Variant) -> Iterator[Block]:
    axis, unit = model.axes[1], variant.units.name
    if model.solve != "mass":
        yield say(
            rf"A rigid shift along ${axis}$ needs no force. So in the second row of $\mathbf{{K}}$, the "
            r"entries "
            "of the even columns must cancel:"
        )
        ways = ("positive entries", "negative entries")
        yield from balance(variant.shown("K")[1, 1::2].tolist(), ways, unit(FORCE_PER_LENGTH))
    if "F" in variant.values.graph.steps and not (model.loads or model.edges or model.gravity):
        yield say("Thermal loads balance among themselves:")
        yield from balance(
            variant.shown("F")[1::2].tolist(), (f"along {axis}", f"against {axis}"), unit(FORCE)
        )
    if model.mass_matrix:
        rows = variant.shown("M")[1::2, 1::2].sum(axis=1)
        yield say(
            r"A rigid shift moves the whole mass. So add up each even row of $\mathbf{M}$, and these sums "
            r"must "
            "give the mass of the body:"
        )
        yield line(in_words("from the matrix"), total(rows.tolist()), rows.sum(), unit(MASS))
        masses: list[Term] = [
            datum(variant, "rho", each.index) * volume(each, variant) for each in cells(model)
        ]
        masses += map(Number, variant.units.show(variant["nodal M"][1::2], MASS)) if model.masses else []
        if len(masses) <= WORKED_ELEMENTS:
            yield line(in_words("from the volume"), total(masses), rows.sum(), unit(MASS), with_formula=False)


def _invariant(model: Solid, variant: Variant) -> Iterator[Block]:
    first, second = stresses(model)[0], stresses(model)[-2]
    stress, principal = (variant.shown(model.step_name(stem, 0)) for stem in ("stress", "principal"))
    both, unit = system.difference(stress[0], -stress[-2]), variant.units.name(STRESS)
    yield say("The sum of the normal stresses in the plane does not depend on the axes:")
    yield line(f"{first} + {second}", Number(stress[0]) + stress[-2], float(both), unit)
    yield line(r"\sigma_1 + \sigma_2", Number(principal[0]) + principal[1], float(both), unit)
