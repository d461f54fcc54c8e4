"""What the mapping needs."""

import numpy as np

from grader.fem import quadrilateral
from grader.steps.graph import Graph


def add(graph: Graph) -> None:
    graph.require(
        lambda v: np.abs(v["natural"]) <= 1,
        "the point is outside the element. Keep xi and eta within -1 and 1.",
    )
    graph.require(
        lambda v: np.linalg.det(quadrilateral.shape_derivatives(quadrilateral.CORNERS) @ v["x"][:, None]) > 0,
        "the quadrilateral is flat, concave or clockwise. List the corners of a convex one anticlockwise.",
    )
