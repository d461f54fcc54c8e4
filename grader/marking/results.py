"""A marked class, and what in it needs the instructor."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from grader.answers.column import is_blank
from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.marking.choice import Choice, choose
from grader.marking.marks import PartMarks, Texts
from grader.specs.sections import Group

# The kinds of review item whose part has no marks until the instructor gives some.
_NOT_YET_MARKED = ("internal-error", "manual", "unreadable", "ambiguous", "disputed")
# These stand in place of a question and a part, in hand marks and in marks.csv.
BONUS = "bonus"
WHOLE_QUESTION = "whole-question"


@dataclass(frozen=True)
class ReviewItem:
    """Something for the instructor to look at. Fields that do not apply are empty."""

    kind: str
    reason: str
    student_id: str = ""
    question: str = ""
    part: str = ""
    answer: str = ""
    place: str = ""


class Penalty(NamedTuple):
    """What lateness costs a student."""

    share: float  # of the exam's marks
    reason: str


class Award(NamedTuple):
    """Marks that were given by hand for something other than one part."""

    marks: float
    reason: str


@dataclass
class MarkedPart:
    """The whole class's answers to one part, and their marks."""

    question: str
    name: str
    out_of: float  # zero if the part was dropped
    answers: list[str]
    marks: PartMarks
    earned: Array
    is_numeric: bool = False
    is_a_step: bool = False  # a number or a formula, which may follow from another
    overridden: dict[int, str] = field(default_factory=dict)  # reasons, by row
    retyped: dict[int, str] = field(default_factory=dict)  # what the instructor read, by row
    # By row, a function that returns the answer as it was written with a pen, in JPEG files.
    pictures: dict[int, Callable[[], list[bytes]]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.question}.{self.name}"

    def set_by_hand(self, row: int, marks: float, reason: str, feedback: str) -> None:
        self.earned[row] = marks
        self.overridden[row] = reason
        self.marks.set(row, "manual", marks / self.out_of, feedback=feedback)


