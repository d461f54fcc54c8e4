"""Marking a class's scripts, and listing what looks copied or made for another exam."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from grader.graph.steps import Rows
from grader.marking.copying import Lookalike
from grader.marking.isolation import mark_isolating_failures
from grader.marking.marker import Handed
from grader.marking.marks import PartMarks
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.specs.exam import Exam
from grader.specs.question import Question
from grader.tables.attempts import Script
from grader.tables.overrides import FOLLOW_THROUGH
from grader.tables.people import Student
from grader.tables.submissions import Origin
from grader.workflows.grade.cores import results_of
from grader.workflows.options import Progress
from grader.workflows.store.issued import Issued


@dataclass
class Examiner:
    issued: Issued
    exam: Exam  # the issued one, or the same questions with other marking
    students: Sequence[Student]
    progress: Progress
    review: list[ReviewItem]
    restored: Collection[tuple[str, str]]  # students and questions whose follow-through is never withheld
    jobs: int | None = None

    def __post_init__(self) -> None:
        self._rows = {owner.id: row for row, owner in enumerate(self.issued.owners)}

    def papers(self, scripts: Sequence[Script]) -> Rows:
        """The issued variant that each script answers."""
        return np.array([self._rows[script.paper] for script in scripts], dtype=int)

    def totals(self, scripts: Sequence[Script]) -> list[float]:
        return self.mark(scripts, is_final=False).totals.tolist()

    def list_misfits(self, scripts: Sequence[Script], marked: MarkedClass) -> None:
        """Files without codes in which hardly a number is right."""
        numeric = [part.marks for part in marked.parts if part.is_numeric]
        right = np.sum([marks.verdict == "correct" for marks in numeric], axis=0)
        missed = np.sum([marks.is_unexplained() for marks in numeric], axis=0)
        rows: dict[Origin, list[int]] = {}
        for row, script in enumerate(scripts):
            if not script.attempts[-1].has_code:
                rows.setdefault(script.attempts[-1].origin, []).append(row)
        for origin, own in rows.items() if numeric else ():
            hits, misses = int(right[own].sum()), int(missed[own].sum())
            if misses >= 2 and hits <= 0.1 * (hits + misses):
                reason = (
                    f"{misses} of its numeric answers miss the key for no known reason, and {hits} match. It "
                    "was marked, but check that it is for this exam and these values, and that its rows have "
                    "the right ids."
                )
                self.review.append(ReviewItem("misfit-file", reason, place=origin.name))

    def mark(self, scripts: Sequence[Script], is_final: bool = True) -> MarkedClass:
        students, papers = [self.students[script.student] for script in scripts], self.papers(scripts)
        ids, questions = [each.id for each in students], self.exam.questions
        written, slots = [script.answers for script in scripts], count()
        handed = [
            Handed(
                issued.only(papers),
                {
                    part.name: [each.get(slot, "") for each in written]
                    for part, slot in zip(question.parts, slots, strict=False)
                },
                lambda row: scripts[row].decimal_mark,
                issued,
                {row for row, each in enumerate(ids) if (each, question.id) in self.restored},
            )
            for question, issued in zip(questions, self.issued.draws, strict=True)
        ]
        given = {question.id: each.draws.given for question, each in zip(questions, handed, strict=True)}
        marked = MarkedClass(ids, [each.name for each in students], [], self.exam.groups, given)
        tasks = [
            partial(mark_isolating_failures, *pair, self.exam.file.marking)
            for pair in zip(questions, handed, strict=True)
        ]
        for place, marks in enumerate(results_of(tasks, len(scripts), self.jobs)):
            question = questions[place]
            marked.parts += self._marked_parts(question, handed[place], marks.parts)
            self.review += [
                self._copied(each, ids[each.row], question.id)
                for each in marks.lookalikes
                if is_final and given[question.id][each.row]
            ]
            self.progress("questions marked", place + 1, len(questions))
        return marked

    def _marked_parts(
        self, question: Question, handed: Handed, marks: Mapping[str, PartMarks]
    ) -> Iterator[MarkedPart]:
        for part in question.parts:
            out_of, own = 0.0 if part.name in self.exam.dropped(question) else part.marks, marks[part.name]
            answers, is_numeric = handed.answers[part.name], question.graphs[0].asked(part.step) is not None
            yield MarkedPart(
                question.id, part.name, out_of, list(answers), own, own.earned(out_of), is_numeric
            )

    def _copied(self, found: Lookalike, student_id: str, question: str) -> ReviewItem:
        source = "the textbook's values" if found.source is None else self.issued.owners[found.source].short
        reason = f"{', '.join(found.parts)}: the answers match the key of {source}, and not their own."
        if not (found.is_telling and self.exam.file.marking.withhold_copied):
            return ReviewItem("possible-copying", f"{reason} No mark was changed.", student_id, question)
        cure = f"To restore it, use the report, or the override {student_id},{question},{FOLLOW_THROUGH},1."
        return ReviewItem(
            "possible-copying",
            f"{reason} Follow-through was withheld. {cure}",
            student_id,
            question,
            FOLLOW_THROUGH,
        )
