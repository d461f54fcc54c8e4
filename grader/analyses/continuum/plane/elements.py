"""The arithmetic of one triangle or quadrilateral."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from grader.analyses.continuum.plane.model import Solid
from grader.fem import gauss, quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.vibration.steps import chosen_mass
from grader.units.dimensions import AREA


@dataclass(frozen=True)
class CellSteps(ABC):
    """The steps of one element. Each method that takes `Values` computes one of them."""

    model: Solid
    index: int

    def name(self, stem: str) -> str:
        return self.model.step_name(stem, self.index)

    @property
    def is_heated(self) -> bool:
        return self.model.elements[self.index].dT is not None

    def corners(self, x: Array) -> Array:
        """Pick this element's nodes from the coordinates of them all."""
        return x[..., np.array(self.model.elements[self.index].nodes) - 1, :]

    @abstractmethod
    def signed_area(self, values: Values) -> Array: ...

    @abstractmethod
    def strain_matrix(self, values: Values) -> Array: ...

    @abstractmethod
    def stiffness(self, values: Values) -> Array: ...

    @abstractmethod
    def mass(self, values: Values) -> Array: ...

    @abstractmethod
    def load(self, values: Values) -> Array:
        """Return the nodal loads from the element's weight, its spin and its change of temperature."""

    def volume(self, values: Values) -> Array:
        area = values[self.name("area")]
        if self.model.is_ring:
            return area * (values["turn"] * values[self.name("radius")])
        return area * values["t"][:, self.index]

    def thermal_strain(self, values: Values) -> Array:
        # In plane strain, what cannot expand through the thickness goes sideways.
        held_in = 1 if self.model.is_ring else 1 + values["nu"] * (1 - values["plane stress"])
        free = values["alpha"][:, self.index] * values["dT"][:, self.index]
        return system.scaled(free * held_in, expansion_pattern(self.model))

    def elastic_strain(self, values: Values) -> Array:
        if not self.is_heated:
            return values[self.name("strain")]
        thermal = values[self.name("thermal_strain")] * values["free expansion"][:, None]
        return system.difference(values[self.name("strain")], thermal)

    def _thermal_stress(self, values: Values) -> Array:
        return system.apply(values["D"], values[self.name("thermal_strain")])


class TriangleSteps(CellSteps):
    """A constant-strain triangle, or a ring whose strain is taken at its centroid."""

    def signed_area(self, values: Values) -> Array:
        return triangle.signed_area(self.corners(values["x"]))

    def strain_matrix(self, values: Values) -> Array:
        corners = self.corners(values["x"])
        area = values[self.name("area")] * np.sign(values[self.name("signed area")]) * values["area in B"]
        if self.model.is_ring:
            return triangle.ring_strain_matrix(corners, area, values[self.name("radius")] / values["hoop"])
        return triangle.strain_matrix(corners, area)

    def stiffness(self, values: Values) -> Array:
        return triangle.stiffness(values[self.name("B")], values["D"], values[self.name("volume")])

    def mass(self, values: Values) -> Array:
        mass = values["rho"][:, self.index] * values[self.name("volume")]
        return chosen_mass(values, triangle.LUMPED.times(mass), triangle.CONSISTENT.times(mass))

    def load(self, values: Values) -> Array:
        per_volume = system.scaled(values["rho"][:, self.index] * values["g"], np.tile([0, -1 / 3], 3))
        if self.is_heated:
            per_volume = per_volume + system.apply(values[self.name("B")].mT, self._thermal_stress(values))
        load = per_volume * values[self.name("volume")][:, None]
        if self.model.spin:
            load[:, 0::2] += self._centrifugal(values)
        return load

    def _centrifugal(self, values: Values) -> Array:
        """Return each node's share of the radial force ρω²r."""
        at_centroid = values[self.name("radius")][:, None] ** 2 / 3
        integrated = triangle.second_moments(self.corners(values["x"])[..., 0])
        shares = np.where(values["spin integrated"][:, None], integrated, at_centroid * np.ones(3))
        factor = (
            values["turn"] * values["rho"][:, self.index] * values["spin"] ** 2 * values[self.name("area")]
        )
        return factor[:, None] * shares


