"""The four-node isoparametric quadrilateral."""

import numpy as np

from grader.fem.system import Array

CORNERS = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])


def shape_functions(natural: Array) -> Array:
    return (1 + natural[..., None, :] * CORNERS).prod(axis=-1) / 4


def shape_derivatives(natural: Array) -> Array:
    """Rows are the derivatives by ξ and by η."""
    return (CORNERS * (1 + natural[..., None, :] * CORNERS)[..., ::-1] / 4).mT
