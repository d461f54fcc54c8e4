"""Grading an issued exam, and grading it again."""

import gc
import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from grader.errors import GraderError, listed, suggest
from grader.exam.examiner import POLICIES, Examiner, apply_overrides
from grader.exam.issued import Issued, changes, load_exam, load_issued
from grader.exam.output import Output, recover, writing_to
from grader.exam.printing import Printer, Progress
from grader.marking.results import MarkedClass, ReviewItem
from grader.marking.statistics import part_statistics
from grader.sheets import documents
from grader.sheets.report import KINDS, class_report
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.steps.graph import Rows
from grader.tables import gradebooks, platforms
from grader.tables.attempts import Script
from grader.tables.overrides import HEADINGS, Override, read_overrides
from grader.tables.roster import Matcher, Roster, Unmatched, file_stems, read_roster
from grader.tables.slots import Slots, exam_slots
from grader.tables.submissions import Attempt, Origin, SubmissionReader
from grader.tables.writing import number, write_csv

_STATE, _OVERRIDES, _MARKING = ".graded.json", "overrides.csv", "marking.toml"


@dataclass(frozen=True)
class Graded:
    folder: Path
    gradebook: pd.DataFrame  # as in gradebook.csv; an absent student's marks are NaN
    absent: list[str]
    review: list[ReviewItem]
    moved: dict[str, tuple[float | None, float | None]]  # totals before and now, of those whose marks changed
    notices: list[str]


