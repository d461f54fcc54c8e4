"""What the solution says of weighted residuals."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.trial.imposing import add_fixed
from grader.analyses.trial.residuals import comparison, diagrams
from grader.analyses.trial.residuals.weighting import Weighting
from grader.errors import joined
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.notation.blocks import GAP, Block, Equation, Paragraph
from grader.notation.lines import in_words, line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import Grid, Number, Variable, combination, led
from grader.notation.widths import LINE, width

_HEADINGS = {
    "galerkin": "Galerkin's method",
    "collocation": "Collocation",
    "subdomain": "Subdomains",
    "least-squares": "Least squares",
}


def add(graph: Graph, weighting: Weighting) -> None:
    letter = symbol_for(weighting.problem.unknown)
    approximate = rf"\tilde{{{letter}}}"
    graph.base_dimensions = [weighting.along, weighting.problem.dimension]
    graph.tables = partial(_places, weighting)
    graph.present("value", "approximate solution at P", f"{approximate}(x_P)")
    graph.present("slope", "slope of the approximate solution at P", f"{approximate}'(x_P)")
    textbook = Values(graph, weighting.model.scope.textbook, 1)
    if np.isfinite(textbook["exact"]).all():
        graph.present("exact", "exact solution at P", f"{letter}(x_P)")
    add_fixed(graph, weighting.imposed, weighting.problem.unknown, approximate)
    residual = partial(_residual, weighting)
    graph.tell(Section.SOLVING, residual, finds=["residual"], uses=["imposed"], heading="Residual")
    method = _HEADINGS[weighting.model.method]
    is_single = len(weighting.trial.names) == 1
    for finds, explain, heading in (
        (["matrix", "right"], partial(_equations, weighting), method),
        (["coefficients"], partial(_solution, weighting), method if is_single else "Coefficients"),
        (["value"], partial(_value, weighting), "Value at P"),
        (["slope"], partial(_slope, weighting), "Slope at P"),
    ):
        section = Section.RESULTS if finds[0] in ("value", "slope") else Section.SOLVING
        graph.tell(section, explain, finds=finds, uses=["residual"], heading=heading)
    comparison.add(graph, weighting)
    diagrams.add(graph, weighting)


def _places(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    """Give the paper the places that the method uses, which the author's statement may leave out."""
    if weighting.model.method == "collocation":
        lead, places = "Collocate at", variant.shown("points")
    elif weighting.model.method == "subdomain" and len(weighting.trial.names) > 1:
        lead, places = "The subdomains meet at", variant.shown("borders")
    else:
        return
    stated = [f"$x = {variant.units.quantity(x, weighting.along)}$" for x in places]
    yield Paragraph(f"{lead} {joined(stated)}.")


