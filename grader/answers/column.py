"""A whole class's answers to one step, as one array in SI."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from grader.answers.bulk import read_plain
from grader.answers.commas import DecimalMark
from grader.answers.placing import Placer, WrongShape
from grader.answers.text import Unreadable
from grader.fem.system import Array
from grader.graph.conversion import WrongDimension
from grader.graph.steps import Mask, Step

# The decimal mark that the writer of a row uses, if their other answers or the file show it.
Habit = Callable[[int], DecimalMark | None]
_NO_ANSWER = re.compile(
    r"[-–—−_ ]*|\[\]|n[/.]?a\.?|no (?:answer|attempt)|not (?:attempted|answered|done)|blank|skip(?:ped)?",
    re.I,
).fullmatch


@dataclass(frozen=True)
class Fault:
    """Why an answer could not be compared."""

    verdict: str
    diagnosis: str = ""
    feedback: str = ""


BLANK = Fault("blank", feedback="No answer was given.")


def is_blank(text: str) -> bool:
    return len(text := text.strip()) < 15 and _NO_ANSWER(text) is not None


def unreadable(error: Unreadable) -> Fault:
    return Fault("unreadable", error.diagnosis, f"The answer could not be read. {error}")


@dataclass
class Column:
    values: Array  # a flat row per student; NaN is an entry left out
    surplus: Array  # entries beyond those asked, where order does not matter
    faults: dict[int, Fault] = field(default_factory=dict)

    @classmethod
    def of(cls, si: Array) -> "Column":
        return cls(si.reshape(len(si), -1), np.zeros(len(si)))

    def is_read(self) -> Mask:
        mask = np.ones(len(self.values), dtype=bool)
        mask[list(self.faults)] = False
        return mask


def shape_words(shape: Sequence[int], one: str = "number", many: str = "numbers") -> str:
    if len(shape) == 2 and min(shape) > 1:
        return f"{'an' if shape[0] in (8, 11, 18) else 'a'} {shape[0]} × {shape[1]} matrix"
    count = int(np.prod(shape))
    return f"one {one}" if count == 1 else f"{count} {many}"


def read_column(texts: Sequence[str], step: Step, asked: str, habit: Habit) -> Column:
    column = Column(np.full((len(texts), step.size), np.nan), np.zeros(len(texts)))
    placer = Placer(step, asked)
    known: dict[str, tuple[Array, int] | Fault] = {}
    for row in read_plain(texts, placer, column.values):
        text = texts[row]
        # What a comma means depends on who wrote it.
        if text not in known or "," in text:
            known[text] = BLANK if is_blank(text) else _placed(placer, text, partial(habit, row))
        placed = known[text]
        if isinstance(placed, Fault):
            column.faults[row] = placed
        else:
            column.values[row], column.surplus[row] = placed
    return column


def _placed(placer: Placer, text: str, habit: Callable[[], DecimalMark | None]) -> tuple[Array, int] | Fault:
    try:
        placed = placer.entries(text, habit)
    except Unreadable as error:
        return unreadable(error)
    except WrongDimension:
        wanted = f"a unit like {placer.asked}" if placer.asked else "no unit"
        feedback = f"The unit has the wrong dimension: this quantity takes {wanted}."
        return Fault("wrong", "wrong-dimension", feedback)
    except WrongShape as error:
        feedback = (
            f"This part asks for {shape_words(placer.step.shape)}, and the answer is "
            f"{shape_words(error.shape)}."
        )
        return Fault(
            "unreadable" if _may_be_meant(error.shape, placer.step) else "wrong", "wrong-shape", feedback
        )
    return BLANK if np.isnan(placed[0]).all() else placed


def _may_be_meant(shape: tuple[int, int], step: Step) -> bool:
    """Say whether this could be just the factor of the matrix asked, or that matrix with its right side."""
    augmented = (len(step.rows), len(step.columns) + 1)
    return bool(step.columns) and shape in ((1, 1), augmented)
