"""One typed answer as the entries of its step, in SI."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from grader.answers import words
from grader.answers.commas import DecimalMark
from grader.answers.labels import are_siblings, sibling_order
from grader.answers.layout import Style
from grader.answers.naming import Naming
from grader.answers.numbers import Reading, Shape, Wanted, read
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.answers.tokens import Lexicon, tokenise
from grader.answers.unit_phrases import unit_at
from grader.fem.system import Array
from grader.graph.conversion import Conversion, WrongDimension, conversion, unit_list
from grader.graph.steps import Match, Step, authored
from grader.notation.markup import LETTERS
from grader.units.dimensions import FORCE, LENGTH, NUMBER, STRESS
from grader.units.spellings import is_spelling, parse_unit, readings

# How closely a value that is said twice, as in `20 rad/s (3.18 Hz)`, must agree with itself.
_RESTATED_WITHIN = 0.01
_GREEK = str.maketrans({letter: name for name, letter in LETTERS.items()})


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
        self.is_us = parse_unit(step.units.length).is_us
        self.has_kips = self.is_us and not any(dimension.temperature for dimension in step.dimensions)
        self.senses = _senses(step)
        style = Style(
            is_one=step.size == 1,
            is_vector=step.size > 1 and not step.columns,
            takes_ratio=step.match is Match.MODE,
            takes_pair=_takes_pair(step),
            senses=() if step.columns else step.senses,
        )
        self.wanted = Wanted(self._fits, style, "tension" in self.senses, in_degrees=asked in ("deg", "°"))

    @cached_property
    def naming(self) -> Naming:
        return Naming(self.step, self.asked)

    def entries(self, text: str, habit: Callable[[], DecimalMark | None]) -> tuple[Array, int]:
        """Return the entries, with NaN for one left out, and the count of those beyond what was asked."""
        reading = read(text, self.wanted, partial(_or_a_point, habit) if self.is_us else habit)
        if not self.step.columns:
            for label, unit in zip(reading.labels, reading.units, strict=False):
                self.naming.check(label, unit)
        values, surplus = self._place(reading)
        if reading.again and not self._agrees(reading.again, values):
            raise Unreadable("It gives more than one value.")
        return values, surplus

    def has_unplaced_labels(self, text: str, habit: Callable[[], DecimalMark | None]) -> bool:
        """Say whether an answer has labels, such as `T_A, T_C`, that could only be taken in their order."""
        if self.step.columns or self.step.match is Match.ANY_ORDER or not re.search("[=:]", text):
            return False
        try:
            labels = read(text, self.wanted, habit).labels
        except Unreadable:
            return False
        return all(labels) and self.naming.goes_by_position(labels)

    def _agrees(self, again: Reading, values: Array) -> bool:
        try:
            return np.allclose(self._place(again)[0], values, rtol=_RESTATED_WITHIN, atol=0, equal_nan=True)
        except (WrongDimension, WrongShape):
            return False

    def _fits(self, shape: Shape) -> bool:
        step, size = self.step, shape[0] * shape[1]
        full = step.full_size[0] if step.full_size else 0
        if min(shape) == 1:
            return size in self.places or (size == full and not step.columns)
        reduced = tuple(length - len(step.held) for length in step.shape)
        return bool(step.columns) and shape in (step.shape, reduced, (full, full))

    def conversion_after_a_number(self, text: str) -> Conversion:
        """Return the conversion from some text, which the grammar must take for a unit and nothing else."""
        if text:
            tokens = tokenise(text, Lexicon(has_tension=self.wanted.has_tension))
            if unit_at(tokens, 0) != (text, len(tokens)):
                raise Unreadable(f"'{text}' is not just a unit.")
        return self.conversion(self._as_meant(text))

    def _as_meant(self, unit: str) -> str:
        """Spell out a unit that has its meaning from the question."""
        if self.step.match is Match.TEMPERATURE:
            return "" if re.fullmatch(r"°|deg(?:rees?)?", unit, re.IGNORECASE) else unit
        if self.has_kips:
            return re.sub(r"\b[kK]\b", "kip", unit)
        return unit

    def conversion(self, unit: str) -> Conversion:
        step = self.step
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
        step = self.step
        values = np.array(reading.values)
        meant = {unit: self._as_meant(unit) for unit in set(reading.units)}
        reading = replace(reading, units=tuple(meant[unit] for unit in reading.units))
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
        if all(reading.labels) and (labelled := self._by_label(reading.labels)) is not None:
            return labelled
        if not self._fits(reading.shape):
            raise WrongShape(reading.shape)
        if count in self.places or not step.full_size:
            places = self.places[count]
            if not all(reading.labels):
                if not step.columns:
                    self.naming.check_positions(reading.labels, places.tolist())
                return places
            if are_siblings(reading.labels):
                if not step.columns and self.naming.has_numbers_of_rows(reading.labels, places.tolist()):
                    return places
                return places[np.argsort(sibling_order(reading.labels))]
            if len(set(reading.labels)) > 1 and not step.columns:
                return np.array(self.naming.places(reading.labels, places.tolist()))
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
        if not self.senses:
            raise Unreadable("It gives a direction, but the question names none.", AMBIGUOUS)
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


def _takes_pair(step: Step) -> bool:
    """Say whether `±a` can stand for two entries, without leaving open which has which sign."""
    if step.match is Match.ANY_ORDER:
        return step.size > 1
    # A family lists such a pair, as of Gauss points, from the lower to the higher.
    return step.shape == (2,) and not step.senses and step.name != authored(step.label)


def _senses(step: Step) -> Sequence[str]:
    """Return the word for each entry's positive direction. Where a step has none, tension is positive."""
    if step.columns:
        return ()
    if step.senses or len(set(step.dimensions)) > 1:
        return step.senses
    dimension = step.dimensions[0]
    if dimension.own_unit:
        return ()
    return {FORCE: ["tension"], STRESS: ["tension"], NUMBER: ["tension"], LENGTH: ["longer"]}.get(
        dimension, ()
    )


def _plain(label: str) -> str:
    return re.sub(r"[\W_]|var(?=epsilon)|text|node", "", label.translate(_GREEK)).lower()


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
