"""The figure of a plane frame."""

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.figures.bending import add_inner_features, add_spread
from grader.methods.figures.line import arrow_row
from grader.methods.figures.plane import Nodes, add_axes, add_dimensions, room_for, to_page
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP

_MOST_DIMENSIONED = 8


def draw(model: Frame, variant: Variant) -> Drawing:
    drawing = Drawing("The frame, its supports and its loads. Element numbers are circled.")
    points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes = Nodes(drawing, points, [element.nodes for element in model.elements])
    for index in range(len(model.elements)):
        _add_member(drawing, model, variant, index, points)
    _add_supports_and_loads(nodes, model, variant)
    nodes.number()
    if len(model.nodes) <= _MOST_DIMENSIONED:
        add_dimensions(drawing, model, variant, points)
    add_axes(drawing)
    return drawing


def _add_member(drawing: Drawing, model: Frame, variant: Variant, index: int, points: Array) -> None:
    element = model.elements[index]
    start, end = points[np.array(element.nodes) - 1]
    middle = (start + end) / 2
    drawing.line([start, end], width=0.8)
    symbols.badge(drawing, middle - 4 * symbols.across(symbols.unit_vector(end - start)), index + 1)
    heaviest = np.abs(variant["across"]).max() or 1
    add_spread(drawing, element, variant, variant["across"][index] * 7 / heaviest, start, end)
    add_inner_features(drawing, element, variant, index, start, end)
    for load, axis in ((element.wx, RIGHT), (element.wy, UP)):
        if load and variant.of(load):
            push = 6 * np.sign(variant.of(load)) * axis
            arrow_row(drawing, start - 1.1 * push, end - 1.1 * push, push)
            drawing.label(middle - 1.1 * push, labelled(variant, load), -push, "load")


def _add_supports_and_loads(nodes: Nodes, model: Frame, variant: Variant) -> None:
    drawing = nodes.drawing
    for support in model.supports:
        if support.holds_rotation:
            outward = nodes.take(support.node, [-UP, -RIGHT, RIGHT, UP])
            symbols.ground(drawing, nodes.points[support.node - 1], outward, 5)
    # Pins, rollers and forces are drawn as they are on a truss.
    pins = [support for support in model.supports if not support.holds_rotation]
    nodes.supports_and_loads(model.model_copy(update={"supports": pins}), variant)
    for load in model.loads:
        if load.moment and variant.of(load.moment):
            at = nodes.points[load.node - 1]
            symbols.moment_arrow(drawing, at, variant.of(load.moment) > 0)
            drawing.label(at + 6 * UP, labelled(variant, load.moment), UP, "load")
