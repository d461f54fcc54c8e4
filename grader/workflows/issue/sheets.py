"""The papers, solutions, marker's keys and forms of an issued folder."""

from grader.notices import Notice
from grader.sheets import documents
from grader.sheets.form import answer_form
from grader.sheets.markers_key import markers_key
from grader.sheets.templates import Templates
from grader.workflows.issue.answer_sheets import FOLDER as ANSWER_SHEETS
from grader.workflows.issue.answer_sheets import print_answer_sheets, write_box_tables
from grader.workflows.options import Printing, Progress
from grader.workflows.printing import Printer
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import Output

_SHEETS = {"papers": documents.paper, "solutions": documents.solution, "keys": markers_key}
_OWN_FILES = (
    "forms/{}.html",
    *(f"{folder}/{{}}.{suffix}" for folder in (*_SHEETS, ANSWER_SHEETS) for suffix in ("pdf", "tex", "typ")),
)


def write_sheets(
    issued: Issued,
    before: Issued | None,
    output: Output,
    how: Printing | None,
    forms: bool,
    progress: Progress,
    notices: list[str],
) -> None:
    """Write the sheets of all who have not withdrawn, and remove the others'. Without `how`, make no PDF."""
    in_use = issued.without_withdrawn()
    withdrawn = set(issued.stems) - set(in_use.stems)
    output.remove(name.format(stem) for stem in sorted(withdrawn) for name in _OWN_FILES)
    answer_sheets = AnswerSheets.of(issued) if issued.exam.file.answer_sheet else None
    if answer_sheets:
        write_box_tables(answer_sheets, in_use, output)
    if how:
        _print_all(
            in_use, answer_sheets, Printer(output, Templates(issued.templates), how, notices), progress
        )
    elif before and (output.folder / "papers.pdf").exists():
        printed = set(before.without_withdrawn().stems)
        if printed != set(in_use.stems):
            fault = "lacks the newcomers" if set(in_use.stems) - printed else "still has withdrawn students"
            sentence = f"{output.folder / 'papers.pdf'} {fault}. Generate again without --no-pdf."
            notices.append(Notice(sentence, "old-papers"))
    if forms:
        _write_forms(in_use, output, progress)


def _write_forms(issued: Issued, output: Output, progress: Progress) -> None:
    templates = Templates(issued.templates)
    count = len(issued.owners)
    papers = zip(issued.owners, issued.stems, issued.papers(range(count)), strict=True)
    for done, (owner, stem, questions) in enumerate(papers, 1):
        output.write(f"forms/{stem}.html", answer_form(issued.exam, owner, stem, questions, templates))
        progress("forms", done, count)


def _print_all(
    issued: Issued, answer_sheets: AnswerSheets | None, printer: Printer, progress: Progress
) -> None:
    """Print a PDF of each kind for each paper, and join them. An answer sheet follows its question paper."""
    for folder in _SHEETS:
        files = [print_folder(folder, issued, printer, progress)]
        if answer_sheets and folder == "papers":
            files.append(print_answer_sheets(answer_sheets, issued, printer, progress))
        title = f"{issued.exam.file.title_with_sitting}, all {folder}"
        printer.bind(folder, title, list(zip(*files, strict=True)))
    printer.remember()


def print_folder(folder: str, issued: Issued, printer: Printer, progress: Progress) -> list[tuple[str, str]]:
    """Print a PDF for each paper issued, and return each file with its footer."""
    footers = {
        f"{folder}/{stem}.pdf": owner.footer for stem, owner in zip(issued.stems, issued.owners, strict=True)
    }
    printer.forget_misplaced(footers)
    papers = zip(issued.owners, issued.papers(range(len(footers))), strict=True)
    sheets = (_SHEETS[folder](issued.exam, owner, questions) for owner, questions in papers)
    printer.print(zip(footers, sheets, strict=True), lambda done: progress(folder, done, len(footers)))
    return list(footers.items())
