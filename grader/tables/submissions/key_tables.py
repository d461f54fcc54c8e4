"""What shows a table to be a copy of key.csv before its answers are compared with the key's."""

from collections.abc import Mapping, Sequence
from itertools import chain

from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice
from grader.tables.sources import Source

_KEY_COLUMNS = {"student_id", "question", "part", "answer"}
_REASON = (
    "This is a copy of key.csv, so it was left out. "
    "If it is really students' work, add a column headed name to it."
)


def has_key_columns(columns: Mapping[str, int]) -> bool:
    """Say whether a table has the key's kinds of column, and no others such as a name or a time."""
    return columns.keys() == _KEY_COLUMNS


def is_key_of_versions(source: Source, columns: Mapping[str, int]) -> bool:
    """Say whether every row has its version in place of a student's id. No row is used up."""
    if columns.keys() != {*_KEY_COLUMNS, "version"}:
        return False
    seen = []
    is_key = False
    for row in source.filled_rows():
        seen.append(row)
        _, cells = row
        student_id = _cell(cells, columns["student_id"])
        is_key = bool(student_id) and student_id == _cell(cells, columns["version"])
        if not is_key:
            break
    source.rows = chain(seen, source.rows)
    return is_key


def left_out_as_key(name: str, notices: list[str]) -> ReviewItem:
    """Give a notice that a table was left out as a copy of the key, and return its item for the review."""
    summary = "Copies of key.csv were left out"
    notices.append(Notice(f"{name}: {_REASON}", "copy-of-key", Effect.MAY_MOVE_MARKS, summary, name))
    return ReviewItem("unused-file", _REASON, place=name)


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""
