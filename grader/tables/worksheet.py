"""Moodle's grading worksheet: whose each row is, and the same sheet with the grades filled in."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, listed
from grader.tables.headings import kind_of, locate
from grader.tables.names import full_name
from grader.tables.people import Matcher, Student, Unmatched, loose
from grader.tables.sources import SourceReader
from grader.tables.writing import number

_CURE = 'In the assignment, tick "Offline grading worksheet", and give the file that it downloads, unchanged.'


@dataclass
class Worksheet:
    path: Path
    headings: list[str]
    rows: list[list[str]]

    @classmethod
    def read(cls, path: Path, notices: list[str]) -> "Worksheet":
        sources = SourceReader(lambda heading: kind_of(heading, {}) is not None, notices, None).read(path)
        headings, *rows = [
            list(map(str, cells)) for source in sources for _, cells in source.rows if any(cells)
        ] or [[]]
        # In any language, the first column is a word and the participant's number.
        if not rows or not all(re.fullmatch(r"\D{2,}\d+", row[0]) for row in rows) or len(headings) < 6:
            raise GraderError(f"{path}: this is not Moodle's grading worksheet. {_CURE}")
        return cls(path, headings, [row + [""] * (len(headings) - len(row)) for row in rows])

    def participant(self, row: int) -> str:
        return re.sub(r"\D", "", self.rows[row][0])

    def rows_of(self, students: Sequence[Student], notices: list[str]) -> dict[str, int]:
        """The row of each student who has just one. A row in any doubt belongs to nobody."""
        matcher, places, found = Matcher(students, []), locate(self.headings, {}), dict[int, Student]()
        strangers, by_name = list[str](), list[str]()
        for row, cells in enumerate(self.rows):
            said = {
                kind: cells[at]
                for kind, at in places.items()
                if kind in ("student_id", "email", "login", "name") and cells[at]
            }
            try:
                student = students[matcher.find(said, "")]
            except Unmatched as why:
                strangers.append(f"{full_name(said) or cells[0]} ({str(why).partition('. ')[0]})")
                continue
            if not any(matcher.with_key(loose(text)) for kind, text in said.items() if kind != "name"):
                if any(student.identity.get(kind) for kind in said.keys() & {"email", "login"}):
                    strangers.append(f"{student.name} (The address is not the roster's)")
                    continue
                by_name.append(student.id)
            found[row] = student
        counts = Counter(student.id for student in found.values())
        strangers += [
            f"{each.name} (Several rows fit {each.id})" for each in found.values() if counts[each.id] > 1
        ]
        if strangers:
            notices.append(
                f"{self.path}: these rows get nothing: {listed(strangers)}. A roster with ids and addresses, "
                "given "
                "to generate, tells students apart."
            )
        if by_name := [each for each in by_name if counts[each] == 1]:
            notices.append(
                f"{self.path}: matched by name alone, since the roster or the worksheet has no address for "
                "them: "
                f"{listed(by_name)}."
            )
        return {student.id: row for row, student in found.items() if counts[student.id] == 1}

    def fill(self, target: Path, shares: Mapping[int, float], out_of: float, notices: list[str]) -> None:
        """`shares` are of the marks, by row. In any language, the grade stands just before its maximum."""
        columns = enumerate(zip(*self.rows, strict=False))
        maxima = [
            at for at, cells in columns if len(set(cells)) == 1 and re.fullmatch(r"\d+[.,]\d+", cells[0])
        ]
        if not maxima:
            raise GraderError(
                f"{self.path}: it has no maximum grade. Set the assignment's grade to points, and download "
                "it again."
            )
        place, written = maxima[-1] - 1, self.rows[0][maxima[-1]]
        maximum, rows = float(written.replace(",", ".")), [list(row) for row in self.rows]
        for row, share in shares.items():
            rows[row][place] = number(round(share * maximum, 2)).replace(".", "," if "," in written else ".")
        with target.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            csv.writer(file).writerows([self.headings, *rows])
        if maximum != out_of:
            notices.append(f"The grades are scaled from {out_of:g} to the assignment's {maximum:g}.")
        if locked := [rows[row][1] for row in shares if rows[row][place + 2 : place + 3] == ["No"]]:
            notices.append(
                f"Moodle will skip grades that are locked or overridden in its gradebook: {listed(locked)}."
            )
        if zeros := [rows[row][1] for row, share in shares.items() if not share]:
            notices.append(f"Moodle may not save a grade of zero. After the upload, check {listed(zeros)}.")
