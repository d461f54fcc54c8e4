"""The drawing of a truss's results."""

from functools import partial

import numpy as np

from grader.analyses.members.truss.model import Truss
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.deformed import (
    HEIGHT,
    WIDTH,
    add_titles,
    deformed,
    displaced_caption,
)
from grader.methods.figures.plane import outer_side, to_page
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import FIGURES
from grader.notation.plots import Axis, Scale
from grader.notation.symbols import spring
from grader.units.dimensions import FORCE, STRESS
from grader.units.readable import readable_unit

_MOST_LABELLED = 11


def add(graph: Graph, model: Truss) -> None:
    graph.tell(Section.RESULTS, partial(_results, model), uses=["u"])


def _results(model: Truss, variant: Variant) -> list[Drawing]:
    panels = [deformed(model.elements, variant, variant["u"])]
    caption = displaced_caption(variant)
    if (needs(variant, "forces") or needs(variant, "stress")) and len(model.elements) <= _MOST_LABELLED:
        panels.append(_forces(model, variant))
        caption += " Thin bars are in tension (+), and thick ones in compression."
    return [side_by_side(panels, "The results, drawn on the truss.", caption)]


def _forces(model: Truss, variant: Variant) -> Drawing:
    """Write each member's force on it, or each bar's stress if the solution finds no forces."""
    members = list(range(len(model.elements)))
    name, title, dimension = "forces", r"\text{axial forces}", FORCE
    if not needs(variant, "forces"):
        members = list(model.bars)
        name, title, dimension = "stress", r"\text{stresses}", STRESS
    unit = readable_unit(variant.units, dimension, np.abs(variant.shown(name)).max())
    values = variant.shown(name) / unit.size
    scale = Scale(Axis(title, unit.math), values, 1)
    drawing = Drawing("")
    points = to_page(variant["x"], WIDTH, HEIGHT)(variant["x"])
    for element in model.elements:
        if element.is_spring:
            spring(drawing, *points[np.array(element.nodes) - 1])
    for index, value in zip(members, values, strict=True):
        start, end = points[np.array(model.elements[index].nodes) - 1]
        if not model.elements[index].is_spring:
            drawing.line([start, end], width=0.9 if value < 0 else 0.3)
        outward = outer_side(start, end, points.mean(axis=0))
        text = scale.written(value, FIGURES)
        drawing.label((start + end + outward) / 2, f"+{text}" if value > 0 else text, outward, "result")
    for point in points:
        drawing.circle(point, 0.6, "white")
    add_titles([drawing], [scale.title])
    return drawing
