"""Drawing one element of any shape."""

from collections.abc import Sequence

import numpy as np

from grader.fem.shapes import Shape, straight
from grader.fem.system import Array
from grader.methods.figures.plane import to_page
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def element(shape: Shape, places: Array, notes: Sequence[str], point: Array | None = None) -> Drawing:
    """`places` and `notes` are those of its nodes. `point` is in natural coordinates."""
    drawing, is_line = Drawing(f"The {shape.noun} element and its nodes."), len(shape.corners) == 2
    flat = np.hstack([places, 0 * places]) if is_line else places
    points = to_page(flat, 90 if is_line else 62, 44)(flat)
    geometry = straight(shape) if shape.has_slopes else shape
    corners = shape.nodes[list(shape.corners)]
    outline = (
        geometry.functions(
            np.linspace(corners, np.roll(corners, -1, axis=0), 12, axis=1).reshape(-1, corners.shape[1])
        )
        @ points
    )
    if is_line:
        drawing.line(points[list(shape.corners)], width=0.7)
    else:
        drawing.line(outline, width=0.35, fill="body")
    for number, (at, note) in enumerate(zip(points, notes, strict=True), 1):
        drawing.circle(at, 0.7)
        if is_line:
            drawing.label(at + UP, rf"\mathbf{{{number}}}", UP)
            drawing.label(at - UP, note, -UP)
        else:
            away = at - points.mean(axis=0)
            side = away / np.abs(away).max() if np.abs(away).max() > 4 else -UP
            drawing.label(at + 1.2 * side, rf"\mathbf{{{number}}}\ {note}", side)
    if point is not None:
        at = geometry.functions(point) @ points
        drawing.circle(at, 0.8, "load")
        drawing.label(at + UP, "P", UP if is_line else RIGHT + UP, "load")
    return drawing
