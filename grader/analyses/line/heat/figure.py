"""The figure of a wall, rod or fin."""

import numpy as np

from grader.analyses.line.heat.model import Boundary, Conductor, Heat
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.figures.line import MOST_LABELLED, arrow_row, dimensions, lanes_of, new_drawing
from grader.methods.figures.sizes import Size, add_caption, sizes_in
from grader.methods.members.point import mark_point
from grader.methods.mesh.integrating import labelled_along
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def draw(model: Heat, variant: Variant) -> Drawing:
    drawing = new_drawing(model, "The conducting body and its boundary conditions.")
    x = variant["x"]
    page = symbols.stations(x, min(96, 45 * (len(x) - 1)), 7)
    half = 4 if any(element.A for element in model.elements) else 13
    lanes = lanes_of(model.elements, x) * (2 * half + (12 if half == 4 else 2))
    top = lanes.max() + half
    bottom = lanes.min() - half
    _elements(drawing, model, variant, page, lanes, half)
    cooled = [element for element in model.elements if element.h]
    if cooled:
        films = dict.fromkeys(
            r",\ ".join(_labels(model, variant, element, "h", "T_inf")) for element in cooled
        )
        if len(films) <= 3:
            for row, film in enumerate(films):
                drawing.label((page.max() / 2, top + 6 + 4.5 * row), film, UP, "result")
    for number, position in enumerate(page, 1):
        symbols.node(drawing, position * RIGHT, number, np.array([position, top]), UP)
    for boundary in model.boundaries:
        _boundary(drawing, boundary, variant, page, top)
    bounded = {page[boundary.node - 1] for boundary in model.boundaries}
    for position, outward in ((page.min(), -RIGHT), (page.max(), RIGHT)):
        if model.is_solved and position not in bounded:
            face = np.array([position, (top + bottom) / 2])
            symbols.ground(drawing, face, outward, (top - bottom) / 2)
            drawing.label(face + 2 * outward, r"\text{insulated}", outward)
    mark_point(drawing, model.at, variant, page, (top + (13 if cooled else 6)) * UP)
    dimensions(drawing, model, variant, page, (drawing.bounds()[1] - 2) * UP)
    areas = [element.A for element in model.elements if element.A and not element.A.math]
    _section(drawing, sizes_in(variant, areas))
    return drawing


def _elements(
    drawing: Drawing, model: Heat, variant: Variant, page: Array, lanes: Array, half: float
) -> None:
    properties = [_labels(model, variant, element, "k", "generation") for element in model.elements]
    is_uniform = all(texts == properties[0] for texts in properties)
    rows = 0
    for index, (element, lane) in enumerate(zip(model.elements, lanes, strict=True)):
        left = page[element.nodes[0] - 1]
        right = page[element.nodes[1] - 1]
        corners = [(left, lane - half), (right, lane - half), (right, lane + half), (left, lane + half)]
        drawing.line(corners, fill="shade" if index % 2 and not is_uniform else "body")
        middle = np.array([(left + right) / 2, lane])
        symbols.badge(drawing, middle, index + 1)
        if element.h:
            above = (lane + half + 1) * UP
            inset = min(6, (right - left) / 3)
            arrow_row(
                drawing, above + (left + inset) * RIGHT, above + (right - inset) * RIGHT, 4.5 * UP, "result"
            )
        texts = [] if is_uniform or len(model.elements) > MOST_LABELLED else properties[index]
        if all(symbols.fits(text, right - left - 2) for text in texts):
            for row, text in enumerate(texts):
                drawing.label(middle - (4 + 4 * row) * UP, text, -UP)
        else:
            # Stepped to the right and down, so that no line crosses an earlier label.
            rows += 1
            foot = np.array([middle[0], lanes.min() - half - 4.5 * (rows - 0.4)])
            drawing.line([middle - 3 * UP, foot], "grey", 0.12)
            drawing.label(foot, r",\ ".join(texts), -RIGHT)
    if is_uniform:
        drawing.label((page.max() / 2, lanes.min() - half), r",\quad ".join(properties[0]), -UP)


def _section(drawing: Drawing, sizes: list[Size]) -> None:
    """Draw a round section, or list the sizes of any other."""
    if len(sizes) != 1 or sizes[0].symbol[:1] not in ("r", "R", "d", "D"):
        add_caption(drawing, sizes)
        return
    centre = np.array([drawing.bounds()[0] + 8, -15.0])
    drawing.line(
        np.vstack([symbols.arc(centre, 4, 0, np.pi), symbols.arc(centre, 4, np.pi, 2 * np.pi)]), fill="body"
    )
    symbols.arrow(
        drawing, centre - (0 if sizes[0].symbol[0] in "rR" else 4) * RIGHT, centre + 4 * RIGHT, "ink", 0.55
    )
    drawing.label(centre - 4 * UP, sizes[0].label, -UP)


def _labels(model: Heat, variant: Variant, element: Conductor, *keys: str) -> list[str]:
    given = {key: getattr(element, key) for key in keys}
    return [labelled_along(variant, model, key, value) for key, value in given.items() if value]


def _boundary(drawing: Drawing, boundary: Boundary, variant: Variant, page: Array, top: float) -> None:
    position = page[boundary.node - 1]
    outward = {page.max(): RIGHT, page.min(): -RIGHT}.get(position, UP)
    has_inflow = bool(boundary.flux or boundary.heat)
    at = position * RIGHT + (top + 4 if outward[1] else 0) * UP
    texts = [labelled(variant, value) for value in (boundary.h, boundary.T_inf) if value]
    if boundary.temperature:
        texts = [labelled(variant, boundary.temperature)]
    for inflow in (boundary.flux, boundary.heat):
        if inflow:
            texts.append(labelled(variant, inflow))
            ends = [at + 8 * outward, at + outward][:: 1 if variant.of(inflow) >= 0 else -1]
            symbols.arrow(drawing, *ends)
    if boundary.h:
        offsets = (-3, 3) if has_inflow else (-3, 0, 3)
        for offset in offsets:
            symbols.arrow(drawing, at + outward + offset * UP, at + 6 * outward + offset * UP, "result", 0.7)
    arrow_length = 8 if has_inflow else 6
    gap = 1 if boundary.temperature else arrow_length
    for line, text in enumerate(texts):
        spot = at + gap * outward + 4.5 * ((len(texts) - 1) / 2 - line) * UP
        drawing.label(spot, text, outward, "result" if boundary.h else "load")
