"""The two remedies for a faulty part: giving its marks to everyone, and dropping it."""

from dataclasses import replace

import numpy as np

from grader.errors import counted, listed
from grader.marking.results import MarkedClass, MarkedPart
from grader.notices import Effect, Notice
from grader.specs.exam import Exam
from grader.tables.overrides import Whose
from grader.workflows.grade.merging import HandMarks

# Marks and shares that differ by less are the same, since files hold marks to four decimals.
_ROUNDING = 1e-4


def give_full_marks(exam: Exam, marked: MarkedClass, notices: list[str]) -> None:
    """Give everyone the parts that the exam file lists under `full_marks`."""
    for question in exam.questions:
        names = exam.given_to_all(question)
        for part in marked.parts_of(question.id):
            if part.name in names and part.out_of:
                give_to_all(marked, part, part.out_of, "", notices)


def give_to_all(marked: MarkedClass, part: MarkedPart, marks: float, reason: str, notices: list[str]) -> None:
    """Raise to `marks` everyone who has less in a part. It makes nobody's choice of question for them."""
    is_full = marks >= part.out_of - _ROUNDING
    marks = part.out_of if is_full else marks
    amount = "full marks" if is_full else f"at least {marks:g} of {part.out_of:g}"
    feedback = f"Everyone is given {amount} for this part. {reason}".strip()
    taken = marked.choice_so_far().taken[part.question]
    is_whole = marked.marked_whole(part.question)
    raised = np.flatnonzero(taken & ~is_whole & (part.earned < marks)).tolist()
    for row in raised:
        if is_full:
            part.set_by_hand(row, marks, "", feedback)
        else:
            # The answer may still deserve more, so whatever lists it for review stays.
            part.earned[row] = marks
            part.marks.feedback[row] = f"{part.marks.feedback[row]} {feedback}".strip()
    if is_full:
        moot = {Whose(marked.ids[row], part.question, part.name) for row in raised}
        marked.disputes = [
            item for item in marked.disputes if (item.student_id, item.question, item.part) not in moot
        ]
    sentence = f"{part.label}: everyone is given {amount}, which raises {counted(len(raised), 'student')}."
    if passed_over := [marked.ids[row] for row in np.flatnonzero(taken & is_whole)]:
        sentence += (
            f" It does not change the hand marks for the whole of {part.question}, so look again at those of "
            f"{listed(passed_over)}."
        )
    notices.append(Notice(sentence, f"given-to-all {part.label}", Effect.MOVES_MARKS))


def note_losses_from_dropping(
    exam: Exam, marked: MarkedClass, hand_marks: HandMarks, notices: list[str]
) -> None:
    """Offer `full_marks` if anyone's total or percentage would be higher had no part been dropped."""
    specs = [part for question in exam.questions for part in question.parts]
    parts = []
    dropped = []
    for spec, part in zip(specs, marked.parts, strict=True):
        if spec.marks and not part.out_of:
            dropped.append(part.label)
            part = _as_if_counted(part, spec.marks, marked.ids, hand_marks)
        parts.append(part)
    if not dropped:
        return
    undropped = replace(marked, parts=parts)
    # A mark for a whole question was scaled to what is left of it, and is scaled back.
    undropped.whole_marks = {
        question: {
            row: award._replace(marks=award.marks * undropped.maxima[question] / marked.maxima[question])
            for row, award in awards.items()
        }
        for question, awards in marked.whole_marks.items()
    }
    has_lower_total = marked.totals < undropped.totals - _ROUNDING
    has_lower_share = marked.totals / (marked.out_of or 1) < undropped.totals / undropped.out_of - _ROUNDING
    if has_lower_total.any() or has_lower_share.any():
        sentence = (
            f"Dropping {listed(dropped)} lowers the total of {counted(has_lower_total.sum(), 'student')} and "
            f"the percentage of {has_lower_share.sum()}. To give everyone the marks instead, which lowers "
            "nobody's, write full_marks in place of drop, and give the exam file with --exam."
        )
        notices.append(Notice(sentence, "drop-lowers-marks", Effect.MOVES_MARKS))


def _as_if_counted(part: MarkedPart, out_of: float, ids: list[str], hand_marks: HandMarks) -> MarkedPart:
    earned = part.marks.earned(out_of)
    for row, student_id in enumerate(ids):
        for override in hand_marks.standing.get(Whose(student_id, part.question, part.name), ()):
            if override.marks is not None:
                earned[row] = override.marks * out_of / (override.out_of or out_of)
    return replace(part, out_of=out_of, earned=earned)
