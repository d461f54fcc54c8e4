"""The cells that both layouts of hand marks have: a student, and marks."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from grader.errors import GraderError, shortened
from grader.tables.headings import KEY_KINDS, NAME_KINDS
from grader.tables.overrides import EVERYONE
from grader.tables.people import Matcher, TwoStudents, Unmatched, loose

IDENTITY_KINDS = (*KEY_KINDS, *NAME_KINDS)
FOR_PERCENTAGES = (
    "To give percentages, write plain numbers such as 80 under a heading like q1 (100), "
    "or in a list with 100 under out_of."
)
_WORDS_FOR_EVERYONE = (EVERYONE, "all", "everyone", "all students")
_WORDS_FOR_FULL_MARKS = ("full", "full marks")
_FRACTION = re.compile(r"(?P<marks>[\d.,]{1,12}) ?(?:/|out of|of) ?(?P<out_of>[\d.,]{1,12})")
_DECIMALS = 4


class Score(NamedTuple):
    """What a cell of marks says. Its maximum is known only if the cell gives one, as `7/10` does."""

    marks: float | None
    out_of: float | None = None


def student_named(identity: Mapping[str, str], place: str, matcher: Matcher) -> str:
    """Return the id of the student whom a row's cells point at, or `EVERYONE`."""
    typed = identity.get("student_id") or identity.get("name", "")
    if typed.casefold() in _WORDS_FOR_EVERYONE and not matcher.with_key(loose(typed)):
        return EVERYONE
    try:
        return matcher.students[matcher.find(identity, place)].id
    except TwoStudents as reason:
        raise GraderError(f"{reason.clash} Find out whose marks these are, and correct the row.") from None
    except Unmatched as reason:
        raise GraderError(str(reason)) from None


def read_score(text: str, maximum: float | None) -> Score:
    """Read marks such as `1.5`, `1,5`, `7/10`, or `full` for the `maximum`."""
    if maximum and text.casefold() in _WORDS_FOR_FULL_MARKS:
        return Score(round(maximum, _DECIMALS), maximum)
    fraction = _FRACTION.fullmatch(text)
    if not fraction:
        return Score(read_number(text))
    out_of = read_number(fraction["out_of"])
    # Otherwise 1/2 could be half a mark, or half the marks.
    if out_of is None or maximum is None or round(maximum, _DECIMALS) != out_of:
        raise GraderError(
            f"the marks '{shortened(text, 40)}' could be read in two ways. Write them like 1.5."
        )
    return Score(read_number(fraction["marks"]), out_of)


def refuse_split_number(marks: str, following: str) -> None:
    """Refuse marks and the comma-separated cell after them if they look like the halves of `1,5`."""
    if marks.strip().isdecimal() and following.isdecimal():
        whole = shortened(marks.strip(), 20)
        decimals = shortened(following, 20)
        raise GraderError(
            f"'{whole},{decimals}' may be one mark with a decimal comma, which has split it into two cells. "
            f"Write it as {whole}.{decimals}; or, if {decimals} is a reason, put it in words."
        )


def read_number(text: str) -> float | None:
    """Read a number to as many decimals as our files keep. An empty cell has none."""
    if not text:
        return None
    plain = unicodedata.normalize("NFKC", text).replace(",", ".").replace("\u2212", "-")
    if plain.endswith("%"):
        raise GraderError(
            f"'{shortened(text, 40)}' is a percentage, and not a number of marks. {FOR_PERCENTAGES}"
        )
    try:
        return round(float(plain), _DECIMALS)
    except ValueError:
        raise GraderError(
            f"the marks '{shortened(text, 40)}' are not a number. Write them like 1.5."
        ) from None
