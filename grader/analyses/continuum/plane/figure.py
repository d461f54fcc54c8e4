"""The figure of a mesh in a plane."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from grader.analyses.continuum import edges, inside
from grader.analyses.continuum.plane.model import Edge, Solid
from grader.analyses.continuum.sizes import add_overall_sizes
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.figures.plane import (
    Nodes,
    add_axes,
    add_axes_to_element,
    add_cells,
    outside,
    room_for,
    to_page,
)
from grader.methods.figures.sizes import add_caption, mesh_tables, sizes_in
from grader.methods.model import Side
from grader.notation import symbols
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP
from grader.units.spellings import parse_unit

# In millimetres. A few labelled corners need little room, so the question may start low on a page.
_ROOM_FOR_AN_ELEMENT = (95, 30)


def draw(model: Solid, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh and its nodes. Element numbers are circled.")
    xy = variant["x"]
    # The figure of a ring has room for its axis too.
    extent = np.vstack([xy, [0, xy[0, 1]]]) if model.is_ring else xy
    is_bare_element = len(model.elements) == 1 and not (model.supports or model.loads or model.edges)
    room = _ROOM_FOR_AN_ELEMENT if is_bare_element else room_for(len(xy))
    points = to_page(extent, *room)(xy)
    nodes = add_cells(drawing, points, model.elements)
    if model.is_ring:
        # A label that ran inwards from a node would meet the axis.
        for taken in nodes.taken:
            taken.append(-RIGHT)
    for edge in model.edges:
        _add_edge_loads(nodes, model, edge, variant)
    on_walls = _add_fixed_edges(nodes, model)
    pins = [support for support in model.supports if support.node not in on_walls]
    nodes.supports_and_loads(model.model_copy(update={"supports": pins}), variant)
    if model.point:
        inside.draw(drawing, variant, model.point.nodes(model.elements), points)
    # A lone element shows its coordinates here, and a mesh has them in a table.
    if len(model.elements) == 1:
        unit = figure_unit(variant, model.length_unit)
        nodes.number(xy / parse_unit(unit).factor)
    else:
        unit = ""
        nodes.number()
        add_overall_sizes(drawing, model, variant, points)
    add_caption(drawing, sizes_in(variant, [element.t for element in model.elements]))
    origin = None
    if model.is_ring:
        origin = np.array([0, points[:, 1].min() - 17])
        top = np.array([0, points[:, 1].max() + 6])
        drawing.line([origin + 14 * UP, top], "grey", dashed=True)
        drawing.label(top, r"\text{axis,}\ r = 0", UP, "grey")
    if is_bare_element and not model.is_ring:
        add_axes_to_element(drawing, model.axes, unit, xy, points)
    else:
        add_axes(drawing, model.axes, unit, origin)
    return drawing


def _add_fixed_edges(nodes: Nodes, model: Solid) -> set[int]:
    """Hatch each outer side whose two ends cannot move, and return the nodes of those sides."""
    moved = {support.node for support in model.supports if support.u or support.v or support.angle}
    fixed = {support.node for support in model.supports if support.holds(0) and support.holds(1)} - moved
    loaded = [set(edge.nodes) for edge in model.edges]
    on_walls: set[int] = set()
    for element in model.elements:
        for ends in pairwise([*element.nodes, element.nodes[0]]):
            side = Side.model_construct(nodes=list(ends))
            if set(ends) <= fixed and set(ends) not in loaded and len(side.owners(model.elements)) == 1:
                start, end, outward = outside(nodes, side, model.elements)
                symbols.ground(nodes.drawing, (start + end) / 2, outward, float(np.hypot(*(end - start))) / 2)
                on_walls |= set(ends)
    return on_walls


def _add_edge_loads(nodes: Nodes, model: Solid, edge: Edge, variant: Variant) -> None:
    """Draw a row of arrows for each load on an edge, one outside another."""
    start, end, outward = outside(nodes, edge, model.elements)
    candidates = ((edge.pressure, -outward), (edge.tx, RIGHT), (edge.ty, UP))
    loads = [(load, direction) for load, direction in candidates if load]
    for layer, (load, direction) in enumerate(loads):
        feet = np.linspace(start, end, 7)[1:-1] + (1 + 6 * layer) * outward
        for foot, size in zip(feet, edges.sizes_along(variant, load, len(feet)), strict=True):
            push = np.sign(size) * max(5 * abs(size), 1.6) * direction
            if size:
                tail = foot - push if push @ outward < 0 else foot
                symbols.arrow(nodes.drawing, tail, tail + push, size=0.7)
        at = (start + end) / 2 + 6 * len(loads) * outward - 4.5 * layer * UP
        nodes.drawing.label(at, edges.label(variant, load), outward, "load")


def tables(model: Solid, variant: Variant) -> Iterable[Block]:
    return mesh_tables(model, variant) if len(model.elements) > 1 else ()
