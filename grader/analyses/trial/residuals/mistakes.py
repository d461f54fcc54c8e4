"""Mistakes in weighted residuals."""

from functools import partial
from typing import get_args

from grader.analyses.trial.residuals.model import Method
from grader.analyses.trial.residuals.steps import Weighting
from grader.graph.steps import Odds


def add(work: Weighting) -> None:
    for other in (each for each in get_args(Method) if each != work.model.method):
        lesson = (
            f"This is the result of the {other} method, but the question asks for the {work.model.method} "
            "one."
        )
        work.graph.suspect(
            Odds.CLASSIC,
            "other-method",
            lesson.replace("galerkin", "Galerkin"),
            {"equations": partial(work.equations, other)},
        )
    if not work.trial.start.is_zero:
        lesson = "The known part of the trial function was left out of its value."
        edits = {"value": lambda v: v["value"] - work.trial.start.at(v, v["at"][:, 0])}
        work.graph.suspect(Odds.CLASSIC, "left-out", lesson, edits)
