"""What a hand mark may be for, and the headings and cells by which a table names it."""

import re
from collections.abc import Iterator
from string import ascii_lowercase
from typing import NamedTuple

from grader.errors import GraderError
from grader.marking.results import BONUS, WHOLE_QUESTION
from grader.specs.exam import Exam
from grader.tables.headings import simplified
from grader.tables.overrides import FOLLOW_THROUGH
from grader.tables.slots import Slots

_BONUS_HEADINGS = (BONUS, "totalbonus", "extracredit")
# A heading may say what its column holds, as in `q1 marks`.
_WORD_FOR_MARKS = re.compile(r"[ _](?:marks?|points|pts|score|total)$", re.I)
# The paper's own numbers: `1`, `Q1`, `Question 1`, `1(a)`, `1a` or `Q1.a`.
_NUMBERED = re.compile(
    r"(?P<question>(?:q|qu|question|problem)?[ ._]?(?P<number>\d{1,3}))"
    r"[ ._]?(?:\(?(?P<letters>(?P<letter>[a-z])(?P=letter)*)\)?)?",
    re.I,
)


class Target(NamedTuple):
    """A part, a whole question or the bonus, with the marks that the exam gives it."""

    question: str
    part: str
    maximum: float | None = None


class Targets:
    """The things in one exam that can be given marks by hand."""

    def __init__(self, exam: Exam, slots: Slots) -> None:
        self._slots = slots
        self._parts = [
            Target(question.id, part.name, part.marks)
            for question in exam.questions
            for part in question.parts
        ]
        self._questions = {}
        for question in exam.questions:
            counted = sum(part.marks for part in question.parts if part.name not in exam.dropped(question))
            self._questions[question.id.casefold()] = Target(question.id, WHOLE_QUESTION, counted)
        self._numbered = dict(_paper_numbers(exam))

    def in_row(self, question: str, part: str) -> Target:
        """Return what a row of a list names in its `question` and `part` cells."""
        if not (question or part):
            raise GraderError("it names no question or part. If it is a row of totals or a note, delete it.")
        label = f"{question}.{part}"
        if target := self._part(label):
            return target
        whole = self._questions.get(question.casefold())
        if whole and part.lower() == WHOLE_QUESTION:
            return whole
        if whole and part.lower() == FOLLOW_THROUGH:
            return Target(whole.question, FOLLOW_THROUGH)
        if {question.lower(), part.lower()} <= {BONUS, ""}:
            return Target(BONUS, "")
        if whole and not part:
            raise GraderError(f"it names no part of {whole.question}. Name one, or write {WHOLE_QUESTION}.")
        raise GraderError(self._slots.unknown(label))

    def in_heading(self, heading: str) -> Target | None:
        """Return what a column of a marks sheet is for. Only an exact name or number will do."""
        for name in (heading, _WORD_FOR_MARKS.sub("", heading)):
            if target := self._part(name) or self._questions.get(name.casefold()) or self._by_number(name):
                return target
            if simplified(name) in _BONUS_HEADINGS:
                return Target(BONUS, "")
        return None

    def is_numbered(self, heading: str) -> bool:
        """Say whether a heading is written as the paper numbers a question or a part."""
        return _NUMBERED.fullmatch(heading) is not None

    def _part(self, label: str) -> Target | None:
        slot = self._slots.exactly(label)
        return self._parts[slot.part] if slot and not slot.entry else None

    def _by_number(self, heading: str) -> Target | None:
        found = _NUMBERED.fullmatch(heading)
        question = self._numbered.get(int(found["number"])) if found else None
        if not (found and question):
            return None
        whole = self._questions[question.casefold()]
        # In `Q2(a)`, the question with the id q2 may not be the second on the paper.
        if self._questions.get(found["question"].casefold(), whole) != whole:
            return None
        if not found["letters"]:
            return whole
        rounds = len(found["letters"]) - 1
        place = rounds * len(ascii_lowercase) + ascii_lowercase.find(found["letter"].lower())
        parts = [part for part in self._parts if part.question == question]
        return parts[place] if 0 <= place < len(parts) else None


def _paper_numbers(exam: Exam) -> Iterator[tuple[int, str]]:
    """Yield the number and the id of each question that has the same number on every paper."""
    before = 0
    for section in exam.sections:
        if section.given == len(section.items):
            questions = [question for item in section.items for question in item]
            yield from enumerate(questions, before + 1)
            before += len(questions)
            continue
        # Each student has other questions of a pool, and the numbers after it depend on how many they have.
        sizes = {len(item) for item in section.items}
        if len(sizes) > 1:
            return
        before += section.given * sizes.pop()
