"""Recognising a copy of key.csv among the students' files, where it would give everyone full marks.

The key has no mark of its own, so it is known by its content: it has the key's columns and no others, and its
answers are the key's to the last figure. Right answers that students typed are not written so.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from grader.marking.marker import answer_key
from grader.tables.attempts import answered
from grader.tables.people import Student
from grader.tables.slots import Slots
from grader.tables.submissions import Attempt, Origin
from grader.workflows.store.issued import RECORD, Issued

# Excel saves a number as it shows it: to about six figures, or to three if it has an exponent.
_RESAVED_TOLERANCE = 1e-5
_RESAVED_TOLERANCE_WITH_EXPONENT = 5e-3
_TAKEN_FOR_A_DATE = re.compile(r"\d\d?[/-]\d\d?")
# Another code page or decimal mark may change any other character.
_CHANGEABLE = re.compile(r"[^A-Za-z0-9-]")
_LONG_NUMBER = re.compile(r"[\d.]{8}")


@dataclass(frozen=True)
class KeyFinder:
    """Finds the copies of the key among the tables that were read."""

    issued: Issued
    slots: Slots
    students: Sequence[Student]

    def copies(self, attempts: Mapping[int, list[Attempt]]) -> list[Origin]:
        """List the copies of the key. A key that is given alone is a trial, and no copy."""
        suspects: dict[Origin, list[tuple[int, Attempt]]] = defaultdict(list)
        for student, own_attempts in attempts.items():
            for attempt in own_attempts:
                if attempt.origin.has_key_columns and not attempt.origin.is_alone:
                    suspects[attempt.origin].append((student, attempt))
        keys = [origin for origin, work in suspects.items() if self._is_key(origin, work, attempts)]
        return [origin for origin in keys if not _is_trial(origin, suspects[origin], attempts)]

    def _is_key(
        self, origin: Origin, work: list[tuple[int, Attempt]], attempts: Mapping[int, list[Attempt]]
    ) -> bool:
        is_whole = origin.senders >= len(self.issued.owners)
        # A key from before some students joined lacks them. It differs from one section's right answers
        # in that its students have other work too, and its numbers more figures than anyone types.
        is_repeat = origin.senders > 1 and any(len(attempts[student]) > 1 for student, _ in work)
        if not is_whole and not is_repeat:
            return False
        if not all(self._is_from_key(student, attempt) for student, attempt in work):
            return False
        texts = (text for _, attempt in work for text in attempt.answers.values())
        return is_whole or any(map(_LONG_NUMBER.search, texts))

    def _is_from_key(self, student: int, attempt: Attempt) -> bool:
        row = self._rows.get(self.students[student].id)
        if row is None:
            return False
        expected = {part: texts[row] for part, texts in self._key.items() if texts[row] is not None}
        if expected.keys() != attempt.answers.keys():
            return False
        return all(_is_resaved(text, attempt.answers[part]) for part, text in expected.items())

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {owner.id: row for row, owner in enumerate(self.issued.owners)}

    @cached_property
    def _key(self) -> dict[int, list[str | None]]:
        """Each part's answer on each paper, which is None where the paper lacks the question."""
        key = {}
        for question, draws in zip(self.issued.exam.questions, self.issued.draws, strict=True):
            for name, texts in answer_key(question, draws).items():
                if slot := self.slots.exactly(f"{question.id}.{name}"):
                    answers = zip(texts.tolist(), draws.given.tolist(), strict=True)
                    key[slot.part] = [text if is_given else None for text, is_given in answers]
        return key


def _is_trial(origin: Origin, work: list[tuple[int, Attempt]], attempts: Mapping[int, list[Attempt]]) -> bool:
    """Say whether this is the issued folder's own key, and no other file answers anything that it answers."""
    for student, from_key in work:
        others = (attempt for attempt in attempts[student] if attempt.origin is not origin)
        if any(part in from_key.answers for attempt in others for part, _ in answered(attempt)):
            return False
    path = Path(origin.name)
    return path.name == "key.csv" and path.with_name(RECORD).is_file()


def _is_resaved(original: str, cell: str) -> bool:
    """Say whether a cell is this text, or what a spreadsheet makes of it."""
    if _CHANGEABLE.sub("", original) == _CHANGEABLE.sub("", cell) or _TAKEN_FOR_A_DATE.fullmatch(original):
        return True
    tolerance = _RESAVED_TOLERANCE_WITH_EXPONENT if "E" in cell else _RESAVED_TOLERANCE
    try:
        return math.isclose(float(original), float(cell.replace(",", ".")), rel_tol=tolerance)
    except ValueError:
        return False
