"""How far an answer is from a value, in units of the tolerance: 1 or less passes."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Mask, Match, Rows, Step
from grader.graph.values import Values
from grader.marking import thresholds
from grader.marking.compare.figures import figures_of, last_place
from grader.specs.parts import Tolerance

# This lets through an answer that sits exactly on the limit.
_SLACK = 1 + 1e-9
_ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Gauge:
    """Compares flat rows in SI. In an answer, NaN is an entry that was left out."""

    step: Step
    tolerance: Tolerance
    unit: str
    weights: Array  # the size that length gives each entry, where they differ in dimension
    scale: Array | None
    terms: Array | None = field(default=None, kw_only=True)
    is_rounded: ClassVar[bool] = True  # whether an answer has lost figures in being written

    @classmethod
    def of(cls, step: Step, tolerance: Tolerance | None, unit: str, key: Values) -> "Gauge":
        weights = np.ones((key.count, 1)) if step.powers is None else np.power.outer(key.span, step.powers)
        with np.errstate(all="ignore"):
            scale = step.scale(key).reshape(key.count, -1) if step.scale else None
            terms = step.terms(key).reshape(key.count, -1) if step.terms else None
        return cls(step, tolerance or Tolerance(), unit, weights, scale, terms=terms)

    def only(self, rows: Rows) -> Self:
        scale = None if self.scale is None else self.scale[rows]
        terms = None if self.terms is None else self.terms[rows]
        return replace(self, weights=self.weights[rows], scale=scale, terms=terms)

    @property
    def kept(self) -> Mask:
        """The entries of a flat row that an answer may not leave out."""
        return self.step.kept

    def in_per_cent(self) -> Self:
        """Return the gauge with the default tolerance, under which an error is a percentage."""
        return replace(self, tolerance=Tolerance())

    def shown(self, si: Array) -> Array:
        """Convert flat rows to the unit asked."""
        return conversion(self.step, self.unit).from_si(si)

    def precision(self, given: Array) -> Array:
        """Say how far the rounding of each answer as typed may have moved it, in per cent."""
        sizes = np.abs(np.nan_to_num(self.shown(given)))
        is_short = (figures_of(sizes) <= thresholds.WORKING_FIGURES).all(axis=1)
        # A power of ten may have been rounded up from 9.99, or be exact.
        is_coarse = (sizes > 0) & (np.log10(sizes).round(9) % 1 != 0)
        half_place = np.where(is_coarse, 0.5 * last_place(sizes, thresholds.WORKING_FIGURES) / sizes, 0)
        return thresholds.WORKING_NOISE + np.where(is_short, 100 * half_place.max(axis=1), 0)

    def allowed(self, expected: Array) -> Array:
        """Return the largest error that each entry may have."""
        tolerance = self.tolerance
        size = np.abs(expected)
        if tolerance.kind == "absolute":
            factor = conversion(self.step, tolerance.unit or self.unit, self.unit).factor
            return np.broadcast_to(tolerance.amount * factor, expected.shape)
        if tolerance.kind == "figures":
            shown = np.abs(self.shown(expected))
            half_place = 0.5 * last_place(shown, tolerance.amount) * conversion(self.step, self.unit).factor
            return np.where(shown > 0, half_place, self._for_zeros(size, 0.5 * 10 ** (1 - tolerance.amount)))
        if self.step.match is Match.TEMPERATURE and self.scale is not None:
            return self._for_temperatures(expected, self.scale)
        if self.step.match is Match.MODE:
            return tolerance.amount * np.maximum(size, thresholds.LEAST_MODE_ENTRY * self._largest(size))
        if self.terms is not None:
            # The terms are the key's, and a student's may be larger or smaller throughout.
            terms = self.terms * self._largest(size) / self.terms.max(axis=1, keepdims=True)
            size = np.where(size > 0, np.maximum(size, thresholds.LEAST_SHARE_OF_TERMS * terms), 0)
        if size.all():
            return tolerance.amount * size
        return np.where(size > 0, tolerance.amount * size, self._for_zeros(size, tolerance.amount))

    def _largest(self, size: Array) -> Array:
        """Return the size of the largest entry, in the dimension of each entry."""
        largest = (size / self.weights).max(axis=1, keepdims=True) * self.weights
        return np.broadcast_to(largest, size.shape)

    def _for_temperatures(self, expected: Array, given: Array) -> Array:
        """Allow a share of the distance from the nearest given one, but at least what three figures do."""

        def last_figure(value: Array) -> Array:
            return last_place(value, thresholds.WORKING_FIGURES)

        distance = np.abs(expected[:, :, None] - given[:, None, :]).min(axis=2)
        if self.step.units.is_bare:
            cut_off = rounded = last_figure(expected)
        else:
            celsius = expected - _ZERO_CELSIUS
            cut_off = last_figure(celsius)
            in_fahrenheit = 0.5 * last_figure(1.8 * celsius + 32) / 1.8
            # In kelvin, 273 may also stand for 273.15.
            in_kelvin = 0.5 * last_figure(expected) + _ZERO_CELSIUS % 1
            rounded = np.maximum.reduce([cut_off, in_fahrenheit, in_kelvin])
        short_of_given = np.minimum(rounded, thresholds.MOST_OF_THE_WAY_TO_A_GIVEN_TEMPERATURE * distance)
        return np.maximum(
            self.tolerance.amount * distance, np.where(distance > cut_off, short_of_given, rounded)
        )

    def _for_zeros(self, size: Array, relative: float) -> Array:
        """Allow a share of the largest entry of the same dimension, but keep short of the smallest."""
        if self.scale is not None and self.step.match is not Match.TEMPERATURE:
            return relative * self.scale
        size = np.nan_to_num(size)
        allowed = relative * self._largest(size)
        powers = np.zeros(size.shape[1]) if self.step.powers is None else self.step.powers
        for alike in (powers == power for power in set(powers.tolist())):
            loosest = relative * size[:, alike].max(axis=1, keepdims=True)
            tightest = loosest / thresholds.MOST_TIGHTENING_OF_A_ZERO
            smallest = np.where(size[:, alike] > 0, size[:, alike], np.inf).min(axis=1, keepdims=True)
            between = np.clip(smallest / 2, tightest, loosest)
            allowed[:, alike] = np.where(loosest > 0, between, allowed[:, alike])
        return allowed

    def errors(self, given: Array, expected: Array) -> Array:
        """Return the error at each entry of `expected`."""
        expected = expected.reshape(given.shape)
        if self.step.match is Match.ANY_ORDER:
            return self._errors_in_any_order(given, expected)
        if self.step.match is Match.MODE:
            given = self.rescaled(given, expected)
        gap = given - expected
        if self.step.match is Match.AXIS:
            gap = (gap + np.pi / 2) % np.pi - np.pi / 2
        return np.where(np.isnan(given) & ~self.step.kept, 0.0, in_tolerances(gap, self.allowed(expected)))

    def worst(self, given: Array, expected: Array) -> Array:
        return self.errors(given, expected).max(axis=1)

    def rescaled(self, given: Array, expected: Array) -> Array:
        """Return the multiple of a mode that lies nearest to the expected one."""
        mine = np.nan_to_num(given) / self.weights
        largest = np.abs(mine).max(axis=1, keepdims=True)
        mine = mine / largest
        overlap = (mine * expected / self.weights).sum(axis=1, keepdims=True)
        return given / largest * overlap / (mine * mine).sum(axis=1, keepdims=True)

    def aligned(self, given: Array, expected: Array, errors: Array) -> Array:
        """Return an answer as it is shown beside the key: a mode to its scale, and a set in its order."""
        if self.step.match is Match.MODE:
            shown = self.rescaled(given, expected)
            return np.where(np.isnan(shown), given, shown)
        if self.step.match is not Match.ANY_ORDER:
            return given
        rows = zip(given.tolist(), expected.tolist(), (errors > 1).tolist(), strict=True)
        return np.array([_in_order_of_key(*row) for row in rows])

    def nearest_mode(self, given: Array, basis: Array) -> Array:
        """Return the blend of some modes that lies nearest to the answer."""
        columns = (basis / self.weights[:, None]).mT
        mine = (np.nan_to_num(given) / self.weights)[..., None]
        blend = columns @ np.linalg.pinv(columns, rtol=1e-9) @ mine
        return blend[..., 0] * self.weights

    def _errors_in_any_order(self, given: Array, expected: Array) -> Array:
        errors = in_tolerances(given[:, None, :] - expected[:, :, None], self.allowed(expected)[:, :, None])
        errors[np.isnan(given)[:, None, :] & np.isnan(expected)[:, :, None]] = 0
        result = np.empty(expected.shape)
        rows = np.arange(len(given))
        # Smallest first, each takes the smallest entry that passes, so that no entry serves twice.
        for places in np.argsort(expected, axis=1).T:
            own = errors[rows, places]
            passes = (own <= 1).any(axis=1)
            chosen = np.where(passes, (own <= 1).argmax(axis=1), own.argmin(axis=1))
            result[rows, places] = own[rows, chosen]
            errors[rows[passes], :, chosen[passes]] = np.inf
        return result

    def informative(self, expected: Array) -> Mask:
        """Find the entries that take work, being neither zero nor given."""
        step = self.step
        is_worked = np.isin(np.arange(step.size), step.restated, invert=True)
        return (expected.reshape(len(expected), -1) != 0) & is_worked & (step.kept | (not step.prescribed))

    def share_right(self, given: Array, expected: Array, errors: Array, surplus: Array) -> Array:
        """Return the right informative entries, over all the informative ones and any other wrong ones."""
        if self.step.match is Match.MODE:
            return np.zeros(len(given))
        counts = self.informative(expected)
        if self.step.match is not Match.ANY_ORDER:
            counts = counts & ~np.isnan(given)
        right = errors <= 1
        return (counts & right).sum(axis=1) / np.maximum((counts | ~right).sum(axis=1) + surplus, 1)


def in_tolerances(gap: Array, allowed: Array) -> Array:
    """Return each gap over what is allowed. One that has no value is infinitely wrong."""
    ratio = np.abs(gap) / (allowed * _SLACK)
    return np.where(gap == 0, 0.0, np.where(np.isnan(ratio), np.inf, ratio))


def _in_order_of_key(rest: list[float], key: list[float], misses: list[bool]) -> list[float]:
    """Put each entry of a set that is right at its place in the key, and the others in the gaps."""
    pairs = zip(key, misses, strict=True)
    hits = [None if missed else rest.pop(_nearest(rest, value)) for value, missed in pairs]
    if key[0] > key[-1]:
        rest.reverse()
    return [rest.pop(0) if hit is None else hit for hit in hits]


def _nearest(values: list[float], wanted: float) -> int:
    return min(range(len(values)), key=lambda place: (math.isnan(values[place]), abs(values[place] - wanted)))
