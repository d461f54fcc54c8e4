"""Numbers that stand in a text's formulas without a unit, and the values that they may depend on.

The 8 of sin(πx/8) may be a span, and the 10 of q = 10x a load divided by one. No rule is guessed:
all that such a number could come from is held, and the author is told.
"""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from grader.units.dimensions import LENGTH
from grader.units.systems import Given
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum
from grader.workflows.vary.mentions import Mention, symbols_in

_FORMULA = re.compile(r"(?<!\\)\$\$?((?:\\.|[^$\\])+)\$\$?", re.DOTALL)
# Every alternative but the last passes over digits that are no value.
_TOKEN = re.compile(
    r"""\{\{.*?\}\} | \{%.*?%\}
    | \\int\s*_\s*(?:\{0\}|0)\s*\^ | \\int\s*_  # the limits of an integral are values
    | _\s*(?:\{[^{}=]*\}|\w)
    | \^\s*(?:\{\s*\(?-?\d+\)?\s*\}|\d)
    | (?<=[$=])\s*(?:[2-4][A-Z]|[2-4]?[A-Z]/[2-4])\s*(?=[$=])  # 2L and L/2 hold for any L
    | (?<=\$)\d\s*\\times\s*\d(?=\$)  # the size of a matrix or a rule
    | \\[A-Za-z]+ | [A-Za-z]+\d*
    | (?P<number>\d*\.?\d+)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class LooseNumber:
    """A number in a formula that is not known to be any one value."""

    text: str
    formula: str

    def sources(self, data: Sequence[Datum], units: Collection[str]) -> Iterator[Datum]:
        """Yield the lengths, the quantities of its formula, and what equals it in one of these units."""
        symbols = symbols_in(re.sub(r"(?<=\d)(?=[A-Za-z])", " ", self.formula))
        # EA may be a product of two values.
        symbols |= {letter for symbol in symbols if symbol.isupper() for letter in symbol}
        for datum in data:
            names = {datum.name, *datum.keys, *(mention.symbol for mention in datum.mentions)}
            is_a_length = datum.dimension == LENGTH or datum.role is roles.PLACE
            if datum.given.value and (is_a_length or names & symbols or self._equals(datum, units)):
                yield datum

    def _equals(self, datum: Datum, units: Collection[str]) -> bool:
        number = float(self.text)
        in_units = (Given(sign * number, unit) for unit in units for sign in (1, -1))
        return math.isclose(number, abs(datum.given.si)) or any(map(datum.equals, in_units))


def loose_numbers(source: str, explained: Collection[Mention]) -> Iterator[LooseNumber]:
    """Yield the numbers in a text's formulas, apart from 0, 1, powers, subscripts and the explained."""
    for formula in _FORMULA.finditer(source):
        for token in _TOKEN.finditer(source, *formula.span()):
            is_explained = any(mention.start <= token.start() < mention.end for mention in explained)
            if token["number"] and float(token["number"]) not in (0, 1) and not is_explained:
                yield LooseNumber(token["number"], formula[1])
