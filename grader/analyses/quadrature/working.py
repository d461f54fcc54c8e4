"""What the solution says of Gauss quadrature."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrature import diagrams
from grader.analyses.quadrature.integral import Integral
from grader.fem import quadrilateral
from grader.graph.steps import Graph, Reference, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.isoparametric import jacobian_lines
from grader.notation.blocks import Block, Table
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, slashed
from grader.notation.terms import Column, Exact, Grid, Number, combination, total

_WORKED_POINTS = 9
_EXACT = r"I_{\mathrm{exact}}"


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
    graph.present("exact", "exact value of the integral", _EXACT)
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
    graph.tell(Section.RESULTS, partial(_exact, integral), finds=["exact"], heading="Exact value")
    graph.references["integral"] = partial(_reference, integral)


def _order_of_points(integral: Integral) -> str:
    if integral.is_line:
        return "from left to right"
    if integral.count == 2:
        return "anticlockwise from the first corner"
    return r"row by row, with $\xi$ rising first"


def _rule(integral: Integral, _: Variant) -> Iterator[Block]:
    yield say(
        "The rule takes these points and weights $w$, where each natural coordinate runs from $-1$ to $1$:"
    )
    naturals = [r"$\xi$"] if integral.is_line else [r"$\xi$", r"$\eta$"]
    entries = np.column_stack([integral.rule.points, integral.rule.weights])
    rows = [
        [str(place), *(f"${slashed(Exact(entry).math(FIGURES))}$" for entry in row)]
        for place, row in enumerate(entries, 1)
    ]
    yield Table(["Point", *naturals, "$w$"], rows)


def _jacobian(variant: Variant) -> Iterator[Block]:
    start, end = map(Number, variant.shown("x")[:, 0])
    yield say(
        r"The mapping $x = x_m + J\xi$ takes $\xi = \pm 1$ to the limits, so $dx = J\,d\xi$. "
        "The middle $x_m$ is their mean, and the Jacobian $J$ is half their difference:"
    )
    yield line("x_m", (start + end) / 2, variant.shown("x").mean())
    yield from worked(variant, "detJ", (end - start) / 2)


def _points_on_a_line(integral: Integral, variant: Variant) -> Iterator[Block]:
    yield say("So the points lie at")
    middle = Number(variant.shown("x").mean())
    jacobian = Number(variant.shown("detJ"))
    places = [
        combination([1, np.sign(xi)], [middle, jacobian * Exact(abs(xi))])
        for xi in integral.rule.points[:, 0]
    ]
    yield from worked(variant, "points", Column(places))


def _samples(integral: Integral, variant: Variant) -> Iterator[Block]:
    yield say("Evaluate the integrand at each point:")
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
    return line(f"f_{index + 1}", term, variant.shown("values")[index], with_formula=index == 0)


def _sum(integral: Integral, variant: Variant) -> Iterator[Block]:
    yield say(
        "The rule replaces the integral by the sum of the values, each times its weight and the Jacobian:"
    )
    pairs = zip(integral.rule.weights, variant.shown("values"), strict=True)
    terms = [
        Exact(weight, f"w_{{{place}}}") * Number(sample, f"f_{{{place}}}")
        for place, (weight, sample) in enumerate(pairs, 1)
    ]
    determinants = variant.shown("detJ")
    if integral.is_line:
        yield from worked(variant, "integral", Number(determinants, "J") * total(terms))
    else:
        terms = [term * Number(determinants[index], f"J_{{{index + 1}}}") for index, term in enumerate(terms)]
        yield from worked(variant, "integral", total(terms), with_formula=len(terms) < 5)


def _exact(integral: Integral, variant: Variant) -> Iterator[Block]:
    if np.isnan(variant["exact"]):
        return
    if integral.is_line:
        yield say("Integrate term by term:")
        yield from integral.integrand.integrating(variant, _EXACT, variant["x"][:, 0], finds="exact")
    else:
        yield say("With many more points, a computer finds")
        yield from worked(variant, "exact")


def _reference(integral: Integral, variant: Variant) -> Reference:
    exact = variant["exact"]
    if np.isnan(exact):
        return Reference("The integrand is not smooth in this region, so the rule is only an approximation.")
    limit = f"This rule integrates polynomials up to degree {2 * integral.count - 1} exactly"
    if not integral.is_line:
        limit += ", in each natural coordinate"
    if np.isclose(variant["integral"], exact, rtol=1e-9, atol=0):
        return Reference(f"{limit}. Here it gives the exact value.")
    subject = "The integrand" if integral.is_line else "The integrand times the Jacobian"
    reason = f"{limit}. {subject} is not such a polynomial, so more points are needed to come closer."
    return Reference(reason, np.ravel(exact), "Compare the rule with the exact integral:", "Gauss quadrature")
