"""Marks set by hand. Each belongs to the answer and the maximum that it was given for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from grader.errors import GraderError
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.tables.attempts import Script
from grader.tables.overrides import FOLLOW_THROUGH, Override, Whose, answer_code
from grader.tables.people import Student

# Marks that differ by less are the same, since files hold them to four decimals.
_SAME_MARKS = 1e-4


class Decision(NamedTuple):
    """What an override decides, by which a row is known when its file is given again."""

    student_id: str
    label: str
    marks: float | None  # None for a withdrawal
    words: str  # the reason, and any retyped answer

    @classmethod
    def of(cls, override: Override) -> "Decision":
        words = f"{override.reason}\n{override.retyped}" if override.retyped else override.reason
        return cls(override.student_id, override.label, override.marks, words)


@dataclass(frozen=True)
class HandMarks:
    """The overrides that stand, and the decisions that they have replaced."""

    standing: Mapping[Whose, Override]
    superseded: Sequence[Decision]

    def current(self) -> list[Override]:
        """List the overrides that set marks or retype an answer."""
        return [override for override in self.standing.values() if not override.is_withdrawal]

    def rows(self) -> list[list[str]]:
        """Return the rows of an overrides file that holds them."""
        return [override.row() for override in self.current()]

    def restored(self) -> set[tuple[str, str]]:
        """Return the ids of the students and questions whose follow-through is never withheld."""
        return {
            (override.student_id, override.question)
            for override in self.current()
            if override.part == FOLLOW_THROUGH and override.marks
        }


class Updated(NamedTuple):
    """The hand marks after a stage, and those of them that the instructor must look at again."""

    hand_marks: HandMarks
    review: list[ReviewItem]


class Retyped(NamedTuple):
    """The scripts as the instructor reads them, and what the students wrote where that differs."""

    scripts: list[Script]
    originals: dict[Whose, str]


def merge_overrides(before: HandMarks, overrides: Mapping[Whose, Override], notices: list[str]) -> Updated:
    """Take in one file of overrides. A row that was replaced earlier does not come back."""
    standing = dict(before.standing)
    superseded = list(before.superseded)
    replaced_earlier = set(before.superseded)
    review = []
    for whose, new in overrides.items():
        old = standing.get(whose, replace(new, marks=None, reason="", retyped=""))
        if Decision.of(new) == Decision.of(old) or (new.is_withdrawal and old.is_withdrawal):
            # The same mark again is for the same answer, unless it says otherwise.
            standing[whose] = new if new.answer_code else old
        elif Decision.of(new) in replaced_earlier:
            reason = (
                f"Not applied: this row ({_described(new)}) was replaced later by {_described(old)}, which "
                "stands. To go back to it, give it a new reason."
            )
            review.append(_stale(new, reason))
        else:
            if whose in standing:
                superseded.append(Decision.of(old))
            if new.is_withdrawal:  # A withdrawal is not stored, so it is known only by this.
                superseded.append(Decision.of(new))
            if old.marks not in (None, new.marks):
                notices.append(
                    f"{new.place}: for {new.student_id} in {new.label}, {_described(new)} replaces "
                    f"{_described(old)}."
                )
            standing[whose] = new
    return Updated(HandMarks(standing, superseded), review)


def retype(
    hand_marks: HandMarks, scripts: Sequence[Script], students: Sequence[Student], labels: list[str]
) -> Retyped:
    """Put each retyped answer in place of the answer that it was given for."""
    retyped = Retyped(list(scripts), {})
    overrides = [
        override for override in hand_marks.current() if override.retyped and override.label in labels
    ]
    if not overrides:
        return retyped
    rows = {students[script.student].id: row for row, script in enumerate(scripts)}
    for override in overrides:
        if override.student_id not in rows:
            continue
        row = rows[override.student_id]
        slot = labels.index(override.label)
        original = scripts[row].answers.get(slot, "")
        retyped.originals[override.whose] = original
        if override.answer_code in ("", answer_code(original)):
            script = retyped.scripts[row]
            attempt = replace(script.attempts[-1], answers=script.answers | {slot: override.retyped})
            retyped.scripts[row] = Script(script.student, [attempt])
    return retyped


def apply_hand_marks(
    hand_marks: HandMarks, marked: MarkedClass, originals: Mapping[Whose, str], notices: list[str]
) -> Updated:
    """Write the hand marks into `marked`, and put back the `originals` of the answers that were retyped.

    A mark that does not yet say what it was given for takes the answer and the maximum that stand now.
    """
    rows = {student_id: row for row, student_id in enumerate(marked.ids)}
    parts = {part.label: part for part in marked.parts}
    standing = dict(hand_marks.standing)
    review = []
    for override in hand_marks.current():
        if override.label not in parts:
            continue
        part = parts[override.label]
        row = rows.get(override.student_id)
        kept = f"{override.place}: kept but not applied"
        if row is None:
            notices.append(f"{kept}, since {override.student_id} has no work that was marked.")
            continue
        part.answers[row] = originals.get(override.whose, part.answers[row])
        if not marked.given[part.question][row]:
            review.append(_stale(override, "Not applied: the question is not on this student's paper."))
        elif not part.out_of:
            notices.append(f"{kept}, since {part.label} is not counted.")
        else:
            standing[override.whose] = replace(
                override,
                out_of=override.out_of or part.out_of,
                answer_code=override.answer_code or answer_code(part.answers[row]),
            )
            review += _apply(standing[override.whose], part, row)
    return Updated(HandMarks(standing, hand_marks.superseded), review)


def _apply(override: Override, part: MarkedPart, row: int) -> list[ReviewItem]:
    """Set one student's part. Return an item for review if the mark is not applied just as it was given."""
    marks = override.marks or 0.0
    out_of = override.out_of or part.out_of
    answer = part.answers[row]
    if not 0 <= marks <= out_of + _SAME_MARKS:
        raise GraderError(
            f"{override.place}: {part.label} is out of {out_of:g}, so it cannot get {marks:g}. "
            "Change the marks."
        )
    if override.answer_code != answer_code(answer):
        reason = (
            f"Not applied: {_described(override)} was for another answer than this. Set the mark again in "
            "the report, or with a new reason; or withdraw it with empty marks."
        )
        return [_stale(override, reason, answer)]
    if override.retyped:
        part.retyped[row] = override.retyped
        sentences = [
            f"The instructor read it as {override.retyped}.",
            part.marks.feedback[row],
            override.reason,
        ]
        part.marks.feedback[row] = " ".join(filter(None, sentences))
    if override.marks is None:
        return []
    review = []
    if abs(out_of - part.out_of) > _SAME_MARKS:
        scaled = round(marks * part.out_of / out_of, 4)
        reason = f"It was given {marks:g} of {out_of:g}, and is scaled to {scaled:g} of {part.out_of:g}."
        review.append(_stale(override, reason, answer))
        marks = scaled
    part.earned[row] = min(marks, part.out_of)
    part.overridden[row] = override.reason
    feedback = f"Marked by the instructor. {override.reason}".strip()
    part.marks.set(row, "manual", part.earned[row] / part.out_of, feedback=feedback)
    return review


def _stale(override: Override, reason: str, answer: str = "") -> ReviewItem:
    return ReviewItem("stale-override", reason, *override.whose, answer, override.place)


def _described(override: Override) -> str:
    if override.marks is None:
        return f"the retyped answer '{override.retyped}'" if override.retyped else "no hand mark"
    return f"a hand mark of {override.marks:g}"
