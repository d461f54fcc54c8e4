"""Whether a question's variants are solvable, realistic and fair."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grader.answers.column import Column
from grader.errors import counted
from grader.graph.steps import Mask
from grader.graph.values import Values, Variant
from grader.marking.follow import follow_through, to_figures
from grader.marking.work import against_key, flat, gauges
from grader.specs.question import Draws, Question
from grader.specs.variants import Quality, grid_size, probe

# Shares of the draws above which `check` complains. `generate` redraws the faulty ones in any case.
_TOO_MANY = {"singular": 0.0, "rounding": 0.25}
_TOO_MANY_POOR = 0.05
_TOO_MANY_ALIKE = 0.25
_ENOUGH_NEIGHBOURS = 5
_TOO_MANY_UNSEEN = 0.005


@dataclass(frozen=True)
class Finding:
    """Something to mend in a question. `part` is empty if it concerns the whole."""

    question: str
    part: str
    kind: str
    message: str


def fails_rounding(question: Question, key: Values) -> dict[str, Mask]:
    """Parts that would lose marks if every step were rounded to three or to four figures."""
    failed: dict[str, Mask] = {}
    names = {label: gauge.step.name for label, gauge in gauges(question, key).items()}
    for figures in (3, 4) if names else ():
        work = key.edited(to_figures(key, figures))
        # A student knows the zeros, such as the moment at a pin.
        columns = {
            label: Column.of(np.where(key[name] == 0, 0.0, work[name])) for label, name in names.items()
        }
        with np.errstate(all="ignore"):
            parts = against_key(question, key, columns)
            # Four figures must reach the key itself, since a student may leave earlier parts blank.
            if figures == 3:
                follow_through(parts, key, thorough=False)
        for name, part in zip(names, parts, strict=True):
            failed[name] = failed.get(name, False) | part.is_open()
    return failed


def _unseen_mistakes(question: Question, key: Values) -> Iterator[tuple[str, list[str], Mask]]:
    """Mistakes that change asked parts, those parts, and the variants in which all would still pass."""
    asked = gauges(question, key)
    for mistake in key.graph.known_mistakes():
        work, changed = key.edited(mistake.edits), {}
        passes = np.ones(key.count, dtype=bool)
        for name, gauge in asked.items():
            with np.errstate(all="ignore"):
                error = gauge.worst(flat(work, gauge.step.name), flat(key, gauge.step.name))
            passes &= error <= 1
            changed[name] = error > 1e-4
        if parts := [name for name, mask in changed.items() if mask.any()]:
            yield mistake.name, parts, passes & np.any(list(changed.values()), axis=0)


def _unsolvable(question: Question, key: Values) -> Mask:
    return np.any([np.zeros(key.count, dtype=bool), *(broken for broken, _ in question.faults(key))], axis=0)


def judge(question: Question, draws: Draws) -> NDArray[np.int8]:
    quality = np.full(draws.count, Quality.UNSOLVABLE, dtype=np.int8)
    for rows, key in question.batches(draws):
        solvable = np.flatnonzero(~_unsolvable(question, key))
        if solvable.size:
            key = key if solvable.size == key.count else key.only(solvable)
            poor = [
                np.zeros(key.count, dtype=bool),
                *(expectation.broken(key) for expectation in key.graph.realism),
            ]
            poor += fails_rounding(question, key).values()
            quality[rows[solvable]] = np.where(np.any(poor, axis=0), Quality.POOR, Quality.GOOD)
    return quality


def vet(question: Question, count: int, students: int) -> list[Finding]:
    """Draw `count` variants and report what would make a poor question for a class of `students`."""
    draws, allowed = probe(question, count)
    quality = judge(question, draws)
    findings = [*_draw_faults(question, draws)]
    good = draws.only(quality == quality.max())
    if not quality.any() or not question.graphs[0].steps:
        return findings
    distinct = round(grid_size(question) * allowed * good.count / draws.count)
    if distinct < students:
        cure = "Give more parameters a range, widen a range or shorten a step."
        findings.append(
            Finding(
                question.id,
                "",
                "few-variants",
                f"about {counted(distinct, 'distinct variant')} for {students} students. {cure}",
            )
        )
    return [*findings, *_unequal_effort(question, good), *_marking_faults(question, good)]


def _unequal_effort(question: Question, draws: Draws) -> Iterator[Finding]:
    tally: Counter[tuple[int, int]] = Counter()
    for _, key in question.batches(draws):
        entries = sum(gauge.step.size for gauge in gauges(question, key).values())
        unknowns = key.graph.effort(key).tolist() if key.graph.effort else [0] * key.count
        tally.update((each, entries) for each in unknowns)
    if len(tally) > 1:
        low, high = (
            f"{_percent(tally[each] / draws.count)} of draws solve for {each[0]} at once and give "
            f"{counted(each[1], 'number')}"
            for each in (min(tally), max(tally))
        )
        cure = "Fix the parameter that decides it, draw fewer of its choices, or add a constraint."
        yield Finding(question.id, "", "unequal-effort", f"{low}; {high}. {cure}")


def _draw_faults(question: Question, draws: Draws) -> Iterator[Finding]:
    tally: Counter[tuple[str, str, str]] = Counter()
    for _, key in question.batches(draws):
        solvable = np.ones(key.count, dtype=bool)
        for broken, explain in question.faults(key):
            if (broken := broken & solvable).any():
                tally["", "singular", f"have no solution: {explain(Variant(key, int(broken.argmax())))}"] += (
                    broken.sum()
                )
                solvable &= ~broken
        if not solvable.any():
            continue
        key = key.only(np.flatnonzero(solvable))
        for complaint in dict.fromkeys(each.complaint for each in key.graph.realism):
            kind = "ill-conditioned" if "ill-conditioned" in str(complaint) else "unrealistic"
            broken = np.any(
                [each.broken(key) for each in key.graph.realism if each.complaint == complaint], axis=0
            )
            tally["", kind, f"are {kind}: {complaint}. Narrow the ranges, or add a constraint."] += (
                broken.sum()
            )
        for name, failed in fails_rounding(question, key).items():
            cure = (
                "Widen its tolerance, ask the step before it too, "
                "or keep nearly equal values apart with a constraint."
            )
            tally[
                name, "rounding", f"fail when each step is honestly rounded to three or four figures. {cure}"
            ] += failed.sum()
    for (part, kind, message), number in tally.items():
        if number > draws.count * _TOO_MANY.get(kind, _TOO_MANY_POOR):
            yield Finding(question.id, part, kind, f"{_percent(number / draws.count)} of draws {message}")


def _marking_faults(question: Question, draws: Draws) -> Iterator[Finding]:
    alike: Counter[str] = Counter()
    unseen: Counter[tuple[str, str]] = Counter()
    for _, key in question.batches(draws):
        for name, gauge in gauges(question, key).items() if key.count >= _ENOUGH_NEIGHBOURS else ():
            answers = flat(key, gauge.step.name)
            with np.errstate(all="ignore"):
                alike[name] += (gauge.worst(np.roll(answers, 1, axis=0), answers) <= 1).sum()
        for mistake, parts, passes in _unseen_mistakes(question, key):
            unseen[mistake, ", ".join(parts)] += passes.sum()
    for name, number in alike.items():
        if number > _TOO_MANY_ALIKE * draws.count:
            cure = "Vary the parameters that it depends on, or tighten its tolerance."
            yield Finding(
                question.id,
                name,
                "neighbour",
                f"a neighbour's answer passes in {_percent(number / draws.count)} of draws. {cure}",
            )
    for (mistake, names), number in unseen.items():
        if number > _TOO_MANY_UNSEEN * draws.count:
            cure = "Ask a step in which it shows, or choose ranges in which it matters."
            yield Finding(
                question.id,
                names,
                "mistake-passes",
                f"the mistake {mistake} gets full marks in {_percent(number / draws.count)} of draws. {cure}",
            )


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.02 else f"{share:.1%}"
