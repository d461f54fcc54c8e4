"""Weighted residuals, for a linear equation that the author writes."""

from functools import partial

from grader.analyses.trial.residuals import figure, mistakes, steps, working
from grader.analyses.trial.residuals.model import Residuals
from grader.analyses.trial.residuals.weighting import weighting_of
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Residuals, units: UnitSystem) -> Graph:
    graph = Graph(units)
    weighting = weighting_of(model)
    graph.figure = partial(figure.draw, weighting)
    steps.add(graph, weighting)
    working.add(graph, weighting)
    mistakes.add(graph, weighting)
    return graph
