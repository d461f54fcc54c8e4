"""Bar, conduction and truss elements: a coefficient times a fixed pattern."""

from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array, scaled


@dataclass(frozen=True)
class Pattern:
    """A matrix or vector of whole numbers over a divisor, as textbooks print them."""

    entries: Array
    divisor: int = 1

    def times(self, coefficient: Array) -> Array:
        return scaled(coefficient / self.divisor, self.entries)

    def in_order(self, order: list[int]) -> "Pattern":
        return Pattern(self.entries[np.ix_(*[order] * self.entries.ndim)], self.divisor)

    def in_plane(self) -> "Pattern":
        """Return the same pattern acting along both x and y."""
        return Pattern(np.kron(self.entries, np.eye(2)).astype(float), self.divisor)


# Each table is keyed by the number of nodes, which run end, (middle,) end.
STIFFNESS = {
    2: Pattern(np.array([[1.0, -1], [-1, 1]])),
    3: Pattern(np.array([[7.0, -8, 1], [-8, 16, -8], [1, -8, 7]]), 3),
}
CONSISTENT = {
    2: Pattern(np.array([[2.0, 1], [1, 2]]), 6),
    3: Pattern(np.array([[4.0, 2, -1], [2, 16, 2], [-1, 2, 4]]), 30),
}
LUMPED = {2: Pattern(np.eye(2), 2), 3: Pattern(np.diag([1.0, 4, 1]), 6)}
SPREAD = {2: Pattern(np.ones(2), 2), 3: Pattern(np.array([1.0, 4, 1]), 6)}
# A load that rises from zero at the first node.
RISING = {2: Pattern(np.array([1.0, 2]), 6), 3: Pattern(np.array([0.0, 2, 1]), 6)}
STRETCH = {2: Pattern(np.array([-1.0, 1])), 3: Pattern(np.array([-1.0, 0, 1]))}
# Length times strain: one value for a linear element, one at each end of a quadratic one.
SLOPE = {2: np.array([[-1.0, 1]]), 3: np.array([[-3.0, 4, -1], [1, -4, 3]])}


def truss_stiffness(axial: Array, stretch: Array) -> Array:
    """Return a member's stiffness in the plane. `stretch` is its elongation per unit of each freedom."""
    return axial[:, None, None] * stretch[:, :, None] * stretch[:, None, :] + 0.0
