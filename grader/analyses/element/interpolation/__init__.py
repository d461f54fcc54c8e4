"""Interpolation, mapping and integration in one element of any shape."""

from functools import partial

from grader.analyses.element.interpolation import figure, mistakes, steps, working
from grader.analyses.element.interpolation.model import Interpolation
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Interpolation, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model))
    working.add(graph, model, steps.add(graph, model))
    mistakes.add(graph, model)
    return graph
