"""The figure of a truss."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.graph.values import Variant
from grader.graph.working import figure_unit, labelled
from grader.methods.figures.plane import Nodes, add_axes, add_dimensions, room_for, to_page
from grader.methods.figures.sizes import Size, add_caption, length_label, mesh_tables, sizes_in
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.symbols import unit_vector

_MOST_DIMENSIONED = 7


def draw(model: Truss, variant: Variant) -> Drawing:
    drawing = Drawing("The truss, its supports and its loads. Element numbers are circled.")
    points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes = Nodes(drawing, points, [element.nodes for element in model.elements])
    ends = [points[np.array(element.nodes) - 1] for element in model.elements]
    angles = [each for each in _sizes(model, variant, range(1, len(points) + 1)) if each.is_angle]
    is_small, unit = len(ends) <= _MOST_DIMENSIONED, figure_unit(variant, model.length_unit)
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
            symbols.spring(drawing, start, end)
            drawing.label(middle + 2 * side, labelled(variant, element.k), side)
            continue
        drawing.line([start, end], width=0.7)
        if angles and is_small:
            label = length_label(variant["L"][index], unit, _sizes(model, variant, element.nodes))
            drawing.label(middle + 1.8 * side, label, side)
    unplaced = [angle for angle in angles if not _mark_angle(nodes, model, variant, angle)]
    nodes.supports_and_loads(model, variant)
    nodes.number()
    if is_small and not angles:
        add_dimensions(drawing, model, variant, points)
    add_caption(drawing, unplaced)
    add_axes(drawing)
    return drawing


def tables(model: Truss, variant: Variant) -> Iterable[Block]:
    return mesh_tables(model, variant) if len(model.elements) > _MOST_DIMENSIONED else ()


def _sizes(model: Truss, variant: Variant, nodes: Iterable[int]) -> list[Size]:
    return sizes_in(variant, [coordinate for node in nodes for coordinate in model.nodes[node - 1]])


def _mark_angle(nodes: Nodes, model: Truss, variant: Variant, angle: Size) -> bool:
    """Between an axis and the first element that is placed by it and makes that angle. False if none does."""
    placed = [each.nodes for each in model.elements if angle in _sizes(model, variant, each.nodes)]
    for quarter, way, sense, pair in product((0, 2, 1, 3), (1, -1), (1, -1), placed):
        here, there = nodes.points[np.array(pair[::way]) - 1]
        start = quarter * math.pi / 2
        points = symbols.arc(here, 7, start, start + sense * angle.si)
        if np.allclose(unit_vector(points[-1] - here), unit_vector(there - here), atol=1e-6):
            nodes.drawing.line([here, here + 1.6 * (points[0] - here)], "grey", 0.15, dashed=True)
            nodes.drawing.line(points, "grey", 0.2)
            nodes.drawing.label(points[6], angle.label, points[6] - here)
            nodes.taken[pair[::way][0] - 1] += [unit_vector(each - here) for each in points[::5]]
            return True
    return False
