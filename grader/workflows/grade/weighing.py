"""Choosing among one student's scripts by what each is worth, with its hand marks and its late penalty.

An answer that awaits a hand mark is weighed at full marks, so its script is shown until it has been marked.
A part holds the hand mark of only one answer. Once one has it, the others are listed instead, since to show
them in turn would replace that mark again and again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from grader.answers.column import is_blank
from grader.errors import shortened
from grader.marking.results import WHOLE_QUESTION, Award, MarkedClass, ReviewItem
from grader.notices import Effect, Notice
from grader.tables.attempts import Script
from grader.tables.overrides import EVERYONE, Override, Whose, answer_code
from grader.tables.slots import Slots
from grader.workflows.grade.examiner import Examiner
from grader.workflows.grade.faulty_parts import give_full_marks
from grader.workflows.grade.hand_marks import apply_hand_marks, retype
from grader.workflows.grade.lateness import Rival
from grader.workflows.grade.merging import HandMarks

_NO_ANSWER = answer_code("")


class Weighed(NamedTuple):
    """The script that counts for each student, and what the choice means for their hand marks."""

    winners: list[Rival]
    hand_marks: HandMarks  # each that could be for several answers now says which
    outweighed: set[Whose]  # whose hand marks are for an answer in a script that lost
    review: list[ReviewItem]


class _Worth(NamedTuple):
    """What one script earns after its penalty."""

    rival: Rival
    so_far: float
    hoped: float  # with full marks for the answers that can be shown for marking
    at_most: float  # and for those that are only listed
    awaiting: list[ReviewItem]


@dataclass(frozen=True)
class Scales:
    """Weighs the scripts of a class. `earlier` has the hand marks that the last run kept."""

    examiner: Examiner
    slots: Slots
    earlier: HandMarks

    def choose(self, rivals: Sequence[Sequence[Rival]], hand_marks: HandMarks, notices: list[str]) -> Weighed:
        """Take each student's rivals, of which the first wins a tie."""
        contests = {self._id(own[0].script): own for own in rivals if own[1:]}
        hand_marks = self._with_answers(hand_marks, contests, notices)
        winners = {self._id(own[0].script): own[0] for own in rivals}
        review: list[ReviewItem] = []
        for student_id, worths in self._worths(contests, hand_marks).items():
            best = _best(worths)
            winners[student_id] = best.rival
            review += self._unmarked_rivals(best, worths)
        outweighed = {
            whose
            for whose, overrides in hand_marks.standing.items()
            if whose.student_id in contests
            and self._is_for_any(overrides, contests[whose.student_id])
            and not self._is_for_any(overrides, [winners[whose.student_id]])
        }
        return Weighed(list(winners.values()), hand_marks, outweighed, review)

    def _id(self, script: Script) -> str:
        return self.examiner.students[script.student].id

    def _answer(self, rival: Rival, whose: Whose) -> str:
        """Return a script's answer to a part or to a whole question."""
        return " ".join(
            rival.script.answers.get(slot, "")
            for slot, part in enumerate(self.slots.parts)
            if part.question == whose.question and whose.part in (part.name, WHOLE_QUESTION)
        ).strip()

    def _is_for_any(self, overrides: Iterable[Override], rivals: Sequence[Rival]) -> bool:
        return any(
            override.answer_code == answer_code(self._answer(rival, override.whose))
            for override in overrides
            for rival in rivals
        )

    def _with_answers(
        self, hand_marks: HandMarks, contests: dict[str, Sequence[Rival]], notices: list[str]
    ) -> HandMarks:
        """Settle which answer each typed hand mark is for, where a student's scripts differ in it."""
        in_doubt = [
            whose
            for whose, overrides in hand_marks.standing.items()
            if not all(override.answer_code for override in overrides)
            and len({self._answer(rival, whose) for rival in contests.get(whose.student_id, ())}) > 1
        ]
        shown_before = self._worths(
            {whose.student_id: contests[whose.student_id] for whose in in_doubt},
            HandMarks.of((old for old in self.earlier.current() if old.answer_code), []),
        )
        standing = dict(hand_marks.standing)
        for whose in in_doubt:
            standing[whose] = [
                self._with_answer(override, shown_before[whose.student_id], notices)
                for override in standing[whose]
            ]
        return replace(hand_marks, standing=standing)

    def _with_answer(self, override: Override, worths: Sequence[_Worth], notices: list[str]) -> Override:
        """Give a mark to the answer that was shown for marking, or else to the one whose mark it corrects."""
        if override.answer_code:
            return override
        whose = override.whose
        shown = _best(worths)
        rivals = [worth.rival for worth in worths]
        is_awaited = any(_covers(whose, item) for item in shown.awaiting)
        corrected = [old for old in self.earlier.standing.get(whose, ()) if old.source == override.source]
        marked_before = [rival for rival in rivals if not is_awaited and self._is_for_any(corrected, [rival])]
        answers = (self._answer(rival, whose) for rival in (*marked_before, shown.rival, *rivals))
        answer = next((text for text in answers if not is_blank(text)), self._answer(shown.rival, whose))
        subject = f"{override.subject}, '{shortened(answer, 40)}'"
        sentence = (
            f"{override.place}: the student's submissions differ here, and {override.described()} was "
            f"taken to be for the answer of {subject}."
        )
        summary = "Where submissions differ, hand marks were taken to be for these answers"
        notices.append(Notice(sentence, "which-answer", Effect.MAY_MOVE_MARKS, summary, subject))
        return replace(override, answer_code=answer_code(answer))

    def _worths(self, contests: dict[str, Sequence[Rival]], hand_marks: HandMarks) -> dict[str, list[_Worth]]:
        rivals = [rival for own in contests.values() for rival in own]
        if not rivals:
            return {}
        by_student = defaultdict(list)
        for override in hand_marks.current():
            by_student[override.student_id].append(override)
        marked = self._marked(rivals, by_student)
        awaiting = defaultdict(list)
        to_show = []
        for item in marked.unmarked():
            row = int(item.student_id)
            if is_blank(item.answer) and item.kind != "disputed":
                continue
            awaiting[row].append(item)
            student_id = self._id(rivals[row].script)
            held = [old for old in by_student[student_id] if _covers(old.whose, item) and _is_at_stake(old)]
            if self._is_for_any(held, [rivals[row]]) or not self._is_for_any(held, contests[student_id]):
                to_show.append(item)
        hoped = _totals_with_full_marks(marked, to_show)
        at_most = _totals_with_full_marks(marked, [item for own in awaiting.values() for item in own])
        worths = defaultdict(list)
        for row, rival in enumerate(rivals):
            worth = _Worth(
                rival=rival,
                so_far=round(float(marked.totals[row]) - rival.cost, 4),
                hoped=round(hoped[row] - rival.cost, 4),
                at_most=round(at_most[row] - rival.cost, 4),
                awaiting=awaiting[row],
            )
            worths[self._id(rival.script)].append(worth)
        return worths

    def _marked(self, rivals: Sequence[Rival], by_student: dict[str, list[Override]]) -> MarkedClass:
        """Mark each script as if it were a student whose id is its row, with its writer's hand marks."""
        students = []
        scripts = []
        overrides = list(by_student[EVERYONE])
        for row, rival in enumerate(rivals):
            student = self.examiner.students[rival.script.student]
            students.append(replace(student, id=str(row)))
            scripts.append(Script(row, rival.script.attempts))
            overrides += [replace(override, student_id=str(row)) for override in by_student[student.id]]
        hand_marks = HandMarks.of(overrides, [])
        examiner = replace(self.examiner, students=students, restored=hand_marks.restored())
        retyped = retype(hand_marks, scripts, students, self.slots.labels)
        marked = examiner.mark(retyped.scripts).marked
        apply_hand_marks(hand_marks, marked, retyped.originals, notices=[])
        give_full_marks(examiner.exam, marked, notices=[])
        return marked

    def _unmarked_rivals(self, best: _Worth, worths: Sequence[_Worth]) -> Iterator[ReviewItem]:
        """List each unmarked answer that is not shown, although its marks could change the choice."""
        student_id = self._id(best.rival.script)
        seen = {(item.question, item.part, item.answer) for item in best.awaiting}
        for worth in worths:
            for item in worth.awaiting:
                if worth.at_most <= best.so_far or (item.question, item.part, item.answer) in seen:
                    continue
                seen.add((item.question, item.part, item.answer))
                reason = (
                    "This answer has not been marked, and another submission counts, with "
                    f"{best.so_far:g} so far. Without it, its own submission has {worth.so_far:g} after any "
                    "penalty. If its marks would make that the better one, give them in a list of hand "
                    f"marks, with {answer_code(item.answer)} in a column headed answer_code."
                )
                yield replace(item, kind="several-submissions", reason=reason, student_id=student_id)


def _best(worths: Sequence[_Worth]) -> _Worth:
    return max(worths, key=lambda worth: (worth.hoped, worth.so_far))


def _covers(whose: Whose, item: ReviewItem) -> bool:
    return whose.question == item.question and whose.part in (item.part, WHOLE_QUESTION)


def _is_at_stake(override: Override) -> bool:
    """Say whether anything would be lost if a hand mark were replaced. A zero for a blank loses nothing."""
    return override.answer_code != _NO_ANSWER or bool(override.marks or override.retyped)


def _totals_with_full_marks(marked: MarkedClass, items: Iterable[ReviewItem]) -> list[float]:
    parts = {(part.question, part.name): replace(part, earned=part.earned.copy()) for part in marked.parts}
    whole_marks = {question: dict(awards) for question, awards in marked.whole_marks.items()}
    for item in items:
        row = int(item.student_id)
        if part := parts.get((item.question, item.part)):
            part.earned[row] = part.out_of
        elif item.part == WHOLE_QUESTION:
            whole_marks[item.question][row] = Award(marked.maxima[item.question], "")
    return replace(marked, parts=list(parts.values()), whole_marks=whole_marks).totals.tolist()
