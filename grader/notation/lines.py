"""A line of working: formula, numbers put in, result."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from grader.notation.blocks import Block, Equation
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
    lead: str, term: Term | None, result: Operand, unit: str = "", with_formula: bool = True
) -> Equation:
    """The numbers get as many figures as it takes to give the result, to within one in its last."""
    result = as_term(result)
    wanted, sides, sign = result.value(FIGURES), [], "="
    if term is not None:
        with np.errstate(all="ignore"):
            tries = range(FIGURES, _MOST_FIGURES) if np.any(wanted) else ()
            figures = next((each for each in tries if _agrees(term.value(each), result)), FIGURES)
            if not np.any(wanted) and np.any(term.value(figures)):
                sign = r"\approx"
        if with_formula and term.has_symbol() and term.math(SYMBOLS) != lead:
            sides.append(term.pieces(SYMBOLS))
        if term.math(figures) != result.math(FIGURES):
            sides.append(term.pieces(figures))
    pieces = [piece for side in sides for piece in led("=", side)]
    pieces += followed(led(sign, result.pieces(FIGURES)), with_unit("", unit))
    return Equation(led(lead, pieces))


def _last_place(size: Any) -> Any:
    return 10.0 ** (np.floor(np.log10(size)) - FIGURES + 1)


def _agrees(found: Any, result: Term) -> bool:
    wanted = result.value(FIGURES)
    size, factor = np.abs(wanted), result.factor if isinstance(result, Grid) else 1.0
    size = np.where(size > 0, size, size.max() / 10)
    # Before small whole numbers, it is the common factor that has the figures.
    allowed = size * _last_place(factor) / factor if np.log10(factor) % 1 else _last_place(size)
    return bool((np.abs(np.reshape(found, size.shape) - wanted) <= allowed).all())


def in_words(text: str) -> str:
    return rf"\text{{{text}}}"


def balance(terms: Sequence[Operand], ways: Sequence[str], unit: str) -> Iterator[Block]:
    """Terms that sum to zero, as two sums that are equal: rounded figures would never give zero itself."""
    values = [(as_term(each), as_term(each).value(IN_FULL)) for each in terms]
    both = sum(abs(value) for _, value in values) / 2
    for way, sign in zip(ways, (1, -1), strict=True) if both else ():
        side = [_size(term) for term, value in values if sign * value > 1e-12 * both]
        yield line(in_words(way), total(side), both, unit, with_formula=False)


def _size(term: Term) -> Term:
    """Of a number, or of a product of numbers."""
    if isinstance(term, Number):
        return Number(abs(term.amount))
    assert isinstance(term, Product)
    return Product([_size(each) for each in term.factors])
