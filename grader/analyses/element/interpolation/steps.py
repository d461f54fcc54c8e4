"""The arithmetic of interpolation, and what it needs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from grader.analyses.element.interpolation.model import Interpolation
from grader.errors import within
from grader.expressions.compiling import dimension_of
from grader.fem import system
from grader.fem.shapes import Shape
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Step
from grader.graph.values import Values
from grader.methods.model import compile_value
from grader.units.dimensions import LENGTH, TEMPERATURE, Dimension

if TYPE_CHECKING:
    from grader.analyses.element.interpolation.integral import Integral

_NEWTON_STEPS = 12


def add(graph: Graph, model: Interpolation) -> "Integral | None":
    if model.nodes:
        graph.given("x", model.nodes, LENGTH)
        graph.require(
            lambda v: _is_unfolded(model.geometry, v["x"]),
            "the element is flat, concave or folded. Check the places and the order of its nodes.",
        )
    if model.has_point:
        _add_point(graph, model)
        if model.values:
            _add_value(graph, model)
    if not model.integrand:
        return None
    # SymPy is slow to import, and only an integrand needs it.
    from grader.analyses.element.interpolation.integral import Integral

    with within("integrand"):
        integral = Integral(model)
    graph.define("integral", lambda v: integral.integrated(integral.expanded(v)), integral.dimension)
    return integral


def _is_unfolded(shape: Shape, x: Array) -> Array:
    determinants = np.linalg.det(shape.slopes(shape.nodes) @ x[:, None])
    size = np.ptp(x, axis=1).max(axis=1, keepdims=True) ** x.shape[2]
    return determinants * np.sign(determinants[:, :1]) > 1e-9 * size


def newton(shape: Shape, x: Array, point: Array) -> Iterator[Array]:
    """Better and better natural coordinates, starting from the centre."""
    natural = np.tile(shape.centre, (len(x), 1))
    for _ in range(_NEWTON_STEPS):
        yield natural
        miss = point - (shape.functions(natural)[:, None] @ x)[:, 0]
        natural = system.without_noise(
            natural + system.solve((shape.slopes(natural) @ x).mT, miss[..., None])[..., 0], np.array(100)
        )


def natural_of(v: Values) -> Array:
    return v["natural"].reshape(v.count, -1)


def _add_point(graph: Graph, model: Interpolation) -> None:
    shape, geometry, size = model.shape, model.geometry, len(model.axes)

    def plain(array: Array, axes: int = 1) -> Array:
        """Along a line, coordinates and Jacobians are single numbers."""
        return array if size == 2 else system.entries(array, (0,) * axes)

    def mapped(v: Values) -> Array:
        return plain(
            system.apply(v["x"].mT, v["N"] if geometry is shape else geometry.functions(natural_of(v)))
        )

    def inverse(v: Values) -> Array:
        return plain(list(newton(geometry, v["x"], v["point"].reshape(v.count, -1)))[-1])

    def jacobian(v: Values) -> Array:
        slopes = v["dN"].reshape(v.count, size, -1) if geometry is shape else geometry.slopes(natural_of(v))
        return plain(system.product(slopes, v["x"]), 2)

    if model.natural:
        graph.given("natural", model.natural if size == 2 else model.natural[0])
    elif model.point:
        graph.given("point", model.point if size == 2 else model.point[0], LENGTH)
        graph.add(Step("natural", inverse, scale=lambda v: v.of(1.0)))
    outside = "the point is outside the element. Move it, or narrow the ranges that place it."
    graph.require(lambda v: shape.contains(natural_of(v)) >= -1e-9, outside)
    graph.define("N", lambda v: shape.functions(natural_of(v)))
    graph.define("dN", lambda v: plain(shape.slopes(natural_of(v))))
    if model.point:
        graph.require(
            lambda v: (
                np.abs(mapped(v) - v["point"]).reshape(v.count, -1).max(axis=1)
                <= 1e-9 * np.abs(v["x"]).max(axis=(1, 2))
            ),
            outside,
        )
    elif model.nodes:
        graph.define("point", mapped, LENGTH)
    if model.nodes:
        graph.define("J", jacobian, LENGTH)
    if model.nodes and size == 2:
        graph.define(
            "detJ",
            lambda v: system.difference(v["J"][:, 0, 0] * v["J"][:, 1, 1], v["J"][:, 0, 1] * v["J"][:, 1, 0]),
            LENGTH**2,
        )


def _add_value(graph: Graph, model: Interpolation) -> None:
    size, has_slopes = len(model.axes), model.shape.has_slopes
    with within("values"):
        kind = dimension_of(model.values[:: 2 if has_slopes else 1], model.scope)
        kind = TEMPERATURE if kind == TEMPERATURE else LENGTH if has_slopes else kind
        kinds: list[Dimension] = [
            kind / LENGTH if has_slopes and at % 2 else kind for at in range(len(model.values))
        ]
        graph.given(
            "given values",
            [compile_value(each, model.scope, own) for each, own in zip(model.values, kinds, strict=True)],
        )

    def gradient(v: Values) -> Array:
        along = system.apply(v["dN"].reshape(v.count, size, -1), above_zero(v))
        inverse = system.solve(
            v["J"].reshape(-1, size, size), np.broadcast_to(np.eye(size), (v.count, size, size))
        )
        return system.apply(inverse, along)[:, slice(None) if size == 2 else 0]

    def above_zero(v: Values) -> Array:
        return v["values"] - zero

    # A student's shape functions need not sum to one, so the scale that they were used on matters.
    zero = graph.units.zero if kind.is_level else 0.0
    graph.define(
        "values",
        lambda v: v["given values"] * (np.power.outer(v["J"], [0, 1, 0, 1]) if has_slopes else 1),
        kind,
    )
    graph.define("value", lambda v: zero + system.apply(v["N"][:, None], above_zero(v))[:, 0], kind)
    if kind.is_level:
        graph.amend("value", match=Match.TEMPERATURE, scale=lambda v: v["values"])
    if model.nodes:
        graph.define("gradient", gradient, kind / LENGTH)
