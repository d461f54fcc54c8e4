"""Finite elements for a linear equation of the second order in x."""

from functools import partial

from grader.analyses.line.equation import figure, mistakes, steps, working
from grader.analyses.line.equation.model import GeneralEquation
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: GeneralEquation, units: UnitSystem) -> Graph:
    graph = Graph(units)
    work = steps.add(graph, model)
    graph.figure = partial(figure.draw, work)
    working.add(work)
    mistakes.add(work)
    return graph
