"""Grading an issued exam, and grading it again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from grader.answers.column import is_blank
from grader.errors import GraderError, listed, suggest
from grader.exam.cores import results_of
from grader.exam.examiner import Examiner
from grader.exam.feedback import feedback_sheets
from grader.exam.hand_marks import HandMarks
from grader.exam.issued import Issued, load_issued
from grader.exam.lateness import Clock
from grader.exam.made import printed_solutions
from grader.exam.output import Output, writing_to
from grader.exam.results import MARKING, OVERRIDES, Moves, ResultsFolder
from grader.exam.running import Printing, Progress, silent
from grader.exam.scripts import POLICIES, Chooser
from grader.files import check_code_page
from grader.marking.results import MarkedClass, ReviewItem
from grader.marking.statistics import part_statistics
from grader.sheets.report import KINDS, class_report
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.tables import gradebooks, platforms
from grader.tables.attempts import Script
from grader.tables.overrides import answer_code, read_overrides
from grader.tables.people import Matcher
from grader.tables.roster import Roster, read_roster, recognised
from grader.tables.slots import exam_slots
from grader.tables.submissions import Attempt, Origin, SubmissionReader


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
    notices, report = list[str](), progress or silent
    _check_options(attempt, gradebook, scale_to, encoding)
    record, folder = load_issued(Path(issued), notices), Path(issued, "results") if out is None else Path(out)
    paths, hand_files = _paths(submissions), _paths(overrides or ())
    # The folder's own overrides and marking may be given again, and are written again.
    others = [Path(each) for each in (roster, exam, *hand_files) if each is not None]
    inputs = paths + [each for each in others if each.name not in (OVERRIDES, MARKING)]
    with writing_to(folder, notices, inputs) as output:
        results = ResultsFolder(output, record, notices)
        rules = results.marking(exam)
        slots, class_list = exam_slots(rules), _class_list(record, roster, rules, encoding, notices)
        matcher = Matcher(class_list.students, notices, is_open=not class_list.students)
        reader = SubmissionReader(slots, rules.file.columns, matcher, notices)
        reader.read(paths, encoding)
        by_hand = results.hand_marks(slots, matcher)
        matcher.is_open = False
        for path in hand_files:
            by_hand.take(read_overrides(path, slots, matcher, encoding))

        examiner = Examiner(record, rules, matcher.students, report, reader.review, by_hand.restored(), jobs)
        chooser = Chooser(record, slots, matcher, examiner.totals, reader.review, attempt, day_first)
        scripts = chooser.choose(_with_hand_marked(reader.attempts, by_hand, matcher, record))
        uploaded = results.upload_times(matcher.students, is_fresh=roster is not None)
        clock = rules.file.late and Clock(
            rules.file.late, matcher.students, uploaded, day_first, reader.review
        )
        late = clock.apply(scripts, examiner.totals, rules.out_of) if clock else {}
        marked = replace(examiner.mark(by_hand.retyped(scripts, matcher.students, slots.labels)), late=late)
        examiner.list_misfits(scripts, marked)
        by_hand.apply(marked)
        _note_empty(scripts, marked, by_hand, notices)
        review = [
            *examiner.review,
            *results.lost_work(marked, allow_absent),
            *by_hand.review,
            *marked.not_given(),
            *marked.doubtful(),
        ]
        review.sort(key=lambda item: list(KINDS).index(item.kind))

        if gradebook is not None:
            listed_now = replace(class_list, students=matcher.students)
            upload = platforms.upload(
                gradebook, listed_now, marked, column or rules.file.title, scale_to, notices
            )
            upload.write(output.path(f"gradebook-{gradebook}.csv"))
        if pdf:
            how, papers = Printing(engine, keep_source, jobs), examiner.papers(scripts).tolist()
            _print_feedback(results, Path(issued), rules, marked, papers, how, report)
        moves = results.keep(marked, rules, by_hand, paths)
        results.keep_class(marked, matcher.students)
        table = gradebooks.gradebook(marked, matcher.students)
        graded = Graded(
            folder, table, table["student_id"][table["total"].isna()].tolist(), review, moves, notices
        )
        _write_results(output, graded, marked, by_hand, replace(record, exam=rules), jobs)
    return graded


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


def _class_list(
    record: Issued, path: str | Path | None, exam: Exam, encoding: str | None, notices: list[str]
) -> Roster:
    """A roster given now brings fresh platform columns; with versions, it also says who is in the class."""
    if path is None:
        return record.roster
    fresh = read_roster(Path(path), exam.file.columns, notices, encoding)
    students = recognised(record.roster, fresh, str(path), notices)
    if record.has_versions:
        return replace(fresh, students=students)
    names = {student.id: student.name for student in record.roster.students}
    for student in (student for student in students if student.id not in names):
        notices.append(
            f"{path}: {student.id} was issued no paper. Run generate with this roster to add them."
        )
    known = [replace(student, name=names[student.id]) for student in students if student.id in names]
    return record.roster.updated(replace(fresh, students=known))


def _with_hand_marked(
    attempts: dict[int, list[Attempt]], by_hand: HandMarks, matcher: Matcher, record: Issued
) -> dict[int, list[Attempt]]:
    """A student who is marked wholly by hand is not absent, unless the marks were for answers."""
    codes = ("", answer_code(""))
    ids = {
        each.student_id for each in by_hand.current() if each.answer_code in codes and not record.has_versions
    }
    nothing = Origin("", "")
    return {
        index: [Attempt(nothing, 0, "", "", "")]
        for index, student in enumerate(matcher.students)
        if student.id in ids
    } | attempts


def _note_empty(
    scripts: Sequence[Script], marked: MarkedClass, by_hand: HandMarks, notices: list[str]
) -> None:
    ids = {override.student_id for override in by_hand.current()}
    empty = [
        each
        for each, script in zip(marked.ids, scripts, strict=True)
        if all(map(is_blank, script.answers.values())) and each not in ids
    ]
    if empty:
        notices.append(
            f"Every answer is blank for {listed(empty)}, who get zero. If they were absent, "
            "delete their rows."
        )


def _print_feedback(
    results: ResultsFolder,
    issued: Path,
    rules: Exam,
    marked: MarkedClass,
    papers: list[int],
    how: Printing,
    report: Progress,
) -> None:
    # The engines are slow to import.
    from grader.exam.printing import Printer

    record = results.issued
    # A solution shows the marks, and a kept source must be the whole document.
    is_as_issued = rules.text == record.exam.text and not how.keep_source
    solutions = printed_solutions(issued, record.stems) if is_as_issued else {}
    sheets = feedback_sheets(replace(record, exam=rules), marked, papers, solutions)
    printer = Printer(results.output, Templates(record.templates), how, results.notices)
    printer.print(
        zip(results.feedback_names(marked.ids).values(), sheets, strict=True),
        lambda done: report("feedback", done, len(papers)),
    )
    printer.remember()


def _write_results(
    output: Output, graded: Graded, marked: MarkedClass, by_hand: HandMarks, record: Issued, jobs: int | None
) -> None:
    title, statistics = record.exam.file.title, part_statistics(marked)
    page = class_report(
        title,
        record.owners[0].code,
        marked,
        statistics,
        graded.review,
        graded.absent,
        graded.notices,
        [each.row() for each in by_hand.current()],
        Templates(record.templates),
    )
    tasks = [
        partial(gradebooks.write_marks, output.path("marks.csv"), marked),
        partial(
            gradebooks.write_workbook, output.path("gradebook.xlsx"), title, graded.gradebook, statistics
        ),
        partial(_write_page, output.path("report.html"), page),
        partial(gradebooks.write_gradebook, output.path("gradebook.csv"), graded.gradebook),
        partial(gradebooks.write_review, output.path("review.csv"), graded.review),
    ]
    list(results_of(tasks, len(marked.ids), jobs))


def _write_page(path: Path, pieces: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", errors="replace") as page:
        page.writelines(pieces)
