"""Shafts in torsion."""

from functools import partial

from grader.analyses.line.shaft import checks, figure, mistakes, steps, working
from grader.analyses.line.shaft.model import Shaft
from grader.graph.steps import Graph
from grader.methods.figures.line import tables_if_crowded
from grader.units.systems import UnitSystem


def build(model: Shaft, units: UnitSystem) -> Graph:
    graph = Graph(units, tables=partial(tables_if_crowded, model))
    kernel = steps.add(graph, model)
    graph.figure = partial(figure.draw, model, kernel)
    checks.add(kernel, model)
    working.add(kernel, model)
    mistakes.add(kernel.mesh, model)
    return graph
