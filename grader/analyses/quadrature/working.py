"""What the solution says of Gauss quadrature."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrature import diagrams, exact_working
from grader.analyses.quadrature.integral import Integral
from grader.errors import joined
from grader.fem import quadrilateral
from grader.graph.steps import Graph, Reference, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.isoparametric import jacobian_lines
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.lines import entry_line, line
from grader.notation.numbers import FIGURES, number, slashed, with_unit
from grader.notation.terms import Exact, Grid, Number, combination, total

_WORKED_POINTS = 9


def add(graph: Graph, integral: Integral) -> None:
    def labels(letter: str) -> list[str]:
        return [f"{letter}_{{{index + 1}}}" for index in range(len(integral.rule.weights))]

    graph.base_dimensions = [integral.along, integral.integrand.dimension]
    graph.sign_convention = f"Gauss points run {_order_of_points(integral)}."
    if integral.is_line:
        graph.present("points", "values of x at the Gauss points", "x", labels("x"))
        graph.present("detJ", "Jacobian of the mapping", "J")
    else:
        graph.present("points", "values of x and y at the Gauss points", "G", labels("G"), ["x", "y"])
        graph.present("detJ", "Jacobian determinant at each Gauss point", "J", labels("J"))
    graph.present("values", "values of the integrand at the Gauss points", "f", labels("f"))
    graph.present("integral", "integral by Gauss quadrature", "I")
    graph.tell(Section.SOLVING, partial(_rule, integral), finds=["rule"], heading="Gauss points")
    if integral.is_line:
        graph.tell(Section.SOLVING, _jacobian, finds=["detJ"], heading="Gauss points")
        places = partial(_points_on_a_line, integral)
        graph.tell(Section.SOLVING, places, finds=["points"], uses=["rule", "detJ"], heading="Gauss points")
        graph.tell(Section.SOLVING, partial(_samples, integral), finds=["values"], heading="Integrand")
    else:
        points = partial(_points_in_a_plane, integral)
        graph.tell(Section.SOLVING, points, finds=["points", "detJ", "values"], uses=["rule"])
    graph.tell(Section.RESULTS, partial(_sum, integral), finds=["integral"], heading="Weighted sum")
    diagrams.add(graph, integral)
    exact_working.add(graph, integral)
    graph.references["integral"] = partial(_reference, integral)


def _order_of_points(integral: Integral) -> str:
    if integral.is_line:
        return "from left to right"
    if integral.count == 2:
        return "anticlockwise from the first corner"
    return r"row by row, with $\xi$ rising first"


def _rule(integral: Integral, _: Variant) -> Iterator[Block]:
    if integral.is_line:
        points, weights = (
            joined([f"${_exactly(each)}$" for each in column.ravel().tolist()]) for column in integral.rule
        )
        ending = "s" if integral.count > 1 else ""
        yield Paragraph(
            rf"On the range $-1 \le \xi \le 1$, the rule has the point{ending} {points}, "
            f"with the weight{ending} {weights}."
        )
        return
    yield say(
        "The rule takes these points and weights $w$, where each natural coordinate runs from $-1$ to $1$:"
    )
    entries = np.column_stack([integral.rule.points, integral.rule.weights])
    rows = [[str(place), *(f"${_exactly(entry)}$" for entry in row)] for place, row in enumerate(entries, 1)]
    yield Table(["Point", r"$\xi$", r"$\eta$", "$w$"], rows)


def _exactly(value: float) -> str:
    return slashed(Exact(value).math(FIGURES))


def _jacobian(variant: Variant) -> Iterator[Block]:
    start, end = map(Number, variant.shown("x")[:, 0])
    yield say(
        r"The substitution $x = x_m + J\xi$ maps that range onto the limits, with $dx = J\,d\xi$. "
        "Here $x_m$ is the midpoint, and the Jacobian $J$ is half the length:"
    )
    yield line("x_m", (start + end) / 2, variant.shown("x").mean())
    yield from worked(variant, "detJ", (end - start) / 2)


def _points_on_a_line(integral: Integral, variant: Variant) -> Iterator[Block]:
    yield say("The Gauss points therefore lie at")
    middle = Number(variant.shown("x").mean())
    jacobian = Number(variant.shown("detJ"))
    for index, xi in enumerate(integral.rule.points[:, 0]):
        place = combination([1, np.sign(xi)], [middle, jacobian * Exact(abs(xi))])
        unit = variant.values.graph.steps["points"].unit
        yield entry_line(f"x_{index + 1}", place, variant.shown("points")[index], unit, "points", index)


def _samples(integral: Integral, variant: Variant) -> Iterator[Block]:
    yield say(f"The integrand is $f(x) = {slashed(integral.integrand.term(variant).math(FIGURES))}$, so")
    for index in range(len(integral.rule.weights)):
        yield _sample(integral, variant, index)


def _points_in_a_plane(integral: Integral, variant: Variant) -> Iterator[Block]:
    corners = variant.shown("x")
    for index, natural in enumerate(integral.rule.points[:_WORKED_POINTS]):
        yield say(f"**Point {index + 1}.** The shape functions there, times the corners, place it:")
        mapped = Grid(quadrilateral.shape_functions(natural)[None]) * Grid(corners)
        yield line(r"[x\ \ y]", mapped, Grid(variant.shown("points")[[index]]))
        yield from jacobian_lines(quadrilateral.shape_derivatives(natural), corners, f"J_{index + 1}")
        yield _sample(integral, variant, index)
    if len(integral.rule.points) > _WORKED_POINTS:
        yield say("The others go the same way:")
        yield from worked(variant, "detJ")
        yield from worked(variant, "values")


def _sample(integral: Integral, variant: Variant, index: int) -> Block:
    """Write the line that finds the integrand at one Gauss point."""
    term = integral.integrand.term(variant, *np.atleast_1d(variant.shown("points")[index]))
    value = variant.shown("values")[index]
    if integral.is_line:
        unit = variant.values.graph.steps["values"].unit
        return entry_line(f"f_{index + 1}", term, value, unit, "values", index, with_formula=False)
    return line(f"f_{index + 1}", term, value, with_formula=index == 0)


def _sum(integral: Integral, variant: Variant) -> Iterator[Block]:
    if integral.is_line:
        yield say("The rule replaces the integral by a weighted sum of these values, times the Jacobian:")
    else:
        yield say(
            "The rule replaces the integral by the sum of the values, each times its weight and Jacobian:"
        )
    pairs = zip(integral.rule.weights, variant.shown("values"), strict=True)
    terms = [
        Exact(weight, f"w_{{{place}}}") * Number(sample, f"f_{{{place}}}")
        for place, (weight, sample) in enumerate(pairs, 1)
    ]
    determinants = variant.shown("detJ")
    if integral.is_line:
        yield exact_working.approximation(variant, Number(determinants, "J") * total(terms))
    else:
        terms = [term * Number(determinants[index], f"J_{{{index + 1}}}") for index, term in enumerate(terms)]
        yield from worked(variant, "integral", total(terms), with_formula=len(terms) < 5)


def _reference(integral: Integral, variant: Variant) -> Reference:
    reason = f"This rule integrates polynomials up to degree {2 * integral.count - 1} exactly"
    reason += "." if integral.is_line else ", in each natural coordinate."
    if not exact_working.is_exact(variant):
        subject = "The integrand" if integral.is_line else "The integrand times the Jacobian"
        reason += f" {subject} is not such a polynomial, so the sum is only approximate."
        if integral.is_line:
            reason += _with_more_points(integral, variant)
    return exact_working.reference(integral, variant, reason, "Gauss quadrature")


def _with_more_points(integral: Integral, variant: Variant) -> str:
    """Return the sentence that gives the results of the next two rules."""
    counts = (integral.count + 1, integral.count + 2)
    size = variant.units.size(integral.integrand.dimension * integral.extent)
    sums = [integral.by_rule(integral.gauss_rule(count), variant.alone)[0] / size for count in counts]
    if not np.isfinite(sums).all():
        return ""
    unit = variant.values.graph.steps["integral"].unit
    first, second = (with_unit(number(each), unit) for each in sums)
    return f" With {counts[0]} points the sum is ${first}$, and with {counts[1]} it is ${second}$."
