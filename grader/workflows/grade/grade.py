"""Grading an issued exam."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from grader.marking.results import ReviewItem
from grader.notices import Effect, Notice, most_important_first
from grader.tables import gradebooks, platforms
from grader.workflows.grade.feedback import print_feedback
from grader.workflows.grade.folder import MARKING, OVERRIDES, Moves, ResultsFolder
from grader.workflows.grade.handing_back import keep_class
from grader.workflows.grade.request import Request, as_paths
from grader.workflows.grade.scanned.desk import Desk
from grader.workflows.grade.stages import (
    Outcome,
    absent_students,
    mark_class,
    most_urgent_first,
    read_inputs,
    write_tables_and_report,
)
from grader.workflows.grade.strays import note_stray_copies, refuse_incomplete_results
from grader.workflows.options import Printing, Progress, silent
from grader.workflows.store.issued import RECORD, Issued, load_issued
from grader.workflows.store.last_run import LAST_RUN, Settings
from grader.workflows.store.output import edited_since, writing_to
from grader.workflows.store.students_folders import refuse_keys_within, refuse_students_folder


@dataclass(frozen=True)
class Graded:
    """What `grade` and `regrade` return."""

    folder: Path
    gradebook: pd.DataFrame  # as in gradebook.csv; an absent student's marks are NaN
    absent: list[str]
    review: list[ReviewItem]
    moved: Moves  # totals before and now, of those whose marks changed
    notices: list[str]
    withdrawn: list[str] = field(default_factory=list)  # who were left out on purpose


def grade(
    issued: str | Path,
    submissions: str | Path | Sequence[str | Path],
    out: str | Path | None = None,
    *,
    exam: str | Path | None = None,
    overrides: str | Path | Sequence[str | Path] | None = None,
    roster: str | Path | None = None,
    attempt: str = "latest",
    day_first: bool | None = None,
    gradebook: str | None = None,
    column: str | None = None,
    pdf: bool = True,
    engine: str = "auto",
    keep_source: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    encoding: str | None = None,
    allow_absent: bool = False,
    scale_to: float | None = None,
) -> Graded:
    """Mark files, folders or zips of answers against the folder that `generate` wrote.

    Results go to `out`, by default `results` in that folder. `exam` is the exam file with changed
    tolerances, marks or dropped parts; it and `overrides` are kept in `out` for later runs.
    `gradebook` names a platform to write an upload for, under the heading `column` and out of `scale_to`.
    A run that would drop the work of students graded before is refused, unless `allow_absent`.
    """
    settings = Settings(
        attempt=attempt,
        day_first=day_first,
        encoding=encoding,
        gradebook=gradebook,
        column=column,
        scale_to=scale_to,
        pdf=pdf,
        engine=engine,
        keep_source=keep_source,
    )
    request = Request(
        issued=Path(issued),
        results=Path(issued, "results") if out is None else Path(out),
        submissions=as_paths(submissions),
        roster=None if roster is None else Path(roster),
        overrides=as_paths(overrides or None),
        exam=None if exam is None else Path(exam),
        settings=settings,
        allow_absent=allow_absent,
        jobs=jobs,
    )
    return carry_out(request, progress, [])


def carry_out(request: Request, progress: Progress | None, notices: list[str]) -> Graded:
    """Grade as the request says. `notices` has what was found out in making it."""
    request.check()
    settings = request.settings
    jobs = request.jobs
    record = _load_record(request.issued, notices)
    inputs = request.inputs()
    progress = progress or silent
    refuse_students_folder(request.results, request.issued)
    refuse_keys_within([request.results / "feedback"])
    with writing_to(request.results, notices, inputs.protected()) as output:
        refuse_incomplete_results(request.results)
        note_stray_copies(output, request.files(), notices)
        last_run = request.to_remember(record, [request.results / OVERRIDES, request.results / MARKING])
        output.write(LAST_RUN, last_run.to_json())
        folder = ResultsFolder.open(output, record, notices)
        intake = read_inputs(folder, inputs, notices)
        outcome = mark_class(record, intake, inputs, progress, jobs, notices)
        _note_answers_of_unknown_sitting(record, outcome, notices)
        marked = outcome.marked
        title = intake.exam.file.title
        lost = folder.lost_work(marked, outcome.left_out, request.allow_absent, intake.scans.named_on_pages())
        if platform := settings.gradebook:
            column = settings.column or title
            upload = platforms.upload(platform, intake.roster, marked, column, settings.scale_to, notices)
            upload.write(output.path(f"gradebook-{platform}.csv"))
        unprinted: list[ReviewItem] = []
        if settings.pdf:
            how = Printing(settings.engine, settings.keep_source, jobs)
            unprinted = print_feedback(folder, request.issued, intake.exam, outcome, how, progress, notices)
        outcome = replace(outcome, review=most_urgent_first(outcome.review + lost.review + unprinted))
        run = folder.record_of(
            marked, lost.answered, inputs.submissions, outcome.hand_marks, intake.uploaded, intake.readings
        )
        moves = folder.keep(run, intake.exam, outcome.hand_marks, notices)
        keep_class(folder, intake, outcome, {item.student_id for item in unprinted})
        Desk(intake.scans, outcome.judged, marked, intake.matcher.students).write(folder, notices)
        table = gradebooks.gradebook(marked, intake.roster.students)
        write_tables_and_report(folder, title, outcome, table, jobs, notices)
    in_order = most_important_first(notices)
    return Graded(
        request.results,
        table,
        absent_students(table),
        outcome.review,
        moves,
        in_order,
        sorted(intake.withdrawn),
    )


def _load_record(folder: Path, notices: list[str]) -> Issued:
    record = load_issued(folder, notices)
    if edited_since(folder, [RECORD]):
        sentence = (
            f"{folder / RECORD}: it is not the one that `grader generate` last wrote here. "
            "Marks go by it, so check that it is the record of the papers that were sat."
        )
        notices.append(Notice(sentence, "edited-record", Effect.MAY_MOVE_MARKS))
    return record


def _note_answers_of_unknown_sitting(record: Issued, outcome: Outcome, notices: list[str]) -> None:
    """In a resit, name the tables without paper codes, since they may be those of an earlier sitting."""
    sitting = record.exam.file.sitting
    if sitting == 1:
        return
    attempts = (attempt for script in outcome.scripts for attempt in script.attempts)
    names = dict.fromkeys(
        attempt.origin.name for attempt in attempts if attempt.answers and not attempt.has_code
    )
    advice = f"marked against sitting {sitting}. Check that they are not from another sitting"
    summary = f"These files have answers without a paper code, which were {advice}"
    for name in names:
        sentence = f"{name}: its answers without a paper code were {advice}."
        notices.append(Notice(sentence, "unknown-sitting", Effect.MAY_MOVE_MARKS, summary, name))
