"""From a class's attempts to its marks: which attempt counts, marking, copying and overrides."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from grader.errors import GraderError, listed
from grader.exam.issued import Issued
from grader.exam.printing import Progress
from grader.marking.copying import CopyFinder
from grader.marking.marker import mark_question
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.specs.exam import Exam
from grader.steps.graph import Rows
from grader.tables.attempts import Script, compete, in_time_order
from grader.tables.overrides import Override
from grader.tables.roster import Student
from grader.tables.submissions import Attempt

POLICIES = ("latest", "first", "best")
_MAY_BE_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}(?![\d.eE,])[^\d]*").fullmatch


@dataclass
class Examiner:
    issued: Issued
    exam: Exam  # the issued one, or the same questions with other marking
    students: Sequence[Student]
    progress: Progress
    notices: list[str]
    review: list[ReviewItem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rows = {owner.id: row for row, owner in enumerate(self.issued.owners)}

    def choose(
        self, attempts: Mapping[int, list[Attempt]], policy: str, day_first: bool | None
    ) -> list[Script]:
        """One script for each student who handed in, in the order of the roster."""
        options: list[list[Script]] = []
        doubts: dict[int, str] = {}
        for student in sorted(attempts):
            own = self._with_known_version(student, attempts[student])
            if compete(own):
                own, doubts[student] = in_time_order(own, day_first)
            if own:
                options.append(_candidates(student, own, policy, student in doubts))
        rivals = [script for each in options if len(each) > 1 for script in each]
        totals = (
            dict(zip(rivals, self.mark(rivals, find_copies=False).totals().tolist(), strict=True))
            if rivals
            else {}
        )
        scripts = [max(each, key=lambda script: totals.get(script, 0)) for each in options]
        for script in (script for script in scripts if script.student in doubts):
            counted, others = (
                script.attempts[-1],
                [each.place for each in attempts[script.student] if each is not script.attempts[-1]],
            )
            reason = (
                f"The {policy} of several submissions counts. Passed over, for the parts that it has: "
                f"{listed(others, 5)}. "
            )
            reason += doubts[script.student] * (policy != "best")
            self.review.append(
                ReviewItem(
                    "several-submissions",
                    reason.strip(),
                    self.students[script.student].id,
                    place=counted.place,
                )
            )
        return scripts

    def _with_known_version(self, student: int, attempts: list[Attempt]) -> list[Attempt]:
        if not self.issued.has_versions:
            return attempts
        for attempt in attempts:
            attempt.version = attempt.version.upper().removeprefix("VERSION").strip()
        # In a long table the version need be written only once.
        if len(named := {attempt.version for attempt in attempts} - {""}) == 1:
            for attempt in attempts:
                attempt.version = min(named)
        for attempt in (attempt for attempt in attempts if attempt.version not in self._rows):
            reason = (
                f"The version '{attempt.version[:20]}' is not one of {listed(self._rows, 26)}. "
                "Put it in a column headed version."
            )
            self.review.append(
                ReviewItem("unmatched-row", reason, self.students[student].id, place=attempt.place)
            )
        return [attempt for attempt in attempts if attempt.version in self._rows]

    def papers(self, scripts: Sequence[Script]) -> Rows:
        """The issued variant that each script answers."""
        owners = (
            script.attempts[-1].version if self.issued.has_versions else self.students[script.student].id
            for script in scripts
        )
        return np.array([self._rows[owner] for owner in owners], dtype=int)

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


def _candidates(student: int, in_order: list[Attempt], policy: str, do_compete: bool) -> list[Script]:
    """The script that the policy prefers; for `best`, one for each attempt, the latest first."""
    attempts = in_order[::-1] if policy == "first" else in_order
    preferred = attempts[::-1] if do_compete and policy == "best" else attempts[-1:]
    return [
        Script(
            student, [each for each in attempts if each is not last and each.version == last.version] + [last]
        )
        for last in preferred
    ]


def apply_overrides(marked: MarkedClass, overrides: Sequence[Override], notices: list[str]) -> None:
    rows = {student_id: row for row, student_id in enumerate(marked.ids)}
    for override in overrides:
        part, row = marked.parts[override.part], rows.get(override.student_id)
        if row is None or not part.out_of:
            why = "has no submission that names a version" if row is None else "is not counted"
            notices.append(
                f"{override.place}: kept but not applied, "
                f"since {override.student_id if row is None else part.label} {why}."
            )
            continue
        if override.marks is None or not 0 <= override.marks <= part.out_of + 1e-4:
            raise GraderError(
                f"{override.place}: {part.label} is out of {part.out_of:g}, "
                f"so it cannot get {override.marks:g}. Change the marks."
            )
        part.earned[row], part.overridden[row] = min(override.marks, part.out_of), override.reason
        part.marks.set(
            row,
            "manual",
            part.earned[row] / part.out_of,
            feedback=f"Marked by the instructor. {override.reason}".strip(),
        )
