"""Mistakes in Gauss quadrature."""

from functools import partial

from grader.analyses.quadrature import exact
from grader.analyses.quadrature.integral import Integral
from grader.graph.steps import Graph, Odds


def add(graph: Graph, integral: Integral) -> None:
    lesson = "The Jacobian was left out. It turns the weights into lengths or areas."
    one = graph.units.size(integral.extent)
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"detJ": lambda v: one + 0 * v["detJ"]})

    lesson = "The Gauss points were left in natural coordinates. They must be mapped to the region."
    unmapped = integral.rule.points.squeeze() * graph.units.size(integral.along)
    graph.suspect(Odds.CLASSIC, "unconverted", lesson, {"points": lambda v: 0 * v["points"] + unmapped})

    lesson = "The weights were left out of the sum."
    unweighted = {"integral": lambda v: (v["values"] * v["detJ"].reshape(v.count, -1)).sum(axis=1)}
    graph.suspect(Odds.CLASSIC, "left-out", lesson, unweighted)

    lesson = "This is the exact integral, but the question asks what the Gauss rule gives."
    graph.mistake("other-method", lesson, integral=partial(exact.value, integral))
    for count in (1, 2, 3):
        if count != integral.count:
            lesson = f"This is the {count}-point rule, but the question asks for {integral.count} points."
            by_other_rule = partial(integral.by_rule, integral.gauss_rule(count))
            graph.suspect(Odds.CLASSIC, "other-method", lesson, {"integral": by_other_rule})
