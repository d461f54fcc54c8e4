"""Mistakes in Gauss elimination."""

from functools import partial

import numpy as np

from grader.analyses.elimination.steps import eliminated, multipliers, usual_multiplier
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds
from grader.graph.values import Values


def add(graph: Graph) -> None:
    lesson = "The rows were changed, but not their right-hand sides."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"reduced": lambda v: v["right"]})
    lesson = "Each multiple of a row was added. It must be subtracted."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"rows": _added})
    lesson = "On the right-hand side, each multiple was added. It must be subtracted there too."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"reduced": _added_on_the_right})
    lesson = "Each multiplier is upside down. It is the entry to be removed, over the pivot."
    graph.suspect(Odds.CLASSIC, "inverted", lesson, {"rows": partial(eliminated, multiplier_of=_inverted)})
    lesson = "The later multipliers were taken from the given matrix. They come from the rows as changed."
    graph.suspect(Odds.CLASSIC, "other-value", lesson, {"rows": _by_given_entries})
    lesson = "In back substitution, the known terms kept their signs. They change sign on crossing over."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"solution": partial(_with_known_terms, -1)})
    lesson = "Each right-hand side was only divided by its pivot. The known terms must be subtracted first."
    graph.suspect(Odds.CLASSIC, "uncoupled", lesson, {"solution": partial(_with_known_terms, 0)})
    lesson = "Back substitution used the given right-hand side. It needs the one after elimination."
    unreduced = {"solution": lambda v: system.solve_scaled(np.triu(v["upper"]), v["right"])}
    graph.suspect(Odds.CLASSIC, "other-value", lesson, unreduced)


def _added(values: Values) -> Array:
    return eliminated(values, lambda rows, row, pivot: -usual_multiplier(rows, row, pivot))


def _inverted(rows: Array, row: int, pivot: int) -> Array:
    multiplier = usual_multiplier(rows, row, pivot)
    return np.where(multiplier == 0, 0.0, 1 / multiplier)


def _by_given_entries(values: Values) -> Array:
    return eliminated(values, lambda _, row, pivot: usual_multiplier(values["matrix"], row, pivot))


def _added_on_the_right(values: Values) -> Array:
    lower = multipliers(values)
    return system.solve(2 * np.eye(lower.shape[-1]) - lower, values["right"][..., None])[..., 0]


def _with_known_terms(factor: float, values: Values) -> Array:
    """Substitute back with each entry above the diagonal multiplied by this factor."""
    upper = values["upper"]
    return system.solve_scaled(np.triu(upper) + (factor - 1) * np.triu(upper, 1), values["reduced"])
