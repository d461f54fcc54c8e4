"""A problem's parameters: the textbook value, and the values that may be drawn."""

import math
import re
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from grader import limits
from grader.errors import GraderError, shortened, suggest
from grader.expressions.compiling import NUMERAL
from grader.methods.model import Table
from grader.notation.markup import literal
from grader.notation.numbers import number, with_unit
from grader.units.spellings import parse_unit

# Figures that a value keeps, on the paper and in the key alike.
FIGURES = 12


def split_quantity(text: str) -> tuple[float, str] | None:
    found = re.fullmatch(rf"([-+]?{NUMERAL})\s*(.*)", text.strip().replace("−", "-"))
    if found and not (float(found[1]) == 0 or abs(math.log10(abs(float(found[1])))) <= limits.EXPONENT):
        raise GraderError(f"'{shortened(text)}' is beyond 10^±{limits.EXPONENT}. Use a physical value.")
    return (float(f"{float(found[1]):.{FIGURES}g}"), found[2]) if found else None


class Parameter(Table):
    """Values are kept in the unit of `value`, exactly as they are printed."""

    value: str | float
    range: tuple[Decimal, Decimal] | None = None
    step: Decimal | None = Field(None, gt=0)
    choices: list[float] | list[str] | None = Field(None, min_length=1)
    draw: list[str] | None = Field(None, min_length=1)  # of the choices that are words; the others can be set
    positive: bool = False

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
        return self

    @cached_property
    def _quantity(self) -> tuple[float, str] | None:
        return split_quantity(str(self.value))

    @property
    def is_text(self) -> bool:
        return self._quantity is None

    @property
    def unit(self) -> str:
        return self._quantity[1] if self._quantity else ""

    @property
    def textbook(self) -> Any:
        return self._quantity[0] if self._quantity else self.value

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
        if not (quantity := split_quantity(text)):
            raise GraderError(f"'{shortened(text)}' is not a number. Write it like {self.value}.")
        own = parse_unit(self.unit)
        unit = parse_unit(quantity[1], own.dimension) if quantity[1] else own
        shift = unit.offset - own.offset if is_level else 0.0
        converted = (quantity[0] * unit.factor + shift) / own.factor
        return float(f"{round(converted, 9) if shift else converted:.{FIGURES}g}")

    def to_si(self, values: Any, is_level: bool) -> Any:
        unit = parse_unit(self.unit)
        return values * unit.factor + (unit.offset if is_level else 0.0)

    def math(self, value: Any) -> str:
        return rf"\text{{{literal(value)}}}" if self.is_text else with_unit(number(value, FIGURES), self.unit)

    def text(self, value: Any) -> str:
        return value if self.is_text else f"{value:.{FIGURES}g} {self.unit}".strip()
