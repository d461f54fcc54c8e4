"""A consistent system of units, which gives any dimension its unit."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from grader.errors import GraderError, shortened
from grader.notation.numbers import FIGURES, number, unit_math, with_unit
from grader.units.dimensions import (
    FORCE,
    FREQUENCY,
    LENGTH,
    MASS,
    MOMENT,
    NUMBER,
    POWER,
    STRESS,
    TEMPERATURE,
    TEMPERATURE_CHANGE,
    TIME,
    Dimension,
    exact_power,
    raised,
)
from grader.units.spellings import is_product, parse_unit, readings

# Units with a name of their own, which a system takes where one has just the size that it needs.
_NAMED = ("N", "kN", "lb", "kip", "Pa", "kPa", "MPa", "GPa", "psi", "ksi", "kg", "slug", "W", "kW", "mW")
# A word, a word over a word, or that with a power, such as N/mm^2.
_ONE_UNIT = re.compile(r"(?:°|[^\W\d])+(?:/[^\W\d]+)?|[^\W\d]+/[^\W\d]+\^\d")
_EXAMPLES = 'Write them like "N, mm", "lb, in" or "Btu/hr, ft, degF", or write "none".'


@dataclass(frozen=True)
class Given:
    """A number and its unit, as an author wrote them."""

    value: float
    unit: str
    is_level: bool = False
    is_convertible: bool = True  # not if it could be either a temperature or a change of one

    @property
    def si(self) -> float:
        unit = parse_unit(self.unit)
        return self.value * unit.factor + (unit.offset if self.is_level else 0.0)


@dataclass(frozen=True)
class UnitSystem:
    """A unit each of force, length, heat flow and temperature, from which every other unit follows.

    Time is in seconds. Heat has a unit of its own, as no formula joins it to a force.
    """

    force: str = "N"
    length: str = "m"
    power: str = "W"
    degree: str = "K"  # of a change of temperature
    scale: str = "degC"  # of a temperature
    others: tuple[str, ...] = ()  # the author's own names for units that follow from these
    is_declared: bool = False  # by the problem file
    is_bare: bool = False  # its numbers have no units

    def name(self, dimension: Dimension) -> str:
        """Return the dimension's unit in this system, as text that `parse_unit` reads."""
        if self.is_bare:
            return "deg" if dimension.own_unit == "deg" else ""
        if dimension.is_level:
            if not self.scale:
                raise GraderError("the problem's units name no temperature scale. Add one, such as degC.")
            return self.scale
        return dimension.own_unit or _composed(self, dimension).name

    def size(self, dimension: Dimension) -> float:
        """Return the size in SI of the dimension's unit."""
        if dimension.own_unit:
            return parse_unit(dimension.own_unit).factor
        return _composed(self, dimension).size

    @property
    def zero(self) -> float:
        """Return the temperature in kelvin at which the scale starts."""
        return parse_unit(self.scale).offset

    def show(self, si: Any, dimension: Dimension) -> Any:
        """Convert a number or an array from SI to this system."""
        if dimension.is_level:
            return np.round((si - self.zero) / self.size(dimension), 9)
        return si / self.size(dimension)

    def to_si(self, shown: Any, dimension: Dimension) -> Any:
        """Convert a number or an array from this system to SI."""
        return shown * self.size(dimension) + (self.zero if dimension.is_level else 0.0)

    def math(self, dimension: Dimension) -> str:
        return unit_math(self.name(dimension))

    def quantity(self, shown: float, dimension: Dimension, figures: int = FIGURES) -> str:
        """Return the math for a number that is already in this system, with its unit."""
        return with_unit(number(shown, figures), self.name(dimension))

    def converted(self, given: Given) -> str:
        """Return the math for a given value in this system, or nothing if it needs no conversion."""
        unit = parse_unit(given.unit)
        dimension = TEMPERATURE if given.is_level else unit.dimension
        if dimension == NUMBER or not given.is_convertible:
            return ""
        if unit.cycles:
            return self._in_revolutions(given)
        own = parse_unit(self.name(dimension), dimension)
        has_same_size = math.isclose(unit.factor, own.factor)
        # N/mm and kN/m are of one size, but a reader still needs to see the conversion.
        names_same_length = len({unit.length, own.length} - {None}) < 2
        has_same_zero = not given.is_level or unit.offset == own.offset
        if has_same_size and names_same_length and has_same_zero:
            return ""
        return self.quantity(self.show(given.si, dimension), dimension, FIGURES + 1)

    def _in_revolutions(self, given: Given) -> str:
        """Convert a value that counts revolutions, such as one in rpm, kHz or mm/rev."""
        unit = parse_unit(given.unit)
        if math.isclose(unit.factor, self.size(unit.dimension)):
            return ""
        if unit.dimension == FREQUENCY:
            name = "Hz" if given.unit.lower().endswith("hz") else "rev/s"
        elif unit.cycles < 0:
            name = f"{self.name(unit.dimension)}/{raised('rev', -unit.cycles)}"
        else:
            name = f"{raised('rev', unit.cycles)}*{self.name(unit.dimension)}".replace("*1/", "/")
        return with_unit(number(self.show(given.si, unit.dimension), FIGURES + 1), name)


