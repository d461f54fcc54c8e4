"""Meshes of triangles and quadrilaterals in plane stress, plane strain or axisymmetry."""

from functools import partial

from grader.analyses.continuum.plane import checks, figure, mistakes, steps, working
from grader.analyses.continuum.plane.model import Axisymmetric as Axisymmetric
from grader.analyses.continuum.plane.model import Plane as Plane
from grader.analyses.continuum.plane.model import Solid
from grader.graph.steps import Graph
from grader.units.systems import UnitSystem


def build(model: Solid, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(figure.tables, model))
    mesh = steps.add(graph, model)
    checks.add(mesh, model)
    working.add(mesh, model)
    mistakes.add(mesh, model)
    return graph
