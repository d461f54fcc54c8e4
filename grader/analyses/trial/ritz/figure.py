"""The figure of a bar or a beam that has no nodes."""

from itertools import pairwise

import numpy as np

from grader.analyses.trial.ritz.model import Ritz
from grader.analyses.trial.ritz.steps import Energy
from grader.expressions.compiling import Expression, written_unit
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import figure_unit, labelled
from grader.methods.figures.bending import SHORTEST_ARROW
from grader.methods.figures.line import arrow_row
from grader.methods.figures.sizes import length_label, sizes_in
from grader.methods.functions import Function, X
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import FIGURES, unit_math, with_unit
from grader.notation.symbols import RIGHT, UP
from grader.units.dimensions import FORCE_PER_LENGTH, LENGTH
from grader.units.spellings import parse_unit

_WIDTH = 105
_LONGEST_ARROW = 10.0
_ARROW_HEAD = 2.5


def draw(energy: Energy, variant: Variant) -> Drawing:
    drawing = Drawing("The member, its supports and its loads.")
    model = energy.model
    half = _half_depth(model)
    outline = [(0, -half), (_WIDTH, -half), (_WIDTH, half), (0, half)]
    drawing.line(outline, fill="shade" if model.is_beam else "body")
    for support in model.supports:
        at = _on_page(variant, support.x)
        if support.is_built_in or not model.is_beam:
            symbols.ground(drawing, at, RIGHT if at[0] > _WIDTH / 2 else -RIGHT, 6)
        else:
            symbols.pin(drawing, at - half * UP, -UP, rolls=support.type == "roller")
    if not energy.load.is_zero:
        _add_distributed_load(drawing, energy, variant)
    _add_point_loads(drawing, model, variant)
    for name, x in (("C", model.at), ("D", model.stress_at)):
        if x:
            at = _on_page(variant, x)
            drawing.circle(at, 0.7)
            drawing.label(at - half * UP, rf"\text{{{name}}}", -UP)
    _add_dimensions(drawing, model, variant)
    symbols.axes(drawing, -20 * RIGHT, [(RIGHT, "x"), (-UP, "v")] if model.is_beam else [(RIGHT, r"x,\ u")])
    return drawing


def _half_depth(model: Ritz) -> float:
    return 1.1 if model.is_beam else 3.0


def _on_page(variant: Variant, x: Expression) -> Array:
    return variant.of(x) * (_WIDTH / variant["span"]) * RIGHT


def _add_dimensions(drawing: Drawing, model: Ritz, variant: Variant) -> None:
    span = variant["span"]
    unit = figure_unit(variant, model.length.unit or "m")
    given = sizes_in(variant, [model.length, *model.places])

    def dimension(start: float, end: float, depth: float) -> None:
        left, right = (x * (_WIDTH / span) * RIGHT - depth * UP for x in (start, end))
        symbols.dimension(drawing, left, right, length_label(variant, end - start, unit, given), -UP)

    stations = np.unique([0, span, *map(variant.of, model.places)])
    is_divided = len(stations) > 2
    if is_divided:
        for start, end in pairwise(stations):
            dimension(start, end, depth=12)
    dimension(0, stations[-1], depth=20 if is_divided else 12)


def _add_distributed_load(drawing: Drawing, energy: Energy, variant: Variant) -> None:
    shares = np.linspace(0, 1, 19)
    loads = energy.load.at(variant.alone, shares[None] * variant["span"])[0]
    heights = 7 * loads / (np.abs(loads).max() or 1)
    feet = np.outer(shares, _WIDTH * RIGHT) + _half_depth(energy.model) * UP
    if energy.model.is_beam:
        drawing.line(feet + np.outer(np.abs(heights), UP), "load")
        for foot, height in zip(feet, heights, strict=True):
            if abs(height) > SHORTEST_ARROW:
                tail = foot + max(height, 0) * UP
                symbols.arrow(drawing, tail, tail - height * UP, size=0.7)
    else:
        arrow_row(drawing, feet[1] + 7 * UP, feet[-2] + 7 * UP, 4.5 * np.sign(heights.sum()) * RIGHT)
    drawing.label(feet[4] + 8 * UP, _load_label(energy.load, variant), UP, "load")


def _load_label(load: Function, variant: Variant) -> str:
    """Write the distributed load in the unit in which it was given."""
    unit = figure_unit(variant, written_unit(load.tree, FORCE_PER_LENGTH), FORCE_PER_LENGTH)
    factor = variant.units.size(FORCE_PER_LENGTH) / parse_unit(unit).factor
    formula = load.changed(factor * load.expression).expanded(variant).math(FIGURES)
    if not (unit and load.expression.has(X)):
        return with_unit(f"w = {formula}", unit)
    return rf"w = ({formula})\,{unit_math(unit)},\ x\ \text{{in}}\ {variant.units.math(LENGTH)}"


def _add_point_loads(drawing: Drawing, model: Ritz, variant: Variant) -> None:
    for load in model.loads:
        at = _on_page(variant, load.x)
        if load.force and model.is_beam:
            _add_force_across(drawing, model, at, variant.of(load.force), labelled(variant, load.force))
        elif load.force:
            sense = float(np.sign(variant.of(load.force)))
            symbols.arrow(drawing, at, at + sense * _arrow_length(model, variant, at, sense) * RIGHT)
            drawing.label(at + _half_depth(model) * UP, labelled(variant, load.force), UP, "load")
        if load.moment:
            symbols.moment_arrow(drawing, at, variant.of(load.moment) < 0)
            drawing.label(at + 6 * UP, labelled(variant, load.moment), RIGHT + UP, "load")


def _arrow_length(model: Ritz, variant: Variant, at: Array, sense: float) -> float:
    """Return the length of an arrow along a bar, which stops short of any that comes to meet it."""
    opposing = [load for load in model.loads if load.force and sense * variant.of(load.force) < 0]
    distances = [sense * float((_on_page(variant, load.x) - at)[0]) for load in opposing]
    lengths = [_LONGEST_ARROW, *(0.4 * distance for distance in distances if distance > 0)]
    return max(min(lengths), _ARROW_HEAD)


def _add_force_across(drawing: Drawing, model: Ritz, at: Array, force: float, label: str) -> None:
    surface = at + _half_depth(model) * UP
    above = at + 15 * UP
    if force < 0:
        symbols.arrow(drawing, surface, above)
    else:
        symbols.arrow(drawing, above, surface)
    drawing.label(above, label, UP, "load")
