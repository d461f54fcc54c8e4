"""Drawing what an element of a beam or a frame carries. Its own y is a quarter turn from its direction."""

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.bending import Bent
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import across, unit_vector


def add_spread(
    drawing: Drawing, element: Bent, variant: Variant, heights: Array, start: Array, end: Array
) -> None:
    """`heights` are those of the load at the two ends, in millimetres and with its sign."""
    if not (element.w and heights.any()):
        return
    up, count = across(unit_vector(end - start)), max(3, int(np.hypot(*(end - start)) / 6))
    feet, sizes = np.linspace(start, end, count), np.linspace(heights[0], heights[1], count)
    drawing.line(feet + np.outer(np.abs(sizes), up), "load")
    for foot, size in ((foot, size) for foot, size in zip(feet, sizes, strict=True) if abs(size) > 1.8):
        symbols.arrow(
            drawing, *((foot, foot + size * up) if size > 0 else (foot - size * up, foot)), size=0.7
        )
    for place, value in zip(
        [count // 2] if heights[0] == heights[1] else [0, count - 1], element.w, strict=False
    ):
        if sizes[place]:
            drawing.label(feet[place] + abs(sizes[place]) * up, labelled(variant, value), up, "load")


def add_inner_features(
    drawing: Drawing, element: Bent, variant: Variant, index: int, start: Array, end: Array
) -> None:
    along = unit_vector(end - start)
    for at in element.released(4):
        drawing.circle(start + 2.2 * along if at == 1 else end - 2.2 * along, 1.3, "white")
    if element.P and element.a and (force := variant["P"][index]):
        foot = start + (end - start) * variant["a"][index] / variant["L"][index] + across(along)
        far = foot + 14 * across(along)
        symbols.arrow(drawing, *((foot, far) if force > 0 else (far, foot)), size=1.2)
        text = rf"{labelled(variant, element.P)}\ \text{{at}}\ {labelled(variant, element.a)}"
        text += rf"\ \text{{from node {element.nodes[0]}}}"
        drawing.label(far, text, across(along), "load")
