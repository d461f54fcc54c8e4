"""Figures of trusses, triangle meshes and the quadrilateral."""

from collections.abc import Callable, Sequence

import numpy as np

from grader.fem.system import Array
from grader.figures import symbols
from grader.figures.symbols import RIGHT, UP, unit_vector
from grader.models.axial import Truss
from grader.models.fields import Element
from grader.models.plane import Quadrilateral, Triangles
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, unit_math
from grader.steps.graph import Variant
from grader.steps.units import parse_unit
from grader.steps.working import labelled, quantity

_COMPASS = symbols.arc(np.zeros(2), 1, 0, 2 * np.pi * 15 / 16)


def to_page(xy: Array, width: float = 95, height: float = 46) -> Callable[[Array], Array]:
    scale = 1 / ((np.ptp(xy, axis=0) / [width, height]).max() or 1)
    return lambda points: (points - xy.min(axis=0)) * scale


class _Nodes:
    """Keeps the directions taken round each node, so that what comes next finds a clear one."""

    def __init__(self, drawing: Drawing, points: Array, outlines: Sequence[Sequence[int]]) -> None:
        self.drawing, self.points = drawing, points
        self.taken: list[list[Array]] = [[] for _ in points]
        for outline in outlines:
            corners = points[np.array(outline) - 1]
            for node, here in zip(outline, corners, strict=True):
                towards = [there - here for there in (*corners, corners.mean(axis=0))]
                self.taken[node - 1] += [unit_vector(each) for each in towards if each.any()]

    def take(self, node: int, options: Sequence[Array] | Array) -> Array:
        crowding = (np.array(options) @ np.array(self.taken[node - 1]).T).max(axis=1)
        self.taken[node - 1].append(options[int(crowding.round(2).argmin())])
        return self.taken[node - 1][-1]

    def supports_and_loads(self, model: Truss | Triangles, variant: Variant) -> None:
        for support in model.supports:
            options = [*[-UP, UP] * support.holds(1), *[-RIGHT, RIGHT] * support.holds(0)]
            at, outward = self.points[support.node - 1], self.take(support.node, options)
            symbols.pin(self.drawing, at, outward, rolls=len(options) == 2)
            self.taken[support.node - 1] += [
                unit_vector(outward + k * symbols.across(outward)) for k in (-1, 1)
            ]
            moves = [
                f"{name}_{{{support.node}}} = {quantity(variant.of(moved), moved.unit or 'm')}"
                for name, moved in (("u", support.u), ("v", support.v))
                if moved and variant.of(moved)
            ]
            if moves:
                self.drawing.label(at + 7 * outward, r",\ ".join(moves), outward, "load")
        for load in model.loads:
            for force, axis in ((load.fx, RIGHT), (load.fy, UP)):
                if force and variant.of(force):
                    push = axis * np.sign(variant.of(force))
                    # An arrow along a member would hide in it, so it may push from the other side.
                    at, side = self.points[load.node - 1], self.take(load.node, [push, -push])
                    near, far = at + 0.8 * side, at + 12 * side
                    symbols.arrow(self.drawing, *((near, far) if side @ push > 0 else (far, near)), size=1.1)
                    self.drawing.label(far, labelled(variant, force, "N"), side, "load")
        for mass in model.masses:
            at, side = self.points[mass.node - 1], self.take(mass.node, _COMPASS)
            symbols.point_mass(self.drawing, at)
            self.drawing.label(at + 4 * side, labelled(variant, mass.mass, "kg"), side)

    def number(self, coordinates: Array | None = None) -> None:
        for node, at in enumerate(self.points, 1):
            side, text = self.take(node, _COMPASS), rf"\mathbf{{{node}}}"
            if coordinates is not None and len(self.points) <= 9:
                text += r"\ (" + r",\ ".join(number(value, 6) for value in coordinates[node - 1]) + ")"
            self.drawing.circle(at, 0.7)
            self.drawing.label(at + 1.2 * side, text, side)


def _add_axes(drawing: Drawing, names: str = "xy", unit: str = "") -> None:
    left, bottom, _, _ = drawing.bounds()
    origin = np.array([left - 14, bottom + 2])
    symbols.axes(drawing, origin, [(RIGHT, names[0]), (UP, names[1])])
    if unit:
        drawing.label(origin + 4 * RIGHT, rf"\text{{in}}\ {unit_math(unit)}", -UP)


