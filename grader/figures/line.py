"""Figures of bars, walls and fins."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from grader.fem.system import Array
from grader.figures import symbols
from grader.figures.symbols import RIGHT, UP
from grader.models.axial import Bar
from grader.models.fields import Element
from grader.models.heat import Boundary, Heat
from grader.notation.drawing import Drawing
from grader.steps.expressions import Expression
from grader.steps.graph import Variant
from grader.steps.working import labelled, quantity


def _lanes(elements: Sequence[Element], x: Array) -> Array:
    """How far each element is moved sideways, in lanes, so that parallel ones do not overlap."""
    spans = np.sort([[x[element.nodes[0] - 1], x[element.nodes[-1] - 1]] for element in elements], axis=1)
    overlap = (spans[:, None, 0] < spans[None, :, 1]) & (spans[None, :, 0] < spans[:, None, 1])
    lanes = np.zeros(len(elements))
    for index in range(len(elements)):
        lanes[index] = min(set(range(index + 1)) - set(lanes[:index][overlap[index, :index]]))
    return np.array(
        [lanes[near].max(initial=0) / 2 - lane for near, lane in zip(overlap, lanes, strict=True)]
    )


def dimensions(
    drawing: Drawing, x: Array, page: Array, unit: str, origin: Array, along: Array = RIGHT
) -> None:
    order = np.unique(x, return_index=True)[1]
    for first, second in pairwise(order):
        start, end = origin + page[first] * along, origin + page[second] * along
        symbols.dimension(drawing, start, end, quantity(x[second] - x[first], unit), -symbols.across(along))


def _arrow_row(drawing: Drawing, start: Array, end: Array, push: Array, colour: str = "load") -> None:
    for point in np.linspace(start, end, max(2, int(np.hypot(*(end - start)) / 8))):
        symbols.arrow(drawing, point, point + push, colour, 0.7)


def bar_figure(model: Bar, variant: Variant) -> Drawing:
    drawing = Drawing("The bar, its supports and its loads. Element numbers are circled.")
    hangs = model.gravity is not None
    along = -UP if hangs else RIGHT
    side = symbols.across(along)
    x = variant["x"]
    page = symbols.stations(x, 52 if hangs else min(125, 50 * (len(x) - 1)), 14 if hangs else 30)
    heights = 2.0 + 4.5 * variant["end_areas"] / (variant["end_areas"].max() or 1)
    if any(element.tapers for element in model.elements):
        heights = (11 if hangs else 7) * variant["end_areas"] / variant["end_areas"].max()
    lanes = _lanes(model.elements, x) * (40 if hangs else 21)
    reach: list[list[float]] = [[] for _ in x]
    for number, (element, lane, height) in enumerate(zip(model.elements, lanes, heights, strict=True), 1):
        start, end = (page[element.nodes[index] - 1] * along + lane * side for index in (0, -1))
        middle, room = (start + end) / 2, 99 if hangs else np.hypot(*(end - start)) - 5
        if element.k:
            symbols.spring(drawing, start, end)
            height = np.array([2.0, 2.0])
            symbols.badge(drawing, middle - 5 * side, number)
            text = labelled(variant, element.k, "N/m")
        else:
            corners = [start + height[0] * side, end + height[1] * side]
            drawing.line([*corners, end - height[1] * side, start - height[0] * side], fill="body")
            symbols.badge(drawing, middle if len(element.nodes) == 2 else (middle + end) / 2, number)
            text = "" if element.tapers or not element.A else labelled(variant, element.A[0], "m^2")
        spot = middle if len(element.nodes) == 2 else (start + middle) / 2
        if text and symbols.fits(text, room):
            drawing.label(spot + height.max() * side, text, side)
        if element.q and variant.of(element.q):
            below = -(height.max() + 2) * side
            push = 4.5 * np.sign(variant.of(element.q)) * along
            _arrow_row(drawing, start + below + 5 * along, end + below - 5 * along, push)
            drawing.label(middle + below, labelled(variant, element.q, "N/m"), -side, "load")
        for node, half in zip(
            element.nodes, np.linspace(height[0], height[1], len(element.nodes)), strict=True
        ):
            reach[node - 1] += [lane - half, lane + half]
    low, high = np.array([min(each) for each in reach]), np.array([max(each) for each in reach])
    centres = np.outer(page, along) + np.outer((low + high) / 2, side)
    halves = np.maximum((high - low) / 2, 3.5)
    floor = low.min() - (6 if any(element.q for element in model.elements) else 0)
    for support in model.supports:
        index = support.node - 1
        halves[index] += 2
        symbols.ground(
            drawing, centres[index], along * (1 if page[index] > page.mean() else -1), halves[index]
        )
        if support.displacement and variant.of(support.displacement):
            moved = quantity(variant.of(support.displacement), support.displacement.unit or "m")
            at = centres[index] + (halves[index] + 4) * side
            drawing.label(at, f"u_{{{support.node}}} = {moved}", side, "load")
    for mass in model.masses:
        symbols.point_mass(drawing, centres[mass.node - 1])
        drawing.label(centres[mass.node - 1] - 4 * side, labelled(variant, mass.mass, "kg"), -side)
    for number, (centre, half) in enumerate(zip(centres, halves, strict=True), 1):
        if np.ptp(reach[number - 1]) > 2 * heights.max() + 5:
            drawing.line([centre - (half - 2) * side, centre + (half - 2) * side], width=0.6)
        symbols.node(drawing, centre, number, centre + half * side, side)
    for load in (load for load in model.loads if variant.of(load.force)):
        index, push = load.node - 1, (7 if hangs else 10) * np.sign(variant.of(load.force)) * along
        symbols.arrow(drawing, centres[index], centres[index] + push)
        at = centres[index] + push / 2 - halves[index] * side
        drawing.label(at, labelled(variant, load.force, "N"), -side, "load")
    if any(element.k is None for element in model.elements):
        gap = (26 if hangs else 9) if model.loads or model.masses else 5
        unit = symbols.length_unit(model.nodes)
        dimensions(drawing, x, page, unit, (floor - gap) * side, along)
    axis_at = (high.max() + 36) * side if hangs else (page.max() + 14) * along + (high.max() + 3) * side
    symbols.axes(drawing, axis_at, [(along, r"x,\ u,\ g" if hangs else r"x,\ u")])
    return drawing


def heat_figure(model: Heat, variant: Variant) -> Drawing:
    drawing = Drawing("The conducting body and its boundary conditions. Element numbers are circled.")
    x = variant["x"]
    page = symbols.stations(x, min(102, 45 * (len(x) - 1)), 34)
    lanes = _lanes(model.elements, x)
    half = 4 if any(element.A for element in model.elements) else 13
    pitch = 2 * half + (12 if half == 4 else 2)
    shared = len({element.k.text for element in model.elements}) == 1
    for number, (element, lane) in enumerate(zip(model.elements, lanes * pitch, strict=True), 1):
        left, right = page[element.nodes[0] - 1], page[element.nodes[1] - 1]
        corners = [(left, lane - half), (right, lane - half), (right, lane + half), (left, lane + half)]
        drawing.line(corners, fill="body" if shared or number % 2 else "shade")
        middle = np.array([(left + right) / 2, lane])
        symbols.badge(drawing, middle, number)
        texts = [labelled(variant, element.k, "W/(m*K)")]
        if element.generation:
            texts.append(labelled(variant, element.generation, "W/m^3"))
        for line, text in enumerate(texts):
            if symbols.fits(text, right - left):
                drawing.label(middle - (4 + 4 * line) * UP, text, -UP)
        if element.h:
            top = (lane + half + 1) * UP
            _arrow_row(drawing, top + (left + 6) * RIGHT, top + (right - 6) * RIGHT, 4.5 * UP, "result")
    top, bottom = lanes.max() * pitch + half, lanes.min() * pitch - half
    if cooled := [element for element in model.elements if element.h]:
        films = dict.fromkeys(r",\ ".join(_film(variant, each.h, each.T_inf)) for each in cooled)
        drawing.label((page.max() / 2, top + 6), r";\quad ".join(films), UP, "result")
    for number, position in enumerate(page, 1):
        symbols.node(drawing, position * RIGHT, number, np.array([position, top]), UP)
    for boundary in model.boundaries:
        _boundary(drawing, boundary, variant, page, top)
    below = bottom - (3 if half > 4 else 12 if any(each.generation for each in model.elements) else 8)
    dimensions(drawing, x, page, symbols.length_unit(model.nodes), below * UP)
    return drawing


def _film(variant: Variant, h: Expression | None, ambient: Expression | None) -> list[str]:
    if h is None or ambient is None:
        return []
    return [labelled(variant, h, "W/(m^2*K)"), labelled(variant, ambient, "K", level=True)]


def _boundary(drawing: Drawing, boundary: Boundary, variant: Variant, page: Array, top: float) -> None:
    position = page[boundary.node - 1]
    outward = -RIGHT if position == page.min() else RIGHT if position == page.max() else UP
    at = position * RIGHT + (top + 4 if outward[1] else 0) * UP
    texts = _film(variant, boundary.h, boundary.T_inf)
    if boundary.temperature:
        texts = [labelled(variant, boundary.temperature, "K", level=True)]
    for inflow, unit in ((boundary.flux, "W/m^2"), (boundary.heat, "W")):
        if inflow:
            texts.append(labelled(variant, inflow, unit))
            ends = [at + 8 * outward, at + outward][:: 1 if variant.of(inflow) >= 0 else -1]
            symbols.arrow(drawing, *ends)
    if boundary.h:
        for offset in (-3, 3) if boundary.flux or boundary.heat else (-3, 0, 3):
            symbols.arrow(drawing, at + outward + offset * UP, at + 6 * outward + offset * UP, "result", 0.7)
    gap = 1 if boundary.temperature else 6 if not (boundary.flux or boundary.heat) else 8
    for line, text in enumerate(texts):
        spot = at + gap * outward + 4.5 * ((len(texts) - 1) / 2 - line) * UP
        drawing.label(spot, text, outward, "result" if boundary.h else "load")