@contextmanager
def _without_cycle_search() -> Iterator[None]:
    """A class is millions of small objects and no cycles; searching them again and again doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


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
    folder, notices, report = Path(issued), list[str](), progress or (lambda *_: None)
    results = folder / "results" if out is None else Path(out)
    paths = [Path(submissions)] if isinstance(submissions, str | Path) else list(map(Path, submissions))
    if attempt not in POLICIES:
        raise GraderError(f"--attempt: '{attempt}' is not known. {suggest(attempt, POLICIES)}")
    if gradebook is not None:
        platforms.check_platform(gradebook)
    with _without_cycle_search():
        record = load_issued(folder)
        before = _earlier_totals(results, record)
        rules = _marking(record, None if exam is None else Path(exam), results, notices)
        slots, class_list = exam_slots(rules), _class_list(record, roster, rules, notices)
        matcher = Matcher(class_list.students, notices, is_open=not class_list.students)
        reader = SubmissionReader(slots, rules.file.columns, matcher, notices)
        reader.read(paths)
        matcher.is_open = False
        by_hand = _overrides(results, overrides, slots, matcher, notices)
        examiner = Examiner(record, rules, matcher.students, report, notices, reader.review)
        scripts = examiner.choose(
            _with_overridden(reader.attempts, by_hand, matcher, record), attempt, day_first
        )
        marked = examiner.mark(scripts)
        apply_overrides(marked, by_hand, notices)
        _note_empty(scripts, marked, by_hand, notices)
        review = sorted(examiner.review + marked.doubtful(), key=lambda item: list(KINDS).index(item.kind))
        table, present = gradebooks.gradebook(marked, matcher.students), set(marked.ids)
        absent = [student.id for student in matcher.students if student.id not in present]
    totals = dict(
        zip(
            marked.ids,
            map(list, zip(*(each.tolist() for each in marked.by_question().values()), strict=True)),
            strict=True,
        )
    )
    templates, statistics = Templates(record.templates), part_statistics(marked)
    override_rows = [
        [each.student_id, *slots.parts[each.part][:2], number(each.marks or 0), each.reason]
        for each in by_hand
    ]
    with writing_to(results) as output:
        if gradebook is not None:
            by_id = dict(zip(marked.ids, marked.totals().tolist(), strict=True))
            upload = platforms.upload(
                gradebook,
                replace(class_list, students=matcher.students),
                by_id,
                column or rules.file.title,
                marked.out_of,
                notices,
            )
            upload.write(output.path(f"gradebook-{gradebook}.csv"))
        moved = _write_changes(output, before, totals, [question.id for question in rules.questions])
        if pdf:
            _print_feedback(
                replace(record, exam=rules),
                marked,
                totals,
                examiner.papers(scripts),
                Printer(output, templates, engine, keep_source, jobs, notices),
                report,
            )
        _withdraw_outdated(
            output,
            record,
            list(moved) if not pdf else [each for each in moved if each not in present],
            bool(moved),
            notices,
        )
        with _without_cycle_search():
            gradebooks.write_gradebook(output.path("gradebook.csv"), table)
            gradebooks.write_marks(output.path("marks.csv"), marked)
            gradebooks.write_review(output.path("review.csv"), review)
            gradebooks.write_workbook(output.path("gradebook.xlsx"), rules.file.title, table, statistics)
            with output.path("report.html").open("w", encoding="utf-8", errors="replace") as page:
                page.writelines(
                    class_report(
                        rules.file.title,
                        marked,
                        statistics,
                        review,
                        absent,
                        notices,
                        override_rows,
                        templates,
                    )
                )
        write_csv(output.path(_OVERRIDES), [HEADINGS, *override_rows])
        if exam is not None:
            output.write(_MARKING, rules.text)
        output.write(_STATE, json.dumps({"exam": _identity(record), "totals": totals}))
    return Graded(results, table, absent, review, moved, notices)


def _identity(record: Issued) -> str:
    return hashlib.sha256(repr((record.exam.file.title, record.exam.file.seed)).encode()).hexdigest()[:16]


def _earlier_totals(results: Path, record: Issued) -> dict[str, list[float]] | None:
    recover(results)
    try:
        state = json.loads((results / _STATE).read_text())
        identity, totals = state["exam"], dict(state["totals"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if identity != _identity(record):
        raise GraderError(
            f"{results}: it holds the results and overrides of another exam. Choose another --out."
        )
    return totals


def _marking(record: Issued, edited: Path | None, results: Path, notices: list[str]) -> Exam:
    if edited is None and (results / _MARKING).is_file():
        edited = results / _MARKING
        notices.append(
            f"{edited}: this marking, from an earlier --exam, still applies. Delete the file to return to the issued one."
        )
    if edited is None:
        return record.exam
    exam = load_exam(edited, notices, record)
    if found := changes(record.exam, exam, marking_only=True):
        raise GraderError(
            f"{edited}: it differs from the issued exam in {listed(found)}. Change only marks, tolerances, "
            '[marking] and [columns]; to leave a part out, add drop = ["its name"].'
        )
    return exam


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


def _overrides(
    results: Path, extra: str | Path | None, slots: Slots, matcher: Matcher, notices: list[str]
) -> list[Override]:
    found = (
        read_overrides(results / _OVERRIDES, slots, matcher, notices)
        if (results / _OVERRIDES).exists()
        else {}
    )
    if extra is not None:
        found |= read_overrides(Path(extra), slots, matcher, notices)
    return [override for override in found.values() if override.marks is not None]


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
            f"Every answer is blank for {listed(empty)}, who get zero. If they were absent, delete their rows."
        )


def _write_changes(
    output: Output, before: dict[str, list[float]] | None, now: dict[str, list[float]], questions: list[str]
) -> dict[str, tuple[float | None, float | None]]:
    if before is None:
        return {}
    moved, rows = {}, [["student_id", "question", "before", "after"]]
    for student_id in (each for each in before | now if before.get(each) != now.get(each)):
        both = [marks.get(student_id) for marks in (before, now)]
        was, is_now = (None if marks is None else round(sum(marks), 4) for marks in both)
        moved[student_id] = was, is_now
        texts = [[number(mark) for mark in marks] if marks else [""] * len(questions) for marks in both]
        rows += [
            [student_id, *change] for change in zip(questions, *texts, strict=False) if change[1] != change[2]
        ]
    write_csv(output.path("changes.csv"), rows)
    return moved


def _stems(record: Issued, ids: Sequence[str]) -> list[str]:
    if record.has_versions:
        return file_stems(ids)
    issued = {owner.id: stem for owner, stem in zip(record.owners, record.stems, strict=True)}
    return [issued[student_id] for student_id in ids if student_id in issued]


def _withdraw_outdated(
    output: Output, record: Issued, students: list[str], any_moved: bool, notices: list[str]
) -> None:
    """A file with old marks must not be handed out or uploaded beside the new ones."""
    names = [f"feedback/{stem}.pdf" for stem in _stems(record, students)] if students else []
    names += [f"gradebook-{platform}.csv" for platform in platforms.PLATFORMS] * any_moved
    output.removed = [
        name for name in names if name not in output.written and (output.folder / name).exists()
    ]
    if output.removed:
        notices.append(f"Removed, since the marks in them have changed: {listed(output.removed, 5)}.")


def _print_feedback(
    record: Issued,
    marked: MarkedClass,
    totals: dict[str, list[float]],
    papers: Rows,
    printer: Printer,
    report: Progress,
) -> None:
    sheets = (
        documents.feedback(record.exam.file, marked, row, totals[marked.ids[row]], questions)
        for row, questions in enumerate(record.papers(papers.tolist()))
    )
    names = [f"feedback/{stem}.pdf" for stem in _stems(record, marked.ids)]
    printer.print(zip(names, sheets, strict=True), lambda done: report("feedback", done, len(names)))
    printer.remember()
