"""The plot of the approximate solution beside the exact one."""

from functools import partial

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, result_plot, size_in_row
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.markup import symbol_for
from grader.notation.plots import Plot

_THUMBNAIL = (22, 17)  # in millimetres
_ROUNDING = 1e-6  # an error below this share of the solution is that of the arithmetic


def add(graph: Graph, weighting: Weighting) -> None:
    graph.tell(Section.CHECK, partial(_solution, weighting), uses=["coefficients"], heading="Comparison")
    graph.thumbnail = partial(_beside_exact, weighting, _THUMBNAIL)


def _curves(weighting: Weighting, variant: Variant) -> tuple[Array, Array, Array]:
    """Return x, the approximate solution and the exact one, in the problem's units."""
    values = variant.alone
    size = variant.units.size(weighting.problem.dimension)
    places = np.linspace(variant["ends"][0], variant["ends"][1], 41)[None]
    approximate = weighting.trial.at(values, places)[0] / size
    true = weighting.problem.exact(values, values["ends"], places)[0] / size
    return places[0] / variant.units.size(weighting.along), approximate, true


def _beside_exact(weighting: Weighting, size: tuple[float, float], variant: Variant) -> Plot:
    x, approximate, true = _curves(weighting, variant)
    exact = [(x, true)] if np.isfinite(true).all() else []
    up = axis_of(variant, symbol_for(weighting.problem.unknown), weighting.problem.dimension)
    plot = result_plot(axis_of(variant, "x", weighting.along), up, [(x, approximate)], exact, size)
    plot.caption = "The approximate solution" + (" (solid) and the exact one (dashed)." if exact else ".")
    return plot


def _solution(weighting: Weighting, variant: Variant) -> list[Drawing]:
    x, approximate, true = _curves(weighting, variant)
    # The two curves often lie too close to tell apart, so their difference has a plot of its own.
    has_error = bool(np.abs(approximate - true).max() > _ROUNDING * np.abs(true).max())
    size = size_in_row(1 + has_error)
    panels = [_beside_exact(weighting, size, variant)]
    if needs(variant, "value"):
        point = (variant.shown("at")[0], variant.shown("value"))
        panels[0].dots(*point)
        panels[0].values([point])
    caption = panels[0].caption
    if has_error:
        along = axis_of(variant, "x", weighting.along)
        error = axis_of(variant, r"\text{error}", weighting.problem.dimension)
        panels.append(result_plot(along, error, [(x, approximate - true)], size=size))
        caption += " The error is their difference."
    return [side_by_side(panels, "Plots of the solution.", caption)]
