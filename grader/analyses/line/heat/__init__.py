"""Steady conduction along one axis: walls, rods and fins."""

from functools import partial

from grader.analyses.line.heat import checks, figure, mistakes, steps, working
from grader.analyses.line.heat.model import Heat
from grader.graph.steps import Graph
from grader.methods.figures.line import tables_if_crowded
from grader.units.systems import UnitSystem


def build(model: Heat, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(tables_if_crowded, model))
    kernel = steps.add(graph, model)
    checks.add(kernel, model)
    working.add(kernel, model)
    mistakes.add(kernel.mesh, model)
    return graph
