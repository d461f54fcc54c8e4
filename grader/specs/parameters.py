"""A problem's parameters: the textbook value, and the values that may be drawn."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from grader import limits
from grader.errors import GraderError, shortened, suggest
from grader.expressions.numeric import constant_value
from grader.expressions.parsing import parse
from grader.expressions.printing import term_of
from grader.expressions.scope import Scope
from grader.expressions.tokens import NUMERAL
from grader.expressions.tree import leaves_of
from grader.methods.model import Table
from grader.notation.markup import literal
from grader.notation.numbers import number, with_unit
from grader.notation.terms import Number
from grader.units.dimensions import LENGTH, TEMPERATURE
from grader.units.spellings import parse_unit, readings

# Figures that a value keeps, on the paper and in the key alike.
FIGURES = 12


@dataclass(frozen=True)
class _Amount:
    number: float
    unit: str
    math: str = ""  # of a number that is written as arithmetic, such as 8/3


def _amount_in(text: str) -> _Amount | None:
    """Split a value into its number and its unit. The answer is None for a word."""
    text = text.strip().replace("−", "-")
    found = re.fullmatch(rf"([-+]?{NUMERAL})\s*(.*)", text)
    amount = _Amount(float(found[1]), found[2]) if found else None
    if not (amount and readings(amount.unit)):
        amount = _worked_out(text) or amount
    if amount and amount.number and not abs(math.log10(abs(amount.number))) <= limits.EXPONENT:
        raise GraderError(f"'{shortened(text)}' is beyond 10^±{limits.EXPONENT}. Use a physical value.")
    return amount and replace(amount, number=float(f"{amount.number:.{FIGURES}g}"))


def _worked_out(text: str) -> _Amount | None:
    """Read arithmetic on bare numbers, which a unit may follow after a space."""
    gaps = [gap.start() for gap in re.finditer(" ", text[: limits.FORMULA_CHARACTERS])]
    for end in [len(text), *reversed(gaps)]:
        unit = text[end:].strip()
        try:
            tree = parse(text[:end], Scope({})) if readings(unit) else None
        except GraderError:
            continue
        if tree and not (tree.shape or leaves_of(tree)):
            term = term_of(tree, lambda node: Number(constant_value(node)))
            return _Amount(constant_value(tree), unit, term.math(FIGURES))
    return None


class Parameter(Table):
    """Values are kept in the unit of `value`, exactly as they are printed."""

    value: str | float
    range: tuple[Decimal, Decimal] | None = None
    step: Decimal | None = Field(None, gt=0)
    choices: list[float] | list[str] | None = Field(None, min_length=1)
    draw: list[str] | None = Field(None, min_length=1)  # of the choices that are words; the others can be set
    positive: bool = False
    kind: Literal["level", "difference", "radius", "diameter"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_value(cls, table: Any) -> Any:
        return table if isinstance(table, dict) else {"value": table}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        parse_unit(self.unit)
        if (self.range is None) != (self.step is None) or (self.range and self.choices):
            raise GraderError("give range with step, or choices, or neither.")
        if self.range and (self.is_text or not self.range[0] <= self.range[1] or self.count > 10**9):
            raise GraderError(
                "a range runs from low to high in at most 10^9 steps, in the unit of value. Mend it."
            )
        if self.is_text and self.value not in (self.choices or [self.value]):
            raise GraderError(f"'{self.value}' is not among the choices. Add it, or pick one of them.")
        if self.draw and not set(self.draw) <= set(self.options):
            raise GraderError("draw lists some of the choices, where these are words. Remove the others.")
        if self.choices and not self.is_text and isinstance(self.choices[0], str):
            raise GraderError("choices are bare numbers, in the unit of value. Remove the quotes and units.")
        if self.kind in ("level", "difference") and not self.is_temperature:
            raise GraderError(f'kind = "{self.kind}" is for a temperature. Remove it, or check the unit.')
        if self.kind in ("radius", "diameter") and self.unit and parse_unit(self.unit).dimension != LENGTH:
            raise GraderError(f'kind = "{self.kind}" is for a length. Remove it, or check the unit.')
        return self

    @cached_property
    def _quantity(self) -> _Amount | None:
        amount = _amount_in(str(self.value))
        is_one_of_some_words = self.choices and isinstance(self.choices[0], str)
        return None if amount and amount.math and is_one_of_some_words else amount

    @property
    def is_text(self) -> bool:
        return self._quantity is None

    @property
    def unit(self) -> str:
        return self._quantity.unit if self._quantity else ""

    @property
    def textbook(self) -> Any:
        return self._quantity.number if self._quantity else self.value

    @property
    def is_temperature(self) -> bool:
        return parse_unit(self.unit).dimension == TEMPERATURE

    @property
    def largest(self) -> float:
        """The size of the largest value that a numeric parameter may take, in its unit."""
        return max(abs(float(value)) for value in (self.textbook, *(self.range or self.options)))

    @property
    def options(self) -> list[Any]:
        return list(dict.fromkeys(self.choices or [self.textbook]))

    @property
    def count(self) -> int:
        if self.range and self.step:
            return int((self.range[1] - self.range[0]) / self.step) + 1
        return len(self.draw or self.options)

    def pick(self, indices: NDArray[np.int64]) -> NDArray[Any]:
        if not (self.range and self.step):
            return np.array(self.draw or self.options, dtype=object if self.is_text else float)[indices]
        distinct, places = np.unique(indices, return_inverse=True)
        exact = (self.range[0] + index * self.step for index in distinct.tolist())
        return np.array([float(f"{value:.{FIGURES}g}") for value in exact])[places]

    def read(self, text: str, is_level: bool) -> Any:
        """A value that the instructor sets, in any unit of the right dimension."""
        if self.is_text:
            if text.strip() not in self.options:
                raise GraderError(f"'{shortened(text)}' is not a choice. {suggest(text, self.options)}")
            return text.strip()
        amount = _amount_in(text)
        if not amount:
            raise GraderError(f"'{shortened(text)}' is not a number. Write it like {self.value}.")
        own = parse_unit(self.unit)
        unit = parse_unit(amount.unit, own.dimension) if amount.unit else own
        shift = unit.offset - own.offset if is_level else 0.0
        converted = (amount.number * unit.factor + shift) / own.factor
        return float(f"{round(converted, 9) if shift else converted:.{FIGURES}g}")

    def to_si(self, values: Any, is_level: bool) -> Any:
        unit = parse_unit(self.unit)
        return values * unit.factor + (unit.offset if is_level else 0.0)

    def math(self, value: Any) -> str:
        if not self._quantity:
            return rf"\text{{{literal(value)}}}"
        as_written = self._quantity.math if value == self.textbook else ""
        return with_unit(as_written or number(value, FIGURES), self.unit)

    def text(self, value: Any) -> str:
        return value if self.is_text else f"{value:.{FIGURES}g} {self.unit}".strip()
