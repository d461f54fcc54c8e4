"""The spare answer sheets of an issued folder, and the table of all boxes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.notation.plates import Plate
from grader.sheets.answer_sheet.sheet import AnswerSheet
from grader.specs.exam import Exam
from grader.tables.writing import number, write_csv
from grader.workflows.printing import Printer
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import Output


def write_box_tables(sheets: AnswerSheets, in_use: Issued, output: Output) -> None:
    own = [sheets.by_paper[owner.id] for owner in in_use.owners]
    write_csv(output.path("answer-boxes.csv"), _box_rows([*own, *sheets.spares]))
    if len({spare.blanks for spare in sheets.spares}) > 1:
        suited = (
            [sheet.id, ", ".join(spare.id for spare in sheets.spares if spare.blanks is sheet.blanks)]
            for sheet in own
        )
        write_csv(output.path("spare-sheets.csv"), [["student_id", "spares"], *suited])


def _box_rows(sheets: Sequence[AnswerSheet]) -> Iterator[list[str]]:
    yield ["student_id", "page", "label", "x", "y", "width", "height"]
    for sheet in sheets:
        for page_number, page in enumerate(sheet.pages, 1):
            for box in page.boxes:
                for label, place in box.labelled_outlines.items():
                    yield [sheet.id, str(page_number), label, *map(number, place)]


def print_spares(sheets: AnswerSheets, exam: Exam, printer: Printer) -> None:
    spares = [spare.printable(exam) for spare in sheets.spares]
    plates: list[Plate] = []
    for spare in spares:
        plates += spare.plates
        # Printed on both sides, no two spares may share a leaf.
        if len(plates) % 2:
            plates.append(Plate())
    if spares:
        printer.print([("spare-sheets.pdf", replace(spares[0], owner="Spares", plates=plates))])
