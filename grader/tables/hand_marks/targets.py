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


class TwoReadings(NamedTuple):
    """A heading that is an id, and also a number under which a paper prints something else."""

    label: str  # of what has that id
    other: str  # a clause that says what has that number
    cure: str
    must_ask: bool  # since it is not spelt exactly as the id is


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
        self._most_on_a_paper = sum(
            section.given * max(map(len, section.items), default=0) for section in exam.sections
        )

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
            if target := self._by_id(name) or self._by_number(name):
                return target
            if simplified(name) in _BONUS_HEADINGS:
                return Target(BONUS, "")
        return None

    def two_readings(self, heading: str) -> TwoReadings | None:
        """Say how a heading names one thing by its id and may name another by its number on the paper."""
        name = heading if self._by_id(heading) else _WORD_FOR_MARKS.sub("", heading)
        by_id = self._by_id(name)
        found = _NUMBERED.fullmatch(name)
        if not (by_id and found):
            return None
        label = _label(by_id)
        number = int(found["number"])
        printed = f"{number}({found['letters'].lower()})" if found["letters"] else str(number)
        by_number = self._at_number(found)
        if by_number and by_number != by_id:
            other = f"the paper's question {printed} is {_label(by_number)}"
            cure = f"Head it {label} for the one, or Question {printed} for the other."
            return TwoReadings(label, other, cure, must_ask=name != label)
        if number not in self._numbered and 1 <= number <= self._most_on_a_paper:
            other = f"question {printed} is not the same on every paper"
            return TwoReadings(label, other, "Check that its marks are all for that one.", must_ask=False)
        return None

    def is_numbered(self, heading: str) -> bool:
        """Say whether a heading is written as the paper numbers a question or a part."""
        return _NUMBERED.fullmatch(heading) is not None

    def _part(self, label: str) -> Target | None:
        slot = self._slots.exactly(label)
        return self._parts[slot.part] if slot and not slot.entry else None

    def _by_id(self, heading: str) -> Target | None:
        return self._part(heading) or self._questions.get(heading.casefold())

    def _by_number(self, heading: str) -> Target | None:
        found = _NUMBERED.fullmatch(heading)
        target = self._at_number(found) if found else None
        if not (found and target):
            return None
        # In `Q2(a)`, the question with the id q2 may not be the second on the paper.
        named = self._questions.get(found["question"].casefold(), target)
        return target if named.question == target.question else None

    def _at_number(self, found: re.Match[str]) -> Target | None:
        """Return what every paper prints under the number and letter that `_NUMBERED` has matched."""
        question = self._numbered.get(int(found["number"]))
        if not question:
            return None
        whole = self._questions[question.casefold()]
        if not found["letters"]:
            return whole
        rounds = len(found["letters"]) - 1
        place = rounds * len(ascii_lowercase) + ascii_lowercase.find(found["letter"].lower())
        parts = [part for part in self._parts if part.question == question]
        return parts[place] if 0 <= place < len(parts) else None


def _label(target: Target) -> str:
    return target.question if target.part == WHOLE_QUESTION else f"{target.question}.{target.part}"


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
