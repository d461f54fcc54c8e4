"""Gauss elimination of a given system of equations."""

from grader.analyses.elimination import mistakes, steps, working
from grader.analyses.elimination.model import Elimination
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Elimination, units: UnitSystem) -> Graph:
    graph = Graph(units)
    steps.add(graph, model)
    working.add(graph, model)
    mistakes.add(graph, model)
    return graph
