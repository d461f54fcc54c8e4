"""A whole class's answers to one step, as one array in SI."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from grader import limits
from grader.answers.numbers import DecimalMark, Reading, Shape, read
from grader.answers.text import Unreadable
from grader.fem.system import Array
from grader.steps.conversion import Conversion, WrongDimension, conversion, unit_list
from grader.steps.dimensions import AREA, NUMBER
from grader.steps.graph import Mask, Match, Step
from grader.steps.units import parse_unit, readings

# The decimal mark that the writer of a row uses, if their other answers or the file show it.
Habit = Callable[[int], DecimalMark | None]
_TO_SPACES = str.maketrans(",;|", "   ")
_NO_ANSWER = {"", "-", "–", "—", "[]", "n/a", "N/A"}


@dataclass(frozen=True)
class Fault:
    """Why an answer could not be compared."""

    verdict: str
    diagnosis: str = ""
    feedback: str = ""


BLANK = Fault("blank", feedback="No answer was given.")


def is_blank(text: str) -> bool:
    return text.strip() in _NO_ANSWER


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
        return f"a {shape[0]} × {shape[1]} matrix"
    count = int(np.prod(shape))
    return f"one {one}" if count == 1 else f"{count} {many}"


def read_column(texts: Sequence[str], step: Step, asked: str, habit: Habit) -> Column:
    column = Column(np.full((len(texts), step.size), np.nan), np.zeros(len(texts)))
    reader = _Reader(step, asked)
    for row in _read_plain(texts, reader, column):
        if is_blank(texts[row]):
            column.faults[row] = BLANK
            continue
        try:
            placed = reader.place(read(texts[row], reader.fits, reader.names, partial(habit, row)))
        except Unreadable as error:
            placed = unreadable(error)
        except WrongDimension:
            wanted = f"a unit like {asked}" if asked else "no unit"
            placed = Fault(
                "wrong", "wrong-dimension", f"The unit has the wrong dimension: this quantity takes {wanted}."
            )
        if isinstance(placed, Fault):
            column.faults[row] = placed
        else:
            column.values[row], column.surplus[row] = placed
    return column


class _Reader:
    def __init__(self, step: Step, asked: str) -> None:
        self.step, self.asked, self.kept = step, asked, step.kept()
        self.names = [re.sub(r"[\W_]", "", label).lower() for label in step.rows]
        # Which entries of the step an answer of each size gives.
        self.places = {int(self.kept.sum()): np.flatnonzero(self.kept), step.size: np.arange(step.size)}
        self.per_area = replace(step, dimension=step.dimensions[0] / AREA) if step.per_area else None

    def fits(self, shape: Shape) -> bool:
        step, size = self.step, shape[0] * shape[1]
        if min(shape) == 1:
            return size in self.places or (step.full_size is not None and size == step.full_size[0])
        return bool(step.columns) and shape in (step.shape, tuple(n - len(step.held) for n in step.shape))

    def conversion(self, unit: str) -> Conversion:
        if parse_unit(self.step.units.length).is_us and self.step.match is not Match.TEMPERATURE:
            unit = re.sub(r"\bk\b", "kip", unit)
        if not all(readings(name) for name in unit_list(unit)):
            raise Unreadable(f"'{unit}' is not a unit that is known here.")
        # A mode has no scale, so a unit matters only where its entries differ in dimension.
        is_free = self.step.match is Match.MODE and self.step.powers is None
        if self.step.units.is_bare and any(parse_unit(name).dimension != NUMBER for name in unit_list(unit)):
            raise Unreadable(f"It is in {unit}, but this question has no units.")
        if self.per_area and unit:
            with suppress(WrongDimension):
                return Conversion(conversion(self.per_area, unit).factor * self.step.per_area)
        return conversion(self.step, self.asked if is_free or not unit else unit, self.asked)

    def place(self, reading: Reading) -> tuple[Array, int] | Fault:
        step, values, units = self.step, np.array(reading.values), reading.units
        if np.isnan(values).all():
            return BLANK
        if step.match is Match.ANY_ORDER and min(reading.shape) == 1:
            given = np.sort(values * [self.conversion(unit).factor[0] for unit in units])
            surplus = max(0, int(np.count_nonzero(~np.isnan(given))) - step.size)
            return np.concatenate([given, np.full(step.size, np.nan)])[: step.size], surplus
        wrong_shape = Fault(
            "wrong",
            "wrong-shape",
            f"This part asks for {shape_words(step.shape)}, and the answer is {shape_words(reading.shape)}.",
        )
        if not self.fits(reading.shape):
            return wrong_shape
        if len(values) not in self.places and step.full_size:
            real = list(step.full_size[1])
            if np.nanmax(np.abs(np.delete(values, real)), initial=0) > 0.01 * np.nanmax(np.abs(values)):
                return wrong_shape
            values, units = values[real], tuple(units[index] for index in real)
        places, si = self.places[len(values)], np.full(step.size, np.nan)
        # An empty entry is a zero, except at a held freedom, which may be left out.
        values = np.where(np.isnan(values) & self.kept[places], 0.0, values)
        for unit in set(units):
            mine = np.array([each == unit for each in units])
            converted = self.conversion(unit)
            if len(set(units)) > 1 and unit and step.powers is not None and not step.units.is_bare:
                known = {each.dimension for name in unit_list(unit) for each in readings(name)}
                if any(step.dimensions[place] not in known for place in places[mine & (values != 0)]):
                    raise WrongDimension
            si[places[mine]] = values[mine] * converted.factor[places[mine]] + converted.offset
        return si, 0


def _read_plain(texts: Sequence[str], reader: _Reader, column: Column) -> list[int]:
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
