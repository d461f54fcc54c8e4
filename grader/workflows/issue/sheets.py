"""The papers, solutions, marker's keys and forms of an issued folder."""

from grader.notices import Notice
from grader.sheets import documents
from grader.sheets.form import answer_form
from grader.sheets.markers_key import markers_key
from grader.sheets.templates import Templates
from grader.workflows.options import Printing, Progress
from grader.workflows.printing import Printer
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import Output

_SHEETS = {"papers": documents.paper, "solutions": documents.solution, "keys": markers_key}
_OWN_FILES = (
    "forms/{}.html",
    *(f"{folder}/{{}}.{suffix}" for folder in _SHEETS for suffix in ("pdf", "tex", "typ")),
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
    if how:
        _print_all(in_use, output, how, progress, notices)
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


def _print_all(issued: Issued, output: Output, how: Printing, progress: Progress, notices: list[str]) -> None:
    printer = Printer(output, Templates(issued.templates), how, notices)
    for folder in _SHEETS:
        print_folder(folder, issued, printer, progress)
    printer.remember()


def print_folder(folder: str, issued: Issued, printer: Printer, progress: Progress) -> None:
    """Print a PDF for each paper issued, and one joined file for the printer."""
    footers = {
        f"{folder}/{stem}.pdf": owner.footer for stem, owner in zip(issued.stems, issued.owners, strict=True)
    }
    printer.forget_misplaced(footers)
    papers = zip(issued.owners, issued.papers(range(len(footers))), strict=True)
    sheets = (_SHEETS[folder](issued.exam, owner, questions) for owner, questions in papers)
    printer.print(zip(footers, sheets, strict=True), lambda done: progress(folder, done, len(footers)))
    printer.bind(folder, f"{issued.exam.file.title_with_sitting}, all {folder}", list(footers.items()))
