"""Drawing a range of x with the conditions at its ends."""

from collections.abc import Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.differential import BoundaryProblem
from grader.notation.drawing import Drawing
from grader.notation.symbols import RIGHT, UP

WIDTH = 90
_MOST_LABELLED = 7


def domain(problem: BoundaryProblem, variant: Variant, places: Array, marks: Sequence[str] = ()) -> Drawing:
    """Draw the range through these `places`, which are in SI, with any `marks` written above them."""
    drawing = Drawing("The range of x, and the conditions at its ends.")
    dimension = problem.equation.right.space.variables["x"]
    page = (places - places.min()) / np.ptp(places) * WIDTH
    drawing.line([(0, 0), (WIDTH, 0)], width=0.6)
    for index, (place, at) in enumerate(zip(places, np.outer(page, RIGHT), strict=True)):
        drawing.circle(at, 0.7)
        if len(places) <= _MOST_LABELLED or place in (places.min(), places.max()):
            shown = variant.units.quantity(place / variant.units.size(dimension), dimension, 4)
            drawing.label(at - UP, f"x = {shown}", -UP)
            if marks and marks[index]:
                drawing.label(at + UP, marks[index], UP)
    rows_on_side = {-1: 0, 1: 0}
    for condition in problem.conditions:
        share = (condition.x(variant.values)[variant.row] - places.min()) / np.ptp(places)
        side = 1 if share > 0.5 else -1
        beside = (share * WIDTH + 2 * side, 2 + 4.5 * rows_on_side[side])
        drawing.label(beside, condition.math(variant, problem.unknown), side * RIGHT, "load")
        rows_on_side[side] += 1
    return drawing
