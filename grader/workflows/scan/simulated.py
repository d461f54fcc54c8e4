"""A simulated class that writes with pens, and a simulated assistant who confirms what it wrote."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from grader.scanning.files import Pixels
from grader.scanning.simulation.copier import copied, filled_in, save_as_pdf
from grader.scanning.simulation.pen import Pen
from grader.sheets.answer_sheet.blanks import Kind
from grader.sheets.answer_sheet.sheet import AnswerSheet
from grader.sheets.confirming import waiting_boxes
from grader.tables.confirmations import NOTHING, Confirmation
from grader.workflows.simulate import worked_answers
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import Issued

# The text in each box, by the student's id and the box's label.
Written = dict[str, dict[str, str]]


def in_boxes(sheet: AnswerSheet, answers: Mapping[str, str]) -> dict[str, str]:
    """Share numeric answers, which are by part and in the form of the key, among their boxes."""
    written = {}
    for box in (box for page in sheet.pages for box in page.boxes if box.kind is Kind.NUMBER):
        numbers = re.match(r"\[(.*?)\]|(\S+)", answers.get(box.part, ""))
        if numbers:
            rows = [row.split(", ") for row in (numbers[1] or numbers[2]).split("; ")]
            row, column = box.entry or (1, 1)
            written[box.label] = re.sub(r"e\+?(-?)0?", r"e\1", rows[row - 1][column - 1])
    return written


def sit_the_exam(issued: Issued, folder: Path, scan: Path) -> Written:
    """Fill in the sheets of an issued folder, put them through a copier, and return what was written."""
    weakness = np.linspace(0.1, 0.8, len(issued.owners))
    columns = worked_answers(issued, weakness, np.random.RandomState(0))
    sheets = AnswerSheets.of(issued).own
    written = {
        sheet.id: in_boxes(sheet, {".".join(label): column[row] for label, column in columns.items()})
        for row, sheet in enumerate(sheets)
    }
    random = np.random.default_rng(0)

    def pages() -> Iterator[Pixels]:
        for sheet, stem in zip(sheets, issued.stems, strict=True):
            pen = Pen(random)
            writing = {label: pen.write(text) for label, text in written[sheet.id].items()}
            for paper in filled_in(folder / "answer-sheets" / f"{stem}.pdf", sheet, writing, random):
                yield copied(paper, random)

    save_as_pdf(pages(), scan)
    return written


def confirm(page: Path, written: Written) -> Iterator[Confirmation]:
    """Type what was truly written into each box of these students that waits in a confirming page."""
    for student_id, box in waiting_boxes(page):
        if student_id in written:
            text = written[student_id].get(box["label"], NOTHING)
            by = "Simulated assistant"
            yield Confirmation(box["page"], box["label"], text, box["round"] + 1, "", "", by, student_id)
