"""The arithmetic of interpolation. Along a line, a coordinate or a Jacobian is a single number."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from grader.analyses.element import known_point
from grader.analyses.element.model import Interpolation
from grader.errors import within
from grader.expressions.compiling import dimension_of
from grader.fem import system
from grader.fem.shapes import newton
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Step
from grader.graph.values import Values
from grader.methods.fields import compile_value
from grader.methods.laws import add_laws, between, not_negative, sums_to
from grader.units.dimensions import AREA, LENGTH, TEMPERATURE, Dimension

if TYPE_CHECKING:
    from grader.analyses.element.integral import Integral


def add(graph: Graph, model: Interpolation, point_before_derivatives: bool = False) -> "Integral | None":
    """Add the steps, and return the integral if the model has an integrand."""
    if model.nodes:
        graph.given("x", model.nodes, LENGTH)
    if model.has_point:
        _add_natural(graph, model)
        _add_mapping(graph, model, point_before_derivatives)
        if model.values:
            _add_value(graph, model)
        _add_laws(graph, model)
    if not model.integrand:
        return None
    # SymPy is slow to import, and only an integrand needs it.
    from grader.analyses.element.integral import Integral

    with within("integrand"):
        integral = Integral(model)
    graph.define("integral", lambda v: integral.integrated(integral.expanded(v)), integral.dimension)
    return integral


def _add_laws(graph: Graph, model: Interpolation) -> None:
    shape = model.shape
    if not shape.has_slopes:
        add_laws(graph, "N", sums_to(1, "Shape functions sum to one at every point, and these do not."))
        sentence = "Shape functions sum to one everywhere, so their derivatives sum to zero."
        add_laws(graph, "dN", sums_to(0, sentence))
    if len(shape.nodes) == len(shape.corners) and not shape.has_slopes:
        add_laws(graph, "N", not_negative("Inside this element, no shape function is negative."))
        sentence = "Inside this element, a value lies between the least and the greatest of the nodal values."
        add_laws(graph, "value", between(lambda v: v["values"], sentence))
    sentence = "The determinant of the Jacobian is positive where the nodes run anticlockwise."
    add_laws(graph, "detJ", not_negative(sentence))


def natural_of(values: Values) -> Array:
    """Return the point's natural coordinates with the shape (variants, axes), even along a line."""
    return values["natural"].reshape(values.count, -1)


def mapped_point(model: Interpolation, values: Values) -> Array:
    """Return the coordinates to which the element maps the point's natural ones."""
    functions = values["N"] if model.is_isoparametric else model.geometry.functions(natural_of(values))
    return _without_lone_axis(model, system.apply(values["x"].mT, functions))


def _without_lone_axis(model: Interpolation, array: Array) -> Array:
    return array[:, 0] if model.is_line else array


def _derivatives(model: Interpolation, values: Values) -> Array:
    """Return `dN` with the shape (variants, axes, shape functions), even along a line."""
    return values["dN"].reshape(values.count, len(model.axes), -1)


def _add_natural(graph: Graph, model: Interpolation) -> None:
    def from_the_point(values: Values) -> Array:
        *_, last = newton(model.geometry, values["x"], values["point"].reshape(values.count, -1))
        return _without_lone_axis(model, last)

    if model.known:
        known_point.add_steps(graph, model, model.known)
    elif model.natural:
        graph.given("natural", model.natural[0] if model.is_line else model.natural)
    elif model.point:
        graph.given("point", model.point[0] if model.is_line else model.point, LENGTH)
        graph.add(Step("natural", from_the_point, scale=lambda v: v.of(1.0)))


def _add_mapping(graph: Graph, model: Interpolation, point_before_derivatives: bool) -> None:
    shape = model.shape
    if not model.known:
        equations = None if shape.has_slopes else partial(_sums_of_functions, model)
        graph.add(Step("N", lambda v: shape.functions(natural_of(v)), equations=equations))
    following = [Step("dN", lambda v: _without_lone_axis(model, shape.slopes(natural_of(v))))]
    if model.nodes and not model.point:
        given = list(model.known.coordinates) if model.known else []
        point = Step("point", partial(mapped_point, model), LENGTH, restated=given)
        following.insert(0 if point_before_derivatives else 1, point)
    for step in following:
        graph.add(step)
    if model.nodes:
        graph.define("J", partial(_jacobian, model), LENGTH)
        if not model.is_line:
            graph.define("detJ", _determinant, AREA)


def _sums_of_functions(model: Interpolation, values: Values) -> tuple[Array, Array]:
    """Return the equations of N: the functions sum to one, and give back a point that was given."""
    coefficients = np.ones((values.count, 1, len(model.shape.nodes)))
    sums = np.ones((values.count, 1))
    if model.point and model.is_isoparametric:
        coefficients = np.concatenate([coefficients, values["x"].mT], axis=1)
        sums = np.hstack([sums, values["point"].reshape(values.count, -1)])
    return coefficients, sums


def _jacobian(model: Interpolation, values: Values) -> Array:
    if model.is_isoparametric:
        slopes = _derivatives(model, values)
    else:
        slopes = model.geometry.slopes(natural_of(values))
    J = system.product(slopes, values["x"])
    return J[:, 0, 0] if model.is_line else J


def _determinant(values: Values) -> Array:
    J = values["J"]
    return system.difference(J[:, 0, 0] * J[:, 1, 1], J[:, 0, 1] * J[:, 1, 0])


def _add_given_values(graph: Graph, model: Interpolation) -> Dimension:
    """Add the nodal values as the author gave them, and return the dimension of what is interpolated."""
    if model.shape.has_slopes:
        is_temperature = dimension_of(model.values[::2], model.scope) == TEMPERATURE
        dimension = TEMPERATURE if is_temperature else LENGTH
        dimensions = [dimension, dimension / LENGTH] * len(model.shape.nodes)
    else:
        dimension = dimension_of(model.values, model.scope)
        if dimension == TEMPERATURE:
            # A change of temperature compares equal to a level, but nodal temperatures are levels.
            dimension = TEMPERATURE
        dimensions = [dimension] * len(model.values)
    pairs = zip(model.values, dimensions, strict=True)
    graph.given("given values", [compile_value(value, model.scope, wanted) for value, wanted in pairs])
    return dimension


def _add_value(graph: Graph, model: Interpolation) -> None:
    with within("values"):
        dimension = _add_given_values(graph, model)
    # A student's shape functions need not sum to one, so the scale that they were used on matters.
    zero = graph.units.zero if dimension.is_level else 0.0

    def nodal_values(values: Values) -> Array:
        if not model.shape.has_slopes:
            return values["given values"]
        # A slope along x, times J, is the slope along ξ that goes with its shape function.
        return values["given values"] * np.power.outer(values["J"], [0, 1, 0, 1])

    def gradient(values: Values) -> Array:
        size = len(model.axes)
        natural_gradient = system.apply(_derivatives(model, values), values["values"] - zero)
        inverse = system.inverse(values["J"].reshape(-1, size, size))
        return _without_lone_axis(model, system.apply(inverse, natural_gradient))

    graph.define("values", nodal_values, dimension)
    graph.define("value", lambda v: zero + system.apply(v["N"][:, None], v["values"] - zero)[:, 0], dimension)
    if dimension.is_level:
        graph.amend("value", match=Match.TEMPERATURE, scale=lambda v: v["values"])
    if model.nodes:
        graph.define("gradient", gradient, dimension / LENGTH)
