"""Mistakes in the Rayleigh-Ritz method."""

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Graph, Odds, multiple


def add(graph: Graph, energy: Energy) -> None:
    lesson = "The half in the strain energy was kept in K. Differentiating the square cancels it."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"K": multiple(0.5, "K")})
    if energy.model.loads and not energy.load.is_zero:
        for step, noun in (("spread", "distributed load"), ("point loads", "point load")):
            lesson = f"The work of the {noun} was left out."
            graph.suspect(Odds.CLASSIC, "left-out", lesson, {step: multiple(0, step)})
    lesson = "Each point load was taken to do positive work. Its function may be negative there."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"point loads": lambda v: abs(v["point loads"])})
