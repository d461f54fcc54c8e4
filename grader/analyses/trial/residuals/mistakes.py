"""Mistakes in weighted residuals."""

from functools import partial

from grader.analyses.trial.residuals.model import Method
from grader.analyses.trial.residuals.weighting import Weighting
from grader.graph.steps import Graph, Odds

_NAMES: dict[Method, str] = {
    "galerkin": "Galerkin",
    "collocation": "collocation",
    "subdomain": "subdomain",
    "least-squares": "least-squares",
}


def add(graph: Graph, weighting: Weighting) -> None:
    asked = weighting.model.method
    for method, name in _NAMES.items():
        if method != asked:
            lesson = (
                f"This is the result of the {name} method, but the question asks for the {_NAMES[asked]} one."
            )
            edits = {"equations": partial(weighting.equations, method)}
            graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)
    known = weighting.trial.start
    if not known.is_zero:
        lesson = "The known part of the trial function was left out of its value."
        without_it = {"value": lambda v: v["value"] - known.at(v, v["at"][:, 0])}
        graph.suspect(Odds.CLASSIC, "left-out", lesson, without_it)
