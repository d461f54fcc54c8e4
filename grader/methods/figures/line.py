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
from grader.notation.symbols import RIGHT

MOST_LABELLED = 8
_MOST_NUMBERED = 20


def new_drawing(model: Line, subject: str) -> Drawing:
    is_numbered = len(model.elements) <= _MOST_NUMBERED
    return Drawing(f"{subject} Element numbers are circled.", is_numbered=is_numbered)


def lanes_of(elements: Sequence[Element], x: Array) -> Array:
    """Work out how far each element is moved sideways, in lanes, so that parallel ones do not overlap."""
    spans = np.sort([[x[element.nodes[0] - 1], x[element.nodes[-1] - 1]] for element in elements], axis=1)
    overlap = (spans[:, None, 0] < spans[None, :, 1]) & (spans[None, :, 0] < spans[:, None, 1])
    lanes = np.zeros(len(elements))
    for index in range(len(elements)):
        taken = set(lanes[:index][overlap[index, :index]])
        lanes[index] = min(set(range(index + 1)) - taken)
    # Each bundle of parallel elements is centred on the axis.
    middles = np.array([lanes[neighbours].max(initial=0) / 2 for neighbours in overlap])
    return middles - lanes


def dimensions(
    drawing: Drawing, model: Line, variant: Variant, page: Array, origin: Array, along: Array = RIGHT
) -> None:
    """Dimension the gaps between nodes, and the whole length if that is given or the gaps are many.

    `page` is how far each node is drawn `along` from the `origin`.
    """
    x = variant["x"]
    unit = figure_unit(variant, model.length_unit)
    side = -symbols.across(along)
    # Of nodes that coincide but are drawn apart, the one nearest the middle is dimensioned.
    inner_first = np.argsort(np.abs(page - page.mean()), kind="stable")
    is_apart = len(np.unique(page)) > len(np.unique(x))
    nodes = inner_first if is_apart else np.arange(len(x))
    order = nodes[np.unique(x[nodes], return_index=True)[1]]
    gaps = np.diff(x[order])
    whole = float(np.ptp(x))
    given = sizes_in(variant, model.nodes)
    is_crowded = len(gaps) > MOST_LABELLED
    shows_whole = len(gaps) > 1 and (is_crowded or any(math.isclose(size.si, whole) for size in given))
    is_even = shows_whole and np.allclose(gaps, gaps[0], rtol=1e-9, atol=0)
    if not (is_crowded or is_even):
        for first, second in pairwise(order):
            # A gap is most likely named by a size that its far node has and its near node lacks.
            before = sizes_in(variant, [model.nodes[first]])
            candidates = sorted(sizes_in(variant, [model.nodes[second]]), key=lambda size: size in before)
            label = length_label(variant, x[second] - x[first], unit, candidates)
            start = origin + page[first] * along
            symbols.dimension(drawing, start, origin + page[second] * along, label, side)
        # The whole length goes outside these, whose labels take more room beside an upright model.
        origin = origin + (28 if side[0] else 8) * side
    if shows_whole:
        label = length_label(variant, whole, unit, given)
        if is_even:
            label += rf"\ ({len(gaps)} \times {length_label(variant, float(gaps[0]), unit, ())})"
        ends = page[order]
        symbols.dimension(drawing, origin + ends.min() * along, origin + ends.max() * along, label, side)


def tables_if_crowded(model: Line, variant: Variant) -> Iterator[Block]:
    """Tabulate a mesh that has too many elements to dimension, unless its nodes run evenly in order."""
    gaps = np.diff(np.unique(variant["x"]))
    is_plain = np.allclose(gaps, gaps[:1], rtol=1e-9, atol=0) and (np.diff(variant["x"]) > 0).all()
    if len(model.elements) > MOST_LABELLED and not is_plain:
        yield from mesh_tables(model, variant)


def arrow_row(drawing: Drawing, start: Array, end: Array, push: Array, colour: str = "load") -> None:
    """Draw a row of arrows, each the vector `push`, with their tails from `start` to `end`."""
    for point in np.linspace(start, end, max(2, int(np.hypot(*(end - start)) / 8))):
        symbols.arrow(drawing, point, point + push, colour, 0.7)
