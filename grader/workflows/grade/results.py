"""The results folder: what it keeps from one run to the next, so that no run loses work unannounced."""

import hashlib
import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import numpy as np

from grader.answers.column import is_blank
from grader.errors import GraderError, counted, listed
from grader.marking.results import MarkedClass, ReviewItem
from grader.specs.exam import Exam
from grader.tables.overrides import HEADINGS, read_overrides
from grader.tables.people import Matcher, Student
from grader.tables.platforms import PLATFORMS
from grader.tables.roster import file_stems
from grader.tables.slots import Slots
from grader.tables.writing import number, write_csv
from grader.workflows.grade.hand_marks import HandMarks, Ruling
from grader.workflows.issue.amending import differences
from grader.workflows.store.issued import Issued, load_exam
from grader.workflows.store.output import Output

_STATE, OVERRIDES, MARKING = ".graded.json", "overrides.csv", "marking.toml"
CLASS = ".class.json"
# Totals before and now. None is absent.
Moves = dict[str, tuple[float | None, float | None]]


@dataclass
class _State:
    """Format 1 has only the first two."""

    exam: str
    totals: dict[str, list[float | None]]
    answered: dict[str, str] = field(default_factory=dict)  # a 1 for each part that had an answer
    out_of: float | None = None
    inputs: list[str] = field(default_factory=list)
    superseded: list[Ruling] = field(default_factory=list)
    uploaded: dict[str, str] = field(default_factory=dict)  # times, from a platform's worksheet
    wording: str = ""  # a digest of the issued exam's


