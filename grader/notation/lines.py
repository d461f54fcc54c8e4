"""A line of working: formula, numbers put in, result."""

from collections.abc import Iterator, Sequence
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
            figures = _figures_needed(term, result)
            if not np.any(result.value(FIGURES)) and np.any(term.value(figures)):
                sign = r"\approx"
        if with_formula and term.has_symbol() and term.math(SYMBOLS) != lead:
            sides.append(term.pieces(SYMBOLS))
        if term.math(figures) != result.math(FIGURES):
            sides.append(term.pieces(figures))
    pieces = [piece for side in sides for piece in led("=", side)]
    *start, last = followed(result.pieces(FIGURES), with_unit("", unit))
    pieces += led(sign, [*start, marked(last, finds, unit) if finds else last])
    return Equation(led(lead, pieces))


def marked(piece: Piece, name: str, unit: str = "") -> Result:
    """Mark a piece as the value of a step or formula, in this unit."""
    assert isinstance(piece, str | Matrix)
    return Result(piece, name, unit)


def _figures_needed(term: Term, result: Term) -> int:
    """Return how many figures the numbers need to give the result, to within one in its last."""
    if np.any(result.value(FIGURES)):
        for figures in range(FIGURES, _MOST_FIGURES):
            if _agrees(term.value(figures), result):
                return figures
    return FIGURES


def _last_place(size: Any) -> Any:
    return 10.0 ** (np.floor(np.log10(size)) - FIGURES + 1)


def _agrees(found: Any, result: Term) -> bool:
    wanted = result.value(FIGURES)
    size = np.abs(wanted)
    factor = result.factor if isinstance(result, Grid) else 1.0
    size = np.where(size > 0, size, size.max() / 10)
    # Before small whole numbers, it is the common factor that has the figures.
    allowed = size * _last_place(factor) / factor if np.log10(factor) % 1 else _last_place(size)
    return bool((np.abs(np.reshape(found, size.shape) - wanted) <= allowed).all())


def in_words(text: str) -> str:
    return rf"\text{{{text}}}"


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
