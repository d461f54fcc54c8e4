"""The figure of an integrand along x, or of a region in a plane."""

import numpy as np

from grader.analyses.quadrature.integral import Integral
from grader.graph.values import Variant
from grader.methods.figures.plane import Nodes, add_axes, to_page
from grader.notation.drawing import Drawing
from grader.notation.numbers import number
from grader.notation.plots import Curve, plot


def draw(integral: Integral, variant: Variant) -> Drawing:
    return _integrand(integral, variant) if integral.is_line else _region(integral, variant)


def _integrand(integral: Integral, variant: Variant) -> Drawing:
    limits = variant.shown("x")[:, 0]
    # The integrand need not be finite at the limits themselves.
    x = np.linspace(limits[0], limits[1], 63)[1:-1]
    heights = integral.integrand.at(variant.alone, x[None] * variant.units.size(integral.along))[0]
    curve = Curve("f", [(x, heights)], with_values=False)
    ticks = {limit: number(limit) for limit in limits}
    return plot([curve], limits, variant.units.titled("x", integral.along), ticks)


def _region(integral: Integral, variant: Variant) -> Drawing:
    drawing = Drawing("The region, with the coordinates of its corners.")
    corners = variant.shown("x")
    points = to_page(corners, 70, 44)(corners)
    drawing.line(points, width=0.35, fill="body")
    Nodes(drawing, points, [(1, 2, 3, 4)]).number(corners)
    add_axes(drawing, unit=variant.units.name(integral.along))
    return drawing
