"""Mistakes in interpolation."""

from functools import partial

import numpy as np

from grader.analyses.element import known_point
from grader.analyses.element.model import Interpolation
from grader.analyses.element.steps import natural_of
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Odds, multiple
from grader.graph.values import Values
from grader.units.dimensions import LENGTH


def add(graph: Graph, model: Interpolation) -> None:
    shape = model.shape
    if model.known:
        known_point.add_mistakes(graph, model.known)
    _add_other_orders(graph, model)
    if model.is_line:
        _add_other_range(graph, model)
    elif model.element == "quad4":
        _add_quadrilateral_mistakes(graph, model)
    else:
        _add_swapped_axes(graph, Odds.CLASSIC, "ξ and η were swapped.")
    if shape.is_triangle:
        lesson = "The area A was taken where 2A is needed."
        for name, factor in (("N", 2), ("detJ", 0.5), ("integral", 0.5)):
            _add(graph, Odds.CLASSIC, "double-area", lesson, **{name: multiple(factor, name)})
    if "gradient" in graph.steps:
        lesson = "These are the derivatives by the natural coordinates. The inverse of J must be applied."
        _add(graph, Odds.CLASSIC, "left-out", lesson, gradient=_natural_gradient)
    if model.point and not model.is_line:
        lesson = "The point's x and y were swapped."
        _add(graph, Odds.CLASSIC, "swapped-coordinates", lesson, point=lambda v: v["point"][:, ::-1])
    lesson = "This is the mean of the nodal values. Each must be weighted by its shape function."
    _add(graph, Odds.CLASSIC, "left-out", lesson, value=lambda v: v["values"].mean(axis=1))


def _add(graph: Graph, odds: Odds, name: str, lesson: str, **edits: Compute) -> None:
    """Add a mistake, if the model has the steps that it changes."""
    if edits.keys() <= graph.steps.keys():
        graph.suspect(odds, name, lesson, edits)


def _natural_gradient(values: Values) -> Array:
    gradient = values["gradient"]
    column = gradient.reshape(values.count, -1, 1)
    J = values["J"].reshape(values.count, column.shape[1], -1)
    return (J @ column).reshape(gradient.shape) / values.graph.units.size(LENGTH)


def _add_other_orders(graph: Graph, model: Interpolation) -> None:
    shape = model.shape

    def shifted(shift: int, values: Values) -> Array:
        return np.roll(values["N"], shift, axis=1)

    def mirrored(values: Values) -> Array:
        return shape.functions(shape.nodes.min() + 1 - natural_of(values))

    lesson = "The shape functions belong to other nodes. Each must be 1 at its own."
    if model.is_line:
        _add(graph, Odds.CLASSIC, "other-order", lesson, N=mirrored)
    elif len(shape.nodes) == len(shape.corners):
        for shift in (1, -1):
            _add(graph, Odds.CLASSIC, "other-order", lesson, N=partial(shifted, shift))


def _add_other_range(graph: Graph, model: Interpolation) -> None:
    other = shape_of(model.element, from_zero=model.coordinates != "unit", ends_first=model.middle == "last")
    lesson = (
        f"These are the shape functions for ξ from {other.nodes.min():g} to 1. "
        f"Here it starts at {model.shape.nodes.min():g}."
    )
    _add(graph, Odds.CLASSIC, "other-method", lesson, N=lambda v: other.functions(natural_of(v)))


def _add_swapped_axes(graph: Graph, odds: Odds, lesson: str) -> None:
    _add(graph, odds, "swapped-coordinates", lesson, natural=lambda v: v["natural"][:, ::-1])
    lesson = "This is the transpose. The first row of J holds the derivatives by ξ."
    _add(graph, odds, "transposed", lesson, J=lambda v: v["J"].mT)


def _add_quadrilateral_mistakes(graph: Graph, model: Interpolation) -> None:
    shape = model.shape
    if model.is_standard_quadrilateral:
        lesson = "The factor 1/4 was left out. It makes each shape function 1 at its own node."
        _add(graph, Odds.KNOWN, "no-quarter", lesson, N=multiple(4, "N"), dN=multiple(4, "dN"))
    _add_swapped_axes(graph, Odds.KNOWN, "ξ and η were swapped. ξ runs from node 1 towards node 2.")
    lesson = "This is the value at the centre of the element. Put in the point's own ξ and η."
    _add(graph, Odds.CLASSIC, "left-out", lesson, natural=lambda v: 0 * v["natural"] + shape.centre)
    _add(graph, Odds.CLASSIC, "left-out", lesson, dN=lambda v: 0 * v["dN"] + shape.slopes(shape.centre))
    for axis, letter in enumerate("ξη"):
        lesson = f"The sign of {letter} was reversed. Node 1 lies where both ξ and η are least."
        _add(graph, Odds.CLASSIC, "sign", lesson, natural=partial(_mirrored, shape.centre, axis))
    lesson = "The two products were added. A determinant is the first less the second."
    _add(
        graph, Odds.CLASSIC, "sign", lesson, detJ=lambda v: v["detJ"] + 2 * v["J"][:, 0, 1] * v["J"][:, 1, 0]
    )
    lesson = "Nodes 3 and 4 have each other's shape functions. The nodes run round the element."
    order = [0, 1, 3, 2]
    _add(
        graph,
        Odds.CLASSIC,
        "other-order",
        lesson,
        N=lambda v: v["N"][:, order],
        dN=lambda v: v["dN"][..., order],
    )


def _mirrored(centre: Array, axis: int, values: Values) -> Array:
    natural = values["natural"].copy()
    natural[:, axis] = 2 * centre[axis] - natural[:, axis]
    return natural
