"""A point mapped through a four-node quadrilateral."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrilateral.figure import quadrilateral_figure
from grader.analyses.quadrilateral.model import Quadrilateral
from grader.fem import quadrilateral, system
from grader.fem.system import Array
from grader.methods.model import length_unit
from grader.methods.unit_lists import step_in
from grader.notation.blocks import Block, Equation, Matrix
from grader.notation.numbers import cells, column_math, number, signed_sum
from grader.steps.graph import Graph, Section, Values, Variant, multiple
from grader.steps.graph import Step as Step
from grader.steps.systems import UnitSystem
from grader.steps.units import parse_unit
from grader.steps.working import put, say, times, worked

_SIGNS = [["-" if value < 0 else "+" for value in corner] for corner in quadrilateral.CORNERS]


def build(model: Quadrilateral, _: UnitSystem) -> Graph:
    graph = Graph(figure=partial(quadrilateral_figure, model))
    graph.sign_convention = (
        r"Nodes 1 to 4 lie at $(\xi, \eta) = (-1, -1), (1, -1), (1, 1), (-1, 1)$. The first row of the "
        r"Jacobian is $\partial x/\partial\xi,\ \partial y/\partial\xi$."
    )
    unit = length_unit(value for node in model.nodes for value in node)
    size = parse_unit(unit).factor
    graph.given("x", model.nodes)
    graph.given("natural", [model.xi, model.eta])
    graph.given("quarter", 1.0)
    graph.require(
        lambda v: np.abs(v["natural"]) <= 1,
        "the point is outside the element. Keep xi and eta within -1 and 1.",
    )
    graph.require(
        lambda v: np.linalg.det(quadrilateral.shape_derivatives(quadrilateral.CORNERS) @ v["x"][:, None]) > 0,
        "the quadrilateral is flat, concave or clockwise. List the corners of a convex one anticlockwise.",
    )

    def explain_shapes(variant: Variant) -> list[Block]:
        def form(xi: str, eta: str) -> str:
            return r"\frac{1}{4}" + column_math(f"(1 {a} {xi})(1 {b} {eta})" for a, b in _SIGNS)

        return worked(variant, "N", form(r"\xi", r"\eta"), form(*map(put, variant["natural"])))

    def explain_point(variant: Variant) -> Iterator[Block]:
        yield say("The shape functions that interpolate displacements also map the geometry:")
        sums = [
            " + ".join(times(put(N), put(value, unit)) for N, value in zip(variant["N"], axis, strict=True))
            for axis in variant["x"].T
        ]
        yield from worked(variant, "point", column_math([r"\sum N_ix_i", r"\sum N_iy_i"]), column_math(sums))

    def derivatives(v: Values) -> Array:
        return quadrilateral.shape_derivatives(v["natural"]) * v["quarter"][:, None, None]

    def explain_jacobian(variant: Variant) -> Iterator[Block]:
        yield say(
            r"Differentiate the shape functions by $\xi$ and by $\eta$, "
            r"and multiply by the nodal coordinates:"
        )
        yield from worked(variant, "J", Matrix(cells(variant["dN"]), "="), Matrix(cells(variant["x"] / size)))

    def determinant(v: Values) -> Array:
        J = v["J"]
        return system.difference(J[:, 0, 0] * J[:, 1, 1], J[:, 0, 1] * J[:, 1, 0])

    def explain_determinant(variant: Variant) -> list[Block]:
        a, b, c, d = (put(value, unit) for value in variant["J"].ravel())
        return worked(variant, "detJ", "J_{11}J_{22} - J_{12}J_{21}", f"{times(a, d)} - {times(b, c)}")

    def check(variant: Variant) -> Iterator[Block]:
        yield say("Shape functions sum to one at every point:")
        yield Equation(
            [rf"\sum N_i = {signed_sum(map(number, variant['N']))}", f"= {number(variant['N'].sum())}"]
        )

    shapes, naturals = [f"N_{node}" for node in range(1, 5)], [r"\xi", r"\eta"]
    N = step_in(
        "N",
        lambda v: quadrilateral.shape_functions(v["natural"]) * v["quarter"][:, None],
        "shape functions at the point",
        r"\mathbf{N}",
        "",
        shapes,
    )
    graph.add(N, Section.SOLVING, explain_shapes)
    point = step_in(
        "point", lambda v: system.apply(v["x"].mT, v["N"]), "coordinates of the point", "P", unit, ["x", "y"]
    )
    graph.add(point, Section.SOLVING, explain_point)
    graph.add(
        step_in(
            "dN",
            derivatives,
            "derivatives of the shape functions at the point",
            r"\partial\mathbf{N}",
            "",
            naturals,
            shapes,
        )
    )
    jacobian = step_in(
        "J",
        lambda v: system.product(v["dN"], v["x"]),
        "Jacobian matrix at the point",
        r"\mathbf{J}",
        unit,
        naturals,
        ["x", "y"],
    )
    graph.add(jacobian, Section.SOLVING, explain_jacobian)
    graph.add(
        step_in("detJ", determinant, "determinant of the Jacobian", r"\det\mathbf{J}", f"{unit}^2"),
        Section.SOLVING,
        explain_determinant,
    )
    graph.tell(Section.CHECK, check)
    graph.mistake(
        "no-quarter",
        "Each shape function has a factor 1/4, which makes it 1 at its own node.",
        quarter=multiple(4, "quarter"),
    )
    graph.mistake(
        "swapped-coordinates",
        "ξ and η were swapped. ξ runs from node 1 towards node 2.",
        natural=lambda v: v["natural"][:, ::-1],
    )
    graph.mistake(
        "transposed",
        "This is the transpose. The first row of J holds the derivatives by ξ.",
        J=lambda v: v["J"].mT,
    )
    return graph
