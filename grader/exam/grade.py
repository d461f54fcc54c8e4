"""Grading an issued exam, and grading it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from grader.errors import GraderError, listed, suggest
from grader.exam.examiner import POLICIES, Examiner, apply_overrides
from grader.exam.issued import Issued, load_issued
from grader.exam.output import writing_to
from grader.exam.printing import Printer, Progress
from grader.exam.results import Moves, ResultsFolder
from grader.marking.results import MarkedClass, ReviewItem
from grader.marking.statistics import part_statistics
from grader.sheets import documents
from grader.sheets.report import KINDS, class_report
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.tables import gradebooks, platforms
from grader.tables.attempts import Script
from grader.tables.overrides import Override
from grader.tables.roster import Matcher, Roster, Unmatched, read_roster
from grader.tables.slots import exam_slots
from grader.tables.submissions import Attempt, Origin, SubmissionReader
from grader.tables.writing import number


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
    overrides: str | Path | None = None,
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
) -> Graded:
    """Mark files, folders or zips of answers against the folder that `generate` wrote.

    Results go to `out`, by default `results` in that folder. `exam` is the exam file with changed
    tolerances, marks or dropped parts; it and `overrides` are kept in `out` for later runs.
    `gradebook` names a platform to write an upload for, under the heading `column`.
    """
    notices, report = list[str](), progress or (lambda *_: None)
    if attempt not in POLICIES:
        raise GraderError(f"--attempt: '{attempt}' is not known. {suggest(attempt, POLICIES)}")
    if gradebook is not None:
        platforms.check_platform(gradebook)
    record = load_issued(Path(issued))
    results = ResultsFolder(Path(issued, "results") if out is None else Path(out), record, notices)
    rules = results.marking(exam)
    slots, class_list = exam_slots(rules), _class_list(record, roster, rules, notices)

    matcher = Matcher(class_list.students, notices, is_open=not class_list.students)
    reader = SubmissionReader(slots, rules.file.columns, matcher, notices)
    reader.read([Path(submissions)] if isinstance(submissions, str | Path) else list(map(Path, submissions)))
    matcher.is_open = False
    by_hand = results.overrides(overrides, slots, matcher)

    examiner = Examiner(record, rules, matcher.students, report, notices, reader.review)
    scripts = examiner.choose(_with_overridden(reader.attempts, by_hand, matcher, record), attempt, day_first)
    marked = examiner.mark(scripts)
    apply_overrides(marked, by_hand, notices)
    _note_empty(scripts, marked, by_hand, notices)
    review = sorted(examiner.review + marked.doubtful(), key=lambda item: list(KINDS).index(item.kind))
    table, statistics = gradebooks.gradebook(marked, matcher.students), part_statistics(marked)
    absent = table["student_id"][table["total"].isna()].tolist()

    title, templates = rules.file.title, Templates(record.templates)
    override_rows = [
        [each.student_id, *slots.parts[each.part][:2], number(each.marks or 0), each.reason]
        for each in by_hand
    ]
    with writing_to(results.path) as output:
        if gradebook is not None:
            upload = platforms.upload(
                gradebook, Roster(matcher.students, class_list.headings), marked, column or title, notices
            )
            upload.write(output.path(f"gradebook-{gradebook}.csv"))
        if pdf:
            printer = Printer(output, templates, engine, keep_source, jobs, notices)
            papers = replace(record, exam=rules).papers(examiner.papers(scripts).tolist())
            sheets = documents.feedback_sheets(rules.file, marked, papers)
            printer.print(
                zip(results.feedback_names(marked.ids), sheets, strict=True),
                lambda done: report("feedback", done, len(scripts)),
            )
            printer.remember()
        moves = results.keep(output, marked, rules, override_rows)
        results.withdraw_outdated(output, moves)
        gradebooks.write_gradebook(output.path("gradebook.csv"), table)
        gradebooks.write_workbook(output.path("gradebook.xlsx"), title, table, statistics)
        gradebooks.write_marks(output.path("marks.csv"), marked)
        gradebooks.write_review(output.path("review.csv"), review)
        with output.path("report.html").open("w", encoding="utf-8", errors="replace") as page:
            page.writelines(
                class_report(title, marked, statistics, review, absent, notices, override_rows, templates)
            )
    return Graded(results.path, table, absent, review, moves, notices)


def _class_list(record: Issued, path: str | Path | None, exam: Exam, notices: list[str]) -> Roster:
    """A roster given now brings fresh platform columns; with versions, it also says who is in the class."""
    if path is None:
        return record.roster
    fresh = read_roster(Path(path), exam.file.columns, notices)
    if record.has_versions:
        return fresh
    students, matcher = list(record.roster.students), Matcher(record.roster.students, notices)
    for student in fresh.students:
        try:
            index = matcher.find(student.identity | {"student_id": student.id}, str(path))
            students[index] = replace(students[index], identity=students[index].identity | student.identity)
        except Unmatched:
            notices.append(
                f"{path}: {student.id} was issued no paper. Run generate with this roster to add them."
            )
    return Roster(students, fresh.headings)


def _with_overridden(
    attempts: dict[int, list[Attempt]], overrides: Sequence[Override], matcher: Matcher, record: Issued
) -> dict[int, list[Attempt]]:
    """A student who is marked wholly by hand is not absent."""
    by_hand = set() if record.has_versions else {override.student_id for override in overrides}
    nothing = [Attempt(Origin("", ""), 0, "", "")]
    return {
        index: nothing for index, student in enumerate(matcher.students) if student.id in by_hand
    } | attempts


def _note_empty(
    scripts: Sequence[Script], marked: MarkedClass, overrides: Sequence[Override], notices: list[str]
) -> None:
    by_hand = {override.student_id for override in overrides}
    empty = [
        each
        for each, script in zip(marked.ids, scripts, strict=True)
        if not any(script.answers.values()) and each not in by_hand
    ]
    if empty:
        notices.append(
            f"Every answer is blank for {listed(empty)}, who get zero. If they were absent, "
            "delete their rows."
        )
