"""The figure of a bar or a beam that has no nodes."""

from itertools import pairwise

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.values import Variant
from grader.graph.working import figure_unit, labelled
from grader.methods.figures.line import arrow_row
from grader.methods.figures.sizes import length_label, sizes_in
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import FIGURES
from grader.notation.symbols import RIGHT, UP

_WIDTH = 105


def draw(work: Energy, variant: Variant) -> Drawing:
    drawing, model = Drawing("The member, its supports and its loads."), work.model
    half, scale = 1.1 if model.is_beam else 3.0, _WIDTH / variant["span"]
    drawing.line(
        [(0, -half), (_WIDTH, -half), (_WIDTH, half), (0, half)], fill="shade" if model.is_beam else "body"
    )
    for support in model.supports:
        at = variant.of(support.x) * scale * RIGHT
        if support.type in ("fixed", "clamped") or not model.is_beam:
            symbols.ground(drawing, at, RIGHT if at[0] > _WIDTH / 2 else -RIGHT, 6)
        else:
            symbols.pin(drawing, at - half * UP, -UP, support.type == "roller")
    if not work.load.is_zero:
        _spread(drawing, work, variant, half)
    _point_loads(drawing, work, variant, half)
    for name, x in (("C", model.at), ("D", model.stress_at)):
        if x:
            drawing.circle(variant.of(x) * scale * RIGHT, 0.7)
            drawing.label((variant.of(x) * scale, -half), rf"\text{{{name}}}", -UP)
    places = [
        model.at,
        model.stress_at,
        *(each.x for each in model.supports),
        *(each.x for each in model.loads),
    ]
    stations = np.unique([0, variant["span"], *(variant.of(each) for each in places)])
    unit, given = figure_unit(variant, model.length.unit or "m"), sizes_in(variant, [model.length, *places])
    pieces = [(a, b, -12) for a, b in pairwise(stations) if len(stations) > 2]
    for start, end, depth in [*pieces, (0, stations[-1], -20 if pieces else -12)]:
        left, right = (each * scale * RIGHT + depth * UP for each in (start, end))
        symbols.dimension(drawing, left, right, length_label(end - start, unit, given), -UP)
    symbols.axes(drawing, -20 * RIGHT, [(RIGHT, "x"), (-UP, "v")] if model.is_beam else [(RIGHT, r"x,\ u")])
    return drawing


def _spread(drawing: Drawing, work: Energy, variant: Variant, half: float) -> None:
    shares = np.linspace(0, 1, 19)
    sizes = work.load.at(variant.alone, shares[None] * variant["span"])[0]
    sizes, feet = 7 * sizes / (np.abs(sizes).max() or 1), np.outer(shares, _WIDTH * RIGHT) + half * UP
    if work.model.is_beam:
        drawing.line(feet + np.outer(np.abs(sizes), UP), "load")
        for foot, size in ((foot, size) for foot, size in zip(feet, sizes, strict=True) if abs(size) > 1.8):
            tail = foot + max(size, 0) * UP
            symbols.arrow(drawing, tail, tail - size * UP, size=0.7)
    else:
        arrow_row(drawing, feet[1] + 7 * UP, feet[-2] + 7 * UP, 4.5 * np.sign(sizes.sum()) * RIGHT)
    unit = variant.units.math(work.load.dimension)
    drawing.label(feet[4] + 8 * UP, rf"w = {work.load.expanded(variant).math(FIGURES)}\ {unit}", UP, "load")


def _point_loads(drawing: Drawing, work: Energy, variant: Variant, half: float) -> None:
    model, scale = work.model, _WIDTH / variant["span"]
    for load in model.loads:
        at = variant.of(load.x) * scale * RIGHT
        if load.force:
            way = np.sign(variant.of(load.force))
            ends = (
                [at + 15 * UP, at + half * UP][:: int(way) or 1]
                if model.is_beam
                else [at, at + 10 * way * RIGHT]
            )
            symbols.arrow(drawing, *ends)
            drawing.label(
                at + (15 if model.is_beam else half) * UP, labelled(variant, load.force), UP, "load"
            )
        if load.moment:
            symbols.moment_arrow(drawing, at, variant.of(load.moment) < 0)
            drawing.label(at + 6 * UP, labelled(variant, load.moment), RIGHT + UP, "load")
