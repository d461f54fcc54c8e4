"""The figure of a wall, rod or fin."""

import numpy as np

from grader.analyses.heat.model import Boundary, Heat
from grader.fem.system import Array
from grader.methods.figures.line import arrow_row, dimensions, lanes_of
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP
from grader.steps.expressions import Expression
from grader.steps.graph import Variant
from grader.steps.working import figure_unit, labelled


def draw(model: Heat, variant: Variant) -> Drawing:
    drawing = Drawing("The conducting body and its boundary conditions. Element numbers are circled.")
    x = variant["x"]
    page = symbols.stations(x, min(102, 45 * (len(x) - 1)), 34)
    lanes = lanes_of(model.elements, x)
    half = 4 if any(element.A for element in model.elements) else 13
    pitch = 2 * half + (12 if half == 4 else 2)
    shared = len({element.k.text for element in model.elements}) == 1
    for number, (element, lane) in enumerate(zip(model.elements, lanes * pitch, strict=True), 1):
        left, right = page[element.nodes[0] - 1], page[element.nodes[1] - 1]
        corners = [(left, lane - half), (right, lane - half), (right, lane + half), (left, lane + half)]
        drawing.line(corners, fill="body" if shared or number % 2 else "shade")
        middle = np.array([(left + right) / 2, lane])
        symbols.badge(drawing, middle, number)
        texts = [labelled(variant, element.k)]
        if element.generation:
            texts.append(labelled(variant, element.generation))
        for line, text in enumerate(texts):
            if symbols.fits(text, right - left):
                drawing.label(middle - (4 + 4 * line) * UP, text, -UP)
        if element.h:
            top = (lane + half + 1) * UP
            arrow_row(drawing, top + (left + 6) * RIGHT, top + (right - 6) * RIGHT, 4.5 * UP, "result")
    top, bottom = lanes.max() * pitch + half, lanes.min() * pitch - half
    if cooled := [element for element in model.elements if element.h]:
        films = dict.fromkeys(r",\ ".join(_film(variant, each.h, each.T_inf)) for each in cooled)
        drawing.label((page.max() / 2, top + 6), r";\quad ".join(films), UP, "result")
    for number, position in enumerate(page, 1):
        symbols.node(drawing, position * RIGHT, number, np.array([position, top]), UP)
    for boundary in model.boundaries:
        _boundary(drawing, boundary, variant, page, top)
    below = bottom - (3 if half > 4 else 12 if any(each.generation for each in model.elements) else 8)
    dimensions(drawing, x, page, figure_unit(variant, model.length_unit), below * UP)
    return drawing


def _film(variant: Variant, h: Expression | None, ambient: Expression | None) -> list[str]:
    if h is None or ambient is None:
        return []
    return [labelled(variant, h), labelled(variant, ambient)]


def _boundary(drawing: Drawing, boundary: Boundary, variant: Variant, page: Array, top: float) -> None:
    position = page[boundary.node - 1]
    outward = -RIGHT if position == page.min() else RIGHT if position == page.max() else UP
    at = position * RIGHT + (top + 4 if outward[1] else 0) * UP
    texts = _film(variant, boundary.h, boundary.T_inf)
    if boundary.temperature:
        texts = [labelled(variant, boundary.temperature)]
    for inflow in (boundary.flux, boundary.heat):
        if inflow:
            texts.append(labelled(variant, inflow))
            ends = [at + 8 * outward, at + outward][:: 1 if variant.of(inflow) >= 0 else -1]
            symbols.arrow(drawing, *ends)
    if boundary.h:
        for offset in (-3, 3) if boundary.flux or boundary.heat else (-3, 0, 3):
            symbols.arrow(drawing, at + outward + offset * UP, at + 6 * outward + offset * UP, "result", 0.7)
    gap = 1 if boundary.temperature else 6 if not (boundary.flux or boundary.heat) else 8
    for line, text in enumerate(texts):
        spot = at + gap * outward + 4.5 * ((len(texts) - 1) / 2 - line) * UP
        drawing.label(spot, text, outward, "result" if boundary.h else "load")
