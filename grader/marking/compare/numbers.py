"""Comparing numeric answers with the key, in whichever accepted form each comes nearest to."""

from collections.abc import Mapping, Sequence

import numpy as np

from grader.answers.column import Column
from grader.fem.system import Array
from grader.graph.steps import Match, Step
from grader.graph.values import Values
from grader.marking import thresholds
from grader.marking.compare.compared import Compared
from grader.marking.compare.gauge import Gauge
from grader.marking.work import Work
from grader.specs.question import Question


def gauges(question: Question, key: Values) -> dict[str, Gauge]:
    """Return the gauge of each numeric part, under its label."""
    asked = ((part, key.graph.asked(part.step)) for part in question.parts)
    return {
        step.label: Gauge.of(step, part.tolerance, part.unit_of(step), key) for part, step in asked if step
    }


def compare_numbers(question: Question, key: Work, columns: Mapping[str, Column]) -> list[Compared]:
    """Compare each numeric part with the key, in the order of the paper."""
    parts: list[Compared] = []
    for label, gauge in gauges(question, key.values).items():
        parts.append(compare_column(gauge, columns[label], key, parts))
    return parts


def compare_column(gauge: Gauge, column: Column, key: Work, earlier: Sequence[Compared] = ()) -> Compared:
    step = gauge.step
    given = column.values
    is_read = column.is_read()
    expected = key[step.name].copy()
    errors = gauge.errors(given, expected)
    rows = np.flatnonzero(is_read & (errors > 1).any(axis=1))
    if rows.size:
        given = given.copy()
        given[rows] = _without_penalty(step, given[rows], expected[rows])
        expected[rows], errors[rows] = _nearest_form(gauge.only(rows), given[rows], key.only(rows))
    if step.equals:
        expected, errors = _with_repeated_frequencies(
            gauge, given, expected, step.equals(key.values), earlier
        )
    right = is_read & (errors <= 1).all(axis=1) & (column.surplus == 0)
    return Compared(gauge, given, column.surplus, is_read, expected, errors, right)


def _without_penalty(step: Step, given: Array, expected: Array) -> Array:
    """Leave out the huge number that the penalty approach puts at each held freedom of K and F."""
    if not step.forms:
        return given
    is_held = np.isin(np.arange(len(step.rows) or 1), step.held)
    places = np.diag(is_held).ravel() if step.columns and step.held else np.resize(is_held, step.size)
    others = np.concatenate([given[:, ~places], expected], axis=1)
    largest = np.nanmax(np.abs(others), axis=1, keepdims=True)
    return np.where(places & (np.abs(given) > thresholds.LEAST_PENALTY * largest), np.nan, given)


def _nearest_form(gauge: Gauge, given: Array, key: Work) -> tuple[Array, Array]:
    """For each student, return the accepted form with the fewest wrong entries, and its errors."""
    step = gauge.step
    best = key[step.name]
    errors = gauge.errors(given, best)
    for work in key.in_each_convention():
        # Another convention may earn part marks, but another method is believed only if it fits in full.
        candidates = [] if work is key else [(work[step.name], step.size)]
        candidates += [(work.by(form), 0) for form in step.forms]
        for value, most_wrong in candidates:
            other = gauge.errors(given, value)
            wrong = (other > 1).sum(axis=1)
            is_better = (wrong < (errors > 1).sum(axis=1)) & (wrong <= most_wrong)
            best = np.where(is_better[:, None], value, best)
            errors = np.where(is_better[:, None], other, errors)
    return best, errors


def _with_repeated_frequencies(
    gauge: Gauge, given: Array, expected: Array, basis: Array, earlier: Sequence[Compared]
) -> tuple[Array, Array]:
    """Take as the key of a mode the blend of its frequency's modes that lies nearest to the answer."""
    rows = np.flatnonzero(basis.any(axis=2).sum(axis=1) > 1)
    expected[rows] = gauge.only(rows).nearest_mode(given[rows], basis[rows])
    errors = gauge.errors(given, expected)
    # The same blend cannot serve as two modes.
    for other in earlier:
        if other.step.match is Match.MODE:
            repeats = other.right[rows] & (gauge.only(rows).worst(given[rows], other.expected[rows]) <= 1)
            errors[rows[repeats]] = np.inf
    return expected, errors
