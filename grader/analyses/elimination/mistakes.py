"""Mistakes in Gauss elimination."""

from functools import partial

from grader.analyses.elimination.steps import eliminated
from grader.graph.steps import Graph, Odds


def add(graph: Graph) -> None:
    lesson = "The rows were changed, but not their right-hand sides."
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"reduced": lambda v: v["right"]})
    lesson = "Each multiple of a row was added. It must be subtracted."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"rows": partial(eliminated, sign=-1)})
