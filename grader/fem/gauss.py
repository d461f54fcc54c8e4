"""Gauss points, and integration that is exact to all the figures that are printed."""

from functools import cache

import numpy as np

from grader.fem.system import Array


@cache
def rule(count: int) -> tuple[Array, Array]:
    """Return the Gauss points and weights on -1 to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return np.where(np.abs(points) < 1e-14, 0.0, points), weights


def square_rule(count: int) -> tuple[Array, Array]:
    """Return the points, a row of ξ and η each, and the weights of a rule with `count` points each way.

    They run row by row, except that the four of the two by two rule go round as the nodes do.
    """
    points, weights = rule(count)
    grid = np.array([(xi, eta) for eta in points for xi in points])
    if count == 2:
        grid = grid[[0, 1, 3, 2]]
    return grid, np.outer(weights, weights).ravel()


@cache
def fine_rule(count: int = 64) -> tuple[Array, Array]:
    """Return a rule on 0 to 1 whose points crowd towards the ends, so that a root there does no harm."""
    points, weights = rule(count)
    angle = np.pi * (points + 1) / 4
    return np.sin(angle) ** 2, weights * np.pi / 4 * np.sin(2 * angle)
