"""The stages of one run of `grade`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from grader.answers.column import is_blank
from grader.errors import listed
from grader.marking.results import MarkedClass, ReviewItem
from grader.marking.statistics import part_statistics
from grader.sheets.report import KINDS, Report
from grader.sheets.templates import Templates
from grader.specs.exam import Exam
from grader.tables import gradebooks, platforms
from grader.tables.attempts import Script
from grader.tables.overrides import answer_code, read_overrides
from grader.tables.people import Matcher
from grader.tables.roster import Roster, read_roster, recognised
from grader.tables.slots import exam_slots
from grader.tables.submissions import Attempt, Origin, SubmissionReader
from grader.workflows.grade.attempts import Chooser
from grader.workflows.grade.cores import results_of
from grader.workflows.grade.examiner import Examiner
from grader.workflows.grade.feedback import feedback_sheets, no_feedback
from grader.workflows.grade.hand_marks import HandMarks
from grader.workflows.grade.lateness import Clock
from grader.workflows.grade.results import Moves, ResultsFolder
from grader.workflows.options import Printing, Progress
from grader.workflows.store.freshness import printed_solutions
from grader.workflows.store.issued import Issued


class Grading:
    """Its methods are called in the order in which they stand, and each builds on the last."""

    def __init__(
        self, results: ResultsFolder, edited_exam: str | Path | None, progress: Progress, jobs: int | None
    ) -> None:
        self.results, self.progress, self.jobs = results, progress, jobs
        self.record, self.output, self.notices = results.issued, results.output, results.notices
        self.rules = results.marking(edited_exam)
        self.slots = exam_slots(self.rules)

    def read(
        self,
        paths: Sequence[Path],
        roster: str | Path | None,
        hand_files: Sequence[Path],
        encoding: str | None,
    ) -> None:
        self.class_list = _class_list(self.record, roster, self.rules, encoding, self.notices)
        self.matcher = Matcher(self.class_list.students, self.notices, is_open=not self.class_list.students)
        self.reader = SubmissionReader(self.slots, self.rules.file.columns, self.matcher, self.notices)
        self.reader.read(paths, encoding)
        self.by_hand = self.results.hand_marks(self.slots, self.matcher)
        self.matcher.is_open = False
        for path in hand_files:
            self.by_hand.take(read_overrides(path, self.slots, self.matcher, encoding))
        self.uploaded = self.results.upload_times(self.matcher.students, is_fresh=roster is not None)

    def mark(self, policy: str, day_first: bool | None) -> None:
        record, rules, by_hand, review = self.record, self.rules, self.by_hand, self.reader.review
        students = self.matcher.students
        examiner = Examiner(record, rules, students, self.progress, review, by_hand.restored(), self.jobs)
        chooser = Chooser(record, self.slots, self.matcher, examiner.totals, review, policy, day_first)
        scripts = chooser.choose(_with_hand_marked(self.reader.attempts, by_hand, self.matcher, record))
        clock = rules.file.late and Clock(rules.file.late, students, self.uploaded, day_first, review)
        late = clock.apply(scripts, examiner.totals, rules.out_of) if clock else {}
        self.marked = replace(examiner.mark(by_hand.retyped(scripts, students, self.slots.labels)), late=late)
        self.papers = examiner.papers(scripts).tolist()
        examiner.list_misfits(scripts, self.marked)
        by_hand.apply(self.marked)
        _note_empty(scripts, self.marked, by_hand, self.notices)

    def review(self, allow_absent: bool) -> list[ReviewItem]:
        items = [
            *self.reader.review,
            *self.results.lost_work(self.marked, allow_absent),
            *self.by_hand.review,
            *self.marked.not_given(),
            *self.marked.doubtful(),
        ]
        return sorted(items, key=lambda item: list(KINDS).index(item.kind))

    def write_upload(self, platform: str, column: str | None, scale_to: float | None) -> None:
        listed_now, column = (
            replace(self.class_list, students=self.matcher.students),
            column or self.rules.file.title,
        )
        upload = platforms.upload(platform, listed_now, self.marked, column, scale_to, self.notices)
        upload.write(self.output.path(f"gradebook-{platform}.csv"))

    def print_feedback(self, issued: Path, how: Printing) -> list[ReviewItem]:
        # The engines are slow to import.
        from grader.workflows.printing import Printer

        # A solution shows the marks, and a kept source must be the whole document.
        is_as_issued = self.rules.text == self.record.exam.text and not how.keep_source
        solutions = printed_solutions(issued, self.record.stems) if is_as_issued else {}
        sheets = feedback_sheets(replace(self.record, exam=self.rules), self.marked, self.papers, solutions)
        printer = Printer(self.output, Templates(self.record.templates), how, self.notices)
        names = {name: student for student, name in self.results.feedback_names(self.marked.ids).items()}
        printer.forget_misplaced(names)
        failures = printer.print_isolating_failures(
            zip(names, sheets, strict=True),
            lambda done: self.progress("feedback", done, len(self.papers)),
        )
        printer.remember()
        return [no_feedback(names[name], failure) for name, failure in failures.items()]

    def keep(self, inputs: Sequence[Path], unprinted: Sequence[ReviewItem]) -> tuple[pd.DataFrame, Moves]:
        """The gradebook, and what has moved in it since the last run."""
        moves = self.results.keep(self.marked, self.rules, self.by_hand, inputs)
        self.results.keep_class(self.marked, self.matcher.students, {item.student_id for item in unprinted})
        return gradebooks.gradebook(self.marked, self.matcher.students), moves

    def write_tables_and_report(
        self, table: pd.DataFrame, review: list[ReviewItem], absent: list[str]
    ) -> None:
        title, statistics, path = self.rules.file.title, part_statistics(self.marked), self.output.path
        report = Report(
            title,
            self.record.owners[0].code,
            self.marked,
            statistics,
            review,
            absent,
            self.notices,
            [each.row() for each in self.by_hand.current()],
        )
        tasks = [
            partial(gradebooks.write_marks, path("marks.csv"), self.marked),
            partial(gradebooks.write_workbook, path("gradebook.xlsx"), title, table, statistics),
            partial(report.write, path("report.html"), Templates(self.record.templates)),
            partial(gradebooks.write_gradebook, path("gradebook.csv"), table),
            partial(gradebooks.write_review, path("review.csv"), review),
        ]
        list(results_of(tasks, len(self.papers), self.jobs))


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
