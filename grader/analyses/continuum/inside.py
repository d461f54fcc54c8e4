"""A point inside one element of a mesh, at which the nodal results are interpolated."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from pydantic import StrictInt

from grader.errors import GraderError
from grader.fem import system, triangle
from grader.fem.shapes import SHAPES, Shape, newton
from grader.fem.system import Array
from grader.graph.steps import Graph, Mask, Odds, Section, Step
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.fields import Length
from grader.methods.isoparametric import determinant_of
from grader.methods.laws import add_laws, not_negative, sums_to
from grader.methods.locating import inverse_mapping
from grader.methods.model import Element, Table
from grader.methods.polynomials import corner_factors
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.lines import entry_line
from grader.notation.symbols import RIGHT
from grader.notation.terms import Column, Number, Term, total
from grader.units.dimensions import AREA, LENGTH

_ROUNDING = 1e-9


class Point(Table):
    element: StrictInt = 1
    at: tuple[Length, Length]

    def nodes(self, elements: Sequence[Element]) -> list[int]:
        """Return the nodes of the element that holds the point."""
        if not 1 <= self.element <= len(elements):
            raise GraderError(f"point: there is no element {self.element}. Name the one that it lies in.")
        return elements[self.element - 1].nodes


def _shape(nodes: Sequence[int]) -> Shape:
    return SHAPES["triangle3" if len(nodes) == 3 else "quad4"]


def _corners(nodes: Sequence[int], x: Array) -> Array:
    return x[..., np.array(nodes) - 1, :]


def add_steps(graph: Graph, point: Point, nodes: Sequence[int]) -> None:
    """Add `N`, which holds the element's shape functions at the point."""

    def natural(values: Values) -> Array:
        *_, last = newton(_shape(nodes), _corners(nodes, values["x"]), values["point"])
        return last

    graph.given("point", point.at, LENGTH)
    graph.define("natural", natural)
    graph.add(Step("N", lambda v: _shape(nodes).functions(v["natural"]), equations=partial(_sums, nodes)))
    add_laws(graph, "N", sums_to(1, "Shape functions sum to one at every point, and these do not."))
    add_laws(graph, "N", not_negative("Inside this element, no shape function is negative."))


def _sums(nodes: Sequence[int], values: Values) -> tuple[Array, Array]:
    """Return the equations of N: the functions sum to one, and give back the point."""
    ones = np.ones((values.count, 1, len(nodes)))
    coefficients = np.concatenate([ones, _corners(nodes, values["x"]).mT], axis=1)
    return coefficients, np.hstack([ones[..., 0], values["point"]])


def require_inside(graph: Graph, point: Point, nodes: Sequence[int]) -> None:
    def is_inside(values: Values) -> Mask:
        corners = _corners(nodes, values["x"])
        miss = np.abs(system.apply(corners.mT, values["N"]) - values["point"]).max(axis=1)
        is_found = miss <= _ROUNDING * np.abs(corners).max(axis=(1, 2))
        return np.asarray(is_found & (values["N"] >= -_ROUNDING).all(axis=1))

    complaint = (
        f"point: it is outside element {point.element}. "
        "Name the element that it lies in, or narrow the ranges that place it."
    )
    graph.require(is_inside, complaint)


def add_mistakes(graph: Graph, nodes: Sequence[int]) -> None:
    def shifted(shift: int, values: Values) -> Array:
        return np.roll(values["N"], shift, axis=1)

    lesson = "The nodal values were averaged. Each must be weighted by its shape function at the point."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"N": lambda v: np.full_like(v["N"], 1 / len(nodes))})
    lesson = "The shape functions belong to other nodes. Each must be 1 at its own."
    for shift in (1, -1):
        graph.suspect(Odds.CLASSIC, "other-order", lesson, {"N": partial(shifted, shift)})


def tell(graph: Graph, point: Point, nodes: Sequence[int]) -> None:
    rows = [f"N_{{{node}}}" for node in nodes]
    graph.present("N", f"shape functions of element {point.element} at P", r"\mathbf{N}", rows)
    explain = partial(_area_ratios if len(nodes) == 3 else _bilinear, nodes)
    graph.tell(Section.RESULTS, explain, finds=["N"], heading="Interpolation")


def _area_ratios(nodes: Sequence[int], variant: Variant) -> Iterator[Block]:
    corners = _corners(nodes, variant.shown("x"))
    doubled = 2 * float(triangle.signed_area(corners))
    yield say(
        "A node's shape function is the share of the element's area that lies between $P$ and the opposite "
        "side. It is the cross product of the lines from $P$ to the other two nodes, over "
        f"${'' if doubled > 0 else '-'}2A = {variant.units.quantity(doubled, AREA)}$:"
    )
    for index, node in enumerate(nodes):
        others = np.roll(corners, -index, axis=0)[1:]
        sides = system.difference(others, np.tile(variant.shown("point"), (2, 1)))
        yield entry_line(
            f"N_{{{node}}}", determinant_of(sides) / doubled, variant["N"][index], "", "N", index
        )


def _bilinear(nodes: Sequence[int], variant: Variant) -> Iterator[Block]:
    corners = _corners(nodes, variant.shown("x"))
    yield from inverse_mapping(_shape(nodes), corners, variant.shown("point"), variant["natural"])
    yield say("At these natural coordinates, the shape functions are")
    products = Column([along_xi * along_eta for along_xi, along_eta in corner_factors(variant["natural"])])
    yield from worked(variant, "N", Number(1) / 4 * products)


def interpolated(variant: Variant, nodes: Sequence[int], letter: str, nodal: Array) -> Term:
    """Write the sum of the shape functions times `nodal`, which has a value for each node of the mesh."""
    return total(
        [
            Number(share, f"N_{{{node}}}") * Number(nodal[node - 1], f"{letter}_{{{node}}}")
            for node, share in zip(nodes, variant["N"], strict=True)
        ]
    )


def draw(drawing: Drawing, variant: Variant, nodes: Sequence[int], points: Array) -> None:
    """Mark the point in a figure whose nodes lie at `points`."""
    at = variant["N"] @ _corners(nodes, points)
    drawing.circle(at, 0.6)
    drawing.label(at + 0.6 * RIGHT, "P", RIGHT)
