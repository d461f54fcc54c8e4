"""The figure of a mesh in a plane."""

from collections.abc import Iterable

import numpy as np

from grader.analyses.continuum.plane.model import Solid
from grader.graph.values import Variant
from grader.graph.working import figure_unit, labelled
from grader.methods.figures.plane import add_axes, add_cells, outside, room_for, to_page
from grader.methods.figures.sizes import add_caption, mesh_tables, sizes_in
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP
from grader.units.spellings import parse_unit


def draw(model: Solid, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh and its nodes. Element numbers are circled.")
    xy = variant["x"]
    place = to_page(np.vstack([xy, [0, xy[0, 1]]]) if model.is_ring else xy, *room_for(len(xy)))
    points = place(xy)
    nodes = add_cells(drawing, points, model.elements)
    for edge in model.edges:
        start, end, outward = outside(nodes, edge, model.elements)
        tractions = [
            (each, axis)
            for each, axis in ((edge.pressure, -outward), (edge.tx, RIGHT), (edge.ty, UP))
            if each
        ]
        for layer, (traction, axis) in enumerate(tractions):
            push = 5 * axis * np.sign(variant.of(traction))
            for foot in np.linspace(start, end, 7)[1:-1] + (1 + 6 * layer) * outward if push.any() else ():
                tail = foot - push if push @ outward < 0 else foot
                symbols.arrow(drawing, tail, tail + push, size=0.7)
            at = (start + end) / 2 + 6 * len(tractions) * outward - 4.5 * layer * UP
            drawing.label(at, labelled(variant, traction), outward, "load")
    nodes.supports_and_loads(model, variant)
    unit = figure_unit(variant, model.length_unit) if len(model.elements) == 1 else ""
    nodes.number(xy / parse_unit(unit).factor if len(model.elements) == 1 else None)
    add_caption(drawing, sizes_in(variant, [element.t for element in model.elements]))
    origin = None
    if model.is_ring:
        origin, top = np.array([0, points[:, 1].min() - 17]), np.array([0, points[:, 1].max() + 6])
        drawing.line([origin + 14 * UP, top], "grey", dashed=True)
        drawing.label(top, r"\text{axis,}\ r = 0", UP, "grey")
    add_axes(drawing, model.axes, unit, origin)
    return drawing


def tables(model: Solid, variant: Variant) -> Iterable[Block]:
    return mesh_tables(model, variant) if len(model.elements) > 1 else ()
