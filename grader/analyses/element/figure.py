"""The figure of the element, with the point in it."""

import numpy as np

from grader.analyses.element.model import Interpolation
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.element import element, parent_square, placed
from grader.methods.figures.plane import add_axes, add_axes_to_element
from grader.methods.polynomials import NATURALS
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import number
from grader.units.spellings import parse_unit


def draw(model: Interpolation, variant: Variant) -> Drawing:
    shape = model.shape
    if model.nodes:
        unit = figure_unit(variant, model.length_unit)
        places = model.geometry.functions(shape.nodes) @ variant["x"] / parse_unit(unit).factor
    else:
        unit = ""
        places = shape.nodes
    notes = [r",\ ".join(number(round(coordinate, 12), 6) for coordinate in place) for place in places]
    if not model.is_line:
        notes = [f"({note})" for note in notes]
    point = np.atleast_1d(variant["natural"]) if model.has_point else None
    with_natural_axes = model.is_standard_quadrilateral and bool(model.nodes)
    drawing = element(shape, places, notes, point, with_natural_axes)
    if model.nodes and not model.is_line:
        add_axes_to_element(drawing, model.axes, unit, places, placed(places))
    else:
        add_axes(drawing, model.axes if model.nodes else NATURALS[: len(model.axes)], unit)
    if with_natural_axes and point is not None and model.natural:
        panels = [parent_square({"P": point}), drawing]
        return side_by_side(panels, "The parent square and the element, each with the point P.", "")
    return drawing
