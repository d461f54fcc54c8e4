"""Gauss quadrature along x, over a rectangle or over a quadrilateral; and two older rules along x."""

from functools import partial

from grader.analyses.quadrature import figure, mistakes, newton_cotes, newton_cotes_working, steps, working
from grader.analyses.quadrature.model import Quadrature
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Quadrature, units: UnitSystem) -> Graph:
    graph = Graph(units)
    integral = steps.add(graph, model)
    graph.figure = partial(figure.draw, integral)
    if model.rule == "gauss":
        working.add(graph, integral)
        mistakes.add(graph, integral)
    else:
        rule = newton_cotes.Composite.of(model)
        newton_cotes_working.add(graph, integral, rule)
        newton_cotes.add_mistakes(graph, integral, rule)
    return graph
