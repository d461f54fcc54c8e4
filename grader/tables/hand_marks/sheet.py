"""A marks sheet: a row for each student, and a column for each part or whole question."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from grader.errors import GraderError, listed, shortened, within
from grader.marking.results import WHOLE_QUESTION
from grader.notices import Effect, Notice
from grader.tables.hand_marks.cells import (
    FOR_PERCENTAGES,
    IDENTITY_KINDS,
    read_number,
    read_score,
    refuse_split_number,
    student_named,
)
from grader.tables.hand_marks.targets import Target, Targets
from grader.tables.headings import locate, simplified
from grader.tables.overrides import Override
from grader.tables.people import Matcher, loose
from grader.tables.sources import Source, unguarded

_OWN_HEADINGS = {"marker": "marker"}
_TEXT_KINDS = ("reason", "marker")
_LONGEST_HEADING = 200
# A heading may end with its maximum, as in `q1 (10)`, `q1 /10` or `q1 [out of 10 marks]`.
_WITH_MAXIMUM = re.compile(
    r"(?P<name>.+?) ?(?:[(\[] ?(?:/|out of|max\.?:?)?|/|out of) ?(?P<maximum>\d+(?:[.,]\d+)?)"
    r" ?(?:marks?|points?|pts?\.?)? ?[)\]]?",
    re.I,
)
# These are compared with a `simplified` cell.
_ROW_OF_MAXIMA = re.compile(r"(max|maximum|outof|possible|available|marks|points)+")
# There, a bare `Max` is the highest mark that anyone got.
_MAXIMA_BELOW_STUDENTS = re.compile(r"(max|maximum|marks|points)*(outof|possible|available)(marks|points)?")
_ROW_OF_FIGURES = re.compile(
    r"(class|grand)?(totals?|sum|mean|average|avg|median|min|minimum|max|maximum|lowest|highest|count|sd"
    r"|stdev|stddev|standarddeviation)(marks?|scores?)?"
)
_NO_MARK = re.compile(r"[-\u2013\u2014]+|n/?a|abs\.?|absent", re.I)
# Columns with these headings are not expected to hold hand marks.
_NOT_MARKS = re.compile(r".*(total|sum|outof|percent|grade|comment|note|remark|section|group|latepenalty).*")
_SAME_MARKS = 0.006  # A spreadsheet often shows a subtotal to two decimals.
_JOIN_HEADINGS = (
    "If the headings take two rows, such as Q1 above a and b, make them one row, such as 1(a) and 1(b)."
)
# Only our own gradebook has all of these.
_GRADEBOOK_HEADINGS = {"student_id", "total", "out_of"}


class _Column(NamedTuple):
    """A column of marks, with the maximum that the sheet gives it, if any."""

    heading: str
    target: Target
    out_of: float | None
    name: str  # the heading without its maximum


def _marks_column(heading: str, targets: Targets) -> _Column | None:
    if len(heading) > _LONGEST_HEADING:
        return None
    # An East Asian keyboard types brackets and digits at full width.
    plain = unicodedata.normalize("NFKC", heading)
    if target := targets.in_heading(plain):
        return _Column(heading, target, None, plain)
    found = _WITH_MAXIMUM.fullmatch(plain)
    if found and (target := targets.in_heading(found["name"])):
        return _Column(heading, target, read_number(found["maximum"]), found["name"])
    return None


def names_students(cells: list[str], named: Mapping[str, str]) -> bool:
    return not locate(cells, named).keys().isdisjoint(IDENTITY_KINDS)


def is_sheet_header(cells: list[str], targets: Targets, named: Mapping[str, str]) -> bool:
    """Say whether a row has a heading for the students and one for marks."""
    return names_students(cells, named) and any(_marks_column(cell, targets) for cell in cells)


def why_no_marks(headings: list[str], named: Mapping[str, str]) -> str:
    """Explain why a row with a heading for the students has none for marks."""
    known = locate(headings, named).values()
    others = [heading for column, heading in enumerate(headings) if heading and column not in known]
    if not others:
        return ""
    cure = FOR_PERCENTAGES if any("%" in heading for heading in others) else _JOIN_HEADINGS
    quoted = listed(f"'{shortened(heading)}'" for heading in others)
    return f" No part or question is named by {quoted}. {cure}"


@dataclass
class MarksSheet:
    """One marks sheet, whose headings have been read. `named` has the exam file's own, by kind."""

    source: Source
    headings: list[str]
    targets: Targets
    matcher: Matcher
    named: Mapping[str, str]

    def __post_init__(self) -> None:
        if _GRADEBOOK_HEADINGS.issubset(self.headings):
            raise GraderError(
                f"{self.source.name}: this is a copy of the gradebook. Every mark in it would become a hand "
                "mark, which hides what needs review and keeps later work from counting. Empty the marks "
                "that you did not change, and delete the columns total and out_of."
            )
        self._marks = self._marks_columns()
        located = locate(self.headings, {**self.named, **_OWN_HEADINGS})
        self._kinds = {
            kind: column
            for kind, column in located.items()
            if kind in (*IDENTITY_KINDS, *_TEXT_KINDS, "paper") and column not in self._marks
        }
        self._used = {*self._marks, *self._kinds.values()}

    def overrides(self, name: str) -> Iterator[Override]:
        """Yield an override for each student's cell of marks, even a blank one. `name` is the file's."""
        rows = [(number, [str(unguarded(cell)) for cell in row]) for number, row in self.source.filled_rows()]
        self._name_unused_columns([cells for _, cells in rows])
        has_had_student = False
        students_rows = []
        for number, cells in rows:
            place = f"{self.source.name}, row {number}"
            self._refuse_shifted_cells(cells, place)
            cells += [""] * (len(self.headings) - len(cells))
            if cells[: len(self.headings)] == self.headings:
                continue
            by_kind = {kind: cells[column] for kind, column in self._kinds.items()}
            identity = {kind: text for kind, text in by_kind.items() if kind in IDENTITY_KINDS}
            label = self._label_of_other_row(identity, cells)
            maxima = _MAXIMA_BELOW_STUDENTS if has_had_student else _ROW_OF_MAXIMA
            if maxima.fullmatch(simplified(label)):
                self._take_maxima(cells, place, may_replace=not has_had_student)
            elif _ROW_OF_FIGURES.fullmatch(simplified(label)):
                sentence = f"{place}: '{shortened(label)}' is no student, and was left out."
                self._tell(sentence, "sheet-figures", Effect.NONE, "Rows that are no student's", place)
            elif student_id := self._student(identity, cells, place, is_first=not has_had_student):
                has_had_student = True
                blank = Override(student_id, "", "", None, by_kind.get("reason", ""), place, source=name)
                blank = replace(blank, marker=by_kind.get("marker", ""), paper=by_kind.get("paper", ""))
                students_rows.append((blank, cells))
        # No mark is read before this, since the maxima may stand at the foot.
        for blank, cells in students_rows:
            yield from self._row(blank, cells)

    def _marks_columns(self) -> dict[int, _Column]:
        columns: dict[int, _Column] = {}
        headings: dict[Target, str] = {}
        for index, heading in enumerate(self.headings):
            column = _marks_column(heading, self.targets)
            if column is None:
                continue
            self._check_one_reading(column)
            if column.target in headings:
                raise GraderError(
                    f"{self.source.name}: the columns '{headings[column.target]}' and '{heading}' are for "
                    f"the same marks. {_JOIN_HEADINGS} If they are two markers', give each in its own file."
                )
            headings[column.target] = heading
            columns[index] = column
        return columns

    def _check_one_reading(self, column: _Column) -> None:
        """Refuse, or else name, a heading that is both an id and the number of something else."""
        readings = self.targets.two_readings(column.name)
        if readings is None:
            return
        lead = f"{self.source.name}: the column '{column.heading}'"
        if readings.must_ask:
            raise GraderError(f"{lead} may be for {readings.label}, but {readings.other}. {readings.cure}")
        sentence = (
            f"{lead} was taken for the exam file's {readings.label}, but {readings.other}. {readings.cure}"
        )
        summary = "Columns that were taken for the exam file's ids, although the paper is numbered otherwise"
        self._tell(sentence, "id-or-number", Effect.MAY_MOVE_MARKS, summary, f"'{column.heading}'")

    def _name_unused_columns(self, rows: Sequence[list[str]]) -> None:
        filled = {column for cells in rows for column, cell in enumerate(cells) if cell}
        headings = dict(enumerate(self.headings))
        harmless = []
        for column in sorted((filled | headings.keys()) - self._used):
            heading = headings.get(column, "")
            name = f"'{shortened(heading)}'" if heading else f"number {column + 1}, which has no heading,"
            if column not in filled or _NOT_MARKS.fullmatch(simplified(heading)):
                harmless += [name] if heading else []
                continue
            cure = "If it holds marks, head it with a part or a question of the exam file, like q1.T or q1."
            if "%" in heading:
                cure = FOR_PERCENTAGES
            elif self.targets.is_numbered(heading):
                cure = f"That number does not name one thing on every paper. {cure}"
            sentence = f"{self.source.name}: the column {name} was not used. {cure}"
            summary = "Columns of a marks sheet that name no part or question, and were not used"
            self._tell(sentence, "unknown-sheet-column", Effect.MAY_MOVE_MARKS, summary, name.rstrip(","))
        if harmless:
            sentence = (
                f"{self.source.name}: these columns were not used: {listed(harmless, len(harmless))}. "
                "Totals are worked out afresh, and students see only a column that is headed reason."
            )
            self.matcher.notices.append(
                Notice(sentence, f"unused-columns of {self.source.name}", Effect.NONE)
            )

    def _refuse_shifted_cells(self, cells: list[str], place: str) -> None:
        """Refuse a row of text whose cells a bare decimal comma may have moved under the wrong headings."""
        if self.source.delimiter != ",":
            return
        if any(cells[len(self.headings) :]):
            raise GraderError(
                f"{place}: it has more cells than there are headings, so its marks may be under the wrong "
                "ones. Put quotes round any cell with a comma in it, or give the extra column a heading."
            )
        for column in (self._kinds.get(kind, 0) for kind in _TEXT_KINDS):
            if column - 1 in self._marks and column < len(cells):
                with within(place):
                    refuse_split_number(cells[column - 1], cells[column])

    def _label_of_other_row(self, identity: Mapping[str, str], cells: list[str]) -> str:
        """Return the first words of a row that may be no student's, such as `Average`."""
        for text in identity.values():
            if text and (self.matcher.with_key(loose(text)) or self.matcher.with_name(text)):
                return ""
        return next(filter(None, cells), "")

    def _take_maxima(self, cells: list[str], place: str, may_replace: bool) -> None:
        sentence = f"{place}: this row was taken for the maximum of each column, and not for a student."
        self.matcher.notices.append(Notice(sentence, "sheet-maxima", Effect.NONE))
        for index, column in self._marks.items():
            with within(f"{place}, column '{column.heading}'"):
                out_of = read_number(cells[index]) or column.out_of
                if column.out_of not in (None, out_of) and not may_replace:
                    raise GraderError(
                        f"it is out of {out_of:g} here, and out of {column.out_of:g} above. Keep one maximum."
                    )
            self._marks[index] = column._replace(out_of=out_of)

    def _student(
        self, identity: Mapping[str, str], cells: list[str], place: str, is_first: bool
    ) -> str | None:
        """Return whose row this is. One that is nobody's is an error only if it has marks."""
        try:
            with within(place):
                return student_named(identity, place, self.matcher)
        except GraderError as error:
            if any(cells[index] and not _NO_MARK.fullmatch(cells[index]) for index in self._marks):
                if not self._label_of_other_row(identity, cells):  # It is some student's row.
                    raise
                # To delete a second row of headings would leave a part's marks under its question.
                cure = _JOIN_HEADINGS if is_first else "If it is a row of totals or a note, delete it."
                raise GraderError(
                    f"{error} If it has the maxima, write Out of in place of an id. {cure}"
                ) from None
        sentence = f"{place}: it has no marks and is no student's, and was left out."
        self._tell(sentence, "sheet-figures", Effect.NONE, "Rows that are no student's", place)
        return None

    def _row(self, blank: Override, cells: list[str]) -> Iterator[Override]:
        """Yield a student's overrides. Beside marks for its parts, a question's own column is their sum."""
        overrides = []
        for index, column in self._marks.items():
            place = f"{blank.place}, column '{column.heading}'"
            text = cells[index]
            if _NO_MARK.fullmatch(text):
                sentence = f"{place}: '{text}' was taken for no hand mark, and not for zero."
                summary = "Dashes and words that were taken for no hand mark, and not for zero"
                self._tell(sentence, "no-mark", Effect.MAY_MOVE_MARKS, summary, blank.student_id)
                text = ""
            with within(place):
                score = read_score(text, column.out_of or column.target.maximum)
            overrides.append(
                replace(
                    blank,
                    question=column.target.question,
                    part=column.target.part,
                    marks=score.marks,
                    out_of=score.out_of or column.out_of,
                    place=place,
                )
            )
        for override in overrides:
            if override.part != WHOLE_QUESTION or not self._is_subtotal(override, overrides):
                yield override

    def _is_subtotal(self, whole: Override, row: Sequence[Override]) -> bool:
        parts = [
            override for override in row if override.question == whole.question and override is not whole
        ]
        marks = [part.marks for part in parts if part.marks is not None]
        if not marks and not (parts and whole.marks == 0):
            return False
        if not marks:
            sentence = (
                f"{whole.place}: 0 was taken for the sum of this row's empty cells, and was not used. "
                "To give no marks, write 0 under each part."
            )
            summary = "Zeros for a question that were taken for the sum of empty cells, and were not used"
            self._tell(sentence, "sum-of-blanks", Effect.MAY_MOVE_MARKS, summary, whole.subject)
        elif whole.marks is not None and abs(whole.marks - sum(marks)) > _SAME_MARKS:
            sentence = (
                f"{whole.place}: {whole.marks:g} was not used, since this row has marks for parts of "
                f"{whole.question}, which add up to {sum(marks):g}. To use it, empty their cells."
            )
            summary = "Marks for a question that differ from the sum of its parts, which was used"
            self._tell(sentence, "subtotal-differs", Effect.MOVES_MARKS, summary, whole.subject)
        return True

    def _tell(self, sentence: str, kind: str, effect: Effect, summary: str, subject: str) -> None:
        self.matcher.notices.append(Notice(sentence, kind, effect, summary, subject))
