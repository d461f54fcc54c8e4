"""What one word of a unit can mean, such as `kN`, `Mpa`, `kNm` or `newtons`.

Pint knows the size of each unit. The spelling is read here, because Pint alone takes
`W/mK` for watts per millikelvin and `C` for coulombs, and rejects `KN` and `Nmm`.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from grader.units.dimensions import LENGTH, NUMBER, Dimension


@dataclass(frozen=True)
class Unit:
    """A unit's size in SI and its dimension, with what else a conversion needs to know."""

    factor: float = 1.0
    dimension: Dimension = NUMBER
    offset: float = 0.0  # of a temperature scale that stands alone
    cycles: float = 0  # power of Hz or rpm
    radians: float = 0  # power of an angle
    length: float | None = None  # size of the length it names: tells N/mm from kN/m
    is_us: bool = False  # of the US customary units

    def times(self, other: "Unit", power: float) -> "Unit":
        """Multiply this unit by a power of another."""
        return Unit(
            self.factor * other.factor**power,
            self.dimension * other.dimension**power,
            cycles=self.cycles + other.cycles * power,
            radians=self.radians + other.radians * power,
            length=self.length or other.length,
            is_us=self.is_us or other.is_us,
        )


# The units that a word stands for, side by side.
Factors = tuple[Unit, ...]

_SYMBOLS = """m mm cm dm km µm nm in ft N kN MN GN mN daN kgf lbf kip Pa kPa MPa GPa TPa mPa bar psi ksi kg g
mg Mg t slug s ms µs min W kW MW GW mW J kJ MJ GJ mJ kcal cal K Hz kHz MHz GHz rpm rad mrad µrad krad deg
degC degF"""
# The common spellings, which may be run together and typed in either case. Each has its meanings in
# Pint's words, the likeliest first.
SPELLINGS: dict[str, tuple[str, ...]] = {symbol: (symbol,) for symbol in _SYMBOLS.split()} | {
    "um": ("µm",),
    "urad": ("µrad",),
    "lb": ("lbf", "lb"),
    "lbs": ("lbf", "lb"),
    "klb": ("kip",),
    "klbf": ("kip",),
    "lbm": ("lb",),
    "mil": ("thou",),
    "mils": ("thou",),
    "Msi": ("megapsi",),
    "sec": ("s",),
    "h": ("hour",),
    "hr": ("hour",),
    "Btu": ("Btu_it",),
    "kBtu": ("kBtu_it",),
    "rads": ("rad",),
    "rev": ("turn",),
    "cps": ("Hz",),
    "cycles": ("turn",),
    "°": ("deg",),
    "C": ("degC",),
    "F": ("degF",),
    "degR": ("degR",),
    "%": ("percent",),
    "µ": ("ppm",),
    "µε": ("ppm",),
    "microstrain": ("ppm",),
    "strain": ("dimensionless",),
}
_PREFIXES = {
    "P": "peta",
    "T": "tera",
    "G": "giga",
    "M": "mega",
    "k": "kilo",
    "h": "hecto",
    "da": "deca",
    "d": "deci",
    "c": "centi",
    "m": "milli",
    "µ": "micro",
    "u": "micro",
    "n": "nano",
    "p": "pico",
    "f": "femto",
}
_TAKE_PREFIXES = {
    "m": "meter",
    "g": "gram",
    "s": "second",
    "N": "newton",
    "Pa": "pascal",
    "J": "joule",
    "W": "watt",
    "Hz": "hertz",
    "rad": "radian",
    "bar": "bar",
    "cal": "calorie",
    "psi": "psi",
}
# The rarer units are read only in their own case and as whole words, or `Ns` would be nanoseconds.
_RARER = {
    prefix + symbol: prefix_name + name
    for prefix, prefix_name in _PREFIXES.items()
    for symbol, name in _TAKE_PREFIXES.items()
} | {"kt": "kilotonne", "Mt": "megatonne", "Gt": "gigatonne", "Mlb": "megalbf", "Mlbf": "megalbf"}
_RARER |= {"hp": "horsepower", "atm": "atmosphere", "mph": "mile_per_hour", "yd": "yard"}

_BY_LOWER_CASE = {spelling.lower(): spelling for spelling in SPELLINGS}
# These words, in lower case, do not say whether their prefix is milli or mega.
_MILLI_OR_MEGA = {f"m{symbol.lower()}": f"M{symbol}" for symbol in _TAKE_PREFIXES}
# Nobody who types all in one case means millipascals or megametres.
_HABITS = {"mpa": "MPa", "MPA": "MPa", "MM": "mm", "MHZ": "MHz"}
# Each is a unit, and is also typed for a product, as `nm` is for N*m.
_ALSO_PRODUCTS = ("nm", "mn", "km")
# Each starts with a prefix's letter in the wrong case, but is plainly a product, as in `W/MK`.
_PLAINLY_PRODUCTS = ("mn", "km", "mk", "mc", "kmm")

