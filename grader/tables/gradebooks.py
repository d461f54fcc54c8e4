"""Marks as tables: our own CSV files and workbook."""

import io
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from grader.marking.results import BONUS, WHOLE_QUESTION, MarkedClass, MarkedPart, ReviewItem
from grader.tables.people import Student
from grader.tables.writing import cell, cells, number, write_csv, write_lines

LATE_PENALTY = "late.penalty"
_STUDENT_COLUMNS = ("student_id", "name")
# marks.csv is written in batches, so that a large class is never in memory as text all at once.
_STUDENTS_AT_ONCE = 5000
# A fixed date keeps the workbook the same from run to run.
_CREATED = datetime(2000, 1, 1)
_TEXT_WIDTH = 26
_NUMBER_WIDTH = 15


class _MarksRow(NamedTuple):
    """A row of marks.csv, with its cells in CSV form. The names of the fields are the file's headings."""

    student_id: str
    question: str
    part: str
    answer: str = ""
    expected: str = ""
    verdict: str = ""
    marks: str = ""
    out_of: str = ""
    diagnosis: str = ""
    feedback: str = ""


def bonus_heading(questions: Collection[str]) -> str:
    """Return the heading of the column of bonuses, which gives way to a question of the same name."""
    return f"total.{BONUS}" if BONUS in questions else BONUS


def gradebook(marked: MarkedClass, students: Sequence[Student]) -> pd.DataFrame:
    """Make a table with a row for each student. An absent student's marks are missing, and not zero."""
    columns = marked.by_question()
    if marked.bonuses:
        columns[bonus_heading(columns)] = marked.bonus_marks
    if marked.late:
        columns[LATE_PENALTY] = marked.deductions
    marks = pd.DataFrame(columns | {"total": marked.totals}, index=marked.ids)
    ids = [student.id for student in students]
    names = [student.name for student in students]
    table = pd.DataFrame({"student_id": ids, "name": names}, dtype=object)
    return table.join(marks, on="student_id").assign(out_of=marked.out_of)


def write_gradebook(path: Path, table: pd.DataFrame) -> None:
    columns = [cells(table[heading].tolist()) for heading in _STUDENT_COLUMNS]
    columns += [_numbers(table[heading].tolist()) for heading in table.columns[len(_STUDENT_COLUMNS) :]]
    write_lines(path, [list(table.columns), *zip(*columns, strict=True)])


def _numbers(values: Sequence[float]) -> list[str]:
    """Write a column of marks, converting each distinct value only once. A missing one is left empty."""
    texts = {value: number(value) for value in set(values) if not math.isnan(value)}
    return [texts.get(value, "") for value in values]


def write_marks(path: Path, marked: MarkedClass) -> None:
    write_lines(path, _marks_rows(marked))


def _marks_rows(marked: MarkedClass) -> Iterator[Sequence[str]]:
    yield _MarksRow._fields
    adjustments = _adjustments(marked)
    for start in range(0, len(marked.ids), _STUDENTS_AT_ONCE):
        batch = slice(start, start + _STUDENTS_AT_ONCE)
        ids = [cell(student_id) for student_id in marked.ids[batch]]
        by_part = [_rows_of_part(marked, part, ids, batch) for part in marked.parts]
        for student, rows in enumerate(zip(*by_part, strict=True), start):
            yield from filter(None, rows)
            yield from adjustments.get(student, ())


def _adjustments(marked: MarkedClass) -> dict[int, list[_MarksRow]]:
    """Make the rows that bring the sum of a student's parts to their total."""
    rows = defaultdict(list)

    def add(student: int, question: str, part: str, marks: float, out_of: float, reason: str) -> None:
        row = _MarksRow(
            student_id=cell(marked.ids[student]),
            question=question,
            part=part,
            verdict="adjustment",
            marks=number(marks),
            out_of=number(out_of),
            feedback=cell(reason),
        )
        rows[student].append(row)

    for question, awards in marked.whole_marks.items():
        of_parts = marked.sum_of_parts(question)
        for student, award in awards.items():
            if marked.choice.counts[question][student]:
                add(
                    student, question, f"({WHOLE_QUESTION})", award.marks - of_parts[student], 0, award.reason
                )
    for question, counts in marked.choice.counts.items():
        added_worth = marked.choice.worth[question] - marked.maxima[question]
        if not added_worth:
            continue
        gains = marked.choice.marks[question] - marked.earned_in(question)
        for student in np.flatnonzero(counts).tolist():
            add(student, question, "(scaled)", gains[student], added_worth, marked.note(question, student))
    for student, bonus in marked.bonuses.items():
        add(student, BONUS, "", bonus.marks, 0, bonus.reason)
    for student, penalty in marked.late.items():
        add(student, "late", "penalty", -marked.deductions[student], 0, penalty.reason)
    return rows


