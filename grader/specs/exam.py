"""An exam file: which problems are asked, and how they are printed and marked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from grader.errors import GraderError, listed, suggest, within
from grader.methods.model import Table
from grader.specs.parts import Name, Part, Tolerance, ToleranceText
from grader.specs.problem import Problem
from grader.specs.question import Question, find_part, read_fixed
from grader.specs.reading import Format, Marks, Markup, parse_toml, validated
from grader.specs.sections import Group, Section, in_sections

Credit = Annotated[float, Field(ge=0, le=1)]
# Those that any problem may show.
GENERAL_DIAGNOSES = """sign power-of-ten wrong-dimension factor left-out inverted wrong-power doubled halved
    unconverted other-value sine-for-cosine mass-for-weight diameter-for-radius
    degrees-as-radians celsius-for-kelvin""".split()
_RESERVED_IDS = ("student_id", "name", "total", "out_of", "version")
_PERIODS = {"once": math.inf, "hour": 3600, "day": 86400}


def _dotted(table: Any) -> Any:
    """TOML reads an unquoted `q1.T = ...` as a table within a table."""
    if not isinstance(table, dict):
        return table
    nested = {
        f"{key}.{part}": value
        for key, inner in table.items()
        if isinstance(inner, dict)
        for part, value in inner.items()
    }
    return {key: value for key, value in table.items() if not isinstance(value, dict)} | nested


class Marking(Table):
    tolerance: ToleranceText = Tolerance()
    carried: Credit = 1.0
    withhold_copied: bool = True
    credits: dict[str, Credit] = Field(default_factory=dict)


class Late(Table):
    deadline: datetime
    penalty: Credit = 0.0  # of the exam's marks, for each period that has begun
    per: Literal["once", "hour", "day"] = "day"
    extensions: dict[str, datetime] = Field(default_factory=dict)

    def due(self, student_id: str) -> datetime:
        """A time without a zone is in that of the deadline, or else in this computer's."""
        due = self.extensions.get(student_id, self.deadline)
        due = due.replace(tzinfo=due.tzinfo or self.deadline.tzinfo)
        return due if due.tzinfo else due.astimezone()

    def share(self, seconds_late: float) -> float:
        return (
            min(1.0, self.penalty * max(1, math.ceil(seconds_late / _PERIODS[self.per])))
            if seconds_late > 0
            else 0.0
        )

    @model_validator(mode="after")
    def _only_extends(self) -> Self:
        if early := [each for each in self.extensions if self.due(each) < self.due("")]:
            raise GraderError(f"the extension of {listed(early)} ends before the deadline. Check its date.")
        return self

    @field_validator("deadline", "extensions", mode="before")
    @classmethod
    def _has_a_time(cls, value: Any) -> Any:
        if not all(
            isinstance(each, datetime) for each in (value.values() if isinstance(value, dict) else [value])
        ):
            raise GraderError(
                "this takes a date and a time. Write it without quotes, like 2026-03-02T17:00:00+01:00."
            )
        return value


class QuestionEntry(Table):
    id: Name
    problem: str
    title: str | None = None
    statement: str | None = None
    prompts: dict[str, Markup] = Field(default_factory=dict)
    parts: list[str] | None = Field(None, min_length=1)
    marks: dict[str, Marks] | Marks = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    tolerances: dict[str, ToleranceText] = Field(default_factory=dict)
    fixed: dict[str, str | float] = Field(default_factory=dict)
    drop: list[str] = Field(default_factory=list)
    working_space: float | None = Field(None, ge=0, le=1000)


class ExamFile(Table):
    format: Format
    title: str = Field(max_length=200)
    seed: Annotated[str, BeforeValidator(str)]
    course: str = Field("", max_length=200)
    institution: str = Field("", max_length=200)
    logo: str = ""
    date: Annotated[str, BeforeValidator(str)] = Field("", max_length=100)
    duration: str = Field("", max_length=100)
    register_number: bool = False  # print boxes for it
    large_print: list[Annotated[str, BeforeValidator(str)]] = Field(default_factory=list)
    instructions: Markup = ""
    paper: Annotated[Literal["a4", "letter"], BeforeValidator(lambda size: str(size).lower())] = "a4"
    working_space: float = Field(0, ge=0, le=1000)
    solutions: Literal["full", "brief"] = "full"
    marking: Marking = Field(default_factory=Marking)
    columns: Annotated[dict[str, str], BeforeValidator(_dotted)] = Field(default_factory=dict)
    questions: list[QuestionEntry] = Field(min_length=1, max_length=200)
    sections: list[Section] = Field(default_factory=list)
    late: Late | None = None