_US_UNITS = re.compile("inch|foot|yard|pound|kip|thou|slug|british|Fahrenheit|Rankine")
_LOGARITHMIC_UNITS = re.compile("decibel|neper|octave|decade")
_BASES = ("[length]", "[mass]", "[time]", "[temperature]")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(4096)
def _from_pint(name: str) -> Unit | None:
    """Return the unit of this name, if Pint has it and it measures something mechanical or thermal."""
    import pint

    registry = _registry()
    try:
        full_name = registry.get_name(name)
    except (pint.PintError, ValueError):
        return None
    if _LOGARITHMIC_UNITS.search(full_name):
        return None
    # The step is long, so that the offset of a temperature scale costs its degree no figures.
    step = 2.0**20
    zero = registry.Quantity(0.0, full_name).to_base_units()
    far = registry.Quantity(step, full_name).to_base_units()
    powers = dict(far.dimensionality)
    dimension = Dimension(*(powers.pop(base, 0) for base in _BASES))
    if powers:
        return None
    factor = float(f"{(far.magnitude - zero.magnitude) / step:.15g}")
    if full_name.endswith(("revolutions_per_minute", "turn")):
        return Unit(factor / math.tau, dimension, cycles=1)
    return Unit(
        factor,
        dimension,
        offset=float(f"{zero.magnitude:.15g}"),
        cycles=int(full_name.endswith("hertz")),
        radians=int(full_name.endswith("radian") or full_name == "degree"),
        length=factor if dimension == LENGTH else None,
        is_us=_US_UNITS.search(full_name) is not None,
    )


def _units_named(names: tuple[str, ...]) -> list[Unit]:
    return list(filter(None, map(_from_pint, names)))


def _in_proper_case(word: str) -> str:
    """Return the spelling that a word in any case stands for, or nothing if its prefix is in doubt."""
    if word in SPELLINGS or word in _RARER:
        return word
    if word in _HABITS:
        return _HABITS[word]
    if word.lower() in _MILLI_OR_MEGA:
        return _MILLI_OR_MEGA[word.lower()] if word.istitle() else ""
    return _BY_LOWER_CASE.get(word.lower(), "")


def _common_meanings(word: str, any_case: bool) -> list[Unit]:
    spelling = _in_proper_case(word) if any_case else word
    return _units_named(SPELLINGS.get(spelling, ()))


def _as_one_symbol(word: str) -> list[Unit]:
    if word in ("Nm", "NM"):  # newton metres, and never nanometres
        return []
    spelling = _in_proper_case(word)
    if spelling not in SPELLINGS and spelling in _RARER:
        return _units_named((_RARER[spelling],))
    return _units_named(SPELLINGS.get(spelling, ()))


def _spelt_out(word: str) -> list[Unit]:
    """Read a name such as `Newtons` or `msec` in any case, unless that changes its prefix, as in `Nsec`."""
    if len(word) <= 3 or not word.isalpha():
        return []
    name = re.sub("rads$", "rad", word.lower())  # Pint's rads are a dose of radiation
    prefixes = [prefix for prefix, _, _ in _registry().parse_unit_name(name)]
    has_short_prefix = bool(prefixes) and not name.startswith(prefixes[0])
    # Such a first letter is another prefix or a unit of its own, and `ftlb` is no femto-troy-pound.
    if has_short_prefix and (word[0] in "MNPCFH" or name.startswith("ft")):
        return []
    return _units_named(("lb", "lbf") if name in ("pound", "pounds") else (name,))


def _splits(word: str, any_case: bool, most: int) -> Iterator[Factors]:
    """Yield the ways to read a run of letters as at most `most` units side by side."""
    for unit in _common_meanings(word, any_case):
        yield (unit,)
    if most == 1:
        return
    for cut in range(len(word) - 1, 0, -1):
        start = word[:cut]
        # The k of `kft` is no kelvin, and the M of `MBtu` is no metre.
        is_prefix = start in ("k", "M", "G", "T") and word.lower() not in _PLAINLY_PRODUCTS
        for first in _common_meanings(start, any_case and not is_prefix):
            for rest in _splits(word[cut:], any_case, most - 1):
                # `mm` is never m times m.
                if all(first.dimension != other.dimension for other in rest):
                    yield first, *rest


def _as_product(word: str) -> list[Factors]:
    exact = list(_splits(word, any_case=False, most=3))
    # `lbft` is a pound times a foot before it is a pound times a tonne.
    exact.sort(key=lambda units: sum(unit.dimension.mass for unit in units) > 1)
    # In any case, too many ordinary words would spell a product, so only short mechanical ones are read.
    candidates = _splits(word, any_case=True, most=2) if len(word) <= 4 else ()
    loose = [units for units in candidates if all(unit.dimension.time in (0, -2) for unit in units)]
    # A leading K is more often kilo than kelvin.
    return loose + exact if word[0] == "K" else exact + loose


def word_readings(word: str) -> list[Factors]:
    """Return every way to read a run of letters, the likeliest first."""
    whole: list[Factors] = [(unit,) for unit in _as_one_symbol(word)]
    if word.lower() in _ALSO_PRODUCTS and word != "MN":
        return list(dict.fromkeys(whole + _as_product(word)))
    if whole or word.lower() in _MILLI_OR_MEGA:
        return whole
    return [(unit,) for unit in _spelt_out(word)] or list(dict.fromkeys(_as_product(word)))
