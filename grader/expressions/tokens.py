"""Finding the names and the numbers with units in an author's text."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

from grader.errors import GraderError
from grader.expressions.scope import Scope
from grader.units.spellings import parse_unit, readings
from grader.units.systems import Given

NUMERAL = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<comment>#.*)|(?P<numeral>{NUMERAL})|(?P<attribute>\.\s*{_WORD})|(?P<word>{_WORD})|\s+|."
)
_AFTER_A_NUMBER = re.compile(r"\s*((?!(?:and|or)\b)(?:[^\W\d]|[°%]|(?<=\s)1/)[^\s,<>=!\[\]#]*)")
# A value that is nothing but a number and its unit may have a fraction for the one and spaces in the other.
_ALONE = re.compile(rf"([-+]?{NUMERAL})(?: ?/ ?({NUMERAL}))? +((?:[^\W\d]|°)\S*(?: +(?:[^\W\d]|°)\S*)*)")
_ARITHMETIC = re.compile(r"(?<!\*)\*[\d.]|\+|(?<![\d^(])/[\d.]")
_SUPERSCRIPTS = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SPACED_ENTRIES = re.compile(r"\[[^][,]*[\w)] [-+][\w(.][^][,]*\]")
# These are units far more often than parameters where they follow a number.
_ALWAYS_UNITS = ("m", "K", "N", "s")


@dataclass(frozen=True)
class Tokens:
    """Text in Python's syntax, in which a placeholder stands for each word and each number with a unit."""

    source: str
    words: dict[str, str]
    quantities: dict[str, Given]


def tokenised(text: str, names: Container[str], scope: Scope) -> Tokens:
    """Replace what Python would not read. `names` are the words that could be multiplied by a number."""
    text = _SUPERSCRIPTS.sub(_as_power, text.strip().replace("−", "-"))
    if lone := _lone_quantity(text, names):
        return Tokens("_0", {}, {"_0": lone})
    if spaced := _SPACED_ENTRIES.search(text):
        scope.doubt(f"'{spaced[0]}' is one entry, since only commas part the entries. Write it like [1, -1].")
    pieces: list[str] = []
    words: dict[str, str] = {}
    quantities: dict[str, Given] = {}
    position = 0
    while token := _TOKEN.match(text, position):
        position = token.end()
        placeholder = f"_{len(pieces)}"
        after = _AFTER_A_NUMBER.match(text, position) if token["numeral"] else None
        if after:
            unit = _unit_after(token[0], after[0], names, scope)
            _doubt_fraction(text[: token.start()], token[0], unit, scope)
            quantities[placeholder] = Given(float(token[0]), unit)
            position = after.start(1) + len(unit)
        elif token["word"] and token[0] not in ("and", "or"):
            words[placeholder] = token[0]
        is_replaced = placeholder in words or placeholder in quantities
        pieces.append(f" {placeholder} " if is_replaced else _in_python(token))
    return Tokens("".join(pieces).strip(), words, quantities)


def words_in(text: str) -> set[str]:
    return {token[0] for token in _TOKEN.finditer(text) if token["word"]}


def _as_power(superscripts: re.Match[str]) -> str:
    return "^" + superscripts[0].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))


def _in_python(token: re.Match[str]) -> str:
    if token["comment"] or token[0].isspace():
        return " "
    if token["numeral"]:
        return f" {token[0].lstrip('0') or '0'} " if token[0].isdigit() else token[0]
    return {"^": "**", "'": ".prime "}.get(token[0], token[0])


def _lone_quantity(text: str, names: Container[str]) -> Given | None:
    found = _ALONE.fullmatch(text)
    if not found or (found[3] in names and found[3] not in _ALWAYS_UNITS):
        return None
    top, bottom, written = found.groups("1")
    unit = "·".join(written.split())
    words = re.findall(_WORD, unit) or [unit]
    is_product = (words[0] in names and words[0][-1].isdigit()) or (
        len(words) > 1 and all(word in names for word in words)
    )
    if not float(bottom) or is_product or _ARITHMETIC.search(unit) or not readings(unit):
        return None
    return Given(float(top) / float(bottom), unit)


def _unit_after(numeral: str, following: str, names: Container[str], scope: Scope) -> str:
    """Return the longest unit with which the characters that follow a number start."""
    run = following.lstrip()
    starts = [run[:end] for end in _ends(run)]
    unit = next(
        (start for start in reversed(starts) if readings(start) and not _ARITHMETIC.search(start)), ""
    )
    first, *others = re.findall(_WORD, unit or run) or [""]
    lacks_a_sign = f"'{numeral} {first}' lacks a multiplication sign. Write {numeral}*{first}."
    if not unit:
        if first in names or len(first) == 1:
            raise GraderError(lacks_a_sign)
        parse_unit(starts[-1])
        raise SyntaxError
    is_set_apart = following != run and not run.startswith("*", len(unit))
    is_all_names = "/" not in unit and bool(others) and all(word in names for word in others)
    if first in names and (is_all_names or not (first in _ALWAYS_UNITS and is_set_apart)):
        scope.doubt(f"{lacks_a_sign} If {first} is the unit, put a space before and after it.")
    # In a unit of heat, h and F are surely the hour and the degree.
    clashes = [word for word in others if word in names and word not in _ALWAYS_UNITS and first != "Btu"]
    if clashes:
        scope.doubt(
            f"in '{numeral} {unit}', {clashes[0]} could be a unit or a value of the problem. "
            "If it is the value, put spaces round the sign before it. If it is the unit, make "
            f"'{numeral} {unit}' a parameter."
        )
    return unit


def _ends(run: str) -> Iterator[int]:
    """Yield the places where a unit could end: at an operator, at a bracket that it did not open, or last."""
    depth = 0
    for place, character in enumerate(run):
        if not depth and place and character in "*/+-)'" and run[place - 1] not in "*^":
            yield place
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return
    yield len(run)


def _doubt_fraction(before: str, numeral: str, unit: str, scope: Scope) -> None:
    top = re.search(rf"(?<![\w.^])({NUMERAL})/$", before.replace("**", "^"))
    if top:
        scope.doubt(
            f"in '{top[0]}{numeral} {unit}' it is unclear whether the unit is below the line. "
            f"Write {top[0]}{numeral} * 1 {unit}, or {top[0]}({numeral} {unit})."
        )
