"""Entries that follow from a student's other entries, as in back substitution."""

import numpy as np

from grader.graph.steps import Mask, Rows
from grader.marking.explain.equations import solved_for_each_entry
from grader.marking.explain.ledger import Account, Ledger
from grader.marking.explain.walk import Walk


def substituted_entries(ledger: Ledger, part: Account, rows: Rows) -> Mask:
    """Find the wrong entries that follow from the student's other entries, each by an equation of its own."""
    found = np.zeros(part.given[rows].shape, dtype=bool)
    if not (part.step.equations and rows.size and part.gauge.is_rounded):
        return found
    key = ledger.key.only(rows)
    own = Walk(ledger.parts, rows, key, key).up_to(part)
    gauge = part.gauge.only(rows)
    # Zero is what a student writes who has not done the work.
    is_wrong = (part.own_errors[rows] > 1) & (np.nan_to_num(part.given[rows]) != 0) & gauge.kept
    given = np.where(np.isnan(part.given[rows]), own[part.step.name], part.given[rows])
    for by_one in solved_for_each_entry(*part.step.equations(own.values), given).swapaxes(0, 1):
        fits = is_wrong & ~found & np.isfinite(by_one) & (gauge.errors(given, np.nan_to_num(by_one)) <= 1)
        some = np.flatnonzero(fits.any(axis=1))
        found[some, fits[some].argmax(axis=1)] = True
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
    found = substituted_entries(ledger, part, rows)
    none_remains = ~((part.own_errors[rows] > 1) & ~found).any(axis=1)
    found[none_remains, found[none_remains].argmax(axis=1)] = False
    part.own_errors[rows] = np.where(found, 0, part.own_errors[rows])
    part.substituted[rows] = found.any(axis=1)
