"""Follow-through: one habit after another, each tried on the students whose answers it could account for."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Edits, Mask
from grader.marking import thresholds
from grader.marking.compare.figures import to_figures
from grader.marking.explain.kinship import KINSHIPS, SPREADS, siblings
from grader.marking.explain.ledger import Account, Basis, Ledger
from grader.marking.explain.walk import AS_WRITTEN, IN_FULL, Habit, Walk
from grader.marking.work import Work

_GUESSES_AT_LOST_FIGURES = 6


def follow_plainly(ledger: Ledger) -> None:
    """Account for the answers that follow from the earlier ones, as written or with all their figures."""
    _try(ledger, ledger.anyone([part.is_open for part in ledger.parts]), AS_WRITTEN)
    _try(ledger, _open_after_a_slip(ledger) | _open_and_near(ledger), IN_FULL)


def follow_through(ledger: Ledger) -> None:
    """Account for all the answers that follow from the earlier ones, without asking what went wrong."""

    def has_siblings(part: Account) -> bool:
        return bool(siblings(part.step, ledger.key.graph))

    def is_in_a_matrix(part: Account) -> bool:
        return bool(part.step.entry_of and ledger.key.graph.steps[part.step.whole].columns)

    follow_plainly(ledger)
    for spread in SPREADS:
        _try(ledger, _open_after_a_slip(ledger, is_in_a_matrix), Habit(spread=spread))
    _try(ledger, _open_after_a_slip(ledger, least=2), replace(IN_FULL, first_slip_only=True))
    for kinship in KINSHIPS:
        _try(ledger, _open_after_a_slip(ledger, has_siblings), Habit(kinship=kinship))
    for whole in (np.round, np.trunc):
        rounding = to_figures(ledger.key.graph, thresholds.WORKING_FIGURES, whole)
        _try(ledger, _open_and_near(ledger), AS_WRITTEN, rounding)
    _allow_for_lost_figures(ledger)
    _repeat_factors(ledger)


def _repeat_factors(ledger: Ledger) -> None:
    """Accept a formula that is out by the same factor as an earlier one, such as a symbol lost in both."""
    key = ledger.key
    everyone = np.arange(key.count)
    formulas = [part for part in ledger.parts if not part.gauge.is_rounded]
    factors: dict[Account, Array] = {}
    for part, own in Walk(formulas, everyone, key, key):
        shape = key.count, key.samples, -1
        only = part.step.repeats_only
        allowed = [factor for earlier, factor in factors.items() if not only or earlier.step.name in only]
        for factor, work in product(allowed, (own, key)):
            rows = np.flatnonzero(part.is_open & np.isfinite(factor).all(axis=(1, 2)))
            if rows.size:
                value = work.in_rows(work[part.step.name].reshape(shape) * factor)[rows]
                part.offer(rows, value, basis=Basis.GUESSED_CAUSE, in_other_form=True)
        due = part.followed.reshape(shape)
        largest = np.abs(np.nan_to_num(due)).argmax(axis=2, keepdims=True)
        factor = np.take_along_axis(part.given.reshape(shape) / due, largest, axis=2)
        is_whole = part.gauge.worst(part.given, key.in_rows(due * factor)) <= 1
        is_out = part.is_open & is_whole & factor.any(axis=(1, 2))
        factors[part] = np.where(is_out[:, None, None], factor, np.nan)


def _try(ledger: Ledger, wanted: Mask, habit: Habit, rounding: Edits | None = None) -> None:
    rows = np.flatnonzero(wanted)
    if not rows.size:
        return
    usual, *others = ledger.key.only(rows).in_each_convention()
    # A guess at how the steps were rounded must fit to the last figure, or it would widen the tolerance.
    slack = np.zeros(len(rows)) if rounding else None
    for key in [usual, *(other for other in others if _differs(ledger, usual, other))]:
        is_plain = key is usual and habit is AS_WRITTEN and not rounding
        basis = Basis.SAME_CAUSE if habit.kinship else Basis.AS_WRITTEN if is_plain else Basis.ROUTE
        start = key.edited(rounding) if rounding else key
        walk = Walk(ledger.parts, rows, key, start, habit, in_other_convention=key is not usual)
        walk.offer_all(basis, slack=slack)


def _differs(ledger: Ledger, usual: Work, other: Work) -> bool:
    names = (part.step.name for part in ledger.parts)
    return any(not np.allclose(usual[name], other[name], atol=0) for name in names)


def _allow_for_lost_figures(ledger: Ledger) -> None:
    """A wrong answer is written rounded, and worked on in full. A small difference magnifies the gap."""
    rows = np.flatnonzero(_open_after_a_slip(ledger) & _open_and_near(ledger))
    if not rows.size:
        return
    key = ledger.key.only(rows)
    walks = [
        Walk(ledger.parts, rows, key, key, Habit(blur=seed)) for seed in range(_GUESSES_AT_LOST_FIGURES + 1)
    ]
    for (part, own), *guesses in zip(*walks, strict=True):
        some = np.flatnonzero(part.is_open[rows])
        if not some.size:
            continue
        name = part.step.name
        gauge = part.gauge.only(rows[some])
        gaps = [gauge.worst(guess[name][some], own[name][some]) for _, guess in guesses]
        part.offer(rows[some], own[name][some], np.clip(np.max(gaps, axis=0), 1, thresholds.ROUNDING_REACH))


def _open_after_a_slip(
    ledger: Ledger, counts: Callable[[Account], bool] = lambda _: True, least: int = 1
) -> Mask:
    """Find the students with an open answer after at least so many that count and are off the key."""
    slips = np.zeros(ledger.key.count)
    found = ledger.anyone([])
    for part in ledger.parts:
        found |= (slips >= least) & part.is_open
        if counts(part):
            slips += part.answers.is_off
    return found


def _open_and_near(ledger: Ledger) -> Mask:
    """Find the students with an open answer that rounding could account for."""
    numbers = (part for part in ledger.parts if part.gauge.is_rounded)
    return ledger.anyone(
        [part.is_open & (part.own_errors.max(axis=1) <= thresholds.ROUNDING_REACH) for part in numbers]
    )
