"""Interpolation, mapping and integration in one element of any shape."""

from functools import partial

from grader.analyses.element import checks, figure, mistakes, steps, working
from grader.analyses.element.model import Interpolation, Quadrilateral
from grader.graph.steps import Graph, Section
from grader.methods.data import derived_values
from grader.units.systems import UnitSystem


def build(model: Interpolation, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model))
    integral = steps.add(graph, model)
    checks.add(graph, model)
    working.add(graph, model, integral)
    mistakes.add(graph, model)
    return graph


def build_quadrilateral(table: Quadrilateral, units: UnitSystem) -> Graph:
    """Build the general element from the shorter table, which has its own refusals and order of steps."""
    model = table.as_interpolation()
    graph = Graph(units, figure=partial(figure.draw, model))
    steps.add(graph, model, point_before_derivatives=True)
    checks.add_for_quadrilateral(graph)
    graph.tell(Section.MESH, partial(derived_values, table))
    working.add(graph, model)
    mistakes.add(graph, model)
    return graph