@dataclass
class MarkedClass:
    """The marks of a class, with a row for each student who has any."""

    ids: list[str]
    names: list[str]
    parts: list[MarkedPart]
    groups: Sequence[Group]
    given: dict[str, Mask]  # for each question, whose paper has it
    late: dict[int, Penalty] = field(default_factory=dict)  # by row
    bonuses: dict[int, Award] = field(default_factory=dict)  # by row
    # By question and then by row, the marks that count in place of the sum of the question's parts.
    whole_marks: dict[str, dict[int, Award]] = field(default_factory=dict)
    disputes: list[ReviewItem] = field(default_factory=list)  # hand marks that disagree
    withdrawn: Collection[str] = ()  # the ids of those who were left out on purpose

    def parts_of(self, question: str) -> list[MarkedPart]:
        return [part for part in self.parts if part.question == question]

    @cached_property
    def maxima(self) -> dict[str, float]:
        return {
            question: round(sum(part.out_of for part in self.parts_of(question)), 4)
            for question in self.given
        }

    @cached_property
    def out_of(self) -> float:
        return round(sum(group.out_of(self.maxima) for group in self.groups), 4)

    @cached_property
    def choice(self) -> Choice:
        """Which questions count for whom. It is fixed when first read, so hand marks must be in by then."""
        return self.choice_so_far()

    def choice_so_far(self) -> Choice:
        """Work out which questions would count for whom, if no mark changed from now on."""
        rivals = {name for group in self.groups if group.questions[1:] for name in group.questions}
        earned = {name: self.earned_in(name) for name in self.given}
        attempted = {
            name: self.attempted(name) if name in rivals else self.given[name] for name in self.given
        }
        return choose(self.groups, earned, self.maxima, self.given, attempted)

    def sum_of_parts(self, question: str) -> Array:
        return np.sum([part.earned for part in self.parts_of(question)], axis=0)

    def earned_in(self, question: str) -> Array:
        """Return each student's marks in a question, before any choice or scaling."""
        earned = self.sum_of_parts(question)
        for row, award in self.whole_marks.get(question, {}).items():
            earned[row] = award.marks
        return earned

    def marked_whole(self, question: str) -> Mask:
        """Find whose question was marked by hand as a whole."""
        found = np.zeros(len(self.ids), dtype=bool)
        found[list(self.whole_marks.get(question, {}))] = True
        return found

    def attempted(self, question: str) -> Mask:
        """Find who has an answer, or marks, in any part of a question."""
        found = self.earned_in(question) > 0
        for part in self.parts_of(question):
            found |= np.array([not is_blank(text) for text in part.answers], dtype=bool)
        return found

    def by_question(self) -> dict[str, Array]:
        """Return the marks for each question, which are NaN where it does not count."""
        return {
            name: np.where(self.choice.counts[name], self.choice.marks[name], np.nan) for name in self.given
        }

    def by_student(self) -> dict[str, list[float | None]]:
        """Return each student's marks for each question, and then any that lateness cost and any bonus."""
        table = np.column_stack(list(self.by_question().values()))
        rows = np.where(np.isnan(table), None, table).tolist()  # type: ignore[call-overload]
        for row, lost in zip(self.late, self.deductions[list(self.late)].tolist(), strict=True):
            rows[row].append(-lost)
        for row, bonus in self.bonuses.items():
            if row not in self.late:
                rows[row].append(None)
            rows[row].append(bonus.marks)
        return dict(zip(self.ids, rows, strict=True))

    @cached_property
    def bonus_marks(self) -> Array:
        marks = np.zeros(len(self.ids))
        marks[list(self.bonuses)] = [bonus.marks for bonus in self.bonuses.values()]
        return marks

    @cached_property
    def _before_lateness(self) -> Array:
        return np.nansum(list(self.by_question().values()), axis=0) + self.bonus_marks

    @cached_property
    def deductions(self) -> Array:
        """What lateness costs each student, which is never more than they have."""
        shares = np.zeros(len(self.ids))
        shares[list(self.late)] = [penalty.share for penalty in self.late.values()]
        return np.minimum(shares * self.out_of, self._before_lateness).round(4)

    @cached_property
    def totals(self) -> Array:
        return (self._before_lateness - self.deductions).round(4)

    def score(self, question: str, row: int) -> str:
        if not self.choice.taken[question][row]:
            return "not chosen"
        score = f"{self.choice.marks[question][row]:g} of {self.choice.worth[question]:g}"
        return score if self.choice.counts[question][row] else f"({score}, not counted)"

    def note(self, question: str, row: int) -> str:
        """Explain the marks of a question that was taken, where its parts alone do not."""
        if not self.choice.counts[question][row]:
            return "You answered more than was asked. The better work counts, and this question does not."
        if self.choice.worth[question] != self.maxima[question]:
            return "A part was left out, so the rest are scaled up to the marks of the questions beside it."
        return ""

    def unmarked(self) -> list[ReviewItem]:
        """List the parts that count as zero only because nobody has marked them yet."""
        return [item for item in self.doubtful() if item.kind in _NOT_YET_MARKED]

    def doubtful(self) -> list[ReviewItem]:
        """List the answers that a person should look at, and has not yet ruled on."""
        items = list(self.disputes)
        for part in self.counted_parts:
            kinds = self._doubts(part)
            for row in np.flatnonzero(kinds != "").tolist():
                reason = _reason(kinds[row], part.marks, row)
                items.append(
                    ReviewItem(kinds[row], reason, self.ids[row], part.question, part.name, part.answers[row])
                )
        return items

    @property
    def counted_parts(self) -> list[MarkedPart]:
        """The parts that have not been dropped."""
        return [part for part in self.parts if part.out_of]

    def _doubts(self, part: MarkedPart) -> Texts:
        """Return the kind of review that each student's answer needs, or an empty text for none."""
        marks = part.marks
        kinds = np.full(len(self.ids), "", dtype=object)
        kinds[marks.near_miss] = "near-miss"
        kinds[self._may_lack_follow_through(part)] = "marked-alone"
        for verdict in ("manual", "unreadable"):
            kinds[marks.verdict == verdict] = verdict
        for diagnosis in ("ambiguous", "wrong-shape", "wrong-dimension"):
            kinds[marks.diagnosis == diagnosis] = diagnosis
        kinds[marks.verdict == "unmarked"] = "internal-error"
        kinds[list(part.overridden)] = ""
        kinds[self.marked_whole(part.question)] = ""
        kinds[~self._may_count(part.question)] = ""
        return kinds

    def _may_lack_follow_through(self, part: MarkedPart) -> Mask:
        """Find who lost marks in a numeric part that was marked without another of their answers."""
        found = np.zeros(len(self.ids), dtype=bool)
        if part.is_numeric and part.question in self._with_numeric_failure:
            found = self._with_numeric_failure[part.question] & part.marks.lost_marks()
        return found

    @cached_property
    def _with_numeric_failure(self) -> dict[str, Mask]:
        """For each question in which our code failed on a numeric answer, the students it failed for."""
        found: dict[str, Mask] = {}
        for part in self.parts:
            if part.is_numeric and part.marks.failure.any():
                found[part.question] = found.get(part.question, False) | (part.marks.failure != "")
        return found

    def _may_count(self, question: str) -> Mask:
        """Find for whom a question may count. One that is marked by hand may have been chosen on paper."""
        is_on_paper = all((part.marks.verdict == "manual").any() for part in self.parts_of(question))
        return self.given[question] if is_on_paper else self.choice.taken[question]

    def not_given(self) -> list[ReviewItem]:
        """List the answers to questions of a pool that were not on the student's paper."""
        reason = (
            "It is answered, but is not on this student's paper, and does not count. "
            "Check whose paper they had."
        )
        pooled = ((name, given) for name, given in self.given.items() if not given.all())
        return [
            ReviewItem("not-given", reason, self.ids[row], name)
            for name, given in pooled
            for row in np.flatnonzero(self.attempted(name) & ~given).tolist()
        ]


def _reason(kind: str, marks: PartMarks, row: int) -> str:
    """Tell the instructor why an answer is listed."""
    if kind == "near-miss":
        return "It is only just outside the tolerance."
    if kind == "marked-alone":
        return (
            "It was marked without another answer to this question, on which fem-grader failed. "
            "If it follows from that answer, set its marks by hand."
        )
    if kind == "internal-error":
        return (
            "fem-grader failed while marking this part. That is our fault, and neither yours nor the "
            "student's. It counts as zero until you mark it by hand. "
            f"Please report this: {marks.failure[row]}"
        )
    return str(marks.feedback[row])
