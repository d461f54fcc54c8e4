"""Which values may move freely, and which must follow them so that every fact of the model stays true."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from grader.fem.system import Array
from grader.units.spellings import parse_unit
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum, numeral
from grader.workflows.vary.outline import Measure

_NUDGE = 1e-5
_NEGLIGIBLE = 1e-6
_TRIAL_SPREAD = 0.1
_TRIALS = 8
_LARGEST_DENOMINATOR = 12
# Each constraint rules out many draws, so only a few can be afforded.
MOST_CONSTRAINTS = 4


@dataclass(frozen=True)
class Tie:
    """A value as a sum of multiples of free values and a constant, each number in its own unit."""

    datum: Datum
    factors: Mapping[Datum, Fraction]

    def number(self, numbers: Mapping[Datum, Array]) -> Array:
        """Return its value where some of the free values have moved."""
        moves = (float(factor) * (numbers[free] - free.given.value) for free, factor in self.factors.items())
        return self.datum.given.value + sum(moves, np.zeros(1))

    def among(self, moving: Collection[Datum]) -> "Tie":
        """Return the tie with the values that do not move taken into the constant."""
        return Tie(self.datum, {free: factor for free, factor in self.factors.items() if free in moving})

    @property
    def constant(self) -> float:
        value = self.datum.given.value
        rest = value - sum(float(factor) * free.given.value for free, factor in self.factors.items())
        return float(f"{rest:.8g}") if abs(rest) > _NEGLIGIBLE * abs(value) else 0.0

    @property
    def formula(self) -> str:
        own = parse_unit(self.datum.given.unit).factor
        terms = [
            (factor > 0, _multiple(abs(factor) * own / parse_unit(free.given.unit).factor, free.name))
            for free, factor in self.factors.items()
        ]
        if self.constant:
            terms.append((self.constant > 0, self.datum.written(abs(self.constant))))
        terms.sort(key=lambda term: not term[0])
        text = " ".join(f"{'+' if is_added else '-'} {term}" for is_added, term in terms)
        return text[2:] if terms[0][0] else f"-{text[2:]}"


def _simple(number: float) -> Fraction | None:
    fraction = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return fraction if abs(fraction - number) < _NEGLIGIBLE * abs(number) else None


def _multiple(factor: float, name: str) -> str:
    fraction = _simple(factor)
    if fraction is None:
        return f"{numeral(float(f'{factor:.7g}'))}*{name}"
    top = name if fraction.numerator == 1 else f"{fraction.numerator}*{name}"
    return top if fraction.denominator == 1 else f"{top}/{fraction.denominator}"


def in_si(
    data: Sequence[Datum], numbers: Mapping[Datum, Array], ties: Sequence[Tie], count: int
) -> dict[str, Array]:
    """Return every value in SI, for variants in which some free values have these numbers."""
    numbers = {**numbers, **{tie.datum: tie.among(numbers).number(numbers) for tie in ties}}
    columns = {}
    for datum in data:
        unit = parse_unit(datum.given.unit)
        number = np.broadcast_to(numbers.get(datum, datum.given.value), count)
        columns[datum.name] = number * unit.factor + (unit.offset if datum.given.is_level else 0.0)
    return columns


def find_ties(data: Sequence[Datum], facts: list[Measure], proportions: list[Measure]) -> list[Tie]:
    """Tie values together so that the facts hold, and hold those for which that cannot be done.

    Facts that are not linear, such as a right angle between sloping members, still hold if the whole
    layout keeps its `proportions`.
    """
    while True:
        movable = sorted((datum for datum in reversed(data) if not datum.is_held), key=_readiness_to_lead)
        ties = _linear_ties(data, movable, facts)
        if awkward := _awkward(ties):
            awkward.hold("the layout or the statement fixes it, given the other values")
        elif _keep(data, movable, ties, facts):
            return ties
        elif proportions:
            facts, proportions = facts + proportions, []
        else:
            tied = [datum for tie in ties for datum in (tie.datum, *tie.factors)] or movable
            max(tied, key=lambda datum: datum.role is not roles.PLACE).hold("the layout would lose its shape")


def _readiness_to_lead(datum: Datum) -> tuple[bool, bool, bool, bool, float]:
    """Order the values so that the last are the best ones to draw, and the first the best to follow."""
    is_a_gap = not datum.literals
    is_main = bool(datum.keys & {"nodes", "length", "domain"}) and not datum.is_shown
    return datum.is_shown, datum.is_round, is_a_gap and not datum.is_shown, is_main, -abs(datum.given.si)


def _measured(facts: list[Measure], si: Mapping[str, Array], count: int) -> Array:
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.hstack([np.zeros((count, 1)), *(fact(si) for fact in facts)]))


def _linear_ties(data: Sequence[Datum], movable: list[Datum], facts: list[Measure]) -> list[Tie]:
    """Solve the facts, taken as linear, for as many values as they fix."""
    count = len(movable)

    def nudged(sign: int) -> Array:
        factors = 1 + sign * _NUDGE * np.eye(count)
        numbers = {datum: datum.given.value * factors[place] for place, datum in enumerate(movable)}
        return _measured(facts, in_si(data, numbers, [], count), count)

    slopes = (nudged(1) - nudged(-1)).T / (2 * _NUDGE) if movable else np.zeros((0, 0))
    ties = []
    for pivot, row in _reduced(slopes).items():
        datum = movable[pivot]
        factors = {}
        for place in reversed(np.flatnonzero(np.abs(row) > _NEGLIGIBLE).tolist()):
            if place != pivot:
                factor = -row[place] * datum.given.value / movable[place].given.value
                factors[movable[place]] = _simple(factor) or Fraction(factor)
        ties.append(Tie(datum, factors))
    return ties


def _reduced(matrix: Array) -> dict[int, Array]:
    """Return the rows of the reduced echelon form, each under the column of its pivot."""
    rows: dict[int, Array] = {}
    for column in range(matrix.shape[1]):
        best = int(np.abs(matrix[:, column]).argmax())
        if abs(matrix[best, column]) > _NEGLIGIBLE:
            row = matrix[best] / matrix[best, column]
            matrix = matrix - np.outer(matrix[:, column], row)
            rows = {pivot: other - other[column] * row for pivot, other in rows.items()} | {column: row}
    return rows


def _awkward(ties: list[Tie]) -> Datum | None:
    """Return a value that has to be held, because its tie cannot be written or its draws cannot be round."""
    for tie in ties:
        datum = tie.datum
        if strangers := [
            free for free in tie.factors if free.dimension != datum.dimension or free.role is not datum.role
        ]:
            return min([datum, *strangers], key=lambda each: each.role is roles.PLACE)
        is_uneven = any(factor.denominator > _LARGEST_DENOMINATOR for factor in tie.factors.values())
        if not tie.factors or (datum.is_shown and is_uneven) or (datum.given.is_level and tie.constant):
            return datum
    shown = [tie for tie in ties if tie.datum.is_shown]
    if len(shown) > MOST_CONSTRAINTS:
        return max(shown, key=lambda tie: (tie.datum.role.is_reserve, -tie.datum.role.spread)).datum
    return None


def _keep(data: Sequence[Datum], movable: list[Datum], ties: list[Tie], facts: list[Measure]) -> bool:
    """Say whether the facts stay true when the free values move a long way."""
    random = np.random.RandomState(0)
    followers = {tie.datum for tie in ties}
    numbers = {
        datum: datum.given.value * (1 + random.uniform(-_TRIAL_SPREAD, _TRIAL_SPREAD, _TRIALS))
        for datum in movable
        if datum not in followers
    }
    moved = _measured(facts, in_si(data, numbers, ties, _TRIALS), _TRIALS)
    return bool(np.allclose(moved, _measured(facts, in_si(data, {}, [], 1), 1), atol=10 * _NEGLIGIBLE))
