"""The record of an issued exam: its specs, its students and their values. Grading reads only this."""

import json
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from grader.errors import GraderError, within
from grader.files import read_bytes
from grader.sheets.documents import Owner
from grader.sheets.questions import Asked, ask_exam
from grader.specs.exam import Exam, QuestionEntry, parse_exam
from grader.specs.picture import load_picture
from grader.specs.problem import Problem, load_problem
from grader.specs.question import Draws, Question
from grader.specs.reading import FORMAT, read_text
from grader.tables.people import Student
from grader.tables.roster import Roster
from grader.workflows.store.codes import paper_codes
from grader.workflows.store.output import recover

RECORD = "issued.json"
SHEETS_AT_ONCE = 64


class _Paper(NamedTuple):
    """A paper as the record lists it."""

    id: str
    name: str
    stem: str


@dataclass(frozen=True)
class Issued:
    """An exam, and every paper that has been issued of it."""

    exam: Exam
    owners: list[Owner]  # of the papers, in the order of the draws
    stems: list[str]  # of their files
    draws: list[Draws]  # of each question
    roster: Roster
    templates: dict[str, str]
    first_title: str  # by which its results know it, whatever is amended

    @property
    def has_versions(self) -> bool:
        return self.owners[0].is_version

    def without_withdrawn(self) -> "Issued":
        """Return the papers and the class list that are still in use. The record itself keeps everyone."""
        withdrawn = set(self.exam.file.withdrawn)
        if not withdrawn:
            return self
        rows = [row for row, owner in enumerate(self.owners) if owner.is_version or owner.id not in withdrawn]
        students = [student for student in self.roster.students if student.id not in withdrawn]
        return replace(
            self,
            owners=[self.owners[row] for row in rows],
            stems=[self.stems[row] for row in rows],
            draws=self.draws_of(rows),
            roster=replace(self.roster, students=students),
        )

    def draws_of(self, rows: Sequence[int]) -> list[Draws]:
        """Return the values of these papers, for each question."""
        return [draws.only(np.array(rows, dtype=np.intp)) for draws in self.draws]

    def papers(self, rows: Sequence[int]) -> Iterator[list[Asked]]:
        """Yield the questions of each of these papers, solving a few papers at a time."""
        for start in range(0, len(rows), SHEETS_AT_ONCE):
            yield from ask_exam(self.exam, self.draws_of(rows[start : start + SHEETS_AT_ONCE]))

    def to_json(self) -> str:
        questions = {
            question.id: {
                "problem": question.problem.text,
                "values": {name: column.tolist() for name, column in draws.columns.items()},
            }
            | ({"picture": question.problem.picture} if question.problem.picture else {})
            for question, draws in zip(self.exam.questions, self.draws, strict=True)
        }
        record = {
            "format": FORMAT,
            "exam": self.exam.text,
            "questions": questions,
            "versions": self.has_versions,
            "papers": [
                [owner.id, owner.name, stem] for owner, stem in zip(self.owners, self.stems, strict=True)
            ],
            "codes": [owner.code for owner in self.owners],
            "roster": {
                "maxima": self.roster.maxima,
                "headings": self.roster.headings,
                "students": [
                    [student.id, student.name, student.identity] for student in self.roster.students
                ],
            },
            "templates": self.templates,
            "first_title": self.first_title,
            "logo": self.exam.logo,
            "half_marks": self.exam.has_half_marks,
        }
        return json.dumps(record)


def load_issued(folder: Path, notices: list[str] | None = None) -> Issued:
    """Read the record in a folder, after completing any run there that was interrupted."""
    path = folder / RECORD
    recover(folder, [] if notices is None else notices)
    if not path.is_file():
        raise GraderError(
            f"{folder}: there is no {RECORD} here. Give the folder that `grader generate --out` wrote."
        )
    try:
        record = json.loads(read_bytes(path))
        if record["format"] != FORMAT:
            raise GraderError(
                f"{path}: it is in format {record['format']}, and this release reads {FORMAT}. "
                "Upgrade fem-grader."
            )
        return _from_record(record, str(path))
    except GraderError:
        raise
    except (ValueError, KeyError, TypeError):
        raise GraderError(
            f"{path}: the file is damaged. Restore it from a copy; it is the only record of the "
            "issued values."
        ) from None


