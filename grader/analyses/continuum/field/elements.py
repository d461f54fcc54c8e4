"""The arithmetic of one triangle or quadrilateral of a field."""

from dataclasses import dataclass

import numpy as np

from grader.fem import quadrilateral, system, triangle
from grader.fem.line import Pattern
from grader.fem.system import Array
from grader.graph.values import Values

TRIANGLE_OVERLAPS = Pattern(np.ones((3, 3)) + np.eye(3), 12)
_FACES = 2  # from which a plate loses heat


@dataclass(frozen=True)
class CellSteps:
    """The steps of one element. Each public method computes one of them."""

    index: int
    freedoms: list[int]  # which are also the places of its nodes, since each node has one

    @property
    def area_step(self) -> str:
        return f"area{self.index + 1}"

    @property
    def gradient_step(self) -> str:
        return f"B{self.index + 1}"

    @property
    def is_triangle(self) -> bool:
        return len(self.freedoms) == 3

    def area(self, values: Values) -> Array:
        if self.is_triangle:
            return np.abs(triangle.signed_area(self._corners(values)))
        return quadrilateral.area(self._corners(values))

    def gradient_matrix(self, values: Values) -> Array:
        """Return B, with the shape (variants, 2, nodes). A quadrilateral's is the one at its centre."""
        corners = self._corners(values)
        if not self.is_triangle:
            at_centre, _ = quadrilateral.gradients(np.zeros(2), corners)
            return at_centre
        signed_area = values[self.area_step] * np.sign(triangle.signed_area(corners))
        return np.stack(triangle.gradients(corners), axis=1) / (2 * signed_area[:, None, None]) + 0.0

    def matrix(self, values: Values) -> Array:
        if self.is_triangle:
            # The gradient is constant, so one point that stands for the whole area is exact.
            gradients = values[self.gradient_step][:, None]
            areas = values[self.area_step][:, None]
        else:
            _, gradients, areas = quadrilateral.at_gauss_points(self._corners(values))
        conductance = (values["k"] * values["t"])[:, [self.index]]
        conduction = quadrilateral.summed(system.product(gradients.mT, gradients), areas * conductance)
        convection = _FACES * values["h"][:, self.index, None, None] * self._overlaps(values)
        return system.difference(conduction, -convection)

    def load(self, values: Values) -> Array:
        per_area = values["generation"] * values["t"] + _FACES * values["h"] * values["air"]
        return self._overlaps(values).sum(axis=2) * per_area[:, [self.index]]

    def _corners(self, values: Values) -> Array:
        return values["x"][:, self.freedoms]

    def _overlaps(self, values: Values) -> Array:
        """Return the integral of each product of two shape functions."""
        if self.is_triangle:
            return TRIANGLE_OVERLAPS.times(values[self.area_step])
        return quadrilateral.overlaps(self._corners(values))
