"""The Euler-Bernoulli beam element. Freedoms are v1, θ1, v2, θ2; up and anticlockwise are positive."""

import numpy as np

from grader.fem.line import Pattern
from grader.fem.system import Array

ROTATIONS = np.array([0, 1, 0, 1])
STIFFNESS = Pattern(np.array([[12.0, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]))
CONSISTENT = Pattern(
    np.array([[156.0, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]), 420
)
LUMPED = Pattern(np.diag([1.0, 0, 1, 0]), 2)
UNIFORM_LOAD = Pattern(np.array([6.0, 1, 6, -1]), 12)
# A load that rises from zero at the first node.
RISING_LOAD = Pattern(np.array([9.0, 2, 21, -3]), 60)


def length_powers(pattern: Pattern, rotations: Array = ROTATIONS) -> Array:
    """Return the power of the length in each entry, which is the number of rotations it belongs to."""
    return (np.add.outer(rotations, rotations) if pattern.entries.ndim == 2 else rotations).astype(float)


def filled(pattern: Pattern, coefficient: Array, L: Array) -> Array:
    return pattern.times(coefficient) * np.power.outer(L, length_powers(pattern))


def deflection(u: Array, L: float, s: Array) -> Array:
    """Interpolate the deflection of one variant at fractions `s` of the length."""
    shapes = [1 - 3 * s**2 + 2 * s**3, L * s * (1 - s) ** 2, s**2 * (3 - 2 * s), L * s**2 * (s - 1)]
    return u @ np.array(shapes)
