"""Plotting results along a line: a bar, a wall, a beam or a range of x."""

from collections.abc import Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import figure_unit
from grader.methods.line import Line
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.numbers import number, unit_math
from grader.notation.plots import HEIGHT, MARGIN, NOISE, WIDTH, Axis, Piece, Plot, joined, key_points
from grader.units.dimensions import Dimension
from grader.units.spellings import parse_unit

SHARES = np.linspace(0, 1, 17)  # of an element's length, at which its curves are drawn
MOST_DOTS = 12
# Two curves that differ by less than this share of their range would print as one.
_VISIBLE = 0.015
FINER = "The exact solution is dashed."
# The width of each plot, by how many stand in a row, in millimetres.
_WIDTHS = {1: WIDTH, 2: 52, 3: 34, 4: 26}


def size_in_row(count: int, height: float = HEIGHT) -> tuple[float, float]:
    """Return the size of each of so many plots that are to stand side by side."""
    return _WIDTHS[min(count, max(_WIDTHS))], height


def axis_of(variant: Variant, symbol: str, dimension: Dimension, ticks: Sequence[float] = ()) -> Axis:
    unit = variant.units.math(dimension) if variant.units.name(dimension) else ""
    return Axis(symbol, unit, ticks)


def node_axis(variant: Variant, model: Line, is_to_scale: bool = True) -> Axis:
    """Return the x axis of a mesh, with a tick at each node in the unit of the question's figure.

    Where x means nothing, the ticks name the nodes.
    """
    x = variant.shown("x")
    if not is_to_scale:
        return Axis(r"\text{node}", ticks={at: ",".join(map(str, np.flatnonzero(x == at) + 1)) for at in x})
    unit = figure_unit(variant, model.length_unit)
    given = variant["x"] / parse_unit(unit).factor
    return Axis("x", unit_math(unit), {at: number(place) for at, place in zip(x, given, strict=True)})


def differ(pieces: Sequence[Piece], others: Sequence[Piece]) -> bool:
    """Say whether two curves would print as two. Each of the `others` lies along one of the `pieces`."""
    gaps = [0.0]
    for x, y in others:
        middle = x.mean()
        own = [piece for piece in pieces if piece[0].min() <= middle <= piece[0].max()]
        gaps.append(min(np.abs(np.interp(x, *piece) - y).max() for piece in own))
    heights = joined([*pieces, *others])[1]
    return bool(max(gaps) > _VISIBLE * np.ptp(heights) + NOISE * np.abs(heights).max())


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
    margin: float = MARGIN,
) -> Plot:
    """Plot a result, and dashed beside it any exact one. Alone and from zero, it is shaded."""
    x, y = joined([*pieces, *exact])
    plot = Plot(along, up, x, np.append(y, 0) if from_zero else y, size, margin, is_downward)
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


def mode_plots(panels: Sequence[Plot], scale: str) -> Drawing:
    """Set the plots of some modes side by side. `scale` says how each has been scaled."""
    subject = "The mode shapes, each" if len(panels) > 1 else "The mode shape,"
    return side_by_side(panels, "Plots of the mode shapes.", f"{subject} scaled so that {scale} is 1.")
