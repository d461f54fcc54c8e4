"""Marking a question so that a failure of our code costs only the answers that set it off.

A class is marked in one batch, so a failure does not say whose answer caused it. The students are halved
until one is left, and then that student's parts are halved until the rest can be marked.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.answers.column import BLANK, is_blank
from grader.marking.failures import Failure, contained
from grader.marking.marker import Handed, QuestionMarks, answer_key, mark_question
from grader.marking.marks import PartMarks
from grader.marking.recording import SHOWN_FIGURES
from grader.specs.exam import Marking
from grader.specs.parts import Part
from grader.specs.question import Question

# So many students are singled out in one question. After that, a part that fails for a group is left
# unmarked for the whole group, which bounds the cost where every student's answer fails.
MOST_SINGLED_OUT = 100


def mark_isolating_failures(question: Question, handed: Handed, policy: Marking) -> QuestionMarks:
    """Mark as `mark_question` does, but give the verdict `unmarked` to any answer on which that fails."""
    whole_class = _attempt(question, question.parts, handed, policy)
    if not isinstance(whole_class, Failure):
        return whole_class
    count = handed.draws.count
    marks = QuestionMarks({part.name: PartMarks.correct(count) for part in question.parts}, [])
    groups = [np.arange(count)] if count else []
    singled_out = 0
    while groups:
        rows = groups.pop()
        group = handed.only(rows)
        outcome = whole_class if len(rows) == count else _attempt(question, question.parts, group, policy)
        if not isinstance(outcome, Failure):
            marks.put(rows, outcome)
        elif len(rows) > 1 and singled_out < MOST_SINGLED_OUT:
            groups += reversed(np.array_split(rows, 2))
        else:
            marks.put(rows, _mark_sound_parts(question, group, policy, outcome))
            singled_out += 1
    return marks


def _attempt(
    question: Question, parts: Sequence[Part], handed: Handed, policy: Marking
) -> QuestionMarks | Failure:
    """Mark these parts as if the question asked no others."""
    return contained(lambda: mark_question(replace(question, parts=parts), handed, policy))


def _mark_sound_parts(question: Question, handed: Handed, policy: Marking, failure: Failure) -> QuestionMarks:
    """Mark as many parts together as can be, given that all of them together end in `failure`."""
    marks = QuestionMarks({}, [])
    sound: list[Part] = []
    unmarked: dict[str, PartMarks] = {}
    untried = [list(question.parts)]
    while untried:
        parts = untried.pop()
        is_all = len(parts) == len(question.parts)
        outcome = failure if is_all else _attempt(question, sound + parts, handed, policy)
        if not isinstance(outcome, Failure):
            sound += parts
            marks = outcome
        elif len(parts) > 1:
            middle = len(parts) // 2
            untried += [parts[middle:], parts[:middle]]
        else:
            unmarked[parts[0].name] = _unmarked(question, parts[0], handed, outcome)
    return QuestionMarks(marks.parts | unmarked, marks.doubts)


def _unmarked(question: Question, part: Part, handed: Handed, failure: Failure) -> PartMarks:
    """Leave a part's answers to the instructor, with the key beside them if that can be written."""
    marks = PartMarks.correct(handed.draws.count)
    key = contained(lambda: answer_key(replace(question, parts=[part]), handed.draws, SHOWN_FIGURES))
    if not isinstance(key, Failure):
        marks.expected[:] = key[part.name]
    for row, text in enumerate(handed.answers[part.name]):
        if is_blank(text) and not part.manual:
            marks.set(row, BLANK.verdict, 0, feedback=BLANK.feedback)
        else:
            marks.leave_unmarked(row, failure.description)
    return marks
