"""The figure of a field's mesh and its boundary conditions."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.analyses.continuum import edges, inside
from grader.analyses.continuum.field import section
from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.analyses.continuum.sizes import add_overall_sizes
from grader.expressions.compiling import Expression
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import as_given, labelled
from grader.methods.figures.plane import Nodes, add_axes, add_cells, outside, room_for, to_page
from grader.methods.figures.sizes import add_caption, sizes_in
from grader.methods.model import Side
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.markup import symbol_for
from grader.notation.symbols import UP

_NODES_IN_A_NOTE = 12
_ROOM_FOR_A_SECTION = (110, 58)  # millimetres
_MOST_IN_A_SECTION = 8  # nodes, beyond which the mesh needs all the room for itself
_MOST_COPIES = 4


def draw(model: Field, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh and its boundary conditions. Element numbers are circled.")
    if isinstance(model, Torsion) and (copies := _copies_to_draw(model, variant)):
        points = _add_section(drawing, model, copies)
    else:
        points = to_page(variant["x"], *room_for(len(model.nodes)))(variant["x"])
    nodes = add_cells(drawing, points, model.elements)
    _add_edges(nodes, model, variant)
    known = {node: as_given(variant, value) if value else "0" for node, value in model.known}
    nodes.number()
    if model.point:
        inside.draw(drawing, variant, model.point.nodes(model.elements), points)
    named = _add_conditions(nodes, model, known)
    for node in known:
        drawing.circle(points[node - 1], 1.0, "load")
    add_overall_sizes(drawing, model, variant, points)
    add_axes(drawing)
    for note in _notes(model, variant, {node: known[node] for node in known if node not in named}):
        _, bottom, _, _ = drawing.bounds()
        drawing.label((points[:, 0].mean(), bottom + 0.6), note, -UP)
    add_caption(drawing, sizes_in(variant, [element.data.t for element in model.elements]))
    return drawing


def _copies_to_draw(model: Torsion, variant: Variant) -> list[Array]:
    is_clear = 1 < model.copies <= _MOST_COPIES and len(model.nodes) <= _MOST_IN_A_SECTION
    return section.mirror_images(model, variant["x"]) if is_clear else []


def _add_section(drawing: Drawing, model: Torsion, copies: list[Array]) -> Array:
    """Draw the rest of the section with its lines of symmetry, and return the places of the mesh's nodes."""
    place = to_page(np.concatenate(copies), *_ROOM_FOR_A_SECTION)
    own, *others = map(place, copies)
    for points in others:
        for side in section.boundary_sides(model):
            drawing.line(points[np.array(side) - 1], width=0.35)
    mirrors = [points[np.array(side) - 1] for points in others for side in section.symmetry_sides(model)]
    for ends in np.unique(np.round(mirrors, 6), axis=0):
        drawing.line(ends, "grey", 0.2, dashed=True)
    drawing.caption = "The shaded part is meshed. The dashed lines are lines of symmetry."
    return own


