"""Naming the mistake: the graph evaluated with a step replaced by a known error."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from grader.fem.system import Array
from grader.marking.compare import Gauge
from grader.marking.follow import flat
from grader.steps.graph import Mask, Match, Mistake, Values

# In tolerances: how near a mistake an answer must be, if it is this far from the key.
_ROUNDED_TOO, FAR = 2.5, 10


@dataclass(frozen=True)
class Diagnosis:
    name: str
    lesson: str
    also: str = ""  # a second mistake, where one alone does not explain the answer
    whole: bool = True  # or else it explains only some entries


def _power_of_ten(power: int, whole: bool = True) -> Diagnosis:
    size = f"10^{abs(power)} times too {'large' if power > 0 else 'small'}".replace("10^1 ", "10 ")
    subject = "The answer is" if whole else "What is wrong is"
    return Diagnosis(
        "power-of-ten", f"{subject} {size}. Check exponents, and that the units agree.", whole=whole
    )


def _sign(whole: bool = True) -> Diagnosis:
    subject = "The size is right but the sign is not." if whole else "Only signs are wrong."
    return Diagnosis("sign", f"{subject} Check the sign convention.", whole=whole)


class Detective:
    """Keeps for each answer the known mistake that explains it best."""

    def __init__(self, gauge: Gauge, given: Array, is_far: Mask) -> None:
        self.gauge, self.given, self.is_far = gauge, given, is_far
        self.found: list[Diagnosis | None] = [None] * len(given)
        self.error = np.full(len(given), np.inf)

    def _improves(self, error: Array) -> list[int]:
        # An earlier explanation stands unless a later one fits clearly better.
        better = (error <= 1) & (error < self.error - 0.05)
        self.error = np.where(better, error, self.error)
        return np.flatnonzero(better).tolist()

    def try_factors(self, expected: Array) -> None:
        """A lost sign or power of ten, in the whole answer or in just the wrong entries."""
        gauge, given, match = self.gauge, self.given, self.gauge.step.match
        if match in (Match.MODE, Match.TEMPERATURE):
            return
        wrong = gauge.errors(given, expected) > 1
        for whole in (True, False)[: 1 if match is Match.ANY_ORDER else 2]:
            counted = ~np.isnan(given) if whole else wrong
            mine, theirs = (np.where(counted, np.abs(each), 0).max(axis=1) for each in (given, expected))
            powers = np.nan_to_num(np.log10(mine / theirs).round(), posinf=0, neginf=0).clip(-30, 30)
            for factors in (-np.ones(len(given)), 10.0**powers):
                changed = np.where(counted | whole, expected * factors[:, None], expected)
                error = np.where((factors != 1) & wrong.any(axis=1), gauge.worst(given, changed), np.inf)
                # With a tolerance of fixed size, any tiny answer would pass for a power of ten.
                error[(factors > 0) & (np.abs(mine / theirs / factors - 1) > 0.06)] = np.inf
                # A named mistake that fits is a better account than slips in single entries.
                for row in self._improves(error if whole else np.where(error <= 1, 1.0, np.inf)):
                    self.found[row] = (
                        _sign(whole) if factors[row] < 0 else _power_of_ten(int(powers[row]), whole)
                    )

    def try_mistake(self, diagnosis: Diagnosis, value: Array) -> None:
        error = self.gauge.worst(self.given, value)
        # Rounding may add to a mistake, so allow more where the answer is far from the key.
        error = np.where(self.is_far & (error > 1) & (error <= _ROUNDED_TOO), 1.0, error)
        for row in self._improves(np.where(np.isnan(value).all(axis=1), np.inf, error)):
            self.found[row] = diagnosis

    def try_graph(self, keys: list[Values]) -> None:
        """Each mistake that reaches this step, and then pairs of them for what is still unexplained."""
        name = self.gauge.step.name
        reach = keys[0].upstream(name) | {name}
        mistakes = [mistake for mistake in keys[0].graph.mistakes if reach & mistake.edits.keys()]
        for key in keys:
            for mistake in mistakes:
                self.try_mistake(
                    Diagnosis(mistake.name, mistake.lesson), flat(key.edited(mistake.edits), name)
                )
        rows = np.flatnonzero(np.isinf(self.error))
        if rows.size and len(mistakes) > 1:
            rest, key = (
                Detective(self.gauge.only(rows), self.given[rows], np.zeros(len(rows), dtype=bool)),
                keys[0].only(rows),
            )
            for first, second in _pairs(mistakes):
                diagnosis = Diagnosis(first.name, f"{first.lesson} Also: {second.lesson}", second.name)
                rest.try_mistake(diagnosis, flat(key.edited(first.edits, second.edits), name))
            # So many pairs could fit by chance that one must fit closely.
            for row, found, error in zip(rows.tolist(), rest.found, rest.error.tolist(), strict=True):
                self.found[row] = found if error <= 0.5 else None


def _pairs(mistakes: list[Mistake]) -> Iterator[tuple[Mistake, Mistake]]:
    return (
        (a, b)
        for a, b in combinations(mistakes, 2)
        if a.name != b.name and not a.edits.keys() & b.edits.keys()
    )