class ResultsFolder:
    def __init__(self, output: Output, issued: Issued, notices: list[str]) -> None:
        self.output, self.path, self.issued, self.notices = output, output.folder, issued, notices
        self._identity = _digest(issued.first_title, issued.exam.file.seed)
        self._wording = _digest(issued.exam.text, *(each.problem.text for each in issued.exam.questions))
        self._before, self._still_owed = self._read_state(), dict[str, str]()
        self._uploaded = self._before.uploaded if self._before else {}
        if self._before and self._before.exam != self._identity:
            raise GraderError(
                f"{self.path}: it holds the results and overrides of another exam. Choose another --out."
            )

    def _read_state(self) -> _State | None:
        if not (path := self.path / _STATE).exists():
            return None
        try:
            return _State(**json.loads(path.read_text()))
        except (ValueError, TypeError):
            self.notices.append(f"{path}: it is damaged, so this run is not compared with the last.")
            return None

    def _stored(self, name: str) -> Path | None:
        return self.path / name if name in self.output.ours and (self.path / name).is_file() else None

    def marking(self, edited: str | Path | None) -> Exam:
        """The exam to mark by: the one given now, or else the one given before, or else the issued one."""
        is_stored = edited is None
        if edited is None and (edited := self._stored(MARKING)):
            self.notices.append(
                f"{edited}: this marking, from an earlier --exam, still applies. "
                "Delete the file to return to the issued one."
            )
        if edited is None:
            return self.issued.exam
        exam = load_exam(Path(edited), self.notices, self.issued)
        found = differences(self.issued.exam, exam)
        # The issued wording may have been amended since this marking was stored.
        if refused := found.substance + ([] if is_stored else found.questions):
            raise GraderError(
                f"{edited}: it differs from the issued exam in {listed(refused)}. Change only marks, "
                'tolerances, [marking], [late] and [columns]; to leave a part out, add drop = ["its name"]. '
                "To mend wording, first use `grader generate --amend`."
            )
        if is_stored and self.issued.exam.file.late not in (None, exam.file.late):
            self.notices.append(
                f"{edited}: its [late] counts, and is not that of the issued exam. If you have changed a "
                "deadline or an extension since, give the exam file with --exam."
            )
        return exam.worded_as(self.issued.exam) if is_stored else exam

    def upload_times(self, students: Sequence[Student], is_fresh: bool) -> dict[str, str]:
        """Kept, or a run without the worksheet would forgive late work. `is_fresh` is a roster given now."""
        texts = ((each.id, each.identity.get("uploaded", "")) for each in students)
        listed_now = {student_id: text for student_id, text in texts if any(map(str.isdigit, text))}
        self._uploaded = self._uploaded | listed_now if is_fresh else listed_now | self._uploaded
        return self._uploaded

    def hand_marks(self, slots: Slots, matcher: Matcher) -> HandMarks:
        stored, earlier = self._stored(OVERRIDES), self._before.superseded if self._before else []
        standing = read_overrides(stored, slots, matcher) if stored else {}
        return HandMarks(standing, [(a, b, c, d) for a, b, c, d in earlier], self.notices)

    def lost_work(self, marked: MarkedClass, insist: bool) -> list[ReviewItem]:
        """Answers that the last run had and this one lacks. To lose all of a student's takes `insist`."""
        if not (before := self._before):
            return []
        now = _answered(marked)
        gone = [
            each
            for each in before.totals
            if each not in now or ("1" in before.answered.get(each, "") and "1" not in now[each])
        ]
        if gone and not insist:
            earlier = f" Last time they were: {listed(before.inputs, 5)}." if before.inputs else ""
            raise GraderError(
                f"{self.path}: {counted(len(gone), 'student')} graded here before would now be absent or "
                f"blank: {listed(gone)}. Nothing was changed. To add late work, give the earlier files "
                f"too.{earlier} If their work should no longer count, add --allow-absent."
            )
        if not insist:
            self._still_owed = {
                each: "".join(map(max, had, now[each]))
                for each, had in before.answered.items()
                if now.get(each, had) != had
            }
        return [
            ReviewItem(
                "lost-answer",
                "An earlier run had an answer here, and none of these files has. Give the earlier files too; "
                "or, if it should no longer count, --allow-absent.",
                student_id,
                part.question,
                part.name,
            )
            for student_id, had in before.answered.items()
            if now.get(student_id, had) != had
            for part, was, is_now in zip(marked.parts, had, now[student_id], strict=False)
            if was > is_now
        ]

    def keep(self, marked: MarkedClass, marking: Exam, by_hand: HandMarks, inputs: Sequence[Path]) -> Moves:
        """Store what the next run needs, and list what has moved since the last."""
        now, names = marked.by_student(), [path.name for path in inputs[:5]]
        state = _State(
            self._identity,
            now,
            _answered(marked) | self._still_owed,
            marked.out_of,
            names,
            by_hand.superseded,
            self._uploaded,
            self._wording,
        )
        self.output.write(_STATE, json.dumps(vars(state)))
        rows = [override.row() for override in by_hand.current()]
        write_csv(self.output.path(OVERRIDES), [HEADINGS, *rows])
        if marking is not self.issued.exam:
            self.output.write(MARKING, marking.text)
        if not self._before:
            return {}
        moves = self._write_changes(self._before.totals, now, [question.id for question in marking.questions])
        self._withdraw_outdated(self._before, marked, moves)
        return moves

    def keep_class(
        self, marked: MarkedClass, students: Sequence[Student], unprinted: Collection[str]
    ) -> None:
        """What `bundle` needs."""
        files, totals = (
            self.feedback_names(marked.ids),
            dict(zip(marked.ids, marked.totals.tolist(), strict=True)),
        )
        files = {student_id: name for student_id, name in files.items() if student_id not in unprinted}
        rows = [
            [each.id, each.name, each.identity, files.get(each.id), totals.get(each.id)] for each in students
        ]
        waiting = list(dict.fromkeys(item.student_id for item in marked.unmarked()))
        self.output.write(CLASS, json.dumps({"students": rows, "out_of": marked.out_of, "unmarked": waiting}))

    def _write_changes(
        self, before: dict[str, list[float | None]], now: dict[str, list[float | None]], questions: list[str]
    ) -> Moves:
        moves, rows = Moves(), [["student_id", "question", "before", "after"]]
        for student_id in (each for each in before | now if before.get(each) != now.get(each)):
            both = before.get(student_id), now.get(student_id)
            was, is_now = (None if marks is None else round(sum(filter(None, marks)), 4) for marks in both)
            moves[student_id] = was, is_now
            texts = [["" if each is None else number(each) for each in marks or ()] for marks in both]
            columns = zip_longest([*questions, "late.penalty"], *texts, fillvalue="")
            rows += [[student_id, *each] for each in columns if each[1] != each[2]]
        write_csv(self.output.path("changes.csv"), rows)
        return moves

    def feedback_names(self, ids: Sequence[str]) -> dict[str, str]:
        """With versions, a name depends on the others in the class."""
        if self.issued.has_versions:
            stems = dict(zip(ids, file_stems(ids), strict=True))
        else:
            stems = {
                owner.id: stem for owner, stem in zip(self.issued.owners, self.issued.stems, strict=True)
            }
        return {student_id: f"feedback/{stems[student_id]}.pdf" for student_id in ids if student_id in stems}

    def _withdraw_outdated(self, before: _State, marked: MarkedClass, moves: Moves) -> None:
        """A file with old marks must not be handed out or uploaded beside the new ones."""
        is_rescaled = before.out_of not in (None, marked.out_of)
        all_differ = is_rescaled or before.wording not in ("", self._wording)
        if not (moves or all_differ):
            return
        old, new = self.feedback_names(list(before.totals)), self.feedback_names(marked.ids)
        names = [name for each, name in old.items() if all_differ or each in moves or new.get(each) != name]
        uploads = [f"gradebook-{each}.csv" for each in PLATFORMS if moves or is_rescaled]
        if removed := self.output.remove(names + uploads):
            self.notices.append(f"Removed, since their marks or wording have changed: {listed(removed, 5)}.")


def _digest(*texts: object) -> str:
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _answered(marked: MarkedClass) -> dict[str, str]:
    flags = np.array([[not is_blank(text) for text in part.answers] for part in marked.parts], dtype=np.uint8)
    digits = (flags.T + ord("0")).tobytes().decode()
    width = len(marked.parts)
    return {each: digits[row * width : (row + 1) * width] for row, each in enumerate(marked.ids)}
