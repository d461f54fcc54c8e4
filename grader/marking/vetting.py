"""Whether a question's variants are solvable, realistic and fair."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grader.errors import counted
from grader.graph.steps import Mask
from grader.graph.values import Values
from grader.marking.compare.numbers import gauges
from grader.marking.flaws import ROUNDING, SINGULAR, flaw_shares, percent
from grader.marking.supply import why_few_variants
from grader.marking.work import Work
from grader.specs.question import Draws, Question
from grader.specs.variants import Qualities, Sample, grid_size, quality_bar

# Shares of the draws above which `check` complains. `generate` redraws the flawed ones in any case.
_TOO_MANY = {SINGULAR: 0.0, ROUNDING: 0.25}
_TOO_MANY_POOR = 0.05
_TOO_MANY_ALIKE = 0.25
_TOO_MANY_UNSEEN = 0.005
_ENOUGH_NEIGHBOURS = 5
# In tolerances. A mistake that moves an answer by less does not change it.
_UNCHANGED = 1e-4


@dataclass(frozen=True)
class Finding:
    """Something to mend in a question. `part` is empty if it concerns the whole."""

    question: str
    part: str
    kind: str
    message: str


class _Effort(NamedTuple):
    """How much work a variant asks of a student."""

    unknowns: int  # that must be solved for together
    entries: int  # that must be given


class _UnseenMistake(NamedTuple):
    """A known mistake, and the asked parts that it changes."""

    name: str
    parts: str


def vet(question: Question, sample: Sample, qualities: Qualities, students: int) -> list[Finding]:
    """Report what would make a poor question for a class of `students`, from a judged sample of variants."""
    flaws = flaw_shares(question, sample.draws)
    findings = [
        Finding(question.id, flaw.part, flaw.kind, f"{percent(share)} of draws {flaw.message}")
        for flaw, share in flaws.items()
        if share > _TOO_MANY.get(flaw.kind, _TOO_MANY_POOR)
    ]
    if not qualities.any() or not question.graphs[0].steps:
        return findings
    bar = quality_bar(qualities)
    distinct = round(grid_size(question) * sample.allowed * float((qualities >= bar).mean()))
    if distinct < students:
        causes = why_few_variants(question, students, sample.allowed, flaws, bar)
        message = f"about {counted(distinct, 'distinct variant')} for {students} students. {causes}"
        findings.append(Finding(question.id, "", "few-variants", message))
    best = sample.draws.only(qualities == qualities.max())
    return [
        *findings,
        *_unequal_effort(question, best),
        *_neighbours_that_pass(question, best),
        *_mistakes_that_pass(question, best),
    ]


def _unequal_effort(question: Question, draws: Draws) -> Iterator[Finding]:
    tally: Counter[_Effort] = Counter()
    for _, key in question.batches(draws):
        entries = sum(gauge.step.size for gauge in gauges(question, key).values())
        unknowns = key.graph.effort(key).tolist() if key.graph.effort else [0] * key.count
        tally.update(_Effort(count, entries) for count in unknowns)

    def described(effort: _Effort) -> str:
        return (
            f"{percent(tally[effort] / draws.count)} of draws solve for {effort.unknowns} at once "
            f"and give {counted(effort.entries, 'number')}"
        )

    if len(tally) > 1:
        cure = "Fix the parameter that decides it, draw fewer of its choices, or add a constraint."
        message = f"{described(min(tally))}; {described(max(tally))}. {cure}"
        yield Finding(question.id, "", "unequal-effort", message)


def _neighbours_that_pass(question: Question, draws: Draws) -> Iterator[Finding]:
    alike: Counter[str] = Counter()
    for _, key in question.batches(draws):
        if key.count < _ENOUGH_NEIGHBOURS:
            continue
        for part, gauge in gauges(question, key).items():
            answers = Work(key)[gauge.step.name]
            with np.errstate(all="ignore"):
                alike[part] += (gauge.worst(np.roll(answers, 1, axis=0), answers) <= 1).sum()
    for part, count in alike.items():
        if count > _TOO_MANY_ALIKE * draws.count:
            message = (
                f"a neighbour's answer passes in {percent(count / draws.count)} of draws. "
                "Vary the parameters that it depends on, or tighten its tolerance."
            )
            yield Finding(question.id, part, "neighbour", message)


def _mistakes_that_pass(question: Question, draws: Draws) -> Iterator[Finding]:
    unseen: Counter[_UnseenMistake] = Counter()
    for _, key in question.batches(draws):
        for mistake, passes in _unseen_mistakes(question, key):
            unseen[mistake] += passes.sum()
    for mistake, count in unseen.items():
        if count > _TOO_MANY_UNSEEN * draws.count:
            message = (
                f"the mistake {mistake.name} gets full marks in {percent(count / draws.count)} of draws. "
                "Ask a step in which it shows, or choose ranges in which it matters."
            )
            yield Finding(question.id, mistake.parts, "mistake-passes", message)


def _unseen_mistakes(question: Question, key: Values) -> Iterator[tuple[_UnseenMistake, Mask]]:
    """Yield each mistake that changes an asked part, and the variants in which all would still pass."""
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
            yield (
                _UnseenMistake(mistake.name, ", ".join(parts)),
                passes & np.any(list(changed.values()), axis=0),
            )
