"""Printing each student's feedback, with the solution that was issued where that can be used again."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from grader.marking.results import MarkedClass
from grader.notation.blocks import Sheet
from grader.notation.markup import literal
from grader.sheets.feedback import feedback_sheet
from grader.workflows.store.issued import Issued


def feedback_sheets(
    issued: Issued, marked: MarkedClass, papers: Sequence[int], solutions: Mapping[str, Path]
) -> Iterator[Sheet]:
    """`papers` has the one that each student answered, and `solutions` are by the stem of their file."""
    large = set(issued.exam.file.large_print)
    for row, (paper, questions) in enumerate(zip(papers, issued.papers(papers), strict=True)):
        student_id, owner = marked.ids[row], issued.owners[paper]
        is_own = owner.is_version or owner.id == student_id
        # A classmate's solution has their name on it.
        fits = is_own and (student_id in large) == (owner.id in large)
        note = "" if is_own else f"Marked against the paper that you sat, code {literal(owner.code)}."
        solution = solutions.get(issued.stems[paper]) if fits else None
        yield feedback_sheet(issued.exam, marked, row, questions, note, solution)
