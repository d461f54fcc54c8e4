"""The papers, answer sheets, solutions, marker's keys and forms of an issued folder."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from grader.notation.blocks import Sheet
from grader.notices import Notice
from grader.sheets import documents
from grader.sheets.form import answer_form
from grader.sheets.markers_key import markers_key
from grader.sheets.templates import Templates
from grader.workflows.issue.answer_sheets import print_spares, write_box_tables
from grader.workflows.options import Printing, Progress
from grader.workflows.printing import Printer
from grader.workflows.store.answer_sheets import AnswerSheets
from grader.workflows.store.freshness import Recipes
from grader.workflows.store.issued import Issued
from grader.workflows.store.output import Output

_SHEETS = {"papers": documents.paper, "solutions": documents.solution, "keys": markers_key}
_ANSWER_SHEETS = "answer-sheets"
_FORM = "forms/{}.html"
_OWN_FILES = (
    _FORM,
    *(f"{folder}/{{}}.{suffix}" for folder in (*_SHEETS, _ANSWER_SHEETS) for suffix in ("pdf", "tex", "typ")),
)


def write_sheets(
    issued: Issued,
    before: Issued | None,
    output: Output,
    how: Printing | None,
    forms: bool,
    progress: Progress,
    notices: list[str],
) -> Recipes:
    """Write the sheets of all who have not withdrawn, and remove the others'. Without `how`, make no PDF."""
    in_use = issued.without_withdrawn()
    withdrawn = set(issued.stems) - set(in_use.stems)
    output.remove(name.format(stem) for stem in sorted(withdrawn) for name in _OWN_FILES)
    recipes = Recipes(issued, output.folder)
    answer_sheets = AnswerSheets.of(issued) if issued.exam.file.answer_sheet else None
    if answer_sheets:
        write_box_tables(answer_sheets, in_use, output)
    if how:
        printer = Printer(output, Templates(issued.templates), how, notices)
        PrintRun(in_use, printer, recipes, progress).print_all(answer_sheets)
    elif before and (output.folder / "papers.pdf").exists():
        printed = set(before.without_withdrawn().stems)
        if printed != set(in_use.stems):
            fault = "lacks the newcomers" if set(in_use.stems) - printed else "still has withdrawn students"
            sentence = f"{output.folder / 'papers.pdf'} {fault}. Generate again without --no-pdf."
            notices.append(Notice(sentence, "old-papers"))
    if forms:
        _write_forms(in_use, recipes.to_make(_FORM, in_use.stems), output, progress)
    return recipes


def _write_forms(issued: Issued, rows: Sequence[int], output: Output, progress: Progress) -> None:
    templates = Templates(issued.templates)
    for done, (row, questions) in enumerate(zip(rows, issued.papers(rows), strict=True), 1):
        stem = issued.stems[row]
        output.write(
            _FORM.format(stem), answer_form(issued.exam, issued.owners[row], stem, questions, templates)
        )
        progress("forms", done, len(rows))


@dataclass(frozen=True)
class PrintRun:
    """Prints a PDF of each kind for each paper, and joins them for the printer."""

    issued: Issued
    printer: Printer
    recipes: Recipes
    progress: Progress

    def print_all(self, answer_sheets: AnswerSheets | None) -> None:
        for folder in _SHEETS:
            self.print_folder(folder, answer_sheets if folder == "papers" else None)
        self.printer.remember()

    def print_folder(self, folder: str, answer_sheets: AnswerSheets | None = None) -> None:
        """Print one kind of sheet. In the joined file, each is followed by any answer sheet."""
        footers = [owner.footer for owner in self.issued.owners]
        kinds = [self._print(folder, footers, partial(self._sheets, folder))]
        if answer_sheets:
            kinds.append(self._print_answer_sheets(answer_sheets))
        title = f"{self.issued.exam.file.title_with_sitting}, all {folder}"
        self.printer.bind(folder, title, list(zip(*(files.items() for files in kinds), strict=True)))

    def _sheets(self, folder: str, rows: Sequence[int]) -> Iterator[Sheet]:
        for row, questions in zip(rows, self.issued.papers(rows), strict=True):
            yield _SHEETS[folder](self.issued.exam, self.issued.owners[row], questions)

    def _print_answer_sheets(self, sheets: AnswerSheets) -> Mapping[str, str]:
        exam = self.issued.exam
        own = [sheets.by_paper[owner.id] for owner in self.issued.owners]
        print_spares(sheets, exam, self.printer)
        footers = [sheet.footer for sheet in own]
        return self._print(_ANSWER_SHEETS, footers, lambda rows: (own[row].printable(exam) for row in rows))

    def _print(
        self, folder: str, footers: Sequence[str], build: Callable[[Sequence[int]], Iterator[Sheet]]
    ) -> Mapping[str, str]:
        """Print the files of a folder that may have changed, and return each one's footer by its name."""
        printer = self.printer
        pattern = f"{folder}/{{}}.pdf"
        names = [pattern.format(stem) for stem in self.issued.stems]
        files = dict(zip(names, footers, strict=True))
        printer.forget_misplaced(files)
        changed = set(self.recipes.to_make(pattern, self.issued.stems, printer.engine))
        rows = [
            row
            for row, name in enumerate(names)
            if row in changed or printer.keep_source or name not in printer.digests
        ]
        sheets = zip((names[row] for row in rows), build(rows), strict=True)
        printer.print(sheets, lambda done: self.progress(folder, done, len(rows)))
        return files
