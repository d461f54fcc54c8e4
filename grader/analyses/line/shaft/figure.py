"""The figure of a shaft."""

import numpy as np

from grader.analyses.line.shaft.model import Shaft
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.figures.line import MOST_LABELLED, dimensions, new_drawing
from grader.methods.mesh.integrating import labelled_along
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def draw(model: Shaft, variant: Variant) -> Drawing:
    drawing = new_drawing(model, "The shaft, its clamps and its torques.")
    page = symbols.stations(variant["x"], min(125, 50 * len(model.elements)), 22)
    halves = 2.5 + 3.5 * (variant["polar"] / variant["polar"].max()) ** 0.25
    for number, (element, half) in enumerate(zip(model.elements, halves, strict=True), 1):
        left, right = (page[node - 1] for node in element.nodes)
        drawing.line([(left, -half), (right, -half), (right, half), (left, half)], fill="body")
        symbols.badge(drawing, (left + right) / 2 * RIGHT, number)
        if len(model.elements) <= MOST_LABELLED:
            given = {"d": element.d, "bore": element.bore, "J": element.J, "m": element.m}
            texts = [labelled_along(variant, model, key, value) for key, value in given.items() if value]
            for row, text in enumerate(texts):
                drawing.label(((left + right) / 2, half + 4 * row), text, UP)
    for number, position in enumerate(page, 1):
        symbols.node(drawing, position * RIGHT, number, position * RIGHT + 8 * UP, UP)
    for clamp in model.supports:
        position = page[clamp.node - 1]
        symbols.ground(drawing, position * RIGHT, RIGHT if position > page.mean() else -RIGHT, 8)
    for load in model.loads:
        at = page[load.node - 1] * RIGHT
        way = np.sign(variant.of(load.torque) or 1) * RIGHT
        for reach in (8, 10.4):  # Two heads make it a torque.
            symbols.arrow(drawing, at, at + reach * way)
        drawing.label(at + 5 * way - 6 * UP, labelled(variant, load.torque), -UP, "load")
    dimensions(drawing, model, variant, page, -15 * UP)
    symbols.axes(drawing, (page.max() + 16) * RIGHT + 12 * UP, [(RIGHT, "x")])
    return drawing
