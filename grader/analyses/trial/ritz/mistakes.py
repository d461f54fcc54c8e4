"""Mistakes in the Rayleigh-Ritz method."""

from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Odds, multiple


def add(work: Energy) -> None:
    graph = work.graph
    lesson = "The half in the strain energy was kept in K. Differentiating the square cancels it."
    graph.suspect(Odds.CLASSIC, "factor", lesson, {"K": multiple(0.5, "K")})
    for name, noun in (("spread", "distributed load"), ("point loads", "point load")):
        if work.model.loads and not work.load.is_zero:
            graph.suspect(
                Odds.CLASSIC, "left-out", f"The work of the {noun} was left out.", {name: multiple(0, name)}
            )
    lesson = "Each point load was taken to do positive work. Its function may be negative there."
    graph.suspect(Odds.CLASSIC, "sign", lesson, {"point loads": lambda v: abs(v["point loads"])})
