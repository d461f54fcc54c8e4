"""The figure of an integrand along x, or of a region in a plane."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.analyses.quadrature.integral import Integral
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.figures.plane import Nodes, add_axes, to_page
from grader.methods.figures.results import axis_of
from grader.notation.drawing import Drawing
from grader.notation.numbers import FIGURES
from grader.notation.plots import Piece, Plot, Scale

_SIZE = (85, 22)  # millimetres


def draw(integral: Integral, variant: Variant) -> Drawing:
    return _integrand(integral, variant) if integral.is_line else _region(integral, variant)


def integrand_curve(integral: Integral, variant: Variant) -> Piece:
    """Return the integrand from limit to limit. It is NaN at a limit where it has no finite value."""
    start, end = variant.shown("x")[:, 0]
    x = np.linspace(start, end, 61)
    size = variant.units.size
    with np.errstate(all="ignore"):
        heights = integral.integrand.at(variant.alone, x[None] * size(integral.along))[0]
    return x, np.where(np.isfinite(heights), heights, np.nan) / size(integral.integrand.dimension)


def integrand_plot(integral: Integral, variant: Variant, ticks: Sequence[float], *others: Array) -> Plot:
    """Plot the integrand with its area shaded, on axes that have room for some other heights too."""
    x, heights = integrand_curve(integral, variant)
    along = axis_of(variant, "x", integral.along, ticks)
    scale = Scale(along, x, 1)
    along = replace(along, ticks={tick: scale.written(tick, FIGURES) for tick in ticks})
    up = axis_of(variant, "f", integral.integrand.dimension)
    plot = Plot(along, up, x, np.concatenate([[0], heights, *others]), _SIZE, margin=2)
    plot.shade([(x, heights)])
    plot.level()
    plot.curve([(x, heights)])
    return plot


def _integrand(integral: Integral, variant: Variant) -> Drawing:
    plot = integrand_plot(integral, variant, list(variant.shown("x")[:, 0]))
    plot.description = "A plot of the integrand between its limits."
    plot.caption = "The integrand $f$. The integral is the shaded area."
    return plot


def _region(integral: Integral, variant: Variant) -> Drawing:
    drawing = Drawing("The region, with the coordinates of its corners.")
    corners = variant.shown("x")
    points = to_page(corners, 58, 32)(corners)
    drawing.line(points, width=0.35, fill="body")
    Nodes(drawing, points, [(1, 2, 3, 4)]).number(corners)
    add_axes(drawing, unit=variant.units.name(integral.along))
    return drawing
