"""Marking a class's scripts, and listing what looks copied, made up or meant for another exam."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from grader.graph.steps import Rows
from grader.marking.copying import Lookalike
from grader.marking.isolation import mark_isolating_failures
from grader.marking.marker import Doubt, Handed, withholds
from grader.marking.marks import PartMarks
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.specs.exam import Exam
from grader.specs.question import Question
from grader.tables.attempts import Script
from grader.tables.overrides import FOLLOW_THROUGH
from grader.tables.people import Student
from grader.tables.submissions import Origin
from grader.workflows.grade.cores import results_of
from grader.workflows.grade.faulty_parts import give_full_marks
from grader.workflows.options import Progress
from grader.workflows.store.issued import Issued

# Gives the total that each script would earn, by which the work of namesakes is told apart.
Totals = Callable[[Sequence[Script]], Sequence[float]]
# A file may be for another exam if it has so many unexplained misses, and at most this share of hits.
_FEWEST_MISSES = 2
_MOST_HITS = 0.1


class Examined(NamedTuple):
    """A marked class, and the students whose work looks copied or made up."""

    marked: MarkedClass
    review: list[ReviewItem]


@dataclass(frozen=True)
class Examiner:
    """Marks any scripts against one issued exam."""

    issued: Issued
    exam: Exam  # the issued one, or the same questions with other marking
    students: Sequence[Student]
    restored: Collection[tuple[str, str]]  # students and questions whose follow-through is never withheld
    progress: Progress
    jobs: int | None

    @cached_property
    def _paper_rows(self) -> dict[str, int]:
        return {owner.id: row for row, owner in enumerate(self.issued.owners)}

    def papers(self, scripts: Sequence[Script]) -> Rows:
        """Return the row of the issued paper that each script answers."""
        return np.array([self._paper_rows[script.paper] for script in scripts], dtype=int)

    def totals(self, scripts: Sequence[Script]) -> list[float]:
        marked = self.mark(scripts).marked
        give_full_marks(self.exam, marked, notices=[])
        return marked.totals.tolist()

    def mark(self, scripts: Sequence[Script]) -> Examined:
        students = [self.students[script.student] for script in scripts]
        ids = [student.id for student in students]
        work = list(zip(self.exam.questions, self._handed(scripts, ids), strict=True))
        tasks = [
            partial(mark_isolating_failures, question, handed, self.exam.file.marking)
            for question, handed in work
        ]
        parts: list[MarkedPart] = []
        review: list[ReviewItem] = []
        given = {question.id: handed.draws.given for question, handed in work}
        for place, marks in enumerate(results_of(tasks, len(scripts), self.jobs)):
            question, handed = work[place]
            parts += self._marked_parts(question, handed, marks.parts)
            review += [
                self._review_item(doubt, ids[doubt.row], question.id)
                for doubt in marks.doubts
                if given[question.id][doubt.row]
            ]
            self.progress("questions marked", place + 1, len(work))
        names = [student.name for student in students]
        return Examined(MarkedClass(ids, names, parts, self.exam.groups, given), review)

    def _handed(self, scripts: Sequence[Script], ids: Sequence[str]) -> Iterator[Handed]:
        """Yield the class's work on each question. A script's answers are numbered through the exam."""
        papers = self.papers(scripts)
        written = [script.answers for script in scripts]
        slots = count()
        for question, issued in zip(self.exam.questions, self.issued.draws, strict=True):
            answers = {}
            for part in question.parts:
                slot = next(slots)
                answers[part.name] = [texts.get(slot, "") for texts in written]
            trusted = {
                row for row, student_id in enumerate(ids) if (student_id, question.id) in self.restored
            }
            yield Handed(issued.only(papers), answers, lambda row: scripts[row].decimal_mark, issued, trusted)

    def _marked_parts(
        self, question: Question, handed: Handed, marks: Mapping[str, PartMarks]
    ) -> Iterator[MarkedPart]:
        dropped = self.exam.dropped(question)
        for part in question.parts:
            out_of = 0.0 if part.name in dropped else part.marks
            yield MarkedPart(
                question=question.id,
                name=part.name,
                out_of=out_of,
                answers=list(handed.answers[part.name]),
                marks=marks[part.name],
                earned=marks[part.name].earned(out_of),
                is_numeric=question.graphs[0].asked(part.step) is not None,
                is_a_step=part.step is not None,
            )

    def _review_item(self, doubt: Doubt, student_id: str, question: str) -> ReviewItem:
        parts = ", ".join(doubt.parts)
        if isinstance(doubt, Lookalike):
            kind = "possible-copying"
            source = (
                "the textbook's values" if doubt.source is None else self.issued.owners[doubt.source].short
            )
            reason = f"{parts}: the answers match the key of {source}, and not their own."
        else:
            kind = "possible-invention"
            reason = (
                f"{', '.join(doubt.made_up)}: the answer is far plainer than the data would give, and no "
                f"mistake explains it. The work in {parts} follows from it."
            )
        if not withholds(doubt, self.exam.file.marking):
            return ReviewItem(kind, f"{reason} No mark was changed.", student_id, question)
        reason += (
            " Follow-through was withheld. "
            f"To restore it, use the report, or the override {student_id},{question},{FOLLOW_THROUGH},1."
        )
        return ReviewItem(kind, reason, student_id, question, FOLLOW_THROUGH)


def misfit_files(scripts: Sequence[Script], marked: MarkedClass) -> list[ReviewItem]:
    """List the files without paper codes in which hardly a number is right."""
    numeric = [part.marks for part in marked.parts if part.is_numeric]
    if not numeric:
        return []
    right = np.sum([marks.verdict == "correct" for marks in numeric], axis=0)
    missed = np.sum([marks.is_unexplained() for marks in numeric], axis=0)
    rows_of_file: dict[Origin, list[int]] = {}
    for row, script in enumerate(scripts):
        if not script.attempts[-1].has_code:
            rows_of_file.setdefault(script.attempts[-1].origin, []).append(row)
    review = []
    for origin, rows in rows_of_file.items():
        hits = int(right[rows].sum())
        misses = int(missed[rows].sum())
        if misses >= _FEWEST_MISSES and hits <= _MOST_HITS * (hits + misses):
            reason = (
                f"{misses} of its numeric answers miss the key for no known reason, and {hits} match. "
                "It was marked, but check that it is for this exam and these values, and that its rows "
                "have the right ids."
            )
            review.append(ReviewItem("misfit-file", reason, place=origin.name))
    return review
