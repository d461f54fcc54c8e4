"""Grading an issued exam, and grading it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from grader.errors import GraderError, suggest
from grader.files import check_code_page
from grader.marking.results import ReviewItem
from grader.tables import gradebooks, platforms
from grader.workflows.grade.attempts import POLICIES
from grader.workflows.grade.feedback import print_feedback
from grader.workflows.grade.folder import Moves, ResultsFolder
from grader.workflows.grade.handing_back import keep_class
from grader.workflows.grade.stages import (
    Inputs,
    absent_students,
    mark_class,
    most_urgent_first,
    read_inputs,
    write_tables_and_report,
)
from grader.workflows.options import Printing, Progress, silent
from grader.workflows.store.issued import RECORD, Issued, load_issued
from grader.workflows.store.output import edited_since, writing_to


@dataclass(frozen=True)
class Graded:
    """What `grade` returns."""

    folder: Path
    gradebook: pd.DataFrame  # as in gradebook.csv; an absent student's marks are NaN
    absent: list[str]
    review: list[ReviewItem]
    moved: Moves  # totals before and now, of those whose marks changed
    notices: list[str]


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
    _check_options(attempt, gradebook, scale_to, encoding)
    notices: list[str] = []
    issued_folder = Path(issued)
    results_path = issued_folder / "results" if out is None else Path(out)
    record = _load_record(issued_folder, notices)
    inputs = Inputs(
        submissions=_paths(submissions),
        overrides=_paths(overrides or []),
        roster=None if roster is None else Path(roster),
        exam=None if exam is None else Path(exam),
        encoding=encoding,
        attempt=attempt,
        day_first=day_first,
    )
    progress = progress or silent
    with writing_to(results_path, notices, inputs.protected()) as output:
        folder = ResultsFolder.open(output, record, notices)
        intake = read_inputs(folder, inputs, notices)
        outcome = mark_class(record, intake, inputs, progress, jobs, notices)
        marked = outcome.marked
        title = intake.exam.file.title
        lost = folder.lost_work(marked, allow_absent)
        if gradebook is not None:
            upload = platforms.upload(gradebook, intake.roster, marked, column or title, scale_to, notices)
            upload.write(output.path(f"gradebook-{gradebook}.csv"))
        unprinted: list[ReviewItem] = []
        if pdf:
            how = Printing(engine, keep_source, jobs)
            unprinted = print_feedback(folder, issued_folder, intake.exam, outcome, how, progress, notices)
        outcome = replace(outcome, review=most_urgent_first(outcome.review + lost.review + unprinted))
        run = folder.record_of(marked, lost.answered, inputs.submissions, outcome.hand_marks, intake.uploaded)
        moves = folder.keep(run, intake.exam, outcome.hand_marks, notices)
        keep_class(folder, intake, outcome, {item.student_id for item in unprinted})
        table = gradebooks.gradebook(marked, intake.roster.students)
        write_tables_and_report(folder, title, outcome, table, jobs, notices)
    return Graded(results_path, table, absent_students(table), outcome.review, moves, notices)


def _load_record(folder: Path, notices: list[str]) -> Issued:
    record = load_issued(folder, notices)
    if edited_since(folder, [RECORD]):
        notices.append(
            f"{folder / RECORD}: it is not the one that `grader generate` last wrote here. "
            "Marks go by it, so check that it is the record of the papers that were sat."
        )
    return record


def _paths(given: str | Path | Sequence[str | Path]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | Path) else [Path(path) for path in given]


def _check_options(attempt: str, gradebook: str | None, scale_to: float | None, encoding: str | None) -> None:
    if attempt not in POLICIES:
        raise GraderError(f"--attempt: '{attempt}' is not known. {suggest(attempt, POLICIES)}")
    if gradebook is not None:
        platforms.check_platform(gradebook)
    if scale_to is not None and not (gradebook and 0 < scale_to < 1e6):
        raise GraderError("--scale-to: give a positive maximum, and name the platform with --gradebook.")
    check_code_page(encoding)
