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
    """Work out which questions count for each student, and their marks.

    A question that has lost a part keeps the worth of its rivals, or choosing it would cost marks.
    """
    choice = Choice({}, {}, {}, {})
    for group in groups:
        worth = group.out_of(out_of) / group.counting
        has_spare_items = sum(given[item[0]].astype(int) for item in group.items) > group.counting
        for item in group.items:
            is_optional = np.logical_or(has_spare_items, len(item) > 1)
            for name in item:
                scale = worth / out_of[name] if out_of[name] else 0
                choice.worth[name] = worth
                choice.marks[name] = (earned[name] * scale).round(4)
                choice.taken[name] = given[name] & (attempted[name] | ~is_optional)
        choice.counts.update(_best(group, choice))
    return choice


def _best(group: Group, choice: Choice) -> dict[str, Mask]:
    """For each question of a group, find for whom it is the best of one of their best items."""
    # Each array has shape (alternatives, students). A question that was not taken ranks below any marks.
    marks_by_item = [
        np.array([np.where(choice.taken[name], choice.marks[name], -1) for name in item])
        for item in group.items
    ]
    best_first = np.argsort([-marks.max(axis=0) for marks in marks_by_item], axis=0, kind="stable")
    counts = {}
    for item, marks, rank in zip(group.items, marks_by_item, best_first.argsort(axis=0), strict=True):
        for place, name in enumerate(item):
            counts[name] = choice.taken[name] & (marks.argmax(axis=0) == place) & (rank < group.counting)
    return counts
