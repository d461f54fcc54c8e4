"""The sections of a paper: either/or, any n of m, and pools."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

from pydantic import Field, StrictInt, model_validator

from grader.errors import GraderError, counted, joined, suggest, within
from grader.methods.model import Table
from grader.specs.reading import Markup

# This column of a pooled question's draws says who is given it.
GIVEN = "is given"
# Marks that were shared out among parts may add up again with a rounding error.
_EQUAL_MARKS = 1e-4


class Section(Table):
    """A `[[sections]]` table. Each student is given `draw` of its items, and the best `answer` count."""

    title: str = Field(default="", max_length=200)
    instructions: Markup = ""
    questions: list[str | list[str]] = Field(min_length=1)
    answer: StrictInt | None = Field(default=None, ge=1)
    draw: StrictInt | None = Field(default=None, ge=1)

    @model_validator(mode="after")
    def _has_enough(self) -> Self:
        if not (all(self.items) and self.counting <= self.given <= len(self.items)):
            raise GraderError(
                f"it lists {counted(len(self.items), 'question')}, counting an either/or as one. "
                "Keep draw within that, answer within draw, and no list empty."
            )
        return self

    @property
    def items(self) -> list[list[str]]:
        """The section's items, each of which is a question, or alternatives of which the best counts."""
        return [[item] if isinstance(item, str) else item for item in self.questions]

    @property
    def given(self) -> int:
        """The number of items on each student's paper."""
        return self.draw or len(self.items)

    @property
    def counting(self) -> int:
        """The number of items whose marks count."""
        return self.answer or self.given

    @property
    def groups(self) -> list["Group"]:
        if self.counting < len(self.items):
            return [Group(self.items, self.counting)]
        return [Group([item], 1) for item in self.items]


@dataclass(frozen=True)
class Group:
    """Questions that compete: the best of each item stands for it, and the best few items count."""

    items: Sequence[Sequence[str]]
    counting: int

    @property
    def questions(self) -> list[str]:
        return [question for item in self.items for question in item]

    def out_of(self, marks: Mapping[str, float]) -> float:
        return self.counting * max(marks[question] for question in self.questions)


def in_sections(sections: Sequence[Section], marks: Mapping[str, float]) -> list[Section]:
    """Check the sections, and put before them a compulsory one of the questions that are in none.

    `marks` has the marks of every question, by its id.
    """
    placed: set[str] = set()
    for number, section in enumerate(sections, 1):
        with within(f"sections[{number}]"):
            for question in chain.from_iterable(section.items):
                if question not in marks:
                    raise GraderError(f"'{question}' is no question's id. {suggest(question, marks)}")
                if question in placed:
                    raise GraderError(f"{question} is listed twice. Keep it in one place.")
                placed.add(question)
            for group in section.groups:
                _check_equal_marks(group.questions, marks)
    rest: list[str | list[str]] = [question for question in marks if question not in placed]
    return [Section(questions=rest), *sections] if rest else list(sections)


def _check_equal_marks(questions: Sequence[str], marks: Mapping[str, float]) -> None:
    first = marks[questions[0]]
    if not all(math.isclose(marks[question], first, abs_tol=_EQUAL_MARKS) for question in questions):
        worth = joined(f"{question} has {marks[question]:g}" for question in questions)
        raise GraderError(
            f"questions that stand for each other need equal marks, but {worth}. "
            f"Give each the same, like marks = {first:g}."
        )
