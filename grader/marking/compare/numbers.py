"""A class's numeric answers to one question, and what has been found out about them so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from grader.answers.column import Column
from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Mask, Match, Rows, Step
from grader.graph.values import Values
from grader.marking.compare.gauge import Gauge
from grader.specs.question import Question

# The least ratio of a penalty number to the other entries.
_PENALTY = 100


@dataclass(frozen=True)
class Diagnosis:
    """With no `name`, the lesson says only what is seen."""

    name: str
    lesson: str
    also: str = ""  # a second mistake, where one alone does not explain the answer
    whole: bool = True  # or else it explains only some entries


@dataclass(eq=False)
class Answers:
    """To one part. Arrays have a flat row for each student, in SI."""

    gauge: Gauge
    column: Column
    given: Array
    is_read: Mask
    expected: Array  # in the form that the answer comes nearest to
    errors: Array
    right: Mask
    # The rest concerns the answers that are not right.
    usable: Mask = field(init=False)  # as a basis for later work
    followed: Array = field(init=False)  # what the student's earlier work leads to
    own_errors: Array = field(init=False)
    follows: Mask = field(init=False)
    repeats: Mask = field(init=False)  # it follows from the cause of an earlier answer, not from that answer
    departures: Array = field(init=False)  # how many separate things must have gone wrong
    diagnoses: dict[int, Diagnosis] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.usable, self.followed, self.own_errors = (
            self.right.copy(),
            self.expected.copy(),
            self.errors.copy(),
        )
        self.follows, self.repeats = np.zeros_like(self.right), np.zeros_like(self.right)
        self.departures = np.zeros(len(self.right))

    @property
    def step(self) -> Step:
        return self.gauge.step

    def is_open(self) -> Mask:
        """Not yet accounted for."""
        return self.is_read & ~self.right & ~self.follows

    def is_slip(self) -> Mask:
        return self.usable & self.is_open()

    def offer(self, rows: Rows, value: Array, limit: Array | float = 1.0) -> Mask:
        """A value that these students' work may lead to. Returns those whose answer it is."""
        errors = self.gauge.only(rows).errors(self.given[rows], value)
        if self.step.match not in (Match.ANY_ORDER, Match.MODE):
            # An entry that is known to be right need not be worked from a slip.
            errors = np.where(self.errors[rows] <= 1, 0.0, errors)
        is_real = ~np.isnan(value).all(axis=1)
        fits = (errors.max(axis=1) <= limit) & (self.column.surplus[rows] == 0) & is_real
        # What must fit closely as a whole must do so in each entry that it earns marks for.
        errors = (errors.T / np.minimum(limit, 1)).T
        wrong = (errors > 1).sum(axis=1)
        better = (
            is_real
            & ~self.follows[rows]
            & (fits | ((wrong > 0) & (wrong < (self.own_errors[rows] > 1).sum(axis=1))))
        )
        self.followed[rows[better]], self.own_errors[rows[better]] = value[better], errors[better]
        self.follows[rows[fits]] = True
        return fits


def flat(values: Values, name: str) -> Array:
    return values[name].reshape(values.count, -1)


def conventions(key: Values) -> list[Values]:
    return [key, *(key.edited(edits) for edits in key.graph.conventions)]


def gauges(question: Question, key: Values) -> dict[str, Gauge]:
    """Return the gauge of each numeric part under its label, in the order of the solution."""
    parts = {part.step: part for part in question.parts}
    steps = [step for step in key.graph.steps.values() if step.title and step.label in parts]
    return {
        step.label: Gauge.of(step, parts[step.label].tolerance, parts[step.label].unit_of(step), key)
        for step in steps
    }


