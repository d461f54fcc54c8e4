"""Laying a figure out: its labels clear of lines and of each other, and its panels within the page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import BACKGROUND, Circle, Drawing, Label, Stroke, label_width

# The width of a line of text on the narrowest paper, in millimetres.
LINE_WIDTH = 170
# TeX would shrink a figure that filled the whole line, and its labels with it.
_ROOM = 0.955 * LINE_WIDTH
PAGE_SHAPE = 1.2  # the greatest height of a figure, over the width that it may take
_BETWEEN_PANELS = 2.5
_TALLEST_ENLARGED = 62
# A panel that is too wide is drawn at each of these scales in turn, until it fits.
_SCALES = 0.92 ** np.arange(1, 15)
# In millimetres: a label that has gone further than this is tied to its place by a line.
_NEAR = 4.5
_RADII = np.concatenate([np.arange(0.5, 6, 0.75), np.arange(6.5, 22, 1.5), np.arange(24, 150, 5)])
_WAYS = np.exp(2j * np.pi * np.arange(24) / 24).view(float).reshape(-1, 2)
_GAP = 0.3
# A box is left, bottom, right and top. Adding a multiple of this makes it larger on every side.
_OUTWARD = np.array([-1, -1, 1, 1])


def segments(drawing: Drawing) -> Array:
    """Return the straight pieces of every line that shows, as rows of x, y, x, y."""
    rows = []
    for shape in drawing.shapes:
        if isinstance(shape, Stroke) and shape.colour not in BACKGROUND:
            points = [*shape.points, shape.points[0]] if shape.fill else shape.points
            rows += [[*start, *end] for start, end in pairwise(points)]
    return np.array(rows).reshape(-1, 4)


def crossed(boxes: Array, lines: Array) -> Any:
    """Say whether each of the boxes (m, 4) meets each of the segments (n, 4), as an array (m, n)."""
    centre = (boxes[:, None, :2] + boxes[:, None, 2:]) / 2
    half = (boxes[:, None, 2:] - boxes[:, None, :2]) / 2
    reach = (lines[:, 2:] - lines[:, :2]) / 2
    apart = (lines[:, :2] + lines[:, 2:]) / 2 - centre
    # They miss if an axis of the box, or the normal of the segment, parts them.
    meet_on_axes = (np.abs(apart) < half + np.abs(reach)).all(axis=2)
    sideways = np.abs(apart[..., 0] * reach[:, 1] - apart[..., 1] * reach[:, 0])
    meet_on_normal = sideways <= (half * np.abs(reach[:, ::-1])).sum(axis=2)
    return meet_on_axes & meet_on_normal


def overlapping(boxes: Array, others: Array) -> Any:
    return ((boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])).all(axis=2)


def settled(drawing: Drawing, room: float = _ROOM) -> Drawing:
    """Return a drawing that is ready to print, no wider than the `room` and with its labels clear."""
    if drawing.panels and drawing.width <= room:
        return drawing
    return side_by_side(drawing.panels or [drawing], drawing.description, drawing.caption, room)


def enlarged(drawing: Drawing, scale: float) -> Drawing:
    """Return a settled drawing with its lines larger, by the `scale` or as far as the page allows."""
    scale = min(scale, 0.97 * _ROOM / drawing.width, _TALLEST_ENLARGED / drawing.height)
    if scale <= 1 or not drawing.panels:
        return drawing
    panels = [Drawing(panel.description) for panel in drawing.panels]
    for larger, panel in zip(panels, drawing.panels, strict=True):
        larger.add(panel, scale=scale)
    return side_by_side(panels, drawing.description, drawing.caption)


def side_by_side(panels: Sequence[Drawing], description: str, caption: str, room: float = _ROOM) -> Drawing:
    """Set panels in centred rows of even length, as few as the `room` allows. Their origins stand level."""
    fitted = [_fitted(panel, room) for panel in panels]
    widths = [panel.width + _BETWEEN_PANELS for panel in fitted]
    whole = Drawing(description, caption=caption, panels=panels)
    floor = 0.0
    for row in _rows(widths, room + _BETWEEN_PANELS):
        boxes = np.array([fitted[index].bounds() for index in row])
        level = floor - boxes[:, 3].max()
        left = -sum(widths[index] for index in row) / 2
        for index, box in zip(row, boxes, strict=True):
            whole.add(fitted[index], (float(left - box[0]), float(level)))
            left += widths[index]
        floor = level + boxes[:, 1].min()
    return whole


def _rows(widths: Sequence[float], room: float) -> list[range]:
    """Return the indices of the panels in each row."""
    count = len(widths)
    for row_count in range(1, count):
        length = -(-count // row_count)
        rows = [range(start, min(start + length, count)) for start in range(0, count, length)]
        if all(sum(widths[index] for index in row) <= room for row in rows):
            return rows
    return [range(index, index + 1) for index in range(count)]


def _fitted(panel: Drawing, room: float) -> Drawing:
    """Clear a panel's labels. If it is too large its lines are drawn smaller, but never its labels."""
    attempts = [_with_clear_labels(panel)]
    for scale in _SCALES:
        if _extent(attempts[-1]) <= room:
            break
        smaller = Drawing(panel.description)
        smaller.add(panel, scale=float(scale))
        smaller.labels.sort(key=_precedence)
        attempts.append(_with_clear_labels(smaller))
    return min(attempts, key=_extent)


