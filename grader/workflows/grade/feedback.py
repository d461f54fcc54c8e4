"""Printing each student's feedback, with the solution that was issued where that can be used again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.marking.failures import Failure, contained
from grader.marking.results import MarkedClass, ReviewItem
from grader.notation.blocks import Sheet
from grader.notation.markup import literal
from grader.sheets.feedback import feedback_sheet
from grader.sheets.questions import Asked
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.workflows.grade.folder import ResultsFolder
from grader.workflows.grade.stages import Outcome
from grader.workflows.options import Printing, Progress
from grader.workflows.store.freshness import printed_solutions
from grader.workflows.store.issued import SHEETS_AT_ONCE, Issued


def print_feedback(
    folder: ResultsFolder,
    issued_folder: Path,
    exam: Exam,
    outcome: Outcome,
    how: Printing,
    progress: Progress,
    notices: list[str],
) -> list[ReviewItem]:
    """Print a sheet for each student, marked by `exam`, and list those whose sheet could not be printed."""
    # The engines are slow to import.
    from grader.workflows.printing import Printer

    issued = folder.issued
    # A solution shows the marks, and a kept source must be the whole document.
    may_reuse_solutions = exam.text == issued.exam.text and not how.keep_source
    # Excerpts are placed by the margins of the standard templates.
    if issued.templates.keys() & {"sheet.tex", "sheet.typ"}:
        may_reuse_solutions = False
    solutions = printed_solutions(issued_folder, issued.stems) if may_reuse_solutions else {}
    sheets = _sheets(replace(issued, exam=exam), outcome.marked, outcome.papers, solutions)
    owners = {name: student_id for student_id, name in folder.feedback_names(outcome.marked.ids).items()}
    printer = Printer(folder.output, Templates(issued.templates), how, notices)
    printer.forget_misplaced(owners)
    failures = printer.print_isolating_failures(
        zip(owners, sheets, strict=True), lambda done: progress("feedback", done, len(owners))
    )
    printer.remember()
    return [_no_feedback(owners[name], failure) for name, failure in failures.items()]


def _sheets(
    issued: Issued, marked: MarkedClass, papers: Sequence[int], solutions: Mapping[str, Path]
) -> Iterator[Sheet | Failure]:
    """Yield each student's sheet, or the failure that prevented it.

    `papers` has the paper that each student answered, and `solutions` are by the stem of their file.
    """
    large_print = set(issued.exam.file.large_print)

    def sheet(row: int, questions: Sequence[Asked]) -> Sheet:
        student_id = marked.ids[row]
        owner = issued.owners[papers[row]]
        is_own = owner.is_version or owner.id == student_id
        # A classmate's solution has their name on it.
        fits = is_own and (student_id in large_print) == (owner.id in large_print)
        note = "" if is_own else f"Marked against the paper that you sat, code {literal(owner.code)}."
        solution = solutions.get(issued.stems[papers[row]]) if fits else None
        return feedback_sheet(issued.exam, marked, row, questions, note, solution)

    for row, questions in enumerate(_questions_of(issued, papers)):
        yield questions if isinstance(questions, Failure) else contained(partial(sheet, row, questions))


def _questions_of(issued: Issued, papers: Sequence[int]) -> Iterator[list[Asked] | Failure]:
    """Yield the questions on each paper. Papers are solved in batches, or singly where a batch fails."""

    def solve(batch: Sequence[int]) -> list[list[Asked]] | Failure:
        return contained(lambda: list(issued.papers(batch)))

    for start in range(0, len(papers), SHEETS_AT_ONCE):
        batch = papers[start : start + SHEETS_AT_ONCE]
        together = solve(batch)
        if not isinstance(together, Failure):
            yield from together
            continue
        for paper in batch:
            alone = solve([paper])
            yield alone if isinstance(alone, Failure) else alone[0]


def _no_feedback(student_id: str, failure: Failure) -> ReviewItem:
    """List a student whose sheet could not be printed."""
    reason = (
        "fem-grader failed to print this student's feedback. Unless you have changed a template, that is "
        "our fault. Their marks stand, and the report has their feedback. Another --engine may print it. "
        f"Please report this: {failure.description}"
    )
    return ReviewItem("no-feedback", reason, student_id)