def against_key(question: Question, key: Values, columns: Mapping[str, Column]) -> list[Answers]:
    parts: list[Answers] = []
    for name, gauge in gauges(question, key).items():
        column, expected = columns[name], flat(key, gauge.step.name).copy()
        given, is_read = column.values, column.is_read()
        errors = gauge.errors(given, expected)
        rows = np.flatnonzero(is_read & (errors > 1).any(axis=1))
        if rows.size:
            given = given.copy()
            given[rows] = _without_penalty(gauge.step, given[rows], expected[rows])
            expected[rows], errors[rows] = _nearest_form(gauge.only(rows), given[rows], key.only(rows))
        if gauge.step.equals:
            expected, errors = _with_repeated_frequencies(
                gauge, given, expected, gauge.step.equals(key), parts
            )
        right = is_read & (errors <= 1).all(axis=1) & (column.surplus == 0)
        parts.append(part := Answers(gauge, column, given, is_read, expected, errors, right))
        if (rows := np.flatnonzero(part.is_open())).size:
            part.usable[rows] = _carries(gauge, given[rows], expected[rows])
    return parts


def _without_penalty(step: Step, given: Array, expected: Array) -> Array:
    """The penalty approach puts a huge number at each held freedom of K and F, which then drops out."""
    if not step.forms:
        return given
    is_held = np.isin(np.arange(len(step.rows)), step.held)
    places = np.diag(is_held).ravel() if step.columns else is_held
    others = np.nanmax(np.abs(np.concatenate([given[:, ~places], expected], axis=1)), axis=1, keepdims=True)
    return np.where(places & (np.abs(given) > _PENALTY * others), np.nan, given)


def _nearest_form(gauge: Gauge, given: Array, key: Values) -> tuple[Array, Array]:
    """For each row, the accepted form with the fewest wrong entries, and its errors."""
    step, best = gauge.step, flat(key, gauge.step.name)
    errors = gauge.errors(given, best)
    for place, values in enumerate(conventions(key)):
        forms = [form(values).reshape(key.count, -1) for form in step.forms]
        for value in [flat(values, step.name), *forms][0 if place else 1 :]:
            other = gauge.errors(given, value)
            wrong = (other > 1).sum(axis=1)
            # Another method is believed only when it fits in full.
            is_method = any(value is form for form in forms)
            better = (wrong < (errors > 1).sum(axis=1)) & ((wrong == 0) | (not is_method))
            best, errors = np.where(better[:, None], value, best), np.where(better[:, None], other, errors)
    return best, errors


def _with_repeated_frequencies(
    gauge: Gauge, given: Array, expected: Array, basis: Array, earlier: Sequence[Answers]
) -> tuple[Array, Array]:
    rows = np.flatnonzero(basis.any(axis=2).sum(axis=1) > 1)
    expected[rows] = gauge.only(rows).nearest_mode(given[rows], basis[rows])
    errors = gauge.errors(given, expected)
    # The same blend cannot serve as two modes.
    for other in earlier:
        if other.step.match is Match.MODE:
            repeats = other.right[rows] & (gauge.only(rows).worst(given[rows], other.expected[rows]) <= 1)
            errors[rows[repeats]] = np.inf
    return expected, errors


def _carries(gauge: Gauge, given: Array, key: Array) -> Mask:
    """Whether an answer is a real attempt, and not one that makes the next step trivial."""
    step, present = gauge.step, ~np.isnan(given)
    shown = np.abs(np.nan_to_num(conversion(step, gauge.unit).from_si(given)))
    largest_key = np.abs(conversion(step, gauge.unit).from_si(key)).max(axis=1)
    # Only noughts and ones, where the key is nowhere near 1.
    trivial = (
        np.isin(shown, (0, 1)).all(axis=1) & shown.any(axis=1) & ((largest_key < 0.3) | (largest_key > 3))
    )
    if step.columns:
        signed = np.where(present, given, np.nanmax(np.where(present, given, -np.inf), axis=1, keepdims=True))
        trivial |= ((np.ptp(signed, axis=1) == 0) & (present.sum(axis=1) > 1)) | ~shown.any(axis=1)
    if step.columns and step.shape[0] == step.shape[1] and not step.may_be_diagonal:
        off_diagonal = present & ~np.eye(step.shape[0], dtype=bool).ravel()
        trivial |= ~(off_diagonal & (shown > 0)).any(axis=1) & (off_diagonal & (key != 0)).any(axis=1)
    if step.match is Match.ANY_ORDER:
        trivial |= (present.sum(axis=1) < (key != 0).sum(axis=1)) | ~shown.any(axis=1)
    return ~trivial
