"""Entering the score and the feedback of explained answers among a class's marks."""

import numpy as np

from grader.graph.conversion import typed
from grader.graph.steps import Mask, Rows
from grader.marking.explain.explanation import Explanation
from grader.marking.marks import PartMarks
from grader.marking.score import Score, score
from grader.marking.word import word
from grader.specs.exam import Marking

SHOWN_FIGURES = 6


def record(part: Explanation, is_withheld: Mask, policy: Marking, rows: Rows, marks: PartMarks) -> None:
    """Score and word the answers to one part that are off the key, and enter them at their rows."""
    scored = score(part, is_withheld, policy)
    places = rows.tolist()
    for place, words in word(part, scored).items():
        row = places[place]
        marks.set(
            row, scored.verdict[place], scored.credit[place], words.diagnosis, words.feedback, words.lesson
        )
        marks.wrong_entries[row] = words.wrong_entries
    marks.near_miss[rows] = scored.near_miss
    if part.answers.gauge.is_rounded and part.answers.is_off.any():
        _record_values(part, scored, rows, marks)


def record_carried(
    part: Explanation, is_withheld: Mask, policy: Marking, rows: Rows, marks: PartMarks
) -> None:
    """Carry the formulas that lost marks, and whose values follow from the student's earlier numbers."""
    scored = score(part, is_withheld, policy)
    is_carried = part.answers.is_off & (scored.verdict == "carried") & marks.lost_marks()[rows]
    words = word(part, scored)
    for place in np.flatnonzero(is_carried).tolist():
        row = int(rows[place])
        marks.set(
            row, "carried", max(scored.credit[place], marks.credit[row]), feedback=words[place].feedback
        )
        marks.wrong_entries[row] = ()


def _record_values(part: Explanation, scored: Score, rows: Rows, marks: PartMarks) -> None:
    """Enter each answer as it was read, and what it was compared with, for the sheets to show."""
    some = np.flatnonzero(part.answers.is_off)
    answers = part.answers.only(some)
    gauge = answers.gauge
    entries = gauge.shown(gauge.aligned(answers.given, answers.expected, answers.errors))
    texts = typed(entries, part.step.shape, gauge.unit, SHOWN_FIGURES)
    marks.read_as[rows[some]] = [text.replace("nan", "_") for text in texts]
    followed = gauge.shown(part.followed[some])
    has_own = (scored.by_own_work & part.has_source & part.is_open)[some]
    has_own &= (part.followed[some] != answers.expected).any(axis=1)
    for place, row in enumerate(rows[some].tolist()):
        marks.entries[row] = entries[place]
        if has_own[place]:
            marks.compared[row] = followed[place]
