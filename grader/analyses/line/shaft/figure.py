"""The figure of a shaft."""

import numpy as np

from grader.analyses.line.shaft.model import Shaft
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.figures.line import MOST_LABELLED, dimensions, new_drawing
from grader.methods.members.point import mark_point
from grader.methods.mesh.integrating import labelled_along
from grader.methods.mesh.kernel import Kernel
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def _sections(kernel: Kernel, variant: Variant, index: int) -> Array:
    """Return the torsion constant or GJ that the key takes, at evenly spaced places along an element."""
    name = "GJ" if kernel.mesh.graph.products else "polar"
    if kernel.integrates(index, [name]):
        return kernel.along(variant.alone, index, [name], np.linspace(0.001, 0.999, 13))[0]
    return np.full(2, variant[name][index])


def draw(model: Shaft, kernel: Kernel, variant: Variant) -> Drawing:
    drawing = new_drawing(model, "The shaft, its clamps and its torques.")
    page = symbols.stations(variant["x"], min(125, 50 * len(model.elements)), 22)
    sections = [_sections(kernel, variant, index) for index in range(len(model.elements))]
    stiffest = max(polar.max() for polar in sections)
    for number, (element, polar) in enumerate(zip(model.elements, sections, strict=True), 1):
        left, right = (page[node - 1] for node in element.nodes)
        halves = 2.5 + 3.5 * (polar / stiffest) ** 0.25
        top = np.column_stack([np.linspace(left, right, len(halves)), halves])
        drawing.line(np.vstack([top * [1, -1], top[::-1]]), fill="body")
        symbols.badge(drawing, (left + right) / 2 * RIGHT, number)
        if len(model.elements) <= MOST_LABELLED:
            given = {"d": element.d, "bore": element.bore, "J": element.J, "GJ": element.GJ, "m": element.m}
            texts = [labelled_along(variant, model, key, value) for key, value in given.items() if value]
            for row, text in enumerate(texts):
                drawing.label(((left + right) / 2, halves.max() + 4 * row), text, UP)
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
    mark_point(drawing, model.at, variant, page, 15 * UP)
    dimensions(drawing, model, variant, page, -15 * UP)
    symbols.axes(drawing, (page.max() + 16) * RIGHT + 12 * UP, [(RIGHT, "x")])
    return drawing
