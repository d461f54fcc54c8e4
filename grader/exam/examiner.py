"""Marking a class's scripts, and listing what looks copied or made for another exam."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from grader.exam.issued import Issued
from grader.exam.printing import Progress
from grader.marking.copying import CopyFinder
from grader.marking.marker import mark_question
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.specs.exam import Exam
from grader.steps.graph import Rows
from grader.tables.attempts import Script
from grader.tables.people import Student
from grader.tables.submissions import Origin

_MAY_BE_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}(?![\d.eE,])[^\d]*").fullmatch


@dataclass
class Examiner:
    issued: Issued
    exam: Exam  # the issued one, or the same questions with other marking
    students: Sequence[Student]
    progress: Progress
    review: list[ReviewItem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rows = {owner.id: row for row, owner in enumerate(self.issued.owners)}

    def papers(self, scripts: Sequence[Script]) -> Rows:
        """The issued variant that each script answers."""
        return np.array([self._rows[script.paper] for script in scripts], dtype=int)

    def totals(self, scripts: Sequence[Script]) -> list[float]:
        return self.mark(scripts, find_copies=False).totals().tolist()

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

    def mark(self, scripts: Sequence[Script], find_copies: bool = True) -> MarkedClass:
        students, papers = [self.students[script.student] for script in scripts], self.papers(scripts)
        marked = MarkedClass([each.id for each in students], [each.name for each in students], [])
        written = [script.answers for script in scripts]
        for done, (question, issued) in enumerate(
            zip(self.exam.questions, self.issued.draws, strict=True), 1
        ):
            answers = {
                part.name: [each.get(slot, "") for each in written]
                for slot, part in enumerate(question.parts, len(marked.parts))
            }
            finder = CopyFinder(question)
            marks = mark_question(
                question,
                issued.only(papers),
                answers,
                self.exam.file.marking,
                lambda row: scripts[row].decimal_mark,
                finder.observe,
            )
            for part in question.parts:
                out_of = 0.0 if part.name in self.exam.dropped(question) else part.marks
                marked.parts.append(
                    MarkedPart(
                        question.id,
                        part.name,
                        out_of,
                        answers[part.name],
                        marks[part.name],
                        marks[part.name].earned(out_of),
                        part.step in question.graphs[0].steps,
                    )
                )
                self._doubt_points(marked.parts[-1], scripts)
            for found in finder.find(issued, marks) if find_copies else ():
                reason = (
                    f"{', '.join(found.parts)}: the answers match the key of "
                    f"{self.issued.owners[found.source].short}, and not their own."
                )
                self.review.append(ReviewItem("possible-copying", reason, marked.ids[found.row], question.id))
            self.progress("questions marked", done, len(self.exam.questions))
        return marked

    def _doubt_points(self, part: MarkedPart, scripts: Sequence[Script]) -> None:
        """A point is read as a decimal point, but a writer of decimal commas may have meant thousands."""
        for row in np.flatnonzero(part.marks.verdict == "wrong").tolist():
            if _MAY_BE_GROUPED(part.answers[row]) and scripts[row].decimal_mark == ",":
                part.marks.diagnosis[row] = "ambiguous"
                part.marks.feedback[row] += (
                    " The point was read as a decimal point; the instructor will check that."
                )
