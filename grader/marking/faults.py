"""What makes a poor question of a sample of variants, and which of the variants are to blame."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grader.errors import counted
from grader.graph.steps import Mask
from grader.graph.values import Values
from grader.marking.compare.numbers import gauges
from grader.marking.flaws import ROUNDING, SINGULAR, flawed_draws, percent
from grader.marking.work import Work
from grader.specs.question import Draws, Question
from grader.specs.variants import Qualities

UNEQUAL_EFFORT = "unequal-effort"
NEIGHBOUR = "neighbour"
MISTAKE_PASSES = "mistake-passes"

# Shares of the draws above which `check` complains. `generate` redraws the flawed ones in any case.
TOO_MANY = {SINGULAR: 0.0, ROUNDING: 0.25, UNEQUAL_EFFORT: 0.0, NEIGHBOUR: 0.25, MISTAKE_PASSES: 0.005}
_TOO_MANY_POOR = 0.05
_ENOUGH_NEIGHBOURS = 5
# In tolerances. A mistake that moves an answer by less does not change it.
_UNCHANGED = 1e-4


@dataclass(frozen=True)
class Fault:
    """Something that is wrong with some of the draws. `part` is empty if it concerns the whole question."""

    kind: str
    part: str
    complaint: str
    draws: Draws
    affected: Mask
    cure: str = ""  # in general terms
    mistake: str = ""  # the name of the one that passes

    @property
    def parts(self) -> list[str]:
        return self.part.split(", ")

    @property
    def limit(self) -> float:
        """The share of the draws that may be affected."""
        return TOO_MANY.get(self.kind, _TOO_MANY_POOR)

    @property
    def is_serious(self) -> bool:
        return bool(self.affected.mean() > self.limit)


class _Effort(NamedTuple):
    """How much work a variant asks of a student."""

    unknowns: int  # that must be solved for together
    entries: int  # that must be given


def find_faults(question: Question, draws: Draws, qualities: Qualities) -> list[Fault]:
    """List the faults that affect too many of some judged draws."""
    faults = []
    for flaw, affected in flawed_draws(question, draws).items():
        complaint = f"{_share(affected)} of draws {flaw.complaint}"
        faults.append(Fault(flaw.kind, flaw.part, complaint, draws, affected, flaw.cure))
    if qualities.any() and question.graphs[0].steps:
        best = draws.only(qualities == qualities.max())
        faults += _unequal_effort(question, best)
        faults += neighbours_that_pass(question, best)
        faults += mistakes_that_pass(question, best)
    return [fault for fault in faults if fault.is_serious]


def _share(affected: Mask) -> str:
    return percent(float(affected.mean()))


def _unequal_effort(question: Question, draws: Draws) -> Iterator[Fault]:
    efforts = _efforts(question, draws)
    tally = Counter(efforts)
    if len(tally) == 1:
        return

    def described(effort: _Effort) -> str:
        return (
            f"{percent(tally[effort] / draws.count)} of draws solve for {effort.unknowns} at once "
            f"and give {counted(effort.entries, 'number')}"
        )

    (textbook,) = _efforts(question, question.textbook())
    usual = textbook if textbook in tally else max(tally, key=tally.__getitem__)
    affected = np.array([effort != usual for effort in efforts])
    complaint = f"{described(min(tally))}; {described(max(tally))}."
    cure = "Fix the parameter that decides it, draw fewer of its choices, or add a constraint."
    yield Fault(UNEQUAL_EFFORT, "", complaint, draws, affected, cure)


def _efforts(question: Question, draws: Draws) -> list[_Effort]:
    by_row: dict[int, _Effort] = {}
    for rows, key in question.batches(draws):
        entries = sum(gauge.step.size for gauge in gauges(question, key).values())
        unknowns = key.graph.effort(key).tolist() if key.graph.effort else [0] * key.count
        by_row |= {row: _Effort(count, entries) for row, count in zip(rows.tolist(), unknowns, strict=True)}
    return [by_row[row] for row in range(draws.count)]


def neighbours_that_pass(question: Question, draws: Draws) -> Iterator[Fault]:
    """Yield for each part the draws in which the answer to the draw before would pass."""
    alike: defaultdict[str, Mask] = defaultdict(lambda: np.zeros(draws.count, dtype=bool))
    for rows, key in question.batches(draws):
        if key.count < _ENOUGH_NEIGHBOURS:
            continue
        for part, gauge in gauges(question, key).items():
            answers = Work(key)[gauge.step.name]
            with np.errstate(all="ignore"):
                alike[part][rows] = gauge.worst(np.roll(answers, 1, axis=0), answers) <= 1
    for part, affected in alike.items():
        complaint = f"a neighbour's answer passes in {_share(affected)} of draws."
        yield Fault(NEIGHBOUR, part, complaint, draws, affected)


def mistakes_that_pass(question: Question, draws: Draws) -> Iterator[Fault]:
    """Yield for each known mistake the draws in which it changes the answers and still gets full marks."""
    unseen: defaultdict[tuple[str, str], Mask] = defaultdict(lambda: np.zeros(draws.count, dtype=bool))
    for rows, key in question.batches(draws):
        for mistake, parts, passes in _unseen_mistakes(question, key):
            unseen[mistake, parts][rows] |= passes
    for (mistake, parts), affected in unseen.items():
        complaint = f"the mistake {mistake} gets full marks in {_share(affected)} of draws."
        cure = "Ask a step in which it shows, or choose ranges in which it matters."
        yield Fault(MISTAKE_PASSES, parts, complaint, draws, affected, cure, mistake)


def _unseen_mistakes(question: Question, key: Values) -> Iterator[tuple[str, str, Mask]]:
    """Yield each mistake that changes some asked parts, those parts, and the variants in which all pass."""
    asked = gauges(question, key)
    for mistake in key.graph.known_mistakes():
        work = Work(key).edited(mistake.edits)
        changed = {}
        passes = np.ones(key.count, dtype=bool)
        for part, gauge in asked.items():
            with np.errstate(all="ignore"):
                error = gauge.worst(work[gauge.step.name], Work(key)[gauge.step.name])
            passes &= error <= 1
            changed[part] = error > _UNCHANGED
        if parts := [part for part, variants in changed.items() if variants.any()]:
            yield mistake.name, ", ".join(parts), passes & np.any(list(changed.values()), axis=0)
