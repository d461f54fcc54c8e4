"""How far each value may move, and the round steps in which it does."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from grader.fem.system import Array
from grader.units.spellings import parse_unit
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum
from grader.workflows.vary.outline import Measure
from grader.workflows.vary.ties import Tie, in_si

_USUAL_COUNT = 7
_MOST_FIGURES = 5
_ROOM = 293.15  # in kelvin
_LEAST_SWING = 5  # in kelvin, of a temperature near that of a room
_WIDEST_TURN = math.radians(15)
_WHOLE_REACH = (3, 14)  # at least, of a whole number: at first, and when it is widened
_CORNERS = 256
_MOST_SHRINKS = 60
_SHRINK = 0.85
_LEAST_REACH = 0.015  # as a share of the value; any less is not worth drawing
_LARGEST_POISSON = 0.49


@dataclass(frozen=True)
class Margin:
    """Numbers that must keep their signs, and this share of their sizes in the textbook."""

    measure: Measure
    least: float = 0.4


@dataclass(frozen=True)
class Grid:
    """A range with its step."""

    low: Fraction
    high: Fraction
    step: Fraction

    @property
    def count(self) -> int:
        return int((self.high - self.low) / self.step) + 1


def exact(number: float) -> Fraction:
    return Fraction(f"{number:.12g}")


@dataclass(eq=False)
class Dial:
    """A value that is drawn freely. Its reach is how far it goes each way, in its own unit."""

    datum: Datum
    reach: float
    furthest: float
    divisor: int = 1  # its values must stay round when they are divided by this
    count: int = _USUAL_COUNT  # the number of values that is aimed at
    is_moving: bool = True
    is_idle: bool = False  # no answer depends on it
    bounds: list[float] = field(default_factory=lambda: [-math.inf, math.inf])
    remarks: list[str] = field(default_factory=list)

    @property
    def grid(self) -> Grid:
        """The range with the longest round step that gives enough values, and holds the textbook's."""
        value = exact(self.datum.given.value)
        floor, ceiling = _limits(self.datum)
        low = exact(max(self.datum.given.value - self.reach, floor, self.bounds[0]))
        high = exact(min(self.datum.given.value + self.reach, ceiling, self.bounds[1]))
        if low >= high:
            return Grid(value, value, Fraction(1))
        step = self._step(value, low, high)
        # The steps start from the textbook's value, unless it has too many figures to be written out.
        start = value if exact(float(f"{float(value):.{_MOST_FIGURES}g}")) == value else Fraction(0)
        first = min(math.ceil((low - start) / step), math.floor((value - start) / step))
        last = max(math.floor((high - start) / step), math.ceil((value - start) / step))
        return Grid(start + first * step, start + last * step, step)

    def _step(self, value: Fraction, low: Fraction, high: Fraction) -> Fraction:
        steps = [self.divisor * step for step in _round_steps(float(high - low) / self.divisor)]
        counts = {step: math.floor(high / step) - math.ceil(low / step) + 1 for step in steps}
        if is_whole(self.datum) and self.count <= _USUAL_COUNT and high - low < self.count:
            return Fraction(self.divisor)
        enough = [step for step in steps if counts[step] >= self.count]
        # A step on which the textbook's value lies is worth a few more values, or one or two fewer.
        near = (step for step in steps if 0.7 * self.count <= counts[step] <= 2.5 * self.count)
        return next((step for step in near if not value % step), enough[0] if enough else steps[-1])


def is_whole(datum: Datum) -> bool:
    """Say whether it is a whole number with no unit, which had better stay whole than stay near."""
    return datum.role is roles.COEFFICIENT and not datum.given.value % 1


def _round_steps(width: float) -> Iterator[Fraction]:
    """Yield the round numbers, from one that is longer than a range downward."""
    top = math.floor(math.log10(width))
    for power in range(top, top - 6, -1):
        # A step of 25 or 0.25 is usual in a textbook, but one of 2.5 or 0.025 is not.
        digits = (5, Fraction(5, 2), 2, 1) if power > 0 or power == -1 else (5, 2, 1)
        yield from (digit * Fraction(10) ** power for digit in digits)


def _limits(datum: Datum) -> tuple[float, float]:
    """Return the ends that a value cannot pass without becoming another kind of thing."""
    value = datum.given.value
    if datum.role is roles.ANGLE:
        quarter = math.pi / 2 / parse_unit(datum.given.unit).factor
        start = math.floor(value / quarter) * quarter
        return min(value, start + quarter / 9), max(value, start + quarter * 8 / 9)
    if datum.role in (roles.POISSON, roles.RATIO, roles.FRACTION, roles.NATURAL) and abs(datum.given.si) < 1:
        may_be_poisson = datum.role is not roles.NATURAL and datum.given.si <= 0.5
        most = max(abs(value), (_LARGEST_POISSON if may_be_poisson else 0.95) * value / datum.given.si)
        return -most, most
    if is_whole(datum):
        least = max(1, abs(value) / 4)
        return (least, math.inf) if value > 0 else (-math.inf, -least)
    return -math.inf, math.inf


def _reach(datum: Datum, spread: float, data: Sequence[Datum]) -> float:
    factor = parse_unit(datum.given.unit).factor
    if datum.role is roles.ANGLE:
        return (
            _WIDEST_TURN / factor if abs(datum.given.si) > _WIDEST_TURN else spread * abs(datum.given.value)
        )
    if datum.role is roles.LEVEL:
        # A temperature stays well apart from the others, and one near that of a room stays near it.
        gaps = [abs(other.given.si - datum.given.si) for other in data if other.role is roles.LEVEL]
        gaps = [] if "values" in datum.keys else gaps  # Nodal values that are only interpolated may cross.
        from_room = abs(datum.given.si - _ROOM) + _LEAST_SWING / roles.LEVEL.spread
        return spread * min(from_room, datum.given.si / 2, *filter(None, gaps)) / factor
    # The coefficients of a differential equation decide what kind of solution it has, so they stay near.
    if is_whole(datum) and "equation" not in datum.keys:
        return max(spread * abs(datum.given.value), _WHOLE_REACH[spread > datum.role.spread])
    return spread * abs(datum.given.value)