def _precedence(label: Label) -> tuple[bool, bool, float]:
    """Order labels where room is short. A node's number or a load says little once it has been moved."""
    width = label_width(label.math)
    return width > _NEAR, label.colour != "load", width


def _extent(drawing: Drawing) -> float:
    """Return the width of the narrowest page that holds a drawing."""
    return max(drawing.width, drawing.height / PAGE_SHAPE)


def _with_clear_labels(drawing: Drawing) -> Drawing:
    """Return a copy of a drawing with each label moved to the nearest free place.

    Circled labels go first. Their white ground hides a line, so only other labels and dots move them.
    """
    fixed = [label for label in drawing.labels if label.is_fixed]
    movable = [label for label in drawing.labels if not label.is_fixed]
    done = Drawing(drawing.description, list(drawing.shapes), fixed)
    lines = segments(drawing)
    dots = [shape for shape in drawing.shapes if isinstance(shape, Circle)]
    taken = np.array([np.tile(dot.centre, 2) + _OUTWARD * dot.radius for dot in dots]).reshape(-1, 4)
    words = np.array([label.box() for label in fixed]).reshape(-1, 4)
    taken = np.vstack([taken, words])
    rings = []
    for label in sorted(movable, key=lambda label: not label.ring):
        move, leader = _nearest_room(label, lines[:0] if label.ring else lines, taken, words)
        moved = replace(label, at=(label.at[0] + move[0], label.at[1] + move[1]))
        done.labels.append(moved)
        taken = np.vstack([taken, moved.box()])
        words = np.vstack([words, moved.box()])
        if leader is not None:
            done.line(leader.reshape(2, 2), "grey", 0.12)
            lines = np.vstack([lines, leader])
        if moved.ring:
            rings.append(Circle(moved.at, moved.ring, "white"))
    done.shapes += rings
    return done


def _nearest_room(label: Label, lines: Array, taken: Array, words: Array) -> tuple[Array, Array | None]:
    """Return how far to move a label, and any line back to its place, which must not cross the `words`."""
    box = np.array(label.box()) + _OUTWARD * _GAP
    target = np.array(label.target or label.at)
    if not (crossed(box[None], lines).any() or overlapping(box[None], taken).any()):
        return np.zeros(2), None
    untied = np.zeros((0, 2))  # moves to free places, in case no line back can be drawn
    for radius in _RADII:
        moves = radius * _WAYS
        boxes = box + np.tile(moves, 2)
        near = lines[crossed(box[None] + _OUTWARD * radius, lines)[0]]
        is_free = ~(crossed(boxes, near).any(axis=1) | overlapping(boxes, taken).any(axis=1))
        nearest_points = np.clip(target, boxes[:, :2], boxes[:, 2:])
        leaders = np.hstack([nearest_points, np.tile(target, (len(boxes), 1))])
        lengths = np.where(is_free, np.hypot(*(nearest_points - target).T), np.inf)
        if is_free.any() and (radius <= _NEAR or lengths.min() < 2.5):
            return moves[lengths.argmin()], None
        untied = np.vstack([untied, moves[is_free]])
        lengths[crossed(words, leaders).any(axis=0)] = np.inf
        if np.isfinite(lengths).any():
            return moves[lengths.argmin()], leaders[lengths.argmin()]
        if len(untied) > 3 * len(_WAYS):
            break
    move = untied[0] if len(untied) else np.zeros(2)
    return move, None
