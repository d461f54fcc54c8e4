"""The four-node isoparametric quadrilateral."""

import numpy as np

from grader.fem import gauss, system
from grader.fem.shapes import SHAPES
from grader.fem.system import Array

CORNERS = SHAPES["quad4"].nodes
shape_functions, shape_derivatives = SHAPES["quad4"].functions, SHAPES["quad4"].slopes


def gradients(natural: Array, corners: Array) -> tuple[Array, Array]:
    """The derivatives of the shape functions by x and y, and the Jacobian determinant."""
    slopes = shape_derivatives(natural)
    J = system.product(slopes, corners)
    adjugate = J[..., ::-1, ::-1].mT * [[1, -1], [-1, 1]]
    return system.product(adjugate, slopes) / np.linalg.det(J)[..., None, None], np.linalg.det(J)


def at_gauss_points(corners: Array, count: int = 2) -> tuple[Array, Array, Array]:
    """The shape functions, their gradients, and the area that each point stands for."""
    points, weights = gauss.square_rule(count)
    found, determinants = gradients(points, corners[..., None, :, :])
    return shape_functions(points), found, determinants * weights


def summed(terms: Array, areas: Array) -> Array:
    """Over the Gauss points, which follow the variants."""
    weighted = (terms.T * areas.T).T
    return system.without_noise(weighted.sum(axis=1), 10 * np.abs(weighted).sum(axis=1))


def overlaps(corners: Array) -> Array:
    """The integral of each product of two shape functions."""
    N, _, areas = at_gauss_points(corners)
    return np.einsum("gi,gj,...g->...ij", N, N, areas)


def strain_matrix(gradient: Array) -> Array:
    """Rows are x, y, xy."""
    B = np.zeros((*gradient.shape[:-2], 3, 8))
    B[..., 0, 0::2] = B[..., 2, 1::2] = gradient[..., 0, :]
    B[..., 1, 1::2] = B[..., 2, 0::2] = gradient[..., 1, :]
    return B
