"""Applying the marks that were set by hand. Each belongs to the answer and the maximum it was given for."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from grader.answers.column import is_blank
from grader.errors import GraderError, joined, listed
from grader.marking.results import WHOLE_QUESTION, Award, MarkedClass, MarkedPart, ReviewItem
from grader.notices import Effect, Notice
from grader.tables.attempts import Script
from grader.tables.overrides import EVERYONE, FOLLOW_THROUGH, Override, Whose, answer_code
from grader.tables.people import Student
from grader.workflows.grade.faulty_parts import give_to_all
from grader.workflows.grade.merging import HandMarks, Updated, stale

# Marks that differ by less are the same, since files hold them to four decimals.
_SAME_MARKS = 1e-4
_NOT_SETTLED = "The instructor has yet to settle these marks."
_NOT_IN_THIS_SCRIPT = "The submission that counts has no answer here."
_AS_A_WHOLE = "The instructor marked this question as a whole."


class Retyped(NamedTuple):
    """The scripts as the instructor reads them, and what the students wrote where that differs."""

    scripts: list[Script]
    originals: dict[Whose, str]


def retype(
    hand_marks: HandMarks, scripts: Sequence[Script], students: Sequence[Student], labels: list[str]
) -> Retyped:
    """Put each retyped answer in place of the answer that it was given for, unless it is disputed."""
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
        codes = ("", answer_code(original))
        rivals = [rival for rival in hand_marks.standing[override.whose] if rival.answer_code in codes]
        if override in rivals and all(map(override.agrees_with, rivals)):
            script = retyped.scripts[row]
            attempt = replace(script.attempts[-1], answers=script.answers | {slot: override.retyped})
            retyped.scripts[row] = Script(script.student, [attempt])
    return retyped


def apply_hand_marks(
    hand_marks: HandMarks,
    marked: MarkedClass,
    originals: Mapping[Whose, str],
    notices: list[str],
    outweighed: Collection[Whose] = (),
) -> Updated:
    """Write the hand marks into `marked`, and put back the `originals` of the answers that were retyped.

    A mark that does not yet say what it was given for takes the answer and the maximum that stand now.
    Those that are `outweighed` are for an answer in a script that lost to another of the student's.
    """
    desk = _Desk(marked, notices, outweighed)
    for whose, original in originals.items():
        desk.parts[f"{whose.question}.{whose.part}"].answers[desk.rows[whose.student_id]] = original
    standing = dict(hand_marks.standing)
    for whose in sorted(standing, key=_order_of_applying):
        standing[whose] = desk.apply(standing[whose])
    applied = HandMarks(standing, hand_marks.superseded)
    _note_two_scales(applied, notices)
    return Updated(applied, desk.review)


def _note_two_scales(hand_marks: HandMarks, notices: list[str]) -> None:
    """Name a file whose marks for one part have several maxima, as when it grew after a reweighting."""
    columns: dict[tuple[str, str], dict[float, list[str]]] = defaultdict(lambda: defaultdict(list))
    for override in hand_marks.current():
        # A report shows the maximum beside each mark that is set in it.
        if override.source and override.out_of and override.marks and not override.replaces:
            label = override.question if override.part == WHOLE_QUESTION else override.label
            columns[override.source, label][round(override.out_of, 4)].append(override.student_id)
    for (source, label), ids_by_maximum in columns.items():
        if len(ids_by_maximum) > 1:
            scales = joined(f"out of {out_of:g} for {listed(ids)}" for out_of, ids in ids_by_maximum.items())
            sentence = (
                f"{source}: its marks for {label} are taken {scales}. If they share one maximum, put it in "
                f"the heading, as in {label} ({min(ids_by_maximum):g}), or in a list under out_of."
            )
            notices.append(Notice(sentence, "two-scales", Effect.MOVES_MARKS))


def _order_of_applying(whose: Whose) -> tuple[bool, bool]:
    """Put whole questions before their parts, and what is for everyone last, since it builds on the rest."""
    return whose.student_id == EVERYONE, whose.part != WHOLE_QUESTION


@dataclass
class _Desk:
    """Writes hand marks into a marked class. Each method takes all the overrides for one answer."""

    marked: MarkedClass
    notices: list[str]
    outweighed: Collection[Whose]
    review: list[ReviewItem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows = {student_id: row for row, student_id in enumerate(self.marked.ids)}
        self.parts = {part.label: part for part in self.marked.parts}

    def apply(self, overrides: Sequence[Override]) -> Sequence[Override]:
        """Apply the overrides if they can be, and return them with what they were given for."""
        first = overrides[0]
        row = self.rows.get(first.student_id)
        if first.student_id in self.marked.withdrawn:
            return overrides
        if first.student_id == EVERYONE:
            return self._for_everyone(overrides)
        if row is None:
            self._keep(first, f"{first.student_id} has no work that was marked")
        elif first.is_bonus:
            self._add_bonus(overrides, [row])
        elif first.part == FOLLOW_THROUGH:
            self._agreed(overrides, "follow-through is not restored")
        elif not self.marked.given[first.question][row]:
            self.review.append(stale(first, "Not applied: the question is not on this student's paper."))
        elif first.part == WHOLE_QUESTION:
            return self._for_question(overrides, row)
        else:
            return self._for_part(overrides, self.parts[first.label], row)
        return overrides

    def _for_part(self, overrides: Sequence[Override], part: MarkedPart, row: int) -> Sequence[Override]:
        first = overrides[0]
        if not part.out_of:
            self._keep(first, f"{part.label} is not counted")
            return overrides
        answer = part.answers[row]
        overrides = [_bound(override, part.out_of, answer) for override in overrides]
        if row in self.marked.whole_marks.get(part.question, {}):
            reason = (
                f"Not counted: {part.question} has a hand mark as a whole. Change that mark, or withdraw it "
                f"with empty marks for the part {WHOLE_QUESTION}."
            )
            self.review.append(stale(first, reason, answer))
            return overrides
        current = self._for_this_answer(overrides, answer)
        if not current:
            if first.whose in self.outweighed and is_blank(answer):
                # The student's answer has been marked, so the blank in its place awaits nothing.
                part.set_by_hand(row, 0, "", _NOT_IN_THIS_SCRIPT)
            return overrides
        override = self._agreed(current, "it counts as zero", answer)
        if override is None:
            part.set_by_hand(row, 0, "", _NOT_SETTLED)
            return overrides
        if override.retyped:
            part.retyped[row] = override.retyped
            reading = f"The instructor read it as {override.retyped}."
            sentences = [reading, part.marks.feedback[row], override.reason]
            part.marks.feedback[row] = " ".join(filter(None, sentences))
        if override.marks is not None:
            feedback = f"Marked by the instructor. {override.reason}".strip()
            part.set_by_hand(row, self._scaled(override, part.out_of, answer), override.reason, feedback)
        return overrides

    def _for_question(self, overrides: Sequence[Override], row: int) -> Sequence[Override]:
        question = overrides[0].question
        out_of = self.marked.maxima[question]
        _refuse_retyping(overrides)
        if not out_of:
            self._keep(overrides[0], f"{question} is not counted")
            return overrides
        answer = " ".join(part.answers[row] for part in self.marked.parts_of(question)).strip()
        overrides = [_bound(override, out_of, answer) for override in overrides]
        if current := self._for_this_answer(overrides, answer):
            award = Award(0.0, _NOT_SETTLED)
            if override := self._agreed(current, "it counts as zero"):
                award = Award(self._scaled(override, out_of), f"{_AS_A_WHOLE} {override.reason}".strip())
            self.marked.whole_marks.setdefault(question, {})[row] = award
        return overrides

    def _add_bonus(self, overrides: Sequence[Override], rows: Sequence[int]) -> None:
        _refuse_retyping(overrides)
        for override in overrides:
            if not 0 <= (override.marks or 0.0) <= self.marked.out_of:
                raise GraderError(
                    f"{override.place}: a bonus may be from 0 to the exam's {self.marked.out_of:g} marks, so "
                    f"it cannot be {override.marks:g}. Change the marks."
                )
        bonus = self._agreed(overrides, "it is not added")
        if bonus is None or not bonus.marks:
            return
        for row in rows:
            own = self.marked.bonuses.get(row, Award(0.0, ""))
            self.marked.bonuses[row] = Award(own.marks + bonus.marks, f"{own.reason} {bonus.reason}".strip())

    def _for_everyone(self, overrides: Sequence[Override]) -> Sequence[Override]:
        first = overrides[0]
        if first.is_bonus:
            self._add_bonus(overrides, range(len(self.rows)))
            return overrides
        part = self.parts.get(first.label)
        if part is None:
            raise GraderError(
                f"{first.place}: a row for all students is for one part, or a bonus. Name a part."
            )
        _refuse_retyping(overrides)
        if not part.out_of:
            self._keep(first, f"{part.label} is not counted")
            return overrides
        overrides = [_bound(override, part.out_of, answer=None) for override in overrides]
        if override := self._agreed(overrides, "nobody is given it"):
            give_to_all(self.marked, part, self._scaled(override, part.out_of), override.reason, self.notices)
        return overrides

    def _for_this_answer(self, overrides: Sequence[Override], answer: str) -> list[Override]:
        """Pick out the overrides that were given for this answer. If none was, list them."""
        current = [override for override in overrides if override.answer_code == answer_code(answer)]
        if not current and overrides[0].whose in self.outweighed:
            sentence = (
                f"{overrides[0].place}: {overrides[0].described()} for {overrides[0].subject} is kept but "
                "does not count, since a submission without that answer is worth more, or may be."
            )
            summary = "Hand marks that do not count, since a submission without their answer is worth more"
            self.notices.append(
                Notice(sentence, "outweighed", Effect.MAY_MOVE_MARKS, summary, overrides[0].subject)
            )
        elif not current:
            reason = (
                f"Not applied: {overrides[0].described()} was for another answer than this. Set the mark "
                "again in the report, or with a new reason; or withdraw it with empty marks."
            )
            self.review.append(stale(overrides[0], reason, answer))
        return current

    def _agreed(self, overrides: Sequence[Override], meanwhile: str, answer: str = "") -> Override | None:
        """Return the override on which all agree, or else list the dispute."""
        first = overrides[0]
        if all(map(first.agrees_with, overrides)):
            return first
        sides = joined(
            sorted(f"{override.described()} ({override.source or 'kept'})" for override in overrides)
        )
        reason = (
            f"There is {sides}. Until that is settled, {meanwhile}. To settle it, set the marks in the "
            "newest report, or give them with --overrides in a new file that names none of these markers."
        )
        self.marked.disputes.append(ReviewItem("disputed", reason, *first.whose, answer))
        return None

    def _scaled(self, override: Override, out_of: float, answer: str = "") -> float:
        """Return an override's marks out of the present maximum, and list it if that is not its own."""
        marks = override.marks or 0.0
        given_out_of = override.out_of or out_of
        if abs(given_out_of - out_of) > _SAME_MARKS:
            scaled = round(marks * out_of / given_out_of, 4)
            reason = f"It was given {marks:g} of {given_out_of:g}, and is scaled to {scaled:g} of {out_of:g}."
            self.review.append(stale(override, reason, answer))
            marks = scaled
        return min(marks, out_of)

    def _keep(self, override: Override, cause: str) -> None:
        sentence = f"{override.place}: kept but not applied, since {cause}."
        summary = "Hand marks that are kept but not applied, for want of work or of a part that counts"
        self.notices.append(
            Notice(sentence, "hand-mark-kept", Effect.MAY_MOVE_MARKS, summary, override.subject)
        )


def _bound(override: Override, out_of: float, answer: str | None) -> Override:
    """Record what an override was given for, unless it says so already, and refuse impossible marks."""
    out_of = override.out_of or out_of
    marks = override.marks or 0.0
    if not 0 <= marks <= out_of + _SAME_MARKS:
        name = override.question if override.part == WHOLE_QUESTION else override.label
        raise GraderError(
            f"{override.place}: {name} is out of {out_of:g}, so it cannot get {marks:g}. Change the marks."
        )
    code = "" if answer is None else answer_code(answer)
    return replace(override, out_of=out_of, answer_code=override.answer_code or code)


def _refuse_retyping(overrides: Sequence[Override]) -> None:
    for override in overrides:
        if override.retyped:
            raise GraderError(
                f"{override.place}: only one student's answer to one part can be retyped. Give marks instead."
            )
