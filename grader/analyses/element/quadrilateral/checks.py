"""What the mapping needs."""

import numpy as np

from grader.graph.steps import Graph
from grader.methods.checks import require_convex


def add(graph: Graph) -> None:
    graph.require(
        lambda v: np.abs(v["natural"]) <= 1,
        "the point is outside the element. Keep xi and eta within -1 and 1.",
    )
    require_convex(graph, "the quadrilateral", lambda v: v["x"])
