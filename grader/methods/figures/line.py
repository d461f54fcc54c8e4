"""Drawing a model that lies along one axis."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from grader.fem.system import Array
from grader.methods.model import Element
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import number
from grader.notation.plots import Curve, plot
from grader.notation.symbols import RIGHT
from grader.steps.dimensions import LENGTH
from grader.steps.graph import Variant
from grader.steps.working import quantity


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
    drawing: Drawing, x: Array, page: Array, unit: str, origin: Array, along: Array = RIGHT
) -> None:
    order = np.unique(x, return_index=True)[1]
    for first, second in pairwise(order):
        start, end = origin + page[first] * along, origin + page[second] * along
        symbols.dimension(drawing, start, end, quantity(x[second] - x[first], unit), -symbols.across(along))


def arrow_row(drawing: Drawing, start: Array, end: Array, push: Array, colour: str = "load") -> None:
    for point in np.linspace(start, end, max(2, int(np.hypot(*(end - start)) / 8))):
        symbols.arrow(drawing, point, point + push, colour, 0.7)


def plot_along(variant: Variant, curves: Sequence[Curve], is_to_scale: bool = True) -> Drawing:
    """The curves give x in the problem's units. Where x means nothing, the axis names the nodes."""
    x = variant.shown("x")
    if is_to_scale:
        return plot(curves, x, variant.units.titled("x", LENGTH), {at: number(at, 4) for at in x})
    nodes = {at: ",".join(map(str, np.flatnonzero(x == at) + 1)) for at in x}
    return plot(curves, x, r"\text{node}", nodes)
