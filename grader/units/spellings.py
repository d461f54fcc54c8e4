"""Units as engineers write them, read with the expected dimension in mind.

Pint knows the size of each unit. The spelling is read here, because Pint alone takes
`W/mK` for watts per millikelvin and `C` for coulombs, and rejects `KN` and `N/mm2`.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice, product
from typing import Any

from grader.errors import GraderError, shortened
from grader.units.dimensions import LENGTH, NUMBER, TEMPERATURE, Dimension


@dataclass(frozen=True)
class Unit:
    factor: float = 1.0
    dimension: Dimension = NUMBER
    offset: float = 0.0  # of a temperature scale that stands alone
    cycles: float = 0  # power of Hz or rpm
    radians: float = 0  # power of an angle
    length: float | None = None  # size of the length it names: tells N/mm from kN/m
    is_us: bool = False  # of the US customary units

    def times(self, other: "Unit", power: float) -> "Unit":
        return Unit(
            self.factor * other.factor**power,
            self.dimension * other.dimension**power,
            cycles=self.cycles + other.cycles * power,
            radians=self.radians + other.radians * power,
            length=self.length or other.length,
            is_us=self.is_us or other.is_us,
        )


_SYMBOLS = """m mm cm dm km µm nm in ft N kN MN GN mN daN kgf lbf kip Pa kPa MPa GPa TPa mPa bar psi ksi kg g
mg Mg t slug s ms µs min W kW MW mW J kJ MJ kcal cal K Hz kHz MHz rpm rad mrad µrad krad deg degC degF"""
# Spelling: its meanings in Pint's words, the likeliest first.
_SPELLINGS: dict[str, tuple[str, ...]] = {symbol: (symbol,) for symbol in _SYMBOLS.split()} | {
    "um": ("µm",),
    "urad": ("µrad",),
    "lb": ("lbf", "lb"),
    "lbs": ("lbf", "lb"),
    "lbm": ("lb",),
    "mil": ("thou",),
    "mils": ("thou",),
    "Msi": ("megapsi",),
    "sec": ("s",),
    "h": ("hour",),
    "hr": ("hour",),
    "Btu": ("Btu_it",),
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
# What the answer form takes for a unit. It cannot ask Pint, which knows more.
_NAMES = """newton pascal metre meter watt kelvin celsius fahrenheit degree radian hertz second
inch inches foot feet pound gram kilo mega giga milli centi per oC oF"""
UNIT_WORDS = [*_SPELLINGS, *_NAMES.split()]
_US_UNITS = re.compile("inch|foot|yard|pound|kip|thou|slug|british|Fahrenheit|Rankine")
_REWRITES = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in (
        (r"(?:°|\bo|deg(?:rees?)?)[ _]?(?=K(?:elvin)?\b)", ""),
        (r"(?:°|\bo(?=[CF]\b)|deg(?:rees?)?)[ _]?([CF])(?:elsius|entigrade|ahrenheit)?\b", r" deg\1"),
        (r"\b(?:celsius|centigrade)\b", "degC"),
        (r"\bfahrenheit\b", "degF"),
        (r"(?:°|deg(?:rees?)?)[ _]?R(?:ankine)?\b", " degR"),
        (r'"|″|′′', "in"),
        (r"\bplf\b", "lbf/ft"),
        (r"\bklf\b", "kip/ft"),
        (r"\bpsf\b", "lbf/ft^2"),
        (r"\bksf\b", "kip/ft^2"),
        (r"\s*\bper\b\s*", "/"),
        (r"\bsq(?:uare)?[. ]\s*([a-z]+)", r"\1^2"),
        (r" squared\b", "^2"),
        (r"(?:√|sqrt)\s*(\([^()]*\)|[a-zµ]+)", r" (\1)^0.5"),
        (r"^1?\s*/", "/"),
    )
]
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_CHARACTERS = str.maketrans(
    {"−": "-", "μ": "µ", "º": "°", "˚": "°", "\u212a": "K", "℃": "°C", "℉": "°F", "½": "1/2"}
)
_DECIMAL = r"-?(?:\d{1,3}(?:\.\d{1,12})?|\.\d{1,12})"
_TOKEN = re.compile(
    rf"""
    (?P<word>[A-Za-zµε°%]+)
    | \^\s*[({{]\s*(?P<bracketed>-?\d{{1,9}}/[1-9]\d{{0,6}}|{_DECIMAL})\s*[)}}]
    | \^?(?P<half>-?1/2)(?![\d.])  # no other fraction, since m^3/2 may be half a volume
    | \^\s*(?P<power>{_DECIMAL})(?!\d)
    | \s*(?P<digit>-?\d)(?!\d)  # as in N/mm2
    | (?P<sign>[/()])
    | [-*·⋅×.\ ]
    """,
    re.VERBOSE,
)
_LONGEST = 120


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(4096)
def _from_pint(name: str) -> Unit | None:
    import pint

    registry = _registry()
    try:
        full = registry.get_name(name)
    except (pint.PintError, ValueError):
        return None
    # A long step, so that the offset of a temperature scale costs its degree no figures.
    zero, far = (registry.Quantity(value, full).to_base_units() for value in (0.0, 2.0**20))
    powers = dict(far.dimensionality)
    dimension = Dimension(
        *(powers.pop(base, 0) for base in ("[length]", "[mass]", "[time]", "[temperature]"))
    )
    if powers:
        return None
    factor = float(f"{(far.magnitude - zero.magnitude) / 2**20:.15g}")
    if full in ("revolutions_per_minute", "turn"):
        return Unit(factor / math.tau, dimension, cycles=1)
    return Unit(
        factor,
        dimension,
        offset=float(f"{zero.magnitude:.15g}"),
        cycles=int(full.endswith("hertz")),
        radians=int(full.endswith("radian") or full == "degree"),
        length=factor if dimension == LENGTH else None,
        is_us=_US_UNITS.search(full) is not None,
    )


def _meanings(word: str, any_case: bool) -> list[Unit]:
    names = _SPELLINGS.get(word, ())
    if not names and any_case:
        alike = [spelling for spelling in _SPELLINGS if spelling.lower() == word.lower()]
        # Nobody means millipascals by `mpa`, but `mn` and `mw` could be milli or mega.
        names = _SPELLINGS[alike[0]] if len(alike) == 1 or word.lower() == "mpa" else ()
    return [unit for name in names if (unit := _from_pint(name))]


def _splits(word: str, any_case: bool, most: int = 3) -> Iterator[tuple[Unit, ...]]:
    """The ways to read a run of letters as units side by side, such as `kNm`."""
    yield from ((unit,) for unit in _meanings(word, any_case))
    for cut in range(len(word) - 1, 0, -1) if most > 1 else ():
        for first in _meanings(word[:cut], any_case):
            for rest in _splits(word[cut:], any_case, most - 1):
                # `mm` is never m times m.
                if all(first.dimension != other.dimension for other in rest):
                    yield first, *rest


def _word_readings(word: str) -> list[tuple[Unit, ...]]:
    whole: list[tuple[Unit, ...]] = [(unit,) for unit in _meanings(word, any_case=word not in ("Nm", "NM"))]
    if whole and word.lower() not in ("nm", "mn", "km"):
        return whole
    if len(word) > 3 and word.isalpha() and (spelt_out := _from_pint(word.lower())):
        return [(spelt_out,)]
    exact, loose = list(_splits(word, any_case=False)), []
    # In any case, too many ordinary words spell a product of units.
    if len(word) <= 4:
        loose = [units for units in _splits(word, True, 2) if all(u.dimension.time in (0, -2) for u in units)]
    # A leading K is more often kilo than kelvin.
    return list(dict.fromkeys(whole + (loose + exact if word[0] == "K" else exact + loose)))


def _token_readings(token: re.Match[str]) -> list[Any]:
    if token["word"]:
        return _word_readings(token["word"])
    if token["sign"]:
        return [token["sign"]]
    return [float(Fraction(token[token.lastgroup or 0]))]


def _multiply(tokens: Iterator[Any]) -> Unit:
    """All that follows a slash is below the line, as in `W/m K`."""
    total, sign = Unit(), 1
    last: Unit | None = None
    for token in tokens:
        if token == ")":
            break
        if token == "/":
            sign, last = -1, None
        elif isinstance(token, float):
            if last is None:
                raise ValueError
            total, last = total.times(last, sign * (token - 1)), None
        else:
            for last in (_multiply(tokens),) if token == "(" else token:
                total = total.times(last, sign)
    return total


@lru_cache(4096)
def readings(text: str) -> tuple[Unit, ...]:
    """Every way to read a unit, the likeliest first; none if it is not a unit."""
    text = text.strip().translate(_CHARACTERS).replace("**", "^")
    text = re.sub(r"\^?([⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+)", lambda found: "^" + found[1].translate(_SUPERSCRIPTS), text)
    if len(text) > _LONGEST or text.count("(") != text.count(")"):
        return ()
    if text in ("", "1", "-"):
        return (Unit(),)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    found = list(_TOKEN.finditer(text))
    if sum(len(token[0]) for token in found) != len(text) or not any(token["word"] for token in found):
        return ()
    options = [_token_readings(token) for token in found if token.lastgroup]
    units = []
    for tokens in islice(product(*options), 32):
        stream = iter(tokens)
        try:
            unit = _multiply(stream)
        except (ValueError, ArithmeticError):
            return ()
        if next(stream, None) is not None or not 0 < unit.factor < math.inf:
            return ()
        atoms = [atom for token in tokens if isinstance(token, tuple) for atom in token]
        alone = len(atoms) == 1 and unit.dimension == TEMPERATURE
        units.append(replace(unit, offset=atoms[0].offset) if alone else unit)
    return tuple(units)


def is_product(word: str) -> bool:
    """Say whether a word is several units side by side, such as `kNm`."""
    return any(len(units) > 1 for units in _word_readings(word)[:1])


def is_spelling(word: str) -> bool:
    """Whether a word in prose is plainly a unit."""
    names = (
        "met(?:er|re)|newton|pascal|watt|gram|hertz|radian|degree|kelvin|celsius|fahrenheit|inch|feet|pound"
    )
    return word in _SPELLINGS or re.search(names, word, re.I) is not None


def parse_unit(text: str, expected: Dimension | None = None) -> Unit:
    """The unit an instructor wrote, which must have the expected dimension if one is given."""
    units = readings(text)
    if not units:
        raise GraderError(f"'{shortened(text)}' is not a known unit. Write it like mm^2, GPa or W/(m*K).")
    if expected is None:
        return units[0]
    if fitting := next((unit for unit in units if unit.dimension == expected), None):
        return fitting
    raise GraderError(
        f"the unit '{text}' has the wrong dimension: it is {units[0].dimension}, "
        f"and this must be {expected}. Change the unit."
    )
