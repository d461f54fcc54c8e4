"""Weighted residuals, for a linear equation that the author writes."""

from functools import partial

from grader.analyses.trial.residuals import figure, mistakes, steps, working
from grader.analyses.trial.residuals.model import Residuals
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Residuals, units: UnitSystem) -> Graph:
    graph = Graph(units)
    work = steps.add(graph, model)
    graph.figure = partial(figure.draw, work)
    working.add(work)
    mistakes.add(work)
    return graph
