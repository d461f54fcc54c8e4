"""An integrand over a region, and its sum by any rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from grader.fem import gauss, quadrilateral, system
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.functions import Function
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
        return weighted_sum(samples, self.determinants(rule, values), rule.weights)


def weighted_sum(samples: Array, determinants: Array, weights: Array) -> Array:
    """Add up each sample times its weight and its Jacobian determinant."""
    terms = samples * determinants.reshape(len(samples), -1) * weights
    return system.without_noise(terms.sum(axis=1), 10 * np.abs(terms).sum(axis=1))
