"""What the solution says of a mesh of triangles."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from grader.analyses.plane.element_working import TriangleWorking, strains, stresses
from grader.analyses.plane.model import Edge, Triangles
from grader.analyses.plane.steps import triangles
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.methods.figures.plane import deformed_shapes, tell_displaced_shape
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import describe, present_on, structural_dimensions, tell_assembly
from grader.methods.statics.working import tell_equilibrium, tell_statics, translations
from grader.methods.vibration.working import tell_vibration
from grader.notation.blocks import Block, Equation, Matrix
from grader.notation.numbers import cells, column_math, matrix_math, number, signed_sum
from grader.steps.dimensions import (
    FORCE,
    FORCE_PER_LENGTH,
    LENGTH,
    MASS,
    STRESS,
    Dimension,
)
from grader.steps.graph import Section, Variant
from grader.steps.working import (
    fraction,
    put,
    say,
    times,
    worked,
)


def add(mesh: Mesh, model: Triangles) -> None:
    graph, elements = mesh.graph, [TriangleWorking(mesh, each) for each in triangles(model)]
    graph.sign_convention = _conventions(model)
    graph.base_dimensions = [LENGTH, MASS] if model.solve == "mass" else structural_dimensions(model)
    describe(mesh, {})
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


def _conventions(model: Triangles) -> str:
    second, axes = ("w", "rz") if model.is_ring else ("v", "xy")
    text = (
        rf"Freedoms run $u_1, {second}_1, u_2, {second}_2, \dots$, "
        f"positive along ${axes[0]}$ and ${axes[1]}$. "
    )
    if model.solve != "mass":
        text += f"Strains run ${', '.join(strains(model))}$, and stresses likewise; tension is positive."
    return text


def _elasticity(model: Triangles, variant: Variant) -> Iterator[Block]:
    normals, is_stress = 3 if model.is_ring else 2, model.plane == "stress"
    direct, shear = ("1", r"(1 - \nu)/2") if is_stress else (r"1 - \nu", r"(1 - 2\nu)/2")
    rows = [[direct if row == at else r"\nu" for at in range(normals)] + ["0"] for row in range(normals)]
    divisor = r"1 - \nu^2" if is_stress else r"(1 + \nu)(1 - 2\nu)"
    formula = fraction("E", divisor) + matrix_math([*rows, ["0"] * normals + [shear]])
    below = float(triangle.elasticity_terms(variant["nu"], variant["plane stress"])[0])
    factor = fraction(put(variant.shown("E")), number(below))
    yield say("For an axisymmetric solid:" if model.is_ring else f"For plane {model.plane}:")
    yield from worked(
        variant, "D", formula, Matrix(cells(variant["D"] * below / variant["E"]), f"= {factor}")
    )


def _tell_edge_load(mesh: Mesh, model: Triangles, edge: Edge, place: int) -> None:
    name, (first, second) = f"edge_load{place}", edge.nodes
    title, symbol = f"nodal loads from edge {first}-{second}", rf"\mathbf{{f}}_{{{first},{second}}}"
    present_on(mesh, "F", name, title, symbol, mesh.pieces["F"][name])

    def explain(variant: Variant) -> Iterator[Block]:
        share = r"$2\pi l(2r_i + r_j)/6$" if model.is_ring else "$tl/2$"
        takes = "the load per length on $l/2$" if edge.is_per_length else f"the traction on an area {share}"
        yield say(f"On the edge from node {first} to node {second}, of length $l$, each node takes {takes}:")
        pairs = product(variant.shown(f"shares{place}"), variant.shown(f"traction{place}"))
        yield from worked(variant, name, column_math(times(*map(put, pair)) for pair in pairs))

    mesh.graph.tell(Section.ELEMENTS, explain)


def _summed(variant: Variant, symbols: str, terms: Array, dimension: Dimension) -> Equation:
    total = variant.units.quantity(float(system.product(terms, np.ones(len(terms)))), dimension)
    return Equation([f"{symbols} = {signed_sum(number(term) for term in terms if term)}", f"= {total}"])


def _rigid_shift(model: Triangles, variant: Variant) -> Iterator[Block]:
    axis = "z" if model.is_ring else "y"
    if model.solve != "mass":
        yield say(
            rf"A rigid shift along ${axis}$ needs no force, "
            r"so the matching entries in a row of $\mathbf{K}$ sum to zero:"
        )
        yield _summed(variant, r"K_{2,2} + K_{2,4} + \dots", variant.shown("K")[1, 1::2], FORCE_PER_LENGTH)
    if "F" in variant.values.graph.steps and not (model.loads or model.edges or model.gravity):
        yield say("Thermal loads balance among themselves:")
        yield _summed(variant, rf"\sum F_{axis}", variant.shown("F")[1::2], FORCE)
    if model.mass_matrix:
        yield say(
            r"A rigid shift moves the whole mass, "
            r"so the entries of $\mathbf{M}$ for one direction add up to it:"
        )
        yield _summed(variant, "m", variant.shown("M")[1::2, 1::2].sum(axis=1), MASS)


def _invariant(model: Triangles, variant: Variant) -> Iterator[Block]:
    first, second = stresses(model)[0], stresses(model)[-2]
    stress, principal = (variant.shown(model.step_name(stem, 0)) for stem in ("stress", "principal"))
    yield say("The sum of the normal stresses in the plane does not depend on the axes:")
    yield _summed(variant, f"{first} + {second}", stress[[0, -2]], STRESS)
    yield _summed(variant, r"\sigma_1 + \sigma_2", principal, STRESS)
