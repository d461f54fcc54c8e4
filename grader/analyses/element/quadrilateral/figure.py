"""The figure of the quadrilateral."""

import numpy as np

from grader.analyses.element.quadrilateral.model import Quadrilateral
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.plane import Nodes, add_axes, to_page
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP, unit_vector
from grader.units.spellings import parse_unit


def draw(model: Quadrilateral, variant: Variant) -> Drawing:
    drawing = Drawing("The quadrilateral, with the coordinates of its nodes and its natural axes.")
    place = to_page(variant["x"], 80, 44)
    points = place(variant["x"])
    drawing.line(points, width=0.35, fill="body")
    middles = (points + np.roll(points, -1, axis=0)) / 2
    for start, end, math in ((middles[3], middles[1], r"\xi"), (middles[0], middles[2], r"\eta")):
        beyond = unit_vector(end - start)
        drawing.line([start, end], "grey", 0.2, dashed=True)
        symbols.arrow(drawing, end, end + 6 * beyond, "grey", 0.7)
        drawing.label(end + 6 * beyond, math, beyond)
    drawing.circle(place(variant["point"]), 0.8, "load")
    drawing.label(place(variant["point"]), "P", RIGHT + UP, "load")
    unit = figure_unit(variant, model.length_unit)
    Nodes(drawing, points, [(1, 2, 3, 4)]).number(variant["x"] / parse_unit(unit).factor)
    add_axes(drawing, unit=unit)
    return drawing
