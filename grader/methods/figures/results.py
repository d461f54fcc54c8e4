"""Plotting results along a line: a bar, a wall, a beam or a range of x."""

from collections.abc import Mapping, Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.plots import HEIGHT, NOISE, WIDTH, Axis, Piece, Plot, joined, key_points
from grader.units.dimensions import LENGTH, Dimension

SHARES = np.linspace(0, 1, 17)  # of an element's length, at which its curves are drawn
MOST_DOTS = 12
# The width of each plot, by how many stand in a row, in millimetres.
_WIDTHS = {1: WIDTH, 2: 52, 3: 34, 4: 26}


def size_in_row(count: int, height: float = HEIGHT) -> tuple[float, float]:
    """Return the size of each of so many plots that are to stand side by side."""
    return _WIDTHS[min(count, max(_WIDTHS))], height


def axis_of(variant: Variant, symbol: str, dimension: Dimension, ticks: Sequence[float] = ()) -> Axis:
    unit = variant.units.math(dimension) if variant.units.name(dimension) else ""
    return Axis(symbol, unit, ticks)


def node_axis(variant: Variant, is_to_scale: bool = True) -> Axis:
    """Return the x axis of a mesh, with a tick at each node. Where x means nothing, it names the nodes."""
    x = variant.shown("x")
    if is_to_scale:
        return axis_of(variant, "x", LENGTH, list(x))
    return Axis(r"\text{node}", ticks={at: ",".join(map(str, np.flatnonzero(x == at) + 1)) for at in x})


def interpolated(x: Array, nodal: Array, elements: Sequence[Sequence[int]]) -> list[Piece]:
    """Return the polynomial through the nodal values of each element, whose nodes are counted from 0."""
    pieces = []
    for nodes in map(list, elements):
        if len(nodes) == 2:
            pieces.append((x[nodes], nodal[nodes]))
        else:
            shares = (x[nodes] - x[nodes].min()) / np.ptp(x[nodes])
            coefficients = np.linalg.solve(np.vander(shares), nodal[nodes])
            pieces.append((x[nodes].min() + SHARES * np.ptp(x[nodes]), np.polyval(coefficients, SHARES)))
    return pieces


def result_plot(
    along: Axis,
    up: Axis,
    pieces: Sequence[Piece],
    exact: Sequence[Piece] = (),
    size: tuple[float, float] = (WIDTH, HEIGHT),
    from_zero: bool = True,
    is_downward: bool = False,
) -> Plot:
    """Plot a result, and dashed beside it any exact one. Alone and from zero, it is shaded."""
    x, y = joined([*pieces, *exact])
    plot = Plot(along, up, x, np.append(y, 0) if from_zero else y, size, is_downward=is_downward)
    if from_zero and not exact:
        plot.shade(pieces)
    if from_zero:
        plot.level()
    plot.curve(pieces)
    plot.curve(exact, dashed=True)
    return plot


def nodal_plot(
    along: Axis,
    up: Axis,
    x: Array,
    nodal: Array,
    elements: Sequence[Sequence[int]],
    exact: Sequence[Piece] = (),
    size: tuple[float, float] = (WIDTH, HEIGHT),
    from_zero: bool = True,
) -> Plot:
    """Plot the curve that a mesh interpolates, with a dot and a value at each node."""
    pieces = interpolated(x, nodal, elements)
    plot = result_plot(along, up, pieces, exact, size, from_zero)
    if len(x) <= MOST_DOTS:
        plot.dots(x, nodal)
    is_roomy = len(x) <= size[0] / 9
    plot.values(zip(x, nodal, strict=True) if is_roomy else key_points([(x, nodal)])[:2], from_zero)
    return plot


def mode_plots(along: Axis, symbol: str, modes: Mapping[str, Sequence[Piece]]) -> Drawing:
    """Plot modes side by side under their titles, each scaled so that its largest displacement is 1."""
    panels = []
    for title, pieces in modes.items():
        x, y = joined(pieces)
        largest = np.abs(y).max() or 1
        moving = y[np.abs(y) > NOISE * largest]
        scale = np.sign(moving[:1].sum()) / largest
        scaled = [(places, scale * heights) for places, heights in pieces]
        up = Axis(rf"{symbol},\ {title}", ticks=(-1, 0, 1))
        plot = Plot(along, up, x, np.array([-1.0, 1]), size_in_row(len(modes), 14), margin=1.5)
        plot.shade(scaled)
        plot.level()
        plot.curve(scaled)
        if len(pieces) < MOST_DOTS:
            plot.dots(*joined((places[[0, -1]], heights[[0, -1]]) for places, heights in scaled))
        panels.append(plot)
    caption = "Mode shapes, each scaled so that its largest displacement is 1."
    return side_by_side(panels, "Plots of the mode shapes.", caption)
