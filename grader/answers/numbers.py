"""One typed answer as numbers and units.

A comma may part entries, mark decimals or group digits, and a space may part entries or group digits. Each
role is tried, and those that give the shape asked for are kept. If they disagree, the writer's habit
decides; the key never does.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from grader import limits
from grader.answers import doubts
from grader.answers.commas import Comma, DecimalMark, comma_roles, decimal_marks
from grader.answers.grammar import parse
from grader.answers.layout import Style
from grader.answers.printouts import plain
from grader.answers.text import AMBIGUOUS, EMPTY_ENTRY, Unreadable
from grader.answers.tokens import Lexicon, tokenise
from grader.answers.values import Cell, Evaluator, cells_of, filled_out, is_ragged

__all__ = ["EMPTY_ENTRY", "DecimalMark", "Reading", "Shape", "Wanted", "decimal_marks", "read"]

Shape = tuple[int, int]

_MONTHS = "jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|f[eé]v|avr|ene|mrz"
_DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d|[01]?\d/[0-3]?\d/\d\d)"
    r"(?:[ T]\d\d?:[\d:.]+)?"
    rf"|\d\d?[-. /]+(?:{_MONTHS})[a-z.]*(?:[-. /]+\d+)?|(?:{_MONTHS})[a-z.]*+[-. /]+\d+",
    re.IGNORECASE,
)
_SIGN_OF_RADIANS = re.compile(r"(?i:pi|π|rad|degrees\()|57\.[23]")
_ENDS_IN_DEGREES = re.compile(r"\) ?(?:°|deg(?:rees?)?)$")


@dataclass(frozen=True)
class Wanted:
    """What a part asks for, as far as that bears on how its answer is read."""

    fits: Callable[[Shape], bool]
    style: Style = field(default_factory=Style)
    has_tension: bool = False
    in_degrees: bool = False


@dataclass(frozen=True)
class Reading:
    shape: Shape
    values: tuple[float, ...]  # row by row; NaN is an entry left empty
    units: tuple[str, ...]  # of each entry; none means the unit asked
    directions: tuple[str, ...] = ()  # of each entry, where any is said in words
    labels: tuple[str, ...] = ()  # of each entry, where any has one
    is_half: bool = False  # of a symmetric matrix
    again: "Reading | None" = None  # where entries are said twice, the second way


def read(text: str, wanted: Wanted, habit: Callable[[], DecimalMark | None] = lambda: None) -> Reading:
    """Return the reading that fits, or failing that one of another shape."""
    text = plain(text, wanted.style.is_one)
    if _DATE.fullmatch(text):
        raise Unreadable("A spreadsheet seems to have turned it into a date.", "date")
    fitting: dict[Comma, Reading] = {}
    others: list[Reading | Unreadable] = []
    for role, version in comma_roles(text):
        for spelling, spaces_part in _roles_of_spaces(version, wanted.style):
            try:
                reading = _read_as(spelling, wanted, spaces_part)
            except Unreadable as error:
                others.append(error)
                continue
            if wanted.fits(reading.shape):
                fitting[role] = reading
                break
            others.append(reading)
    return _chosen(fitting, habit) if fitting else _misfit(others, text, wanted)


def _roles_of_spaces(text: str, style: Style) -> list[tuple[str, bool]]:
    """List the readings of the spaces, the likeliest first, as a text and whether they part entries."""
    parting = (text, True)
    joining = (text, False)
    if " " not in text:
        return [joining]
    is_delimited = re.search(r"[,|&]", text)
    if "[" in text and not is_delimited and not re.search(r"[;\n]", text) and re.search(r"\d \d", text):
        roles = [parting]
    else:
        roles = [joining, parting] if is_delimited or style.is_one else [parting, joining]
    if " / " in text and not style.is_one and not style.is_vector:
        roles.append((text.replace(" / ", "; "), True))
    return roles


def _read_as(text: str, wanted: Wanted, spaces_part: bool) -> Reading:
    tokens = tokenise(text, Lexicon(has_tension=wanted.has_tension), groups_digits=not spaces_part)
    tree = parse(tokens, replace(wanted.style, spaces_part=spaces_part))
    if text.startswith("="):
        doubts.check_spreadsheet_powers(tokens)
    says_degrees = wanted.in_degrees or _ENDS_IN_DEGREES.search(text)
    grid = Evaluator(in_degrees=bool(says_degrees and not _SIGN_OF_RADIANS.search(text))).evaluate(tree)
    whole = filled_out(grid)
    shape = (len(whole), len(whole[0]))
    # A misplaced space can make a whole matrix look like half of one, as in `[1 - 1; - 1 1]`.
    if is_ragged(grid) and re.search(r"\d(?: - |-)\d", text):
        raise Unreadable("A minus sign in it may start an entry or subtract from one.", AMBIGUOUS)
    if is_ragged(grid) and not wanted.fits(shape):
        raise Unreadable("Its rows are empty or differ in length.")
    cells = cells_of(whole)
    reading = replace(_reading(shape, cells), is_half=is_ragged(grid))
    if wanted.in_degrees and not all(reading.units):
        doubts.check_degrees(tokens)
    if any(cell.again for cell in cells):
        again = [cell.again._replace(direction=cell.direction) if cell.again else cell for cell in cells]
        return replace(reading, again=replace(_reading(shape, again), labels=reading.labels))
    return reading


def _reading(shape: Shape, cells: Sequence[Cell]) -> Reading:
    for cell in cells:
        if not math.isfinite(cell.value):
            raise Unreadable("It has no finite value.")
        if abs(cell.value) > 10.0**limits.EXPONENT:
            raise Unreadable(f"A number is over the limit of 10^{limits.EXPONENT}.")
    units = tuple(cell.unit for cell in cells)
    directions = tuple(cell.direction for cell in cells)
    labels = tuple(cell.label for cell in cells)
    return Reading(
        shape,
        values=tuple(math.nan if cell.is_empty else float(cell.value) for cell in cells),
        # A unit after the last entry alone is that of them all.
        units=units if any(units[:-1]) else units[-1:] * len(units),
        directions=directions if any(directions) else (),
        labels=labels if any(labels) else (),
    )


def _chosen(fitting: dict[Comma, Reading], habit: Callable[[], DecimalMark | None]) -> Reading:
    fitting = {role: reading for role, reading in fitting.items() if not reading.is_half} or fitting
    readings = list(fitting.values())
    if len({(reading.values, reading.units) for reading in readings}) > 1:
        mark = habit()
        readings = [fitting[role] for role in fitting if mark and (role is Comma.DECIMAL) == (mark == ",")]
        if len(readings) != 1:
            raise Unreadable("Its comma can be read in two ways, so the instructor will decide.", AMBIGUOUS)
    return readings[0]


def _misfit(outcomes: Sequence[Reading | Unreadable], text: str, wanted: Wanted) -> Reading:
    """Return a reading of the wrong shape, unless the text is in doubt or has no reading at all."""
    errors = [outcome for outcome in outcomes if isinstance(outcome, Unreadable)]
    readings = [outcome for outcome in outcomes if isinstance(outcome, Reading)]
    for error in errors:
        if error.diagnosis:
            raise error
    if not readings:
        raise errors[0] if errors else Unreadable("Its commas could not be understood.")
    if wanted.style.is_one and not re.search(r"[\[{]", text):
        raise Unreadable("It gives more than one value.")
    return readings[0]
