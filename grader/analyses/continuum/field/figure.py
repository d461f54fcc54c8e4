"""The figure of a field's mesh and its boundary conditions."""

import numpy as np

from grader.analyses.continuum.field.model import Conduction, Field
from grader.graph.values import Variant
from grader.graph.working import as_given, labelled
from grader.methods.figures.plane import Nodes, add_axes, add_cells, outside, room_for, to_page
from grader.methods.figures.sizes import add_caption, sizes_in
from grader.methods.model import Side
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.markup import symbol_for
from grader.notation.symbols import UP


def draw(model: Field, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh and its boundary conditions. Element numbers are circled.")
    points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes, notes = add_cells(drawing, points, model.elements), list[str]()
    known = {node: as_given(variant, each) if each else "0" for node, each in model.known}
    _add_edges(drawing, model, variant, nodes)
    for element in model.elements:
        for pair in zip(element.nodes, [*element.nodes[1:], element.nodes[0]], strict=True):
            if set(pair) <= known.keys() and len(Side(nodes=list(pair)).owners(model.elements)) == 1:
                drawing.line(points[np.array(pair) - 1], "load", 0.7)
    nodes.number()
    for node in known:
        drawing.circle(points[node - 1], 1.0, "load")
    for value in dict.fromkeys(known.values()):
        some = [str(node) for node, each in known.items() if each == value]
        for first in range(0, len(some), 12):
            listed = ", ".join(some[first : first + 12])
            notes.append(
                rf"{symbol_for(model.unknown)} = {value}\ \text{{at node{'s' if some[1:] else ''} {listed}}}"
            )
    if isinstance(model, Conduction):
        notes += [
            rf"{as_given(variant, each.heat)}\ \text{{enters at node {each.node}}}"
            for each in model.boundaries
            if each.heat
        ]
        notes.append(r"\text{a plain edge is insulated}")
    add_axes(drawing)
    for note in notes:
        drawing.label((points[:, 0].max() / 2, drawing.bounds()[1] + 0.6), note, -UP)
    add_caption(drawing, sizes_in(variant, [getattr(element, "t", None) for element in model.elements]))
    return drawing


def _add_edges(drawing: Drawing, model: Field, variant: Variant, nodes: Nodes) -> None:
    said: set[str] = set()
    for edge in model.edges:
        start, end, outward = outside(nodes, edge, model.elements)
        film, fluid, flux = (getattr(edge, key, None) for key in ("h", "T_inf", "flux"))
        is_inward = flux and not film and variant.of(flux) > 0
        for foot in np.linspace(start, end, 5)[1:-1] + outward:
            tail, tip = (foot + 5 * outward, foot) if is_inward else (foot, foot + 5 * outward)
            symbols.arrow(drawing, tail, tip, "result" if film else "load", 0.7)
        texts = [labelled(variant, each) for each in (film, fluid, flux) if each]
        if (key := str((texts, outward.round(3) + 0.0))) not in said:
            said.add(key)
            for row, text in enumerate(texts):
                drawing.label(
                    (start + end) / 2
                    + 7 * outward
                    + 4.5 * (len(texts) - 1 - row) * UP * np.copysign(1, outward[1] + 0.1),
                    text,
                    outward,
                    "result" if film else "load",
                )
