"""Arrows, supports, springs and dimension lines."""

from collections.abc import Sequence

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import Drawing, Label, label_width

RIGHT, UP = np.array([1.0, 0]), np.array([0, 1.0])


def across(direction: Array) -> Array:
    """Turn a direction a quarter turn anticlockwise."""
    return np.array([-direction[1], direction[0]])


def unit_vector(vector: Array) -> Array:
    size = np.hypot(*vector)
    return vector / size if size > 1e-9 else -UP


def stations(x: Array, width: float, least: float = 30.0) -> Array:
    """Return positions on the page, to scale but with short pieces stretched to hold their labels."""
    distinct, places = np.unique(x, return_inverse=True)
    gaps = np.diff(distinct)
    if not gaps.size:
        return np.zeros(len(x))
    least = min(least, width / len(gaps))
    widths = gaps / gaps.sum() * width
    if widths.min() < least:
        excess = gaps - gaps.min()
        widths = least + excess / max(excess.sum(), 1e-300) * (width - least * len(gaps))
    return np.concatenate([[0], widths.cumsum()])[places]


def arrow(drawing: Drawing, tail: Array, tip: Array, colour: str = "load", size: float = 1.0) -> None:
    along = unit_vector(tip - tail)
    base = tip - 2.4 * size * along
    half = 0.7 * size * across(along)
    drawing.line([tail, base], colour, 0.4 * size)
    drawing.line([tip, base + half, base - half], colour, 0.1, fill=colour)


def arc(centre: Array, radius: float, start: float, end: float) -> Array:
    angles = np.linspace(start, end, 16)
    return centre + radius * np.stack([np.cos(angles), np.sin(angles)], axis=1)


def moment_arrow(drawing: Drawing, centre: Array, anticlockwise: bool) -> None:
    points = arc(centre, 5.5, 0.25, 2.9)[:: 1 if anticlockwise else -1]
    drawing.line(points[:-2], "load", 0.4)
    arrow(drawing, points[-3], points[-1])


def ground(drawing: Drawing, at: Array, outward: Array, half: float = 4.0) -> None:
    """Draw a line with hatching on its outward side."""
    side = across(outward)
    drawing.line([at - half * side, at + half * side], width=0.4)
    for offset in np.arange(-half, half - 1, 1.6):
        drawing.line([at + (offset + 1.4) * side, at + offset * side + 1.6 * outward], width=0.15)


def pin(drawing: Drawing, at: Array, outward: Array, rolls: bool) -> None:
    base = at + 3.6 * outward
    half = 2.2 * across(outward)
    drawing.line([at, base + half, base - half], fill="white")
    if rolls:
        for side in (-0.6, 0.6):
            drawing.circle(base + side * half + 0.7 * outward, 0.7, "white")
    ground(drawing, base + (1.4 if rolls else 0) * outward, outward)


def spring(drawing: Drawing, start: Array, end: Array) -> None:
    along = unit_vector(end - start)
    length = np.hypot(*(end - start))
    coil = min(0.6 * length, 14.0)
    first = start + (length - coil) / 2 * along
    turns = [
        first + coil * (turn + 0.5) / 8 * along + 1.8 * (-1) ** turn * across(along) for turn in range(8)
    ]
    drawing.line([start, first, *turns, first + coil * along, end], width=0.35)


def dimension(drawing: Drawing, start: Array, end: Array, math: str, side: Array) -> None:
    drawing.line([start, end], "grey", 0.15)
    for point in (start, end):
        drawing.line([point - 1.2 * side, point + 1.2 * side], "grey", 0.15)
    drawing.label((start + end) / 2, math, side)


def fits(math: str, room: float) -> bool:
    return label_width(math) <= room + 1


def node(drawing: Drawing, at: Array, number: int, label_at: Array, side: Array) -> None:
    drawing.circle(at, 0.7)
    if drawing.is_numbered:
        drawing.label(label_at, rf"\mathbf{{{number}}}", side)


def badge(drawing: Drawing, at: Array, number: int) -> None:
    """Draw an element's number, in a circle."""
    if drawing.is_numbered:
        drawing.labels.append(
            Label((float(at[0]), float(at[1])), str(number), ring=2.2 if number < 10 else 2.7)
        )


def point_mass(drawing: Drawing, at: Array) -> None:
    drawing.line(at + 3.5 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]), fill="shade")


def axes(drawing: Drawing, origin: Array, directions: Sequence[tuple[Array, str]]) -> None:
    for direction, math in directions:
        arrow(drawing, origin, origin + 8 * direction, "ink", 0.65)
        drawing.label(origin + 8 * direction, math, direction)
