"""Moodle's grading worksheet: whose each row is, and the same sheet with the grades filled in."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, listed
from grader.tables.headings import kind_of, locate
from grader.tables.names import full_name
from grader.tables.people import Matcher, Student, Unmatched, loose
from grader.tables.sources import SourceReader
from grader.tables.writing import number

_CURE = 'In the assignment, tick "Offline grading worksheet", and give the file that it downloads, unchanged.'

# Moodle translates the headings, so the columns are found by their places and by what they hold.
_FEWEST_COLUMNS = 6
_PARTICIPANT_COLUMN = 0
_NAME_COLUMN = 1
_PARTICIPANT = re.compile(r"\D{2,}\d+")  # Participant 123
_MAXIMUM = re.compile(r"\d+[.,]\d+")
_DECIMALS = 2
_ADDRESS_KINDS = ("email", "login")
_IDENTITY_KINDS = ("student_id", *_ADDRESS_KINDS, "name")


class _Owner(NamedTuple):
    """The student whom a row fits."""

    student: Student
    is_by_name: bool


@dataclass
class Worksheet:
    path: Path
    headings: list[str]
    rows: list[list[str]]

    @classmethod
    def read(cls, path: Path, notices: list[str]) -> "Worksheet":
        reader = SourceReader(lambda heading: kind_of(heading, {}) is not None, notices)
        table = []
        for source in reader.read(path):
            table += [list(map(str, cells)) for _, cells in source.rows if any(cells)]
        if not _is_worksheet(table):
            raise GraderError(f"{path}: this is not Moodle's grading worksheet. {_CURE}")
        headings, *rows = table
        padded = [row + [""] * (len(headings) - len(row)) for row in rows]
        return cls(path, headings, padded)

    def participant(self, row: int) -> str:
        """Return the number by which this assignment knows a row's student."""
        return re.sub(r"\D", "", self.rows[row][_PARTICIPANT_COLUMN])

    def rows_of(self, students: Sequence[Student], notices: list[str]) -> dict[str, int]:
        """Return the row of each student who has just one, by id. A row in any doubt belongs to nobody."""
        matcher = Matcher(students, [])
        columns = locate(self.headings, {})
        owners: dict[int, _Owner] = {}
        unowned = []
        for row, cells in enumerate(self.rows):
            try:
                owners[row] = _owner(cells, columns, matcher)
            except Unmatched as name_and_reason:
                unowned.append(str(name_and_reason))
        row_counts = Counter(owner.student.id for owner in owners.values())
        rows = {}
        by_name = []
        for row, (student, is_by_name) in owners.items():
            if row_counts[student.id] > 1:
                unowned.append(f"{student.name} (Several rows fit {student.id})")
                continue
            rows[student.id] = row
            if is_by_name:
                by_name.append(student.id)
        if unowned:
            notices.append(
                f"{self.path}: these rows get nothing: {listed(unowned)}. "
                "A roster with ids and addresses, given to generate, tells students apart."
            )
        if by_name:
            notices.append(
                f"{self.path}: matched by name alone, "
                f"since the roster or the worksheet has no address for them: {listed(by_name)}."
            )
        return rows

    def fill(self, target: Path, shares: Mapping[int, float], out_of: float, notices: list[str]) -> None:
        """Write the worksheet with its grades. `shares` has the share of the marks that each row earned."""
        maximum_column = self._maximum_column()
        grade_column = maximum_column - 1
        written_maximum = self.rows[0][maximum_column]
        decimal_mark = "," if "," in written_maximum else "."
        maximum = float(written_maximum.replace(",", "."))
        rows = [list(row) for row in self.rows]
        for row, share in shares.items():
            grade = round(share * maximum, _DECIMALS)
            rows[row][grade_column] = number(grade).replace(".", decimal_mark)
        with target.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            csv.writer(file).writerows([self.headings, *rows])
        if maximum != out_of:
            notices.append(f"The grades are scaled from {out_of:g} to the assignment's {maximum:g}.")
        if locked := [rows[row][_NAME_COLUMN] for row in shares if _is_locked(rows[row], maximum_column)]:
            notices.append(
                f"Moodle will skip grades that are locked or overridden in its gradebook: {listed(locked)}."
            )
        if zeros := [rows[row][_NAME_COLUMN] for row, share in shares.items() if not share]:
            notices.append(f"Moodle may not save a grade of zero. After the upload, check {listed(zeros)}.")

    def _maximum_column(self) -> int:
        """Find the last column that has the same decimal number in every row."""
        candidates = [
            column
            for column, cells in enumerate(zip(*self.rows, strict=False))
            if len(set(cells)) == 1 and _MAXIMUM.fullmatch(cells[0])
        ]
        if not candidates:
            raise GraderError(
                f"{self.path}: it has no maximum grade. "
                "Set the assignment's grade to points, and download it again."
            )
        return candidates[-1]


def _is_worksheet(table: list[list[str]]) -> bool:
    if len(table) < 2:
        return False
    headings, *rows = table
    has_participants = all(_PARTICIPANT.fullmatch(row[_PARTICIPANT_COLUMN]) for row in rows)
    return has_participants and len(headings) >= _FEWEST_COLUMNS


def _is_locked(cells: list[str], maximum_column: int) -> bool:
    """Read "Grade can be changed", which follows the maximum."""
    column = maximum_column + 1
    return column < len(cells) and cells[column] == "No"


def _owner(cells: list[str], columns: Mapping[str, int], matcher: Matcher) -> _Owner:
    """Find a row's student, or raise `Unmatched` with the row's name and a short reason."""
    identity = {kind: cells[column] for kind, column in columns.items() if kind in _IDENTITY_KINDS}
    identity = {kind: text for kind, text in identity.items() if text}
    try:
        student = matcher.students[matcher.find(identity, "")]
    except Unmatched as reason:
        first_sentence, _, _ = str(reason).partition(". ")
        label = full_name(identity) or cells[_PARTICIPANT_COLUMN]
        raise Unmatched(f"{label} ({first_sentence})") from None
    keys = [loose(text) for kind, text in identity.items() if kind != "name"]
    if matcher.with_any_key(keys):
        return _Owner(student, is_by_name=False)
    if any(kind in identity and student.identity.get(kind) for kind in _ADDRESS_KINDS):
        raise Unmatched(f"{student.name} (The address is not the roster's)")
    return _Owner(student, is_by_name=True)
