"""The arithmetic of Gauss elimination, and what it needs."""

from itertools import combinations

import numpy as np

from grader.analyses.elimination.model import Elimination
from grader.analyses.elimination.pivoting import (
    Multiplier,
    cleared,
    final_order,
    first_zero_pivot,
    parity,
    permutation,
    usual_multiplier,
)
from grader.errors import within
from grader.expressions.compiling import dimension_of
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Law, Mask, Rows
from grader.graph.values import Values
from grader.methods.checks import require_solvable
from grader.methods.fields import compile_value
from grader.methods.laws import add_laws, satisfies_equations
from grader.methods.routes import add_routes
from grader.units.dimensions import Dimension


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
    textbook = _add_order(graph, model)
    graph.define("rows", eliminated)
    graph.define("upper", lambda v: v["rows"][..., :-1], of_matrix)
    graph.define("reduced", lambda v: v["rows"][..., -1], of_right)
    graph.define("determinant", _determinant, of_matrix ** len(matrix))
    graph.define("half_bandwidth", _half_bandwidth)
    _declare_restated(graph, model, textbook["order"][0].astype(int) - 1)
    sentence = "Elimination leaves only zeros beneath the diagonal."
    add_laws(graph, "upper", Law(lambda _, upper: ~np.tril(upper, -1).any(axis=(1, 2)), sentence))
    if model.pivoting != "none" and not _has_pivots(Values(graph, scope.textbook, 1)).all():
        complaint = "the matrix is singular at the textbook's values, but not at these. Tie its entries."
        graph.require(lambda v: ~_has_pivots(v).all(axis=1), complaint)
        graph.unavailable["solution"] = "the matrix is singular. Ask for zero_pivot, upper or determinant."
    else:
        _add_solution(graph, of_right / of_matrix)


def _add_order(graph: Graph, model: Elimination) -> Values:
    """Add the steps that exchange rows, and return the graph so far at the textbook's values."""
    graph.define("order", lambda v: final_order(v["matrix"], model.pivoting))
    graph.define("arranged", lambda v: permutation(v["order"]) @ augmented(v))
    textbook = Values(graph, model.scope.textbook, 1)
    if model.pivoting == "none":
        return textbook
    complaint = "other rows are exchanged than at the textbook's values"
    order = textbook["order"]
    graph.expect(lambda v: v["order"] == order, complaint)
    if model.pivoting == "if-zero" and first_zero_pivot(textbook["matrix"]).all():
        graph.define("zero_pivot", lambda v: first_zero_pivot(v["matrix"]))
        complaint = "a pivot is zero at the textbook's values, but none is at these. Tie the entries."
        graph.require(lambda v: v["zero_pivot"] > 0, complaint)
    return textbook


def _add_solution(graph: Graph, dimension: Dimension) -> None:
    require_solvable(graph, "matrix", "the matrix is singular, so there is no one solution. Change an entry.")
    graph.require(
        _has_pivots,
        "a pivot is zero, so rows would have to be exchanged. List the equations in another order, "
        'or put pivoting = "if-zero" in [model].',
    )
    graph.define("solution", _back_substituted, dimension)
    sentence = "These values do not satisfy the given equations. Put them back in to check a solution."
    add_laws(graph, "solution", satisfies_equations("solution", sentence))
    graph.amend("upper", equations=_equations_of_upper)
    graph.amend("reduced", equations=lambda v: (multipliers(v), v["arranged"][..., -1]))
    graph.amend("solution", equations=_equations_of_solution)
    add_routes(graph, "reduced", lambda v: system.solve(multipliers(v), v["arranged"][..., -1:])[..., 0])


def _has_pivots(values: Values) -> Mask:
    return np.nan_to_num(system.diagonal(values["rows"][..., :-1])) != 0


def _determinant(values: Values) -> Array:
    return parity(values["order"]) * system.diagonal(values["upper"]).prod(axis=1) + 0.0


def _declare_restated(graph: Graph, model: Elimination, order: Rows) -> None:
    """Declare the entries that elimination leaves as they were given, whatever the parameters are."""
    size = len(model.matrix)
    is_filled = np.array([[entry not in (0, "0") for entry in row] for row in model.matrix])
    is_filled = np.column_stack([is_filled, [entry not in (0, "0") for entry in model.right]])[order]
    is_changed = np.zeros_like(is_filled)
    for pivot, row in combinations(range(size), 2):
        if is_filled[row, pivot]:
            is_changed[row, pivot:] |= is_filled[pivot, pivot:]
            is_filled[row] |= is_changed[row]
    graph.amend("upper", restated=np.flatnonzero(np.triu(~is_changed[:, :-1])).tolist())
    graph.amend("reduced", restated=np.flatnonzero(~is_changed[:, -1]).tolist())


def multipliers(values: Values) -> Array:
    """Return the lower triangle L of A = LU, with the multipliers that the step `upper` implies."""
    lower = system.solve(np.triu(values["upper"]).mT, values["arranged"][..., :-1].mT).mT
    return np.tril(lower, -1) + np.eye(lower.shape[-1])


def _equations_of_upper(values: Values) -> tuple[Array, Array]:
    """Return the equations LU = A on and above the diagonal, by which each row follows from those above."""
    size = values["matrix"].shape[-1]
    kept = np.flatnonzero(np.triu(np.ones((size, size))))
    coefficients = np.kron(multipliers(values), np.eye(size))
    return coefficients[:, kept], values["arranged"][..., :-1].reshape(values.count, -1)[:, kept]


def _equations_of_solution(values: Values) -> tuple[Array, Array]:
    """Return the triangular equations, and the given ones, into which a student may also substitute."""
    coefficients = np.concatenate([np.triu(values["upper"]), values["matrix"]], axis=1)
    return coefficients, np.hstack([values["reduced"], values["right"]])


def augmented(values: Values) -> Array:
    """Return the given rows, each with its right-hand side last."""
    return np.concatenate([values["matrix"], values["right"][..., None]], axis=2)


def eliminated(values: Values, multiplier_of: Multiplier = usual_multiplier) -> Array:
    """Return the rows after elimination, each with its right-hand side last."""
    rows = values["arranged"]
    for pivot in range(rows.shape[1] - 1):
        rows = cleared(rows, pivot, multiplier_of)
    return rows


def _back_substituted(values: Values) -> Array:
    return system.solve_scaled(np.triu(values["upper"]), values["reduced"])


def _half_bandwidth(values: Values) -> Array:
    is_filled = values["matrix"] != 0
    places = np.arange(is_filled.shape[-1])
    from_diagonal = np.abs(places[:, None] - places)
    return (is_filled * from_diagonal).max(axis=(1, 2)) + 1.0
