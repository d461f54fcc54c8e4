"""The arithmetic of Gauss quadrature, and what it needs."""

from functools import partial

import numpy as np

from grader.analyses.quadrature import exact, newton_cotes
from grader.analyses.quadrature.integral import Integral, weighted_sum
from grader.analyses.quadrature.model import Quadrature
from grader.errors import within
from grader.expressions.space import Space
from grader.fem.system import Array
from grader.graph.steps import Graph
from grader.graph.values import Values
from grader.methods.checks import require_convex
from grader.methods.functions import function_of, positions
from grader.methods.laws import add_laws, between, not_negative
from grader.methods.routes import add_shortcut


def add(graph: Graph, model: Quadrature) -> Integral:
    size = len(model.axes)
    with within("nodes" if model.nodes else "limits"):
        written = [coordinate for corner in model.corners for coordinate in corner]
        coordinates, along = positions(written, model.scope)
    graph.given("x", [coordinates[start : start + size] for start in range(0, len(written), size)], along)
    with within("integrand"):
        integrand = function_of(model.integrand, Space(model.scope, dict.fromkeys(model.axes, along)))
        integral = Integral(integrand, model.points, model.axes, along)
        if model.rule == "gauss":
            _add_steps(graph, integral)
        else:
            newton_cotes.add_steps(graph, integral, newton_cotes.Composite.of(model))
    _add_checks(graph, integral)
    return integral


def _add_steps(graph: Graph, integral: Integral) -> None:
    rule = integral.rule
    dimension = integral.integrand.dimension * integral.extent

    def points(values: Values) -> Array:
        places = integral.places(rule, values)
        return places[..., 0] if integral.is_line else places

    graph.define("points", points, integral.along)
    graph.define("detJ", partial(integral.determinants, rule), integral.extent)
    graph.define("values", lambda v: integral.sampled(v["points"], v), integral.integrand.dimension)
    graph.define("integral", lambda v: weighted_sum(v["values"], v["detJ"], rule.weights), dimension)
    add_shortcut(graph, "integral", "values")
    add_laws(graph, "detJ", not_negative("A Jacobian is a ratio of lengths or areas, so it is positive."))
    if integral.is_line:
        sentence = "Every Gauss point lies between the limits of the integral."
        add_laws(graph, "points", between(lambda v: v["x"][..., 0], sentence))
    graph.define("exact", partial(exact.value, integral), dimension)


def _add_checks(graph: Graph, integral: Integral) -> None:
    if integral.is_line:
        complaint = "x: the limits must run from low to high. Mend them."
        graph.require(lambda v: v["x"][:, 0] < v["x"][:, 1], complaint)
    else:
        require_convex(graph, "the region", lambda v: v["x"])
    # An integrand with a corner suits the Gauss rule whether or not its exact integral can be found.
    if not exact.has_corners(integral):
        complaint = "the integrand is not smooth and finite over the whole region. Change it, or the limits."
        graph.require(lambda v: np.isfinite(v["exact"]), complaint)
