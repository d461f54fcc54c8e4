"""The arithmetic of one triangle or quadrilateral."""

from dataclasses import dataclass

import numpy as np

from grader.analyses.continuum.plane.model import Solid
from grader.fem import quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.vibration.steps import chosen_mass


@dataclass(frozen=True)
class TriangleSteps:
    """The values of one element."""

    model: Solid
    index: int

    def name(self, stem: str) -> str:
        return self.model.step_name(stem, self.index)

    @property
    def is_heated(self) -> bool:
        return self.model.elements[self.index].dT is not None

    def corners(self, x: Array) -> Array:
        return x[..., np.array(self.model.elements[self.index].nodes) - 1, :]

    def signed_area(self, v: Values) -> Array:
        return triangle.signed_area(self.corners(v["x"]))

    def strain_matrix(self, v: Values) -> Array:
        area = v[self.name("area")] * np.sign(v[self.name("signed area")]) * v["area in B"]
        if self.model.is_ring:
            return triangle.ring_strain_matrix(self.corners(v["x"]), area, v[self.name("radius")] / v["hoop"])
        return triangle.strain_matrix(self.corners(v["x"]), area)

    def volume(self, v: Values) -> Array:
        depth = v["turn"] * v[self.name("radius")] if self.model.is_ring else v["t"][:, self.index]
        return v[self.name("area")] * depth

    def stiffness(self, v: Values) -> Array:
        return triangle.stiffness(v[self.name("B")], v["D"], v[self.name("volume")])

    def mass(self, v: Values) -> Array:
        mass = v["rho"][:, self.index] * v[self.name("volume")]
        return chosen_mass(v, triangle.LUMPED.times(mass), triangle.CONSISTENT.times(mass))

    def thermal_strain(self, v: Values) -> Array:
        # In plane strain, what cannot expand through the thickness goes sideways.
        held_in = 1 if self.model.is_ring else 1 + v["nu"] * (1 - v["plane stress"])
        free = v["alpha"][:, self.index] * v["dT"][:, self.index]
        return system.scaled(free * held_in, expansion_pattern(self.model))

    def load(self, v: Values) -> Array:
        load = system.scaled(v["rho"][:, self.index] * v["g"], np.tile([0, -1 / 3], 3))
        if self.is_heated:
            stress = system.apply(v["D"], v[self.name("thermal_strain")])
            load = load + system.apply(v[self.name("B")].mT, stress)
        return load * v[self.name("volume")][:, None]

    def elastic_strain(self, v: Values) -> Array:
        if not self.is_heated:
            return v[self.name("strain")]
        thermal = v[self.name("thermal_strain")] * v["free expansion"][:, None]
        return system.difference(v[self.name("strain")], thermal)


class QuadrilateralSteps(TriangleSteps):
    """Its J and B are those at the model's point. Its matrices are sums over the Gauss points."""

    def signed_area(self, v: Values) -> Array:
        return quadrilateral.at_gauss_points(self.corners(v["x"]))[2].sum(axis=1)

    def jacobian(self, v: Values) -> Array:
        return system.product(quadrilateral.shape_derivatives(v["at"]), self.corners(v["x"]))

    def strain_matrix(self, v: Values) -> Array:
        inverse = system.solve(v[self.name("J")], np.broadcast_to(np.eye(2), (v.count, 2, 2)))
        return quadrilateral.strain_matrix(system.product(inverse, quadrilateral.shape_derivatives(v["at"])))

    def sampled(self, v: Values, count: int = 0) -> tuple[Array, Array]:
        """B at each Gauss point, and the volume that it stands for."""
        _, gradients, areas = quadrilateral.at_gauss_points(self.corners(v["x"]), count or self.model.points)
        return quadrilateral.strain_matrix(gradients), areas * v["t"][:, [self.index]]

    def stiffness(self, v: Values, count: int = 0) -> Array:
        B, volumes = self.sampled(v, count)
        return quadrilateral.summed(system.product(B.mT, v["D"][:, None] @ B), volumes)

    def _shared_mass(self, v: Values) -> Array:
        return (quadrilateral.overlaps(self.corners(v["x"])).T * (v["rho"] * v["t"])[:, self.index]).T

    def mass(self, v: Values) -> Array:
        consistent = np.kron(self._shared_mass(v), np.eye(2)).astype(float)
        return chosen_mass(v, consistent.sum(axis=2, keepdims=True) * np.eye(8), consistent)

    def load(self, v: Values) -> Array:
        weight = np.kron(self._shared_mass(v).sum(axis=2) * v["g"][:, None], [0.0, -1])
        if not self.is_heated:
            return weight + 0.0
        B, volumes = self.sampled(v)
        stress = system.apply(v["D"], v[self.name("thermal_strain")])
        return weight + quadrilateral.summed(system.apply(B.mT, stress[:, None]), volumes)


def cells(model: Solid) -> list[TriangleSteps]:
    return [
        (TriangleSteps if len(element.nodes) == 3 else QuadrilateralSteps)(model, index)
        for index, element in enumerate(model.elements)
    ]


def triangles(model: Solid) -> list[TriangleSteps]:
    return [each for each in cells(model) if not isinstance(each, QuadrilateralSteps)]


def expansion_pattern(model: Solid) -> Array:
    return np.array([1.0, 1, 1, 0] if model.is_ring else [1.0, 1, 0])