@dataclass(frozen=True)
class Exam:
    label: str
    text: str
    file: ExamFile
    questions: list[Question]
    sections: list[Section]  # which hold every question
    logo: str = ""  # as `load_picture` gives it

    @property
    def groups(self) -> list[Group]:
        return [group for section in self.sections for group in section.groups]

    @cached_property
    def marks(self) -> dict[str, float]:
        return {question.id: question.marks for question in self.questions}

    @property
    def out_of(self) -> float:
        """As printed."""
        return round(sum(group.out_of(self.marks) for group in self.groups), 4)

    def entry(self, question: Question) -> QuestionEntry:
        return next(entry for entry in self.file.questions if entry.id == question.id)

    def dropped(self, question: Question) -> set[str]:
        """Parts that stay on the paper but no longer count."""
        return {find_part(question.problem, name).name for name in self.entry(question).drop}

    def worded_as(self, other: "Exam") -> "Exam":
        """The same marking, under the other's words."""
        marking = {key: getattr(self.file, key) for key in ("marking", "columns", "late", "questions")}
        questions = [
            replace(
                theirs,
                parts=[
                    part.model_copy(update={"marks": own.marks, "tolerance": own.tolerance})
                    for part, own in zip(theirs.parts, mine.parts, strict=True)
                ],
            )
            for mine, theirs in zip(self.questions, other.questions, strict=True)
        ]
        return replace(other, text=self.text, file=other.file.model_copy(update=marking), questions=questions)


def parse_exam(label: str, text: str, problem_for: Callable[[QuestionEntry], Problem]) -> Exam:
    with within(label):
        file = validated(ExamFile, parse_toml(text))
        questions: list[Question] = []
        for entry in file.questions:
            with within(f"question {entry.id}"):
                if entry.id.lower() in (*_RESERVED_IDS, *(question.id.lower() for question in questions)):
                    raise GraderError("this id is taken. Give each question its own, such as q1 and q2.")
                questions.append(
                    _question(
                        entry,
                        problem_for(entry).reworded(entry.title, entry.statement),
                        file.marking.tolerance,
                    )
                )
        mistakes = {
            mistake.name for question in questions for graph in question.graphs for mistake in graph.mistakes
        }
        for name in file.marking.credits.keys() - mistakes - set(GENERAL_DIAGNOSES):
            known = sorted(mistakes | set(GENERAL_DIAGNOSES))
            raise GraderError(
                f"marking.credits: no question here has the mistake '{name}'. {suggest(name, known)}"
            )
        if file.marking.tolerance.kind == "absolute":
            raise GraderError(
                "marking.tolerance: an absolute one suits only one part. Set it under tolerances."
            )
        sections = in_sections(file.sections, {question.id: question.marks for question in questions})
    return Exam(label, text, file, questions, sections)


def _question(entry: QuestionEntry, problem: Problem, default: Tolerance) -> Question:
    parts = [find_part(problem, name) for name in entry.parts] if entry.parts else problem.file.parts
    changes: dict[str, dict[str, Any]] = {part.name: {} for part in parts}
    if isinstance(entry.marks, dict):
        marks = entry.marks
    else:
        marks = {
            part.name: entry.marks * part.marks / (sum(each.marks for each in parts) or 1) for part in parts
        }
    settings: list[tuple[str, str, dict[str, Any]]] = [
        ("marks", "marks", marks),
        ("units", "unit", entry.units),
        ("prompts", "prompt", entry.prompts),
        ("tolerances", "tolerance", entry.tolerances),
        ("drop", "marks", {}),
    ]
    for key, attribute, values in settings:
        for name in entry.drop if key == "drop" else values:
            if (found := next((each for each in changes if each.lower() == name.lower()), None)) is None:
                raise GraderError(f"{key}: '{name}' is not asked. {suggest(name, changes)}")
            if name in values:
                changes[found][attribute] = values[name]
    with within("fixed"):
        fixed = read_fixed(problem, entry.fixed)
    question = Question(
        entry.id, problem, [part.model_copy(update=changes[part.name]) for part in parts], fixed
    ).checked()
    return Question(
        entry.id, problem, [_with_default(question, part, default) for part in question.parts], fixed
    )


def _with_default(question: Question, part: Part, default: Tolerance) -> Part:
    step = question.graphs[0].asked(part.name)
    suits = default.kind == "relative" or (step is not None and step.equals is None)
    return part.model_copy(update={"tolerance": default}) if suits and not part.tolerance else part
