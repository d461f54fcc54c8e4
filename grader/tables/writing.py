"""CSV that Excel opens rightly, and in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from grader.expressions.tokens import NUMERAL

_NEGATIVE_NUMBER = re.compile(f"-{NUMERAL}")
_OTHER_SEPARATOR = re.compile(r"[;\t\r\n]")
_FORMULA_STARTS = frozenset("=+-@\t\r")
_SUSPECT_STARTS = _FORMULA_STARTS | {" "}
_BYTE_ORDER_MARK = "\ufeff"
_DECIMALS = 4


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if text.lstrip(" ")[:1] in _FORMULA_STARTS and not _NEGATIVE_NUMBER.fullmatch(text):
        return "'" + text
    return text


def cell(text: str) -> str:
    """Put a text in CSV form, guarded and quoted where it needs to be."""
    if text[:1] in _SUSPECT_STARTS:
        text = guarded(text)
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return f'"{text}"' if "," in text or _OTHER_SEPARATOR.search(text) else text


def cells(texts: Sequence[str]) -> list[str]:
    """Put a column in CSV form, converting each distinct text only once."""
    converted = {text: cell(text) for text in set(texts)}
    return [converted[text] for text in texts]


def number(value: float) -> str:
    """Write marks without trailing zeros."""
    rounded = round(value, _DECIMALS) + 0.0  # Adding zero turns -0.0 into 0.0.
    return f"{rounded:.12g}"


def write_lines(path: Path, rows: Iterable[Iterable[str]], mark: bool = True) -> None:
    """Write rows of cells that are in CSV form. Without the byte-order `mark`, Excel garbles accents."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        if mark:
            file.write(_BYTE_ORDER_MARK)
        file.writelines(",".join(row) + "\r\n" for row in rows)


def write_csv(path: Path, rows: Iterable[Iterable[str]], mark: bool = True) -> None:
    write_lines(path, (map(cell, row) for row in rows), mark)
