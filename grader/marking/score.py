"""The second stage of marking: each change is charged once, in the first part where it shows."""

from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.marking import thresholds
from grader.marking.explain.explanation import Explanation
from grader.marking.explain.observe import ROUNDED_TOO_FAR
from grader.marking.marks import Texts
from grader.specs.exam import Marking


@dataclass(frozen=True)
class Score:
    """The marks on one part. Only the rows of answers that are off the key mean anything."""

    verdict: Texts
    credit: Array
    is_withheld: Mask  # it was marked against the key alone, with no mistake named
    by_own_work: Mask  # it was judged by the student's own work, and not by the key alone
    near_miss: Mask


def score(part: Explanation, is_withheld: Mask, policy: Marking) -> Score:
    answers = part.answers
    gauge = answers.gauge
    is_withheld = is_withheld & ~part.is_rounding
    by_key = gauge.share_right(answers.given, answers.expected, answers.errors, answers.surplus)
    # What another method writes at a held freedom, such as a 1 on the diagonal, takes no work.
    is_unworked = ~gauge.kept & ~part.has_source[:, None] & (answers.errors > 1) & (part.own_errors <= 1)
    worked = np.where(is_unworked, np.nan, answers.given)
    share_by_own = gauge.share_right(worked, part.followed, part.own_errors, answers.surplus)
    is_carried = part.has_source | part.substituted
    by_own = np.where(part.follows, 1.0, share_by_own) * np.where(is_carried, policy.carried, 1)
    credit = np.where(is_withheld, by_key, np.maximum.reduce([by_key, by_own, _for_mistakes(part, policy)]))
    verdict = np.select(
        [part.is_rounding, part.follows & ~is_withheld, credit > 0],
        ["correct", "carried", "partial"],
        "wrong",
    )
    by_own_work = ~is_withheld & (by_own >= by_key)
    return Score(verdict.astype(object), credit, is_withheld, by_own_work, _near_misses(part) & ~is_withheld)


def _for_mistakes(part: Explanation, policy: Marking) -> Array:
    """Return the credit that the exam gives each student for the mistake that they made."""
    credit = np.zeros(len(part.follows))
    for row, finding in part.findings.items() if policy.credits else ():
        credit[row] = min((policy.credits.get(name, 0.0) for name in finding.creditable), default=0.0)
    return credit


def _near_misses(part: Explanation) -> Mask:
    """Find the answers that may have lost their marks to rounding alone."""
    least_error = np.minimum(part.answers.errors.max(axis=1), part.own_errors.max(axis=1))
    is_near = least_error <= thresholds.NEAR_MISS
    for row, finding in part.findings.items():
        if finding.name:
            is_near[row] = finding.name == ROUNDED_TOO_FAR
    return is_near & part.is_open
