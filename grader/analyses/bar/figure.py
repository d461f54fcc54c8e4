"""The figure of bars and springs in line."""

import numpy as np

from grader.analyses.bar.model import Bar
from grader.methods.figures.line import arrow_row, dimensions, lanes_of
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP
from grader.steps.graph import Variant
from grader.steps.working import as_given, figure_unit, labelled


def draw(model: Bar, variant: Variant) -> Drawing:
    drawing = Drawing("The bar, its supports and its loads. Element numbers are circled.")
    hangs = model.gravity is not None
    along = -UP if hangs else RIGHT
    side = symbols.across(along)
    x = variant["x"]
    page = symbols.stations(x, 52 if hangs else min(125, 50 * (len(x) - 1)), 14 if hangs else 30)
    heights = 2.0 + 4.5 * variant["end_areas"] / (variant["end_areas"].max() or 1)
    if any(element.tapers for element in model.elements):
        heights = (11 if hangs else 7) * variant["end_areas"] / variant["end_areas"].max()
    lanes = lanes_of(model.elements, x) * (40 if hangs else 21)
    reach: list[list[float]] = [[] for _ in x]
    for number, (element, lane, height) in enumerate(zip(model.elements, lanes, heights, strict=True), 1):
        start, end = (page[element.nodes[index] - 1] * along + lane * side for index in (0, -1))
        middle, room = (start + end) / 2, 99 if hangs else np.hypot(*(end - start)) - 5
        if element.k:
            symbols.spring(drawing, start, end)
            height = np.array([2.0, 2.0])
            symbols.badge(drawing, middle - 5 * side, number)
            text = labelled(variant, element.k)
        else:
            corners = [start + height[0] * side, end + height[1] * side]
            drawing.line([*corners, end - height[1] * side, start - height[0] * side], fill="body")
            symbols.badge(drawing, middle if len(element.nodes) == 2 else (middle + end) / 2, number)
            text = "" if element.tapers or not element.A else labelled(variant, element.A[0])
            if element.L:
                drawing.label(middle - height.max() * side, labelled(variant, element.L), -side)
        spot = middle if len(element.nodes) == 2 else (start + middle) / 2
        if text and symbols.fits(text, room):
            drawing.label(spot + height.max() * side, text, side)
        if element.q and variant.of(element.q):
            below = -(height.max() + 2) * side
            push = 4.5 * np.sign(variant.of(element.q)) * along
            arrow_row(drawing, start + below + 5 * along, end + below - 5 * along, push)
            drawing.label(middle + below, labelled(variant, element.q), -side, "load")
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
            moved = as_given(variant, support.displacement)
            at = centres[index] + (halves[index] + 4) * side
            drawing.label(at, f"u_{{{support.node}}} = {moved}", side, "load")
    for mass in model.masses:
        symbols.point_mass(drawing, centres[mass.node - 1])
        drawing.label(centres[mass.node - 1] - 4 * side, labelled(variant, mass.mass), -side)
    for number, (centre, half) in enumerate(zip(centres, halves, strict=True), 1):
        if np.ptp(reach[number - 1]) > 2 * heights.max() + 5:
            drawing.line([centre - (half - 2) * side, centre + (half - 2) * side], width=0.6)
        symbols.node(drawing, centre, number, centre + half * side, side)
    for load in (load for load in model.loads if variant.of(load.force)):
        index, push = load.node - 1, (7 if hangs else 10) * np.sign(variant.of(load.force)) * along
        symbols.arrow(drawing, centres[index], centres[index] + push)
        at = centres[index] + push / 2 - halves[index] * side
        drawing.label(at, labelled(variant, load.force), -side, "load")
    if model.is_to_scale:
        gap = (26 if hangs else 9) if model.loads or model.masses else 5
        unit = figure_unit(variant, model.length_unit)
        dimensions(drawing, x, page, unit, (floor - gap) * side, along)
    axis_at = (high.max() + 36) * side if hangs else (page.max() + 14) * along + (high.max() + 3) * side
    symbols.axes(drawing, axis_at, [(along, r"x,\ u,\ g" if hangs else r"x,\ u")])
    return drawing
