"""Points over an element, at which a student's own functions can be differentiated and integrated."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from grader.fem.shapes import Shape
from grader.fem.system import Array
from grader.graph.steps import Rows

# A line has so many that a student's polynomial may be of a higher degree than the right one.
_POINTS_ON_A_LINE = 7


@dataclass(frozen=True)
class Grid:
    """Gauss points along each natural coordinate, enough to integrate a product of two shape functions.

    A function is an array with a row for each point of the grid, repeated for each set of constants.
    """

    shape: Shape

    @cached_property
    def _along(self) -> Array:
        count = _POINTS_ON_A_LINE if self.shape.is_line else 2 * np.max(self.shape.powers) + 1
        lowest = self.shape.nodes.min()
        points, _ = np.polynomial.legendre.leggauss(count)
        return lowest + (1 - lowest) * (points + 1) / 2

    @cached_property
    def _indices(self) -> Rows:
        """Each point's place along each axis. These are also the powers of the polynomial through them."""
        return np.array(list(product(range(len(self._along)), repeat=self.shape.nodes.shape[1])))

    @cached_property
    def points(self) -> Array:
        return self._along[self._indices]

    @cached_property
    def _polynomial(self) -> Shape:
        """The element that has a node at every point."""
        return Shape("grid", self.points, tuple(map(tuple, self._indices.tolist())), self.shape.corners)

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(self._polynomial.terms(self.points))

    @cached_property
    def _weights(self) -> Array:
        return (
            np.array([self.shape.integral(powers) for powers in self._polynomial.powers]) @ self._coefficients
        )

    @cached_property
    def _slopes(self) -> list[Array]:
        axes = range(self.points.shape[1])
        return [self._polynomial.terms(self.points, axis) @ self._coefficients for axis in axes]

    def derivative(self, function: Array, axis: int) -> Array:
        """Differentiate by one natural coordinate."""
        return self._applied(self._slopes[axis], function)

    def integral(self, function: Array) -> Array:
        """Integrate over the element in natural coordinates, and give the result at every point."""
        return self._applied(np.tile(self._weights, (len(self.points), 1)), function)

    def _applied(self, matrix: Array, function: Array) -> Array:
        by_point = function.reshape(-1, len(self.points), function[0].size)
        result = matrix @ by_point
        is_noise = np.abs(result) <= 1e-9 * (np.abs(matrix) @ np.abs(by_point))
        return np.where(is_noise, 0.0, result).reshape(function.shape)

    def symmetries(self) -> list[Rows]:
        """List the orders into which turning or mirroring the grid puts its points."""
        numbers = np.arange(len(self.points)).reshape([len(self._along)] * self.points.shape[1])
        if self.shape.is_line:
            return [numbers[::-1]]
        turned = [np.rot90(face, turns) for face in (numbers, numbers.T) for turns in range(4)]
        return [order.ravel() for order in turned[1:]]
