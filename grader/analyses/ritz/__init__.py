"""The Rayleigh-Ritz method, for a bar or a beam."""

from functools import partial

from grader.analyses.ritz import figure, mistakes, steps, working
from grader.analyses.ritz.model import Ritz
from grader.steps.graph import Graph
from grader.steps.systems import UnitSystem


def build(model: Ritz, units: UnitSystem) -> Graph:
    graph = Graph(units)
    work = steps.add(graph, model)
    graph.figure = partial(figure.draw, work)
    working.add(work)
    mistakes.add(work)
    return graph
