"""The points of a rule, on the integrand or in the region. The question's figure must not show them."""

from functools import partial

import numpy as np

from grader.analyses.quadrature import figure
from grader.analyses.quadrature.integral import Integral
from grader.analyses.quadrature.newton_cotes import Composite
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of
from grader.notation.drawing import Drawing
from grader.notation.plots import Piece, Plot
from grader.notation.symbols import UP

_MOST_NUMBERED = 9
_MOST_VALUES = 5  # that are written on the integrand


def add(graph: Graph, integral: Integral) -> None:
    if integral.is_line:
        graph.figure_redrawn_with = "values"
        graph.tell(Section.RESULTS, partial(_on_the_integrand, integral), uses=["values"])
    else:
        graph.tell(Section.RESULTS, partial(_in_the_region, integral), uses=["points"])


def _on_the_integrand(integral: Integral, variant: Variant) -> list[Drawing]:
    fitted = _through(variant, slice(None), variant.shown("x")[:, 0])
    curve = {1: "line", 2: "line", 3: "parabola"}.get(integral.count, "curve")
    return [_sampled(integral, variant, [fitted], f"the dashed {curve}")]


def panels(integral: Integral, rule: Composite, variant: Variant) -> list[Drawing]:
    """Draw the straight lines or the parabolas that a rule of equal intervals integrates."""
    pieces = [_through(variant, own, variant.shown("points")[own][[0, -1]]) for own in rule.panels]
    ending = "s" if len(pieces) > 1 else ""
    return [_sampled(integral, variant, pieces, f"the dashed {rule.panel.curve}{ending}")]


def _through(variant: Variant, own: slice, limits: Array) -> Piece:
    """Return the polynomial through some of the sampled values, between two limits."""
    start, end = limits
    shares = (variant.shown("points")[own] - start) / (end - start)
    coefficients = np.linalg.solve(np.vander(shares), variant.shown("values")[own])
    along = np.linspace(0, 1, 41)
    return start + along * (end - start), np.polyval(coefficients, along)


def _sampled(integral: Integral, variant: Variant, pieces: list[Piece], curve: str) -> Drawing:
    points = variant.shown("points")
    samples = variant.shown("values")
    ticks = np.unique([*variant.shown("x")[:, 0], *(points if len(points) <= _MOST_VALUES else ())])
    plot = figure.integrand_plot(integral, variant, list(ticks), *(heights for _, heights in pieces))
    plot.curve(pieces, dashed=True)
    for point, sample in zip(points, samples, strict=True):
        plot.line(plot.at(point, np.array([0, sample])), width=0.2)
    plot.dots(points, samples)
    if len(points) <= _MOST_VALUES:
        plot.values(zip(points, samples, strict=True))
    plot.description = "The integrand, with the points at which it is sampled."
    plot.caption = f"The exact integral is shaded. The rule gives the area under {curve} through the dots."
    return plot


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
