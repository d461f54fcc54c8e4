"""One unknown over a plane: conduction, Poisson's equation and torsion."""

from functools import partial

from grader.analyses.continuum.field import checks, figure, mistakes, steps, working
from grader.analyses.continuum.field.model import Conduction as Conduction
from grader.analyses.continuum.field.model import Field
from grader.analyses.continuum.field.model import Poisson as Poisson
from grader.analyses.continuum.field.model import Torsion as Torsion
from grader.graph.steps import Graph
from grader.methods.figures.sizes import mesh_tables
from grader.units.systems import UnitSystem


def build(model: Field, units: UnitSystem) -> Graph:
    graph = Graph(units, figure=partial(figure.draw, model), tables=partial(mesh_tables, model))
    mesh = steps.add(graph, model)
    checks.add(mesh, model)
    working.add(mesh, model)
    mistakes.add(mesh, model)
    return graph
