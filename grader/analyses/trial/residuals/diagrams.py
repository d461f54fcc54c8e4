"""The plot of the approximate solution beside the exact one."""

from functools import partial

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.methods.figures.results import axis_of, result_plot
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.markup import symbol_for


def add(graph: Graph, weighting: Weighting) -> None:
    graph.tell(Section.RESULTS, partial(_solution, weighting), uses=["coefficients"])


def _solution(weighting: Weighting, variant: Variant) -> list[Drawing]:
    problem = weighting.problem
    values = variant.alone
    size = variant.units.size
    places = np.linspace(variant["ends"][0], variant["ends"][1], 41)[None]
    x = places[0] / size(weighting.along)
    approximate = weighting.trial.at(values, places)[0] / size(problem.dimension)
    true = problem.exact(values, values["ends"], places)[0] / size(problem.dimension)
    exact = [(x, true)] if np.isfinite(true).all() else []
    up = axis_of(variant, symbol_for(problem.unknown), problem.dimension)
    plot = result_plot(axis_of(variant, "x", weighting.along), up, [(x, approximate)], exact)
    point = (variant.shown("at")[0], variant.shown("value"))
    plot.dots(*point)
    plot.values([point])
    caption = "The approximate solution" + (" (solid) and the exact one (dashed)." if exact else ".")
    return [side_by_side([plot], "A plot of the solution.", f"{caption} The dot is at $x_P$.")]
