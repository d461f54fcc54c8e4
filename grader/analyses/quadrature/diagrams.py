"""The Gauss points, drawn on the integrand or in the region. The question's figure must not show them."""

from functools import partial

import numpy as np

from grader.analyses.quadrature import figure
from grader.analyses.quadrature.integral import Integral
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of
from grader.notation.drawing import Drawing
from grader.notation.plots import Plot
from grader.notation.symbols import UP

_MOST_NUMBERED = 9


def add(graph: Graph, integral: Integral) -> None:
    if integral.is_line:
        graph.figure_redrawn_with = "values"
        graph.tell(Section.RESULTS, partial(_on_the_integrand, integral), uses=["values"])
    else:
        graph.tell(Section.RESULTS, partial(_in_the_region, integral), uses=["points"])


def _on_the_integrand(integral: Integral, variant: Variant) -> list[Drawing]:
    x, _ = figure.integrand_curve(integral, variant)
    points = variant.shown("points")
    samples = variant.shown("values")
    natural = integral.rule.points[:, 0]
    fitted = np.polyval(np.linalg.solve(np.vander(natural), samples), np.linspace(-1, 1, len(x)))
    plot = figure.integrand_plot(integral, variant, [x[0], *points, x[-1]], fitted)
    plot.curve([(x, fitted)], dashed=True)
    for point, sample in zip(points, samples, strict=True):
        plot.line(plot.at(point, np.array([0, sample])), width=0.2)
    plot.dots(points, samples)
    plot.values(zip(points, samples, strict=True))
    plot.description = "The integrand, with the Gauss points marked."
    plot.caption = (
        "The integral is shaded. The rule gives the area under the dashed polynomial through the dots."
    )
    return [plot]


def _in_the_region(integral: Integral, variant: Variant) -> list[Drawing]:
    corners = variant.shown("x")
    along, up = (axis_of(variant, name, integral.along) for name in "xy")
    plot = Plot.to_scale(along, up, corners)
    plot.line(plot.at(*corners.T), width=0.35, fill="body")
    points = variant.shown("points")
    plot.dots(*points.T)
    if len(points) <= _MOST_NUMBERED:
        for number, at in enumerate(plot.at(*points.T), 1):
            plot.label(at, str(number), UP)
    plot.description = "The region, with the Gauss points marked."
    plot.caption = "The Gauss points in the region."
    return [plot]