def titles_beside(folder: Path) -> set[str]:
    """Return the titles of the exams that were issued into this folder and those beside it."""
    titles = set()
    for path in folder.resolve().parent.glob(f"*/{RECORD}"):
        with suppress(GraderError, ValueError, KeyError, TypeError):
            titles.add(str(tomllib.loads(json.loads(read_bytes(path))["exam"])["title"]))
    return titles


def load_exam(path: Path, notices: list[str], issued: Issued | None = None) -> Exam:
    """Read an exam file. An `issued` library problem stays as it was, whatever the library now holds."""
    stored_problems = {}
    if issued:
        for entry, question in zip(issued.exam.file.questions, issued.exam.questions, strict=True):
            stored_problems[entry.id, entry.problem] = question.problem

    def problem_for(entry: QuestionEntry) -> Problem:
        stored = stored_problems.get((entry.id, entry.problem))
        if stored is None:
            return load_problem(entry.problem, notices, path.parent)
        problem_file = path.parent / entry.problem
        if not problem_file.is_file():
            return stored
        # It counts as issued even if it has been edited, or its wording could not be amended. The callers
        # refuse any edit that changes a formula.
        return load_problem(entry.problem, notices, path.parent, issued_text=read_text(problem_file, []))

    has_half_marks = issued is None or issued.exam.has_half_marks
    exam = parse_exam(str(path), read_text(path, notices), problem_for, has_half_marks)
    add_problem_notices(exam, notices)
    logo = path.parent / exam.file.logo.replace("\\", "/")
    if issued and exam.file.logo == issued.exam.file.logo and not logo.is_file():
        return replace(exam, logo=issued.exam.logo)
    with within(f"{path}: logo"):
        return replace(exam, logo=load_picture(logo) if exam.file.logo else "")


def add_problem_notices(exam: Exam, notices: list[str]) -> None:
    """Add what the exam's problems have to say of themselves, unless it has been said already."""
    for question in exam.questions:
        notices += [notice for notice in question.problem.notices if notice not in notices]


def _from_record(record: dict[str, Any], label: str) -> Issued:
    """Rebuild an issued exam. A damaged record raises `ValueError`, `KeyError` or `TypeError`."""
    stored = record["questions"]
    papers = [_Paper(*fields) for fields in record["papers"]]

    def problem_for(entry: QuestionEntry) -> Problem:
        question = stored[entry.id]
        return Problem(entry.problem, question["problem"], question.get("picture", ""), is_issued=True)

    exam = parse_exam(label, record["exam"], problem_for, record.get("half_marks", False))
    draws = [
        _stored_draws(question, stored[question.id]["values"], len(papers)) for question in exam.questions
    ]
    codes = paper_codes(exam, [paper.id for paper in papers], draws, record.get("codes", []))
    owners = [
        Owner(paper.id, paper.name, record["versions"], code)
        for paper, code in zip(papers, codes, strict=True)
    ]
    roster = record["roster"]
    students = [Student(*fields) for fields in roster["students"]]
    return Issued(
        exam=replace(exam, logo=record.get("logo", "")),
        owners=owners,
        stems=[paper.stem for paper in papers],
        draws=draws,
        roster=Roster(students, roster["headings"], roster.get("maxima", {})),
        templates=record["templates"],
        first_title=record.get("first_title", exam.file.title),
    )


def _stored_draws(question: Question, columns: dict[str, list[Any]], count: int) -> Draws:
    if any(len(columns[name]) != count for name in question.textbook().columns):
        raise ValueError("a column does not have a value for each paper")
    return question.restored(columns, count)
