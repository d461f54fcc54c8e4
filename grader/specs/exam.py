"""An exam file: which problems are asked, and how they are printed and marked."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from grader.errors import GraderError, listed, suggest, within
from grader.graph.entries import label_of
from grader.methods.model import Table
from grader.specs.parts import Name, Part, Tolerance, ToleranceText
from grader.specs.problem import Problem
from grader.specs.question import Question, find_part, read_fixed
from grader.specs.reading import Format, Marks, Markup, parse_toml, validated
from grader.specs.sections import Group, Section, in_sections
from grader.specs.sharing import Sharing, exactly, in_half_marks

Credit = Annotated[float, Field(ge=0, le=1)]
# These mistakes can be diagnosed in any problem, so `credits` may always name them.
GENERAL_DIAGNOSES = """sign power-of-ten wrong-dimension factor left-out inverted wrong-power doubled halved
    unconverted other-value sine-for-cosine mass-for-weight diameter-for-radius
    degrees-as-radians celsius-for-kelvin other-order rounded-too-far""".split()
# A question's id heads a column of the gradebook, beside these.
_RESERVED_IDS = ("student_id", "name", "total", "out_of", "version")
# The keys of an exam file that `grade --exam` takes from an edited copy.
_MARKING_RULES = ("marking", "columns", "late", "questions", "withdrawn")
# Papers are in English, whatever the language of the computer.
_MONTHS = "January February March April May June July August September October November December".split()
_SECONDS_IN_PERIOD = {"once": math.inf, "hour": 3600, "day": 86400}


def _with_dotted_keys(table: Any) -> Any:
    """Flatten the table within a table that TOML makes of an unquoted `q1.T = ...`."""
    if not isinstance(table, dict):
        return table
    plain = {}
    dotted: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            dotted |= {f"{key}.{part}": heading for part, heading in value.items()}
        else:
            plain[key] = value
    return plain | dotted


# TOML gives a number or a date where the quotes were left off.
_AnyAsText = Annotated[str, BeforeValidator(str)]
_PaperSize = Annotated[Literal["a4", "letter"], BeforeValidator(lambda size: str(size).lower())]
_Headings = Annotated[dict[str, str], BeforeValidator(_with_dotted_keys)]


class Marking(Table):
    tolerance: ToleranceText = Tolerance()
    carried: Credit = 1.0
    withhold_copied: bool = True
    withhold_invented: bool = True
    credits: dict[str, Credit] = Field(default_factory=dict)


class Late(Table):
    deadline: datetime
    penalty: Credit = 0.0  # of the exam's marks, for each period that has begun
    per: Literal["once", "hour", "day"] = "day"
    extensions: dict[str, datetime] = Field(default_factory=dict)

    def due(self, student_id: str) -> datetime:
        """Return a student's deadline. One without a zone is in the class's, or else in this computer's."""
        return self._with_zone(self.extensions.get(student_id, self.deadline))

    def in_words(self, student_id: str) -> str:
        """Write a student's deadline as in `2 March 2026, 17:00 (UTC+01:00)`.

        A zone is named only if the exam file gives one, so that every computer prints the same paper.
        """
        time = self.extensions.get(student_id, self.deadline)
        zone = time.tzinfo or self.deadline.tzinfo
        clock = f"{time:%H:%M:%S}" if time.second else f"{time:%H:%M}"
        words = f"{time.day} {_MONTHS[time.month - 1]} {time.year}, {clock}"
        return f"{words} ({timezone(self.due(student_id).utcoffset() or timedelta())})" if zone else words

    def _with_zone(self, time: datetime) -> datetime:
        zone = time.tzinfo or self.deadline.tzinfo
        return time.replace(tzinfo=zone) if zone else time.astimezone()

    def share(self, seconds_late: float) -> float:
        """Return the share of the exam's marks that is deducted."""
        if seconds_late <= 0:
            return 0.0
        periods_begun = max(1, math.ceil(seconds_late / _SECONDS_IN_PERIOD[self.per]))
        return min(1.0, self.penalty * periods_begun)

    @model_validator(mode="after")
    def _only_extends(self) -> Self:
        early = [student for student in self.extensions if self.due(student) < self._with_zone(self.deadline)]
        if early:
            raise GraderError(f"the extension of {listed(early)} ends before the deadline. Check its date.")
        return self

    @field_validator("deadline", "extensions", mode="before")
    @classmethod
    def _has_a_time(cls, value: Any) -> Any:
        times = value.values() if isinstance(value, dict) else [value]
        if not all(isinstance(time, datetime) for time in times):
            raise GraderError(
                "this takes a date and a time. Write it without quotes, like 2026-03-02T17:00:00+01:00."
            )
        return value


