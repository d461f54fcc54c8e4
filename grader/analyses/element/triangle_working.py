"""The shape functions at a given point of a three-node triangle, which are ratios of areas."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.element import figure
from grader.analyses.element.model import Interpolation, Known
from grader.fem import system, triangle
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.figures.element import placed
from grader.methods.isoparametric import determinant_of
from grader.notation.blocks import Block, Paragraph
from grader.notation.drawing import Drawing
from grader.notation.lines import entry_line, line
from grader.notation.terms import Number, total
from grader.units.dimensions import AREA, LENGTH

_ON_A_SIDE = 1e-9  # a shape function that is only rounding


def add(graph: Graph, model: Interpolation) -> None:
    graph.figure_redrawn_with = "N"
    ratios = partial(_area_ratios, model)
    graph.tell(Section.SOLVING, ratios, finds=["N", "natural"], heading="Shape functions")


def add_checks(graph: Graph) -> None:
    graph.tell(Section.CHECK, _check, uses=["N"])
    graph.tell(Section.CHECK, _meaning, uses=["N"])


def add_check_by_areas(graph: Graph, known: Known) -> None:
    """Check a point that was found from its shape functions, by going back to them another way."""
    graph.tell(Section.CHECK, partial(_known_as_ratio, known), uses=["N", "point"])


def _known_as_ratio(known: Known, variant: Variant) -> Iterator[Block]:
    x = variant.shown("x")
    index = min(known.functions)
    node = index + 1
    whole = Number(float(triangle.signed_area(x)), "A")
    part = Number(variant["N"][index] * whole.amount, f"A_{node}")
    yield say(
        f"A shape function is also a ratio of areas, $N_{node} = A_{node}/A$, where $A_{node}$ is the "
        f"triangle that $P$ makes with the side opposite node {node}. "
        "Each area is half the cross product of two sides:"
    )
    yield _area_line(variant, "A", x[0], x[1:], whole.amount)
    others = np.roll(x, -index, axis=0)[1:]
    yield _area_line(variant, part.symbol, variant.shown("point"), others, part.amount)
    yield line(f"N_{node}", part / whole, variant["N"][index])


def _is_inside(variant: Variant) -> bool:
    return bool((variant["N"] > _ON_A_SIDE).all())


def _area_line(variant: Variant, symbol: str, apex: Array, others: Array, area: float) -> Block:
    sides = system.difference(others, np.array([apex, apex]))
    return line(symbol, determinant_of(sides) / 2, area, variant.units.name(AREA))


def _area_ratios(model: Interpolation, variant: Variant) -> Iterator[Block]:
    x = variant.shown("x")
    whole = Number(float(triangle.signed_area(x)), "A")
    order = "The nodes run anticlockwise, so the whole area is positive:"
    if whole.amount < 0:
        order = "The nodes run clockwise, so the areas change sign, but their ratios do not:"
    yield Paragraph(
        "The shape functions of a linear triangle are its area coordinates, $N_i = A_i/A$, where $A_i$ is "
        "the area of the triangle that $P$ makes with the side opposite node $i$."
    )
    yield _parts(model, variant)
    yield say(order)
    formula = r"A = \frac{(x_2 - x_1)(y_3 - y_1) - (y_2 - y_1)(x_3 - x_1)}{2}"
    yield _area_line(variant, formula, x[0], x[1:], whole.amount)
    yield say("For $A_i$, put $P$ in the place of node $i$, and measure the two sides from $P$:")
    parts = [Number(share * whole.amount, f"A_{node}") for node, share in enumerate(variant["N"], 1)]
    for index, part in enumerate(parts):
        others = np.roll(x, -index, axis=0)[1:]
        yield _area_line(variant, part.symbol, variant.shown("point"), others, part.amount)
    xi, eta = model.shape.nodes.argmax(axis=0) + 1
    yield say(
        "Dividing by the whole area gives the shape functions, two of which are the natural coordinates "
        rf"$\xi = N_{xi}$ and $\eta = N_{eta}$:"
    )
    for index, part in enumerate(parts):
        yield entry_line(f"N_{index + 1}", part / whole, variant["N"][index], "", "N", index)


def _parts(model: Interpolation, variant: Variant) -> Drawing:
    drawing = figure.draw(model, variant)
    drawing.description = "The triangle, with lines from the point to its nodes."
    drawing.caption = "As $P$ approaches a node, the area opposite that node grows to fill the triangle."
    corners = placed(variant["x"])
    point = variant["N"] @ corners
    for index, corner in enumerate(corners):
        drawing.line([point, corner], width=0.2, dashed=True)
        if _is_inside(variant):
            drawing.label((corners.sum(axis=0) - corner + point) / 3, f"A_{index + 1}")
    return drawing


def _check(variant: Variant) -> Iterator[Block]:
    yield say("The shape functions must sum to one, and must interpolate the coordinates of $P$ exactly:")
    yield line(r"\sum N_i", total(variant["N"].tolist()), 1)
    for axis, nodal, coordinate in zip("xy", variant.shown("x").T, variant.shown("point"), strict=True):
        terms = [Number(share) * value for share, value in zip(variant["N"], nodal, strict=True)]
        yield line(rf"\sum N_i{axis}_i", total(terms), coordinate, variant.units.name(LENGTH))


def _meaning(variant: Variant) -> Iterator[Block]:
    if not _is_inside(variant):
        return
    text = "All three shape functions are positive, so the point lies inside the triangle."
    if "value" in variant.values.graph.steps and needs(variant, "value"):
        text += " Its value is then a weighted mean of the nodal values, and cannot lie outside their range."
    yield Paragraph(text)
