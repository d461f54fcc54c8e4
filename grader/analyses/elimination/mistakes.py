"""Mistakes in Gauss elimination."""

from functools import partial

import numpy as np

from grader.analyses.elimination.model import Elimination
from grader.analyses.elimination.pivoting import usual_multiplier
from grader.analyses.elimination.steps import eliminated, multipliers
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds
from grader.graph.values import Values


def add(graph: Graph, model: Elimination) -> None:
    _add_in_elimination(graph)
    if "solution" in graph.steps:
        _add_in_substitution(graph)
    if model.pivoting != "none":
        _add_in_exchanges(graph)


def _add_in_exchanges(graph: Graph) -> None:
    lesson = "Rows were exchanged, but their right-hand sides stayed. Each moves with its row."
    graph.suspect(Odds.CLASSIC, "other-order", lesson, {"arranged": _with_given_right})
    lesson = "The pivots were multiplied as they stand. Each exchange of rows changes the determinant's sign."
    graph.mistake("sign", lesson, determinant=lambda v: system.diagonal(v["upper"]).prod(axis=1))


def _with_given_right(values: Values) -> Array:
    return np.concatenate([values["arranged"][..., :-1], values["right"][..., None]], axis=2)


def _add_in_elimination(graph: Graph) -> None:
    lesson = "The rows were changed, but not their right-hand sides."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"reduced": lambda v: v["arranged"][..., -1]})
    lesson = "Each multiple of a row was added. It must be subtracted."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"rows": _added})
    lesson = "On the right-hand side, each multiple was added. It must be subtracted there too."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"reduced": _added_on_the_right})
    lesson = "Each multiplier is upside down. It is the entry to be removed, over the pivot."
    graph.suspect(Odds.CLASSIC, "inverted", lesson, {"rows": partial(eliminated, multiplier_of=_inverted)})
    lesson = "The later multipliers were taken from the given matrix. They come from the rows as changed."
    graph.suspect(Odds.CLASSIC, "other-value", lesson, {"rows": _by_given_entries})


def _add_in_substitution(graph: Graph) -> None:
    lesson = "In back substitution, the known terms kept their signs. They change sign on crossing over."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"solution": partial(_with_known_terms, -1)})
    lesson = "Each right-hand side was only divided by its pivot. The known terms must be subtracted first."
    graph.suspect(Odds.CLASSIC, "uncoupled", lesson, {"solution": partial(_with_known_terms, 0)})
    lesson = "Back substitution used the given right-hand side. It needs the one after elimination."
    unreduced = {"solution": lambda v: system.solve_scaled(np.triu(v["upper"]), v["arranged"][..., -1])}
    graph.suspect(Odds.CLASSIC, "other-value", lesson, unreduced)


def _added(values: Values) -> Array:
    return eliminated(values, lambda rows, row, pivot: -usual_multiplier(rows, row, pivot))


def _inverted(rows: Array, row: int, pivot: int) -> Array:
    multiplier = usual_multiplier(rows, row, pivot)
    return np.where(multiplier == 0, 0.0, 1 / multiplier)


def _by_given_entries(values: Values) -> Array:
    return eliminated(values, lambda _, row, pivot: usual_multiplier(values["arranged"], row, pivot))


def _added_on_the_right(values: Values) -> Array:
    lower = multipliers(values)
    return system.solve(2 * np.eye(lower.shape[-1]) - lower, values["arranged"][..., -1:])[..., 0]


def _with_known_terms(factor: float, values: Values) -> Array:
    """Substitute back with each entry above the diagonal multiplied by this factor."""
    upper = values["upper"]
    return system.solve_scaled(np.triu(upper) + (factor - 1) * np.triu(upper, 1), values["reduced"])
