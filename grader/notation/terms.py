"""Arithmetic that both prints and evaluates, so that a printed line can be worked out as a reader would.

`figures` is how many significant figures each number is printed with, and so counts with.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Union

import numpy as np

from grader.fem.system import Array
from grader.notation.blocks import Matrix
from grader.notation.blocks import Piece as Piece
from grader.notation.numbers import (
    cells,
    column_math,
    common_factor,
    exactly,
    fixed_cells,
    matrix_math,
    number,
    slashed,
    steadied,
)

Operand = Union["Term", float]
SYMBOLS = 0  # in place of the figures, it prints the formula
IN_FULL = 16
_TERMS_IN_A_PIECE = 3


def rounded(value: float, figures: int) -> float:
    return float(f"{steadied(value, figures):.{figures - 1}e}")


class Term:
    """A piece of arithmetic. A kind of term gives its `value`, and either its `pieces` or its `math`."""

    def value(self, figures: int) -> Any:
        """Work the term out from its numbers as they are printed."""
        raise NotImplementedError

    def pieces(self, figures: int) -> list[Piece]:
        """Return the printed term, in the pieces between which a line may break."""
        return [self.math(figures)]

    def math(self, figures: int) -> str:
        """Return the printed term as one piece of LaTeX."""
        return " ".join(piece if isinstance(piece, str) else piece.math() for piece in self.pieces(figures))

    def is_atom(self, figures: int) -> bool:
        """Say whether the term needs no brackets as a factor."""
        return True

    def has_symbol(self) -> bool:
        """Say whether the formula differs from the numbers, because some part of it has a symbol."""
        if getattr(self, "symbol", ""):
            return True
        return any(part.has_symbol() for part in _within(vars(self).values()))

    def __add__(self, other: Operand) -> "Sum":
        return Sum([*_signed(self), (1, as_term(other))])

    def __sub__(self, other: Operand) -> "Sum":
        return Sum([*_signed(self), (-1, as_term(other))])

    def __neg__(self) -> "Sum":
        return Sum([(-1, self)])

    def __mul__(self, other: Operand) -> "Product":
        return Product([*_factors(self), *_factors(as_term(other))])

    def __rmul__(self, other: float) -> "Product":
        return Number(other) * self

    def __truediv__(self, other: Operand) -> "Quotient":
        return Quotient(self, as_term(other))

    def __pow__(self, exponent: float) -> "Power":
        return Power(self, exponent)


def _within(items: Iterable[object]) -> Iterator[Term]:
    for item in items:
        if isinstance(item, Term):
            yield item
        elif isinstance(item, list | tuple):
            yield from _within(item)


def as_term(operand: Operand) -> Term:
    return operand if isinstance(operand, Term) else Number(operand)


def _signed(term: Term) -> Sequence[tuple[int, Term]]:
    return term.terms if isinstance(term, Sum) else [(1, term)]


def _factors(term: Term) -> Sequence[Term]:
    return term.factors if isinstance(term, Product) else [term]


def _bracketed(term: Term, figures: int) -> list[Piece]:
    return term.pieces(figures) if term.is_atom(figures) else _in_brackets(term.pieces(figures))


def _in_brackets(pieces: list[Piece]) -> list[Piece]:
    texts = [piece for piece in pieces if isinstance(piece, str)]
    if len(texts) == len(pieces):
        return [rf"\left({' '.join(texts)}\right)"]
    return followed(led("(", pieces), ")")


def _start(pieces: Sequence[Piece]) -> str:
    return pieces[0] if isinstance(pieces[0], str) else pieces[0].before


def led(lead: str, pieces: Sequence[Piece]) -> list[Piece]:
    """Return the pieces with math put before the first."""
    first, *rest = pieces
    if isinstance(first, str):
        return [f"{lead} {first}".strip(), *rest]
    return [replace(first, before=f"{lead} {first.before}".strip()), *rest]


def followed(pieces: Sequence[Piece], math: str) -> list[Piece]:
    """Return the pieces with math put after the last."""
    *rest, last = pieces
    return [*rest, last + math if isinstance(last, str) else replace(last, after=last.after + math)]


@dataclass(frozen=True)
class Number(Term):
    amount: float
    symbol: str = ""
    is_degrees: bool = False

    def value(self, figures: int) -> float:
        shown = rounded(self.amount, figures)
        return math.radians(shown) if self.is_degrees else shown

    def math(self, figures: int) -> str:
        if self.symbol and not figures:
            return self.symbol
        return number(self.amount, figures or 6) + (r"{}^{\circ}" if self.is_degrees else "")

    def is_atom(self, figures: int) -> bool:
        text = self.math(figures)
        return not (text.startswith("-") or "10^" in text)


class Exact(Number):
    """A number that is written as a fraction or a surd, such as 1/180 or 1/√3, if it is a simple one."""

    def value(self, figures: int) -> float:
        return self.amount if exactly(self.amount) else super().value(figures)

    def math(self, figures: int) -> str:
        if self.symbol and not figures:
            return self.symbol
        return exactly(self.amount) or super().math(figures)


def factor_math(factor: float, figures: int) -> str:
    """Return the LaTeX for the common factor of a matrix, which may be a fraction or a power of ten."""
    return "10^{-3}" if factor == 1e-3 else Exact(factor).math(figures)


@dataclass(frozen=True)
class Variable(Term):
    """A symbol that stays when the numbers are put in. A term that has one can only be printed."""

    name: str

    def math(self, figures: int) -> str:
        return self.name


@dataclass(frozen=True)
class Applied(Term):
    """An operation on vectors or matrices, which is printed round them."""

    before: str
    argument: Term
    after: str
    function: Callable[[Any], Any]

    def value(self, figures: int) -> Any:
        return self.function(self.argument.value(figures))

    def pieces(self, figures: int) -> list[Piece]:
        inner = self.argument.pieces(figures)
        has_factor = figures and re.match(r"\d|\\frac|\\sqrt", _start(inner))
        is_lone = isinstance(self.argument, Grid | Column | Entries) and not has_factor
        return followed(led(self.before, inner if is_lone else _in_brackets(inner)), self.after)


@dataclass(frozen=True)
class Entries(Term):
    """A matrix whose entries are each worked out."""

    rows: Sequence[Sequence[Term]]

    def value(self, figures: int) -> Array:
        return np.array([[entry.value(figures) for entry in row] for row in self.rows])

    def math(self, figures: int) -> str:
        return matrix_math([slashed(entry.math(figures)) for entry in row] for row in self.rows)


class _Pi(Term):
    def value(self, figures: int) -> float:
        return math.pi

    def math(self, figures: int) -> str:
        return r"\pi"


PI = _Pi()


@dataclass(frozen=True)
class Grid(Term):
    """A matrix, or a vector as a column. If `is_factored`, a common factor stands before it."""

    entries: Array
    symbol: str = ""
    is_factored: bool = False
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    has_fixed_decimals: bool = False  # for a result, with which nothing more is calculated

    @property
    def T(self) -> "Grid":
        if self.symbol.endswith(")}"):  # an element's number is in the superscript already
            symbol = self.symbol[:-1] + "T}"
        else:
            symbol = f"{{{self.symbol}}}^T" if self.symbol else ""
        return Grid(self.entries.reshape(len(self.entries), -1).T, symbol, self.is_factored)

    @cached_property
    def factor(self) -> float:
        return common_factor(self.entries) if self.is_factored else 1.0

    def value(self, figures: int) -> Array:
        factor = self.factor
        shown = [rounded(entry, figures) for entry in (self.entries / factor).ravel().tolist()]
        return Exact(factor).value(figures) * np.reshape(shown, self.entries.shape)

    def pieces(self, figures: int) -> list[Piece]:
        if self.symbol and not figures:
            return [self.symbol]
        factor = self.factor
        figures = figures or 6
        lead = "" if factor == 1 else factor_math(factor, figures)
        inside = self.entries / factor
        texts = fixed_cells(inside) if self.has_fixed_decimals else cells(inside, figures)
        return [Matrix(texts, lead, "", self.rows, self.columns)]


@dataclass(frozen=True)
class Column(Term):
    """A vector whose entries are each worked out."""

    entries: Sequence[Term]

    def value(self, figures: int) -> Array:
        return np.array([entry.value(figures) for entry in self.entries])

    def math(self, figures: int) -> str:
        return column_math(slashed(entry.math(figures)) for entry in self.entries)


@dataclass(frozen=True)
class Sum(Term):
    """Terms that are added, each after its sign, which is 1 or -1."""

    terms: Sequence[tuple[int, Term]]

    def value(self, figures: int) -> Any:
        return sum(sign * term.value(figures) for sign, term in self.terms)

    def pieces(self, figures: int) -> list[Piece]:
        pieces: list[Piece] = []
        for place, (sign, term) in enumerate(self.terms):
            own = term.pieces(figures)
            is_negative = _start(own).startswith("-")
            if sign < 0:
                own = led("-", _in_brackets(own) if is_negative or isinstance(term, Sum) else own)
            elif place and not is_negative:
                own = led("+", own)
            if place % _TERMS_IN_A_PIECE and isinstance(pieces[-1], str) and isinstance(own[0], str):
                pieces[-1] += " " + own[0]
                own = own[1:]
            pieces += own
        return pieces or ["0"]

    def is_atom(self, figures: int) -> bool:
        return False


def total(terms: Sequence[Operand]) -> Term:
    return as_term(terms[0]) if len(terms) == 1 else Sum([(1, as_term(term)) for term in terms])


def combination(coefficients: Iterable[float], terms: Iterable[Operand]) -> Term:
    """Return a sum of multiples as a person writes it: no zero terms, no factors of 1, and signs in front."""
    signed: list[tuple[int, Term]] = []
    for coefficient, term in zip(coefficients, map(as_term, terms), strict=True):
        if not coefficient or term == Number(0):
            continue
        multiple = term if math.isclose(abs(coefficient), 1) else Number(abs(coefficient)) * term
        if signed or coefficient > 0 or multiple is term:
            signed.append((1 if coefficient > 0 else -1, multiple))
        else:
            signed.append((1, Number(coefficient) * term))
    if len(signed) == 1 and signed[0][0] > 0:
        return signed[0][1]
    return Sum(signed) if signed else Number(0)


@dataclass(frozen=True)
class Product(Term):
    """Factors that are multiplied from the left. Two arrays are multiplied as matrices."""

    factors: Sequence[Term]

    def value(self, figures: int) -> Any:
        return reduce(_multiplied, (factor.value(figures) for factor in self.factors))

    def pieces(self, figures: int) -> list[Piece]:
        first, *rest = self.factors
        pieces = first.pieces(figures) if isinstance(first, Number) else _bracketed(first, figures)
        for factor in rest:
            is_power_of_ten = isinstance(factor, Number) and factor.math(figures).startswith("10^")
            own = factor.pieces(figures) if is_power_of_ten else _bracketed(factor, figures)
            own = led(_sign_before(factor, own, pieces, figures), own)
            last = pieces.pop()
            pieces += led(last, own) if isinstance(last, str) else [last, *own]
        return pieces


def _multiplied(left: Any, right: Any) -> Any:
    if np.ndim(left) and np.ndim(right):
        return left.reshape(len(left), -1) @ right
    return left * right


def _sign_before(factor: Term, own: list[Piece], earlier: list[Piece], figures: int) -> str:
    """Return a multiplication sign where a factor's `own` pieces need one, and else a space or nothing."""
    start = _start(own)
    stands_alone = (
        not start
        or start.startswith((r"\begin", r"\pi", r"\sin", r"\cos", r"\tan", r"\ln", r"\exp"))
        or isinstance(getattr(factor, "base", factor), Variable)
    )
    # Between wide matrices the line may break.
    matrices = [piece for piece in (*earlier[-2:], own[0]) if isinstance(piece, Matrix)]
    is_wide = sum(sum(matrix.widths) for matrix in matrices) > 20
    if start[:1].isdigit() or (figures and (is_wide or not stands_alone)):
        return r"\times"
    return r"\," if start else ""


