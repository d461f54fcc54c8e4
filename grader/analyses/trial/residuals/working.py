"""What the solution says of weighted residuals."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.trial.residuals.steps import Weighting
from grader.graph.steps import Section
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.figures.line import plot_between
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import number
from grader.notation.plots import Curve
from grader.notation.terms import Grid, Number, total

RULES = {
    "galerkin": "Galerkin's method makes the residual orthogonal to each function in the trial function.",
    "collocation": "Collocation makes the residual zero at chosen points.",
    "subdomain": "The subdomain method makes the integral of the residual zero over each part of the range.",
    "least-squares": "Least squares makes the integral of the residual's square least.",
}


def add(work: Weighting) -> None:
    graph, letter = work.graph, symbol_for(work.problem.unknown)
    graph.base_dimensions = [work.along, work.problem.dimension]
    graph.present("value", "approximate solution at the point asked", rf"\tilde{{{letter}}}(x_P)")
    graph.present(
        "slope", "slope of the approximate solution at the point asked", rf"\tilde{{{letter}}}'(x_P)"
    )
    if np.isfinite(Values(graph, work.model.scope.textbook, 1)["exact"]).all():
        graph.present("exact", "exact solution at the point asked", f"{letter}(x_P)")
    graph.tell(Section.SOLVING, partial(_residual, work))
    graph.tell(Section.SOLVING, partial(_equations, work))
    graph.tell(Section.SOLVING, partial(work.trial.solving, "matrix", "right"))
    graph.tell(Section.RESULTS, partial(_results, work))
    graph.tell(Section.CHECK, partial(_check, work))


def _residual(work: Weighting, variant: Variant) -> Iterator[Block]:
    problem, letter = work.problem, rf"\tilde{{{symbol_for(work.problem.unknown)}}}"
    yield say("With the numbers put in, the equation and its conditions are")
    yield Equation(
        [each.math(variant, problem.unknown) for each in (problem.equation, *problem.conditions)], apart=True
    )
    yield say(f"Multiply out the trial function ${letter}$, and differentiate it:")
    for order in range(problem.equation.order + 1):
        yield work.trial.derivative(order).pieces(variant, letter + "'" * order)
    yield say("Put these into the equation. Its left side less its right is the residual:")
    yield work.residual.pieces(variant, "R")
    terms = " + ".join(f"{symbol}R_{place}" for place, symbol in enumerate(work.trial.symbols, 1))
    yield Paragraph(f"Call this $R_0 + {terms}$. {RULES[work.model.method]}", leads=True)


def _equations(work: Weighting, variant: Variant) -> Iterator[Block]:
    method, parts = work.model.method, [work.residual.start, *work.residual.functions]
    rows = np.column_stack([-variant.shown("right"), variant.shown("matrix")])
    for row, weight in enumerate(work.weights(method)):
        if method == "collocation":
            x = variant.shown("points")[row]
            yield say(f"**Equation {row + 1}**, at $x = {variant.units.quantity(x, work.along)}$:")
            for place, each in enumerate(parts):
                yield line(f"R_{place}", each.expanded(variant, x), rows[row, place], with_formula=False)
            continue
        limits = [each[variant.row] for each in work.ranges(method, variant.values)[row]]
        name = "" if method == "subdomain" else f"W_{row + 1}"
        weighted = f", with the weight ${name} = {weight.expanded(variant).math(5)}$" if name else ""
        yield say(f"**Equation {row + 1}**{weighted}:")
        for place, each in enumerate(parts):
            yield from (weight * each).integrating(variant, rf"\int {name}R_{place}\,dx", limits)
    at_ends = work.at_ends(variant.values)[variant.row]
    if at_ends.any():
        ends = at_ends * np.column_stack(
            [1 / work.graph.steps["right"].sizes, 1 / work.graph.steps["matrix"].sizes]
        )
        yield say(
            "The trial function leaves a condition on the slope unmet. As in the weak form, each equation "
            "then "
            "gains its weight at that end, times the error in the slope and the leading coefficient: with a "
            "plus sign at the left end, and a minus at the right. For $R_0$ and then for each coefficient:"
        )
        for row in range(len(rows)):
            term = Grid(rows[[row]] - ends[[row]]) + Grid(ends[[row]])
            yield line(in_words(f"equation {row + 1}"), term, Grid(rows[[row]]))
    yield Paragraph("Each equation's term in $R_0$ is known, and moves to the right-hand side.")


def _results(work: Weighting, variant: Variant) -> Iterator[Block]:
    x, shown = variant["at"][0], variant.shown("at")[0]
    yield say(f"At the point $x_P = {variant.units.quantity(shown, work.along)}$:")
    yield from worked(variant, "value", work.trial.term(variant, x), with_formula=False)
    yield from worked(variant, "slope", work.trial.derivative(1).term(variant, x), with_formula=False)
    one, dimension = variant.alone, work.problem.dimension
    across = np.linspace(variant["ends"][0], variant["ends"][1], 41)[None]
    found, exact = (
        each[0] / variant.units.size(dimension)
        for each in (work.trial.at(one, across), work.problem.exact(one, one["ends"], across))
    )
    along = across[0] / variant.units.size(work.along)
    dashed = [(along, exact)] if np.isfinite(exact).all() else []
    if dashed:
        true = variant.units.quantity(variant.shown("exact"), dimension)
        yield say(
            f"The exact solution, which a computer finds to all these figures, is ${true}$ there. It is "
            "dashed:"
        )
    title, named = (
        variant.units.titled(symbol_for(work.problem.unknown), dimension),
        [(shown, variant.shown("value"))],
    )
    yield plot_between(
        variant,
        variant.shown("ends"),
        work.along,
        [Curve(title, [(along, found)], dashed=dashed, named=named)],
    )


def _check(work: Weighting, variant: Variant) -> Iterator[Block]:
    row, right = variant.shown("matrix")[-1], variant.shown("right")[-1]
    yield say(f"Put the coefficients into the last equation, whose right-hand side is ${number(right)}$:")
    terms = [Number(a) * c for a, c in zip(row, variant.shown("coefficients"), strict=True) if a]
    yield line(in_words("left-hand side"), total(terms), right)
