"""The Rayleigh-Ritz method, for a bar or a beam."""

from functools import partial

from grader.analyses.trial.ritz import checks, figure, mistakes, steps, working
from grader.analyses.trial.ritz.model import Ritz
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Ritz, units: UnitSystem) -> Graph:
    graph = Graph(units)
    energy = steps.energy_of(model)
    checks.add(graph, energy)
    steps.add(graph, energy)
    graph.figure = partial(figure.draw, energy)
    working.add(graph, energy)
    mistakes.add(graph, energy)
    return graph