class QuadrilateralSteps(CellSteps):
    """A four-node element. Its J and B are at the model's point, and its matrices are Gauss sums."""

    def signed_area(self, values: Values) -> Array:
        return quadrilateral.area(self.corners(values["x"]))

    def jacobian(self, values: Values) -> Array:
        return self._jacobians(quadrilateral.shape_derivatives(values["at"])[:, None], values)[:, 0]

    def strain_matrix(self, values: Values) -> Array:
        inverse = system.inverse(values[self.name("J")])
        slopes = quadrilateral.shape_derivatives(values["at"])
        return self._strain_matrices(self._mapped(inverse[:, None], slopes[:, None], values), values)[:, 0]

    def _mapped(self, inverse: Array, slopes: Array, values: Values) -> Array:
        """Multiply the natural derivatives at some points by the inverse of J, or by its adjugate."""
        signs = np.where(np.eye(2), 1.0, values["signs of inverse"][:, None, None, None])
        return system.product(inverse * signs, slopes)

    def _strain_matrices(self, gradients: Array, values: Values) -> Array:
        B = quadrilateral.strain_matrix(gradients * values["slopes in B"][:, None, None, None])
        swapped = B[..., -1, np.arange(B.shape[-1]) ^ 1]
        B[..., -1, :] = np.where(values["shear row upright"][:, None, None], B[..., -1, :], swapped)
        return B

    def stiffness(self, values: Values) -> Array:
        return self.stiffness_by_rule(self.model.points, values)

    def stiffness_by_rule(self, count: int, values: Values) -> Array:
        """Return the stiffness matrix that `count` Gauss points each way would give."""
        B, volumes = self._sampled(count, values)
        return quadrilateral.summed(system.product(B.mT, values["D"][:, None] @ B), volumes)

    def stiffness_terms(self, values: Values) -> Array:
        """Return for each entry of the stiffness matrix the size of the terms that add up to it."""
        B, volumes = self._sampled(self.model.points, values)
        return quadrilateral.summed(np.abs(B.mT) @ np.abs(values["D"][:, None]) @ np.abs(B), np.abs(volumes))

    def mass(self, values: Values) -> Array:
        consistent = np.kron(self._mass_along_one_axis(values), np.eye(2)).astype(float)
        lumped = consistent.sum(axis=2, keepdims=True) * np.eye(8)
        return chosen_mass(values, lumped, consistent)

    def load(self, values: Values) -> Array:
        nodal_masses = self._mass_along_one_axis(values).sum(axis=2)
        weight = np.kron(nodal_masses * values["g"][:, None], [0.0, -1])
        if not self.is_heated:
            return weight + 0.0
        B, volumes = self._sampled(self.model.points, values)
        per_volume = system.apply(B.mT, self._thermal_stress(values)[:, None])
        return weight + quadrilateral.summed(per_volume, volumes)

    def _sampled(self, count: int, values: Values) -> tuple[Array, Array]:
        """Return B at each Gauss point, and the volume that the point stands for."""
        points, weights = gauss.square_rule(count)
        slopes = quadrilateral.shape_derivatives(points * values["Gauss points"][:, None, None])
        J = self._jacobians(slopes, values)
        determinants = np.linalg.det(J)
        gradients = self._mapped(system.adjugate(J), slopes, values) / determinants[..., None, None]
        B = self._strain_matrices(gradients, values)
        unit = values.graph.units.size(AREA)
        areas = np.where(values["determinant kept"][:, None], determinants, unit) * weights
        return B, areas * values["t"][:, [self.index]]

    def _jacobians(self, slopes: Array, values: Values) -> Array:
        """Return J from the natural derivatives at some points, with the shape (variants, points, 2, 2)."""
        J = system.product(slopes, self.corners(values["x"])[:, None])
        is_upright = values["J upright"][:, None, None, None]
        return np.where(is_upright, J, J.mT) * values["slopes in J"][:, None, None, None]

    def _mass_along_one_axis(self, values: Values) -> Array:
        per_area = (values["rho"] * values["t"])[:, self.index]
        return quadrilateral.overlaps(self.corners(values["x"])) * per_area[:, None, None]


def cells(model: Solid) -> list[CellSteps]:
    return [
        TriangleSteps(model, index) if len(element.nodes) == 3 else QuadrilateralSteps(model, index)
        for index, element in enumerate(model.elements)
    ]


def triangles(model: Solid) -> list[TriangleSteps]:
    return [cell for cell in cells(model) if isinstance(cell, TriangleSteps)]


def quadrilaterals(model: Solid) -> list[QuadrilateralSteps]:
    return [cell for cell in cells(model) if isinstance(cell, QuadrilateralSteps)]


def expansion_pattern(model: Solid) -> Array:
    """Return 1 for each strain that warming causes, and 0 for the shear."""
    return np.array([1.0, 1, 1, 0] if model.is_ring else [1.0, 1, 0])
