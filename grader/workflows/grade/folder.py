"""The results folder: what it keeps from one run to the next, so that no run loses work unannounced."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from grader.answers.column import is_blank
from grader.errors import GraderError, counted, listed
from grader.marking.results import MarkedClass, ReviewItem
from grader.notices import Effect, Notice
from grader.specs.exam import Exam
from grader.tables.gradebooks import LATE_PENALTY, bonus_heading
from grader.tables.hand_marks import OverridesReader
from grader.tables.overrides import HEADINGS, ExamStamp
from grader.tables.people import Student, loose
from grader.tables.platforms import PLATFORMS
from grader.tables.roster import file_stems
from grader.tables.writing import number, write_csv
from grader.workflows.grade.editions import Reading
from grader.workflows.grade.merging import Decision, HandMarks, with_edits
from grader.workflows.issue.amending import differences
from grader.workflows.store.issued import Issued, add_problem_notices, load_exam
from grader.workflows.store.output import Output

OVERRIDES = "overrides.csv"
MARKING = "marking.toml"
_RUN_RECORD = ".graded.json"
# By student id: the marks for each question, and then any that lateness cost and any bonus.
_Totals = dict[str, list[float | None]]
# By student id: the total before and the total now. None is absent.
Moves = dict[str, tuple[float | None, float | None]]


@dataclass(frozen=True)
class RunRecord:
    """What one run of `grade` leaves for the next. Format 1 has only the first two fields."""

    exam: str  # a digest of the exam's first title, its seed and its sitting
    totals: _Totals
    answered: dict[str, str] = field(default_factory=dict)  # a 1 for each part that had an answer
    out_of: float | None = None
    inputs: list[str] = field(default_factory=list)
    superseded: list[Decision] = field(default_factory=list)
    uploaded: dict[str, str] = field(default_factory=dict)  # times, from a platform's worksheet
    wording: str = ""  # a digest of the issued exam's
    standing: list[Decision] = field(default_factory=list)  # by which an edit of overrides.csv is seen
    readings: list[Reading] = field(default_factory=list)  # and an edit of any other file of hand marks


class LostWork(NamedTuple):
    """The answers that the last run had and this one lacks."""

    review: list[ReviewItem]
    answered: dict[str, str]  # as in `RunRecord`, with the lost answers if they are still expected


@dataclass(frozen=True)
class ResultsFolder:
    """A results folder that is being written, with the record of the last run in it, if there was one."""

    output: Output
    issued: Issued
    last_run: RunRecord | None

    @classmethod
    def open(cls, output: Output, issued: Issued, notices: list[str]) -> "ResultsFolder":
        """Read what the folder remembers, and refuse one that belongs to another exam."""
        last_run = _read_run_record(output.folder / _RUN_RECORD, notices)
        if last_run and last_run.exam != _exam_digest(issued):
            raise GraderError(
                f"{output.folder}: it holds the results and overrides of another exam or sitting. "
                "Choose another --out."
            )
        return cls(output, issued, last_run)

    @property
    def stamp(self) -> ExamStamp:
        return exam_stamp(self.issued)

    def _stored(self, name: str) -> Path | None:
        path = self.output.folder / name
        return path if name in self.output.ours and path.is_file() else None

    def exam_to_mark_by(self, edited: Path | None, notices: list[str]) -> Exam:
        """Return the exam that is given now, or else the one given before, or else the issued one."""
        if edited is not None:
            return self._load_marking(edited, notices, must_keep_wording=True)
        stored = self._stored(MARKING)
        if stored is None:
            add_problem_notices(self.issued.exam, notices)
            return self.issued.exam
        sentence = (
            f"{stored}: this marking, from an earlier --exam, still applies. "
            "Delete the file to return to the issued one."
        )
        notices.append(Notice(sentence, "kept-marking", Effect.NONE))
        # The issued wording may have been amended since this marking was stored.
        exam = self._load_marking(stored, notices, must_keep_wording=False)
        if self.issued.exam.file.late not in (None, exam.file.late):
            sentence = (
                f"{stored}: its [late] counts, and is not that of the issued exam. If you have changed a "
                "deadline or an extension since, give the exam file with --exam."
            )
            notices.append(Notice(sentence, "kept-deadline", Effect.MAY_MOVE_MARKS))
        return exam.worded_as(self.issued.exam)

    def _load_marking(self, path: Path, notices: list[str], must_keep_wording: bool) -> Exam:
        exam = load_exam(path, notices, self.issued)
        found = differences(self.issued.exam, exam)
        refused = found.substance + (found.questions if must_keep_wording else [])
        if refused:
            raise GraderError(
                f"{path}: it differs from the issued exam in {listed(refused)}. Change only marks, "
                "tolerances, withdrawn, [marking], [late] and [columns]. For a faulty part, add "
                'full_marks = ["its name"] or drop = ["its name"]. '
                "To mend wording, first use `grader generate --amend`."
            )
        listed_here = set(map(loose, exam.file.withdrawn))
        if still_in := [
            typed for typed in self.issued.exam.file.withdrawn if loose(typed) not in listed_here
        ]:
            sentence = (
                f"{path}: it does not list {listed(still_in, 30)} as withdrawn, as the issued exam does, so "
                "they still count. To leave them out, list them there too, and give that file with --exam."
            )
            notices.append(Notice(sentence, "kept-withdrawn", Effect.MAY_MOVE_MARKS))
        return exam

    def upload_times(self, students: Sequence[Student], is_fresh: bool) -> dict[str, str]:
        """Return each student's time of upload. `is_fresh` says that their roster was given in this run.

        The times are kept between runs, or one without the worksheet would forgive late work.
        """
        texts = {student.id: student.identity.get("uploaded", "") for student in students}
        on_roster = {student_id: text for student_id, text in texts.items() if any(map(str.isdigit, text))}
        kept = self.last_run.uploaded if self.last_run else {}
        return kept | on_roster if is_fresh else on_roster | kept

    def is_own_overrides(self, path: Path) -> bool:
        """Say whether this is the file that the folder keeps, which is read whether it is given or not."""
        stored = self._stored(OVERRIDES)
        return stored is not None and stored.resolve() == path.resolve()

    def hand_marks(self, reader: OverridesReader, notices: list[str]) -> HandMarks:
        """Return the hand marks that earlier runs have kept, as the instructor may have edited them since."""
        stored = self._stored(OVERRIDES)
        files = reader.read(stored, is_kept=True) if stored else []
        rows = [override for file in files for override in file.overrides]
        last_run = self.last_run or RunRecord("", {})
        standing = [Decision(*fields) for fields in last_run.standing]
        superseded = [Decision(*fields) for fields in last_run.superseded]
        return with_edits(rows, standing, superseded, str(self.output.folder / OVERRIDES), notices)

    def readings(self) -> list[Reading]:
        """Return what each file of hand marks had when a run last read it."""
        return [Reading(*fields) for fields in self.last_run.readings] if self.last_run else []

    def lost_work(
        self,
        marked: MarkedClass,
        left_out: Sequence[tuple[int, int]],
        allow_absent: bool,
        on_scans: Collection[str],
    ) -> LostWork:
        """Compare the answers with the last run's. To lose all of a student's takes `allow_absent`.

        `left_out` has the row and the part of each answer that does not count, but is still in the files.
        `on_scans` has the ids on scanned pages that a person may have set aside or given to another student.
        """
        now = _answered(marked, left_out)
        if self.last_run is None:
            return LostWork([], now)
        before = self.last_run.answered
        changed = [student_id for student_id, had in before.items() if now.get(student_id, had) != had]
        reason = (
            "An earlier run had an answer here, and none of these files has. Give the earlier files too; "
            "or, if it should no longer count, --allow-absent."
        )
        review = [
            ReviewItem("lost-answer", reason, student_id, part.question, part.name)
            for student_id in changed
            for part, had, has in zip(marked.parts, before[student_id], now[student_id], strict=False)
            if had > has
        ]
        if allow_absent:
            return LostWork(review, now)
        self._refuse_to_lose_students(self.last_run, now, {*marked.withdrawn, *on_scans})
        expected = {
            student_id: "".join(map(max, before[student_id], now[student_id])) for student_id in changed
        }
        return LostWork(review, now | expected)

    def _refuse_to_lose_students(
        self, last_run: RunRecord, answered: Mapping[str, str], withdrawn: Collection[str]
    ) -> None:
        def is_gone(student_id: str) -> bool:
            if student_id not in answered:
                return student_id not in withdrawn
            return "1" in last_run.answered.get(student_id, "") and "1" not in answered[student_id]

        if gone := list(filter(is_gone, last_run.totals)):
            earlier = f" Last time they were: {listed(last_run.inputs, 5)}." if last_run.inputs else ""
            raise GraderError(
                f"{self.output.folder}: {counted(len(gone), 'student')} graded here before would now be "
                f"absent or blank: {listed(gone)}. Nothing was changed. To add late work, give the earlier "
                f"files too.{earlier} If their work should no longer count, add --allow-absent."
            )

    def record_of(
        self,
        marked: MarkedClass,
        answered: dict[str, str],
        inputs: Sequence[Path],
        hand_marks: HandMarks,
        uploaded: dict[str, str],
        readings: list[Reading],
    ) -> RunRecord:
        """Gather what the next run must know of this one."""
        issued = self.issued.exam
        return RunRecord(
            exam=_exam_digest(self.issued),
            totals=marked.by_student(),
            answered=answered,
            out_of=marked.out_of,
            inputs=[path.name for path in inputs[:5]],
            superseded=list(hand_marks.superseded),
            standing=[Decision.of(override) for override in hand_marks.current()],
            readings=readings,
            uploaded=uploaded,
            wording=_digest(issued.text, *(question.problem.text for question in issued.questions)),
        )

    def keep(self, run: RunRecord, exam: Exam, hand_marks: HandMarks, notices: list[str]) -> Moves:
        """Store what the next run needs, and return what has moved since the last."""
        self.output.write(_RUN_RECORD, json.dumps(vars(run)))
        stamp = self.stamp
        rows = [override.cells(stamp).values() for override in hand_marks.current()]
        write_csv(self.output.path(OVERRIDES), [HEADINGS, *rows])
        if exam is not self.issued.exam:
            self.output.write(MARKING, exam.text)
        else:
            self.output.disown(MARKING)
        if self.last_run is None:
            return {}
        moves = self._write_changes(self.last_run.totals, run.totals, list(exam.marks))
        if removed := self.output.remove(self._outdated_files(self.last_run, run, moves)):
            sentence = f"Removed, since their marks or wording have changed: {listed(removed, 5)}."
            notices.append(Notice(sentence, "outdated-files", Effect.NEEDS_ACTION))
        return moves

    def _write_changes(self, before: _Totals, now: _Totals, questions: list[str]) -> Moves:
        moves: Moves = {}
        rows = [["student_id", "question", "before", "after"]]
        headings = [*questions, LATE_PENALTY, bonus_heading(questions)]
        for student_id in before | now:
            old = before.get(student_id)
            new = now.get(student_id)
            if old == new:
                continue
            moves[student_id] = _total(old), _total(new)
            columns = zip_longest(headings, _cells(old), _cells(new), fillvalue="")
            rows += [[student_id, heading, was, is_now] for heading, was, is_now in columns if was != is_now]
        write_csv(self.output.path("changes.csv"), rows)
        return moves

    def feedback_names(self, ids: Sequence[str]) -> dict[str, str]:
        """Name each student's feedback file. With versions, a name depends on the others in the class."""
        if self.issued.has_versions:
            stems = dict(zip(ids, file_stems(ids), strict=True))
        else:
            stems = dict(zip((owner.id for owner in self.issued.owners), self.issued.stems, strict=True))
        return {student_id: f"feedback/{stems[student_id]}.pdf" for student_id in ids if student_id in stems}

    def _outdated_files(self, last_run: RunRecord, run: RunRecord, moves: Moves) -> list[str]:
        """List the files with old marks, which must not be handed out or uploaded beside the new ones."""
        is_rescaled = last_run.out_of not in (None, run.out_of)
        all_differ = is_rescaled or last_run.wording not in ("", run.wording)
        if not (moves or all_differ):
            return []
        new_names = self.feedback_names(list(run.totals))
        outdated = [
            name
            for student_id, name in self.feedback_names(list(last_run.totals)).items()
            if all_differ or student_id in moves or new_names.get(student_id) != name
        ]
        if moves or is_rescaled:
            outdated += [f"gradebook-{platform}.csv" for platform in PLATFORMS]
        return outdated