BARE = UnitSystem(scale="K", is_declared=True, is_bare=True)
_USUAL_US = UnitSystem(force="lb", power="Btu/hr", scale="degF")
_USUAL_METRIC = UnitSystem(force="N", power="W", scale="")


def parse_system(text: str) -> UnitSystem:
    """Read `none`, or a list such as `kN, m`. What a list leaves out follows from the rest, where it can."""
    if text.strip().lower() == "none":
        return BARE
    names = _names_by_dimension(text)
    if LENGTH not in names:
        raise GraderError(f"'{shortened(text)}' has no unit of length. {_EXAMPLES}")
    system = _with_bases(names)
    for dimension, name in names.items():
        if dimension != NUMBER and not math.isclose(parse_unit(name).factor, system.size(dimension)):
            raise GraderError(
                f"'{name}' is not consistent with the other units, in which {dimension} is in "
                f"{system.name(dimension)}. Leave it out, or change them."
            )
    return replace(system, others=tuple(name for dimension, name in names.items() if dimension != NUMBER))


def _names_by_dimension(text: str) -> dict[Dimension, str]:
    """Read a list of units. An amount of heat and a time are taken together, as a flow of heat."""
    names: dict[Dimension, str] = {}
    for name in filter(None, map(str.strip, text.split(","))):
        if not readings(name) or not _ONE_UNIT.fullmatch(name):
            raise GraderError(f"'{shortened(name)}' is not a unit, or not just one. {_EXAMPLES}")
        dimension = parse_unit(name).dimension
        if dimension in names:
            raise GraderError(f"'{names[dimension]}' and '{name}' are both {dimension}. Keep one.")
        names[dimension] = name
    if MOMENT in names and TIME in names:
        names[POWER] = f"{names.pop(MOMENT)}/{names.pop(TIME)}"
    if MOMENT in names:
        raise GraderError(
            f"'{names[MOMENT]}' is an amount of heat, not a flow. Write it per time, like Btu/hr."
        )
    return names


def _with_bases(names: dict[Dimension, str]) -> UnitSystem:
    """Return the system of these units. Those that are not named are the usual ones for its length."""
    usual = _USUAL_US if parse_unit(names[LENGTH]).is_us else _USUAL_METRIC
    scale = names.get(TEMPERATURE, usual.scale)
    scale = {"C": "degC", "F": "degF"}.get(scale.upper(), scale)
    return UnitSystem(
        force=names.get(FORCE) or _implied_force(names) or usual.force,
        length=names[LENGTH],
        power=names.get(POWER, usual.power),
        degree=scale or "K",
        scale=scale,
        is_declared=True,
    )


