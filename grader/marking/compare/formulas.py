"""Comparing formulas with the key, by their values at sample points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, ClassVar, Self

import numpy as np

from grader.answers.column import BLANK, Fault, is_blank, shape_words, unreadable
from grader.answers.formulas import Formula as Typed
from grader.answers.formulas import Symbols
from grader.answers.text import Unreadable
from grader.expressions.numeric import by_name, evaluate
from grader.expressions.tree import Node, Source, names_of
from grader.fem.system import Array
from grader.graph.steps import Formula, Mask, Rows
from grader.marking import thresholds
from grader.marking.compare.gauge import Gauge, in_tolerances

Points = Mapping[str, Array]  # the value of each symbol at each sample
# Differentiating and integrating in numbers leaves this share of the largest entry where a zero should be.
_NOISE = 1e-9
_GUESSES_AT_LOST_FIGURES = 8
_EXACT = 1e-6


@dataclass(frozen=True)
class FormulaGauge(Gauge):
    """Compares rows that hold the entries of one sample after another. An entry must be right at all."""

    points: Points
    must_be_given: Mask  # for each entry
    is_rounded: ClassVar[bool] = False

    @property
    def samples(self) -> int:
        return len(next(iter(self.points.values())))

    @property
    def kept(self) -> Mask:
        return np.tile(self.must_be_given, self.samples)

    def only(self, rows: Rows) -> Self:
        return self

    def by_sample(self, rows: Array) -> Array:
        """Give flat rows the shape (students, samples, entries)."""
        return rows.reshape(len(rows), self.samples, -1)

    def _flat(self, of_entries: Any) -> Any:
        return np.tile(of_entries, self.samples)

    def shown(self, si: Array) -> Array:
        return si

    def aligned(self, given: Array, expected: Array, errors: Array) -> Array:
        return given

    def precision(self, given: Array) -> Array:
        return np.full(len(given), thresholds.WORKING_NOISE)

    def allowed(self, expected: Array) -> Array:
        sizes = np.abs(np.nan_to_num(self.by_sample(expected)))
        least = thresholds.LEAST_FORMULA_SIZE * np.median(sizes, axis=1, keepdims=True)
        allowed = self.tolerance.amount * np.maximum(sizes, least) + _NOISE * sizes.max(axis=2, keepdims=True)
        return allowed.reshape(expected.shape)

    def errors(self, given: Array, expected: Array, doubt: Array | float = 0.0) -> Array:
        """Return each entry's worst error, at every sample. `doubt` is added to what is allowed."""
        expected = expected.reshape(given.shape)
        errors = in_tolerances(given - expected, self.allowed(expected) + doubt)
        errors[np.isnan(given) & (np.isnan(expected) | ~self.kept)] = 0
        return self._flat(self.by_sample(errors).max(axis=1))

    def informative(self, expected: Array) -> Mask:
        return self._flat(self.by_sample(expected).any(axis=1))

    def share_right(self, given: Array, expected: Array, errors: Array, surplus: Array) -> Array:
        counts = self.informative(expected) & (self.kept | ~np.isnan(given))
        right = errors <= 1
        return (counts & right).sum(axis=1) / np.maximum((counts | ~right).sum(axis=1), 1)

    def symbols_in(self, values: Array) -> Array:
        """Count the symbols of each entry that is a single product, and give infinity for any other.

        The result has the shape (students, entries).
        """
        entries = self.by_sample(values)
        symbols = np.nan_to_num(np.log(np.abs(np.column_stack(list(self.points.values())))), neginf=0)
        logarithms = np.column_stack([np.ones(self.samples), symbols])
        sizes = np.nan_to_num(np.log(np.abs(entries)), neginf=0)
        powers = np.linalg.pinv(logarithms) @ sizes
        is_product = np.isclose(logarithms @ powers, sizes, rtol=0, atol=_EXACT).all(axis=1)
        return np.where(is_product, (np.abs(powers[:, 1:]) > _EXACT).sum(axis=1), np.inf)


