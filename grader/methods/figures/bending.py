"""Drawing what an element of a beam or a frame carries. Its own y is a quarter turn from its direction."""

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.bending import Bent
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import across, unit_vector

SHORTEST_ARROW = 1.8  # in millimetres; a shorter one would be all head


def add_spread(
    drawing: Drawing, element: Bent, variant: Variant, heights: Array, start: Array, end: Array
) -> None:
    """Draw a distributed load, whose `heights` at the two ends are in millimetres and have its sign."""
    if not (element.w and heights.any()):
        return
    up = across(unit_vector(end - start))
    count = max(3, int(np.hypot(*(end - start)) / 6))
    feet = np.linspace(start, end, count)
    sizes = np.linspace(heights[0], heights[1], count)
    drawing.line(feet + np.outer(np.abs(sizes), up), "load")
    for foot, size in zip(feet, sizes, strict=True):
        if size > SHORTEST_ARROW:
            symbols.arrow(drawing, foot, foot + size * up, size=0.7)
        elif size < -SHORTEST_ARROW:
            symbols.arrow(drawing, foot - size * up, foot, size=0.7)
    labelled_places = [count // 2] if heights[0] == heights[1] else [0, count - 1]
    for place, value in zip(labelled_places, element.w, strict=False):
        if sizes[place]:
            drawing.label(feet[place] + abs(sizes[place]) * up, labelled(variant, value), up, "load")


def add_inner_features(
    drawing: Drawing, element: Bent, variant: Variant, index: int, start: Array, end: Array
) -> None:
    """Draw an element's hinges, and the point load inside it."""
    along = unit_vector(end - start)
    if element.hinge in ("start", "both"):
        drawing.circle(start + 2.2 * along, 1.3, "white")
    if element.hinge in ("end", "both"):
        drawing.circle(end - 2.2 * along, 1.3, "white")
    if element.P and element.a and variant["P"][index]:
        foot = start + (end - start) * variant["a"][index] / variant["L"][index] + across(along)
        far = foot + 14 * across(along)
        if variant["P"][index] > 0:
            symbols.arrow(drawing, foot, far, size=1.2)
        else:
            symbols.arrow(drawing, far, foot, size=1.2)
        text = rf"{labelled(variant, element.P)}\ \text{{at}}\ {labelled(variant, element.a)}"
        text += rf"\ \text{{from node {element.nodes[0]}}}"
        drawing.label(far, text, across(along), "load")
