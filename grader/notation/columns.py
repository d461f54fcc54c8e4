"""The columns of a table: numbers stand with their decimal points in line, under centred headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from grader.notation.blocks import Table

_NUMBER = re.compile(r"\$([-+]?\d+)(\.\d+)?(.*)")
_SCIENTIFIC = re.compile(r"\$(-?[\d.]+)\\times 10\^\{(-[45]|[56])\}\$")
_PLAIN = re.compile(r"\$-?[\d.]*[1-9][\d.]*\$")
_WORD = re.compile(r"[a-zA-Z]{3}")
_WIDTHS = {"-": 0.778, "+": 0.778, ".": 0.278}  # em
_DIGIT = 0.5


@dataclass(frozen=True)
class Cell:
    text: str
    before: float = 0  # em of space
    after: float = 0


@dataclass(frozen=True)
class Column:
    cells: Sequence[Cell]  # from the heading down
    is_centred: bool


def columns_of(table: Table) -> list[Column]:
    return [_column(heading, texts) for heading, *texts in zip(table.header, *table.rows, strict=True)]


def _column(heading: str, texts: list[str]) -> Column:
    texts = _in_one_form(texts)
    numbers = {text: found for text in texts if (found := _NUMBER.fullmatch(text))}
    are_plain = all(found[3] == "$" for found in numbers.values())
    has_words = any(_WORD.search(re.sub(r"\$.*?\$", "", text)) for text in texts if text not in numbers)
    is_centred = not has_words and (are_plain or not any(found[2] for found in numbers.values()))
    if is_centred and not are_plain:
        return Column([Cell(text) for text in (heading, *texts)], is_centred)
    whole = {text: _width(found[1]) for text, found in numbers.items()}
    decimals = {text: _width(found[2] or "") for text, found in numbers.items() if is_centred}
    cells = [Cell(text, _shortfall(whole, text), _shortfall(decimals, text)) for text in texts]
    return Column([Cell(heading), *cells], is_centred)


def _in_one_form(texts: list[str]) -> list[str]:
    """Write out a small power of ten, in a column whose other numbers have none."""

    def written_out(text: str) -> str:
        found = _SCIENTIFIC.fullmatch(text)
        return f"${Decimal(found[1]).scaleb(int(found[2])):f}$" if found else text

    return list(map(written_out, texts)) if any(map(_PLAIN.fullmatch, texts)) else texts


def _width(digits: str) -> float:
    return sum(_WIDTHS.get(character, _DIGIT) for character in digits)


def _shortfall(widths: dict[str, float], text: str) -> float:
    return round(max(widths.values()) - widths[text], 3) if text in widths else 0
