"""Marks as tables: our own CSV files and workbook."""

import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.tables.people import Student
from grader.tables.writing import cell, cells, number, write_csv, write_lines

_MARKS = [
    "student_id",
    "question",
    "part",
    "answer",
    "expected",
    "verdict",
    "marks",
    "out_of",
    "diagnosis",
    "feedback",
]
_STUDENTS_AT_ONCE = 5000


def gradebook(marked: MarkedClass, students: Sequence[Student]) -> pd.DataFrame:
    """An absent student's marks are missing, not zero."""
    late = {"late.penalty": marked.deductions} if marked.late else {}
    marks = pd.DataFrame(marked.by_question() | late | {"total": marked.totals}, index=marked.ids)
    table = pd.DataFrame(
        {"student_id": [each.id for each in students], "name": [each.name for each in students]}, dtype=object
    )
    return table.join(marks, on="student_id").assign(out_of=marked.out_of)


def write_gradebook(path: Path, table: pd.DataFrame) -> None:
    texts = [cells(table[name].tolist()) for name in ("student_id", "name")]
    texts += [_numbers(table[name].tolist()) for name in table.columns[2:]]
    write_lines(path, [list(table.columns), *zip(*texts, strict=True)])


def _numbers(values: Sequence[float]) -> list[str]:
    texts = {value: number(value) for value in set(values) if value == value}
    return [texts.get(value, "") for value in values]


def write_marks(path: Path, marked: MarkedClass) -> None:
    adjustments = _adjustments(marked)

    def rows() -> Iterator[Sequence[str]]:
        yield _MARKS
        for start in range(0, len(marked.ids), _STUDENTS_AT_ONCE):
            some = slice(start, start + _STUDENTS_AT_ONCE)
            ids = list(map(cell, marked.ids[some]))
            by_part = [_rows_of(marked, part, ids, some) for part in marked.parts]
            for row, student in enumerate(zip(*by_part, strict=True), start):
                yield from filter(None, student)
                yield from adjustments.get(row, ())

    write_lines(path, rows())


def _adjustments(marked: MarkedClass) -> dict[int, list[list[str]]]:
    """Rows that bring the sum of a student's parts to their total."""
    rows = defaultdict(list)

    def add(row: int, question: str, name: str, marks: float, out_of: float, why: str) -> None:
        texts = [
            marked.ids[row],
            question,
            name,
            "",
            "",
            "adjustment",
            number(marks),
            number(out_of),
            "",
            why,
        ]
        rows[row].append(cells(texts))

    for question, counts in marked.choice.counts.items():
        if spare := marked.choice.worth[question] - marked.maxima[question]:
            gains = marked.choice.marks[question] - sum(part.earned for part in marked.parts_of(question))
            for row in np.flatnonzero(counts).tolist():
                add(row, question, "(scaled)", gains[row], spare, marked.note(question, row))
    for row, (_, why) in marked.late.items():
        add(row, "late", "penalty", -marked.deductions[row], 0, why)
    return rows


def _rows_of(marked: MarkedClass, part: MarkedPart, ids: list[str], some: slice) -> list[Sequence[str]]:
    """Empty for those who were not given the question."""
    rows: list[Sequence[str]] = list(
        zip(
            ids,
            [f"{part.question},{part.name}"] * len(ids),
            map(cell, part.answers[some]),
            map(cell, part.marks.expected[some].tolist()),
            part.marks.verdict[some].tolist(),
            _numbers(part.earned[some].tolist()),
            [number(part.out_of)] * len(ids),
            part.marks.diagnosis[some].tolist(),
            cells(part.marks.feedback[some].tolist()),
            strict=True,
        )
    )
    given, taken = marked.given[part.question][some], marked.choice.taken[part.question][some]
    for at in np.flatnonzero(~marked.choice.counts[part.question][some]).tolist():
        *start, verdict, marks, out_of, diagnosis, _ = rows[at]
        note = (
            f"Not counted, since other work was better. It earned {marks} of {out_of}. "
            f"{part.marks.feedback[some][at]}"
        )
        rest = (
            [verdict, "", "", diagnosis, cell(note.strip())] if taken[at] else ["not-chosen", "", "", "", ""]
        )
        rows[at] = [*start, *rest] if given[at] else ()
    return rows


def write_review(path: Path, review: Sequence[ReviewItem]) -> None:
    names = [each.name for each in fields(ReviewItem)]
    write_csv(path, [names, *(vars(item).values() for item in review)])


def write_workbook(path: Path, title: str, table: pd.DataFrame, statistics: pd.DataFrame) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"title": title, "created": datetime(2000, 1, 1)})
        heading = workbook.add_format({"bold": True, "bg_color": "#E3E8EE", "bottom": 1})
        text, marks = workbook.add_format({"num_format": "@"}), workbook.add_format({"num_format": "0.00"})
        for name, frame, text_columns in (
            ("Gradebook", table, 2),
            ("Parts", statistics.reset_index(names="part"), 1),
        ):
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, text_columns)
            sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
            sheet.set_column(0, text_columns - 1, 26, text)
            sheet.set_column(text_columns, len(frame.columns) - 1, 15, marks)
            for column, label in enumerate(frame.columns):
                sheet.write_string(0, column, label, heading)
            writers = [sheet.write_string] * text_columns + [sheet.write_number] * len(frame.columns)
            for row, values in enumerate(zip(*(frame[label].tolist() for label in frame), strict=True), 1):
                for column, value in enumerate(values):
                    if value == value:
                        writers[column](row, column, value)
    path.write_bytes(content.getvalue())
