"""The pictures of shape functions: curves along a line element, and surfaces over a plane one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.derivation.algebra import eta, xi
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import positive_factors, tex
from grader.fem.shapes import Shape
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.deformed import add_titles
from grader.methods.figures.results import result_plot
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import slashed
from grader.notation.plots import Axis, without_straight_runs
from grader.notation.symbols import UP, unit_vector

_MOST_SURFACES = 4
# In millimetres: the size of a plot, and where a surface's two coordinates and its height run on the page.
_CURVE_SIZE = (21, 11)
_MODE_SIZE = (32, 16)
_OBLIQUE = np.array([[24, 0], [11, 14], [0, 9]])
_PLAN_SIZE = 20
_OVERHANG = 3.5  # of a line beyond its last node
_STRIPS = 6


def add(graph: Graph, element: ElementGeometry) -> None:
    draw = _curves if element.shape.is_line else _surfaces
    graph.tell(Section.SOLVING, partial(draw, element), uses=["polynomial"])


def _curves(element: ElementGeometry, _: Variant) -> list[Drawing]:
    shape = element.shape
    places = shape.nodes[:, 0]
    natural = np.linspace(places.min(), places.max(), 25)
    ticks = {place: slashed(tex(node)).strip() for place, (node,) in zip(places, element.nodes, strict=True)}
    along = Axis(tex(element.variables[0]), ticks=ticks)
    panels = []
    for index, heights in enumerate(shape.functions(natural[:, None]).T):
        up = Axis(f"N_{index + 1}", ticks=_heights(element, index))
        plot = result_plot(along, up, [(natural, heights)], size=_CURVE_SIZE, margin=1.5)
        plot.dots(places, 0)
        panels.append(plot)
    caption = "Each shape function is 1 at its own node and 0 at every other."
    if shape.has_slopes:
        caption = "Each is the beam's shape when one degree of freedom is 1 and the other three are 0."
    return [side_by_side(panels, "Plots of the shape functions.", caption)]


def _heights(element: ElementGeometry, index: int) -> dict[float, str]:
    """Return the ticks of a function's height. One that goes with a slope peaks at 4/27 of the length."""
    if not element.shape.has_slopes or index % 2 == 0:
        return {0: "0", 1: "1"}
    peak = sp.Rational(4 if index == 1 else -4, 27)
    (start,), (end,) = element.nodes
    return {0: "0", float(peak * np.ptp(element.shape.nodes)): slashed(tex(peak * (end - start))).strip()}


def fixed_bar_mode() -> Drawing:
    """Plot the straight mode of one element beside the quarter wave of a bar that is fixed at one end."""
    shares = np.linspace(0, 1, 25)
    along = Axis("x", ticks={0: "0", 1: "L"})
    up = Axis("u/u_2", ticks={0: "0", 1: "1"})
    ends = shares[[0, -1]]
    plot = result_plot(along, up, [(ends, ends)], [(shares, np.sin(np.pi * shares / 2))], _MODE_SIZE)
    plot.dots(ends, ends)
    caption = "The mode of one element (solid), and that of the continuous bar (dashed)."
    return side_by_side([plot], "A plot of the first mode.", caption)


def free_bar_modes(modes: Sequence[Any]) -> Drawing:
    places = np.arange(3.0)
    along = Axis("x", ticks={0: "0", 1: "L", 2: "2L"})
    panels = []
    for number, mode in enumerate(modes, 1):
        heights = np.array(mode, dtype=float).ravel()
        up = Axis(f"u^{{({number})}}", ticks={height: f"{height:g}" for height in sorted({0.0, *heights})})
        panels.append(result_plot(along, up, [(places, heights)], size=_MODE_SIZE))
        panels[-1].dots(places, heights)
    caption = "The three modes. The motion is along the bar, but is plotted across it."
    return side_by_side(panels, "Plots of the modes.", caption)


