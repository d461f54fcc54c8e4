"""The record of an issued exam: its specs, its students and their values. Grading reads only this."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from grader.errors import GraderError
from grader.exam.codes import paper_codes
from grader.exam.output import recover
from grader.files import read_bytes
from grader.sheets.documents import Owner
from grader.sheets.questions import Asked, ask
from grader.specs.exam import Exam, QuestionEntry, parse_exam
from grader.specs.parts import Part
from grader.specs.problem import Problem, load_problem
from grader.specs.question import Draws, Question
from grader.specs.reading import FORMAT, read_text
from grader.tables.people import Student
from grader.tables.roster import Roster

RECORD = "issued.json"
_SHEETS_AT_ONCE = 64


@dataclass(frozen=True)
class Issued:
    exam: Exam
    owners: list[Owner]  # of the papers, in the order of the draws
    stems: list[str]  # of their files
    draws: list[Draws]  # of each question
    roster: Roster
    templates: dict[str, str]

    @property
    def has_versions(self) -> bool:
        return self.owners[0].is_version

    def papers(self, rows: Sequence[int]) -> Iterator[list[Asked]]:
        for start in range(0, len(rows), _SHEETS_AT_ONCE):
            some = np.array(rows[start : start + _SHEETS_AT_ONCE])
            yield from ask(self.exam.questions, [draws.only(some) for draws in self.draws])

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
        stored, count = record["questions"], len(record["papers"])
        exam = parse_exam(
            str(path),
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
            exam, owners, [paper[2] for paper in record["papers"]], draws, roster, record["templates"]
        )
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

    return parse_exam(str(path), read_text(path, notices), problem_for)


def _units(question: Question, part: Part) -> list[str]:
    return [part.unit_of(graph.steps[part.step]) for graph in question.graphs if part.step in graph.steps]


def _printed(question: Question, with_marks: bool) -> dict[str, Any]:
    hidden = {"tolerance", "unit"} | (set() if with_marks else {"marks"})
    return {
        "problem": question.problem.file.model_dump(exclude={"parts", "exact"}),
        "picture": question.problem.picture,
        "fixed values": dict(question.fixed),
        "parts": [
            (
                {key: value for key, value in part if key not in hidden | {"explanation"}},
                _units(question, part),
            )
            for part in question.parts
        ],
    }


def changes(issued: Exam, edited: Exam, marking_only: bool) -> list[str]:
    """What differs on a paper. For `marking_only`, just what changes the questions themselves."""
    old, new = issued.file, edited.file
    keys = ["seed"] if marking_only else ["seed", "title", "course", "instructions", "paper", "working_space"]
    found = [key for key in keys if getattr(old, key) != getattr(new, key)]
    if [entry.id for entry in old.questions] != [entry.id for entry in new.questions]:
        return [*found, "the list of questions"]
    for was, now, first, second in zip(
        issued.questions, edited.questions, old.questions, new.questions, strict=True
    ):
        before, after = _printed(was, not marking_only), _printed(now, not marking_only)
        found += [f"the {key} of {was.id}" for key in before if before[key] != after[key]]
        if first.working_space != second.working_space and not marking_only:
            found.append(f"the working space of {was.id}")
    return found
