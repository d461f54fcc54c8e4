"""The Rayleigh-Ritz method, for a bar or a beam."""

from functools import partial

from grader.analyses.trial.ritz import figure, mistakes, steps, working
from grader.analyses.trial.ritz.model import Ritz
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Ritz, units: UnitSystem) -> Graph:
    graph = Graph(units)
    work = steps.add(graph, model)
    graph.figure = partial(figure.draw, work)
    working.add(work)
    mistakes.add(work)
    return graph
