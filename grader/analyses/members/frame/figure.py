"""The figure of a plane frame."""

import numpy as np

from grader.analyses.members.frame.model import Frame
from grader.graph.values import Variant
from grader.graph.working import labelled
from grader.methods.figures.bending import add_inner_features, add_spread
from grader.methods.figures.line import arrow_row
from grader.methods.figures.plane import Nodes, add_axes, add_dimensions, room_for, to_page
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP


def draw(model: Frame, variant: Variant) -> Drawing:
    drawing = Drawing("The frame, its supports and its loads. Element numbers are circled.")
    points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes, heaviest = (
        Nodes(drawing, points, [each.nodes for each in model.elements]),
        np.abs(variant["across"]).max() or 1,
    )
    for index, element in enumerate(model.elements):
        start, end = points[np.array(element.nodes) - 1]
        drawing.line([start, end], width=0.8)
        symbols.badge(
            drawing, (start + end) / 2 - 4 * symbols.across(symbols.unit_vector(end - start)), index + 1
        )
        add_spread(drawing, element, variant, variant["across"][index] * 7 / heaviest, start, end)
        add_inner_features(drawing, element, variant, index, start, end)
        for load, axis in ((element.wx, RIGHT), (element.wy, UP)):
            if load and (push := 6 * np.sign(variant.of(load)) * axis).any():
                arrow_row(drawing, start - 1.1 * push, end - 1.1 * push, push)
                drawing.label((start + end) / 2 - 1.1 * push, labelled(variant, load), -push, "load")
    for support in (each for each in model.supports if each.holds_rotation):
        symbols.ground(
            drawing, points[support.node - 1], nodes.take(support.node, [-UP, -RIGHT, RIGHT, UP]), 5
        )
    nodes.supports_and_loads(
        model.model_copy(update={"supports": [each for each in model.supports if not each.holds_rotation]}),
        variant,
    )
    for each in model.loads:
        if each.moment and (moment := variant.of(each.moment)):
            symbols.moment_arrow(drawing, points[each.node - 1], moment > 0)
            drawing.label(points[each.node - 1] + 6 * UP, labelled(variant, each.moment), UP, "load")
    nodes.number()
    if len(model.nodes) <= 8:
        add_dimensions(drawing, model, variant, points)
    add_axes(drawing)
    return drawing
