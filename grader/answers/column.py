"""A whole class's answers to one step, as one array in SI."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from grader import limits
from grader.answers.numbers import DecimalMark
from grader.answers.placing import Placer, WrongShape
from grader.answers.text import Unreadable
from grader.fem.system import Array
from grader.graph.conversion import WrongDimension
from grader.graph.steps import Mask, Match, Step

# The decimal mark that the writer of a row uses, if their other answers or the file show it.
Habit = Callable[[int], DecimalMark | None]
_TO_SPACES = str.maketrans(",;|", "   ")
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
    for row in _read_plain(texts, placer, column):
        placed = BLANK if is_blank(texts[row]) else _placed(placer, texts[row], partial(habit, row))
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
        # One number may be the factor of a matrix whose pattern goes without saying.
        return Fault(
            "unreadable" if error.shape == (1, 1) and placer.step.columns else "wrong",
            "wrong-shape",
            feedback,
        )
    return BLANK if np.isnan(placed[0]).all() else placed


def _read_plain(texts: Sequence[str], reader: Placer, column: Column) -> list[int]:
    """Read in bulk the answers that have a usual form and full size. Returns the other rows."""
    step, number = reader.step, r"-?\d{1,20}+(?:\.\d{1,30}+)?+(?:e[-+]?\d\d?+)?+"
    row = rf"{number}(?:(?:, | \| | ){number}){{{(step.shape or (1,))[-1] - 1}}}+"
    rows = rf"{row}(?:; ?{row}){{{len(step.rows) - 1 if step.columns else 0}}}+"
    body = rf"(?:({number})\*)?\[({rows})\]" if step.shape else f"()({number})"
    match = re.compile(rf"{body}(?: ((?:[a-df-wyzA-DF-WYZ°]|1/)[\w/^*°, ]{{0,30}}))?", re.ASCII).fullmatch
    by_unit: dict[str | None, dict[int, re.Match[str]]] = defaultdict(dict)
    rest = []
    for index, text in enumerate(texts):
        if found := match(text) or match(_respelt(text)):
            by_unit[found[3]][index] = found
        else:
            rest.append(index)
    for unit, matches in by_unit.items():
        indices = list(matches)
        entries = " ".join([each[2] for each in matches.values()]).translate(_TO_SPACES)
        try:
            values = np.fromstring(entries, sep=" ").reshape(len(indices), -1)
            values *= np.array([each[1] or "1" for each in matches.values()], dtype=float)[:, None]
            column.values[indices] = reader.conversion(unit or "").to_si(values)
        except (Unreadable, WrongDimension):
            rest += indices
            continue
        rest += [
            indices[place] for place in np.flatnonzero(np.abs(values).max(axis=1) > 10.0**limits.EXPONENT)
        ]
    if step.match is Match.ANY_ORDER:
        column.values.sort(axis=1)
    return rest


def _respelt(text: str) -> str:
    """The commonest other spellings, brought to the usual form."""
    if text.startswith("[[") and ";" not in text:
        text = text[1:].replace("], [", "; ").replace("]]", "]", 1)
    return text.replace("−", "-").replace("×10^", "e").replace("E+", "e+").replace("E-", "e-")
