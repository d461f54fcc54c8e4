"""Units as engineers write them: words joined by products, quotients, powers and roots."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product

from grader.errors import GraderError, shortened
from grader.notation.numbers import with_plain_powers
from grader.units.dimensions import TEMPERATURE, Dimension
from grader.units.words import SPELLINGS, Factors, Unit, word_readings

__all__ = ["UNIT_WORDS", "Unit", "is_product", "is_spelling", "parse_unit", "readings"]

# A word's units, a power, or one of the signs `/`, `(` and `)`.
_Token = Factors | float | str

_NAMES = """newton pascal metre meter watt kelvin celsius fahrenheit degree radian hertz second
inch inches foot feet pound gram kilo mega giga milli centi per oC oF hp atm mph yd"""
# What the answer form takes for a unit. It cannot ask Pint, which knows more.
UNIT_WORDS = [*SPELLINGS, *_NAMES.split()]
_PLAINLY_A_NAME = re.compile(
    "met(?:er|re)|newton|pascal|watt|gram|hertz|radian|degree|kelvin|celsius|fahrenheit|inch|feet|pound",
    re.IGNORECASE,
)

_CHARACTERS = str.maketrans(
    {"−": "-", "μ": "µ", "º": "°", "˚": "°", "\u212a": "K", "℃": "°C", "℉": "°F", "½": "1/2"}
)
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"(?:°|\bo|deg(?:rees?)?)[ _]?(?=K(?:elvin)?\b)", ""),
        (r"(?:°|\bo(?=[CF]\b)|deg(?:rees?)?)[ _]?([CF])(?:elsius|entigrade|ahrenheit)?\b", r" deg\1"),
        (r"\b(?:celsius|centigrade)\b", "degC"),
        (r"\bfahrenheit\b", "degF"),
        (r"(?:°|deg(?:rees?)?)[ _]?R(?:ankine)?\b", " degR"),
        (r'"|″|′′', "in"),
        (r"(?:√|sqrt)\s*(\([^()]*\)|[a-zµ]+)", r" (\1)^0.5"),
        (r"\bplf\b", "(lbf/ft)"),
        (r"\bklf\b", "(kip/ft)"),
        (r"\bpsf\b", "(lbf/ft^2)"),
        (r"\bksf\b", "(kip/ft^2)"),
        (r"\bpcf\b", "(lb/ft^3)"),
        (r"\bpci\b", "(lb/in^3)"),
        (r"\s*\bper\b\s*", "/"),
        (r"\bsq(?:uare)?[. ]\s*([a-z]+)", r"\1^2"),
        (r" squared\b", "^2"),
        (r"^1?\s*/", "/"),
        # Anywhere but alone, as in W/mK, it is a metre times a kelvin.
        (r"^(?-i:mK)$", "millikelvin"),
    )
]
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
_MOST_READINGS = 32


@lru_cache(4096)
def readings(text: str) -> tuple[Unit, ...]:
    """Return every way to read a unit, the likeliest first, or none if it is not a unit."""
    text = with_plain_powers(text.strip().translate(_CHARACTERS))
    if len(text) > _LONGEST or text.count("(") != text.count(")"):
        return ()
    if text in ("", "1", "-"):
        return (Unit(),)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    matches = list(_TOKEN.finditer(text))
    is_all_read = sum(len(match[0]) for match in matches) == len(text)
    if not is_all_read or not any(match["word"] for match in matches):
        return ()
    options = [_token_readings(match) for match in matches if match.lastgroup]
    try:
        return tuple(map(_unit_from, islice(product(*options), _MOST_READINGS)))
    except (ValueError, ArithmeticError):
        return ()


def _token_readings(match: re.Match[str]) -> list[_Token]:
    if match["word"]:
        return [*word_readings(match["word"])]
    if match["sign"]:
        return [match["sign"]]
    power = match["bracketed"] or match["half"] or match["power"] or match["digit"]
    return [float(Fraction(power))]


def _unit_from(tokens: tuple[_Token, ...]) -> Unit:
    """Work out one reading. A temperature scale keeps its zero only where it stands alone."""
    stream = iter(tokens)
    unit = _multiply(stream)
    if next(stream, None) is not None:
        raise ValueError("A bracket closes before it opens.")
    if not 0 < unit.factor < math.inf:
        raise ValueError("The unit has no finite size.")
    factors = [factor for token in tokens if isinstance(token, tuple) for factor in token]
    if len(factors) == 1 and unit.dimension == TEMPERATURE:
        return replace(unit, offset=factors[0].offset)
    return unit


def _multiply(tokens: Iterator[_Token]) -> Unit:
    """Multiply tokens up to a closing bracket. All that follows a slash is below the line, as in `W/m K`."""
    total = Unit()
    sign = 1
    base: Unit | None = None  # what a power would apply to
    for token in tokens:
        if isinstance(token, tuple):
            for factor in token:
                total = total.times(factor, sign)
            base = token[-1]
        elif token == "(":
            base = _multiply(tokens)
            total = total.times(base, sign)
        elif token == ")":
            break
        elif token == "/":
            sign = -1
            base = None
        elif base is None:
            raise ValueError("A power follows no unit.")
        else:
            # The base has been multiplied in once already.
            total = total.times(base, sign * (float(token) - 1))
            base = None
    return total


def is_product(word: str) -> bool:
    """Say whether a word is several units side by side, such as `kNm`."""
    found = word_readings(word)
    return bool(found) and len(found[0]) > 1


def is_spelling(word: str) -> bool:
    """Say whether a word in prose is plainly a unit."""
    return word in SPELLINGS or _PLAINLY_A_NAME.search(word) is not None


def parse_unit(text: str, expected: Dimension | None = None) -> Unit:
    """Read the unit that an instructor wrote, which must have the expected dimension if one is given."""
    units = readings(text)
    if not units:
        raise GraderError(f"'{shortened(text)}' is not a known unit. Write it like mm^2, GPa or W/(m*K).")
    for unit in units:
        if expected is None or unit.dimension == expected:
            return unit
    raise GraderError(
        f"the unit '{text}' has the wrong dimension: it is {units[0].dimension}, "
        f"and this must be {expected}. Change the unit."
    )
