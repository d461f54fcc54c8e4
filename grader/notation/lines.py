"""A line of working: formula, numbers put in, result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.notation.blocks import Block, Equation, Matrix, Piece, Result
from grader.notation.numbers import FIGURES, with_unit
from grader.notation.terms import (
    IN_FULL,
    SYMBOLS,
    Grid,
    Number,
    Operand,
    Product,
    Term,
    as_term,
    followed,
    led,
    total,
)

_MOST_FIGURES = 14
# The share of a result by which the rounding of a few numbers to five figures can move it.
ROUNDING = 3e-4


def line(
    lead: str, term: Term | None, result: Operand, unit: str = "", with_formula: bool = True, finds: str = ""
) -> Equation:
    """Return the line `lead = formula = numbers = result`, without any side that would repeat another.

    `finds` names the step whose whole value the result is, so that it is boxed if a part asks for it.
    """
    result = as_term(result)
    sides = []
    sign = "="
    if term is not None:
        with np.errstate(all="ignore"):
            figures = figures_needed(term, result)
            if not np.any(result.value(FIGURES)) and np.any(term.value(figures)):
                sign = r"\approx"
        if with_formula and term.has_symbol() and term.math(SYMBOLS) != lead:
            sides.append(term.pieces(SYMBOLS))
        unlabelled = replace(result, rows=(), columns=()) if isinstance(result, Grid) else result
        if term.math(figures).replace(" ", "") != unlabelled.math(FIGURES).replace(" ", ""):
            sides.append(term.pieces(figures))
    pieces = [piece for side in sides for piece in led("=", side)]
    if isinstance(result, Grid) and result.entries.ndim == 2 and min(result.entries.shape) > 1:
        result = replace(result, has_fixed_decimals=True)
    *start, last = followed(result.pieces(FIGURES), with_unit("", unit))
    pieces += led(sign, [*start, marked(last, finds, unit) if finds else last])
    return Equation(led(lead, pieces))


def entry_line(
    lead: str,
    term: Term | None,
    result: Operand,
    unit: str,
    whole: str,
    entry: int,
    with_formula: bool = True,
) -> Equation:
    """Return the line that finds one entry of a vector. If all have one, they are boxed in its place."""
    pieces = line(lead, term, result, unit, with_formula, whole).pieces
    return Equation([replace(piece, entry=entry) if isinstance(piece, Result) else piece for piece in pieces])


def marked(piece: Piece, name: str, unit: str = "") -> Result:
    """Mark a piece as the value of a step or formula, in this unit."""
    assert isinstance(piece, str | Matrix)
    return Result(piece, name, unit)


def figures_needed(term: Term, result: Term) -> int:
    """Return how many figures the numbers of a term need to give the result within ordinary rounding."""
    wanted = result.value(FIGURES)
    return fewest_figures(lambda figures: follows(term.value(figures), wanted)) if np.any(wanted) else FIGURES


def fewest_figures(are_enough: Callable[[int], bool]) -> int:
    """Return five, unless a difference of nearly equal numbers needs more."""
    return next(filter(are_enough, range(FIGURES, _MOST_FIGURES)), FIGURES)


def follows(found: Any, wanted: Any) -> bool:
    """Say whether each entry is the wanted one within ordinary rounding. A zero is judged by the largest."""
    size = np.abs(wanted)
    size = np.where(size > 0, size, size.max() / 10)
    return bool((np.abs(np.reshape(found, size.shape) - wanted) <= ROUNDING * size).all())


def in_words(text: str) -> str:
    return rf"\text{{{text}}}"


def sum_to_zero(lead: str, terms: Sequence[Operand]) -> Equation:
    """Write a signed sum that should vanish. It is said to do so only nearly, if rounding leaves a trace."""
    whole = total(terms)
    size = sum(abs(as_term(term).value(FIGURES)) for term in terms)
    sign = "=" if abs(whole.value(FIGURES)) <= 1e-13 * size else r"\approx"
    return Equation([*led(f"{lead} =", whole.pieces(FIGURES)), f"{sign} 0"])


def balance(terms: Sequence[Operand], ways: Sequence[str], unit: str) -> Iterator[Block]:
    """Show terms that sum to zero as two equal sums, since rounded figures would never give zero itself."""
    values = [(term, term.value(IN_FULL)) for term in map(as_term, terms)]
    both = sum(abs(value) for _, value in values) / 2
    if not both:
        return
    for way, sign in zip(ways, (1, -1), strict=True):
        side = [_size(term) for term, value in values if sign * value > 1e-12 * both]
        yield line(in_words(way), total(side), both, unit, with_formula=False)


def _size(term: Term) -> Term:
    """Return the magnitude of a number, or of a product of numbers."""
    if isinstance(term, Number):
        return Number(abs(term.amount))
    assert isinstance(term, Product)
    return Product([_size(factor) for factor in term.factors])
