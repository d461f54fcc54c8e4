"""Mistakes in interpolation."""

from functools import partial

import numpy as np

from grader.analyses.element.interpolation.model import Interpolation
from grader.analyses.element.interpolation.steps import natural_of
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Odds, multiple
from grader.graph.values import Values


def add(graph: Graph, model: Interpolation) -> None:
    def suspect(name: str, lesson: str, **edits: Compute) -> None:
        if edits.keys() <= graph.steps.keys():
            graph.suspect(Odds.CLASSIC, name, lesson, edits)

    shape = model.shape
    lesson = "The shape functions belong to other nodes. Each must be 1 at its own."
    for shift in (1, -1) if len(shape.nodes) == len(shape.corners) > 2 else ():
        suspect("other-order", lesson, N=partial(_shifted, shift))
    if model.axes == "x":
        suspect("other-order", lesson, N=lambda v: shape.functions(shape.nodes.min() + 1 - natural_of(v)))
        other = shape_of(model.element, model.coordinates != "unit", model.middle == "last")
        lesson = (
            f"These are the shape functions for ξ from {other.nodes.min():g} to 1. Here it starts at "
            f"{shape.nodes.min():g}."
        )
        suspect("other-method", lesson, N=lambda v: other.functions(natural_of(v)))
    else:
        suspect("swapped-coordinates", "ξ and η were swapped.", natural=lambda v: v["natural"][:, ::-1])
        suspect(
            "transposed",
            "This is the transpose. The first row of J holds the derivatives by ξ.",
            J=lambda v: v["J"].mT,
        )
    if shape.is_triangle:
        for name, factor in (("N", 2), ("detJ", 0.5), ("integral", 0.5)):
            suspect(
                "double-area", "The area A was taken where 2A is needed.", **{name: multiple(factor, name)}
            )
    lesson = "This is the mean of the nodal values. Each must be weighted by its shape function."
    suspect("left-out", lesson, value=lambda v: v["values"].mean(axis=1))


def _shifted(shift: int, v: Values) -> Array:
    return np.roll(v["N"], shift, axis=1)