class QuestionEntry(Table):
    """A `[[questions]]` table, which names a problem and says what this exam changes in it."""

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
    full_marks: list[str] = Field(default_factory=list)  # faulty parts, whose marks everyone gets
    working_space: float | None = Field(None, ge=0, le=1000)


class ExamFile(Table):
    format: Format
    title: str = Field(max_length=200)
    seed: _AnyAsText
    course: str = Field("", max_length=200)
    institution: str = Field("", max_length=200)
    logo: str = ""
    date: _AnyAsText = Field("", max_length=100)
    duration: str = Field("", max_length=100)
    durations: dict[str, Annotated[str, Field(max_length=100)]] = Field(default_factory=dict)  # by id
    sitting: int = Field(1, ge=1, le=99, strict=True)  # a resit has the same questions with other values
    withdrawn: list[_AnyAsText] = Field(default_factory=list)  # ids left out
    register_number: bool = False  # print boxes for it
    answer_sheet: bool = False  # print a sheet of boxes that `scan` can read
    large_print: list[_AnyAsText] = Field(default_factory=list)
    instructions: Markup = ""
    paper: _PaperSize = "a4"
    working_space: float = Field(0, ge=0, le=1000)
    solutions: Literal["full", "brief"] = "full"
    feedback_solutions: Literal["needed", "all"] = "needed"  # needed where marks were lost
    marking: Marking = Field(default_factory=Marking)
    columns: _Headings = Field(default_factory=dict)
    questions: list[QuestionEntry] = Field(min_length=1, max_length=200)
    sections: list[Section] = Field(default_factory=list)
    late: Late | None = None

    @property
    def title_with_sitting(self) -> str:
        return self.title if self.sitting == 1 else f"{self.title} (sitting {self.sitting})"

    def seed_of(self, sitting: int) -> str:
        """Return the seed from which a sitting's values are drawn. The first has the file's own."""
        return self.seed if sitting == 1 else f"{self.seed}\0sitting {sitting}"


@dataclass(frozen=True)
class Exam:
    """An exam file with its problems loaded. `label` names the file in messages."""

    label: str
    text: str
    file: ExamFile
    questions: list[Question]
    sections: list[Section]  # which hold every question
    logo: str = ""  # as `load_picture` gives it
    has_half_marks: bool = True  # or else a question's marks are shared among its parts unrounded

    @property
    def groups(self) -> list[Group]:
        return [group for section in self.sections for group in section.groups]

    @cached_property
    def marks(self) -> dict[str, float]:
        return {question.id: question.marks for question in self.questions}

    @property
    def out_of(self) -> float:
        """The total that the paper prints."""
        return round(sum(group.out_of(self.marks) for group in self.groups), 4)

    def entry(self, question: Question) -> QuestionEntry:
        return next(entry for entry in self.file.questions if entry.id == question.id)

    def dropped(self, question: Question) -> set[str]:
        """Return the names of the parts that stay on the paper but no longer count."""
        return {find_part(question.problem, name).name for name in self.entry(question).drop}

    def given_to_all(self, question: Question) -> set[str]:
        """Return the names of the parts for which every student gets full marks."""
        return {find_part(question.problem, name).name for name in self.entry(question).full_marks}

    def duration_for(self, student_id: str) -> str:
        """Return the time that a student is allowed, in the exam file's words. It may be empty."""
        return self.file.durations.get(student_id, self.file.duration)

    def deadline_for(self, student_id: str) -> str:
        """Return a student's deadline in words, with any extension. It is empty if the exam has none."""
        return self.file.late.in_words(student_id) if self.file.late else ""

    def worded_as(self, other: "Exam") -> "Exam":
        """Return an exam that is marked as this one is, but has the other's words."""
        rules = {key: getattr(self.file, key) for key in _MARKING_RULES}
        questions = [
            _marked_as(worded, marked) for worded, marked in zip(other.questions, self.questions, strict=True)
        ]
        return replace(other, text=self.text, file=other.file.model_copy(update=rules), questions=questions)


def _marked_as(worded: Question, marked: Question) -> Question:
    parts = [
        part.model_copy(update={"marks": rule.marks, "tolerance": rule.tolerance})
        for part, rule in zip(worded.parts, marked.parts, strict=True)
    ]
    return replace(worded, parts=parts)


