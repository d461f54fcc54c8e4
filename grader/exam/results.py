"""The results folder: what grading writes there, and what it keeps from one run to the next."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

from grader.errors import GraderError, listed
from grader.exam.issued import Issued, changes, load_exam
from grader.exam.output import Output, recover
from grader.marking.results import MarkedClass
from grader.specs.exam import Exam
from grader.tables.overrides import HEADINGS, Override, read_overrides
from grader.tables.platforms import PLATFORMS
from grader.tables.roster import Matcher, file_stems
from grader.tables.slots import Slots
from grader.tables.writing import number, write_csv

_STATE, _OVERRIDES, _MARKING = ".graded.json", "overrides.csv", "marking.toml"
# Totals before and now. None is absent.
Moves = dict[str, tuple[float | None, float | None]]


class ResultsFolder:
    def __init__(self, path: Path, issued: Issued, notices: list[str]) -> None:
        self.path, self.issued, self.notices = path, issued, notices
        exam = issued.exam.file
        self._identity = hashlib.sha256(repr((exam.title, exam.seed)).encode()).hexdigest()[:16]
        self._before: dict[str, list[float]] | None = None
        recover(path)
        try:
            state = json.loads((path / _STATE).read_text())
            identity, self._before = state["exam"], dict(state["totals"])
        except (OSError, ValueError, KeyError, TypeError):
            return
        if identity != self._identity:
            raise GraderError(
                f"{path}: it holds the results and overrides of another exam. Choose another --out."
            )

    def marking(self, edited: str | Path | None) -> Exam:
        """The exam to mark by: the one given now, or else the one given before, or else the issued one."""
        if edited is None and (self.path / _MARKING).is_file():
            edited = self.path / _MARKING
            self.notices.append(
                f"{edited}: this marking, from an earlier --exam, still applies. "
                "Delete the file to return to the issued one."
            )
        if edited is None:
            return self.issued.exam
        exam = load_exam(Path(edited), self.notices, self.issued)
        if found := changes(self.issued.exam, exam, marking_only=True):
            raise GraderError(
                f"{edited}: it differs from the issued exam in {listed(found)}. Change only marks, "
                'tolerances, [marking] and [columns]; to leave a part out, add drop = ["its name"].'
            )
        return exam

    def overrides(self, extra: str | Path | None, slots: Slots, matcher: Matcher) -> list[Override]:
        kept = self.path / _OVERRIDES
        found = read_overrides(kept, slots, matcher, self.notices) if kept.exists() else {}
        if extra is not None:
            found |= read_overrides(Path(extra), slots, matcher, self.notices)
        return [override for override in found.values() if override.marks is not None]

    def keep(
        self, output: Output, marked: MarkedClass, marking: Exam, overrides: Sequence[Sequence[str]]
    ) -> Moves:
        """Store what the next run needs, and list what has moved since the last."""
        now = marked.by_student()
        output.write(_STATE, json.dumps({"exam": self._identity, "totals": now}))
        write_csv(output.path(_OVERRIDES), [HEADINGS, *overrides])
        if marking is not self.issued.exam:
            output.write(_MARKING, marking.text)
        if (before := self._before) is None:
            return {}
        questions = [question.id for question in marking.questions]
        moves, rows = Moves(), [["student_id", "question", "before", "after"]]
        for student_id in (each for each in before | now if before.get(each) != now.get(each)):
            both = before.get(student_id), now.get(student_id)
            was, is_now = (None if marks is None else round(sum(marks), 4) for marks in both)
            moves[student_id] = was, is_now
            texts = [list(map(number, marks)) if marks else [""] * len(questions) for marks in both]
            rows += [
                [student_id, *each] for each in zip(questions, *texts, strict=False) if each[1] != each[2]
            ]
        write_csv(output.path("changes.csv"), rows)
        return moves

    def feedback_names(self, ids: Sequence[str]) -> list[str]:
        if self.issued.has_versions:
            return [f"feedback/{stem}.pdf" for stem in file_stems(ids)]
        stems = {owner.id: stem for owner, stem in zip(self.issued.owners, self.issued.stems, strict=True)}
        return [f"feedback/{stems[student_id]}.pdf" for student_id in ids if student_id in stems]

    def withdraw_outdated(self, output: Output, moves: Moves) -> None:
        """A file with old marks must not be handed out or uploaded beside the new ones."""
        names = (
            self.feedback_names(list(moves)) + [f"gradebook-{each}.csv" for each in PLATFORMS]
            if moves
            else []
        )
        output.removed = [
            name for name in names if name not in output.written and (self.path / name).exists()
        ]
        if output.removed:
            self.notices.append(
                f"Removed, since the marks in them have changed: {listed(output.removed, 5)}."
            )
