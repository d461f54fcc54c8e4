"""Mistakes in Gauss quadrature."""

from functools import partial

import numpy as np

from grader.analyses.quadrature import exact
from grader.analyses.quadrature.integral import Integral, Rule
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds, multiple
from grader.graph.values import Values


def add(graph: Graph, integral: Integral) -> None:
    lesson = "The Jacobian was left out. It turns the weights into lengths or areas."
    one = graph.units.size(integral.extent)
    graph.suspect(Odds.CLASSIC, "left-out", lesson, {"detJ": lambda v: one + 0 * v["detJ"]})

    lesson = "The Gauss points were left in natural coordinates. They must be mapped to the region."
    unmapped = integral.rule.points.squeeze() * graph.units.size(integral.along)
    graph.suspect(Odds.CLASSIC, "unconverted", lesson, {"points": lambda v: 0 * v["points"] + unmapped})

    both = {"points": lambda v: 0 * v["points"] + unmapped, "detJ": lambda v: one + 0 * v["detJ"]}
    lesson = "The integral was taken in natural coordinates. Map the points, and multiply by the Jacobian."
    graph.suspect(Odds.CLASSIC, "unconverted", lesson, both)
    _add_other_points(graph, integral)
    if integral.is_line:
        _add_line_mistakes(graph, integral)
    else:
        lesson = "The whole area was taken for the Jacobian. The natural square has an area of 4."
        graph.suspect(Odds.CLASSIC, "factor", lesson, {"detJ": multiple(4, "detJ")})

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


def _add_other_points(graph: Graph, integral: Integral) -> None:
    def mapped(rule: Rule, values: Values) -> Array:
        return integral.places(rule, values).reshape(values["points"].shape)

    natural, weights = integral.rule
    if integral.count == 2:
        for place, words in ((1, "±1"), (1 / 2, "±1/2"), (1 / 3, "±1/3")):
            lesson = f"The Gauss points were put at ξ = {words}. They lie at ±1/√3."
            rule = Rule(place * np.sign(natural), weights)
            graph.suspect(Odds.CLASSIC, "other-value", lesson, {"points": partial(mapped, rule)})

    def at_natural(values: Values) -> Array:
        places = natural * graph.units.size(integral.along)
        return integral.sampled(np.tile(places, (values.count, 1, 1)), values)

    lesson = "The integrand was taken at the natural coordinates. It needs the mapped points."
    graph.suspect(Odds.CLASSIC, "unconverted", lesson, {"values": at_natural})


def _add_line_mistakes(graph: Graph, integral: Integral) -> None:
    xi = integral.rule.points[:, 0]

    def mapped(centre: tuple[float, float], scale: tuple[float, float], values: Values) -> Array:
        """Return the points from a centre and a scale, each of which is so much of a and so much of b."""
        limits = values["x"][..., 0]
        return (limits @ centre)[:, None] + np.outer(limits @ scale, xi)

    mean = (0.5, 0.5)
    half = (-0.5, 0.5)
    whole = (-1.0, 1.0)
    right = "The mapping is x = (a + b)/2 + ξ(b − a)/2."
    for name, did, centre, scale in (
        ("other-value", "The points were centred on (b − a)/2.", half, half),
        ("other-value", "The sum and the difference of the limits have changed places.", half, mean),
        ("other-value", "The points were measured from the lower limit.", (1.0, 0.0), half),
        ("left-out", "The middle of the range was left out.", (0.0, 0.0), half),
        ("factor", "ξ was multiplied by the whole range.", mean, whole),
    ):
        graph.suspect(Odds.CLASSIC, name, f"{did} {right}", {"points": partial(mapped, centre, scale)})
    lesson = "The Jacobian was taken as b − a. It is (b − a)/2, since ξ runs over a length of 2."
    doubled = {"detJ": multiple(2, "detJ")}
    graph.suspect(Odds.CLASSIC, "factor", lesson, doubled)
    graph.suspect(Odds.CLASSIC, "factor", lesson, doubled | {"points": partial(mapped, mean, whole)})
    lesson = "The Jacobian was taken as (a + b)/2. It is (b − a)/2."
    graph.suspect(Odds.CLASSIC, "other-value", lesson, {"detJ": lambda v: v["x"][..., 0].mean(axis=1)})
    lesson = "This is the value by the Gauss rule, but this part asks for the exact integral."
    graph.suspect(Odds.CLASSIC, "other-method", lesson, {"exact": partial(integral.by_rule, integral.rule)})
