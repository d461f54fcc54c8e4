"""Which of each student's questions count, where the paper gives a choice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.specs.sections import Group


@dataclass(frozen=True)
class Choice:
    """For each question, a column with a row for each student."""

    taken: dict[str, Mask]  # it was compulsory, or the student chose it
    counts: dict[str, Mask]
    marks: dict[str, Array]
    worth: dict[str, float]


def choose(
    groups: Sequence[Group],
    earned: Mapping[str, Array],
    out_of: Mapping[str, float],
    given: Mapping[str, Mask],
    attempted: Mapping[str, Mask],
) -> Choice:
    """A question that has lost a part keeps the worth of its rivals, or choosing it would cost marks."""
    choice = Choice({}, {}, {}, {})
    for group in groups:
        worth = group.out_of(out_of) / group.counting
        is_offered = sum(given[item[0]].astype(int) for item in group.items) > group.counting
        ranks = {}
        for item in group.items:
            for name in item:
                choice.worth[name] = worth
                choice.marks[name] = (earned[name] * (worth / out_of[name] if out_of[name] else 0)).round(4)
                choice.taken[name] = given[name] & (
                    attempted[name] if item[1:] else attempted[name] | np.logical_not(is_offered)
                )
                ranks[name] = np.where(choice.taken[name], choice.marks[name], -1)
        best = [np.array([ranks[name] for name in item]) for item in group.items]
        places = np.argsort([-each.max(axis=0) for each in best], axis=0, kind="stable").argsort(axis=0)
        for item, own, place in zip(group.items, best, places, strict=True):
            for at, name in enumerate(item):
                choice.counts[name] = (
                    choice.taken[name] & (own.argmax(axis=0) == at) & (place < group.counting)
                )
    return choice
