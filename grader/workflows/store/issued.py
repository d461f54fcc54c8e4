"""The record of an issued exam: its specs, its students and their values. Grading reads only this."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from grader.errors import GraderError, within
from grader.files import read_bytes
from grader.sheets.documents import Owner
from grader.sheets.questions import Asked, ask_exam
from grader.specs.exam import Exam, QuestionEntry, parse_exam
from grader.specs.picture import load_picture
from grader.specs.problem import Problem, load_problem
from grader.specs.question import Draws
from grader.specs.reading import FORMAT, read_text
from grader.tables.people import Student
from grader.tables.roster import Roster
from grader.workflows.store.codes import paper_codes
from grader.workflows.store.output import recover

RECORD = "issued.json"
SHEETS_AT_ONCE = 64


@dataclass(frozen=True)
class Issued:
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

    def papers(self, rows: Sequence[int]) -> Iterator[list[Asked]]:
        for start in range(0, len(rows), SHEETS_AT_ONCE):
            some = np.array(rows[start : start + SHEETS_AT_ONCE])
            yield from ask_exam(self.exam, [draws.only(some) for draws in self.draws])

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
                "students": [[each.id, each.name, each.identity] for each in self.roster.students],
            },
            "templates": self.templates,
            "first_title": self.first_title,
            "logo": self.exam.logo,
        }
        return json.dumps(record)


def load_issued(folder: Path, notices: list[str] | None = None) -> Issued:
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


def load_exam(path: Path, notices: list[str], issued: Issued | None = None) -> Exam:
    """A library problem that has been issued stays as it was issued, whatever the library now holds."""
    before = (
        {
            (entry.id, entry.problem): question.problem
            for entry, question in zip(issued.exam.file.questions, issued.exam.questions, strict=True)
        }
        if issued
        else {}
    )

    def problem_for(entry: QuestionEntry) -> Problem:
        stored = before.get((entry.id, entry.problem))
        if stored and not (path.parent / entry.problem).is_file():
            return stored
        return load_problem(entry.problem, notices, path.parent)

    exam = parse_exam(str(path), read_text(path, notices), problem_for)
    logo = path.parent / exam.file.logo.replace("\\", "/")
    if issued and exam.file.logo == issued.exam.file.logo and not logo.is_file():
        return replace(exam, logo=issued.exam.logo)
    with within(f"{path}: logo"):
        return replace(exam, logo=load_picture(logo) if exam.file.logo else "")


def _from_record(record: dict[str, Any], label: str) -> Issued:
    stored, count = record["questions"], len(record["papers"])
    exam = parse_exam(
        label,
        record["exam"],
        lambda entry: Problem(
            entry.problem, stored[entry.id]["problem"], stored[entry.id].get("picture", "")
        ),
    )
    draws = [Draws.of(stored[question.id]["values"], count) for question in exam.questions]
    for question, drawn in zip(exam.questions, draws, strict=True):
        if {len(drawn.columns[name]) for name in question.textbook().columns} - {count}:
            raise ValueError
    papers, listed = record["papers"], record["roster"]
    codes = paper_codes(exam, [paper[0] for paper in papers], draws, record.get("codes", []))
    owners = [
        Owner(owner, name, record["versions"], code)
        for (owner, name, _), code in zip(papers, codes, strict=True)
    ]
    students = [Student(*each) for each in listed["students"]]
    roster = Roster(students, listed["headings"], listed.get("maxima", {}))
    return Issued(
        replace(exam, logo=record.get("logo", "")),
        owners,
        [paper[2] for paper in papers],
        draws,
        roster,
        record["templates"],
        record.get("first_title", exam.file.title),
    )
