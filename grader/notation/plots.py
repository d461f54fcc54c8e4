"""Results plotted along a bar, wall or beam."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import Drawing, label_width
from grader.notation.numbers import number
from grader.notation.symbols import RIGHT, UP

_WIDTH = 110


@dataclass(frozen=True)
class Curve:
    """One result along a model, with how it is to be drawn."""

    title: str
    pieces: Sequence[tuple[Array, Array]]  # x and y along each element
    from_zero: bool = True
    with_values: bool = True
    dashed: Sequence[tuple[Array, Array]] = ()  # to compare it with
    named: Sequence[tuple[float, float]] | None = None  # the points to label, if not its ends and peaks
    sense: int = 1  # -1 if positive values are drawn downward


def _finite(curve: Curve) -> Curve:
    """Return a curve without the points at which it has no finite value."""

    def finite(pieces: Sequence[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
        return [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in pieces if np.isfinite(y).any()]

    named = curve.named and [(x, y) for x, y in curve.named if np.isfinite(y)]
    return replace(curve, pieces=finite(curve.pieces), dashed=finite(curve.dashed), named=named)


def _peaks(x: Array, y: Array) -> list[tuple[float, float]]:
    """Return the peaks inside an element. Its curve is of degree five at most, so a fit finds them."""
    inner = {int(y.argmax()), int(y.argmin())} - {0, len(x) - 1}
    if not inner or np.ptp(y) <= 1e-9 * np.abs(y).max():
        return []
    curve = np.polynomial.Polynomial.fit(x, y, 5)
    near = (np.linspace(x[index - 1], x[index + 1], 401) for index in inner)
    found = (places[np.abs(curve.deriv()(places)).argmin()] for places in near)
    return [(place, float(curve(place))) for place in found]


def _named_points(curve: Curve) -> list[tuple[float, float]]:
    """Return the ends of each element and any peak between them, or just the extremes in a long mesh."""
    if curve.named is not None:
        return list(curve.named)
    points = []
    for x, y in curve.pieces:
        points += [(x[0], y[0]), (x[-1], y[-1]), *_peaks(x, y)]
    points.sort(key=lambda point: -abs(point[1]))
    if len(curve.pieces) <= 6:
        return points
    return [min(points, key=lambda point: point[1]), max(points, key=lambda point: point[1])]


@dataclass(frozen=True)
class _Scale:
    """A straight-line map from values to millimetres on the page."""

    origin: float  # the value that is drawn at `start`
    slope: float
    start: float = 0

    def __call__(self, value: Any) -> Any:
        return self.start + (value - self.origin) * self.slope


def plot(curves: Sequence[Curve], nodes: Array, axis_title: str, ticks: Mapping[float, str]) -> Drawing:
    """Draw curves one above the other, on a shared axis that marks the nodes."""
    drawing = Drawing("Plot of the results along the model.")
    along = _Scale(nodes.min(), _WIDTH / float(np.ptp(nodes) or 1))
    height = 26
    if len(curves) > 1:
        height = 17 if curves[0].with_values else 11
    for index, curve in enumerate(map(_finite, reversed(curves))):
        floor = index * (height + (11 if curve.with_values else 5))
        if curve.pieces:
            _draw_curve(drawing, curve, nodes, along, floor, height)
    _draw_axis(drawing, along, axis_title, ticks)
    return drawing


def _draw_curve(
    drawing: Drawing, curve: Curve, nodes: Array, along: _Scale, floor: float, height: float
) -> None:
    values = np.concatenate([y for _, y in (*curve.pieces, *curve.dashed)])
    if curve.from_zero:
        values = np.append(values, 0.0)
    lowest_drawn = values.min() if curve.sense > 0 else values.max()
    up = _Scale(lowest_drawn, curve.sense * height / (np.ptp(values) or 1), floor)
    axis = up(0.0) if curve.from_zero else floor - 2
    for x, y in curve.pieces:
        points = np.stack([along(x), up(y)], axis=1)
        drawing.line([(points[0, 0], axis), *points, (points[-1, 0], axis)], "wash", 0.1, fill="wash")
        drawing.line(points, "result", 0.45)
    for x, y in curve.dashed:
        drawing.line(np.stack([along(x), up(y)], axis=1), dashed=True)
    drawing.line([(0, axis), (_WIDTH, axis)], width=0.2)
    for position in along(nodes):
        drawing.circle((position, axis), 0.45)
    drawing.label((-7, floor + height / 2), curve.title, -RIGHT)
    if curve.with_values:
        _label_values(drawing, curve, along, up, np.abs(values).max())


def _label_values(drawing: Drawing, curve: Curve, along: _Scale, up: _Scale, largest: float) -> None:
    """Write the values beside a curve, but not those that lie on its axis or too near another."""
    written: list[Array] = []
    for at, value in _named_points(curve):
        spot = np.array([along(at), up(value)])
        text = number(value, 4)
        is_crowded = any((np.abs(spot - other) < (label_width(text) + 2, 1)).all() for other in written)
        is_on_axis = curve.from_zero and abs(value) <= 1e-9 * largest
        if not (is_crowded or is_on_axis):
            written.append(spot)
            is_above = curve.sense * value >= 0 or not curve.from_zero
            drawing.label(spot, text, UP if is_above else -UP, "result")


def _draw_axis(drawing: Drawing, along: _Scale, title: str, ticks: Mapping[float, str]) -> None:
    drawing.line([(0, -6), (_WIDTH, -6)], "grey", 0.15)
    last_labelled = -np.inf
    for node, text in sorted(ticks.items()):
        position = along(node)
        drawing.line([(position, -6), (position, -7)], "grey", 0.15)
        if position - last_labelled > 9:
            drawing.label((position, -6.5), text, -UP)
            last_labelled = position
    drawing.label((_WIDTH + 5, -6), title, RIGHT)
