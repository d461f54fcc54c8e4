"""A consistent system of units, which gives any dimension its unit."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from grader.notation.numbers import FIGURES, number, unit_math, with_unit
from grader.steps.dimensions import (
    FORCE,
    LENGTH,
    MASS,
    POWER,
    TEMPERATURE_CHANGE,
    TIME,
    Dimension,
)
from grader.steps.units import parse_unit, readings

# Units with a name of their own, which a system takes where one has just the size that it needs.
_NAMED = ("N", "kN", "lb", "kip", "Pa", "kPa", "MPa", "GPa", "psi", "ksi", "kg", "slug", "W", "kW", "mW")


@dataclass(frozen=True)
class UnitSystem:
    """Time is in seconds. Heat has a unit of its own, as no formula joins it to a force."""

    force: str = "N"
    length: str = "m"
    power: str = "W"
    degree: str = "K"  # of a change of temperature
    scale: str = "degC"  # of a temperature

    def name(self, dimension: Dimension) -> str:
        if dimension.is_level:
            return self.scale
        return dimension.own_unit or _composed(self, dimension)[0]

    def size(self, dimension: Dimension) -> float:
        """Of the unit, in SI."""
        return parse_unit(dimension.own_unit).factor if dimension.own_unit else _composed(self, dimension)[1]

    @property
    def zero(self) -> float:
        """Where the temperature scale starts, in kelvin."""
        return parse_unit(self.scale).offset

    def show(self, si: Any, dimension: Dimension) -> Any:
        if dimension.is_level:
            return ((si - self.zero) / self.size(dimension)).round(9)
        return si / self.size(dimension)

    def math(self, dimension: Dimension) -> str:
        return unit_math(self.name(dimension))

    def quantity(self, shown: float, dimension: Dimension, figures: int = FIGURES) -> str:
        """A number that is already in this system, with its unit."""
        return with_unit(number(shown, figures), self.name(dimension))

    def titled(self, symbol: str, dimension: Dimension) -> str:
        """Math for the head of a column or the axis of a plot."""
        return rf"{symbol}\ ({self.math(dimension)})" if self.name(dimension) else symbol


def named_unit(dimension: Dimension, size: float) -> str:
    for name in _NAMED:
        unit = readings(name)[0]
        if unit.dimension == dimension and math.isclose(unit.factor, size, rel_tol=1e-9):
            return name
    return ""


@lru_cache(4096)
def _composed(system: UnitSystem, dimension: Dimension) -> tuple[str, float]:
    """The unit and its size: a power of force, heat or mass, then lengths, seconds and degrees."""
    lead, name = FORCE, system.force
    if dimension.mass and dimension.time == -3 * dimension.mass:
        lead, name = POWER, system.power
    elif dimension.mass and not dimension.time:
        mass = parse_unit(system.force, FORCE).factor / parse_unit(system.length, LENGTH).factor
        if named := named_unit(MASS, mass):
            lead, name = MASS, named
    rest = dimension / lead**dimension.mass
    bases = [
        (name, lead, dimension.mass),
        ("s", TIME, rest.time),
        (system.length, LENGTH, rest.length),
        (system.degree, TEMPERATURE_CHANGE, rest.temperature),
    ]
    used = [(unit, base, power) for unit, base, power in bases if power]
    size = math.prod(parse_unit(unit, base).factor ** power for unit, base, power in used)
    is_base = dimension == lead
    own_name = "" if is_base else named_unit(dimension, size)
    return own_name or _product([(unit, power) for unit, _, power in used]), size


def _product(factors: list[tuple[str, float]]) -> str:
    """`Btu/hr` over `ft` as `Btu/(hr*ft)`."""
    powers: Counter[str] = Counter()
    for unit, power in factors:
        for place, side in enumerate(unit.split("/")):
            for word in re.split(r"\s*\*\s*", side.strip()):
                powers[word] += round(-power if place else power)
    above, below = (
        [f"{word}^{sign * power}".removesuffix("^1") for word, power in powers.items() if sign * power > 0]
        for sign in (1, -1)
    )
    if not below:
        return "*".join(above)
    return ("*".join(above) or "1") + "/" + (f"({'*'.join(below)})" if below[1:] else below[0])
