"""What makes a variant unfit to issue: no solution, unrealistic values, or unfairness to honest rounding."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grader.answers.column import Column
from grader.graph.steps import Mask
from grader.graph.values import Values, Variant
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
    complaint: str  # it goes on from "5% of draws"
    cure: str = ""  # in general terms

    @property
    def message(self) -> str:
        return f"{self.complaint} {self.cure}".strip()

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
    return {flaw: float(affected.mean()) for flaw, affected in flawed_draws(question, draws).items()}


def flawed_draws(question: Question, draws: Draws) -> dict[Flaw, Mask]:
    """Return each flaw that these variants show, with a mask of those that have it."""
    found: defaultdict[Flaw, Mask] = defaultdict(lambda: np.zeros(draws.count, dtype=bool))
    for rows, key in question.batches(draws):
        solvable = np.ones(key.count, dtype=bool)
        for broken, explain in question.faults(key):
            # A variant with no solution is counted once, under the first reason.
            failed = np.flatnonzero(broken & solvable)
            if failed.size:
                reason = explain(Variant(key, int(failed[0])))
                found[Flaw(SINGULAR, "", f"have no solution: {reason}")][rows[failed]] = True
                solvable[failed] = False
        if solvable.any():
            for flaw, broken in _flaws_of_solvable(question, key.only(np.flatnonzero(solvable))):
                found[flaw][rows[solvable]] |= broken
    return {flaw: affected for flaw, affected in found.items() if affected.any()}


def _flaws_of_solvable(question: Question, key: Values) -> Iterator[tuple[Flaw, Mask]]:
    """Yield each flaw that a variant with a solution can have, and the variants that have it."""
    for expectation in key.graph.realism:
        complaint = f"are {expectation.kind}: {expectation.complaint}."
        cure = "Narrow the ranges, or add a constraint."
        yield Flaw(expectation.kind, "", complaint, cure), expectation.broken(key)
    figures = question.problem.file.figures
    complaint = f"fail when each step is honestly rounded to {figures - 1} or {figures} figures."
    cure = "Widen its tolerance, ask the step before it too, or keep nearly equal values apart."
    for part, failed in fails_rounding(question, key, figures).items():
        yield Flaw(ROUNDING, part, complaint, cure), failed


def fails_rounding(question: Question, key: Values, asked: int) -> dict[str, Mask]:
    """For each part, find the variants that lose marks if steps keep the figures `asked`, or one fewer."""
    failed: dict[str, Mask] = {}
    steps = {part: gauge.step.name for part, gauge in gauges(question, key).items()}
    if not steps:
        return failed
    for figures in (asked - 1, asked):
        work = key.edited(to_figures(key.graph, figures))
        # A student knows the zeros, such as the moment at a pin.
        columns = {part: Column.of(np.where(key[step] == 0, 0.0, work[step])) for part, step in steps.items()}
        with np.errstate(all="ignore"):
            compared = compare_numbers(question, Work(key), columns)
            # The figures asked must reach the key itself, since a student may leave earlier parts blank.
            if figures < asked:
                losers = not_followed(compared, Work(key))
            else:
                losers = {answers.step.label: answers.is_off for answers in compared}
        for part, loses in losers.items():
            failed[part] = failed.get(part, False) | loses
    return failed


def percent(share: float) -> str:
    """Write a share as a percentage, with a decimal where it is small."""
    return f"{share:.0%}" if share >= 0.02 else f"{share:.1%}"
