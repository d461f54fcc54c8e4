"""What each part of a paper needs on the answer sheet. It holds no value and no key."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from grader.graph.conversion import entry_unit
from grader.graph.steps import Match, Step
from grader.notation.markup import literal
from grader.notation.numbers import unit_math
from grader.sheets.prompts import shape_and_units
from grader.sheets.questions import Asked
from grader.specs.parts import Part


class Kind(StrEnum):
    """What is written in a box."""

    NUMBER = auto()
    FACTOR = auto()
    CHOICE = auto()
    FORMULA = auto()
    WRITTEN = auto()
    CORRECTION = auto()  # the tick for "see my correction"
    IDENTITY = auto()  # a name and an id, on a sheet that is not one student's own


@dataclass(frozen=True)
class Blank:
    """One part, as the answer sheet asks it. Its texts are markup."""

    label: str  # such as `q1.K`
    heading: str
    title: str
    kind: Kind
    shape: tuple[int, int] = (1, 1)  # a vector is one row, and so are the choices
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    note: str = ""

    @property
    def is_matrix(self) -> bool:
        return bool(self.rows)


def blanks_of(questions: Sequence[Asked]) -> tuple[Blank, ...]:
    return tuple(_blank(asked, part) for asked in questions for part in asked.question.parts)


def _blank(asked: Asked, part: Part) -> Blank:
    label = asked.label(part)
    heading = f"**{asked.numbered(part)}**\u2003{literal(label)}"
    if part.choices:
        letters = tuple(asked.choices(part))
        title = "Put a cross in all that apply." if part.takes_several else "Put a cross in one."
        return Blank(label, heading, title, Kind.CHOICE, (1, len(letters)), columns=letters)
    if formula := asked.formula(part):
        return Blank(label, heading, _title(part, formula.title), Kind.FORMULA, formula.shape)
    step = asked.step(part)
    if step is None:
        return Blank(label, heading, "Write your answer here.", Kind.WRITTEN)
    return _numbers(Blank(label, heading, _title(part, step.title), Kind.NUMBER), step, part.unit_of(step))


def _title(part: Part, title: str) -> str:
    # An author's own prompt may call it something else.
    return "" if part.prompt else title[:1].upper() + title[1:]


def _numbers(blank: Blank, step: Step, unit: str) -> Blank:
    if step.size == 1:
        return replace(blank, note=_unit(step, 0, unit))
    rows = tuple(f"${name}$" for name in step.rows)
    if step.columns:
        columns = tuple(f"${name}$" for name in step.columns)
        shape = (len(rows), len(columns))
        return replace(blank, shape=shape, rows=rows, columns=columns, note=shape_and_units(step, unit))
    units = (_unit(step, index, unit) for index in range(step.size))
    columns = tuple(f"{name} ({own})" if own else name for name, own in zip(rows, units, strict=True))
    return replace(blank, shape=(1, step.size), columns=columns)


def _unit(step: Step, index: int, unit: str) -> str:
    has_no_scale = step.match is Match.MODE and step.powers is None
    name = entry_unit(step, index, unit) if unit and not has_no_scale else ""
    return f"${unit_math(name)}$" if name else ""
