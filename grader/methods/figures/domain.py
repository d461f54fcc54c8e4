"""Drawing a range of x with the conditions at its ends."""

from collections.abc import Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.differential import BoundaryProblem
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP

WIDTH = 90


def domain(problem: BoundaryProblem, variant: Variant, places: Array, marks: Sequence[str] = ()) -> Drawing:
    """`places` are in SI, from one end to the other. `marks` are written above them."""
    drawing, kind = (
        Drawing("The range of x, and the conditions at its ends."),
        problem.equation.right.space.variables["x"],
    )
    page = (places - places.min()) / np.ptp(places) * WIDTH
    drawing.line([(0, 0), (WIDTH, 0)], width=0.6)
    for index, (place, at) in enumerate(zip(places, np.outer(page, RIGHT), strict=True)):
        drawing.circle(at, 0.7)
        if len(places) <= 7 or place in (places.min(), places.max()):
            drawing.label(
                at - UP, "x = " + variant.units.quantity(place / variant.units.size(kind), kind, 4), -UP
            )
            if marks and marks[index]:
                drawing.label(at + UP, marks[index], UP)
    rows = {-1: 0, 1: 0}
    for condition in problem.conditions:
        share = (condition.x(variant.values)[variant.row] - places.min()) / np.ptp(places)
        side = 1 if share > 0.5 else -1
        drawing.label(
            (share * WIDTH + 2 * side, 2 + 4.5 * rows[side]),
            condition.math(variant, problem.unknown),
            side * RIGHT,
            "load",
        )
        rows[side] += 1
    return drawing
