"""Plane frames."""

from functools import partial

from grader.analyses.members.frame import checks, figure, mistakes, steps, working
from grader.analyses.members.frame.model import Frame
from grader.graph.steps import Graph
from grader.methods.figures.sizes import mesh_tables
from grader.units.systems import UnitSystem


def build(model: Frame, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(mesh_tables, model))
    mesh = steps.add(graph, model)
    checks.add(mesh, model)
    working.add(mesh, model)
    mistakes.add(mesh, model)
    return graph
