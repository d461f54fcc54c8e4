"""Moodle's grading worksheet: whose each row is, and the same sheet with the grades filled in."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, listed
from grader.notices import Effect, Notice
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
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")  # Moodle writes 100.00, and Excel saves that as 100.
_YES_OR_NO = re.compile(r"[^\d-]+")
_TIME_OR_NEVER = re.compile(r"-|.{0,40}(?:\d{4}|\d:\d\d).{0,40}")
_DECIMALS = 2
_ADDRESS_KINDS = ("email", "login")
_IDENTITY_KINDS = ("student_id", *_ADDRESS_KINDS, "name")


class _Owner(NamedTuple):
    """The student whom a row fits."""

    student: Student
    is_by_name: bool


@dataclass
class Worksheet:
    """The worksheet of one assignment, as the teacher downloaded it."""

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
            sentence = (
                f"{self.path}: these rows get nothing: {listed(unowned)}. "
                "A roster with ids and addresses, given to generate, tells students apart."
            )
            notices.append(Notice(sentence, "worksheet-row-unmatched", Effect.MAY_MOVE_MARKS))
        if by_name:
            sentence = (
                f"{self.path}: matched by name alone, "
                f"since the roster or the worksheet has no address for them: {listed(by_name)}."
            )
            notices.append(Notice(sentence, "worksheet-row-by-name", Effect.MAY_MOVE_MARKS))
        return rows

    def filled(self, totals: Mapping[int, float], out_of: float, notices: list[str]) -> bytes:
        """Return the file to upload, which has only the rows in `totals`, each with its grade.

        Moodle stores whatever a cell holds, even nothing. So the comments are left out, since the teacher
        may have typed others since the download, and so is any other column that has an empty cell.
        """
        maximum_column = self._maximum_column()
        written_maximum = self.rows[0][maximum_column]
        # Moodle reads a point in every language.
        decimal_mark = "," if "," in written_maximum else "."
        maximum = float(written_maximum.replace(",", "."))
        graded = []
        zeros = []
        for row in sorted(totals):
            cells = list(self.rows[row])
            grade = round(totals[row] / (out_of or 1) * maximum, _DECIMALS)
            cells[maximum_column - 1] = number(grade).replace(".", decimal_mark)
            graded.append(cells)
            if not grade:
                zeros.append(cells[_NAME_COLUMN])
        if maximum != out_of:
            sentence = f"The grades are scaled from {out_of:g} to the assignment's {maximum:g}."
            notices.append(Notice(sentence, "grades-scaled", Effect.MOVES_MARKS))
        if locked := [cells[_NAME_COLUMN] for cells in graded if _is_locked(cells, maximum_column)]:
            sentence = (
                f"Moodle will skip grades that are locked or overridden in its gradebook: {listed(locked)}."
            )
            notices.append(Notice(sentence, "grades-locked", Effect.MAY_MOVE_MARKS))
        if zeros:
            sentence = f"Moodle may not save a grade of zero. After the upload, check {listed(zeros)}."
            notices.append(Notice(sentence, "grades-of-zero", Effect.MAY_MOVE_MARKS))
        columns = [
            column for column in self._harmless_columns(maximum_column) if all(row[column] for row in graded)
        ]
        return _as_file([[row[column] for column in columns] for row in (self.headings, *graded)])

    def _harmless_columns(self, maximum_column: int) -> list[int]:
        """List the columns up to "Grade can be changed", and then the times, of which Moodle needs one."""
        return [
            column
            for column in range(len(self.headings))
            if column <= maximum_column + 1 or self._holds_only(column, _TIME_OR_NEVER)
        ]

    def _holds_only(self, column: int, pattern: re.Pattern[str]) -> bool:
        return column < len(self.headings) and all(pattern.fullmatch(row[column]) for row in self.rows)

    def _maximum_column(self) -> int:
        """Find the last column that has one number in every row, and "Grade can be changed" after it."""
        candidates = [
            column
            for column in range(_NAME_COLUMN + 2, len(self.headings))
            if len({row[column] for row in self.rows}) == 1
            and self._holds_only(column, _NUMBER)
            and self._holds_only(column + 1, _YES_OR_NO)
            and all(not row[column - 1] or _NUMBER.fullmatch(row[column - 1]) for row in self.rows)
        ]
        if not candidates:
            raise GraderError(
                f"{self.path}: it has no maximum grade. "
                "Set the assignment's grade to points, and download it again."
            )
        return candidates[-1]


def is_filled_by_us(data: bytes) -> bool:
    """Say whether a file is a worksheet that we filled in. Neither Moodle nor Excel quotes every cell."""
    try:
        table = [row for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")) if row]
    except (UnicodeError, csv.Error):
        return False
    return _is_worksheet(table) and all(map(all, table)) and _as_file(table) == data


def _as_file(table: list[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(table)
    return text.getvalue().encode("utf-8-sig", errors="replace")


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
