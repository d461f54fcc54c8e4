"""The arithmetic of the mapping."""

from grader.analyses.element.quadrilateral.model import Quadrilateral
from grader.fem import quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Graph
from grader.graph.values import Values
from grader.units.dimensions import AREA, LENGTH


def add(graph: Graph, model: Quadrilateral) -> None:
    graph.given("x", model.nodes, LENGTH)
    graph.given("natural", [model.xi, model.eta])
    # A factor that is 1 in sound work, for mistakes to change.
    graph.given("quarter", 1.0)
    graph.define("N", lambda v: quadrilateral.shape_functions(v["natural"]) * v["quarter"][:, None])
    graph.define("point", lambda v: system.apply(v["x"].mT, v["N"]), LENGTH)
    graph.define("dN", lambda v: quadrilateral.shape_derivatives(v["natural"]) * v["quarter"][:, None, None])
    graph.define("J", lambda v: system.product(v["dN"], v["x"]), LENGTH)
    graph.define("detJ", _determinant, AREA)


def _determinant(v: Values) -> Array:
    J = v["J"]
    return system.difference(J[:, 0, 0] * J[:, 1, 1], J[:, 0, 1] * J[:, 1, 0])
