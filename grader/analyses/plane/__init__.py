"""Meshes of triangles in plane stress, plane strain or axisymmetry."""

from functools import partial

from grader.analyses.plane import checks, figure, mistakes, steps, working
from grader.analyses.plane.model import Triangles
from grader.steps.graph import Graph
from grader.steps.systems import UnitSystem


def build(model: Triangles, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(figure.tables, model))
    mesh = steps.add(graph, model)
    checks.add(mesh, model)
    working.add(mesh, model)
    mistakes.add(mesh, model)
    return graph
