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


def segments(drawing: Drawing) -> Array:
    """Of every line that shows, as rows of x, y, x, y."""
    strokes = (each for each in drawing.shapes if isinstance(each, Stroke) and each.colour != "wash")
    loops = ([*each.points, each.points[0]] if each.fill else each.points for each in strokes)
    return np.array([[*start, *end] for loop in loops for start, end in pairwise(loop)]).reshape(-1, 4)


def crossed(boxes: Array, lines: Array) -> Any:
    """For each box and each segment, whether they meet."""
    centre, half = (
        (boxes[:, None, :2] + boxes[:, None, 2:]) / 2,
        (boxes[:, None, 2:] - boxes[:, None, :2]) / 2,
    )
    reach, apart = (lines[:, 2:] - lines[:, :2]) / 2, (lines[:, :2] + lines[:, 2:]) / 2 - centre
    # They miss if an axis of the box, or the normal of the segment, parts them.
    sideways = np.abs(apart[..., 0] * reach[:, 1] - apart[..., 1] * reach[:, 0])
    return (np.abs(apart) < half + np.abs(reach)).all(axis=2) & (
        sideways <= (half * np.abs(reach[:, ::-1])).sum(axis=2)
    )


def _overlapping(boxes: Array, others: Array) -> Any:
    return ((boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])).all(axis=2)


def settled(drawing: Drawing) -> Drawing:
    """Circled labels go first. Their white ground hides a line, so only other labels and dots move them."""
    done, lines = Drawing(drawing.description, list(drawing.shapes)), segments(drawing)
    dots = [each for each in drawing.shapes if isinstance(each, Circle)]
    taken = np.array([np.add(each.centre * 2, np.repeat([-1, 1], 2) * each.radius) for each in dots]).reshape(
        -1, 4
    )
    words, rings = np.zeros((0, 4)), []
    for label in sorted(drawing.labels, key=lambda each: not each.ring):
        move, leader = _nearest_room(label, lines[:0] if label.ring else lines, taken, words)
        label = replace(label, at=(label.at[0] + move[0], label.at[1] + move[1]))
        done.labels.append(label)
        taken, words = np.vstack([taken, label.box()]), np.vstack([words, label.box()])
        if leader is not None:
            done.line(leader.reshape(2, 2), "grey", 0.12)
            lines = np.vstack([lines, leader])
        if label.ring:
            rings.append(Circle(label.at, label.ring, "white"))
    done.shapes += rings
    return done


def _nearest_room(label: Label, lines: Array, taken: Array, words: Array) -> tuple[Array, Array | None]:
    """How far to move, and the line back to its place, which must not cross the `words` either."""
    box, target = np.add(label.box(), [-_GAP, -_GAP, _GAP, _GAP]), np.array(label.target or label.at)
    if not (crossed(box[None], lines).any() or _overlapping(box[None], taken).any()):
        return np.zeros(2), None
    untied = np.zeros((0, 2))
    for radius in _RADII:
        moves = radius * _WAYS
        boxes = box + np.tile(moves, 2)
        near = lines[crossed(box[None] + np.repeat([-1, 1], 2) * radius, lines)[0]]
        is_free = ~(crossed(boxes, near).any(axis=1) | _overlapping(boxes, taken).any(axis=1))
        leaders = np.hstack([np.clip(target, boxes[:, :2], boxes[:, 2:]), np.tile(target, (len(boxes), 1))])
        lengths = np.where(is_free, np.hypot(*(leaders[:, :2] - target).T), np.inf)
        if is_free.any() and (radius <= _NEAR or lengths.min() < 2.5):
            return moves[lengths.argmin()], None
        untied = np.vstack([untied, moves[is_free]])
        lengths[crossed(words, leaders).any(axis=0)] = np.inf
        if np.isfinite(lengths).any():
            return moves[lengths.argmin()], leaders[lengths.argmin()]
        if len(untied) > 3 * len(_WAYS):
            break
    return untied[0] if len(untied) else np.zeros(2), None
