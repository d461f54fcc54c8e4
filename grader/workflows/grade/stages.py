"""The stages of a run of `grade`. Each takes what the earlier ones return, and adds to the notices."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from grader.answers.column import is_blank
from grader.errors import listed
from grader.marking.results import MarkedClass, ReviewItem
from grader.marking.statistics import part_statistics
from grader.notices import Effect, Notice
from grader.sheets.report import REVIEW_KINDS, Report
from grader.sheets.report_scripts import ReportScripts
from grader.specs.exam import Exam
from grader.tables import gradebooks
from grader.tables.attempts import Script
from grader.tables.hand_marks import OverridesReader, Targets
from grader.tables.overrides import answer_code
from grader.tables.people import Matcher, Student
from grader.tables.roster import Roster
from grader.tables.slots import Slots, exam_slots
from grader.tables.submissions import Attempt, Origin, SubmissionReader
from grader.workflows.grade.attempts import Chooser
from grader.workflows.grade.class_list import class_list, withdrawn_ids, without_withdrawn
from grader.workflows.grade.cores import results_of
from grader.workflows.grade.editions import Editions, Reading
from grader.workflows.grade.examiner import Examiner, misfit_files
from grader.workflows.grade.faulty_parts import give_full_marks, note_losses_from_dropping
from grader.workflows.grade.folder import MARKING, OVERRIDES, ResultsFolder
from grader.workflows.grade.hand_marks import apply_hand_marks, retype
from grader.workflows.grade.lateness import (
    Clock,
    Rival,
    Timed,
    apply_deadline,
    note_penalties_despite_extra_time,
)
from grader.workflows.grade.merging import Decision, HandMarks, merge_overrides
from grader.workflows.grade.mix_ups import note_marks_given_as_answers, refuse_marks_for_other_papers
from grader.workflows.grade.other_exams import check_exam_of_hand_marks
from grader.workflows.grade.scanned.intake import CONFIRMED, Scans, read_scans, taken_apart
from grader.workflows.grade.scanned.rule import Judged, hold_unconfirmed, without_doubts_of_misreadings
from grader.workflows.grade.weighing import Scales
from grader.workflows.options import Progress
from grader.workflows.store.issued import Issued


@dataclass(frozen=True)
class Inputs:
    """The files that one run is given, and what the instructor has said about reading them."""

    issued: Path
    submissions: Sequence[Path]
    overrides: Sequence[Path]
    reread: Sequence[Path]  # those of the overrides that were not given, but have changed since they were
    roster: Path | None
    exam: Path | None
    encoding: str | None
    attempt: str  # which of a student's several submissions counts
    day_first: bool | None

    def protected(self) -> list[Path]:
        """List the files that no output may replace.

        A results folder's own overrides and marking may be given again, and are written again.
        """
        others = [path for path in (self.roster, self.exam, *self.overrides) if path is not None]
        return [
            *self.submissions,
            *(path for path in others if path.name not in (OVERRIDES, MARKING, CONFIRMED)),
        ]


@dataclass(frozen=True)
class Intake:
    """Everything that was read, before anything is marked."""

    exam: Exam  # to mark by
    slots: Slots
    roster: Roster  # with any student whom only the submissions name, and none who has withdrawn
    matcher: Matcher
    withdrawn: Collection[str]
    attempts: Mapping[int, list[Attempt]]  # by the student's place among the matcher's
    hand_marks: HandMarks
    earlier_hand_marks: HandMarks  # as they were before this run's files
    readings: list[Reading]
    uploaded: dict[str, str]  # a platform's time of upload, by id
    review: list[ReviewItem]
    scans: Scans
    unmarked_keys: set[str] = field(repr=False)  # the feedback keys in work that will not be marked


@dataclass(frozen=True)
class Outcome:
    """The final marks of a class, and all that the instructor should look at so far."""

    marked: MarkedClass
    class_list: Sequence[Student]  # with the absent, and with those who have withdrawn
    scripts: Sequence[Script]  # in the order of the marked class
    papers: list[int]  # the row of the issued paper that each student answered
    hand_marks: HandMarks  # each now says what answer and maximum it was given for
    review: list[ReviewItem]
    # The row and the part of each late answer in a script that lost, and of each that was scanned.
    left_out: list[tuple[int, int]]
    judged: Sequence[Judged]  # the scanned parts


def read_inputs(folder: ResultsFolder, inputs: Inputs, notices: list[str]) -> Intake:
    """Read the marking, the roster, the submissions and the hand marks, with what the folder has kept."""
    exam = folder.exam_to_mark_by(inputs.exam, notices)
    slots = exam_slots(exam)
    roster = class_list(folder.issued, exam, inputs.roster, inputs.encoding, notices)
    matcher = Matcher(roster.students, notices, is_open=not roster.students)
    reader = SubmissionReader(slots, exam.file.columns, matcher, notices)
    scanned, typed = taken_apart(inputs.submissions) if exam.file.answer_sheet else ([], inputs.submissions)
    confirmed, hand_marks = taken_apart(inputs.overrides)
    if typed or not scanned:
        reader.read(typed, inputs.encoding, is_all_the_work=not scanned)
    scans = read_scans([*scanned, *confirmed], folder, slots, matcher, notices)
    for student, script in scans.scripts.items():
        # What was typed from the same paper was read by a person, so it counts as the later.
        reader.attempts[student].insert(0, script.attempt)
    overrides = OverridesReader(folder.stamp, Targets(exam, slots), matcher, exam.file.columns)
    kept = folder.hand_marks(overrides, notices)
    # Even without a roster, a new hand mark must be for a student who is known by now.
    matcher.is_open = False
    paths = [path for path in hand_marks if not folder.is_own_overrides(path)]
    files = [file for path in paths for file in overrides.read(path, inputs.encoding)]
    refuse_marks_for_other_papers(folder.issued, files, notices)
    sections = {student.identity.get("section", "") for student in matcher.students}
    check_exam_of_hand_marks(files, folder.stamp, inputs.issued, sections, notices)
    editions = Editions.of(files, folder.readings(), inputs.reread, inputs.issued, folder.output.folder)
    merged = merge_overrides(editions.applied_to(kept, notices), files, notices)
    students = matcher.students
    withdrawn = withdrawn_ids(exam, students, notices)
    on_paper = _marked_wholly_by_hand(folder.issued, merged.hand_marks, students, withdrawn)
    keys_of_withdrawn = {
        attempt.feedback_key
        for place, attempts in reader.attempts.items()
        if students[place].id in withdrawn
        for attempt in attempts
    }
    return Intake(
        unmarked_keys=reader.unmarked_keys | keys_of_withdrawn,
        exam=exam,
        slots=slots,
        roster=replace(roster, students=[student for student in students if student.id not in withdrawn]),
        matcher=matcher,
        withdrawn=withdrawn,
        attempts=on_paper | without_withdrawn(reader.attempts, students, withdrawn, notices),
        hand_marks=merged.hand_marks,
        earlier_hand_marks=kept,
        readings=editions.readings,
        uploaded=folder.upload_times(students, is_fresh=inputs.roster is not None),
        review=[*reader.review, *merged.review, *scans.review(matcher, withdrawn)],
        scans=scans,
    )


def mark_class(
    issued: Issued, intake: Intake, inputs: Inputs, progress: Progress, jobs: int | None, notices: list[str]
) -> Outcome:
    """Choose each student's script, apply the deadline, mark the scripts and apply the hand marks."""
    exam = intake.exam
    students = intake.matcher.students
    examiner = Examiner(issued, exam, students, intake.hand_marks.restored(), progress, jobs)
    chooser = Chooser(issued, intake.slots, intake.matcher, examiner.totals, inputs.attempt, inputs.day_first)
    shortlist = chooser.shortlist(intake.attempts, notices)
    clock = Clock(exam.file.late, students, intake.uploaded, inputs.day_first) if exam.file.late else None
    rivals = [_rivals(options.candidates, clock, exam.out_of) for options in shortlist.options]
    scales = Scales(examiner, intake.slots, intake.earlier_hand_marks)
    weighed = scales.choose(rivals, intake.hand_marks, notices)
    scripts = [winner.script for winner in weighed.winners]
    timed = apply_deadline(clock, weighed.winners) if clock else Timed({}, [])
    retyped = retype(weighed.hand_marks, scripts, students, intake.slots.labels)
    examined = examiner.mark(retyped.scripts)
    marked = replace(examined.marked, late=timed.penalties, withdrawn=intake.withdrawn)
    judged = hold_unconfirmed(intake.scans, retyped.scripts, marked, exam)
    if exam.file.late:
        note_penalties_despite_extra_time(exam.file.late, issued.exam.file.durations, marked, notices)
    misfits = misfit_files(scripts, marked)
    by_id = {students[place].id: own for place, own in intake.attempts.items()}
    note_marks_given_as_answers(by_id, marked, notices)
    applied = apply_hand_marks(weighed.hand_marks, marked, retyped.originals, notices, weighed.outweighed)
    give_full_marks(exam, marked, notices)
    note_losses_from_dropping(exam, marked, applied.hand_marks, notices)
    _note_blank_scripts(scripts, marked, applied.hand_marks, notices)
    review = [
        *intake.review,
        *weighed.review,
        *chooser.review_of(shortlist, weighed.winners),
        *timed.review,
        *without_doubts_of_misreadings(examined.review, judged, marked.ids),
        *misfits,
        *applied.review,
        *marked.not_given(),
        *marked.doubtful(),
    ]
    papers = examiner.papers(scripts).tolist()
    left_out = [
        (row, slot)
        for row, winner in enumerate(weighed.winners)
        if winner.with_late_work
        for slot, text in winner.with_late_work.answers.items()
        if not is_blank(text)
    ]
    # A box that a person has found to be empty is not work that was lost.
    left_out += [(each.row, each.slot) for each in judged]
    return Outcome(marked, students, scripts, papers, applied.hand_marks, review, left_out, judged)


