"""How the class did, and how well the exam measured it."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from grader.graph.steps import Mask
from grader.marking.results import MarkedClass

SMALL_CLASS = 30


@dataclass(frozen=True)
class CommonMistake:
    """A mistake in one question, with how many students made it."""

    question: str
    name: str
    students: int
    lesson: str


def _marked_in_parts(marked: MarkedClass) -> dict[str, Mask]:
    """For each question, find who took it and has no hand mark for the whole of it."""
    return {name: taken & ~marked.marked_whole(name) for name, taken in marked.choice.taken.items()}


def _scores(marked: MarkedClass) -> pd.DataFrame:
    """Return the marks in each part, which are NaN for those whose question was not marked in parts."""
    taken = _marked_in_parts(marked)
    return pd.DataFrame(
        {part.label: np.where(taken[part.question], part.earned, np.nan) for part in marked.counted_parts}
    )


def part_statistics(marked: MarkedClass) -> pd.DataFrame:
    """Return a row for each part.

    `facility` is the mean share of the marks, and `discrimination` the correlation with all other parts.
    """
    scores = _scores(marked)
    parts = marked.counted_parts
    out_of = pd.Series({part.label: part.out_of for part in parts}, dtype=float)
    own = pd.DataFrame({part.label: part.earned * marked.choice.counts[part.question] for part in parts})
    beyond_parts = sum(
        (marked.earned_in(name) - marked.sum_of_parts(name)) * marked.choice.counts[name]
        for name in marked.whole_marks
    )
    rest = own.rsub(own.sum(axis=1) + beyond_parts, axis=0).round(6).where(scores.notna())
    varies = [label for label in scores if scores[label].nunique() > 1 and rest[label].nunique() > 1]
    table = pd.DataFrame({"out_of": out_of, "facility": scores.mean() / out_of}, index=out_of.index)
    return table.assign(
        discrimination=scores[varies].corrwith(rest[varies]),
        first_wrong=pd.Series(_first_wrong(marked)),
        students=scores.count(),
    )


def _first_wrong(marked: MarkedClass) -> dict[str, int]:
    """Count the students who first lost marks, within its question, at each part that they attempted."""
    counts = {}
    sound = _marked_in_parts(marked)
    for part in marked.counted_parts:
        wrong = part.marks.lost_marks()
        counts[part.label] = int((sound[part.question] & wrong).sum())
        sound[part.question] &= ~wrong
    return counts


def reliability(marked: MarkedClass) -> float | None:
    """Return Cronbach's alpha over whole questions, since the parts of one depend on each other."""
    marks = marked.by_question()
    # Questions that stand for each other make one item.
    counting = [group.questions for group in marked.groups if marked.choice.worth[group.questions[0]]]
    scores = pd.DataFrame(
        {names[0]: np.nansum([marks[name] for name in names], axis=0) for names in counting}
    )
    total = scores.sum(axis=1).round(6)
    if len(counting) < 2 or len(scores) < 3 or total.nunique() < 2:
        return None
    return float(len(counting) / (len(counting) - 1) * (1 - scores.var().sum() / total.var()))


def common_mistakes(marked: MarkedClass) -> list[CommonMistake]:
    """List the diagnosed mistakes, with the most common first."""
    students: dict[tuple[str, str], set[int]] = {}
    lessons: dict[tuple[str, str], Counter[str]] = {}
    for part in marked.parts:
        marks = part.marks
        is_diagnosed = (marks.diagnosis != "") & (marks.verdict != "unreadable")
        for row in np.flatnonzero(is_diagnosed & marked.given[part.question]).tolist():
            key = part.question, marks.diagnosis[row]
            students.setdefault(key, set()).add(row)
            lessons.setdefault(key, Counter())[marks.lesson[row]] += 1
    found = [
        CommonMistake(*key, len(rows), lessons[key].most_common(1)[0][0]) for key, rows in students.items()
    ]
    return sorted(found, key=lambda mistake: -mistake.students)
