"""The figures of the derivations, which have symbols for their sizes."""

from collections.abc import Sequence

import numpy as np

from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import tex
from grader.methods.figures.element import element
from grader.methods.figures.line import arrow_row
from grader.methods.figures.plane import Nodes, add_axes
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import slashed
from grader.notation.symbols import RIGHT, UP

# The size of an element on the page, in millimetres.
_LENGTH = 70
_HALF_DEPTH = 3


def _body(drawing: Drawing, start: float, end: float, half_depth: float, section: str) -> None:
    """Draw a segment of length L, labelled with the symbols of its section."""
    corners = [(start, -half_depth), (end, -half_depth), (end, half_depth), (start, half_depth)]
    drawing.line(corners, fill="body")
    symbols.dimension(drawing, start * RIGHT - 13 * UP, end * RIGHT - 13 * UP, "L", -UP)
    drawing.label((start + (end - start) * 0.27, 0), section)


def _nodes(
    drawing: Drawing,
    places: Sequence[float],
    unknown: str,
    half_depth: float = _HALF_DEPTH,
    has_arrows: bool = True,
) -> None:
    """Draw the nodes of a line, with the unknown of each above it, and the x axis."""
    for number, place in enumerate(places, 1):
        at = place * RIGHT
        above = at + (half_depth + 2) * UP
        symbols.node(drawing, at, number, at - half_depth * UP, -UP)
        if has_arrows:
            symbols.arrow(drawing, above, above + 7 * RIGHT, "result", 0.7)
        drawing.label(above + 2 * RIGHT, f"{unknown}_{number}", UP, "result")
    symbols.axes(drawing, -20 * RIGHT, [(RIGHT, "x")])


def bar(places: Sequence[float], section: str, load: str = "", is_fixed: bool = False) -> Drawing:
    """Draw a bar element whose nodes stand at these shares of its length."""
    drawing = Drawing("The element, its nodes and their displacements.")
    _body(drawing, 0, _LENGTH, _HALF_DEPTH, section)
    _nodes(drawing, [_LENGTH * place for place in places], "u")
    if load:
        arrow_row(drawing, 4 * RIGHT - 9.5 * UP, (_LENGTH - 9) * RIGHT - 9.5 * UP, 4.5 * RIGHT)
        drawing.label(_LENGTH * RIGHT - 9.5 * UP, load, RIGHT, "load")
    if is_fixed:
        symbols.ground(drawing, 0 * RIGHT, -RIGHT, 5)
    return drawing


def stepped_bar() -> Drawing:
    drawing = Drawing("The bar of two segments, with no supports.")
    _body(drawing, 0, 45, 6, "2A")
    _body(drawing, 45, 90, 3, "A")
    _nodes(drawing, [0, 45, 90], "u", half_depth=6)
    return drawing


def fin() -> Drawing:
    drawing = Drawing("The element, which loses heat from its side and from the face at node 2.")
    _body(drawing, 0, _LENGTH, _HALF_DEPTH, r"k,\ A,\ P")
    _nodes(drawing, [0, _LENGTH], "T", has_arrows=False)
    arrow_row(drawing, 14 * RIGHT + 4 * UP, 58 * RIGHT + 4 * UP, 4.5 * UP, "result")
    symbols.arrow(drawing, (_LENGTH + 1) * RIGHT, (_LENGTH + 7) * RIGHT, "result", 0.7)
    drawing.label((36, 9), r"h,\ T_\infty", UP, "result")
    drawing.label((_LENGTH + 7, 0), r"h,\ T_\infty", RIGHT, "result")
    return drawing


def triangle() -> Drawing:
    drawing = Drawing("The triangle, its nodes and their displacements.")
    points = np.array([[0.0, 0], [50, 6], [20, 27]])
    drawing.line(points, width=0.35, fill="body")
    drawing.label(points.mean(axis=0), "A")
    nodes = Nodes(drawing, points, [(1, 2, 3)])
    for number, at in enumerate(points, 1):
        for way, name in ((RIGHT, "u"), (UP, "v")):
            symbols.arrow(drawing, at, at + 8 * way, "result", 0.7)
            drawing.label(at + 8 * way, f"{name}_{number}", way, "result")
            nodes.taken[number - 1].append(way)
        drawing.circle(at, 0.7)
        side = nodes.take(number, [-RIGHT, -UP])
        drawing.label(at + 1.2 * side, rf"\mathbf{{{number}}}\ (x_{number},\ y_{number})", side)
    add_axes(drawing)
    return drawing


def general_element(geometry: ElementGeometry) -> Drawing:
    """Draw an element of any shape, with the coordinates of each node beside it."""
    notes = []
    for node in geometry.nodes:
        coordinates = ", ".join(slashed(tex(coordinate)) for coordinate in node)
        notes.append(coordinates if geometry.shape.is_line else f"({coordinates})")
    drawing = element(geometry.shape, geometry.shape.nodes, notes)
    add_axes(drawing, [tex(variable) for variable in geometry.variables])
    return drawing


def beam() -> Drawing:
    """Draw a beam element with its degrees of freedom and its load, each in its positive sense."""
    drawing = Drawing("The beam element, the deflection and slope of each node, and the load.")
    _body(drawing, 0, _LENGTH, 2.2, r"E,\ I")
    for number, outward in ((1, -RIGHT), (2, RIGHT)):
        at = (number - 1) * _LENGTH * RIGHT
        symbols.node(drawing, at, number, at - 5.5 * UP, -UP)
        symbols.arrow(drawing, at, at + 11 * UP, "result", 0.8)
        drawing.label(at + 11 * UP, f"v_{number}", UP, "result")
        middle = np.arctan2(outward[1], outward[0])
        turn = symbols.arc(at, 5, middle - 1.1, middle + 1.1)
        drawing.line(turn[:-2], "result", 0.3)
        symbols.arrow(drawing, turn[-4], turn[-1], "result", 0.8)
        drawing.label(at + 5 * outward, rf"\theta_{number}", outward, "result")
    arrow_row(drawing, 7 * RIGHT + 2.2 * UP, (_LENGTH - 7) * RIGHT + 2.2 * UP, 5 * UP)
    drawing.line([(0, 7.2), (_LENGTH, 7.2)], "load", 0.2)
    drawing.label((_LENGTH / 2, 7.2), "q", UP, "load")
    symbols.axes(drawing, -28 * RIGHT, [(RIGHT, "x"), (UP, "v")])
    return drawing


def span(places: Sequence[str], notes: Sequence[str]) -> Drawing:
    """Draw a range with these borders of its layers, and a note beside each end."""
    drawing = Drawing("The range of x.")
    drawing.line([(0, 0), (_LENGTH, 0)], width=0.6)
    borders = np.linspace(0, _LENGTH, len(places))
    for border, name in zip(borders, places, strict=True):
        drawing.circle((border, 0), 0.7)
        drawing.label((border, -1), f"x = {name}", -UP)
    if len(places) > 2:
        for number, middle in enumerate((borders[1:] + borders[:-1]) / 2, 1):
            drawing.label((middle, 1), rf"\text{{layer {number}}}", UP)
    for at, outward, note in zip((-2, _LENGTH + 2), (-RIGHT, RIGHT), notes, strict=True):
        if note:
            drawing.label((at, 0), note, outward, "load")
    return drawing
