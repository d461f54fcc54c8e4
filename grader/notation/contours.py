"""Contours of a field that is known at the corners of triangles."""

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import Drawing, Label
from grader.notation.labels import crossed, overlapping, segments

# The room round a level that is written in its contour, in millimetres.
_CLEARANCE = np.array([-0.5, -0.15, 0.5, 0.15])
# A level may be written at these shares of each straight piece of its contour.
_SHARES = np.array([0.5, 0.3, 0.7, 0.1, 0.9])


def contour(corners: Array, values: Array, level: float) -> Array:
    """Return the straight pieces along which a field has this level, as rows of x, y, x, y.

    `corners` has the shape (triangles, 3, 2), and the field is linear between its `values` there.
    """
    is_above = values > level
    is_cut = is_above != np.roll(is_above, -1, axis=1)
    # A triangle has two sides that are cut or none, so the crossings come in pairs.
    start = corners[is_cut]
    end = np.roll(corners, -1, axis=1)[is_cut]
    shares = (level - values[is_cut]) / (np.roll(values, -1, axis=1) - values)[is_cut]
    pieces = (start + shares[:, None] * (end - start)).reshape(-1, 4)
    return pieces[np.hypot(*(pieces[:, 2:] - pieces[:, :2]).T) > 1e-9]


def add_contours(drawing: Drawing, contours: dict[str, Array]) -> None:
    """Draw each contour, given under its level as math, with that level written in a gap in it."""
    contours = {level: pieces for level, pieces in contours.items() if len(pieces)}
    outline = segments(drawing)
    for level, pieces in contours.items():
        others = np.vstack([outline, *(lines for other, lines in contours.items() if other != level)])
        label = _label_in_line(drawing, level, pieces, others)
        drawing.labels.append(label)
        shown = _outside(pieces, np.array(label.box()) + _CLEARANCE) if label.is_fixed else pieces
        for piece in shown:
            drawing.line(piece.reshape(2, 2), "result", 0.3)


def _label_in_line(drawing: Drawing, level: str, pieces: Array, others: Array) -> Label:
    """Return a label at the free place nearest to the middle of a contour, or else one that may be moved."""
    steps = pieces[:, 2:] - pieces[:, :2]
    places = (pieces[:, :2] + _SHARES[:, None, None] * steps).reshape(-1, 2)
    places = places[np.argsort(np.hypot(*(places - places.mean(axis=0)).T), kind="stable")]
    boxes = np.array(Label((0, 0), level).box()) + _CLEARANCE + np.tile(places, 2)
    taken = np.array([label.box() for label in drawing.labels]).reshape(-1, 4)
    is_free = ~(crossed(boxes, others).any(axis=1) | overlapping(boxes, taken).any(axis=1))
    x, y = places[is_free.argmax()].tolist()
    return Label((x, y), level, "result", is_fixed=bool(is_free.any()))


def _outside(pieces: Array, box: Array) -> Array:
    """Return what is left of straight pieces when all that lies in a box is cut away."""
    start = pieces[:, :2]
    steps = pieces[:, 2:] - start
    # The shares of each piece at which it meets the near and the far sides of the box.
    meetings = (box.reshape(2, 1, 2) - start) / np.where(steps == 0, 1e-12, steps)
    enters = meetings.min(axis=0).max(axis=1).clip(0, 1)
    leaves = meetings.max(axis=0).min(axis=1).clip(0, 1)
    is_cut = enters < leaves
    before = np.hstack([start, start + enters[:, None] * steps])[is_cut & (enters > 0)]
    after = np.hstack([start + leaves[:, None] * steps, pieces[:, 2:]])[is_cut & (leaves < 1)]
    return np.vstack([pieces[~is_cut], before, after])
