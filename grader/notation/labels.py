"""Moving a drawing's labels, as little as need be, until none crosses a line or another label."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import Circle, Drawing, Label, Stroke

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
        if isinstance(shape, Stroke) and shape.colour != "wash":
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


def _overlapping(boxes: Array, others: Array) -> Any:
    return ((boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])).all(axis=2)


def settled(drawing: Drawing) -> Drawing:
    """Return a copy of a drawing with each label moved to the nearest free place.

    Circled labels go first. Their white ground hides a line, so only other labels and dots move them.
    """
    done = Drawing(drawing.description, list(drawing.shapes))
    lines = segments(drawing)
    dots = [shape for shape in drawing.shapes if isinstance(shape, Circle)]
    taken = np.array([np.tile(dot.centre, 2) + _OUTWARD * dot.radius for dot in dots]).reshape(-1, 4)
    words = np.zeros((0, 4))
    rings = []
    for label in sorted(drawing.labels, key=lambda label: not label.ring):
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
    if not (crossed(box[None], lines).any() or _overlapping(box[None], taken).any()):
        return np.zeros(2), None
    untied = np.zeros((0, 2))  # moves to free places, in case no line back can be drawn
    for radius in _RADII:
        moves = radius * _WAYS
        boxes = box + np.tile(moves, 2)
        near = lines[crossed(box[None] + _OUTWARD * radius, lines)[0]]
        is_free = ~(crossed(boxes, near).any(axis=1) | _overlapping(boxes, taken).any(axis=1))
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
