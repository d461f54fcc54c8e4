"""The four-node isoparametric quadrilateral. Corners have the shape (..., 4, 2)."""

from typing import NamedTuple

import numpy as np

from grader.fem import gauss, system
from grader.fem.shapes import SHAPES
from grader.fem.system import Array

CORNERS = SHAPES["quad4"].nodes
shape_functions = SHAPES["quad4"].functions
shape_derivatives = SHAPES["quad4"].slopes


class GaussPoints(NamedTuple):
    """What an integral over the element needs at each Gauss point."""

    functions: Array  # (points, 4)
    gradients: Array  # (..., points, 2, 4)
    areas: Array  # (..., points): the weight times the Jacobian determinant


def gradients(natural: Array, corners: Array) -> tuple[Array, Array]:
    """Return the derivatives of the shape functions by x and y, and the Jacobian determinant."""
    slopes = shape_derivatives(natural)
    J = system.product(slopes, corners)
    determinant = np.linalg.det(J)
    return system.product(system.adjugate(J), slopes) / determinant[..., None, None], determinant


def at_gauss_points(corners: Array, count: int = 2) -> GaussPoints:
    points, weights = gauss.square_rule(count)
    by_x_and_y, determinants = gradients(points, corners[..., None, :, :])
    return GaussPoints(shape_functions(points), by_x_and_y, determinants * weights)


def area(corners: Array) -> Array:
    return at_gauss_points(corners).areas.sum(axis=-1)


def summed(terms: Array, areas: Array) -> Array:
    """Add up terms of the shape (variants, points, ...), each times the area of its Gauss point."""
    weighted = (terms.T * areas.T).T
    return system.without_noise(weighted.sum(axis=1), 10 * np.abs(weighted).sum(axis=1))


def overlaps(corners: Array) -> Array:
    """Return the integral of each product of two shape functions."""
    points = at_gauss_points(corners)
    return np.einsum("gi,gj,...g->...ij", points.functions, points.functions, points.areas)


def strain_matrix(gradient: Array) -> Array:
    """Arrange the gradients of the shape functions as B, whose rows are x, y and xy."""
    B = np.zeros((*gradient.shape[:-2], 3, 8))
    B[..., 0, 0::2] = B[..., 2, 1::2] = gradient[..., 0, :]
    B[..., 1, 1::2] = B[..., 2, 0::2] = gradient[..., 1, :]
    return B
