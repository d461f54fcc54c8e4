"""The grade items among a roster's headings, and which of them an upload is for."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
from grader.tables.headings import simplified

# The words in Blackboard's brackets are translated, so only their order is relied on.
_BLACKBOARD_BRACKETS = r"\[[^\[\]]*?[:：] ?(?P<limit>[^\d\]]*)(?P<maximum>\d[\d.,]*) ?(?P<display>[^\]]*)\]"
_HEADINGS = {
    "canvas": re.compile(r"(?P<title>.*) \((?P<number>\d+)\)"),
    "moodle": re.compile(r"(?:(?:Assignment|Quiz): (?=.* \(Real\)$))?(?P<title>.*?)(?: \(Real\))?"),
    "blackboard": re.compile(
        rf"(?P<title>.*?)(?: ?{_BLACKBOARD_BRACKETS}| \[[^\[\]]*\])? ?\|(?P<number>\d+)"
    ),
    "brightspace": re.compile(r"(?P<title>.*) Points Grade(?: <(?:.*MaxPoints:(?P<maximum>\d[\d.,]*))?.*>)?"),
}
_THOUSANDS_SEPARATOR = re.compile(r",(?=\d{3}(?!\d))|\.(?=\d{3},)")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


class GradeItem(NamedTuple):
    """A column of a platform's gradebook, with what its heading says of it."""

    heading: str
    title: str
    number: str = ""  # the platform's own, if it shows one
    maximum: float | None = None
    display: str = ""  # Blackboard's word for how it shows a grade, such as Score or Percentage
    is_calculated: bool = False  # Blackboard writes `up to 30` for a column that it works out from others


def grade_item(platform: str, heading: str) -> GradeItem | None:
    """Read a heading, or return None if this platform would not head a grade item so."""
    found = _HEADINGS[platform].fullmatch(heading)
    if not found:
        return None
    said = found.groupdict("")
    return GradeItem(
        heading=heading,
        title=said["title"],
        number=said.get("number", ""),
        maximum=_maximum(said.get("maximum", "")),
        display=said.get("display", ""),
        is_calculated=bool(said.get("limit")),
    )


def grade_items(platform: str, headings: Sequence[str]) -> list[GradeItem]:
    """List the grade items among a roster's headings. One whose number comes twice is listed once."""
    items: dict[str | int, GradeItem] = {}
    for column, heading in enumerate(headings):
        if item := grade_item(platform, heading):
            items[item.number or column] = item
    return list(items.values())


def chosen_item(platform: str, headings: Sequence[str], title: str, notices: list[str]) -> GradeItem | None:
    """Find the item that has this title, or this whole heading. The result is None if none is like it.

    A tie and a near match are refused, since marks under the wrong item overwrite what is there.
    """
    items = grade_items(platform, headings)
    wanted = _tidied(title)
    exact = [item for item in items if wanted in _names(item)]
    in_any_case = [item for item in items if wanted.casefold() in map(str.casefold, _names(item))]
    matches = exact or in_any_case
    if len(matches) > 1:
        raise GraderError(
            f"{platform}: the roster has {len(matches)} grade columns called '{title}': {_quoted(matches)}. "
            "Give the whole heading of the right one with --column, "
            "or rename one on the platform and pass a new download with --roster."
        )
    if not matches:
        _refuse_near_matches(platform, items, wanted)
        return None
    [item] = matches
    if not exact:
        sentence = f"{platform}: the marks go under '{item.heading}', which is '{title}' in other capitals."
        notices.append(Notice(sentence, "column-in-other-case", Effect.MAY_MOVE_MARKS))
    return item


def _refuse_near_matches(platform: str, items: Sequence[GradeItem], title: str) -> None:
    """Refuse a title that differs from an item's only in punctuation, or that ends in an item's number."""
    as_heading = grade_item(platform, title)
    number = as_heading.number if as_heading else ""
    near = [
        item
        for item in items
        if simplified(title) in map(simplified, _names(item)) or (number and number == item.number)
    ]
    if near:
        raise GraderError(
            f"{platform}: the roster has no grade column called exactly '{title}', "
            f"but it has {_quoted(near)}. If the marks belong there, give that heading with --column. "
            "If not, make the item on the platform and pass a new download with --roster."
        )


def _names(item: GradeItem) -> tuple[str, str]:
    return _tidied(item.title), _tidied(item.heading)


def _tidied(text: str) -> str:
    """Remove the differences that a reader cannot see: runs of spaces, and how accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _quoted(items: Sequence[GradeItem]) -> str:
    return listed(f"'{item.heading}'" for item in items)


def _maximum(text: str) -> float | None:
    text = _THOUSANDS_SEPARATOR.sub("", text).replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else None
