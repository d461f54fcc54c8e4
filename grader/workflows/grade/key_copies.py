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
from typing import NamedTuple

from grader.marking.marker import answer_key
from grader.notices import Effect, Notice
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
_SHARE_OF_A_NEAR_COPY = 0.5

# The attempts of one table, each after its student.
_Work = list[tuple[int, Attempt]]


class _Likeness(NamedTuple):
    """The share of a table's answers that are the key's, and whether any of those has many figures."""

    share: float
    has_long_numbers: bool


@dataclass(frozen=True)
class KeyFinder:
    """Finds the copies of the key among the tables that were read."""

    issued: Issued
    slots: Slots
    students: Sequence[Student]

    def copies(self, attempts: Mapping[int, list[Attempt]], notices: list[str]) -> list[Origin]:
        """List the copies of the key, other than one given as a trial. A near copy only gets a notice."""
        suspects: dict[Origin, _Work] = defaultdict(list)
        for student, own_attempts in attempts.items():
            for attempt in own_attempts:
                if attempt.origin.has_key_columns and not attempt.origin.is_alone:
                    suspects[attempt.origin].append((student, attempt))
        copies = []
        for origin, work in suspects.items():
            is_whole = origin.senders >= len(self.issued.owners)
            # A key from before some students joined lacks them. It differs from one section's right answers
            # in that its students have other work too, and its numbers more figures than anyone types.
            is_repeat = origin.senders > 1 and any(len(attempts[student]) > 1 for student, _ in work)
            if not (is_whole or is_repeat) or _is_trial(origin, work, attempts):
                continue
            likeness = self._likeness(work)
            if likeness.share == 1 and (is_whole or likeness.has_long_numbers):
                copies.append(origin)
            elif likeness.share >= _SHARE_OF_A_NEAR_COPY and likeness.has_long_numbers and is_whole:
                notices.append(_near_copy(origin.name))
        return copies

    def _likeness(self, work: _Work) -> _Likeness:
        same = []
        count = 0
        for student, attempt in work:
            row = self._rows.get(self.students[student].id)
            for part, texts in self._key.items():
                expected = None if row is None else texts[row]
                answer = attempt.answers.get(part)
                if expected is not None or answer is not None:
                    count += 1
                if expected is not None and answer is not None and _is_resaved(expected, answer):
                    same.append(answer)
        return _Likeness(len(same) / max(count, 1), any(map(_LONG_NUMBER.search, same)))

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


def _near_copy(name: str) -> Notice:
    sentence = (
        f"{name}: many of its answers are those of key.csv to the last figure. It was marked, "
        "but if it is an edited key or one from before an erratum, remove it and grade again."
    )
    summary = "These files were marked, but may be edited or earlier copies of key.csv"
    return Notice(sentence, "near-copy-of-key", Effect.MAY_MOVE_MARKS, summary, name)


def _is_trial(origin: Origin, work: _Work, attempts: Mapping[int, list[Attempt]]) -> bool:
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