def make_dials(data: Sequence[Datum], ties: Sequence[Tie], margins: Sequence[Margin]) -> list[Dial]:
    """Give each free value a dial that cannot break a margin. Hold one that would hardly move."""
    followers = {tie.datum for tie in ties}
    free = [datum for datum in data if not datum.is_held and datum not in followers]
    widest = {datum: _reach(datum, datum.role.widest, data) for datum in free}
    corners = _Corners(data, ties, margins, free)
    furthest = _within_margins(corners, widest)
    constraints = [tie for tie in ties if tie.datum.is_shown]
    dials = []
    for datum in free:
        if furthest[datum] < min(widest[datum], _LEAST_REACH * abs(datum.given.value)):
            datum.hold("it is too close to another value to move")
            continue
        reach = min(_reach(datum, datum.role.spread, data), furthest[datum])
        dial = Dial(datum, reach, furthest[datum], is_moving=not datum.role.is_reserve)
        dial.divisor = math.lcm(*(_divisor(tie, datum) for tie in ties if datum in tie.factors))
        if any(datum in tie.factors for tie in constraints):
            dial.count = max(3, _USUAL_COUNT - len(constraints))
        if furthest[datum] < _reach(datum, datum.role.spread, data):
            dial.remarks.append("narrowed so that the problem stays like the textbook's")
        dials.append(dial)
    _open_safe_sides(corners, dials, data)
    return dials


def _divisor(tie: Tie, free: Datum) -> int:
    """Return what must divide a free value's step, so that a round value that follows it stays round."""
    denominator = tie.factors[free].denominator
    if tie.datum.is_shown:
        return denominator
    # The coordinate of a node may be a half or a fifth of a round number, but a third would never end.
    return 3 if tie.datum.is_round and denominator in (3, 6) else 1


class _Corners:
    """Many corners of the ranges, at which the margins are tried."""

    def __init__(
        self, data: Sequence[Datum], ties: Sequence[Tie], margins: Sequence[Margin], free: Sequence[Datum]
    ) -> None:
        random = np.random.RandomState(0)
        self._data = data
        self._ties = ties
        self._ways = {datum: random.choice([-1, 1], _CORNERS) for datum in free}
        self._usual = [(margin, margin.measure(in_si(data, {}, [], 1))) for margin in margins]

    def shortfall(self, down: Mapping[Datum, float], up: Mapping[Datum, float]) -> float:
        """Say by how much the margins fail when the values reach so far down and so far up."""
        numbers: dict[Datum, Array] = {}
        for datum in down:
            moves = np.where(self._ways[datum] > 0, up[datum], -down[datum])
            numbers[datum] = np.clip(datum.given.value + moves, *_limits(datum))
        si = in_si(self._data, numbers, self._ties, _CORNERS)
        total = 0.0
        for margin, textbook in self._usual:
            counts = np.abs(textbook[0]) > 1e-9 * np.abs(textbook).max(initial=0)
            shares = np.nan_to_num(margin.measure(si)[:, counts] / textbook[:, counts], nan=-1)
            total += float(np.clip(margin.least - shares, 0, 10).sum())
        return total


def _within_margins(corners: _Corners, reaches: Mapping[Datum, float]) -> dict[Datum, float]:
    """Shorten the reaches until the margins hold at every corner."""
    reaches = dict(reaches)
    for _ in range(_MOST_SHRINKS):
        if not (found := corners.shortfall(reaches, reaches)):
            break
        stilled = {datum: reaches | {datum: 0.0} for datum in reaches}
        blame = {datum: found - corners.shortfall(rest, rest) for datum, rest in stilled.items()}
        most = max(blame.values(), default=0)
        culprits = [datum for datum in reaches if most > 0 and blame[datum] >= most / 2]
        for datum in culprits or [datum for datum in reaches if not datum.role.is_reserve]:
            reaches[datum] *= _SHRINK
    return reaches


def _open_safe_sides(corners: _Corners, dials: Sequence[Dial], data: Sequence[Datum]) -> None:
    """Give a narrowed dial its usual reach on a side where that is safe, as more load is for a closed gap."""
    down = {dial.datum: dial.furthest for dial in dials}
    up = dict(down)
    for dial in dials:
        datum = dial.datum
        usual = _reach(datum, datum.role.spread, data)
        narrow = dial.furthest
        if narrow >= usual / 2 or datum.role.is_reserve:
            continue
        for side in (up, down):
            side[datum] = usual
            if corners.shortfall(down, up):
                side[datum] = narrow
        dial.reach = dial.furthest = max(down[datum], up[datum])
        dial.bounds = [datum.given.value - down[datum], datum.given.value + up[datum]]


def following_grid(tie: Tie, grids: Mapping[Datum, Grid]) -> Grid:
    """Return a range that has every value that a tie can give."""
    low = high = exact(tie.datum.given.value)
    steps = []
    for free, factor in tie.factors.items():
        moves = [factor * (end - exact(free.given.value)) for end in (grids[free].low, grids[free].high)]
        low += min(moves)
        high += max(moves)
        steps.append(abs(factor) * grids[free].step)
    common = math.lcm(*(step.denominator for step in steps))
    return Grid(low, high, Fraction(math.gcd(*(int(step * common) for step in steps)), common))
