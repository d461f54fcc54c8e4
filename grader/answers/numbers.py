"""One typed answer as numbers and units.

A comma may part entries, mark decimals or group digits. Each role is tried, and those that give
the shape asked for are kept. If they disagree, the writer's habit decides; the key never does.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from grader import limits
from grader.answers import words
from grader.answers.arithmetic import evaluate
from grader.answers.layout import split_rows, strip_labels
from grader.answers.text import AMBIGUOUS, Unreadable, normalise
from grader.errors import shortened
from grader.expressions.tokens import NUMERAL
from grader.graph.conversion import unit_list
from grader.units.spellings import readings

DecimalMark = Literal[".", ","]
Shape = tuple[int, int]
EMPTY_ENTRY = "_"
_LONGEST_PROSE = 3000

_MONTHS = "jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|f[eé]v|avr|ene|mrz"
_DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d|[01]?\d/[0-3]?\d/\d\d)"
    r"(?:[ T]\d\d?:[\d:.]+)?"
    rf"|\d\d?[-. /]+(?:{_MONTHS})[a-z.]*(?:[-. /]+\d+)?|(?:{_MONTHS})[a-z.]*[-. /]+\d+",
    re.I,
)
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=\S) ?\+/?-(?= ?[\d.])", "±"),
        (r"(?<=\d)['_](?=\d{3}(?!\d))", ""),
        (r"(?<=[\d)\]}.]) ?[xX] ?(?=[\d\[{(])", "*"),
        (r"(?<=[\d.]) ?[eE]\^? ?(?:\(([-+]?\d+)\)|([-+]?) ?(\d+))", r"e\1\2\3"),
        (r" ?([*/^]) ?", r"\1"),
        (r"(?<![\d).])([-+]) (?=[\d.])", r"\1"),
        (r", ?dtype ?= ?[\w.]+(?=\))", ""),
        (r",? and (?=[-+.]?\d)", ", "),
        (r"(?<=\])[eE](?=[-+]?\d)", "*1e"),
        # As MATLAB prints a matrix: its factor on a line above.
        (r"^((?:\w{1,20} ?=\s)?[^\[\n]{1,40}\*)\n([^\[]+)$", r"\1[\2]"),
        (r"\*10(?=[-+]\d)", "*10^"),
        (r"^(?:~|approx\.?|about|ca\.) ?|(?<=[a-zA-Z\]])\.$|[;,]$", ""),
    )
]
_UNCLEAR_POWER = re.compile(r"\*10(?:e|[1-9](?![\d.,]))")
_PLAIN = re.compile(rf"[-+]?{NUMERAL}")
_ARITHMETIC = re.compile(r"(?:[-+*/^(). \d]|e(?=[-+]?\d)|sqrt|pi\b)*+")
_UNIT_START = re.compile(r"(?:(?:^| )\(?1/\(?|/\(?|\*|\()$")
_NEXT_NUMBER = re.compile(
    r"(?<![-+(]) (?=[-+]? ?(?:\.?\d|\([-+]?\.?\d|sqrt|pi\b|_|sym\b))(?!1/\(?[^\d(.sp]|1/s(?!q))"
)
_TIGHT_COMMAS = re.compile(r"(?<![\d.])[\d.]*\d(?:,\d[\d.]*)+")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d*)?")
_DECIMAL_COMMA = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d+")
_GROUPED_BY_POINTS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3}){2,}(?![\d.,])")
_ONE_GROUP = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.e]|,\d)")
_GROUPED_BY_SPACES = re.compile(r"(?<![\d.])(?<!\^-)(?<![e^])[1-9]\d{0,2}(?: \d{3})+(?!\d)")


@dataclass(frozen=True)
class Reading:
    shape: Shape
    values: tuple[float, ...]  # row by row; NaN is an entry left empty
    units: tuple[str, ...]  # of each entry; none means the unit asked
    directions: tuple[str, ...] = ()  # of each entry, where any is said in words
    labels: tuple[str, ...] = ()  # of each entry, where all have one
    is_half: bool = False  # of a symmetric matrix


def read(
    text: str,
    fits: Callable[[Shape], bool],
    senses: Collection[str] = (),
    habit: Callable[[], DecimalMark | None] = lambda: None,
) -> Reading:
    """`senses` are the words for the positive directions of the entries."""
    text = normalise(text)
    if _DATE.fullmatch(text):
        raise Unreadable("A spreadsheet seems to have turned it into a date.", "date")
    outcomes: list[Reading | Unreadable] = []
    for version in _versions(text, senses):
        try:
            outcomes.append(reading := _read_version(version, fits, habit))
            if fits(reading.shape):
                return reading
        except Unreadable as error:
            if error.diagnosis:
                raise
            outcomes.append(error)
    if misfit := next((each for each in outcomes if isinstance(each, Reading)), None):
        return misfit
    assert isinstance(outcomes[0], Unreadable)
    raise outcomes[0]


def _versions(text: str, senses: Collection[str]) -> Iterator[str]:
    """The text as it is, then with more and more of what may surround an answer understood."""
    if len(text) > _LONGEST_PROSE or not re.search(r"[^-+\d.,;|\[\] \ne]|\d [-+] \d", text):
        yield text
        return
    plain = words.with_plain_labels(text)
    for each in (plain, *words.without_asides(plain)):
        yield (marked := words.with_directions_marked(each, senses))
        # As in MATLAB, a sign with a space on both sides joins the terms of one entry.
        if (joined := re.sub(r"(?<=[\d)]) ([-+]) (?=[\d.(])", r"\1", marked)) != marked and "[" in text:
            yield joined
    if re.search(r"\d -?\.?\d\S* / -?\.?\d", text):
        yield text.replace(" / ", "; ")


def _read_version(
    text: str, fits: Callable[[Shape], bool], habit: Callable[[], DecimalMark | None]
) -> Reading:
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    if _UNCLEAR_POWER.search(text):
        raise Unreadable("The power of ten is unclear. Write it like 2.5e4.", AMBIGUOUS)
    text, labels = strip_labels(_unbracket_unit(text))
    found: dict[str, Reading] = {}
    misfit, failure = None, Unreadable("Its commas could not be understood.")
    for role, version in _comma_roles(text):
        try:
            reading = _read_layout(version, fits)
        except Unreadable as error:
            failure = error
            continue
        misfit = misfit or reading
        if fits(reading.shape):
            found[role] = reading
    found = {role: each for role, each in found.items() if not each.is_half} or found
    if len({(each.values, each.units) for each in found.values()}) > 1:
        mark = habit()
        found = {role: each for role, each in found.items() if mark and (role == "decimal") == (mark == ",")}
        if len(found) != 1:
            raise Unreadable("Its comma can be read in two ways, so the instructor will decide.", AMBIGUOUS)
    if found:
        reading = next(iter(found.values()))
        return _labelled(reading, labels)
    if misfit:
        return _labelled(misfit, labels)
    raise failure


def _is_unit(text: str) -> bool:
    return not text or all(name and readings(name) for name in unit_list(text))


def _unbracket_unit(text: str) -> str:
    found = re.search(r"(?<=[\d\]} ])[\[(]([^\[\]()]{1,40})[\])]$", text)
    if found and re.search("[a-zA-Z°]", found[1]) and _is_unit(found[1]):
        return f"{text[: found.start()].rstrip()} {found[1]}"
    return text


def _comma_roles(text: str) -> Iterator[tuple[str, str]]:
    """The text rewritten for each role that its commas between digits could have."""
    text = _GROUPED_BY_POINTS.sub(lambda found: found[0].replace(".", ""), text)
    runs = _TIGHT_COMMAS.findall(text) if "," in text else []
    # No entry starts like the 05 of 0,05.
    if not (runs and ("|" in text or re.search(r"\d,0\d", text))):
        yield "separator", text
    if runs and all(map(_GROUPED.fullmatch, runs)):
        yield "group", _TIGHT_COMMAS.sub(lambda found: found[0].replace(",", ""), text)
    # Where the comma marks decimals, a point can only group thousands.
    text = _ONE_GROUP.sub(lambda found: found[0].replace(".", ""), text)
    if (
        runs
        and all(map(_DECIMAL_COMMA.fullmatch, runs))
        and not re.search(r"\.\d", _TIGHT_COMMAS.sub("", text))
    ):
        yield "decimal", _TIGHT_COMMAS.sub(lambda found: found[0].replace(".", "").replace(",", "."), text)


def _read_layout(text: str, fits: Callable[[Shape], bool]) -> Reading:
    layout = split_rows(text)
    after, direction = words.split_direction(layout.after)
    factor, unit = _surroundings(layout.before, after)
    delimited = [[cell.strip() for cell in re.split("[,|]", row)] for row in layout.rows]
    spaced = [[piece for cell in row for piece in _NEXT_NUMBER.split(cell)] for row in delimited]
    # A space parts entries, unless there are delimiters to do that or one number is wanted.
    has_delimiters = any(len(row) > 1 for row in delimited)
    results, failure = [], Unreadable("It holds no number.")
    for rows in (
        [spaced] if spaced == delimited else [delimited, spaced] if has_delimiters else [spaced, delimited]
    ):
        try:
            reading = _read_cells(layout.arranged(rows), factor, unit, direction)
        except Unreadable as error:
            failure = error
            continue
        results.append(replace(reading, is_half=len(set(map(len, rows))) > 1))
        if fits(reading.shape):
            return results[-1]
    # `1 1/2` is a number that cannot be read, not a list of two.
    is_list = has_delimiters or "[" in text or len(delimited) > 1 or not fits((1, 1))
    if results and is_list:
        return results[0]
    raise failure


def _read_cells(rows: list[list[str]], factor: float, unit: str, direction: str) -> Reading:
    cells, directions = zip(*(words.split_direction(cell) for row in rows for cell in row), strict=True)
    values, units = zip(*map(_entry, cells), strict=True)
    if not unit and not any(units[:-1]):
        unit = units[-1]
    return Reading(
        (len(rows), len(rows[0])),
        tuple(_bounded(factor * value) for value in values),
        tuple(each or unit for each in units),
        tuple(each or direction for each in directions) if direction or any(directions) else (),
    )


def _bounded(value: float) -> float:
    if abs(value) > 10.0**limits.EXPONENT:
        raise Unreadable(f"A number is over the limit of 10^{limits.EXPONENT}.")
    return value


def _surroundings(before: str, after: str) -> tuple[float, str]:
    """The common factor and the unit, which may each stand on either side of the brackets."""
    factor, unit = 1.0, ""
    if before := before.removesuffix("*").strip():
        factor, unit = _entry(before + "1" if before in ("-", "+") else before)
    after = after.removeprefix("in ")
    if re.match(r"[*/]?\(?[-+]?\.?\d", after) and not _is_unit(after):
        more, after = _entry("1" + after if after[0] in "*/" else after)
        factor *= more
    after = after.removeprefix("*").removeprefix(",").strip()
    if (unit and after) or not _is_unit(after) or math.isnan(factor):
        raise Unreadable(f"'{shortened(after or before, 30)}' is neither a known unit nor part of a number.")
    return factor, unit or after


@lru_cache(65536)
def _entry(cell: str) -> tuple[float, str]:
    if _PLAIN.fullmatch(cell):
        return float(cell), ""
    if cell in (EMPTY_ENTRY, ""):
        return math.nan, ""
    arithmetic = _ARITHMETIC.match(cell)[0]  # type: ignore[index]
    if len(arithmetic) < len(cell) and (start := _UNIT_START.search(arithmetic)) and start.start():
        arithmetic = arithmetic[: start.start()]
    unit = cell[len(arithmetic) :].strip().removeprefix("*")
    if not re.search(r"\d|pi", arithmetic):
        raise Unreadable(f"'{shortened(cell, 30)}' is not a number.")
    if re.search(r"(?:^| )or -?\d|±", unit):
        raise Unreadable("It gives more than one value.")
    if not _is_unit(unit):
        raise Unreadable(f"'{shortened(unit, 30)}' is neither a known unit nor part of a number.")
    arithmetic = _GROUPED_BY_SPACES.sub(lambda found: found[0].replace(" ", ""), arithmetic.strip())
    # `5 -3` is two entries, and `3-4` may be a range.
    if re.search(r"\d [-+][\d.]|^[\d.]+ ?- ?[\d.]+$", arithmetic):
        raise Unreadable(f"'{shortened(cell, 30)}' is not one number.")
    value = float(arithmetic if _PLAIN.fullmatch(arithmetic) else evaluate(arithmetic))
    if not math.isfinite(value):
        raise Unreadable(f"'{shortened(cell, 30)}' has no finite value.")
    return value, unit


def _labelled(reading: Reading, labels: list[str]) -> Reading:
    return replace(reading, labels=tuple(labels)) if len(labels) == len(reading.values) else reading


def decimal_marks(text: str) -> set[DecimalMark]:
    """The decimal marks that this text uses beyond doubt."""
    marks: set[DecimalMark] = set()
    text = text[:2000]
    if re.search(
        r"(?<![\d.,])(?:0?\.\d|\d{4,}\.\d|\d+\.(?:\d{1,2}|\d{4,})(?![\d.,])|\d+\.\d+[eE])|,\d{3}\.\d", text
    ):
        marks.add(".")
    runs = [run for run in _TIGHT_COMMAS.findall(text) if not _GROUPED.fullmatch(run)]
    # In a list such as [1,2] the comma may only part the entries.
    stands_alone = not re.search(r"[\[{(]|,-", text) or re.search(r"\d,\d+(?: |\t| ?\|)+-?\d", text)
    if runs and stands_alone and all(map(_DECIMAL_COMMA.fullmatch, runs)):
        marks.add(",")
    return marks
