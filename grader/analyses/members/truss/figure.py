"""The figure of a truss."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import permutations, product

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import figure_unit, labelled
from grader.methods.figures.plane import Nodes, add_axes, add_dimensions, outer_side, room_for, to_page
from grader.methods.figures.sizes import Size, add_caption, length_label, mesh_tables, sizes_in
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP, unit_vector

_MOST_DIMENSIONED = 7
_ROOM_FOR_LENGTHS = 12  # millimetres more, where lengths and angles are written among the bars
_LOAD_WEIGHT = 1.5  # a load brings a label of its own, so it crowds a bar more than a member does


def draw(model: Truss, variant: Variant) -> Drawing:
    drawing = Drawing("The truss, its supports and its loads. Element numbers are circled.")
    angles = [size for size in _sizes(model, variant, range(1, len(model.nodes) + 1)) if size.is_angle]
    is_small = len(model.elements) <= _MOST_DIMENSIONED
    width, height = room_for(len(model.nodes))
    if is_small and angles:
        height += _ROOM_FOR_LENGTHS
    points = to_page(variant["x"], width, height)(variant["x"])
    nodes = Nodes(drawing, points, [element.nodes for element in model.elements])
    # A truss that is given by angles shows the lengths of its bars, and any other shows its nodes' places.
    _add_members(drawing, model, variant, points, with_lengths=is_small and bool(angles))
    unplaced = [angle for angle in angles if not _mark_angle(nodes, model, variant, angle)]
    nodes.supports_and_loads(model, variant)
    nodes.number()
    if is_small and not angles:
        add_dimensions(drawing, model, variant, points)
    add_caption(drawing, unplaced)
    add_axes(drawing)
    # A load's label has only its arrow to say what it names, so it takes its place first.
    drawing.labels.sort(key=lambda label: label.colour != "load")
    return drawing


def _add_members(drawing: Drawing, model: Truss, variant: Variant, points: Array, with_lengths: bool) -> None:
    unit = figure_unit(variant, model.length_unit)
    ends = [points[np.array(element.nodes) - 1] for element in model.elements]
    for index, (element, (start, end)) in enumerate(zip(model.elements, ends, strict=True)):
        # Diagonals that cross share a midpoint, so their labels go nearer to one end.
        is_crossed = sum(np.allclose(start + end, other.sum(axis=0)) for other in ends) > 1
        middle = start + (end - start) * (0.3 if is_crossed else 0.5)
        outward = outer_side(start, end, points.mean(axis=0))
        if element.k:
            symbols.badge(drawing, middle - 5 * outward, index + 1)
            symbols.spring(drawing, start, end)
            drawing.label(middle + 2 * outward, labelled(variant, element.k), outward)
            continue
        symbols.badge(drawing, middle, index + 1)
        drawing.line([start, end], width=0.7)
        if with_lengths:
            label = length_label(variant, variant["L"][index], unit, _sizes(model, variant, element.nodes))
            side = min((outward, -outward), key=partial(_crowding, model, element.nodes, points))
            drawing.label(middle + 1.8 * side, label, side)


def _crowding(model: Truss, ends: Sequence[int], points: Array, side: Array) -> float:
    """Measure how closely other members, and the arrows of loads, lean over one side of a bar."""
    cosines = [0.0]
    for near, far in permutations(ends):
        here = points[near - 1]
        neighbours = {node for other in model.elements if near in other.nodes for node in other.nodes}
        ways = [unit_vector(points[node - 1] - here) for node in neighbours - {near, far}]
        for load in (load for load in model.loads if load.node == near):
            axes = [axis for force, axis in ((load.fx, RIGHT), (load.fy, UP)) if force]
            ways += [sense * _LOAD_WEIGHT * axis for axis in axes for sense in (1, -1)]
        cosines += [float(way @ unit_vector(points[far - 1] - here)) for way in ways if way @ side > 0]
    return round(max(cosines), 2)


def tables(model: Truss, variant: Variant) -> Iterable[Block]:
    return mesh_tables(model, variant) if len(model.elements) > _MOST_DIMENSIONED else ()


def _sizes(model: Truss, variant: Variant, nodes: Iterable[int]) -> list[Size]:
    return sizes_in(variant, [coordinate for node in nodes for coordinate in model.nodes[node - 1]])


def _mark_angle(nodes: Nodes, model: Truss, variant: Variant, angle: Size) -> bool:
    """Mark an angle between an axis and the first element that it places, and tell whether there is one."""
    placed = [element.nodes for element in model.elements if angle in _sizes(model, variant, element.nodes)]
    # The x axis is tried before the y axis, each element from either end, and the arc turning either way.
    for quarter_turns, order, sense, pair in product((0, 2, 1, 3), (1, -1), (1, -1), placed):
        near, far = pair[::order]
        here = nodes.points[near - 1]
        start = quarter_turns * math.pi / 2
        arc = symbols.arc(here, 7, start, start + sense * angle.si)
        if np.allclose(unit_vector(arc[-1] - here), unit_vector(nodes.points[far - 1] - here), atol=1e-6):
            nodes.drawing.line([here, here + 1.6 * (arc[0] - here)], "grey", 0.15, dashed=True)
            nodes.drawing.line(arc, "grey", 0.2)
            nodes.drawing.label(arc[6], angle.label, arc[6] - here)
            nodes.taken[near - 1] += [unit_vector(point - here) for point in arc[::5]]
            return True
    return False
