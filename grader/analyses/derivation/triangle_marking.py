"""How the triangle's matrices follow from a student's own shape functions, and the usual mistakes in them."""

from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.derivation.algebra import A, E, nu, t, x, y
from grader.analyses.derivation.grid import Grid
from grader.analyses.derivation.sampling import Sampling, value_of
from grader.fem.shapes import shape_of
from grader.fem.system import Array
from grader.graph.steps import Odds
from grader.graph.values import Values

_FUNCTIONS = ("N1", "N2", "N3")


def add_marking(sampling: Sampling, N: Sequence[Any]) -> None:
    """Declare the rules and the mistakes of the derivation whose shape functions are `N`."""

    def strain_matrix(values: Values) -> Array:
        functions = np.stack([values[name] for name in _FUNCTIONS], axis=1)
        B = np.zeros((values.count, 3, 6))
        B[:, 0, 0::2] = B[:, 2, 1::2] = sampling.derivative(values, functions, axis=0)
        B[:, 1, 1::2] = B[:, 2, 0::2] = sampling.derivative(values, functions, axis=1)
        return B

    def first_block(values: Values) -> Array:
        B = values["B"][:, :, :2]
        return value_of(t * A)(values)[:, None, None] * B.mT @ values["D"] @ B

    def from_the_sum(name: str, values: Values) -> Array:
        first, second = (values[other] for other in _FUNCTIONS if other != name)
        return 1 - first - second

    # The functions are linear, so any patch of the plane serves to differentiate them.
    sampling.grid = Grid(shape_of("quad4", from_zero=True))
    sampling.extents = dict.fromkeys("xy", sp.Integer(1))
    sampling.cycles = [("x1", "x2", "x3"), ("y1", "y2", "y3")]
    sampling.siblings = _FUNCTIONS
    sampling.rules |= {"B": strain_matrix, "k11": first_block}
    for name in _FUNCTIONS:
        sampling.route(name, partial(from_the_sum, name))
    _add_function_mistakes(sampling, N)
    _add_matrix_mistakes(sampling)


def _add_function_mistakes(sampling: Sampling, N: Sequence[Any]) -> None:
    def mistake(name: str, lesson: str, functions: Sequence[Any], odds: Odds = Odds.KNOWN) -> None:
        sampling.mistake(name, lesson, odds, **dict(zip(_FUNCTIONS, functions, strict=True)))

    def with_coordinates(along_x: Any, along_y: Any) -> list[Any]:
        return [function.xreplace({x: along_x, y: along_y}) for function in N]

    lesson = "The determinant was taken to be the area A. It is 2A."
    mistake("double-area", lesson, [2 * function for function in N])
    lesson = "The nodes were taken clockwise, which changes every sign. Each function must be +1 at its node."
    mistake("sign", lesson, [-function for function in N])
    mistake(
        "sign", "The coefficient of x has the wrong sign. For node 1 it is y₂ − y₃.", with_coordinates(-x, y)
    )
    mistake(
        "sign", "The coefficient of y has the wrong sign. For node 1 it is x₃ − x₂.", with_coordinates(x, -y)
    )
    lesson = "The coefficients of x and y were swapped. That of x is a difference of the y coordinates."
    mistake("swapped-coordinates", lesson, with_coordinates(y, x))
    lesson = "The constant term was left out. For node 1 it is x₂y₃ − x₃y₂."
    mistake("left-out", lesson, [function - function.xreplace({x: 0, y: 0}) for function in N])
    lesson = "This is the function of another node. Each must be 1 at its own node, and 0 at the others."
    for functions in list(permutations(N))[1:]:
        mistake("other-order", lesson, functions, Odds.CLASSIC)


def _add_matrix_mistakes(sampling: Sampling) -> None:
    def shear_swapped(values: Values) -> Array:
        B = values["B"].copy()
        B[:, 2] = B[:, 2, [1, 0, 3, 2, 5, 4]]
        return B

    lesson = "B was divided by the area A. It must be divided by 2A."
    sampling.mistake("double-area", lesson, B=lambda values: 2 * values["B"])
    lesson = "The derivatives in the row of the shear strain were swapped. It is ∂u/∂y + ∂v/∂x."
    sampling.mistake("swapped-coordinates", lesson, B=shear_swapped)
    lesson = "The shear strain was halved. The engineering shear strain is ∂u/∂y + ∂v/∂x."
    sampling.mistake("factor", lesson, B=lambda values: values["B"] * [[1], [1], [0.5]])
    lesson = "Every u was put before every v. The question's order is u₁, v₁, u₂ and so on."
    sampling.mistake("other-order", lesson, B=lambda values: values["B"][:, :, [0, 2, 4, 1, 3, 5]])
    pattern = sp.Matrix([[1 - nu, nu, 0], [nu, 1 - nu, 0], [0, 0, (1 - 2 * nu) / 2]])
    lesson = "This is the matrix for plane strain, but the question is in plane stress."
    sampling.mistake("other-plane-state", lesson, D=E / ((1 + nu) * (1 - 2 * nu)) * pattern)
    lesson = "The last entry of D was not halved. Engineering shear strain needs the 2."
    sampling.mistake("factor", lesson, D=lambda values: values["D"] * [1, 1, 2])
