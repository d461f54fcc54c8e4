"""Drawing a model that lies along one axis."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.sizes import length_label, mesh_tables, sizes_in
from grader.methods.line import Line
from grader.methods.model import Element
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.numbers import number
from grader.notation.plots import Curve, plot
from grader.notation.symbols import RIGHT
from grader.units.dimensions import LENGTH, Dimension

MOST_LABELLED = 8
_MOST_NUMBERED = 20


def new_drawing(model: Line, subject: str) -> Drawing:
    return Drawing(
        f"{subject} Element numbers are circled.", is_numbered=len(model.elements) <= _MOST_NUMBERED
    )


def lanes_of(elements: Sequence[Element], x: Array) -> Array:
    """How far each element is moved sideways, in lanes, so that parallel ones do not overlap."""
    spans = np.sort([[x[element.nodes[0] - 1], x[element.nodes[-1] - 1]] for element in elements], axis=1)
    overlap = (spans[:, None, 0] < spans[None, :, 1]) & (spans[None, :, 0] < spans[:, None, 1])
    lanes = np.zeros(len(elements))
    for index in range(len(elements)):
        lanes[index] = min(set(range(index + 1)) - set(lanes[:index][overlap[index, :index]]))
    return np.array(
        [lanes[near].max(initial=0) / 2 - lane for near, lane in zip(overlap, lanes, strict=True)]
    )


def dimensions(
    drawing: Drawing, model: Line, variant: Variant, page: Array, origin: Array, along: Array = RIGHT
) -> None:
    """Between each pair of nodes; and over all, where that is a given length or the pieces are many."""
    x, unit, side = variant["x"], figure_unit(variant, model.length_unit), -symbols.across(along)
    order = np.unique(x, return_index=True)[1]
    gaps, whole = np.diff(x[order]), float(np.ptp(x))
    given = sizes_in(variant, model.nodes)
    is_given = any(math.isclose(each.si, whole) for each in given)
    is_even = (
        len(gaps) > 1
        and np.allclose(gaps, gaps[0], rtol=1e-9, atol=0)
        and (is_given or len(gaps) > MOST_LABELLED)
    )
    for first, second in pairwise(order) if len(gaps) <= MOST_LABELLED and not is_even else ():
        before = sizes_in(variant, [model.nodes[first]])
        own = sorted(sizes_in(variant, [model.nodes[second]]), key=lambda each: each in before)
        label = length_label(x[second] - x[first], unit, own)
        symbols.dimension(drawing, origin + page[first] * along, origin + page[second] * along, label, side)
    if len(gaps) > 1 and (is_given or len(gaps) > MOST_LABELLED):
        at = origin + (0 if is_even or len(gaps) > MOST_LABELLED else 28 if side[0] else 8) * side
        label = length_label(whole, unit, given) + (r"\ \text{(evenly divided)}" if is_even else "")
        symbols.dimension(drawing, at + page.min() * along, at + page.max() * along, label, side)


def tables_if_crowded(model: Line, variant: Variant) -> Iterator[Block]:
    gaps = np.diff(np.unique(variant["x"]))
    is_plain = np.allclose(gaps, gaps[:1], rtol=1e-9, atol=0) and (np.diff(variant["x"]) > 0).all()
    if len(model.elements) > MOST_LABELLED and not is_plain:
        yield from mesh_tables(model, variant)


def arrow_row(drawing: Drawing, start: Array, end: Array, push: Array, colour: str = "load") -> None:
    for point in np.linspace(start, end, max(2, int(np.hypot(*(end - start)) / 8))):
        symbols.arrow(drawing, point, point + push, colour, 0.7)


def plot_between(variant: Variant, ends: Array, kind: Dimension, curves: Sequence[Curve]) -> Drawing:
    """Curves on a range of x that has no nodes. `ends` are in the problem's units."""
    return plot(curves, ends, variant.units.titled("x", kind), {at: number(at, 4) for at in ends})


def plot_along(variant: Variant, curves: Sequence[Curve], is_to_scale: bool = True) -> Drawing:
    """The curves give x in the problem's units. Where x means nothing, the axis names the nodes."""
    x = variant.shown("x")
    if is_to_scale:
        return plot(curves, x, variant.units.titled("x", LENGTH), {at: number(at, 4) for at in x})
    nodes = {at: ",".join(map(str, np.flatnonzero(x == at) + 1)) for at in x}
    return plot(curves, x, r"\text{node}", nodes)