def _add_conditions(nodes: Nodes, model: Field, known: dict[int, str]) -> set[int]:
    """Mark the sides that are held or insulated, and return the nodes whose values are written there."""
    loaded = [set(edge.nodes) for edge in model.edges]
    named: set[int] = set()
    # Sides that face the same way and have the same condition share one label.
    places: dict[tuple[str, float, float], list[Array]] = {}
    for side in model.outer_sides():
        is_held = set(side) <= known.keys()
        if is_held:
            nodes.drawing.line(nodes.points[np.array(side) - 1], "load", 0.7)
        if set(side) in loaded:
            continue
        if is_held and known[side[0]] == known[side[1]]:
            text = f"{symbol_for(model.unknown)} = {known[side[0]]}"
            named |= set(side)
        elif not is_held and isinstance(model, Conduction):
            text = r"\text{insulated}"
        elif not is_held and not isinstance(model, Torsion):
            text = r"\text{no flux}"
        else:
            continue
        start, end, outward = outside(nodes, Side.model_construct(nodes=list(side)), model.elements)
        if not is_held:
            symbols.ground(nodes.drawing, (start + end) / 2, outward, float(np.hypot(*(end - start))) / 2)
        right, up = outward.round(3).tolist()
        places.setdefault((text, right, up), []).append((start + end) / 2 + (1 if is_held else 2) * outward)
    for (text, right, up), middles in places.items():
        nodes.drawing.label(middles[len(middles) // 2], text, (right, up))
    return named


def _notes(model: Field, variant: Variant, known: dict[int, str]) -> Iterator[str]:
    """Yield the lines beneath the figure. `known` has the printed value of each node that has one."""
    symbol = symbol_for(model.unknown)
    for value in dict.fromkeys(known.values()):
        numbers = [str(node) for node in known if known[node] == value]
        noun = "nodes" if len(numbers) > 1 else "node"
        for first in range(0, len(numbers), _NODES_IN_A_NOTE):
            listed = ", ".join(numbers[first : first + _NODES_IN_A_NOTE])
            yield rf"{symbol} = {value}\ \text{{at {noun} {listed}}}"
    yield from _conductivities(model, variant)
    if isinstance(model, Conduction):
        for boundary in model.boundaries:
            if boundary.heat:
                yield rf"{as_given(variant, boundary.heat)}\ \text{{enters at node {boundary.node}}}"


def _named(variant: Variant, letter: str, value: Expression) -> str:
    """Write a value with its sign, under the author's symbol or else under the usual letter."""
    return f"{value.math or letter} = {as_given(variant, value)}"


def _signed_inflow(variant: Variant, flux: edges.Ends, nodes: Sequence[int]) -> str:
    """Write the flux of an edge whose arrows show convection, and so cannot show its sign."""
    if not edges.varies(flux):
        return rf"q_{{\mathrm{{in}}}} = {as_given(variant, flux[0])}"
    first, second = (
        rf"{as_given(variant, value)}\ \text{{at node {node}}}"
        for value, node in zip(flux, nodes, strict=True)
    )
    return rf"q_{{\mathrm{{in}}}} = {first},\ {second}"


def _conductivities(model: Field, variant: Variant) -> Iterator[str]:
    """Say which elements have which conductivity, if they differ."""
    owners: dict[str, list[str]] = {}
    for number, element in enumerate(model.elements, 1):
        if element.data.k:
            owners.setdefault(_named(variant, "k", element.data.k), []).append(str(number))
    if len(owners) < 2:
        return
    for value, numbers in owners.items():
        noun = "elements" if len(numbers) > 1 else "element"
        for first in range(0, len(numbers), _NODES_IN_A_NOTE):
            listed = ", ".join(numbers[first : first + _NODES_IN_A_NOTE])
            yield rf"{value}\ \text{{in {noun} {listed}}}"


def _add_edges(nodes: Nodes, model: Field, variant: Variant) -> None:
    # Edges that face the same way and have the same values share one label.
    already_labelled = set()
    for edge in model.edges:
        data = edge.data
        start, end, outward = outside(nodes, edge, model.elements)
        colour = "result" if data.h else "load"
        # Convection is drawn as leaving the body.
        inflows = -np.ones(3) if data.h or not data.flux else edges.sizes_along(variant, data.flux, 3)
        for foot, inflow in zip(np.linspace(start, end, 5)[1:-1] + outward, inflows, strict=True):
            far = foot + max(5 * abs(inflow), 2) * outward
            if inflow:
                tail, head = (far, foot) if inflow > 0 else (foot, far)
                symbols.arrow(nodes.drawing, tail, head, colour, 0.7)
        texts = [_named(variant, "h", data.h)] if data.h else []
        if data.T_inf:
            is_heat = isinstance(model, Conduction)
            texts.append(
                labelled(variant, data.T_inf) if is_heat else rf"u_\infty = {as_given(variant, data.T_inf)}"
            )
        if data.flux and data.h:
            texts.append(_signed_inflow(variant, data.flux, edge.nodes))
        elif data.flux:
            texts.append(edges.label(variant, data.flux))
        kind = (*texts, *outward.round(3))
        if kind in already_labelled:
            continue
        already_labelled.add(kind)
        # The lines stack away from the mesh: downward only beneath it.
        next_line = 4.5 * UP * np.copysign(1, outward[1] + 0.1)
        for row, text in enumerate(texts):
            at = (start + end) / 2 + 7 * outward + (len(texts) - 1 - row) * next_line
            nodes.drawing.label(at, text, outward, colour)