def _rivals(candidates: Sequence[Script], clock: Clock | None, out_of: float) -> list[Rival]:
    if clock is None:
        return [Rival(script) for script in candidates]
    return [rival for script in candidates for rival in clock.rivals(script, out_of)]


def most_urgent_first(review: Sequence[ReviewItem]) -> list[ReviewItem]:
    ranks = {kind: rank for rank, kind in enumerate(REVIEW_KINDS)}
    return sorted(review, key=lambda item: ranks[item.kind])


def absent_students(gradebook: pd.DataFrame) -> list[str]:
    return gradebook["student_id"][gradebook["total"].isna()].tolist()


def write_tables_and_report(
    folder: ResultsFolder,
    title: str,
    outcome: Outcome,
    gradebook: pd.DataFrame,
    jobs: int | None,
    notices: list[str],
) -> None:
    """Write the files that the instructor reads."""
    marked = outcome.marked
    statistics = part_statistics(marked)
    scripts = ReportScripts.of(folder.issued.templates, notices)
    stamp = folder.stamp
    report = Report(
        title=title,
        exam=stamp,
        class_list=outcome.class_list,
        draft_key=folder.issued.owners[0].code,
        marked=marked,
        parts=statistics,
        review=outcome.review,
        absent=absent_students(gradebook),
        notices=notices,
        hand_marks=[
            override.cells(stamp) | {"code": Decision.of(override).code}
            for override in outcome.hand_marks.current()
        ],
    )
    path = folder.output.path
    tasks = [
        partial(gradebooks.write_marks, path("marks.csv"), marked),
        partial(gradebooks.write_workbook, path("gradebook.xlsx"), title, gradebook, statistics),
        partial(report.write, path("report.html"), scripts),
        partial(gradebooks.write_gradebook, path("gradebook.csv"), gradebook),
        partial(gradebooks.write_review, path("review.csv"), outcome.review),
    ]
    list(results_of(tasks, len(marked.ids), jobs))


