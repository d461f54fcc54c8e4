"""How far an answer is from a value, in units of the tolerance: 1 or less passes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Mask, Match, Rows, Step
from grader.graph.values import Values
from grader.specs.parts import Tolerance

# Lets through an answer that sits exactly on the limit.
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Gauge:
    """Compares flat rows in SI. In an answer, NaN is an entry that was left out."""

    step: Step
    tolerance: Tolerance
    unit: str
    weights: Array  # the size that length gives each entry, where they differ in dimension
    scale: Array | None

    @classmethod
    def of(cls, step: Step, tolerance: Tolerance | None, unit: str, key: Values) -> "Gauge":
        weights = np.ones((key.count, 1)) if step.powers is None else np.power.outer(key.span, step.powers)
        with np.errstate(all="ignore"):
            scale = step.scale(key).reshape(key.count, -1) if step.scale else None
        return cls(step, tolerance or Tolerance(), unit, weights, scale)

    def only(self, rows: Rows) -> "Gauge":
        return replace(
            self, weights=self.weights[rows], scale=None if self.scale is None else self.scale[rows]
        )

    def allowed(self, expected: Array) -> Array:
        """The largest error that each entry may have."""
        tolerance, step, size = self.tolerance, self.step, np.abs(expected)
        if tolerance.kind == "absolute":
            factor = conversion(step, tolerance.unit or self.unit, self.unit).factor
            return np.broadcast_to(tolerance.amount * factor, expected.shape)
        if tolerance.kind == "figures":
            asked = conversion(step, self.unit)
            shown = np.abs(asked.from_si(expected))
            return np.where(
                shown > 0,
                0.5 * last_place(shown, tolerance.amount) * asked.factor,
                self._for_zeros(size, 0.5 * 10 ** (1 - tolerance.amount)),
            )
        if step.match is Match.TEMPERATURE and self.scale is not None:
            return self._for_temperatures(expected, self.scale)
        if step.match is Match.MODE:
            floor = 0.25 * (size / self.weights).max(axis=1, keepdims=True) * self.weights
            return tolerance.amount * np.maximum(size, floor)
        if size.all():
            return tolerance.amount * size
        return np.where(size > 0, tolerance.amount * size, self._for_zeros(size, tolerance.amount))

    def _for_temperatures(self, expected: Array, given: Array) -> Array:
        """A share of the distance from the nearest given one, but at least what three figures allow."""
        distance = np.abs(expected[:, :, None] - given[:, None, :]).min(axis=2)
        if self.step.units.is_bare:
            finest = figures = last_place(expected, 3)
        else:
            # Cut off in Celsius, or rounded in Fahrenheit or kelvin, where 273 may stand for 273.15.
            finest = last_place(expected - 273.15, 3)
            others = np.maximum(
                last_place(1.8 * expected - 459.67, 3) / 3.6, last_place(expected, 3) / 2 + 0.15
            )
            figures = np.maximum(finest, others)
        # Even so, the given temperature itself must not pass.
        figures = np.where(distance > finest, np.minimum(figures, 0.9 * distance), figures)
        return np.maximum(self.tolerance.amount * distance, figures)

    def _for_zeros(self, size: Array, relative: float) -> Array:
        """A share of the largest entry of the same dimension, but short of the smallest if that can be."""
        if self.scale is not None and self.step.match is not Match.TEMPERATURE:
            return relative * self.scale
        size = np.nan_to_num(size)
        allowed = relative * (size / self.weights).max(axis=1, keepdims=True) * self.weights + 0 * size
        powers = np.zeros(size.shape[1]) if self.step.powers is None else self.step.powers
        for alike in (powers == power for power in set(powers.tolist())):
            largest = relative * size[:, alike].max(axis=1, keepdims=True)
            smallest = np.where(size[:, alike] > 0, size[:, alike], np.inf).min(axis=1, keepdims=True)
            allowed[:, alike] = np.where(
                largest > 0, np.clip(smallest / 2, largest / 10, largest), allowed[:, alike]
            )
        return allowed

    def errors(self, given: Array, expected: Array) -> Array:
        """Of each entry of `expected`."""
        expected = expected.reshape(given.shape)
        if self.step.match is Match.ANY_ORDER:
            return self._errors_in_any_order(given, expected)
        if self.step.match is Match.MODE:
            given = self.rescaled(given, expected)
        gap = given - expected
        if self.step.match is Match.AXIS:
            gap = (gap + np.pi / 2) % np.pi - np.pi / 2
        return np.where(np.isnan(given) & ~self.step.kept, 0.0, _ratio(gap, self.allowed(expected)))

    def worst(self, given: Array, expected: Array) -> Array:
        return self.errors(given, expected).max(axis=1)

    def rescaled(self, given: Array, expected: Array) -> Array:
        """The multiple of a mode that lies nearest to the expected one."""
        mine, theirs = np.nan_to_num(given) / self.weights, expected / self.weights
        largest = np.abs(mine).max(axis=1, keepdims=True)
        mine = mine / largest
        return (
            given
            / largest
            * (mine * theirs).sum(axis=1, keepdims=True)
            / (mine * mine).sum(axis=1, keepdims=True)
        )

    def aligned(self, given: Array, expected: Array, errors: Array) -> Array:
        """An answer as it is shown beside the key: a mode to the key's scale, a set in the key's order."""
        if self.step.match is Match.MODE:
            shown = self.rescaled(given, expected)
            return np.where(np.isnan(shown), given, shown)
        if self.step.match is not Match.ANY_ORDER:
            return given
        rows = []
        for rest, key, misses in zip(given.tolist(), expected.tolist(), (errors > 1).tolist(), strict=True):
            hits = [
                None if missed else rest.pop(_nearest(rest, value))
                for value, missed in zip(key, misses, strict=True)
            ]
            rest = rest[:: 1 if key[0] <= key[-1] else -1]
            rows.append([rest.pop(0) if hit is None else hit for hit in hits])
        return np.array(rows)

    def nearest_mode(self, given: Array, basis: Array) -> Array:
        """Where a frequency is repeated, any blend of its modes is a mode."""
        columns = (basis / self.weights[:, None]).mT
        blend = (
            columns @ np.linalg.pinv(columns, rtol=1e-9) @ (np.nan_to_num(given) / self.weights)[..., None]
        )
        return blend[..., 0] * self.weights

    def _errors_in_any_order(self, given: Array, expected: Array) -> Array:
        errors = _ratio(given[:, None, :] - expected[:, :, None], self.allowed(expected)[:, :, None])
        errors[np.isnan(given)[:, None, :] & np.isnan(expected)[:, :, None]] = 0
        result, rows = np.empty(expected.shape), np.arange(len(given))
        # Smallest first, each takes the smallest entry that passes, so that no entry serves twice.
        for places in np.argsort(expected, axis=1).T:
            own = errors[rows, places]
            passes = (own <= 1).any(axis=1)
            chosen = np.where(passes, (own <= 1).argmax(axis=1), own.argmin(axis=1))
            result[rows, places] = own[rows, chosen]
            errors[rows[passes], :, chosen[passes]] = np.inf
        return result

    def informative(self, expected: Array) -> Mask:
        """Entries that take work: neither zero nor given."""
        expected = expected.reshape(len(expected), -1)
        is_worked = np.isin(np.arange(self.step.size), self.step.restated, invert=True)
        return (expected != 0) & is_worked & (self.step.kept | (not self.step.prescribed))

    def share_right(self, given: Array, expected: Array, errors: Array, surplus: Array) -> Array:
        """Right informative entries, over all the informative ones and any others that are wrong."""
        if self.step.match is Match.MODE:
            return np.zeros(len(given))
        counts = self.informative(expected)
        if self.step.match is not Match.ANY_ORDER:
            counts = counts & ~np.isnan(given)
        right = errors <= 1
        return (counts & right).sum(axis=1) / np.maximum((counts | ~right).sum(axis=1) + surplus, 1)


def last_place(value: Array, figures: float) -> Array:
    """What one unit of the last of so many significant figures is worth."""
    return 10.0 ** (np.floor(np.log10(np.abs(value)) + 1e-12) - figures + 1)


def _ratio(gap: Array, allowed: Array) -> Array:
    ratio = np.abs(gap) / (allowed * _SLACK)
    return np.where(gap == 0, 0.0, np.where(np.isnan(ratio), np.inf, ratio))


def _nearest(values: list[float], wanted: float) -> int:
    return min(range(len(values)), key=lambda place: (math.isnan(values[place]), abs(values[place] - wanted)))
