"""One typed answer as the entries of its step, in SI."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from grader.answers import words
from grader.answers.numbers import DecimalMark, Reading, Shape, read
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.fem.system import Array
from grader.graph.conversion import Conversion, WrongDimension, conversion, unit_list
from grader.graph.steps import Match, Step
from grader.units.dimensions import NUMBER
from grader.units.spellings import is_spelling, parse_unit, readings

# An answer said twice, as in `20 rad/s (3.18 Hz)`, and a sum of matrices.
_RESTATED = re.compile(
    r"(.{1,200}?) ?(?:\((?:or |i\.e\. |[=≈~] ?)?([-−+.\d][^()]*)\)|,? (?:or|i\.e\.) (.*))\.?", re.S
)
_EACH_RESTATED = re.compile(r" \((?:[=≈~] ?)?([-−+.\d][^()]{0,30})\)")
_PLUS = re.compile(r"(?<=[\]}]) ?\+ ?(?=[^\[\]{}]{0,60}[\[{])")


class WrongShape(Exception):
    def __init__(self, shape: Shape) -> None:
        self.shape = shape


class Placer:
    def __init__(self, step: Step, asked: str) -> None:
        self.step, self.asked, self.kept = step, asked, step.kept
        self.names = [_plain(label) for label in step.rows] if not step.columns else []
        # Which entries of the step an answer of each size gives.
        self.places = {int(self.kept.sum()): np.flatnonzero(self.kept), step.size: np.arange(step.size)}
        self.per_unit = replace(step, dimension=step.dimensions[0] / step.per[0]) if step.per else None
        self.senses = [] if step.columns else list(step.senses)

    def entries(self, text: str, habit: Callable[[], DecimalMark | None]) -> tuple[Array, int]:
        """NaN is an entry that was left out. The second value counts those beyond what was asked."""
        if self.step.match is Match.MODE:
            text = re.sub(r"(?<=\d) ?: ?(?=[-−+.\d])", ", ", text)
        if parse_unit(self.step.units.length).is_us:
            habit = partial(_or_a_point, habit)
        try:
            return self._place(read(text, self._fits, self.senses, habit))
        except (Unreadable, WrongDimension, WrongShape):
            if (found := self._in_pieces(text, habit)) is None:
                raise
            return found

    def _in_pieces(self, text: str, habit: Callable[[], DecimalMark | None]) -> tuple[Array, int] | None:
        restated = _RESTATED.fullmatch(text)
        pieces = (
            [restated[1], restated[2] or restated[3]]
            if restated
            else _PLUS.split(text.rpartition("=")[2][:3000])
        )
        if len(asides := _EACH_RESTATED.findall(text[:3000])) > 1:
            restated, pieces = _EACH_RESTATED.search(text), [_EACH_RESTATED.sub("", text), "; ".join(asides)]
        if not 1 < len(pieces) <= 4:
            return None
        with suppress(Unreadable, WrongDimension, WrongShape):
            found = [read(piece, self._fits, self.senses, habit) for piece in pieces]
            if not restated:
                # The unit after the last term is that of the sum.
                found = [each if any(each.units) else replace(each, units=found[-1].units) for each in found]
            values, surplus = zip(*map(self._place, found), strict=True)
            if not restated and len({each.shape for each in found}) == 1:
                return np.sum(values, axis=0), 0
            if restated and np.allclose(values[0], values[1], rtol=0.01, atol=0, equal_nan=True):
                return values[0], surplus[0]
        return None

    def _fits(self, shape: Shape) -> bool:
        step, size = self.step, shape[0] * shape[1]
        full = step.full_size[0] if step.full_size else 0
        if min(shape) == 1:
            return size in self.places or (size == full and not step.columns)
        reduced = tuple(length - len(step.held) for length in step.shape)
        return bool(step.columns) and shape in (step.shape, reduced, (full, full))

    def conversion(self, unit: str) -> Conversion:
        step = self.step
        if step.match is Match.TEMPERATURE and re.fullmatch(r"°|deg(?:rees?)?", unit, re.I):
            unit = ""
        elif parse_unit(step.units.length).is_us and step.match is not Match.TEMPERATURE:
            unit = re.sub(r"\bk\b", "kip", unit)
        if unit == "mPa":
            raise Unreadable("'mPa' is a thousandth of a pascal, and may be meant for MPa.", AMBIGUOUS)
        if "Mm" not in self.asked:
            # A phone puts a capital on the first letter, and nobody answers in megametres unasked.
            unit = re.sub(r"^Mm\b", "mm", unit)
        if not all(readings(name) for name in unit_list(unit)):
            raise Unreadable(f"'{unit}' is not a unit that is known here.")
        if step.units.is_bare and any(parse_unit(name).dimension != NUMBER for name in unit_list(unit)):
            raise Unreadable(f"It is in {unit}, but this question has no units.")
        if self.per_unit and step.per and unit:
            with suppress(WrongDimension):
                return Conversion(conversion(self.per_unit, unit).factor * step.per[1])
        # A mode has no scale, so a unit matters only where its entries differ in dimension.
        is_free = step.match is Match.MODE and step.powers is None
        try:
            return conversion(step, self.asked if is_free or not unit else unit, self.asked)
        except WrongDimension:
            if _is_far_fetched(unit):
                raise Unreadable(f"'{unit}' is not a unit that is known here.") from None
            raise

    def _place(self, reading: Reading) -> tuple[Array, int]:
        step, values = self.step, np.array(reading.values)
        if np.isnan(values).all():
            return np.full(step.size, np.nan), 0
        if step.match is Match.ANY_ORDER and min(reading.shape) == 1:
            values = self._signed(reading, np.zeros(len(values), dtype=int))
            given = np.sort(values * [self.conversion(unit).factor[0] for unit in reading.units])
            surplus = max(0, int(np.count_nonzero(~np.isnan(given))) - step.size)
            return np.concatenate([given, np.full(step.size, np.nan)])[: step.size], surplus
        places = self._by_dimension(reading.units, self._places(reading))
        values = self._signed(reading, places)
        if (
            step.columns
            and reading.shape[0] == reading.shape[1]
            and (step.rows == step.columns or len(step.rows) > 2)
        ):
            values = _mirrored(values.reshape(reading.shape)).ravel()
        real = places >= 0
        if np.nanmax(np.abs(values[~real]), initial=0) > 0.01 * np.nanmax(np.abs(values)):
            raise WrongShape(reading.shape)
        return self._converted(
            values[real], [reading.units[at] for at in np.flatnonzero(real)], places[real]
        ), 0

    def _places(self, reading: Reading) -> Any:
        """Where in the step each entry goes; -1 for the zeros that pad it to the size of the whole mesh."""
        step, count = self.step, len(reading.values)
        if (labelled := self._by_label(reading.labels)) is not None:
            return labelled
        if not self._fits(reading.shape):
            raise WrongShape(reading.shape)
        if count in self.places or not step.full_size:
            places = self.places[count]
            stems, numbers = (
                {re.sub(pattern, "", each) for each in reading.labels} for pattern in (r"\d", r"\D")
            )
            if len(stems) == 1 and len(numbers - {""}) == count > 1:
                return places[
                    np.argsort(np.argsort([int(re.sub(r"\D", "", each)) for each in reading.labels]))
                ]
            return places
        size, freedoms = step.full_size
        places = np.full((size,) * len(step.shape), -1)
        places[np.ix_(*[list(freedoms)] * len(step.shape))] = np.arange(step.size).reshape(step.shape)
        return places.ravel()

    def _by_dimension(self, units: Sequence[str], places: Any) -> Any:
        """Forces that are listed before moments, each with its unit, go to the places of the forces."""
        if self.step.powers is None or self.step.columns or len(set(units)) < 2 or places.min() < 0:
            return places
        free, found = places.tolist(), []
        for unit in units:
            known = {each.dimension for each in readings(unit)}
            if (place := next((each for each in free if self.step.dimensions[each] in known), None)) is None:
                return places
            found.append(free.pop(free.index(place)))
        return np.array(found)

    def _by_label(self, labels: Sequence[str]) -> Any:
        """Entries with the paper's labels, or with the same subscripts, may come in any order."""
        plain = [_plain(label) for label in labels]
        endings = [_subscript(name) for name in self.names]
        for wanted, names in ((plain, self.names), (list(map(_subscript, plain)), endings)):
            is_whole = names is self.names or (len(wanted) == len(names) and not "".join(wanted).isdigit())
            if (
                len(set(wanted)) == len(wanted) > 1
                and set(wanted) <= set(names)
                and is_whole
                and len(set(names)) == len(names)
            ):
                return np.array([names.index(label) for label in wanted])
        return None

    def _signed(self, reading: Reading, places: Any) -> Array:
        if not reading.directions:
            return np.array(reading.values)
        senses = [self.senses[place % len(self.senses)] for place in places]
        return np.array(list(map(words.signed, reading.values, reading.directions, senses)))

    def _converted(self, values: Array, units: list[str], places: Any) -> Array:
        step = self.step
        # An empty entry is a zero, except at a held freedom, which may be left out.
        values = np.where(np.isnan(values) & self.kept[places], 0.0, values)
        si = np.where(self.kept, 0.0, np.nan)
        for unit in set(units):
            mine, converted = np.array([each == unit for each in units]), self.conversion(unit)
            if len(set(units)) > 1 and unit and step.powers is not None and not step.units.is_bare:
                known = {each.dimension for name in unit_list(unit) for each in readings(name)}
                if any(step.dimensions[place] not in known for place in places[mine & (values != 0)]):
                    raise WrongDimension
            si[places[mine]] = values[mine] * converted.factor[places[mine]] + converted.offset
        return si


def _plain(label: str) -> str:
    return re.sub(r"[\W_]|var(?=epsilon)|text|node", "", label.replace("ε", "epsilon")).lower()


def _subscript(name: str) -> str:
    return re.sub(r"^(?:sigma|tau|epsilon|gamma|sig|eps|.)", "", name).replace("hoop", "theta")


def _mirrored(matrix: Array) -> Array:
    """A grid with all of one triangle left empty is half of a symmetric matrix."""
    below = np.tril(np.ones(matrix.shape, dtype=bool), -1)
    if np.isnan(matrix[below]).all() or np.isnan(matrix[below.T]).all():
        return np.where(np.isnan(matrix), matrix.T, matrix)
    return matrix


def _is_far_fetched(unit: str) -> bool:
    """Letters such as the `S7` of `19S7` spell a unit only by chance."""
    letters = re.findall(r"[^\W\d_]+", unit)
    return bool(re.search(r"(?<![.^])[5-9]", unit)) or any(
        len(word) == 1 and not is_spelling(word) for word in letters
    )


def _or_a_point(habit: Callable[[], DecimalMark | None]) -> DecimalMark:
    """Nobody who works in pounds writes a decimal comma unawares."""
    return habit() or "."
