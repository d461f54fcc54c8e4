"""Drawing a model that lies in a plane."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import as_given, figure_unit, labelled, quantity
from grader.methods.figures.sizes import length_label, sizes_in
from grader.methods.model import Element, Model, Planar, PlaneSupport, Side
from grader.notation import symbols
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, unit_math
from grader.notation.symbols import RIGHT, UP, unit_vector

# Unit vectors all round a node.
_COMPASS = symbols.arc(np.zeros(2), 1, 0, 2 * np.pi * 15 / 16)
_FURTHEST_ORIGIN = (45, 18)  # millimetres to the left of an element and below it
_AXIS_BEYOND = 7  # millimetres past the element
_ALONG = 0.98  # the cosine between an arrow and a member that would hide it


def room_for(node_count: int) -> tuple[float, float]:
    """Return the width and height of a figure. A large mesh needs more room, for its numbers."""
    if node_count <= 3:
        return 70, 32
    if node_count <= 8:
        return 80, 42
    if node_count <= 14:
        return 105, 70
    return 115, 130


def to_page(xy: Array, width: float = 95, height: float = 46) -> Callable[[Array], Array]:
    """Return the function that places points on the page, so that `xy` just fits this room."""
    scale = 1 / ((np.ptp(xy, axis=0) / [width, height]).max() or 1)
    return lambda points: (points - xy.min(axis=0)) * scale


def outer_side(start: Array, end: Array, centre: Array) -> Array:
    """Return the unit normal of a member that points away from the `centre` of its structure."""
    normal = symbols.across(unit_vector(end - start))
    return -normal if normal @ (start - centre) < 0 else normal


class Nodes:
    """The nodes of a figure. They note the directions taken round them, so that the next symbol is clear."""

    def __init__(self, drawing: Drawing, points: Array, outlines: Sequence[Sequence[int]]) -> None:
        self.drawing = drawing
        self.points = points
        self.taken: list[list[Array]] = [[] for _ in points]
        for outline in outlines:
            corners = points[np.array(outline) - 1]
            for node, here in zip(outline, corners, strict=True):
                ways = [there - here for there in (*corners, corners.mean(axis=0))]
                self.taken[node - 1] += [unit_vector(way) for way in ways if way.any()]
        self.members = [list(ways) for ways in self.taken]  # the directions of the members alone

    def take(self, node: int, options: Sequence[Array] | Array) -> Array:
        """Choose the clearest of these directions from a node, the first if they tie, and mark it taken."""
        crowding = (np.array(options) @ np.array(self.taken[node - 1]).T).max(axis=1)
        clearest = options[int(crowding.round(2).argmin())]
        self.taken[node - 1].append(clearest)
        return clearest

    def supports_and_loads(self, model: Planar, variant: Variant) -> None:
        for support in model.supports:
            if support.angle:
                self._add_roller_on_a_slope(support.node, variant.of(support.angle))
            else:
                self._add_support(support, variant)
        for load in model.loads:
            for force, axis in ((load.fx, RIGHT), (load.fy, UP)):
                if force and variant.of(force):
                    self._add_force(load.node, axis * np.sign(variant.of(force)), labelled(variant, force))
        for mass in model.masses:
            at = self.points[mass.node - 1]
            side = self.take(mass.node, _COMPASS)
            symbols.point_mass(self.drawing, at)
            self.drawing.label(at + 4 * side, labelled(variant, mass.mass), side)

    def _add_roller_on_a_slope(self, node: int, angle: float) -> None:
        at = self.points[node - 1]
        normal = symbols.across(np.array([np.cos(angle), np.sin(angle)]))
        outward = self.take(node, [-normal, normal])
        symbols.pin(self.drawing, at, outward, rolls=True)
        self.drawing.label(at + 7 * outward, rf"\text{{slope}}\ {quantity(angle, 'deg')}", outward)

    def _add_support(self, support: PlaneSupport, variant: Variant) -> None:
        at = self.points[support.node - 1]
        held = [direction for axis, direction in ((1, UP), (0, RIGHT)) if support.holds(axis)]
        outward = self.take(support.node, [sign * direction for direction in held for sign in (-1, 1)])
        symbols.pin(self.drawing, at, outward, rolls=len(held) == 1)
        flanks = [unit_vector(outward + sign * symbols.across(outward)) for sign in (-1, 1)]
        self.taken[support.node - 1] += flanks
        moves = [
            f"{name}_{{{support.node}}} = {as_given(variant, moved)}"
            for name, moved in (("u", support.u), ("v", support.v))
            if moved and variant.of(moved)
        ]
        if moves:
            self.drawing.label(at + 7 * outward, r",\ ".join(moves), outward, "load")

    def _add_force(self, node: int, direction: Array, label: str) -> None:
        # An arrow along a member would hide in it, so it pushes from the other side, or else stands aside.
        clear = [
            way for way in (direction, -direction) if (np.array(self.members[node - 1]) @ way).max() < _ALONG
        ]
        side = self.take(node, clear or [direction])
        at = self.points[node - 1]
        if not clear:
            at = at + 3.5 * self.take(node, [symbols.across(side), -symbols.across(side)])
            self.drawing.line([self.points[node - 1], at], "load", 0.15)
        near = at + 0.8 * side * bool(clear)
        far = at + 12 * side
        if side @ direction > 0:
            symbols.arrow(self.drawing, near, far, size=1.1)
        else:
            symbols.arrow(self.drawing, far, near, size=1.1)
        self.drawing.label(far, label, side, "load")

    def number(self, coordinates: Array | None = None) -> None:
        """Draw each node with its number, and with its coordinates if they are given."""
        for node, at in enumerate(self.points, 1):
            side = self.take(node, _COMPASS)
            text = rf"\mathbf{{{node}}}"
            if coordinates is not None:
                text += r"\ (" + r",\ ".join(number(value, 6) for value in coordinates[node - 1]) + ")"
            self.drawing.circle(at, 0.7)
            self.drawing.label(at + 1.2 * side, text, side)


def add_axes(
    drawing: Drawing, names: Sequence[str] = "xy", unit: str = "", origin: Array | None = None
) -> None:
    """Draw axes at an `origin`, or else beside the drawing. `unit` is that of any coordinates shown."""
    left, bottom, _, _ = drawing.bounds()
    units = rf"\ ({unit_math(unit)})" if unit else ""
    if origin is None:
        origin = np.array([left - (24 if unit else 14), bottom + 2])
    arrows = [(direction, name + units) for direction, name in zip((RIGHT, UP), names, strict=False)]
    symbols.axes(drawing, origin, arrows)


def add_axes_to_element(drawing: Drawing, names: Sequence[str], unit: str, xy: Array, points: Array) -> None:
    """Draw axes through the origin if that is near a lone element, whose nodes `xy` are at these `points`."""
    origin = points[0] - xy[0] * np.ptp(points, axis=0).max() / (np.ptp(xy, axis=0).max() or 1)
    gaps = points.min(axis=0) - origin
    if not (np.isfinite(gaps).all() and (gaps > -1e-6).all() and (gaps <= _FURTHEST_ORIGIN).all()):
        add_axes(drawing, names, unit)
        return
    axes = Drawing("")
    for direction, name in zip((RIGHT, UP), names, strict=True):
        tip = origin + ((points - origin) @ direction).max() * direction + _AXIS_BEYOND * direction
        symbols.arrow(axes, origin, tip, "grey", 0.65)
        drawing.label(tip, name + (rf"\ ({unit_math(unit)})" if unit else ""), RIGHT)
    # The element and its nodes are drawn over them.
    drawing.shapes[:0] = axes.shapes


def add_dimensions(drawing: Drawing, model: Model, variant: Variant, points: Array) -> None:
    """Dimension the gaps between nodes, along x beneath the model and along y on its right."""
    _, bottom, right, _ = drawing.bounds()
    unit = figure_unit(variant, model.length_unit)

    def add_chain(axis: int, along: Array, origin: Array, side: Array) -> None:
        _, order = np.unique(points[:, axis].round(6), return_index=True)
        given = sizes_in(variant, [node[axis] for node in model.nodes])
        for first, second in pairwise(order):
            label = length_label(variant, variant["x"][second, axis] - variant["x"][first, axis], unit, given)
            start = origin + points[first, axis] * along
            end = origin + points[second, axis] * along
            symbols.dimension(drawing, start, end, label, side)

    add_chain(axis=0, along=RIGHT, origin=(bottom - 2) * UP, side=-UP)
    add_chain(axis=1, along=UP, origin=(right + 2) * RIGHT, side=RIGHT)


def add_cells(drawing: Drawing, points: Array, elements: Sequence[Element]) -> Nodes:
    """Draw triangles and quadrilaterals, with their numbers."""
    for place, element in enumerate(elements, 1):
        outline = points[np.array(element.nodes) - 1]
        drawing.line(outline, width=0.35, fill="body")
        if len(elements) > 1:
            symbols.badge(drawing, outline.mean(axis=0), place)
    return Nodes(drawing, points, [element.nodes for element in elements])


def outside(nodes: Nodes, edge: Side, elements: Sequence[Element]) -> tuple[Array, Array, Array]:
    """Return the two ends of an outer edge and its outward normal, and mark that direction as taken."""
    start, end = (nodes.points[node - 1] for node in edge.nodes)
    owner = elements[edge.owners(elements)[0]]
    centre = nodes.points[np.array(owner.nodes) - 1].mean(axis=0)
    outward = symbols.across(unit_vector(end - start))
    outward *= np.sign(outward @ (start - centre))
    for node in edge.nodes:
        nodes.taken[node - 1].append(outward)
    return start, end, outward
