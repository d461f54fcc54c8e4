"""What the solution says of the mapping."""

from collections.abc import Iterator

from grader.fem import quadrilateral
from grader.notation.blocks import Block, Equation, Matrix
from grader.notation.numbers import cells, column_math, number, signed_sum
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Graph, Section, Variant
from grader.steps.working import put, say, times, worked

_SIGNS = [["-" if value < 0 else "+" for value in corner] for corner in quadrilateral.CORNERS]


def add(graph: Graph) -> None:
    graph.sign_convention = (
        r"Nodes 1 to 4 lie at $(\xi, \eta) = (-1, -1), (1, -1), (1, 1), (-1, 1)$. The first row of the "
        r"Jacobian is $\partial x/\partial\xi,\ \partial y/\partial\xi$."
    )
    graph.base_dimensions = [LENGTH]
    shapes, naturals, axes = [f"N_{node}" for node in range(1, 5)], [r"\xi", r"\eta"], ["x", "y"]
    graph.present("N", "shape functions at the point", r"\mathbf{N}", shapes)
    graph.present("point", "coordinates of the point", "P", axes)
    title = "derivatives of the shape functions at the point"
    graph.present("dN", title, r"\partial\mathbf{N}", naturals, shapes)
    graph.present("J", "Jacobian matrix at the point", r"\mathbf{J}", naturals, axes)
    graph.present("detJ", "determinant of the Jacobian", r"\det\mathbf{J}")
    for explain in (_shapes, _point, _jacobian):
        graph.tell(Section.SOLVING, explain)
    graph.tell(Section.CHECK, _check)


def _shapes(variant: Variant) -> Iterator[Block]:
    def form(xi: str, eta: str) -> str:
        return r"\frac{1}{4}" + column_math(f"(1 {a} {xi})(1 {b} {eta})" for a, b in _SIGNS)

    yield from worked(variant, "N", form(r"\xi", r"\eta"), form(*map(put, variant["natural"])))


def _point(variant: Variant) -> Iterator[Block]:
    yield say("The shape functions that interpolate displacements also map the geometry:")
    sums = [
        " + ".join(times(put(N), put(value)) for N, value in zip(variant["N"], axis, strict=True))
        for axis in variant.shown("x").T
    ]
    yield from worked(variant, "point", column_math([r"\sum N_ix_i", r"\sum N_iy_i"]), column_math(sums))


def _jacobian(variant: Variant) -> Iterator[Block]:
    yield say(
        r"Differentiate the shape functions by $\xi$ and by $\eta$, and multiply by the nodal coordinates:"
    )
    yield from worked(variant, "J", Matrix(cells(variant["dN"]), "="), Matrix(cells(variant.shown("x"))))
    a, b, c, d = map(put, variant.shown("J").ravel())
    yield from worked(variant, "detJ", "J_{11}J_{22} - J_{12}J_{21}", f"{times(a, d)} - {times(b, c)}")


def _check(variant: Variant) -> Iterator[Block]:
    yield say("Shape functions sum to one at every point:")
    yield Equation(
        [rf"\sum N_i = {signed_sum(map(number, variant['N']))}", f"= {number(variant['N'].sum())}"]
    )
