"""The arithmetic of Gauss elimination, and what it needs."""

from itertools import combinations

import numpy as np

from grader.analyses.elimination.model import Elimination
from grader.errors import within
from grader.expressions.compiling import dimension_of
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph
from grader.graph.values import Values
from grader.methods.checks import require_solvable
from grader.methods.fields import compile_value


def add(graph: Graph, model: Elimination) -> None:
    scope = model.scope
    with within("matrix"):
        of_matrix = dimension_of([entry for row in model.matrix for entry in row], scope)
        matrix = [[compile_value(entry, scope, of_matrix) for entry in row] for row in model.matrix]
    with within("right"):
        of_right = dimension_of(model.right, scope)
        right = [compile_value(entry, scope, of_right) for entry in model.right]
    graph.base_dimensions = [of_matrix, of_right]
    graph.given("matrix", matrix, of_matrix)
    graph.given("right", right, of_right)
    require_solvable(graph, "matrix", "the matrix is singular, so there is no one solution. Change an entry.")
    graph.define("rows", eliminated)
    graph.require(
        lambda v: np.nan_to_num(system.diagonal(v["rows"][..., :-1])) != 0,
        "a pivot is zero, so rows would have to be exchanged. List the equations in another order.",
    )
    graph.define("upper", lambda v: v["rows"][..., :-1], of_matrix)
    graph.define("reduced", lambda v: v["rows"][..., -1], of_right)
    graph.define("solution", _back_substituted, of_right / of_matrix)
    graph.define("determinant", lambda v: system.diagonal(v["upper"]).prod(axis=1), of_matrix ** len(matrix))
    graph.define("half_bandwidth", _half_bandwidth)


def eliminated(values: Values, sign: int = 1) -> Array:
    """Return the rows after elimination, each with its right-hand side last.

    With a `sign` of -1, each multiple of a pivot's row is added where it should be subtracted.
    """
    rows = np.concatenate([values["matrix"], values["right"][..., None]], axis=2)
    for pivot, row in combinations(range(rows.shape[1]), 2):
        multiplier = rows[:, row, pivot] / rows[:, pivot, pivot]
        rows[:, row] = system.difference(rows[:, row], sign * multiplier[:, None] * rows[:, pivot])
        rows[:, row, pivot] = 0
    return rows


def _back_substituted(values: Values) -> Array:
    return system.solve_scaled(np.triu(values["upper"]), values["reduced"])


def _half_bandwidth(values: Values) -> Array:
    is_filled = values["matrix"] != 0
    places = np.arange(is_filled.shape[-1])
    from_diagonal = np.abs(places[:, None] - places)
    return (is_filled * from_diagonal).max(axis=(1, 2)) + 1.0