@dataclass(frozen=True)
class Reading:
    """A typed formula, and how it stands to the key."""

    typed: Typed
    places: Sequence[int]  # the entry of the key that each typed entry answers
    size: int
    key: Sequence[Node]  # in the accepted form that it comes nearest to
    errors: Array  # of each entry

    def at(self, points: Points, nudge: int = 0) -> Array:
        """Work it out, in the shape (samples, entries). NaN is an entry that was left out."""
        entries = self.typed(points, nudge)
        placed = np.full((entries.shape[-1], self.size), np.nan)
        placed[:, self.places] = entries.reshape(len(self.places), -1).T
        return placed


def key_at(trees: Sequence[Node], points: Points) -> Array:
    """Work out a key, in the shape (samples, entries)."""
    samples = len(next(iter(points.values())))
    return np.stack([np.broadcast_to(evaluate(tree, by_name(points)), samples) for tree in trees], axis=1)


class FormulaReader:
    """Reads the answers to one part, and compares them with its key at widely scattered points."""

    def __init__(self, formula: Formula, gauge: FormulaGauge) -> None:
        self.formula = formula
        self.gauge = gauge
        self.has_x = any(leaf.name == "x" for tree in formula.key for leaf in names_of(tree, Source.VARIABLE))
        # A symbol of the problem that has no place in this key makes an answer wrong, and not unreadable.
        others = [name for name in gauge.points if name not in (*formula.symbols, *formula.derived)]
        choices = [formula.symbols, [*formula.symbols, *others]] if others else [formula.symbols]
        self.choices = [Symbols(names, formula.derived, formula.key) for names in choices]

    def read(self, text: str) -> Reading | Fault:
        if is_blank(text):
            return BLANK
        faults = []
        for symbols in self.choices:
            try:
                return self._compared(symbols.function(text, self.formula.shape, self.has_x), symbols.points)
            except Unreadable as error:
                faults.append(unreadable(error))
        return faults[0]

    def _compared(self, typed: Typed, points: Points) -> Reading | Fault:
        formula = self.formula
        gauge = replace(self.gauge, points=points)
        readings = [
            self._with_errors(Reading(typed, places, formula.size, key, np.zeros(0)), gauge)
            for places in self._placings(typed(points))
            for key in (formula.key, *formula.equivalents)
        ]
        if not readings:
            wanted = shape_words(formula.shape, "entry", "entries")
            return Fault("wrong", "wrong-shape", f"This part asks for {wanted}, in symbols.")
        return min(readings, key=lambda reading: (reading.errors > 1).sum())

    def _placings(self, entries: Array) -> list[Sequence[int]]:
        """List the ways in which typed entries, of shape (rows, columns, samples), may answer the key's."""
        formula = self.formula
        rows, columns, _ = entries.shape
        count = rows * columns
        is_list = min(rows, columns) == 1
        if formula.any_order and is_list and count <= formula.size:
            # The key ascends. An entry that is missing is likeliest to be the first, which may be zero.
            ranks = entries.reshape(count, -1)[:, 0].argsort().argsort()
            return [np.array(places)[ranks].tolist() for places in combinations(range(formula.size), count)][
                ::-1
            ]
        if (rows, columns) == formula.shape or (is_list and count == formula.size):
            return [range(formula.size)]
        return [formula.kept] if count == len(formula.kept) else []

    def _with_errors(self, reading: Reading, gauge: FormulaGauge) -> Reading:
        given = reading.at(gauge.points).reshape(1, -1)
        key = key_at(reading.key, gauge.points).reshape(1, -1)
        errors = gauge.errors(given, key)
        if (errors > 1).any() and (np.isfinite(errors)).all():
            # Where terms cancel, rounding a coefficient to three figures moves the sum by far more than 1%.
            seeds = range(1, _GUESSES_AT_LOST_FIGURES + 1)
            moves = [np.abs(reading.at(gauge.points, seed).reshape(1, -1) - given) for seed in seeds]
            errors = gauge.errors(given, key, np.nan_to_num(np.max(moves, axis=0)))
        return replace(reading, errors=errors[0, : reading.size])
