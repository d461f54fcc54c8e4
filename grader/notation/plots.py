"""Results plotted along a bar, wall or beam."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.notation.drawing import Drawing, label_width
from grader.notation.numbers import number
from grader.notation.symbols import RIGHT, UP

_WIDTH = 110


@dataclass(frozen=True)
class Curve:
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
    """A curve along an element is a polynomial of degree five at most, so a fit finds its peaks exactly."""
    inner = {int(y.argmax()), int(y.argmin())} - {0, len(x) - 1}
    if not inner or np.ptp(y) <= 1e-9 * np.abs(y).max():
        return []
    curve = np.polynomial.Polynomial.fit(x, y, 5)
    near = (np.linspace(x[index - 1], x[index + 1], 401) for index in inner)
    found = (places[np.abs(curve.deriv()(places)).argmin()] for places in near)
    return [(place, float(curve(place))) for place in found]


def _named_points(curve: Curve) -> list[tuple[float, float]]:
    """The ends of each element and any peak between them; only the extremes in a long mesh."""
    if curve.named is not None:
        return list(curve.named)
    points = []
    for x, y in curve.pieces:
        points += [(x[0], y[0]), (x[-1], y[-1]), *_peaks(x, y)]
    points.sort(key=lambda point: -abs(point[1]))
    return (
        points
        if len(curve.pieces) <= 6
        else [min(points, key=lambda p: p[1]), max(points, key=lambda p: p[1])]
    )


def plot(curves: Sequence[Curve], nodes: Array, axis_title: str, ticks: Mapping[float, str]) -> Drawing:
    """Curves one above the other, on a shared axis that marks the nodes."""
    drawing = Drawing("Plot of the results along the model.")
    start, scale = nodes.min(), _WIDTH / (np.ptp(nodes) or 1)
    height = 26 if len(curves) == 1 else 17 if curves[0].with_values else 11
    for index, curve in enumerate(map(_finite, reversed(curves))):
        floor = index * (height + (11 if curve.with_values else 5))
        if not curve.pieces:
            continue
        ys = np.concatenate([y for _, y in (*curve.pieces, *curve.dashed)] + [[0.0]] * curve.from_zero)
        low, rise = ys.min() if curve.sense > 0 else ys.max(), curve.sense * height / (np.ptp(ys) or 1)
        axis = floor - low * rise if curve.from_zero else floor - 2
        for x, y in curve.pieces:
            points = np.stack([(x - start) * scale, floor + (y - low) * rise], axis=1)
            drawing.line([(points[0, 0], axis), *points, (points[-1, 0], axis)], "wash", 0.1, fill="wash")
            drawing.line(points, "result", 0.45)
        for x, y in curve.dashed:
            drawing.line(np.stack([(x - start) * scale, floor + (y - low) * rise], axis=1), dashed=True)
        drawing.line([(0, axis), (_WIDTH, axis)], width=0.2)
        for position in (nodes - start) * scale:
            drawing.circle((position, axis), 0.45)
        drawing.label((-7, floor + height / 2), curve.title, -RIGHT)
        written: list[Array] = []
        for at, value in _named_points(curve) if curve.with_values else ():
            spot, text = np.array([(at - start) * scale, floor + (value - low) * rise]), number(value, 4)
            crowded = any((np.abs(spot - other) < (label_width(text) + 2, 1)).all() for other in written)
            if not crowded and not (curve.from_zero and abs(value) <= 1e-9 * np.abs(ys).max()):
                written.append(spot)
                drawing.label(
                    spot, text, UP if curve.sense * value >= 0 or not curve.from_zero else -UP, "result"
                )
    last = -99.0
    drawing.line([(0, -6), (_WIDTH, -6)], "grey", 0.15)
    for node, text in sorted(ticks.items()):
        position = (node - start) * scale
        drawing.line([(position, -6), (position, -7)], "grey", 0.15)
        if position - last > 9:
            drawing.label((position, -6.5), text, -UP)
            last = position
    drawing.label((_WIDTH + 5, -6), axis_title, RIGHT)
    return drawing
