"""Drawing a model that lies in a plane."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from grader.expressions.compiling import Expression
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import as_given, figure_unit, labelled, quantity
from grader.methods.figures.sizes import length_label, sizes_in
from grader.methods.model import Element, Model, Planar, Side
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, unit_math
from grader.notation.symbols import RIGHT, UP, unit_vector

_COMPASS = symbols.arc(np.zeros(2), 1, 0, 2 * np.pi * 15 / 16)


def room_for(node_count: int) -> tuple[float, float]:
    """Width and height. A large mesh needs more, for its numbers."""
    return (85, 48) if node_count <= 8 else (105, 70) if node_count <= 14 else (115, 130)


def to_page(xy: Array, width: float = 95, height: float = 46) -> Callable[[Array], Array]:
    scale = 1 / ((np.ptp(xy, axis=0) / [width, height]).max() or 1)
    return lambda points: (points - xy.min(axis=0)) * scale


class Nodes:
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

    def slope(self, node: int, angle: Expression, variant: Variant) -> None:
        across = symbols.across(np.array([np.cos(variant.of(angle)), np.sin(variant.of(angle))]))
        at, outward = self.points[node - 1], self.take(node, [-across, across])
        symbols.pin(self.drawing, at, outward, rolls=True)
        self.drawing.label(
            at + 7 * outward, rf"\text{{slope}}\ {quantity(variant.of(angle), 'deg')}", outward
        )

    def supports_and_loads(self, model: Planar, variant: Variant) -> None:
        for support in model.supports:
            if support.angle:
                self.slope(support.node, support.angle, variant)
                continue
            options = [
                way * each for axis, each in ((1, UP), (0, RIGHT)) if support.holds(axis) for way in (-1, 1)
            ]
            at, outward = self.points[support.node - 1], self.take(support.node, options)
            symbols.pin(self.drawing, at, outward, rolls=len(options) == 2)
            self.taken[support.node - 1] += [
                unit_vector(outward + k * symbols.across(outward)) for k in (-1, 1)
            ]
            moves = [
                f"{name}_{{{support.node}}} = {as_given(variant, moved)}"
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
                    self.drawing.label(far, labelled(variant, force), side, "load")
        for mass in model.masses:
            at, side = self.points[mass.node - 1], self.take(mass.node, _COMPASS)
            symbols.point_mass(self.drawing, at)
            self.drawing.label(at + 4 * side, labelled(variant, mass.mass), side)

    def number(self, coordinates: Array | None = None) -> None:
        for node, at in enumerate(self.points, 1):
            side, text = self.take(node, _COMPASS), rf"\mathbf{{{node}}}"
            if coordinates is not None:
                text += r"\ (" + r",\ ".join(number(value, 6) for value in coordinates[node - 1]) + ")"
            self.drawing.circle(at, 0.7)
            self.drawing.label(at + 1.2 * side, text, side)


def add_axes(
    drawing: Drawing, names: Sequence[str] = "xy", unit: str = "", origin: Array | None = None
) -> None:
    """Beside the drawing, unless they have an `origin` in it. `unit` is that of any coordinates."""
    left, bottom, _, _ = drawing.bounds()
    units = rf"\ ({unit_math(unit)})" if unit else ""
    origin = np.array([left - (24 if unit else 14), bottom + 2]) if origin is None else origin
    symbols.axes(
        drawing, origin, [(way, name + units) for way, name in zip((RIGHT, UP), names, strict=False)]
    )


def deformed_shapes(elements: Sequence[Element], variant: Variant, shapes: dict[str, Array]) -> Drawing:
    """Each set of displacements, exaggerated, over the dashed outline at rest."""
    drawing = Drawing("Displaced shape, exaggerated, over the shape at rest.")
    width = min(75, 140 / len(shapes) - 14)
    points = to_page(variant["x"], width, 36)(variant["x"])
    for index, (title, shape) in enumerate(shapes.items()):
        rest = points + index * (width + 14) * RIGHT
        moved = rest + shape.reshape(-1, 2) * 5 / (np.abs(shape).max() or 1)
        for element in elements:
            loop = np.array(element.nodes + (element.nodes[:1] if element.nodes[2:] else [])) - 1
            drawing.line(rest[loop], "grey", 0.2, dashed=True)
            drawing.line(moved[loop], "result", 0.5)
        drawing.label((rest[:, 0].min() + np.ptp(rest[:, 0]) / 2, -6), title, -UP)
    return drawing


def tell_displaced_shape(graph: Graph, elements: Sequence[Element]) -> None:
    title = r"\text{displaced shape, exaggerated}"
    graph.tell(Section.RESULTS, lambda variant: [deformed_shapes(elements, variant, {title: variant["u"]})])


def add_dimensions(drawing: Drawing, model: Model, variant: Variant, points: Array) -> None:
    """From one node's x to the next, beneath the model, and likewise up its right-hand side."""
    _, bottom, right, _ = drawing.bounds()
    unit = figure_unit(variant, model.length_unit)
    for axis, along, side, origin in (
        (0, RIGHT, -UP, (bottom - 2) * UP),
        (1, UP, RIGHT, (right + 2) * RIGHT),
    ):
        order = np.unique(points[:, axis].round(6), return_index=True)[1]
        given = sizes_in(variant, [node[axis] for node in model.nodes])
        for first, second in pairwise(order):
            label = length_label(variant["x"][second, axis] - variant["x"][first, axis], unit, given)
            start, end = (origin + points[each, axis] * along for each in (first, second))
            symbols.dimension(drawing, start, end, label, side)


def add_cells(drawing: Drawing, points: Array, elements: Sequence[Element]) -> Nodes:
    """Triangles and quadrilaterals, with their numbers."""
    for place, element in enumerate(elements, 1):
        outline = points[np.array(element.nodes) - 1]
        drawing.line(outline, width=0.35, fill="body")
        if len(elements) > 1:
            symbols.badge(drawing, outline.mean(axis=0), place)
    return Nodes(drawing, points, [element.nodes for element in elements])


def outside(nodes: Nodes, edge: Side, elements: Sequence[Element]) -> tuple[Array, Array, Array]:
    """The ends of an outer edge, and the way out from it, which is then taken."""
    start, end = (nodes.points[node - 1] for node in edge.nodes)
    centre = nodes.points[np.array(elements[edge.owners(elements)[0]].nodes) - 1].mean(axis=0)
    outward = symbols.across(unit_vector(end - start))
    outward *= np.sign(outward @ (start - centre))
    for node in edge.nodes:
        nodes.taken[node - 1].append(outward)
    return start, end, outward
