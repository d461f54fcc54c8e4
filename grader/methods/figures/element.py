"""Drawing one element of any shape."""

from collections.abc import Mapping, Sequence

import numpy as np

from grader.fem import quadrilateral
from grader.fem.shapes import Shape, straight
from grader.fem.system import Array
from grader.methods.figures.plane import to_page
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP, unit_vector

_POINTS_ON_A_SIDE = 12
_PARENT_SIDE = 26  # millimetres


def element(
    shape: Shape,
    places: Array,
    notes: Sequence[str],
    point: Array | None = None,
    with_natural_axes: bool = False,
) -> Drawing:
    """Draw an element whose nodes have these `places` and `notes`, and a `point` in natural coordinates."""
    drawing = Drawing(f"The {shape.noun} element and its nodes.")
    geometry = straight(shape) if shape.has_slopes else shape
    if shape.is_line:
        flat = np.hstack([places, 0 * places])
        nodes = to_page(flat, 90, 44)(flat)
        _add_line(drawing, shape, nodes, notes)
    else:
        nodes = placed(places)
        _add_outline(drawing, shape, nodes)
        if with_natural_axes:
            _add_natural_axes(drawing, nodes)
        _add_nodes(drawing, nodes, notes)
    if point is not None:
        at = geometry.functions(point) @ nodes
        drawing.circle(at, 0.8, "load")
        drawing.label(at + UP, "P", UP if shape.is_line else RIGHT + UP, "load")
    return drawing


def placed(places: Array) -> Array:
    """Return where the nodes of an element in a plane are drawn."""
    return to_page(places, 58, 32)(places)


def parent_square(points: Mapping[str, Array]) -> Drawing:
    """Draw the parent of a four-node element, with some points that are given under their labels."""
    nodes = (quadrilateral.CORNERS + 1) * _PARENT_SIDE / 2 + 3 * UP
    return marked_quadrilateral(nodes, points, [f"({xi:g}, {eta:g})" for xi, eta in quadrilateral.CORNERS])


def marked_quadrilateral(
    nodes: Array, points: Mapping[str, Array], notes: Sequence[str] = ("",) * 4
) -> Drawing:
    """Draw a four-node element at these places on the page, with some points in natural coordinates."""
    drawing = Drawing("A four-node element with its natural axes.")
    drawing.line(nodes, width=0.35, fill="body")
    _add_natural_axes(drawing, nodes)
    _add_nodes(drawing, nodes, notes)
    for label, natural in points.items():
        at = quadrilateral.shape_functions(natural) @ nodes
        drawing.circle(at, 0.8, "load")
        drawing.label(at, label, np.where(natural > 0.3, -1, 1), "load")
    return drawing


def _add_line(drawing: Drawing, shape: Shape, nodes: Array, notes: Sequence[str]) -> None:
    drawing.line(nodes[list(shape.corners)], width=0.7)
    for number, (at, note) in enumerate(zip(nodes, notes, strict=True), 1):
        drawing.circle(at, 0.7)
        drawing.label(at + UP, rf"\mathbf{{{number}}}", UP)
        drawing.label(at - UP, note, -UP)


def _add_outline(drawing: Drawing, shape: Shape, nodes: Array) -> None:
    """Draw the sides through the mapping, since those with a middle node may be curved."""
    corners = shape.nodes[list(shape.corners)]
    sides = np.linspace(corners, np.roll(corners, -1, axis=0), _POINTS_ON_A_SIDE, axis=1)
    drawing.line(shape.functions(sides.reshape(-1, 2)) @ nodes, width=0.35, fill="body")


def _add_natural_axes(drawing: Drawing, nodes: Array) -> None:
    """Draw ξ and η across a four-node quadrilateral, each from the middle of a side to the one opposite."""
    for direction, name in ((RIGHT, r"\xi"), (UP, r"\eta")):
        start, end = quadrilateral.shape_functions(np.array([-direction, direction])) @ nodes
        beyond = unit_vector(end - start)
        drawing.line([start, end], "grey", 0.2, dashed=True)
        symbols.arrow(drawing, end, end + 6 * beyond, "grey", 0.7)
        drawing.label(end + 6 * beyond, name, beyond)


def _add_nodes(drawing: Drawing, nodes: Array, notes: Sequence[str]) -> None:
    for number, (at, note) in enumerate(zip(nodes, notes, strict=True), 1):
        outward = at - nodes.mean(axis=0)
        reach = np.abs(outward).max()
        # A node at the centre has no way out, so its label goes beneath it.
        side = outward / reach if reach > 4 else -UP
        drawing.circle(at, 0.7)
        drawing.label(at + 1.2 * side, rf"\mathbf{{{number}}}\ {note}", side)
