"""What the solution says of the exact integral, and of how near a rule comes to it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.quadrature.integral import Integral
from grader.expressions.antiderivatives import antiderivative
from grader.graph.steps import Graph, Reference, Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.functions import Function, X
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, SYMBOLS, Number, Term, led, total
from grader.units.dimensions import NUMBER

_EXACT = r"I_{\mathrm{exact}}"


def add(graph: Graph, integral: Integral) -> None:
    graph.present("exact", "exact value of the integral", _EXACT)
    graph.tell(Section.RESULTS, partial(_exact, integral), finds=["exact"], heading="Exact value")


def _exact(integral: Integral, variant: Variant) -> Iterator[Block]:
    if np.isnan(variant["exact"]):
        return
    if not integral.is_line:
        yield say("A rule with many more points settles at")
        yield from worked(variant, "exact")
    elif lines := _by_antiderivative(integral, variant):
        yield from lines
    else:
        yield say("Integrate term by term:")
        yield from integral.integrand.integrating(variant, _EXACT, variant["x"][:, 0], finds="exact")


def _by_antiderivative(integral: Integral, variant: Variant) -> list[Block]:
    """Work the integral as F(b) - F(a), or return nothing if no simple F holds over the whole range."""
    integrand = integral.integrand
    known = [antiderivative(term, X) for term in integrand.expression.as_ordered_terms()]
    if None in known or not integral.is_line or integral.along != NUMBER:
        return []
    parts = [Function(each, integrand.space) for each in known]
    start, end = variant.shown("x")[:, 0]
    terms = [total([part.term(variant, limit) for part in parts]) for limit in (end, start)]
    with np.errstate(all="ignore"):
        upper, lower = (float(term.value(IN_FULL)) for term in terms)
    if not np.isclose(upper - lower, variant.shown("exact"), rtol=1e-7, atol=0):
        return []
    primitive = total([part.term(variant) for part in parts])
    return [
        say("Integrate term by term, and evaluate the antiderivative $F$ at the two limits:"),
        Equation(led("F(x) =", primitive.pieces(FIGURES))),
        line(f"F({number(end)})", terms[0], upper, with_formula=False),
        line(f"F({number(start)})", terms[1], lower, with_formula=False),
        *worked(variant, "exact", Number(upper, f"F({number(end)})") - Number(lower, f"F({number(start)})")),
    ]


def approximation(variant: Variant, term: Term) -> Block:
    """Write a rule's sum, which only approximates the integral."""
    step = variant.values.graph.steps["integral"]
    lead = rf"{step.symbol} \approx {term.math(SYMBOLS)}"
    return line(lead, term, float(variant.shown("integral")), step.unit, False, "integral")


def is_exact(variant: Variant) -> bool:
    return bool(np.isclose(variant["integral"], variant["exact"], rtol=1e-9, atol=0))


def reference(integral: Integral, variant: Variant, reason: str, method: str) -> Reference:
    """Compare a rule's sum with the exact integral. The `reason` says how good the rule is."""
    exact = variant["exact"]
    if np.isnan(exact):
        return Reference("The integrand is not smooth in this region, so the rule is only an approximation.")
    if is_exact(variant):
        return Reference(f"{reason} Here it gives the exact value.", stated=np.ravel(exact))
    if is_asked(variant, "exact") and exact:
        # Both values have just been boxed, so a table would only repeat them.
        error = 100 * (variant["integral"] - exact) / abs(exact)
        side = "above" if error > 0 else "below"
        verdict = rf"The sum is ${number(abs(float(error)), 2)}\%$ {side} the exact value."
        return Reference(f"{verdict} {reason}", stated=np.ravel(exact))
    working = [] if needs(variant, "exact") else _by_antiderivative(integral, variant)
    return Reference(reason, np.ravel(exact), method=method, working=working)
