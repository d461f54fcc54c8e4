"""Gauss quadrature along x, over a rectangle or over a quadrilateral."""

from functools import partial

from grader.analyses.quadrature import figure, mistakes, steps, working
from grader.analyses.quadrature.model import Quadrature
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Quadrature, units: UnitSystem) -> Graph:
    graph = Graph(units)
    integral = steps.add(graph, model)
    graph.figure = partial(figure.draw, integral)
    working.add(graph, integral)
    mistakes.add(graph, integral)
    return graph
