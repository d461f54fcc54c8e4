"""The rule for handwriting. The key may send a box to a person, but it never chooses a reading.

A box is accepted without a person only if it was read confidently, its ink is clean and it earns full marks.
Until every other box of a part is confirmed, the part has no marks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.answers.column import is_blank
from grader.graph.steps import Match, Step
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.sheets.answer_sheet.blanks import Kind
from grader.specs.exam import Exam
from grader.tables.attempts import Script
from grader.workflows.grade.scanned.answers import ScannedBox, ScannedPart
from grader.workflows.grade.scanned.intake import Scans

_NOT_CONFIRMED = "A person has yet to confirm what was written here."
_RESTS_ON_ANOTHER = "It may follow from another answer to this question, which a person has yet to confirm."


@dataclass
class Judged:
    """One student's scanned part, and those of its boxes that a person must look at."""

    row: int
    student: int
    slot: int
    scanned: ScannedPart
    marked: MarkedPart
    waiting: list[ScannedBox]
    holds_others: bool = False  # another part has no marks until this one is confirmed

    @property
    def is_open(self) -> bool:
        return bool(self.waiting or self.scanned.gap)

    def needs_a_person(self, marked: MarkedClass) -> bool:
        """Say whether any mark still depends on its boxes, now that the hand marks are in."""
        is_marked_whole = self.row in marked.whole_marks.get(self.marked.question, {})
        is_ruled = self.row in self.marked.overridden or not self.marked.out_of
        return not is_marked_whole and (self.holds_others or not is_ruled)


def hold_unconfirmed(
    scans: Scans, scripts: Sequence[Script], marked: MarkedClass, exam: Exam
) -> list[Judged]:
    """Take the marks from each part that rests on an unconfirmed box, and give each part its pictures."""
    parts = [(question, part) for question in exam.questions for part in question.parts]
    steps = [question.graphs[0].asked(part.step) for question, part in parts]
    judged: list[Judged] = []
    for row, script in enumerate(scripts):
        own = []
        for slot, scanned in _parts_that_count(scans, script):
            part = marked.parts[slot]
            waiting = list(_waiting(scanned, part, row, steps[slot], exam.file.marking.carried))
            own.append(Judged(row, script.student, slot, scanned, part, waiting))
        for slot, scanned in scans.scripts[script.student].parts.items() if own else ():
            marked.parts[slot].pictures[row] = scanned.pictures
        _hold(own, marked, row)
        judged += own
    return judged


def _parts_that_count(scans: Scans, script: Script) -> Iterator[tuple[int, ScannedPart]]:
    """Yield the scanned parts that no typed or retyped answer has displaced."""
    scanned = scans.scripts.get(script.student)
    if scanned is None or scanned.attempt.paper != script.paper:
        return
    for slot, part in scanned.parts.items():
        answer = script.answers.get(slot, "")
        if answer == scanned.attempt.answers[slot] or is_blank(answer):
            yield slot, part


def _waiting(
    scanned: ScannedPart, part: MarkedPart, row: int, step: Step | None, carried: float
) -> Iterator[ScannedBox]:
    marks = part.marks
    has_full_marks = marks.credit[row] >= 1
    wrong = marks.wrong_entries[row]
    # Elsewhere an entry is right only together with the others.
    is_by_entry = (
        step is not None
        and step.match not in (Match.ANY_ORDER, Match.MODE)
        and bool(wrong)
        and marks.diagnosis[row] != "ambiguous"
        and (carried == 1 or marks.compared[row] is None)
    )
    width = max((box.box.entry[1] for box in scanned.boxes if box.box.entry), default=0)
    for box in scanned.boxes:
        if box.is_confirmed or (box.box.kind is Kind.WRITTEN and not box.is_empty):
            continue
        entry = box.box.entry
        is_right = is_by_entry and entry is not None and (entry[0] - 1) * width + entry[1] - 1 not in wrong
        is_doubted = bool(box.reading.doubt or box.ruling.texts or scanned.caution)
        if is_doubted or not (has_full_marks or is_right):
            yield box


def _hold(own: Sequence[Judged], marked: MarkedClass, row: int) -> None:
    """Take the marks from a student's open parts, and from those that lost marks and may follow from them."""
    for judged in own:
        if judged.scanned.gap:
            _leave_unread(judged.marked, row, judged.scanned.gap)
        elif judged.waiting and judged.marked.marks.verdict[row] != "manual":
            _leave_unread(judged.marked, row, _NOT_CONFIRMED)
    sources = [judged for judged in own if judged.is_open and judged.marked.is_a_step]
    for question in dict.fromkeys(source.marked.question for source in sources):
        for part in marked.parts_of(question):
            has_lost = (
                part.marks.verdict[row] in ("wrong", "partial", "carried") and part.marks.credit[row] < 1
            )
            if has_lost and part.is_a_step:
                _leave_unread(part, row, _RESTS_ON_ANOTHER)
                for source in sources:
                    source.holds_others |= source.marked.question == question


def _leave_unread(part: MarkedPart, row: int, reason: str) -> None:
    part.marks.leave_unread(row, reason)
    part.earned[row] = 0


def without_doubts_of_misreadings(
    review: Sequence[ReviewItem], judged: Sequence[Judged], ids: Sequence[str]
) -> list[ReviewItem]:
    """Suspect nobody of copying or inventing in a question whose readings may yet change."""
    unsettled = {(ids[each.row], each.marked.question) for each in judged if each.is_open}
    return [item for item in review if (item.student_id, item.question) not in unsettled]
