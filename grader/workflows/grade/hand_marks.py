"""A hand mark belongs to the answer and the maximum that it was given for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from grader.errors import GraderError
from grader.marking.results import MarkedClass, MarkedPart, ReviewItem
from grader.tables.attempts import Script
from grader.tables.overrides import FOLLOW_THROUGH, Override, Whose, answer_code
from grader.tables.people import Student

# A student's id, a part's label, marks (None for a withdrawal) and a reason.
Ruling = tuple[str, str, float | None, str]


@dataclass
class HandMarks:
    standing: dict[Whose, Override]
    superseded: list[Ruling]  # by which an older file is known when it comes again
    notices: list[str]
    review: list[ReviewItem] = field(default_factory=list)
    _typed: dict[Whose, str] = field(default_factory=dict)  # what students wrote, where it is retyped

    def _ruling(self, override: Override) -> Ruling:
        words = f"{override.reason}\n{override.retyped}" if override.retyped else override.reason
        return override.student_id, override.label, override.marks, words

    def _list(self, override: Override, reason: str, answer: str = "") -> None:
        self.review.append(ReviewItem("stale-override", reason, *override.whose, answer, override.place))

    def take(self, overrides: Mapping[Whose, Override]) -> None:
        older = set(self.superseded)
        for whose, new in overrides.items():
            now = self.standing.get(whose, replace(new, marks=None, reason="", retyped=""))
            if self._ruling(new) == self._ruling(now) or (new.is_withdrawal and now.is_withdrawal):
                # The same mark again is for the same answer, unless it says otherwise.
                self.standing[whose] = new if new.answer_code else now
            elif self._ruling(new) in older:
                self._list(
                    new,
                    f"Not applied: this row ({_words(new)}) was replaced later by {_words(now)}, which "
                    "stands. To go back to it, give it a new reason.",
                )
            else:
                if whose in self.standing:
                    self.superseded.append(self._ruling(now))
                if new.is_withdrawal:  # A withdrawal is not stored, so it is known only by this.
                    self.superseded.append(self._ruling(new))
                if now.marks not in (None, new.marks):
                    self.notices.append(
                        f"{new.place}: for {new.student_id} in {new.label}, {_words(new)} replaces "
                        f"{_words(now)}."
                    )
                self.standing[whose] = new

    def current(self) -> list[Override]:
        return [override for override in self.standing.values() if not override.is_withdrawal]

    def restored(self) -> set[tuple[str, str]]:
        return {each.whose[:2] for each in self.current() if each.part == FOLLOW_THROUGH and each.marks}

    def retyped(
        self, scripts: Sequence[Script], students: Sequence[Student], labels: list[str]
    ) -> list[Script]:
        """The scripts as the instructor reads them."""
        read = list(scripts)
        wanted = [each for each in self.current() if each.retyped and each.label in labels]
        rows = {students[script.student].id: row for row, script in enumerate(scripts)} if wanted else {}
        for override in (each for each in wanted if each.student_id in rows):
            row, slot = rows[override.student_id], labels.index(override.label)
            typed = self._typed[override.whose] = scripts[row].answers.get(slot, "")
            if override.answer_code in ("", answer_code(typed)):
                last = replace(read[row].attempts[-1], answers=read[row].answers | {slot: override.retyped})
                read[row] = Script(read[row].student, [last])
        return read

    def apply(self, marked: MarkedClass) -> None:
        """A mark that does not yet say what it was given for takes the answer and maximum that stand now."""
        rows = {student_id: row for row, student_id in enumerate(marked.ids)}
        parts = {part.label: part for part in marked.parts}
        for override in (each for each in self.current() if each.label in parts):
            part, row = parts[override.label], rows.get(override.student_id)
            if row is not None and override.whose in self._typed:
                part.answers[row] = self._typed[override.whose]
            if row is not None and not marked.given[part.question][row]:
                self._list(override, "Not applied: the question is not on this student's paper.")
                continue
            if row is None or not part.out_of:
                why = (
                    f"{override.student_id} has no work that was marked"
                    if row is None
                    else f"{part.label} is not counted"
                )
                self.notices.append(f"{override.place}: kept but not applied, since {why}.")
                continue
            override = self.standing[override.whose] = replace(
                override,
                out_of=override.out_of or part.out_of,
                answer_code=override.answer_code or answer_code(part.answers[row]),
            )
            self._set(override, part, row)

    def _set(self, override: Override, part: MarkedPart, row: int) -> None:
        marks, out_of = override.marks or 0.0, override.out_of or part.out_of
        if not 0 <= marks <= out_of + 1e-4:
            raise GraderError(
                f"{override.place}: {part.label} is out of {out_of:g}, so it cannot get {marks:g}. Change "
                "the marks."
            )
        if override.answer_code != answer_code(part.answers[row]):
            reason = (
                f"Not applied: {_words(override)} was for another answer than this. Set the mark again in "
                "the report, or with a new reason; or withdraw it with empty marks."
            )
            self._list(override, reason, part.answers[row])
            return
        if override.retyped:
            part.retyped[row] = override.retyped
            said = (
                f"The instructor read it as {override.retyped}.",
                part.marks.feedback[row],
                override.reason,
            )
            part.marks.feedback[row] = " ".join(filter(None, said))
        if override.marks is None:
            return
        if abs(out_of - part.out_of) > 1e-4:
            scaled = round(marks * part.out_of / out_of, 4)
            reason = f"It was given {marks:g} of {out_of:g}, and is scaled to {scaled:g} of {part.out_of:g}."
            self._list(override, reason, part.answers[row])
            marks = scaled
        part.earned[row], part.overridden[row] = min(marks, part.out_of), override.reason
        feedback = f"Marked by the instructor. {override.reason}".strip()
        part.marks.set(row, "manual", part.earned[row] / part.out_of, feedback=feedback)


def _words(override: Override) -> str:
    if override.marks is None:
        return f"the retyped answer '{override.retyped}'" if override.retyped else "no hand mark"
    return f"a hand mark of {override.marks:g}"