def exam_stamp(issued: Issued) -> ExamStamp:
    """Return what a saved overrides file says of its exam. Nothing amendable goes into the code."""
    exam = issued.exam
    asked = [
        (question.id, question.problem.file.analysis, [part.name for part in question.parts])
        for question in exam.questions
    ]
    code = "e" + _digest(_exam_digest(issued), asked)[:8]
    return ExamStamp(exam.file.title, exam.file.sitting, code)


def _read_run_record(path: Path, notices: list[str]) -> RunRecord | None:
    if not path.exists():
        return None
    try:
        return RunRecord(**json.loads(path.read_text()))
    except (ValueError, TypeError):
        sentence = f"{path}: it is damaged, so this run is not compared with the last."
        notices.append(Notice(sentence, "damaged-run-record", Effect.MAY_MOVE_MARKS))
        return None


def _digest(*texts: object) -> str:
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _exam_digest(issued: Issued) -> str:
    file = issued.exam.file
    # A first sitting keeps the digest that format 1 gave it.
    sitting = [file.sitting] if file.sitting > 1 else []
    return _digest(issued.first_title, file.seed, *sitting)


def _total(marks: list[float | None] | None) -> float | None:
    return None if marks is None else round(sum(filter(None, marks)), 4)


def _cells(marks: list[float | None] | None) -> list[str]:
    return ["" if mark is None else number(mark) for mark in marks or []]


def _answered(marked: MarkedClass, left_out: Sequence[tuple[int, int]]) -> dict[str, str]:
    """Write a digit for each of a student's parts: 1 if it has an answer, and 0 if it is blank."""
    flags = np.array([[not is_blank(text) for text in part.answers] for part in marked.parts], dtype=np.uint8)
    for row, part in left_out:
        flags[part, row] = 1
    digits = (flags.T + ord("0")).tobytes().decode()
    width = len(marked.parts)
    return {student_id: digits[row * width : (row + 1) * width] for row, student_id in enumerate(marked.ids)}
