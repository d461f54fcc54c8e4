"""Entries that follow from a student's other entries, as in back substitution."""

import numpy as np

from grader.graph.steps import Mask, Rows
from grader.marking.explain.equations import solved_for_each_entry
from grader.marking.explain.ledger import Account, Ledger
from grader.marking.explain.walk import Walk


def substituted_entries(ledger: Ledger, part: Account, rows: Rows, leaves_one: bool = False) -> Mask:
    """Find the wrong entries that follow from the student's other entries, each by an equation of its own.

    Where the answer must have a slip in it, the search `leaves_one` entry: that which fits the fewest.
    """
    found = np.zeros(part.given[rows].shape, dtype=bool)
    if not (part.step.equations and rows.size and part.gauge.is_rounded):
        return found
    key = ledger.key.only(rows)
    own = Walk(ledger.parts, rows, key, key).up_to(part)
    gauge = part.gauge.only(rows)
    is_wrong = part.own_errors[rows] > 1
    # Zero is what a student writes who has not done the work.
    is_worked = is_wrong & (np.nan_to_num(part.given[rows]) != 0) & gauge.kept
    given = np.where(np.isnan(part.given[rows]), own[part.step.name], part.given[rows])
    by_each = solved_for_each_entry(*part.step.equations(own.values), given).swapaxes(0, 1)
    is_in = np.isfinite(by_each) & is_wrong
    fits = [
        is_worked & has & (gauge.errors(given, np.nan_to_num(one)) <= 1)
        for one, has in zip(by_each, is_in, strict=True)
    ]
    # An equation that is broken casts its blame on the wrong entries in it.
    blame = np.zeros(found.shape)
    for has, fit in zip(is_in, fits, strict=True):
        is_broken = ~fit.any(axis=1, keepdims=True)
        blame += has * is_broken / np.maximum(has.sum(axis=1, keepdims=True), 1)
    for fit in fits:
        some = np.flatnonzero((fit & ~found).any(axis=1))
        found[some, np.where(fit & ~found, blame, np.inf)[some].argmin(axis=1)] = True
    if leaves_one:
        some = np.flatnonzero(~(is_wrong & ~found).any(axis=1))
        found[some, np.where(found, blame, -1)[some].argmax(axis=1)] = False
    return found


def follow_substitutions(ledger: Ledger, part: Account) -> None:
    """Accept an answer whose entries follow partly from an earlier slip, and partly from each other."""
    upstream = ledger.key.links.upstream(part.step.name)
    slips = [earlier.is_open for earlier in ledger.before(part) if earlier.step.whole in upstream]
    rows = np.flatnonzero(part.is_open & ledger.anyone(slips))
    remaining = (part.own_errors[rows] > 1) & ~substituted_entries(ledger, part, rows)
    part.follows[rows[~remaining.any(axis=1)]] = True


def credit_substitutions(ledger: Ledger, part: Account) -> None:
    """Look for a slip within each answer for which no one change accounts. One entry always stays wrong."""
    unaccounted = [row for row, finding in part.findings.items() if not finding.accounts_for_all]
    rows = np.array(unaccounted, dtype=np.intp)
    found = substituted_entries(ledger, part, rows, leaves_one=True)
    part.own_errors[rows] = np.where(found, 0, part.own_errors[rows])
    part.substituted[rows] = found.any(axis=1)