def _residual(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    problem = weighting.problem
    approximate = rf"\tilde{{{symbol_for(problem.unknown)}}}"
    if weighting.imposed.fixed:
        yield say("The derivatives of the trial function are")
    elif any(condition.order == 0 for condition in problem.conditions):
        yield say("The trial function meets the essential conditions already. With its derivatives, it is")
    else:
        yield say("The trial function and its derivatives are")
    orders = range(bool(weighting.imposed.fixed), problem.equation.order + 1)
    lines = [weighting.trial.derivative(order).pieces(variant, approximate + "'" * order) for order in orders]
    pieces = [piece for each in lines for piece in (GAP, *each.pieces)]
    yield from [Equation(pieces[1:])] if sum(map(width, pieces)) < LINE else lines
    terms = " + ".join(f"{symbol}R_{place}" for place, symbol in enumerate(weighting.trial.symbols, 1))
    yield say(
        f"Substitute them into ${problem.equation.math(variant, problem.unknown)}$. The left side less the "
        f"right is the residual $R = R_0 + {terms}$, where"
    )
    parts = enumerate(weighting.residual_parts)
    yield Equation(
        [f"R_{place} = {part.expanded(variant).math(FIGURES)}" for place, part in parts], apart=True
    )


def _shown_equations(variant: Variant) -> Array:
    """Return a row for each equation: its known part, and then what multiplies each coefficient."""
    return np.column_stack([-variant.shown("right"), variant.shown("matrix")])


def _equations(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    yield say(_rule(weighting))
    if weighting.model.method == "collocation":
        yield from _at_points(weighting, variant)
    else:
        yield from _integrals(weighting, variant)
        yield from _boundary_terms(weighting, variant)


def _rule(weighting: Weighting) -> str:
    """Say what the method asks of the residual."""
    symbols = weighting.trial.symbols
    is_single = len(symbols) == 1
    W, coefficient = ("W_1", symbols[0]) if is_single else ("W_i", f"{weighting.trial.names[0][0]}_i")
    if weighting.model.method == "collocation":
        return "The residual must vanish at " + ("the chosen point." if is_single else "each chosen point.")
    if weighting.model.method == "subdomain":
        if is_single:
            return "With one coefficient, the residual must average zero over the whole range:"
        return "The residual must average zero over each subdomain."
    if weighting.model.method == "galerkin":
        which = f"${coefficient}$" if is_single else "a coefficient"
        return (
            rf"The integral $\int {W}R\,dx$ must vanish, where ${W}$ is the function that {which} multiplies."
        )
    weight = rf"\partial R/\partial {coefficient} = R_1" if is_single else "R_i"
    return (
        r"The integral of $R^2$ is least where its derivative with respect to each coefficient is zero. So "
        rf"$\int {W}R\,dx$ must vanish, with the weight ${W} = {weight}$."
    )


def _at_points(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    equations = _shown_equations(variant)
    for row, x in enumerate(variant.shown("points")):
        yield say(f"At $x = {variant.units.quantity(x, weighting.along)}$,")
        for place, part in enumerate(weighting.residual_parts):
            yield line(f"R_{place}", part.expanded(variant, x), equations[row, place], with_formula=False)


def _integrals(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    method = weighting.model.method
    ranges = weighting.ranges(method, variant.values)
    size = variant.units.size(weighting.along)
    for row, weight in enumerate(weighting.weights(method)):
        limits = [limit[variant.row] for limit in ranges[row]]
        start, end = (number(limit / size) for limit in limits)
        symbol = ""
        if method != "subdomain":
            symbol = f"W_{row + 1}"
            yield say(f"With ${symbol} = {weight.expanded(variant).math(FIGURES)}$,")
        elif len(ranges) > 1:
            yield say(f"From $x = {start}$ to ${end}$,")
        for place, part in enumerate(weighting.residual_parts):
            lead = rf"\int_{{{start}}}^{{{end}}} {symbol}R_{place}\,dx"
            yield from (weight * part).integrating(variant, lead, limits)


def _solution(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    """Find the coefficients, and write the trial function with them if there are several."""
    yield from _coefficients(weighting, variant)
    if len(weighting.trial.names) == 1:
        return
    approximate = rf"\tilde{{{symbol_for(weighting.problem.unknown)}}}"
    yield say("The approximate solution is therefore")
    yield Equation(led(f"{approximate} =", weighting.trial.written(variant, is_solved=True)))


def _coefficients(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    trial = weighting.trial
    if len(trial.names) > 1:
        yield from trial.solving("matrix", "right", variant)
        return
    ((known, factor),) = _shown_equations(variant).tolist()
    equation = combination([np.sign(known), factor], [abs(known), Variable(trial.symbols[0])])
    quotient = Number(-known * np.sign(factor)) / abs(factor)
    unit = variant.units.name(trial.dimensions[0])
    condition = {"collocation": "R", "subdomain": r"\int R\,dx"}.get(weighting.model.method, r"\int W_1R\,dx")
    # The terms of a natural condition are no part of the integral.
    named = "" if weighting.natural_conditions else f"{condition} = "
    lead = rf"{named}{equation.math(FIGURES)} = 0,\quad {in_words('so')}\quad {trial.symbols[0]}"
    yield line(lead, quotient, variant.shown("coefficients")[0], unit, finds=trial.names[0])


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
    yield say(f"At $x = {place}$, the trial function gives")
    yield from worked(variant, "value", weighting.trial.term(variant, variant["at"][0]))


def _slope(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    place = variant.units.quantity(variant.shown("at")[0], weighting.along)
    yield say(f"At $x_P = {place}$, the derivative of the trial function is")
    yield from worked(variant, "slope", weighting.trial.derivative(1).term(variant, variant["at"][0]))
