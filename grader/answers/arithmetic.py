"""A restricted parser for what students write as a number or a formula. It computes as it reads."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from grader import limits
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.errors import shortened
from grader.expressions.tokens import NUMERAL

_FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos}


def evaluate(text: str, symbols: Mapping[str, Any] | None = None) -> Any:
    """The value of the text, where symbols may stand for arrays of sample values."""
    if len(text) > limits.FORMULA_CHARACTERS:
        raise Unreadable(f"An entry is over the limit of {limits.FORMULA_CHARACTERS} characters.")
    parser = _Parser(text, {"pi": np.pi, **(symbols or {})})
    with np.errstate(all="ignore"):
        value = parser.sum(0)
    if parser.next:
        raise parser.stuck()
    return value


class _Parser:
    def __init__(self, text: str, symbols: Mapping[str, Any]) -> None:
        self.text, self.symbols = text, symbols
        names = "|".join(map(re.escape, sorted([*symbols, *_FUNCTIONS], key=len, reverse=True)))
        # Each token, last first, with whether a space comes before it.
        self.tokens = [
            (token, bool(gap)) for gap, token in re.findall(rf"(\s*)({NUMERAL}|{names}|\S)", text)
        ][::-1]

    @property
    def next(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop()[0] if self.tokens else ""

    def stuck(self) -> Unreadable:
        return Unreadable(f"'{shortened(self.text.strip(), 30)}' could not be read as mathematics.")

    def sum(self, depth: int) -> Any:
        value = self.product(depth)
        while self.next in ("+", "-"):
            value = value + self.product(depth)
        return value

    def product(self, depth: int) -> Any:
        is_numeral = self.next.lstrip(".")[:1].isdigit() or self.next == "-"
        value = self.signed(depth)
        while True:
            if self.next == "/":
                self.take()
                value = value / self.divisor(depth, is_numeral and np.ndim(value) == 0)
            elif self.next == "*":
                self.take()
                value = value * self.signed(depth)
            elif self.next == "(" or self.starts_name():
                value = value * self.power(depth)
            else:
                return value

    def starts_name(self) -> bool:
        return self.next in self.symbols or self.next in _FUNCTIONS

    def divisor(self, depth: int, under_numeral: bool) -> Any:
        """`EA/2L` divides by 2L, and `1/2 x` is half of x. `1/2x` and `E/rho L` could be either."""
        is_fraction = under_numeral and self.next[:1].isdigit()
        bracketed = self.next == "("
        value = self.signed(depth)
        while self.starts_name() and not bracketed:
            spaced = self.tokens[-1][1]
            if spaced and is_fraction:
                break
            if spaced or (is_fraction and self.next != "pi"):
                raise Unreadable(
                    f"In '{shortened(self.text, 30)}' it is unclear what is below the line.", AMBIGUOUS
                )
            value = value * self.power(depth)
        return value

    def signed(self, depth: int) -> Any:
        sign = 1.0
        while self.next in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        return sign * self.power(depth)

    def power(self, depth: int) -> Any:
        if depth > limits.NESTING:
            raise Unreadable(f"It is nested more than {limits.NESTING} deep.")
        value = self.atom(depth)
        if self.next != "^":
            return value
        self.take()
        exponent = self.signed(depth + 1)
        if not np.all(np.abs(exponent) <= limits.EXPONENT):
            raise Unreadable(f"An exponent is over the limit of {limits.EXPONENT}.")
        return np.power(value, exponent)

    def argument(self, function: str, depth: int) -> Any:
        """`sin ωt` is the sine of the product, but `√3 L` is L times the root."""
        value = self.power(depth)
        while function != "sqrt" and self.next in self.symbols:
            value = value * self.power(depth)
        return value

    def atom(self, depth: int) -> Any:
        token = self.take()
        if token == "(":
            value = self.sum(depth + 1)
            if self.take() != ")":
                raise self.stuck()
            return value
        if token in self.symbols:
            return self.symbols[token]
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](
                self.atom(depth + 1) if self.next == "(" else self.argument(token, depth + 1)
            )
        if not re.fullmatch(NUMERAL, token):
            raise self.stuck()
        return np.float64(float(token))
