"""A marked class, and what in it needs the instructor."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from grader.fem.system import Array
from grader.marking.marks import PartMarks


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


@dataclass
class MarkedPart:
    question: str
    name: str
    out_of: float  # zero if the part was dropped
    answers: list[str]
    marks: PartMarks
    earned: Array
    is_numeric: bool = False
    overridden: dict[int, str] = field(default_factory=dict)  # reasons, by row

    @property
    def label(self) -> str:
        return f"{self.question}.{self.name}"


@dataclass
class MarkedClass:
    """A row for each student who has marks."""

    ids: list[str]
    names: list[str]
    parts: list[MarkedPart]

    @cached_property
    def out_of(self) -> float:
        return round(sum(part.out_of for part in self.parts), 4)

    def by_question(self) -> dict[str, Array]:
        questions = dict.fromkeys(part.question for part in self.parts)
        return {
            question: np.sum([part.earned for part in self.parts if part.question == question], axis=0).round(
                4
            )
            for question in questions
        }

    def by_student(self) -> dict[str, list[float]]:
        """Each student's marks for each question."""
        return dict(zip(self.ids, np.column_stack(list(self.by_question().values())).tolist(), strict=True))

    def totals(self) -> Array:
        return np.sum([part.earned for part in self.parts], axis=0).round(4)

    def unmarked(self) -> list[ReviewItem]:
        """Parts that count as zero only because nobody has marked them yet."""
        return [item for item in self.doubtful() if item.kind in ("manual", "unreadable", "ambiguous")]

    def doubtful(self) -> list[ReviewItem]:
        """Answers that a person should look at, and has not yet ruled on."""
        items = []
        for part in (part for part in self.parts if part.out_of):
            marks = part.marks
            kinds = np.full(len(self.ids), "", dtype=object)
            kinds[marks.near_miss] = "near-miss"
            for verdict in ("manual", "unreadable"):
                kinds[marks.verdict == verdict] = verdict
            for diagnosis in ("ambiguous", "wrong-shape"):
                kinds[marks.diagnosis == diagnosis] = diagnosis
            kinds[list(part.overridden)] = ""
            for row in np.flatnonzero(kinds != "").tolist():
                reason = (
                    "It is only just outside the tolerance."
                    if kinds[row] == "near-miss"
                    else marks.feedback[row]
                )
                items.append(
                    ReviewItem(kinds[row], reason, self.ids[row], part.question, part.name, part.answers[row])
                )
        return items
