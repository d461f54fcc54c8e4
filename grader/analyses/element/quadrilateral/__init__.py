"""A point mapped through a four-node quadrilateral."""

from functools import partial

from grader.analyses.element.quadrilateral import checks, figure, mistakes, steps, working
from grader.analyses.element.quadrilateral.model import Quadrilateral
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Quadrilateral, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model))
    steps.add(graph, model)
    checks.add(graph)
    working.add(graph, model)
    mistakes.add(graph)
    return graph
