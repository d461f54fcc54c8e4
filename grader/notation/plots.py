"""Plots: a pair of axes with their units and ticks, and the curves and values that stand on them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import LABEL_HEIGHT, Drawing, label_width
from grader.notation.numbers import plain
from grader.notation.symbols import RIGHT, UP

# The x and the y along a part of a curve that has no jump.
Piece = tuple[Array, Array]

# The size of the curves in a plot that stands alone, in millimetres.
WIDTH = 70
HEIGHT = 19
MARGIN = 4.7  # beneath the curves, where the value of the lowest point is written
# A value that is below this share of the largest is what rounding has left of a zero.
NOISE = 1e-9
_FIGURES = 4
_TICK = 0.9
_INSET = 3  # between the vertical axis and the curves
_NARROW = 50  # a plot below this width has the title of its x axis beneath it, if that has a unit
_APART = (5, 1)  # how far two points must be, across or up, for both to have their values
_MOST_PIECES_NAMED = 6


@dataclass(frozen=True)
class Axis:
    """What an axis measures, as math. Its ticks are round values, unless these or their texts are given."""

    symbol: str
    unit: str = ""
    ticks: Sequence[float] | Mapping[float, str] = ()


class Scale:
    """A straight-line map from some values to a length on the page, and the way to write those values."""

    def __init__(self, axis: Axis, values: Array, length: float) -> None:
        finite = values[np.isfinite(values)]
        self.axis = axis
        self.length = length
        self.low, self.high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        self.largest = max(-self.low, self.high)
        if self.high - self.low <= NOISE * self.largest:
            self.low -= self.largest or 1
            self.high += self.largest or 1
        # Very large and very small values share a power of ten, which is written in the title.
        exponent = math.floor(math.log10(self.largest or 1) + NOISE)
        self.power = 0 if -2 <= exponent < _FIGURES else exponent - exponent % 3

    def __call__(self, value: Any) -> Any:
        return (value - self.low) / (self.high - self.low) * self.length

    @property
    def title(self) -> str:
        factors = [f"10^{{{self.power}}}" if self.power else "", self.axis.unit]
        unit = r"\,".join(filter(None, factors))
        return rf"{self.axis.symbol}\ ({unit})" if unit else self.axis.symbol

    def written(self, value: float, figures: int = _FIGURES) -> str:
        """Write a value as the title measures it, with more figures where the range is a narrow one."""
        if abs(value) <= NOISE * self.largest:
            return "0"
        shared = int(math.log10(max(1, self.largest / (self.high - self.low))))
        return plain(value / 10.0**self.power, max(figures, shared + 3))

    def round_values(self, gap: float, reach: float = 0) -> list[float]:
        """List round values at least a `gap` apart on the page, which may `reach` so far past the ends."""
        per_length = (self.high - self.low) / self.length
        decade = 10.0 ** math.floor(math.log10(gap * per_length))
        step = next(each * decade for each in (1, 2, 2.5, 5, 10) if each * decade >= gap * per_length)
        first = math.ceil((self.low - reach * per_length) / step - NOISE)
        last = math.floor((self.high + reach * per_length) / step + NOISE)
        return [count * step for count in range(first, last + 1)]

    def ticks(self, gap: float, reach: float = 0) -> dict[float, str]:
        """Return the text of each tick by its value. Round values are at least two, so that they scale."""
        given = self.axis.ticks
        if isinstance(given, Mapping):
            return dict(given)
        if len(given):
            return {value: self.written(value) for value in given}
        values = self.round_values(gap, reach)
        if len(values) < 2:
            values = self.round_values(self.length / 5, reach)
        return {value: self.written(value, 8) for value in values}


class Plot(Drawing):
    """Axes that hold all of `x` and `y`. The `margin` leaves room for values above and below the curves."""

    def __init__(
        self,
        along: Axis,
        up: Axis,
        x: Array,
        y: Array,
        size: tuple[float, float] = (WIDTH, HEIGHT),
        margin: float = MARGIN,
        is_downward: bool = False,
    ) -> None:
        super().__init__("A plot.")
        self.x_scale = Scale(along, x, size[0])
        self.y_scale = Scale(up, y, size[1])
        self.is_downward = is_downward
        self._add_x_axis(margin)
        self._add_y_axis(margin)

    @classmethod
    def to_scale(cls, along: Axis, up: Axis, points: Array, room: tuple[float, float] = (68, 30)) -> "Plot":
        """Return axes for points in a plane, with one scale for both."""
        spans = np.ptp(points, axis=0)
        width, height = spans / (spans / room).max()
        return cls(along, up, points[:, 0], points[:, 1], (width, height), margin=_INSET)

    def at(self, x: Any, y: Any) -> Array:
        """Return the places on the page of these points."""
        height = self.y_scale(y)
        if self.is_downward:
            height = self.y_scale.length - height
        return np.stack(np.broadcast_arrays(self.x_scale(x), height), axis=-1)

    def _add_x_axis(self, margin: float) -> None:
        width = self.x_scale.length
        self.line([(-_INSET, -margin), (width + 1, -margin)], width=0.15)
        ticks = sorted(self.x_scale.ticks(gap=11).items())
        written: list[tuple[float, float]] = []
        # The two ends go first, and any other is written only where there is room.
        for value, text in [*ticks[-1:], *ticks[:-1]]:
            place = self.x_scale(value)
            half = label_width(text) / 2 + 0.5
            self.line([(place, -margin), (place, -margin - _TICK)], width=0.15)
            if all(abs(place - other) > half + reach for other, reach in written):
                written.append((place, half))
                self.label((place, -margin - 0.4), text, -UP, is_fixed=True)
        if width < _NARROW and self.x_scale.title != self.x_scale.axis.symbol:
            self.label((width / 2, -margin - LABEL_HEIGHT - 0.5), self.x_scale.title, -UP, is_fixed=True)
        else:
            self.label((width + 1.5, -margin + 0.7), self.x_scale.title, RIGHT, is_fixed=True)

    def _add_y_axis(self, margin: float) -> None:
        top = self.y_scale.length + min(margin, _INSET)
        self.line([(-_INSET, -margin), (-_INSET, top)], width=0.15)
        last_written = math.inf
        for value, text in self.y_scale.ticks(gap=5, reach=margin / 2).items():
            height = self.at(0, value)[1]
            self.line([(-_INSET, height), (-_INSET - _TICK, height)], width=0.15)
            if abs(height - last_written) > LABEL_HEIGHT:
                last_written = height
                self.label((-_INSET - 0.4, height), text, -RIGHT, is_fixed=True)
        self.label((-_INSET - 4, top + LABEL_HEIGHT / 2 + 1.1), self.y_scale.title, RIGHT, is_fixed=True)

    def level(self, width: float = 0.15) -> None:
        """Draw the line of zero."""
        self.line(self.at(np.array([self.x_scale.low, self.x_scale.high]), 0), width=width)

    def shade(self, pieces: Iterable[Piece]) -> None:
        """Shade the area between a curve and zero."""
        for x, y in _finite(pieces):
            outline = self.at(np.concatenate([x[:1], x, x[-1:]]), np.concatenate([[0], y, [0]]))
            self.line(without_straight_runs(outline), "wash", 0.1, fill="wash")

    def curve(self, pieces: Iterable[Piece], dashed: bool = False) -> None:
        """Draw a curve. A piece that starts where the last one ended is joined to it, across any jump."""
        runs: list[Array] = []
        for x, y in _finite(pieces):
            points = self.at(x, y)
            if runs and abs(runs[-1][-1, 0] - points[0, 0]) < 1e-6:
                points = np.vstack([runs.pop(), points])
            runs.append(points)
        for run in map(without_straight_runs, runs):
            if dashed:
                self.line(run, dashed=True)
            else:
                self.line(run, "result", 0.45)

    def dots(self, x: Any, y: Any) -> None:
        for place in np.unique(self.at(x, y).reshape(-1, 2).round(6), axis=0):
            self.circle(place, 0.55)

    def values(self, points: Iterable[tuple[Any, Any]], from_zero: bool = True, lead: str = "") -> None:
        """Write the y of each point beside it, on the side away from zero. A zero is left to the axis.

        Of two points that all but coincide, only the first is named. `lead` is math to put before a value.
        """
        written: list[Array] = []
        for x, y in points:
            if not np.isfinite(y):
                continue
            place = self.at(x, y)
            text = self.y_scale.written(y)
            is_crowded = any((np.abs(place - other) < _APART).all() for other in written)
            if is_crowded or (from_zero and text == "0"):
                continue
            written.append(place)
            text = lead + text
            is_above = not from_zero or (y > 0) != self.is_downward
            # A value at the left end starts there, so that it keeps clear of the axis.
            is_at_axis = place[0] + _INSET < label_width(text) / 2 + 0.5
            self.label(place, text, (int(is_at_axis), 1 if is_above else -1), "result")


def _finite(pieces: Iterable[Piece]) -> list[Piece]:
    return [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in pieces if np.isfinite(y).sum() > 1]


def joined(pieces: Iterable[Piece]) -> Piece:
    """Return all the x and all the y of a curve."""
    x, y = zip(*pieces, strict=True)
    return np.concatenate(x), np.concatenate(y)


def without_straight_runs(points: Array) -> Array:
    """Leave out the points of a line at which it neither turns nor moves on, to keep documents small."""
    points = points[np.append(True, np.hypot(*np.diff(points, axis=0).T) > 1e-6)]
    steps = np.diff(points, axis=0)
    turns = np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))) > 1e-6
    return np.vstack([points[:1], points[1:-1][turns], points[-1:]])


def _peaks(x: Array, y: Array) -> list[tuple[float, float]]:
    """Return the peaks inside a piece, which may lie between its points. A local polynomial finds each."""
    peaks = []
    for sense in (1, -1):
        index = int((sense * y).argmax())
        start = max(0, min(index - 3, len(x) - 7))
        near = slice(start, start + 7)
        curve = np.polynomial.Polynomial.fit(x[near], y[near], len(x[near]) - 1)
        places = np.linspace(x[max(index - 1, 0)], x[min(index + 1, len(x) - 1)], 801)
        best = float(places[(sense * curve(places)).argmax()])
        if sense * curve(best) - (sense * y[[0, -1]]).max() > 1e-5 * np.abs(y).max():
            peaks.append((best, float(curve(best))))
    return peaks


def key_points(pieces: Sequence[Piece]) -> list[tuple[float, float]]:
    """Return the points whose values a reader wants: ends and peaks, or in a long mesh just the extremes."""
    points: list[tuple[float, float]] = []
    for x, y in _finite(pieces):
        if np.ptp(y) <= NOISE * np.abs(y).max():
            points.append(((x[0] + x[-1]) / 2, y[0]))
        else:
            points += [(x[0], y[0]), (x[-1], y[-1]), *_peaks(x, y)]
    if len(pieces) > _MOST_PIECES_NAMED and points:
        points = [min(points, key=lambda point: point[1]), max(points, key=lambda point: point[1])]
    return sorted(points, key=lambda point: -abs(point[1]))
