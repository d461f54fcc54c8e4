"""The arithmetic of Gauss quadrature, and what it needs."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from grader.analyses.quadrature.model import Quadrature
from grader.errors import within
from grader.fem import gauss, quadrilateral, system
from grader.fem.system import Array
from grader.graph.steps import Graph, Mask
from grader.graph.values import Values
from grader.methods.checks import require_convex
from grader.methods.functions import Function, Space, function_of, positions
from grader.units.dimensions import Dimension


class Rule(NamedTuple):
    """A rule for integrating in natural coordinates."""

    points: Array  # (points, axes)
    weights: Array  # (points,)


@dataclass(frozen=True)
class Integral:
    """An integrand over the region whose corners are the step `x`."""

    integrand: Function
    count: int  # of Gauss points each way
    axes: str
    along: Dimension  # of a coordinate

    @property
    def is_line(self) -> bool:
        return self.axes == "x"

    @property
    def extent(self) -> Dimension:
        """The dimension of the region's length or area."""
        return self.along ** len(self.axes)

    @cached_property
    def rule(self) -> Rule:
        """The rule that the question asks for."""
        return self.gauss_rule(self.count)

    def gauss_rule(self, count: int) -> Rule:
        if not self.is_line:
            return Rule(*gauss.square_rule(count))
        points, weights = gauss.rule(count)
        return Rule(points[:, None], weights)

    def fine_rule(self, count: int) -> Rule:
        shares, weights = gauss.fine_rule(count)
        grids = np.meshgrid(*[2 * shares - 1] * len(self.axes))
        points = np.stack([grid.ravel() for grid in grids], axis=1)
        return Rule(points, 2 * weights if self.is_line else 4 * np.outer(weights, weights).ravel())

    def places(self, rule: Rule, values: Values) -> Array:
        """Map a rule's points into the region. The result has the shape (variants, points, axes)."""
        if self.is_line:
            functions = np.hstack([1 - rule.points, 1 + rule.points]) / 2
        else:
            functions = quadrilateral.shape_functions(rule.points)
        return system.product(functions, values["x"])

    def determinants(self, rule: Rule, values: Values) -> Array:
        """Return the Jacobian determinant at each of a rule's points, or along a line its one value."""
        if self.is_line:
            return np.diff(values["x"][..., 0])[:, 0] / 2
        return np.linalg.det(quadrilateral.shape_derivatives(rule.points) @ values["x"][:, None])

    def sampled(self, places: Array, values: Values) -> Array:
        """Return the integrand at these places, with the shape (variants, points)."""
        coordinates = np.moveaxis(places.reshape(values.count, -1, len(self.axes)), -1, 0)
        return self.integrand.at(values, *coordinates)

    def by_rule(self, rule: Rule, values: Values) -> Array:
        samples = self.sampled(self.places(rule, values), values)
        return _weighted_sum(samples, self.determinants(rule, values), rule.weights)

    def exact(self, values: Values) -> Array:
        return self.by_rule(self.fine_rule(40), values)


def add(graph: Graph, model: Quadrature) -> Integral:
    size = len(model.axes)
    with within("nodes" if model.nodes else "limits"):
        written = [coordinate for corner in model.corners for coordinate in corner]
        coordinates, along = positions(written, model.scope)
    graph.given("x", [coordinates[start : start + size] for start in range(0, len(written), size)], along)
    with within("integrand"):
        integrand = function_of(model.integrand, Space(model.scope, dict.fromkeys(model.axes, along)))
        integral = Integral(integrand, model.points, model.axes, along)
        _add_steps(graph, integral)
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
    graph.define("integral", lambda v: _weighted_sum(v["values"], v["detJ"], rule.weights), dimension)
    graph.define("exact", integral.exact, dimension)


def _weighted_sum(samples: Array, determinants: Array, weights: Array) -> Array:
    terms = samples * determinants.reshape(len(samples), -1) * weights
    return system.without_noise(terms.sum(axis=1), 10 * np.abs(terms).sum(axis=1))


def _add_checks(graph: Graph, integral: Integral) -> None:
    def converges(values: Values) -> Mask:
        error = np.abs(integral.by_rule(integral.fine_rule(31), values) - values["exact"])
        size = np.abs(values["values"]).max(axis=1) * values["detJ"].reshape(values.count, -1).max(axis=1)
        return error <= 1e-8 * (size + np.abs(values["exact"]))

    if integral.is_line:
        complaint = "x: the limits must run from low to high. Mend them."
        graph.require(lambda v: v["x"][:, 0] < v["x"][:, 1], complaint)
    else:
        require_convex(graph, "the region", lambda v: v["x"])
    complaint = "the integrand is not smooth and finite over the whole region. Change it, or the limits."
    graph.require(converges, complaint)
