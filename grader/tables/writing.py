"""CSV that Excel opens rightly, and in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from grader.expressions.compiling import NUMERAL

_NEGATIVE = re.compile(f"-{NUMERAL}")
_NEEDS_QUOTES = re.compile(r"[;\t\r\n]").search
_FORMULA_STARTS = frozenset("=+-@\t\r")
_SUSPECT_STARTS = _FORMULA_STARTS | {" "}


def guarded(text: str) -> str:
    """An apostrophe stops a spreadsheet from running text as a formula. Negative numbers need none."""
    return "'" + text if text.lstrip(" ")[:1] in _FORMULA_STARTS and not _NEGATIVE.fullmatch(text) else text


def cell(text: str) -> str:
    if text[:1] in _SUSPECT_STARTS:
        text = guarded(text)
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return f'"{text}"' if "," in text or _NEEDS_QUOTES(text) else text


def cells(texts: Sequence[str]) -> list[str]:
    """Of a column, in which the same text may stand many times."""
    done = {text: cell(text) for text in set(texts)}
    return [done[text] for text in texts]


def number(value: float) -> str:
    return f"{round(value, 4) + 0.0:.12g}"


def write_lines(path: Path, rows: Iterable[Iterable[str]], mark: bool = True) -> None:
    """Rows of cells that are already in CSV form. Without the byte-order mark Excel garbles accents."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("\ufeff" * mark)
        file.writelines(",".join(row) + "\r\n" for row in rows)


def write_csv(path: Path, rows: Iterable[Iterable[str]], mark: bool = True) -> None:
    write_lines(path, (map(cell, row) for row in rows), mark)
