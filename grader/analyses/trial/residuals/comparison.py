"""The exact solution, and the trial function beside it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.fem.system import without_noise
from grader.graph.steps import Graph, Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.closed_form import closed_form
from grader.notation.blocks import Block, Table
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import number
from grader.notation.terms import Number

_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])  # of the range, at which the two are compared
_ROUNDING = 1e-6  # an error below this share of the solution is that of the arithmetic
_HEADING = "Exact solution"


def add(graph: Graph, weighting: Weighting) -> None:
    if graph.steps["exact"].title:
        graph.tell(Section.RESULTS, partial(_exact, weighting), finds=["exact"], heading=_HEADING)
    graph.tell(Section.CHECK, partial(_unasked, weighting), uses=["coefficients"], heading=_HEADING)
    graph.tell(
        Section.CHECK, partial(_along_the_range, weighting), uses=["coefficients"], heading="Comparison"
    )
    graph.references["value"] = partial(_reference, weighting)


def _exact(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    if not np.isfinite(variant["exact"]):
        return
    form = closed_form(weighting.problem, variant, variant["ends"])
    if form is None:
        yield say("An accurate numerical solution of the equation gives")
        yield from worked(variant, "exact")
        return
    yield from form.derivation()
    if needs(variant, "value") or is_asked(variant, "exact"):
        symbol = f"{symbol_for(weighting.problem.unknown)}(x_P)"
        term = form.term(Number(variant.shown("at")[0]))
        unit = variant.units.name(weighting.problem.dimension)
        yield say("At P,")
        yield line(symbol, term, float(variant.shown("exact")), unit, finds="exact")


def _unasked(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    """Derive the exact solution for the comparison alone, unless a part has had it derived."""
    if not needs(variant, "exact") and closed_form(weighting.problem, variant, variant["ends"]):
        yield from _exact(weighting, variant)


def _along_the_range(weighting: Weighting, variant: Variant) -> Iterator[Block]:
    problem = weighting.problem
    values = variant.alone
    places = variant["ends"][0] + variant["span"] * _SHARES
    size = variant.units.size(problem.dimension)
    exact = problem.exact(values, values["ends"], places[None])[0] / size
    found = weighting.trial.at(values, places[None])[0] / size
    largest = np.abs(exact).max()
    if not np.abs(found - exact).max() > _ROUNDING * largest:
        return

    def row(symbol: str, unit: str, entries: list[str]) -> list[str]:
        return [f"{symbol} (${unit}$)" if unit else symbol, *(f"${entry}$" for entry in entries)]

    letter = symbol_for(problem.unknown)
    unit = variant.units.math(problem.dimension)
    x = without_noise(places, variant["span"]) / variant.units.size(weighting.along)
    yield say("Across the range, the trial function compares with the exact solution as follows:")
    yield Table(
        row("$x$", variant.units.math(weighting.along), [number(place) for place in x]),
        [
            row(f"Exact, ${letter}$", unit, [number(value) for value in exact]),
            row(
                rf"Trial function, $\tilde{{{letter}}}$",
                unit,
                [number(value) for value in without_noise(found, largest)],
            ),
        ],
    )


def _reference(weighting: Weighting, variant: Variant) -> Reference:
    """Say how far the value is from the exact one. An author may still give that, for a table."""
    exact = variant["exact"]
    symbol = f"{symbol_for(weighting.problem.unknown)}(x_P)"
    reference = Reference("", method="Trial function", symbol=symbol)
    if not np.isfinite(exact):
        return reference
    reference = replace(reference, stated=np.ravel(exact))
    if np.isclose(variant["value"], exact, rtol=1e-7, atol=0):
        return replace(reference, reason="The value found here is also the exact one.")
    stated = variant.units.quantity(float(variant.shown("exact")), weighting.problem.dimension, 5)
    if exact:
        percent = number(abs(100 * (variant["value"] / exact - 1)), 2)
        side = "above" if variant["value"] > exact else "below"
        error = rf"At P the trial function is ${percent}\%$ {side} the exact value, ${stated}$."
    else:
        error = "At P the exact value is zero."
    where = "at the chosen points" if weighting.model.method == "collocation" else "on average"
    reason = (
        f"{error} The method makes the residual vanish only {where}, with one condition for each "
        "coefficient. More terms in the trial function would allow more conditions, and a closer fit."
    )
    return replace(reference, reason=reason)
