"""The figure of the element, with the point in it."""

import numpy as np

from grader.analyses.element.interpolation.model import Interpolation
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.element import element
from grader.methods.figures.plane import add_axes
from grader.notation.drawing import Drawing
from grader.notation.numbers import number
from grader.units.spellings import parse_unit


def draw(model: Interpolation, variant: Variant) -> Drawing:
    shape, unit = model.shape, figure_unit(variant, model.length_unit) if model.nodes else ""
    places = (
        model.geometry.functions(shape.nodes) @ variant["x"] / parse_unit(unit).factor
        if model.nodes
        else shape.nodes
    )
    notes = [r",\ ".join(number(round(each, 12), 6) for each in place) for place in places]
    point = np.atleast_1d(variant["natural"]) if model.has_point else None
    drawing = element(shape, places, notes if model.axes == "x" else [f"({each})" for each in notes], point)
    add_axes(drawing, model.axes if model.nodes else [r"\xi", r"\eta"][: len(model.axes)], unit)
    return drawing
