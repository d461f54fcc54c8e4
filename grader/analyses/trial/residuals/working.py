"""What the solution says of weighted residuals."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.trial.imposing import add_fixed
from grader.analyses.trial.residuals import comparison, diagrams
from grader.analyses.trial.residuals.weighting import Weighting
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.terms import Grid

_RULES = {
    "galerkin": r"Galerkin's method requires $\int W_iR\,dx = 0$, where the weights $W_i$ are the "
    "functions that the coefficients multiply in the trial function.",
    "collocation": "Collocation makes the residual zero at chosen points.",
    "subdomain": "The subdomain method makes the integral of the residual zero over each part of the range.",
    "least-squares": "Least squares makes the integral of the residual's square least.",
}


def add(graph: Graph, weighting: Weighting) -> None:
    letter = symbol_for(weighting.problem.unknown)
    approximate = rf"\tilde{{{letter}}}"
    graph.base_dimensions = [weighting.along, weighting.problem.dimension]
    graph.present("value", "approximate solution at P", f"{approximate}(x_P)")
    graph.present("slope", "slope of the approximate solution at P", f"{approximate}'(x_P)")
    textbook = Values(graph, weighting.model.scope.textbook, 1)
    if np.isfinite(textbook["exact"]).all():
        graph.present("exact", "exact solution at P", f"{letter}(x_P)")
    add_fixed(graph, weighting.imposed, weighting.problem.unknown, approximate)
    residual = partial(_residual, weighting)
    graph.tell(Section.SOLVING, residual, finds=["residual"], uses=["imposed"], heading="Residual")
    for finds, explain, heading in (
        (["matrix", "right"], partial(_equations, weighting), "Weighting"),
        (["coefficients"], partial(weighting.trial.solving, "matrix", "right"), "Coefficients"),
        (["value"], partial(_value, weighting), ""),
        (["slope"], partial(_slope, weighting), ""),
    ):
        section = Section.SOLVING if heading else Section.RESULTS
        graph.tell(section, explain, finds=finds, uses=["residual"], heading=heading)
    comparison.add(graph, weighting)
    diagrams.add(graph, weighting)


def _residual(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    problem = weighting.problem
    approximate = rf"\tilde{{{symbol_for(problem.unknown)}}}"
    yield say("The equation and its boundary conditions are")
    equations = (problem.equation, *problem.conditions)
    yield Equation([equation.math(variant, problem.unknown) for equation in equations], apart=True)
    if any(condition.order == 0 for condition in problem.conditions):
        yield say("The trial function meets the essential conditions, whatever its coefficients are.")
    yield say("Multiply out the trial function, and differentiate it:")
    for order in range(problem.equation.order + 1):
        yield weighting.trial.derivative(order).pieces(variant, approximate + "'" * order)
    terms = " + ".join(f"{symbol}R_{place}" for place, symbol in enumerate(weighting.trial.symbols, 1))
    yield say(
        "Substitute these into the equation. The amount by which its left side exceeds its right is the "
        f"residual, which has a known part and a part for each coefficient, $R = R_0 + {terms}$:"
    )
    yield weighting.residual.pieces(variant, "R")


def _shown_equations(variant: Variant) -> Array:
    """Return a row for each equation: its known part, and then what multiplies each coefficient."""
    return np.column_stack([-variant.shown("right"), variant.shown("matrix")])


def _equations(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    yield say(_RULES[weighting.model.method])
    if weighting.model.method == "collocation":
        yield from _at_points(weighting, variant)
    else:
        yield from _integrals(weighting, variant)
        yield from _boundary_terms(weighting, variant)
    yield Paragraph("The terms in $R_0$ are known, so they move to the right-hand side.")


def _at_points(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    equations = _shown_equations(variant)
    for row, x in enumerate(variant.shown("points")):
        yield say(f"**Equation {row + 1}**, at $x = {variant.units.quantity(x, weighting.along)}$:")
        for place, part in enumerate(weighting.residual_parts):
            yield line(f"R_{place}", part.expanded(variant, x), equations[row, place], with_formula=False)


def _integrals(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    method = weighting.model.method
    ranges = weighting.ranges(method, variant.values)
    for row, weight in enumerate(weighting.weights(method)):
        if method == "subdomain":
            symbol = ""
            yield say(f"**Equation {row + 1}**:")
        else:
            symbol = f"W_{row + 1}"
            formula = weight.expanded(variant).math(5)
            yield say(f"**Equation {row + 1}**, with the weight ${symbol} = {formula}$:")
        limits = [limit[variant.row] for limit in ranges[row]]
        for place, part in enumerate(weighting.residual_parts):
            yield from (weight * part).integrating(variant, rf"\int {symbol}R_{place}\,dx", limits)


def _boundary_terms(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    in_si = weighting.boundary_terms(variant.values)[variant.row]
    if not in_si.any():
        return
    steps = variant.values.graph.steps
    added = in_si / np.column_stack([steps["right"].sizes, steps["matrix"].sizes])
    yield say(
        "The trial function leaves a condition on the slope unmet. As in the weak form, each equation then "
        "gains its weight at that end, times the error in the slope and the leading coefficient: with a "
        "plus sign at the left end, and a minus at the right. For $R_0$ and then for each coefficient:"
    )
    equations = _shown_equations(variant)
    for row in range(len(equations)):
        term = Grid(equations[[row]] - added[[row]]) + Grid(added[[row]])
        yield line(in_words(f"equation {row + 1}"), term, Grid(equations[[row]]))


def _value(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    place = variant.units.quantity(variant.shown("at")[0], weighting.along)
    yield say(f"Put $x_P = {place}$ and the coefficients into the trial function:")
    yield from worked(variant, "value", weighting.trial.term(variant, variant["at"][0]))


def _slope(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    place = variant.units.quantity(variant.shown("at")[0], weighting.along)
    yield say(f"At $x_P = {place}$, the derivative of the trial function is")
    yield from worked(variant, "slope", weighting.trial.derivative(1).term(variant, variant["at"][0]))
