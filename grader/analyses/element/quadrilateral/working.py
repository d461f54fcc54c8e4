"""What the solution says of the mapping."""

from collections.abc import Iterator
from functools import partial

from grader.analyses.element.quadrilateral.model import Quadrilateral
from grader.fem import quadrilateral
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.data import derived_values
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import Column, Grid, Number, Sum, Term, total
from grader.units.dimensions import LENGTH


def add(graph: Graph, model: Quadrilateral) -> None:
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
    graph.tell(Section.MESH, partial(derived_values, model))
    for explain in (_shapes, _point, _jacobian):
        graph.tell(Section.SOLVING, explain)
    graph.tell(Section.CHECK, _check)


def _sides(variant: Variant) -> list[list[Term]]:
    """For each node, its factors 1 ± ξ and 1 ± η."""
    natural = list(map(Number, variant["natural"], (r"\xi", r"\eta")))
    return [
        [Sum([(1, Number(1)), (int(sign), each)]) for sign, each in zip(corner, natural, strict=True)]
        for corner in quadrilateral.CORNERS
    ]


def _shapes(variant: Variant) -> Iterator[Block]:
    yield say("The shape functions, at the point:")
    yield from worked(
        variant, "N", Number(1) / 4 * Column([first * second for first, second in _sides(variant)])
    )


def _point(variant: Variant) -> Iterator[Block]:
    yield say("The shape functions that interpolate displacements also map the geometry:")
    for axis, values, found in zip("xy", variant.shown("x").T, variant.shown("point"), strict=True):
        terms = [
            Number(N, f"N_{node}") * Number(value, f"{axis}_{node}")
            for node, (N, value) in enumerate(zip(variant["N"], values, strict=True), 1)
        ]
        yield line(f"{axis}_P", total(terms), found, variant.units.name(LENGTH))


def _jacobian(variant: Variant) -> Iterator[Block]:
    yield say(r"Differentiate the shape functions by $\xi$ and by $\eta$:")
    for axis, name in enumerate((r"\xi", r"\eta")):
        pairs = zip(quadrilateral.CORNERS, _sides(variant), strict=True)
        slopes = Column(
            [Sum([(1, sides[1 - axis])]) if corner[axis] > 0 else -sides[1 - axis] for corner, sides in pairs]
        )
        lead = rf"\frac{{\partial\mathbf{{N}}}}{{\partial{name}}}"
        yield line(lead, Number(1) / 4 * slopes, Grid(variant["dN"][axis]))
    yield say(r"Set these as two rows, and multiply by the nodal coordinates, for the Jacobian $\mathbf{J}$:")
    yield from worked(variant, "J", Grid(variant["dN"]) * Grid(variant.shown("x")))
    a, b, c, d = map(Number, variant.shown("J").ravel(), ("J_{11}", "J_{12}", "J_{21}", "J_{22}"))
    yield from worked(variant, "detJ", a * d - b * c)


def _check(variant: Variant) -> Iterator[Block]:
    yield say("Shape functions sum to one at every point:")
    yield line(r"\sum N_i", total(variant["N"].tolist()), variant["N"].sum())