def truss_figure(model: Truss, variant: Variant) -> Drawing:
    drawing = Drawing("The truss, its supports and its loads. Element numbers are circled.")
    points = to_page(variant["x"], height=54)(variant["x"])
    nodes = _Nodes(drawing, points, [element.nodes for element in model.elements])
    unit = symbols.length_unit(value for node in model.nodes for value in node)
    ends = [(points[element.nodes[0] - 1], points[element.nodes[1] - 1]) for element in model.elements]
    for element, (start, end) in zip(model.elements, ends, strict=True):
        if element.k:
            symbols.spring(drawing, start, end)
        else:
            drawing.line([start, end], width=0.7)
    nodes.supports_and_loads(model, variant)
    # Many lengths would crowd the figure, and coordinates say the same.
    has_lengths = len(ends) <= 7
    nodes.number(None if has_lengths else variant["x"] / parse_unit(unit).factor)
    for index, (element, (start, end)) in enumerate(zip(model.elements, ends, strict=True)):
        # Diagonals that cross share a midpoint.
        shared = sum(np.allclose(start + end, a + b) for a, b in ends) > 1
        middle, side = (
            start + (end - start) * (0.3 if shared else 0.5),
            symbols.across(unit_vector(end - start)),
        )
        side *= 1 if side @ (middle - points.mean(axis=0)) >= 0 else -1
        symbols.badge(drawing, middle - (5 * side if element.k else 0), index + 1)
        if element.k:
            drawing.label(middle + 2 * side, labelled(variant, element.k, "N/m"), side)
        elif has_lengths:
            length = float(f"{variant['L'][index]:.4g}")
            drawing.label_in_the_clear(
                quantity(length, unit), [(middle + 1.8 * way, way) for way in (side, -side)]
            )
    _add_axes(drawing, unit="" if has_lengths else unit)
    return drawing


def mesh_figure(model: Triangles, variant: Variant) -> Drawing:
    drawing = Drawing("The mesh, with the coordinates of its nodes. Element numbers are circled.")
    xy = variant["x"]
    place = to_page(np.vstack([xy, [0, xy[0, 1]]]) if model.is_ring else xy, 85, 42)
    points = place(xy)
    outlines = [points[np.array(element.nodes) - 1] for element in model.elements]
    for index, outline in enumerate(outlines, 1):
        drawing.line(outline, width=0.35, fill="body")
        if len(outlines) > 1:
            symbols.badge(drawing, outline.mean(axis=0), index)
    nodes = _Nodes(drawing, points, [element.nodes for element in model.elements])
    for edge in model.edges:
        start, end = (points[node - 1] for node in edge.nodes)
        outward = symbols.across(unit_vector(end - start))
        outward *= np.sign(outward @ (start - outlines[model.owners(edge)[0]].mean(axis=0)))
        for node in edge.nodes:
            nodes.taken[node - 1].append(outward)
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
            drawing.label(at, labelled(variant, traction, "Pa"), outward, "load")
    nodes.supports_and_loads(model, variant)
    unit = symbols.length_unit(value for node in model.nodes for value in node)
    nodes.number(xy / parse_unit(unit).factor)
    if model.is_ring:
        top = np.array([0, points[:, 1].max() + 6])
        drawing.line([(0, -6), top], "grey", dashed=True)
        drawing.label(top, "r = 0", UP, "grey")
    _add_axes(drawing, "rz" if model.is_ring else "xy", unit)
    return drawing


def quadrilateral_figure(model: Quadrilateral, variant: Variant) -> Drawing:
    drawing = Drawing("The quadrilateral, with the coordinates of its nodes and its natural axes.")
    place = to_page(variant["x"], 80, 44)
    points = place(variant["x"])
    drawing.line(points, width=0.35, fill="body")
    middles = (points + np.roll(points, -1, axis=0)) / 2
    for start, end, math in ((middles[3], middles[1], r"\xi"), (middles[0], middles[2], r"\eta")):
        beyond = unit_vector(end - start)
        drawing.line([start, end], "grey", 0.2, dashed=True)
        symbols.arrow(drawing, end, end + 6 * beyond, "grey", 0.7)
        drawing.label(end + 6 * beyond, math, beyond)
    drawing.circle(place(variant["point"]), 0.8, "load")
    drawing.label(place(variant["point"]), "P", RIGHT + UP, "load")
    unit = symbols.length_unit(value for node in model.nodes for value in node)
    _Nodes(drawing, points, [(1, 2, 3, 4)]).number(variant["x"] / parse_unit(unit).factor)
    _add_axes(drawing, unit=unit)
    return drawing


def deformed_shapes(elements: Sequence[Element], xy: Array, shapes: dict[str, Array]) -> Drawing:
    """Each set of displacements, exaggerated, over the dashed outline at rest."""
    drawing = Drawing("Displaced shape, exaggerated, over the shape at rest.")
    width = min(75, 140 / len(shapes) - 14)
    points = to_page(xy, width, 36)(xy)
    for index, (title, shape) in enumerate(shapes.items()):
        rest = points + index * (width + 14) * RIGHT
        moved = rest + shape.reshape(-1, 2) * 5 / (np.abs(shape).max() or 1)
        for element in elements:
            loop = np.array(element.nodes + element.nodes[: len(element.nodes) - 2]) - 1
            drawing.line(rest[loop], "grey", 0.2, dashed=True)
            drawing.line(moved[loop], "result", 0.5)
        drawing.label((rest[:, 0].min() + np.ptp(rest[:, 0]) / 2, -6), title, -UP)
    return drawing
