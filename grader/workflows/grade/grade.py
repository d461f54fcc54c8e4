"""Grading an issued exam, and grading it again."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from grader.errors import GraderError, suggest
from grader.files import check_code_page
from grader.marking.results import ReviewItem
from grader.sheets.report import KINDS
from grader.tables import platforms
from grader.workflows.grade.attempts import POLICIES
from grader.workflows.grade.results import MARKING, OVERRIDES, Moves, ResultsFolder
from grader.workflows.grade.stages import Grading
from grader.workflows.options import Printing, Progress, silent
from grader.workflows.store.issued import RECORD, load_issued
from grader.workflows.store.output import edited_since, writing_to


@dataclass(frozen=True)
class Graded:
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
    notices = list[str]()
    _check_options(attempt, gradebook, scale_to, encoding)
    record, folder = load_issued(Path(issued), notices), Path(issued, "results") if out is None else Path(out)
    if edited_since(Path(issued), [RECORD]):
        notices.append(
            f"{Path(issued, RECORD)}: it is not the one that `grader generate` last wrote here. Marks go by "
            "it, so check that it is the record of the papers that were sat."
        )
    paths, hand_files = _paths(submissions), _paths(overrides or ())
    # The folder's own overrides and marking may be given again, and are written again.
    others = [Path(each) for each in (roster, exam, *hand_files) if each is not None]
    inputs = paths + [each for each in others if each.name not in (OVERRIDES, MARKING)]
    with writing_to(folder, notices, inputs) as output:
        run = Grading(ResultsFolder(output, record, notices), exam, progress or silent, jobs)
        run.read(paths, roster, hand_files, encoding)
        run.mark(attempt, day_first)
        review = run.review(allow_absent)
        if gradebook is not None:
            run.write_upload(gradebook, column, scale_to)
        unprinted = run.print_feedback(Path(issued), Printing(engine, keep_source, jobs)) if pdf else []
        review = sorted(review + unprinted, key=lambda item: list(KINDS).index(item.kind))
        table, moves = run.keep(paths, unprinted)
        absent = table["student_id"][table["total"].isna()].tolist()
        run.write_tables_and_report(table, review, absent)
    return Graded(folder, table, absent, review, moves, notices)


def _paths(given: str | Path | Sequence[str | Path]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | Path) else list(map(Path, given))


def _check_options(attempt: str, gradebook: str | None, scale_to: float | None, encoding: str | None) -> None:
    if attempt not in POLICIES:
        raise GraderError(f"--attempt: '{attempt}' is not known. {suggest(attempt, POLICIES)}")
    if gradebook is not None:
        platforms.check_platform(gradebook)
    if scale_to is not None and not (gradebook and 0 < scale_to < 1e6):
        raise GraderError("--scale-to: give a positive maximum, and name the platform with --gradebook.")
    check_code_page(encoding)
