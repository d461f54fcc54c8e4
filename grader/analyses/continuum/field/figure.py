"""The figure of a field's mesh and its boundary conditions."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.field.model import Conduction, Field
from grader.graph.values import Variant
from grader.graph.working import as_given, labelled
from grader.methods.figures.plane import Nodes, add_axes, add_cells, outside, room_for, to_page
from grader.methods.figures.sizes import add_caption, sizes_in
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.markup import symbol_for
from grader.notation.symbols import UP

_NODES_IN_A_NOTE = 12


def draw(model: Field, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh and its boundary conditions. Element numbers are circled.")
    points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes = add_cells(drawing, points, model.elements)
    _add_edges(nodes, model, variant)
    known = {node: as_given(variant, value) if value else "0" for node, value in model.known}
    for side in model.outer_sides():
        if set(side) <= known.keys():
            drawing.line(points[np.array(side) - 1], "load", 0.7)
    nodes.number()
    for node in known:
        drawing.circle(points[node - 1], 1.0, "load")
    add_axes(drawing)
    for note in _notes(model, variant, known):
        _, bottom, _, _ = drawing.bounds()
        drawing.label((points[:, 0].max() / 2, bottom + 0.6), note, -UP)
    add_caption(drawing, sizes_in(variant, [element.data.t for element in model.elements]))
    return drawing


def _notes(model: Field, variant: Variant, known: dict[int, str]) -> Iterator[str]:
    """Yield the lines beneath the figure. `known` has the printed value of each node that has one."""
    symbol = symbol_for(model.unknown)
    for value in dict.fromkeys(known.values()):
        numbers = [str(node) for node in known if known[node] == value]
        noun = "nodes" if len(numbers) > 1 else "node"
        for first in range(0, len(numbers), _NODES_IN_A_NOTE):
            listed = ", ".join(numbers[first : first + _NODES_IN_A_NOTE])
            yield rf"{symbol} = {value}\ \text{{at {noun} {listed}}}"
    if isinstance(model, Conduction):
        for boundary in model.boundaries:
            if boundary.heat:
                yield rf"{as_given(variant, boundary.heat)}\ \text{{enters at node {boundary.node}}}"
        yield r"\text{a plain edge is insulated}"


def _add_edges(nodes: Nodes, model: Field, variant: Variant) -> None:
    # Edges that face the same way and have the same values share one label.
    already_labelled = set()
    for edge in model.edges:
        data = edge.data
        start, end, outward = outside(nodes, edge, model.elements)
        colour = "result" if data.h else "load"
        is_inward = not data.h and variant.of(data.flux) > 0
        for foot in np.linspace(start, end, 5)[1:-1] + outward:
            if is_inward:
                symbols.arrow(nodes.drawing, foot + 5 * outward, foot, colour, 0.7)
            else:
                symbols.arrow(nodes.drawing, foot, foot + 5 * outward, colour, 0.7)
        texts = [labelled(variant, value) for value in (data.h, data.T_inf, data.flux) if value]
        kind = (*texts, *outward.round(3))
        if kind in already_labelled:
            continue
        already_labelled.add(kind)
        # The lines stack away from the mesh: downward only beneath it.
        next_line = 4.5 * UP * np.copysign(1, outward[1] + 0.1)
        for row, text in enumerate(texts):
            at = (start + end) / 2 + 7 * outward + (len(texts) - 1 - row) * next_line
            nodes.drawing.label(at, text, outward, colour)
