"""What a comma between digits may mean. It may part entries, mark decimals or group thousands."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import Literal

DecimalMark = Literal[".", ","]

_TIGHT_COMMAS = re.compile(r"(?<![\d.])[\d.]*\d(?:,\d[\d.]*)+")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d*)?")
_DECIMAL_COMMA = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d+")
_GROUPED_BY_POINTS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3}){2,}(?![\d.,])")
_ONE_GROUP = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.e]|,\d)")
_SURE_POINT = re.compile(
    r"(?<![\d.,])(?:0?\.\d|\d{4,}\.\d|\d+\.(?:\d{1,2}|\d{4,})(?![\d.,])|\d+\.\d+[eE])|,\d{3}\.\d"
)
_ENOUGH_TO_TELL = 2000  # characters


class Comma(Enum):
    SEPARATOR = auto()
    GROUP = auto()
    DECIMAL = auto()


def comma_roles(text: str) -> Iterator[tuple[Comma, str]]:
    """Yield each role that the commas between digits could have, with the text rewritten for it."""
    text = _GROUPED_BY_POINTS.sub(_without_points, text)
    runs = _TIGHT_COMMAS.findall(text) if "," in text else []
    if not runs:
        yield Comma.SEPARATOR, text
        return
    # No entry starts like the 05 of 0,05, and cells that have another separator need no comma.
    if not re.search(r"[|&]|\d,0\d", text):
        yield Comma.SEPARATOR, text
    if all(map(_GROUPED.fullmatch, runs)):
        yield Comma.GROUP, _TIGHT_COMMAS.sub(lambda run: run[0].replace(",", ""), text)
    # Where the comma marks decimals, a point can only group thousands.
    text = _ONE_GROUP.sub(_without_points, text)
    has_decimal_point = re.search(r"\.\d", _TIGHT_COMMAS.sub("", text))
    if all(map(_DECIMAL_COMMA.fullmatch, runs)) and not has_decimal_point:
        yield Comma.DECIMAL, _TIGHT_COMMAS.sub(lambda run: _without_points(run).replace(",", "."), text)


def _without_points(found: re.Match[str]) -> str:
    return found[0].replace(".", "")


def decimal_marks(text: str) -> set[DecimalMark]:
    """Return the decimal marks that this text uses beyond doubt."""
    text = text[:_ENOUGH_TO_TELL]
    marks: set[DecimalMark] = {"."} if _SURE_POINT.search(text) else set()
    runs = [run for run in _TIGHT_COMMAS.findall(text) if not _GROUPED.fullmatch(run)]
    # In a list such as [1,2] the comma may only part the entries.
    stands_alone = not re.search(r"[\[{(]|,-", text) or re.search(r"\d,\d+(?: |\t| ?\|)+-?\d", text)
    if runs and stands_alone and all(map(_DECIMAL_COMMA.fullmatch, runs)):
        marks.add(",")
    return marks
