"""The figure of a truss."""

import numpy as np

from grader.analyses.truss.model import Truss
from grader.methods.figures.plane import Nodes, add_axes, to_page
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, with_unit
from grader.notation.symbols import unit_vector
from grader.steps.graph import Variant
from grader.steps.units import parse_unit
from grader.steps.working import figure_unit, labelled


def draw(model: Truss, variant: Variant) -> Drawing:
    drawing = Drawing("The truss, its supports and its loads. Element numbers are circled.")
    points = to_page(variant["x"], height=54)(variant["x"])
    nodes = Nodes(drawing, points, [element.nodes for element in model.elements])
    unit = figure_unit(variant, model.length_unit)
    ends = [(points[element.nodes[0] - 1], points[element.nodes[1] - 1]) for element in model.elements]
    for element, (start, end) in zip(model.elements, ends, strict=True):
        if element.k:
            symbols.spring(drawing, start, end)
        else:
            drawing.line([start, end], width=0.7)
    nodes.supports_and_loads(model, variant)
    # Many lengths would crowd the figure, and coordinates say the same.
    has_lengths = len(ends) <= 7
    nodes.number(None if has_lengths else variant["x"] / parse_unit(unit).factor)
    for index, (element, (start, end)) in enumerate(zip(model.elements, ends, strict=True)):
        # Diagonals that cross share a midpoint.
        shared = sum(np.allclose(start + end, a + b) for a, b in ends) > 1
        middle, side = (
            start + (end - start) * (0.3 if shared else 0.5),
            symbols.across(unit_vector(end - start)),
        )
        side *= 1 if side @ (middle - points.mean(axis=0)) >= 0 else -1
        symbols.badge(drawing, middle - (5 * side if element.k else 0), index + 1)
        if element.k:
            drawing.label(middle + 2 * side, labelled(variant, element.k), side)
        elif has_lengths:
            length = with_unit(number(variant["L"][index] / parse_unit(unit).factor), unit)
            drawing.label_in_the_clear(length, [(middle + 1.8 * way, way) for way in (side, -side)])
    add_axes(drawing, unit="" if has_lengths else unit)
    return drawing