def _marked_wholly_by_hand(
    issued: Issued, hand_marks: HandMarks, students: Sequence[Student], withdrawn: Collection[str]
) -> dict[int, list[Attempt]]:
    """Give an empty attempt to each student with hand marks for no typed answer, who is then not absent."""
    if issued.has_versions:
        return {}
    no_answer = ("", answer_code(""))
    ids = {
        override.student_id
        for override in hand_marks.current()
        if override.answer_code in no_answer and not override.is_bonus
    }
    nowhere = Origin("", "")
    return {
        place: [Attempt(nowhere, row=0, time="", version="", paper="")]
        for place, student in enumerate(students)
        if student.id in ids and student.id not in withdrawn
    }


def _note_blank_scripts(
    scripts: Sequence[Script], marked: MarkedClass, hand_marks: HandMarks, notices: list[str]
) -> None:
    with_hand_marks = {override.student_id for override in hand_marks.current()}
    blank = [
        student_id
        for student_id, script in zip(marked.ids, scripts, strict=True)
        if all(map(is_blank, script.answers.values())) and student_id not in with_hand_marks
    ]
    if blank:
        sentence = (
            f"Every answer is blank for {listed(blank)}, who get zero. "
            "If they were absent, delete their rows."
        )
        notices.append(Notice(sentence, "blank-script", Effect.MAY_MOVE_MARKS))