def _chosen(shape: Shape, variant: Variant) -> list[int]:
    """Return the functions to draw: those that are asked, if they are few."""
    count = len(shape.nodes)
    chosen = [index for index in range(count) if needs(variant, f"N{index + 1}")]
    if 0 < len(chosen) <= _MOST_SURFACES:
        return chosen
    # One of each kind: a corner, the middle of a side, and the centre.
    return list(range(0, count, len(shape.corners)))


def add_zero_lines(graph: Graph, element: ElementGeometry, functions: Any) -> None:
    """Draw the lines on which a plane element's functions vanish. They are in natural coordinates."""

    def draw(variant: Variant) -> list[Drawing]:
        chosen = _chosen(element.shape, variant)
        panels = [_zero_lines(element, index, functions[index]) for index in chosen]
        add_titles(panels, [f"N_{index + 1}" for index in chosen])
        caption = "Each function is zero on the dashed lines, which pass through every node but its own."
        return [side_by_side(panels, "The lines on which the shape functions are zero.", caption)]

    graph.tell(Section.SOLVING, draw, uses=["polynomial"])


def _zero_lines(element: ElementGeometry, index: int, function: Any) -> Drawing:
    nodes = np.array(element.natural_nodes, dtype=float)
    page = (nodes - nodes.min()) / np.ptp(nodes) * _PLAN_SIZE
    drawing = Drawing("")
    drawing.line(page[list(element.shape.corners)], "faint", 0.15, fill="body")
    for factor, _ in positive_factors(function)[1]:
        on_line = page[[factor.subs({xi: along, eta: up}) == 0 for along, up in element.natural_nodes]]
        way = unit_vector(np.array([-factor.diff(eta), factor.diff(xi)], dtype=float))
        start, end = on_line[np.argsort(on_line @ way)[[0, -1]]]
        beyond = _OVERHANG * way
        drawing.line([start - beyond, end + beyond], "result", 0.45, dashed=True)
    for node, at in enumerate(page):
        drawing.circle(at, *((1.1, "white") if node == index else (0.6, "ink")))
        outward = unit_vector(at - page.mean(axis=0))
        drawing.label(at + outward, rf"\mathbf{{{node + 1}}}", outward)
    return drawing


def _surfaces(element: ElementGeometry, variant: Variant) -> list[Drawing]:
    shape = element.shape
    chosen = _chosen(shape, variant)
    panels = [_surface(shape, index) for index in chosen]
    add_titles(panels, [f"N_{index + 1}" for index in chosen])
    caption = "Shape functions as heights above the element. Each is 1 at its own node and 0 at every other."
    return [side_by_side(panels, "The surfaces of the shape functions.", caption)]


def _surface(shape: Shape, index: int) -> Drawing:
    def on_page(natural: Array, is_raised: bool = False) -> Array:
        shares = (natural - shape.nodes.min()) / np.ptp(shape.nodes)
        return np.column_stack([shares, is_raised * shape.functions(natural)[:, index]]) @ _OBLIQUE

    def curve(start: Array, end: Array) -> Array:
        return without_straight_runs(on_page(np.linspace(start, end, 13), is_raised=True))

    drawing = Drawing("")
    corners = shape.nodes[list(shape.corners)]
    drawing.line(on_page(corners), "grey", 0.15, fill="body")
    # Each line of the net joins two opposite sides, or two sides that meet in a triangle.
    first, second, third, last = corners[[0, 1, 2, -1]]
    for share in np.linspace(0, 1, _STRIPS + 1)[1:-1]:
        drawing.line(curve(first + share * (last - first), second + share * (third - second)), "faint", 0.15)
        drawing.line(curve(first + share * (second - first), last + share * (third - last)), "faint", 0.15)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        drawing.line(curve(start, end), "result", 0.4)
    feet = on_page(shape.nodes)
    drawing.line([feet[index], on_page(shape.nodes, is_raised=True)[index]], dashed=True)
    for foot in feet:
        drawing.circle(foot, 0.5)
    for node in sorted({*shape.corners, index}):
        outward = -UP if node == index else unit_vector(feet[node] - feet.mean(axis=0))
        drawing.label(feet[node] + 0.5 * outward, rf"\mathbf{{{node + 1}}}", outward)
    return drawing
