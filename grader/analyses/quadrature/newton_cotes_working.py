"""What the solution says of the trapezoid rule and Simpson's rule."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrature import diagrams, exact_working
from grader.analyses.quadrature.integral import Integral
from grader.analyses.quadrature.newton_cotes import TRAPEZOID, Composite
from grader.graph.steps import Graph, Reference, Section
from grader.graph.story import is_asked
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.mesh.working import heading
from grader.notation.blocks import Block, Table
from grader.notation.numbers import FIGURES, number, slashed
from grader.notation.terms import Number, combination

_POINTS_IN_A_TABLE = 7


def add(graph: Graph, integral: Integral, rule: Composite) -> None:
    places = range(rule.intervals + 1)
    graph.base_dimensions = [integral.along, integral.integrand.dimension]
    graph.present("spacing", "width of each interval", "h")
    graph.present("points", "points", "x", [f"x_{{{at}}}" for at in places])
    graph.present("values", "values of the integrand", "f", [f"f_{{{at}}}" for at in places])
    graph.present("integral", f"integral by {rule.panel.name}", "I")
    graph.tell(Section.SOLVING, partial(_spacing, rule), finds=["spacing"], heading="Intervals")
    graph.tell(Section.SOLVING, partial(_samples, integral), finds=["points", "values"], heading="Intervals")
    graph.tell(Section.SOLVING, partial(_sum, rule), finds=["integral"], heading="Weighted sum")
    graph.figure_redrawn_with = "values"
    graph.tell(Section.RESULTS, partial(diagrams.panels, integral, rule), uses=["values"])
    exact_working.add(graph, integral)
    graph.references["integral"] = partial(_reference, integral, rule)


def _spacing(rule: Composite, variant: Variant) -> Iterator[Block]:
    start, end = map(Number, variant.shown("x")[:, 0])
    if rule.intervals == 1:
        yield say("The whole range is one interval, of width")
        yield from worked(variant, "spacing", end - start)
    else:
        yield say(f"Divide the range into {rule.intervals} equal intervals, of width")
        yield from worked(variant, "spacing", (end - start) / rule.intervals)


def _samples(integral: Integral, variant: Variant) -> Iterator[Block]:
    graph = variant.values.graph
    formula = slashed(integral.integrand.term(variant).math(FIGURES))
    yield say(f"Evaluate $f(x) = {formula}$ at the points $x_i = x_0 + ih$:")
    if is_asked(variant, "points") or is_asked(variant, "values"):
        yield from worked(variant, "points")
        yield from worked(variant, "values")
        return
    count = len(variant["points"])
    for places in np.array_split(np.arange(count), -(-count // _POINTS_IN_A_TABLE)):
        rows = [
            [
                heading(graph, symbol, graph.steps[name].dimensions[0]),
                *(f"${number(value)}$" for value in variant.shown(name)[places]),
            ]
            for name, symbol in (("points", "x_i"), ("values", "f_i"))
        ]
        yield Table(["$i$", *map(str, places)], rows)


def _sum(rule: Composite, variant: Variant) -> Iterator[Block]:
    if rule.panel is TRAPEZOID:
        text = "A straight line joins each value to the next, and the area under it is $h$ times their mean"
    else:
        text = "A parabola spans each pair of intervals, and its area weights the three values as $1 : 4 : 1$"
    if len(rule.panels) > 1:
        text += f". A point where two {rule.panel.curve}s meet counts twice"
    yield say(f"{text}:")
    samples = [Number(value, f"f_{{{at}}}") for at, value in enumerate(variant.shown("values"))]
    factor = Number(float(variant.shown("spacing")), "h") / rule.panel.divisor
    yield exact_working.approximation(variant, factor * combination(rule.multipliers, samples))


def _reference(integral: Integral, rule: Composite, variant: Variant) -> Reference:
    reason = f"This rule integrates polynomials up to degree {rule.panel.degree} exactly."
    if not exact_working.is_exact(variant):
        order = rule.panel.degree + 1
        reason += (
            f" For any other smooth integrand its error falls as $h^{order}$, "
            f"so halving the intervals divides a small error by about {2**order}."
        )
    return exact_working.reference(
        integral, variant, reason, rule.panel.name.removeprefix("the ").capitalize()
    )
