"""Plane trusses of bars and springs."""

from functools import partial

from grader.analyses.members.truss import checks, figure, mistakes, steps, working
from grader.analyses.members.truss.model import Truss
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Truss, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(figure.tables, model))
    mesh = steps.add(graph, model)
    checks.add(mesh, model)
    working.add(mesh, model)
    mistakes.add(mesh, model)
    return graph
