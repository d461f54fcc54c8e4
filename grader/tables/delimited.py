"""The rows of CSV and other delimited text, as programs export it and as people type it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from grader import limits

# A row's line number and its cells. It is a bare tuple because a large class has a million of them.
Row = tuple[int, list[str]]
# The headings are looked for in this many rows, since a title may stand above them.
HEADER_ROWS = 40

_DELIMITERS = ",;\t|"
_SEARCHED_CHARACTERS = 200_000
_LINE_END = re.compile(r"\r\n|\r|\n")
# A quoted cell may hold the largest matrix with a line for each row. A longer one has lost its closing quote.
_MOST_LINES_IN_A_ROW = 2 * limits.NODES + 50


class _Fit(NamedTuple):
    """How well a delimiter splits a line. Known headings count first, and then the number of cells."""

    headings: int = 0
    cells: int = 0


def guess_delimiter(text: str, is_heading: Callable[[str], bool]) -> str:
    """Choose the delimiter that splits one of the first lines into the most headings."""
    first_lines = _LINE_END.split(text[:_SEARCHED_CHARACTERS])[:HEADER_ROWS]

    def best_fit(delimiter: str) -> _Fit:
        rows = _rows(iter(first_lines), delimiter)
        fits = (_Fit(sum(map(is_heading, cells)), len(cells)) for _, cells in rows)
        return max(fits, default=_Fit())

    return max(_DELIMITERS, key=best_fit)


def read_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Split a text into rows. A stray quotation mark spoils only its own line, and swallows no others."""
    # The text is kept as bytes, because a StringIO would hold four for each character.
    content = io.BytesIO(text.encode(errors="replace"))
    return _rows(io.TextIOWrapper(content, "utf-8", newline=""), delimiter)


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    csv.field_size_limit(limits.FILE_BYTES)
    number = 1
    row_lines: list[str] = []  # what the CSV reader has taken for the present row
    put_back: list[str] = []  # a stack of lines that a broken row took, to be read again
    space_before_quote = f'{delimiter} "'

    def feed() -> Iterator[str]:
        while len(row_lines) < _MOST_LINES_IN_A_ROW:
            line = put_back.pop() if put_back else next(lines, None)
            if line is None:
                return
            row_lines.append(line)
            yield line

    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, strict=True):
                # Spaces are kept, since they tell `1, 5` from `1,5`, unless one hides an opening quote.
                if space_before_quote in row_lines[0] and any(cell.startswith(' "') for cell in cells):
                    cells = _read_leniently(row_lines, delimiter)
                yield number, cells
                number += len(row_lines)
                row_lines.clear()
            return
        except csv.Error:
            yield number, _split_broken_line(row_lines[0], delimiter)
            number += 1
            put_back.extend(reversed(row_lines[1:]))
            row_lines.clear()


def _read_leniently(lines: list[str], delimiter: str) -> list[str]:
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [])


def _split_broken_line(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    has_lone_quote = line.count('"') % 2 == 1
    return line.split(delimiter) if has_lone_quote else _read_leniently([line], delimiter)
