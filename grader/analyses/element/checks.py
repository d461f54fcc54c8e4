"""What an element and a point in it need."""

from functools import partial

import numpy as np

from grader.analyses.element.model import Interpolation
from grader.analyses.element.steps import mapped_point, natural_of
from grader.fem.shapes import Shape
from grader.graph.steps import Graph, Mask
from grader.graph.values import Values
from grader.methods.checks import require_convex

_ROUNDING = 1e-9
_OUTSIDE = "the point is outside the element. Move it, or narrow the ranges that place it."


def add(graph: Graph, model: Interpolation) -> None:
    if model.nodes:
        graph.require(
            partial(_is_unfolded, model.geometry),
            "the element is flat, concave or folded. Check the places and the order of its nodes.",
        )
    if model.has_point:
        graph.require(lambda v: model.shape.contains(natural_of(v)) >= -_ROUNDING, _OUTSIDE)
    if model.point:
        graph.require(partial(_maps_back, model), _OUTSIDE)


def add_for_quadrilateral(graph: Graph) -> None:
    """Add the checks of the shorter table, which also refuses nodes that run clockwise."""
    graph.require(
        lambda v: np.abs(v["natural"]) <= 1,
        "the point is outside the element. Keep xi and eta within -1 and 1.",
    )
    require_convex(graph, "the quadrilateral", lambda v: v["x"])


def _is_unfolded(shape: Shape, values: Values) -> Mask:
    """Tell whether the Jacobian determinant keeps one sign, clear of zero, at every node."""
    x = values["x"]
    determinants = np.linalg.det(shape.slopes(shape.nodes) @ x[:, None])
    size = np.ptp(x, axis=1).max(axis=1, keepdims=True) ** x.shape[2]
    return determinants * np.sign(determinants[:, :1]) > _ROUNDING * size


def _maps_back(model: Interpolation, values: Values) -> Mask:
    """Tell whether Newton's method found the point, which it may not if the point is far outside."""
    miss = np.abs(mapped_point(model, values) - values["point"]).reshape(values.count, -1)
    return miss.max(axis=1) <= _ROUNDING * np.abs(values["x"]).max(axis=(1, 2))