def _implied_force(names: dict[Dimension, str]) -> str:
    """Return the named force that goes with the unit of mass or of stress, if there is one."""
    length = parse_unit(names[LENGTH]).factor
    # With time in seconds, each of these is a force times a power of length.
    for dimension in (MASS, STRESS):
        if dimension in names:
            size = parse_unit(names[dimension]).factor / length ** (dimension / FORCE).length
            if force := named_unit(FORCE, size):
                return force
    return ""


def named_unit(dimension: Dimension, size: float, preferred: tuple[str, ...] = ()) -> str:
    """Return the name of a unit that has this dimension and this size in SI, or nothing."""
    for name in (*preferred, *_NAMED):
        unit = parse_unit(name)
        if unit.dimension == dimension and math.isclose(unit.factor, size):
            return name
    return ""


class _Composed(NamedTuple):
    name: str
    size: float  # in SI


@lru_cache(4096)
def _composed(system: UnitSystem, dimension: Dimension) -> _Composed:
    """Build a unit from a power of force, stress, heat flow or mass, then seconds, lengths and degrees."""
    lead, name = _lead(system, dimension)
    rest = dimension / lead**dimension.mass
    bases = [
        (name, lead, dimension.mass),
        ("s", TIME, rest.time),
        (system.length, LENGTH, rest.length),
        (system.degree, TEMPERATURE_CHANGE, rest.temperature),
    ]
    used = [(unit, base, power) for unit, base, power in bases if power]
    size = math.prod(parse_unit(unit, base).factor ** power for unit, base, power in used)
    own_name = named_unit(dimension, size, system.others) if len(used) > 1 else ""
    return _Composed(own_name or _product([(unit, power) for unit, _, power in used]), size)


def _lead(system: UnitSystem, dimension: Dimension) -> tuple[Dimension, str]:
    """Return the dimension and the name of the unit that carries the power of mass."""
    if not dimension.mass:
        return NUMBER, ""
    if not (dimension / POWER**dimension.mass).time:
        return POWER, system.power
    force = parse_unit(system.force).factor
    length = parse_unit(system.length).factor
    mass = named_unit(MASS, force / length, system.others)
    if mass and not dimension.time:
        return MASS, mass
    stress = named_unit(STRESS, force / length**2, system.others)
    if stress and _is_simpler_as_stress(dimension):
        return STRESS, stress
    return FORCE, system.force


def _is_simpler_as_stress(dimension: Dimension) -> bool:
    """Say whether a unit with a root in it reads better from a stress, as MPa*mm^0.5 for N/mm^1.5."""
    beside_stress = dimension / STRESS**dimension.mass
    beside_force = dimension / FORCE**dimension.mass
    return not dimension.has_whole_powers and abs(beside_stress.length) < abs(beside_force.length)


def _product(factors: list[tuple[str, float]]) -> str:
    """Write a product of units to their powers: `Btu/hr` over `ft` is `Btu/(hr*ft)`."""
    powers: dict[str, float] = {}
    for unit, power in factors:
        for side, sign in zip(unit.split("/"), (1, -1), strict=False):
            word, _, own_power = side.partition("^")
            powers[word] = exact_power(powers.get(word, 0) + sign * power * int(own_power or 1))
    above = [_raised_whole(word, power) for word, power in powers.items() if power > 0]
    below = [_raised_whole(word, -power) for word, power in powers.items() if power < 0]
    if not below:
        return "*".join(above)
    numerator = "*".join(above) or "1"
    denominator = below[0] if len(below) == 1 else f"({'*'.join(below)})"
    return f"{numerator}/{denominator}"


def _raised_whole(word: str, power: float) -> str:
    """Raise all of a word to a power. Without brackets, the power in `Nm^2` is the metre's alone."""
    return raised(f"({word})" if power != 1 and is_product(word) else word, power)
