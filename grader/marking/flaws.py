"""What makes a variant unfit to issue: no solution, unrealistic values, or unfairness to honest rounding."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.answers.column import Column
from grader.graph.steps import Mask
from grader.graph.values import Values, Variant
from grader.marking import thresholds
from grader.marking.compare.figures import to_figures
from grader.marking.compare.numbers import compare_numbers, gauges
from grader.marking.explain import not_followed
from grader.marking.work import Work
from grader.specs.question import Draws, Question
from grader.specs.variants import Qualities, Quality

SINGULAR = "singular"
ROUNDING = "rounding"


@dataclass(frozen=True)
class Flaw:
    """One reason for drawing a variant again."""

    kind: str  # `singular`, `rounding`, or the kind of an expectation of realism
    part: str  # empty if it concerns the whole question
    message: str  # it goes on from "5% of draws", and ends with the cure

    @property
    def quality(self) -> Quality:
        """The best quality that a variant with this flaw can have."""
        return Quality.UNSOLVABLE if self.kind == SINGULAR else Quality.POOR


def judge(question: Question, draws: Draws) -> Qualities:
    """Return the quality of each variant."""
    qualities = np.full(draws.count, Quality.UNSOLVABLE, dtype=np.int8)
    for rows, key in question.batches(draws):
        unsolvable = np.zeros(key.count, dtype=bool)
        for broken, _ in question.faults(key):
            unsolvable |= broken
        solvable = np.flatnonzero(~unsolvable)
        if not solvable.size:
            continue
        poor = np.zeros(solvable.size, dtype=bool)
        for _, broken in _flaws_of_solvable(question, key.only(solvable) if unsolvable.any() else key):
            poor |= broken
        qualities[rows[solvable]] = np.where(poor, Quality.POOR, Quality.GOOD)
    return qualities


def flaw_shares(question: Question, draws: Draws) -> dict[Flaw, float]:
    """Return each flaw that these variants show, with the share of them that have it."""
    tally: Counter[Flaw] = Counter()
    for _, key in question.batches(draws):
        solvable = np.ones(key.count, dtype=bool)
        for broken, explain in question.faults(key):
            # A variant with no solution is counted once, under the first reason.
            rows = np.flatnonzero(broken & solvable)
            if rows.size:
                tally[Flaw(SINGULAR, "", f"have no solution: {explain(Variant(key, int(rows[0])))}")] += (
                    rows.size
                )
                solvable[rows] = False
        if solvable.any():
            for flaw, broken in _flaws_of_solvable(question, key.only(np.flatnonzero(solvable))):
                tally[flaw] += int(broken.sum())
    return {flaw: count / draws.count for flaw, count in tally.items() if count}


def _flaws_of_solvable(question: Question, key: Values) -> Iterator[tuple[Flaw, Mask]]:
    """Yield each flaw that a variant with a solution can have, and the variants that have it."""
    unrealistic: dict[Flaw, Mask] = {}
    for expectation in key.graph.realism:
        kind = expectation.kind
        flaw = Flaw(kind, "", f"are {kind}: {expectation.complaint}. Narrow the ranges, or add a constraint.")
        unrealistic[flaw] = unrealistic.get(flaw, False) | expectation.broken(key)
    yield from unrealistic.items()
    message = (
        "fail when each step is honestly rounded to three or four figures. Widen its tolerance, "
        "ask the step before it too, or keep nearly equal values apart with a constraint."
    )
    for part, failed in _fails_rounding(question, key).items():
        yield Flaw(ROUNDING, part, message), failed


def _fails_rounding(question: Question, key: Values) -> dict[str, Mask]:
    """For each part, find the variants that lose marks if every step is rounded to three or four figures."""
    failed: dict[str, Mask] = {}
    steps = {part: gauge.step.name for part, gauge in gauges(question, key).items()}
    if not steps:
        return failed
    for figures in (thresholds.WORKING_FIGURES, thresholds.WORKING_FIGURES + 1):
        work = key.edited(to_figures(key.graph, figures))
        # A student knows the zeros, such as the moment at a pin.
        columns = {part: Column.of(np.where(key[step] == 0, 0.0, work[step])) for part, step in steps.items()}
        with np.errstate(all="ignore"):
            compared = compare_numbers(question, Work(key), columns)
            # Four figures must reach the key itself, since a student may leave earlier parts blank.
            if figures == thresholds.WORKING_FIGURES:
                losers = not_followed(compared, Work(key))
            else:
                losers = {answers.step.label: answers.is_off for answers in compared}
        for part, loses in losers.items():
            failed[part] = failed.get(part, False) | loses
    return failed


def percent(share: float) -> str:
    """Write a share as a percentage, with a decimal where it is small."""
    return f"{share:.0%}" if share >= 0.02 else f"{share:.1%}"
