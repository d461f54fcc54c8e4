"""What the solution says of Gauss quadrature."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrature import diagrams
from grader.analyses.quadrature.integral import Integral
from grader.fem import quadrilateral
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.isoparametric import jacobian_lines
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.lines import in_words, line
from grader.notation.numbers import number
from grader.notation.terms import Grid, Number, total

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
    graph.tell(Section.SOLVING, partial(_rule, integral))
    graph.tell(
        Section.SOLVING, partial(_points_on_a_line if integral.is_line else _points_in_a_plane, integral)
    )
    graph.tell(Section.RESULTS, partial(_sum, integral))
    diagrams.add(graph, integral)
    graph.tell(Section.CHECK, partial(_check, integral))


def _order_of_points(integral: Integral) -> str:
    if integral.is_line:
        return "from left to right"
    if integral.count == 2:
        return "anticlockwise from the first corner"
    return r"row by row, with $\xi$ rising first"


def _rule(integral: Integral, _: Variant) -> Iterator[Block]:
    yield say(
        "The rule takes these points $G$ and weights $w$, "
        "where each natural coordinate runs from $-1$ to $1$:"
    )
    naturals = [r"$\xi$"] if integral.is_line else [r"$\xi$", r"$\eta$"]
    entries = np.column_stack([integral.rule.points, integral.rule.weights])
    rows = [[str(place), *(f"${number(entry, 7)}$" for entry in row)] for place, row in enumerate(entries, 1)]
    yield Table(["Point", *naturals, "$w$"], rows)


def _points_on_a_line(integral: Integral, variant: Variant) -> Iterator[Block]:
    start, end = map(Number, variant.shown("x")[:, 0])
    yield say(
        r"The limits are mapped by $x = \text{centre} + J\xi$, "
        "where the Jacobian $J$ is half their difference:"
    )
    yield from worked(variant, "detJ", (end - start) / 2)
    for index, xi in enumerate(integral.rule.points[:, 0]):
        yield say(f"**Point {index + 1}.** ")
        mapped = (start + end) / 2 + Number(variant.shown("detJ")) * xi
        yield line(f"x_{index + 1}", mapped, variant.shown("points")[index])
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
    yield say("Add up each value times its weight and the Jacobian:")
    pairs = zip(integral.rule.weights, variant.shown("values"), strict=True)
    terms = [
        Number(weight, f"w_{{{place}}}") * Number(sample, f"f_{{{place}}}")
        for place, (weight, sample) in enumerate(pairs, 1)
    ]
    determinants = variant.shown("detJ")
    if integral.is_line:
        yield from worked(variant, "integral", Number(determinants, "J") * total(terms))
    else:
        terms = [term * Number(determinants[index], f"J_{{{index + 1}}}") for index, term in enumerate(terms)]
        yield from worked(variant, "integral", total(terms), with_formula=len(terms) < 5)


def _check(integral: Integral, variant: Variant) -> Iterator[Block]:
    by_rule = variant.shown("integral")
    exact = variant.shown("exact")
    if np.isnan(exact):
        yield Paragraph("The integrand is not smooth in this region, so the rule is only an approximation.")
        return
    if integral.is_line:
        yield say("Exactly, term by term:")
        yield from integral.integrand.integrating(variant, _EXACT, variant["x"][:, 0])
    else:
        yield say("With many more points, a computer finds")
        yield from worked(variant, "exact")
    if np.isclose(by_rule, exact, rtol=1e-9, atol=0):
        yield Paragraph("The rule is exact here.")
    elif exact:
        error = 100 * (Number(by_rule) / exact - 1)
        yield line(in_words("error in per cent"), error, 100 * (by_rule / exact - 1))
