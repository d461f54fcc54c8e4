"""The answers that the commonest mistakes would give, for a marker to recognise."""

from collections import Counter
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Odds
from grader.graph.values import Values, Variant
from grader.marking.compare.numbers import gauges
from grader.marking.explain.suspects import suspects
from grader.specs.question import Question

_WANTED_FOR_A_PART = 3
_MOST_FOR_A_QUESTION = 4


@dataclass(frozen=True)
class Outcome:
    """What one mistake makes of the parts that it changes. Each is found by the label of its step."""

    lesson: str
    answers: dict[str, Array]  # in SI
    errors: dict[str, Array]  # of each entry, in tolerances


# The papers that were solved together also go wrong together.
_BY_BATCH: WeakKeyDictionary[Values, list[Outcome]] = WeakKeyDictionary()


def commonest_mistakes(question: Question, variant: Variant) -> list[Outcome]:
    """Choose a few mistakes for each numeric part of one paper, the likeliest first."""
    if variant.values not in _BY_BATCH:
        _BY_BATCH[variant.values] = _outcomes(question, variant.values)
    candidates = [_on_one_paper(outcome, variant.row) for outcome in _BY_BATCH[variant.values]]
    chosen: dict[int, Outcome] = {}
    shown: Counter[str] = Counter()
    # Every part gets one mistake before any is given a second.
    for wanted in range(1, _WANTED_FOR_A_PART + 1):
        for rank, outcome in enumerate(candidates):
            is_needed = any(shown[label] < wanted for label in outcome.answers)
            has_room = len(chosen) < _MOST_FOR_A_QUESTION
            if is_needed and has_room and not any(_are_alike(outcome, other) for other in chosen.values()):
                chosen[rank] = outcome
                shown.update(outcome.answers.keys())
    return [chosen[rank] for rank in sorted(chosen)]


def _outcomes(question: Question, key: Values) -> list[Outcome]:
    """Work each likely mistake through for a batch of papers. The arrays have a row for each paper."""
    asked = gauges(question, key)
    if not asked:
        return []
    outcomes = []
    for mistake in suspects(question.problem, key).mistakes:
        if mistake.odds > Odds.CLASSIC:
            continue
        work = key.edited(mistake.edits)
        reached = key.links.downstream(frozenset(mistake.edits))
        outcome = Outcome(mistake.lesson, {}, {})
        for label, gauge in asked.items():
            name = gauge.step.name
            if name in reached:
                outcome.answers[label] = work[name]
                with np.errstate(all="ignore"):
                    outcome.errors[label] = gauge.errors(
                        work[name].reshape(key.count, -1), key[name].reshape(key.count, -1)
                    )
        outcomes.append(outcome)
    return outcomes


def _on_one_paper(outcome: Outcome, row: int) -> Outcome:
    """Keep the parts in which the mistake gives an answer, and one that is outside the tolerance."""
    labels = [
        label
        for label, answers in outcome.answers.items()
        if outcome.errors[label][row].max() > 1 and np.isfinite(answers[row]).all()
    ]
    answers = {label: outcome.answers[label][row] for label in labels}
    return Outcome(outcome.lesson, answers, {label: outcome.errors[label][row] for label in labels})


def _are_alike(first: Outcome, second: Outcome) -> bool:
    """Say whether two mistakes have the same description or the same answers."""
    if first.lesson == second.lesson:
        return True
    return first.answers.keys() == second.answers.keys() and all(
        np.allclose(answer, second.answers[label], atol=0) for label, answer in first.answers.items()
    )