def _rows_of_part(marked: MarkedClass, part: MarkedPart, ids: list[str], batch: slice) -> list[Sequence[str]]:
    """Make one part's row for each student of a batch. It is empty if they were not given the question."""
    feedback = part.marks.feedback[batch].tolist()
    # These are in the order of `_MarksRow`. Bare tuples are quicker to make, and most rows need no change.
    columns = [
        ids,
        [part.question] * len(ids),
        [part.name] * len(ids),
        map(cell, part.answers[batch]),
        map(cell, part.marks.expected[batch].tolist()),
        part.marks.verdict[batch].tolist(),
        _numbers(part.earned[batch].tolist()),
        [number(part.out_of)] * len(ids),
        part.marks.diagnosis[batch].tolist(),
        cells(feedback),
    ]
    rows: list[Sequence[str]] = list(zip(*columns, strict=True))
    is_given = marked.given[part.question][batch]
    is_taken = marked.choice.taken[part.question][batch]
    counts = marked.choice.counts[part.question][batch]
    for student in np.flatnonzero(~counts).tolist():
        if not is_given[student]:
            rows[student] = ()
        elif is_taken[student]:
            rows[student] = _not_counted(_MarksRow(*rows[student]), feedback[student])
        else:
            rows[student] = _not_chosen(_MarksRow(*rows[student]))
    return rows


def _not_counted(row: _MarksRow, feedback: str) -> _MarksRow:
    note = f"Not counted, since other work was better. It earned {row.marks} of {row.out_of}. {feedback}"
    return row._replace(marks="", out_of="", feedback=cell(note.strip()))


def _not_chosen(row: _MarksRow) -> _MarksRow:
    return _MarksRow(row.student_id, row.question, row.part, row.answer, row.expected, verdict="not-chosen")


def write_review(path: Path, review: Sequence[ReviewItem]) -> None:
    headings = [field.name for field in fields(ReviewItem)]
    write_csv(path, [headings, *(vars(item).values() for item in review)])


def write_workbook(path: Path, title: str, table: pd.DataFrame, statistics: pd.DataFrame) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": title, "created": _CREATED})
        _add_sheet(workbook, "Gradebook", table, text_columns=len(_STUDENT_COLUMNS))
        _add_sheet(workbook, "Parts", statistics.reset_index(names="part"), text_columns=1)
    path.write_bytes(content.getvalue())


def _add_sheet(workbook: Any, name: str, table: pd.DataFrame, text_columns: int) -> None:
    """Add a table whose first columns are text, and stay in view, and whose others are numbers."""
    heading_format = workbook.add_format({"bold": True, "bg_color": "#E3E8EE", "bottom": 1})
    text_format = workbook.add_format({"num_format": "@"})
    number_format = workbook.add_format({"num_format": "0.00"})
    last_column = len(table.columns) - 1
    sheet = workbook.add_worksheet(name)
    sheet.freeze_panes(1, text_columns)
    sheet.autofilter(0, 0, len(table), last_column)
    sheet.set_column(0, text_columns - 1, _TEXT_WIDTH, text_format)
    sheet.set_column(text_columns, last_column, _NUMBER_WIDTH, number_format)
    for column, heading in enumerate(table.columns):
        sheet.write_string(0, column, heading, heading_format)
    columns = [table[heading].tolist() for heading in table]
    for row, values in enumerate(zip(*columns, strict=True), 1):
        for column, value in enumerate(values):
            if column < text_columns:
                sheet.write_string(row, column, value)
            elif not math.isnan(value):
                sheet.write_number(row, column, value)
