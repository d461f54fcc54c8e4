"""The three-node triangle, flat or swept round an axis. Corners have the shape (variants, 3, 2)."""

import numpy as np

from grader.fem.line import Pattern
from grader.fem.system import Array, difference, product

CONSISTENT = Pattern(np.ones((3, 3)) + np.eye(3), 12).in_plane()
LUMPED = Pattern(np.eye(3), 3).in_plane()


def gradients(corners: Array) -> tuple[Array, Array]:
    """Return the textbook's b and c, which are 2A times the derivatives of N by x and by y."""
    after = np.roll(corners, -1, axis=-2)
    before = np.roll(corners, 1, axis=-2)
    return difference(after[..., 1], before[..., 1]), difference(before[..., 0], after[..., 0])


def signed_area(corners: Array) -> Array:
    """Return the area, which is negative when the nodes run clockwise."""
    b, c = gradients(corners)
    return difference(b[..., 0] * c[..., 1], b[..., 1] * c[..., 0]) / 2


def strain_matrix(corners: Array, signed: Array) -> Array:
    """Return B for the `signed` area. It has the shape (variants, 3, 6), with the rows x, y and xy."""
    b, c = gradients(corners)
    B = np.zeros((len(corners), 3, 6))
    B[:, 0, 0::2] = B[:, 2, 1::2] = b
    B[:, 1, 1::2] = B[:, 2, 0::2] = c
    return B / (2 * signed[:, None, None]) + 0.0


def ring_strain_matrix(corners: Array, signed: Array, radius: Array) -> Array:
    """Return B at the centroid. It has the shape (variants, 4, 6), with the rows r, θ, z and rz."""
    B = np.insert(strain_matrix(corners, signed), 1, 0.0, axis=1)
    B[:, 1, 0::2] = 1 / (3 * radius[:, None])
    return B


def second_moments(radii: Array) -> Array:
    """Return the mean over a triangle of each shape function times r², from the radii of its nodes."""
    whole = radii.sum(axis=-1, keepdims=True)
    return (whole**2 + (radii**2).sum(axis=-1, keepdims=True) + 2 * radii * (whole + radii)) / 60


def elasticity(E: Array, nu: Array, plane_stress: Array, normals: int) -> Array:
    """Return D for two normal strains and a shear in a plane, or for three and a shear in a ring."""
    divisor = np.where(plane_stress, 1 - nu**2, (1 + nu) * (1 - 2 * nu))
    direct = np.where(plane_stress, 1.0, 1 - nu)
    D = np.zeros((len(E), normals + 1, normals + 1))
    D[:, :normals, :normals] = nu[:, None, None]
    D[:, range(normals), range(normals)] = direct[:, None]
    D[:, -1, -1] = (direct - nu) / 2
    return D * (E / divisor)[:, None, None]


def stiffness(B: Array, D: Array, volume: Array) -> Array:
    return volume[:, None, None] * product(B.mT, D @ B)


def principal_stresses(sx: Array, sy: Array, shear: Array) -> Array:
    """Return the larger and the smaller principal stress, by Mohr's circle."""
    centre = (sx + sy) / 2
    radius = np.hypot((sx - sy) / 2, shear)
    return np.stack([difference(centre, -radius), difference(centre, radius)], axis=1)


def principal_angle(sx: Array, sy: Array, shear: Array) -> Array:
    """Return the angle from the first axis to the larger principal stress, anticlockwise."""
    return np.arctan2(2 * shear + 0.0, difference(sx, sy)) / 2