def parse_exam(
    label: str, text: str, problem_for: Callable[[QuestionEntry], Problem], has_half_marks: bool
) -> Exam:
    """Read and check the text of an exam file. `problem_for` loads the problem that a question names."""
    share = in_half_marks if has_half_marks else exactly
    with within(label):
        file = validated(ExamFile, parse_toml(text))
        taken_ids = set(_RESERVED_IDS)
        questions = []
        for entry in file.questions:
            with within(f"question {entry.id}"):
                if entry.id.lower() in taken_ids:
                    raise GraderError("this id is taken. Give each question its own, such as q1 and q2.")
                taken_ids.add(entry.id.lower())
                problem = problem_for(entry).reworded(entry.title, entry.statement)
                questions.append(_question(entry, problem, file.marking.tolerance, share))
        _check_marking(file.marking, questions)
        sections = in_sections(file.sections, {question.id: question.marks for question in questions})
    return Exam(label, text, file, questions, sections, has_half_marks=has_half_marks)


def _check_marking(marking: Marking, questions: Sequence[Question]) -> None:
    known = set(GENERAL_DIAGNOSES)
    for question in questions:
        for graph in question.graphs:
            known.update(mistake.name for mistake in graph.mistakes)
    for name in marking.credits:
        if name not in known:
            raise GraderError(
                f"marking.credits: no question here has the mistake '{name}'. {suggest(name, sorted(known))}"
            )
    if marking.tolerance.kind == "absolute":
        raise GraderError("marking.tolerance: an absolute one suits only one part. Set it under tolerances.")


def _question(
    entry: QuestionEntry, problem: Problem, default_tolerance: Tolerance, share: Sharing
) -> Question:
    parts = _parts(entry, problem, share)
    with within("fixed"):
        fixed = read_fixed(problem, entry.fixed)
    question = Question(entry.id, problem, parts, fixed).checked()
    parts = [_with_default(question, part, default_tolerance) for part in question.parts]
    return Question(entry.id, problem, parts, fixed)


def _parts(entry: QuestionEntry, problem: Problem, share: Sharing) -> list[Part]:
    """Return the parts that a question asks, with the exam's settings in place of the problem's."""
    parts = [find_part(problem, name) for name in entry.parts] if entry.parts else problem.file.parts
    changes: dict[str, dict[str, Any]] = {part.name: {} for part in parts}

    def change(attribute: str, values: Mapping[str, Any], key: str) -> None:
        for name, value in values.items():
            changes[_asked_name(name, changes, key)][attribute] = value

    change("marks", _marks_by_part(entry.marks, parts, share), key="marks")
    change("unit", entry.units, key="units")
    change("prompt", entry.prompts, key="prompts")
    change("tolerance", entry.tolerances, key="tolerances")
    dropped = {_asked_name(name, changes, key="drop") for name in entry.drop}
    given_to_all = {_asked_name(name, changes, key="full_marks") for name in entry.full_marks}
    if both := sorted(dropped & given_to_all):
        raise GraderError(
            f"{listed(both)} is under both drop and full_marks. Keep it under drop to leave it out of the "
            "total, or under full_marks to give everyone its marks."
        )
    return [part.model_copy(update=changes[part.name]) for part in parts]


def _marks_by_part(
    marks: dict[str, float] | float, parts: Sequence[Part], share: Sharing
) -> dict[str, float]:
    """Return the marks that an exam sets, where one number is for the whole question."""
    if isinstance(marks, dict):
        return marks
    shares = share(marks, [part.marks for part in parts])
    return {part.name: worth for part, worth in zip(parts, shares, strict=True)}


def _asked_name(name: str, asked: Collection[str], key: str) -> str:
    """Return a part's own spelling of a name that stands under `key`, or refuse one that is not asked."""
    for own in asked:
        if own.lower() == label_of(name).lower():
            return own
    raise GraderError(f"{key}: '{name}' is not asked. {suggest(name, asked)}")


def _with_default(question: Question, part: Part, default: Tolerance) -> Part:
    """Give the exam's tolerance to a part that has none, unless it is of a kind that the part cannot take."""
    step = question.graphs[0].asked(part.name)
    suits = default.kind == "relative" or (step is not None and step.equals is None)
    if part.tolerance or not suits:
        return part
    return part.model_copy(update={"tolerance": default})