@dataclass(frozen=True)
class Quotient(Term):
    top: Term
    bottom: Term

    def value(self, figures: int) -> Any:
        return np.divide(self.top.value(figures), self.bottom.value(figures))

    def math(self, figures: int) -> str:
        return rf"\frac{{{slashed(self.top.math(figures))}}}{{{slashed(self.bottom.math(figures))}}}"


@dataclass(frozen=True)
class Power(Term):
    base: Term
    exponent: float

    def value(self, figures: int) -> Any:
        return np.power(self.base.value(figures), self.exponent)

    def math(self, figures: int) -> str:
        base = self.base.math(figures)
        if self.exponent == 0.5:
            return rf"\sqrt{{{base}}}"
        is_wave = isinstance(self.base, Call) and self.base.name in ("sin", "cos")
        if is_wave and figures == SYMBOLS and self.exponent == 2:
            return base.replace(r"\left(", r"^{2}\left(", 1)
        is_simple = isinstance(self.base, Number | Variable | _Pi) and self.base.is_atom(figures)
        if not is_simple or "^" in base or base.startswith((r"\frac", r"\sqrt")):
            base = rf"\left({base}\right)"
        return f"{base}^{{{self.exponent:.10g}}}"


# What a calculator has: how each is printed, and what it does.
FUNCTIONS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    name: (rf"\{name}\left(%s\right)", getattr(np, name)) for name in "sin cos tan sinh cosh tanh exp".split()
} | {
    "log": (r"\ln\left(%s\right)", np.log),
    "atan": (r"\arctan\left(%s\right)", np.arctan),
    "atan in degrees": (r"\tan^{-1}\left(%s\right)", lambda ratio: np.degrees(np.arctan(ratio))),
    "asin": (r"\arcsin\left(%s\right)", np.arcsin),
    "acos": (r"\arccos\left(%s\right)", np.arccos),
    "abs": (r"\left|%s\right|", np.abs),
}


@dataclass(frozen=True)
class Call(Term):
    """One of the `FUNCTIONS`, of a term."""

    name: str
    argument: Term

    def value(self, figures: int) -> Any:
        _, function = FUNCTIONS[self.name]
        return function(self.argument.value(figures))

    def math(self, figures: int) -> str:
        form, _ = FUNCTIONS[self.name]
        if self.name == "exp":
            return f"e^{{{slashed(self.argument.math(figures)).strip()}}}"
        if self.name == "log" and isinstance(self.argument, Call) and self.argument.name == "abs":
            form = r"\ln%s"
        return form % self.argument.math(figures)
