"""Follow-through: the graph evaluated with a student's own earlier answers in place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Edits, Mask, Match, Role, Rows, Step
from grader.graph.values import Values
from grader.marking.compare.gauge import last_place
from grader.marking.compare.numbers import Answers, conventions, flat
from grader.units.dimensions import LENGTH

# In tolerances: how far rounding the steps that were not asked can take an answer.
_ROUNDING_REACH = 12
# From a step as the student has it and as it should be, and a sibling as it should be: the student's sibling.
Kinship = Callable[[Values, Step, Array, Step], Array]


@dataclass(frozen=True)
class Habit:
    """One way in which a student may have gone on from their own answers."""

    as_written: bool = True  # or else with all the figures that a calculator holds
    first_slip_only: bool = False  # later slips were made in copying down, or another route was taken
    kinship: Kinship | None = None
    blur: int = 0  # if not 0, seeds a guess at the figures that were rounded away in writing


AS_WRITTEN, IN_FULL = Habit(), Habit(as_written=False)


def walk(
    parts: Sequence[Answers], rows: Rows, key: Values, own: Values, habit: Habit = AS_WRITTEN
) -> Iterator[tuple[Answers, Values]]:
    """Each part, with the graph as these students had it when they came to that part."""
    has_slipped = np.zeros(len(rows), dtype=bool)
    for part in parts:
        yield part, own
        if part.step.match is Match.MODE or part is parts[-1]:
            continue
        value = _taken_on(part, rows, flat(key, part.step.name), own, habit)
        if habit.first_slip_only:
            value[has_slipped] = np.nan
            has_slipped |= part.is_slip()[rows]
        if not np.isnan(value).all():
            own = own.pinned(_pins(part, rows, value, key, own, habit))


def _taken_on(part: Answers, rows: Rows, key: Array, own: Values, habit: Habit) -> Array:
    """What goes into later work. NaN is an entry that is worked out afresh."""
    gauge, given, right = part.gauge.only(rows), part.given[rows], part.right[rows]
    if part.step.match is Match.ANY_ORDER:
        # A frequency of zero goes without saying.
        given = np.sort(np.where(np.isnan(given), 0.0, given), axis=1)
        given = np.take_along_axis(given, np.argsort(np.argsort(key, axis=1), axis=1), axis=1)
    value = np.where(part.usable[rows, None], given, np.nan)
    # An answer that is right in another form stands for the key.
    in_other_form = right & (part.expected[rows] != key).any(axis=1)
    value[in_other_form] = key[in_other_form]
    if habit.blur:
        ways = np.random.default_rng(habit.blur).choice([-0.01, 0.01], part.step.size)
        value = np.where(right[:, None], value, value * (1 + (precision(part, rows)[:, None] - 0.1) * ways))
    if not habit.as_written:
        agrees = gauge.errors(value, flat(own, part.step.name)) <= 1
        value[agrees.all(axis=1) if part.step.match is Match.ANY_ORDER else agrees] = np.nan
    return value


def _pins(
    part: Answers, rows: Rows, value: Array, key: Values, own: Values, habit: Habit
) -> dict[str, Array]:
    step = part.step
    pins = {step.name: value.reshape(key[step.name].shape)}
    if step.entry_of:
        whole, index = step.entry_of
        pins[whole] = np.full(key[whole].shape, np.nan)
        pins[whole][:, index] = value[:, 0]
    if habit.kinship and (is_slip := part.is_slip()[rows]).any():
        mine = np.where(is_slip[:, None], part.given[rows], np.nan)
        for sibling in siblings(step, key):
            found = habit.kinship(own, step, mine, sibling)
            pins[sibling.name] = found.reshape(key[sibling.name].shape)
    return pins


def siblings(step: Step, key: Values) -> list[Step]:
    """The other steps of the same rule and shape."""
    steps = key.graph.steps.values() if step.rule else ()
    return [
        each for each in steps if each.rule == step.rule and each.shape == step.shape and each is not step
    ]


def _in_proportion(own: Values, step: Step, mine: Array, sibling: Step) -> Array:
    """Each entry is out by the same factor. One that should be zero is the same share of the rest."""
    due, theirs = flat(own, step.name), flat(own, sibling.name)
    size = np.abs(theirs).max(axis=1, keepdims=True) / np.abs(due).max(axis=1, keepdims=True)
    ratio = np.where(due != 0, mine / due, np.nan)
    # An entry that this element lacks takes the factor that is common to the others.
    low, high = (extreme.reduce(ratio, axis=1, keepdims=True) for extreme in (np.fmin, np.fmax))
    common = np.where(np.isclose(low, high, rtol=0.02), (low + high) / 2, 1.0)
    return np.where(due != 0, theirs * ratio, theirs * common + mine * size)


def _by_the_same_amount(own: Values, step: Step, mine: Array, sibling: Step) -> Array:
    return flat(own, sibling.name) + mine - flat(own, step.name)


def _by_powers_of_length(own: Values, step: Step, mine: Array, sibling: Step) -> Array:
    """An entry that is out by a power of its element's length is out by that power of the sibling's."""
    lengths = own.with_role(Role.LENGTHS)
    if lengths is None:
        return np.full(mine.shape, np.nan)
    length, other = (lengths[:, [each.element]] / own.graph.units.size(LENGTH) for each in (step, sibling))
    exact = np.log(np.abs(mine / flat(own, step.name))) / np.log(length)
    power = np.where(np.abs(exact - exact.round()) * np.abs(np.log(length)) < 0.01, exact.round(), 0)
    return _in_proportion(own, step, mine, sibling) * (other / length) ** power


def leads_to(part: Answers, rows: Rows, own: Values, earlier: Sequence[Answers]) -> list[Array]:
    """The values of the step by each sound route and in each accepted form."""
    step, key = part.step, part.expected[rows]
    found = [
        flat(own, step.name),
        *(each(own).reshape(own.count, -1) for each in (*step.routes, *step.forms)),
    ]
    if step.match is Match.ANY_ORDER:
        # A student knows that a rigid-body frequency is zero, whatever a slip does to the matrices.
        found.append(np.where(key == 0, 0.0, found[0]))
    if all(value.any(axis=1).all() for value in found):
        return found
    # A zero that comes of an earlier answer of nothing but zeros took no work.
    from_nothing = np.zeros(len(rows), dtype=bool)
    for each in earlier:
        from_nothing |= ~each.right[rows] & each.usable[rows] & ~np.nan_to_num(each.given[rows]).any(axis=1)
    return [np.where((from_nothing & ~value.any(axis=1))[:, None], np.nan, value) for value in found]


def try_walk(
    parts: Sequence[Answers],
    rows: Rows,
    start: tuple[Values, Values],
    habit: Habit,
    after: Answers | None = None,
    slack: Array | None = None,
) -> dict[Answers, Mask]:
    """Offer each open answer what this walk leads to. Returns whose it fits, for the parts `after` one.

    `start` is the key and the graph to start from. `slack`, in tolerances, asks for a closer fit than usual.
    """
    fitted: dict[Answers, Mask] = {}
    first = parts.index(after) + 1 if after else 0
    for place, (part, own) in enumerate(walk(parts, rows, *start, habit)):
        some = np.flatnonzero(
            part.is_read[rows] & ~part.right[rows] & (~part.follows[rows] | part.repeats[rows])
        )
        if place >= first and some.size:
            fitted[part] = np.zeros(len(rows), dtype=bool)
            limit = 1.0 if slack is None else np.minimum(1, slack[some] + precision(part, rows[some]))
            for value in leads_to(part, rows[some], own.only(some), parts[:place]):
                fitted[part][some] |= part.offer(rows[some], value, limit)
    return fitted


def precision(part: Answers, rows: Rows) -> Array:
    """In per cent, how far the rounding of the answer as typed may have moved it."""
    shown = np.abs(np.nan_to_num(conversion(part.step, part.gauge.unit).from_si(part.given[rows])))
    shown = np.where(shown == 0, 1.0, shown)
    units = shown / last_place(shown, 3)
    has_three = (np.abs(units - units.round()) < 1e-6).all(axis=1)
    return np.where(
        has_three, np.minimum(0.1 + 60 / np.where(units == 100, 999, units).min(axis=1), 0.7), 0.12
    )


def follow_through(parts: Sequence[Answers], key: Values, thorough: bool = True) -> None:
    """Try one habit after another, each on the students whose open answers it could account for."""
    _try(parts, key, np.any([part.is_open() for part in parts], axis=0), AS_WRITTEN)
    _try(parts, key, _open_after_a_slip(parts) | _open_and_near(parts), IN_FULL)
    if not thorough:
        return
    _try(parts, key, _open_after_a_slip(parts, lambda part: True, 2), replace(IN_FULL, first_slip_only=True))
    for kinship in (_in_proportion, _by_the_same_amount, _by_powers_of_length):
        rows = _open_after_a_slip(parts, lambda part: bool(siblings(part.step, key)))
        _try(parts, key, rows, Habit(kinship=kinship), is_repeat=True)
    for whole in (np.round, np.trunc):
        _try(parts, key, _open_and_near(parts), AS_WRITTEN, to_figures(key, 3, whole))
    _allow_for_lost_figures(parts, key)


def _allow_for_lost_figures(parts: Sequence[Answers], key: Values) -> None:
    """A wrong answer is written rounded, and worked on in full. A small difference magnifies the gap."""
    rows = np.flatnonzero(_open_after_a_slip(parts) & _open_and_near(parts))
    some = key.only(rows)
    walks = [walk(parts, rows, some, some, Habit(blur=seed)) for seed in range(7)] if rows.size else []
    for (part, own), *blurred in zip(*walks, strict=True):
        if (places := np.flatnonzero(part.is_open()[rows])).size:
            value, gauge = flat(own, part.step.name)[places], part.gauge.only(rows[places])
            gaps = [gauge.worst(flat(each, part.step.name)[places], value) for _, each in blurred]
            part.offer(rows[places], value, np.clip(np.max(gaps, axis=0), 1, _ROUNDING_REACH))


def _try(
    parts: Sequence[Answers], key: Values, wanted: Mask, habit: Habit, *edits: Edits, is_repeat: bool = False
) -> None:
    rows = np.flatnonzero(wanted)
    for place, values in enumerate(conventions(key.only(rows)) if rows.size else ()):
        if place and not _differs_by_convention(parts, rows, key, values):
            continue
        was = {part: part.follows[rows] for part in parts}
        # A guess at how the steps were rounded must fit to the last figure, or it would widen the tolerance.
        start, slack = (values, values.edited(*edits)), np.zeros(len(rows)) if edits else None
        for part, fits in try_walk(parts, rows, start, habit, slack=slack).items():
            part.repeats[rows[fits & ~was[part]]] = is_repeat


def _differs_by_convention(parts: Sequence[Answers], rows: Rows, key: Values, values: Values) -> bool:
    return any(
        not np.allclose(flat(values, part.step.name), flat(key, part.step.name)[rows], atol=0)
        for part in parts
    )


def _open_after_a_slip(
    parts: Sequence[Answers], counts: Callable[[Answers], bool] = lambda _: True, least: int = 1
) -> Mask:
    slips, found = np.zeros(len(parts[0].right)), np.zeros_like(parts[0].right)
    for part in parts:
        found |= (slips >= least) & part.is_open()
        if counts(part):
            slips += part.usable & ~part.right
    return found


def _open_and_near(parts: Sequence[Answers]) -> Mask:
    return np.any(
        [part.is_open() & (part.own_errors.max(axis=1) <= _ROUNDING_REACH) for part in parts], axis=0
    )


def to_figures(key: Values, figures: int, whole: Callable[[Array], Array] = np.round) -> Edits:
    """Every step that could be asked, rounded or cut off as it would be written."""
    steps = (step for step in key.graph.steps.values() if step.title)
    return {step.name: partial(_rounded, step, figures, whole) for step in steps}


def _rounded(step: Step, figures: int, whole: Callable[[Array], Array], values: Values) -> Array:
    unit = conversion(step, step.unit)
    shown = unit.from_si(flat(values, step.name))
    place = last_place(np.where(shown == 0, 1, shown), figures)
    return unit.to_si(whole(shown / place * (1 + 1e-12)) * place).reshape(values[step.name].shape)
