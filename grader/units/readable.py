"""The units in which an engineer reports results that were worked in newtons and metres."""

from typing import NamedTuple

from grader.notation.numbers import FIGURES, number, unit_math, with_unit
from grader.units.dimensions import FORCE, LENGTH, MOMENT, STRESS, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import UnitSystem

_MULTIPLES = {FORCE: "kN", MOMENT: "kN m", STRESS: "MPa", LENGTH: "mm"}


class ReadableUnit(NamedTuple):
    name: str
    size: float  # in the unit of the working

    @property
    def math(self) -> str:
        return unit_math(self.name)

    def quantity(self, shown: float, figures: int = FIGURES) -> str:
        """Return the math for a value of the working in this unit."""
        return with_unit(number(shown / self.size, figures), self.name)


def readable_unit(units: UnitSystem, dimension: Dimension, largest: float) -> ReadableUnit:
    """Choose the unit for results of up to this size. A problem that names its own units keeps them."""
    own = ReadableUnit(units.name(dimension), 1.0)
    if units.is_bare or units.is_declared or dimension not in _MULTIPLES:
        return own
    name = _MULTIPLES[dimension]
    multiple = ReadableUnit(name, parse_unit(name).factor / units.size(dimension))
    is_better = abs(largest) >= multiple.size if multiple.size > 1 else abs(largest) < 1
    return multiple if is_better else own
