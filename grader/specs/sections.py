"""The sections of a paper: either/or, any n of m, and pools."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from pydantic import Field, StrictInt, model_validator

from grader.errors import GraderError, counted, joined, suggest, within
from grader.methods.model import Table
from grader.specs.reading import Markup

# The column of a pooled question's draws that says who is given it.
GIVEN = "is given"


class Section(Table):
    title: str = Field(default="", max_length=200)
    instructions: Markup = ""
    questions: list[str | list[str]] = Field(min_length=1)
    answer: StrictInt | None = Field(default=None, ge=1)
    draw: StrictInt | None = Field(default=None, ge=1)

    @model_validator(mode="after")
    def _has_enough(self) -> Self:
        if not (all(self.items) and self.counting <= self.given <= len(self.items)):
            raise GraderError(
                f"it lists {counted(len(self.items), 'question')}, counting an either/or as one. Keep draw "
                "within "
                "that, answer within draw, and no list empty."
            )
        return self

    @property
    def items(self) -> list[list[str]]:
        """Each is a question, or alternatives of which the better one counts."""
        return [[each] if isinstance(each, str) else each for each in self.questions]

    @property
    def given(self) -> int:
        return self.draw or len(self.items)

    @property
    def counting(self) -> int:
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
        return [each for item in self.items for each in item]

    def out_of(self, marks: Mapping[str, float]) -> float:
        return self.counting * max(marks[each] for each in self.questions)


def in_sections(sections: Sequence[Section], marks: Mapping[str, float]) -> list[Section]:
    """Questions that are in none come first, and are compulsory. `marks` are those of all the questions."""
    placed: set[str] = set()
    for place, section in enumerate(sections, 1):
        with within(f"sections[{place}]"):
            for name in (each for item in section.items for each in item):
                if name not in marks:
                    raise GraderError(f"'{name}' is no question's id. {suggest(name, marks)}")
                if name in placed:
                    raise GraderError(f"{name} is listed twice. Keep it in one place.")
                placed.add(name)
            for names in (group.questions for group in section.groups):
                if not all(math.isclose(marks[each], marks[names[0]], abs_tol=1e-4) for each in names):
                    worth = joined(f"{each} has {marks[each]:g}" for each in names)
                    raise GraderError(
                        f"questions that stand for each other need equal marks, but {worth}. Give each the "
                        f"same, like marks = {marks[names[0]]:g}."
                    )
    rest: list[str | list[str]] = [name for name in marks if name not in placed]
    return [Section(questions=rest), *sections] if rest else list(sections)
