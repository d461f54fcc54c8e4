"""The plot of the approximate solution beside the exact one."""

from functools import partial

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.graph.steps import Graph, Section
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, result_plot, size_in_row
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.markup import symbol_for

_ROUNDING = 1e-6  # an error below this share of the solution is that of the arithmetic


def add(graph: Graph, weighting: Weighting) -> None:
    graph.tell(Section.CHECK, partial(_solution, weighting), uses=["coefficients"], heading="Comparison")


def _solution(weighting: Weighting, variant: Variant) -> list[Drawing]:
    problem = weighting.problem
    values = variant.alone
    unit = variant.units.size
    places = np.linspace(variant["ends"][0], variant["ends"][1], 41)[None]
    x = places[0] / unit(weighting.along)
    approximate = weighting.trial.at(values, places)[0] / unit(problem.dimension)
    true = problem.exact(values, values["ends"], places)[0] / unit(problem.dimension)
    exact = [(x, true)] if np.isfinite(true).all() else []
    up = axis_of(variant, symbol_for(problem.unknown), problem.dimension)
    along = axis_of(variant, "x", weighting.along)
    # The two curves often lie too close to tell apart, so their difference has a plot of its own.
    has_error = bool(exact) and np.abs(approximate - true).max() > _ROUNDING * np.abs(true).max()
    size = size_in_row(1 + has_error)
    panels = [result_plot(along, up, [(x, approximate)], exact, size)]
    if needs(variant, "value"):
        point = (variant.shown("at")[0], variant.shown("value"))
        panels[0].dots(*point)
        panels[0].values([point])
    caption = "The approximate solution" + (" (solid) and the exact one (dashed)." if exact else ".")
    if has_error:
        error = axis_of(variant, r"\text{error}", problem.dimension)
        panels.append(result_plot(along, error, [(x, approximate - true)], size=size))
        caption += " The error is their difference."
    return [side_by_side(panels, "Plots of the solution.", caption)]
