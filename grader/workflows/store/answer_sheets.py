"""The answer sheets of an issued exam, which follow from its record alone."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.errors import listed
from grader.sheets.answer_sheet.blanks import Blank, blanks_of
from grader.sheets.answer_sheet.sheet import AnswerSheet
from grader.sheets.documents import Owner
from grader.specs.exam import Exam
from grader.workflows.store.issued import Issued

_PAPERS_FOR_A_SPARE = 20
_FEWEST_SPARES = 2


@dataclass(frozen=True)
class AnswerSheets:
    """A sheet for each paper, withdrawn or not, and the spares. Newcomers change none of them."""

    own: list[AnswerSheet]  # in the order of the papers
    spares: list[AnswerSheet]

    @classmethod
    def of(cls, issued: Issued) -> "AnswerSheets":
        # Pools and word choices give papers different blanks, and each kind needs its own spares.
        kinds: dict[tuple[Blank, ...], list[AnswerSheet]] = {}
        own = []
        for owner, questions in zip(issued.owners, issued.papers(range(len(issued.owners))), strict=True):
            sheet = sheet_of(issued.exam, owner, blanks_of(questions))
            alike = kinds.setdefault(sheet.blanks, [])
            own.append(replace(sheet, blanks=alike[0].blanks) if alike else sheet)
            alike.append(own[-1])
        if issued.has_versions:
            return cls(own, [])  # Any copy of a version's sheet is a spare.
        numbered = enumerate(kinds.values(), 1)
        return cls(own, [spare for kind, alike in numbered for spare in _spares(kind, alike, len(kinds))])

    @cached_property
    def by_code(self) -> dict[str, AnswerSheet]:
        return {sheet.code: sheet for sheet in (*self.own, *self.spares)}

    @cached_property
    def by_paper(self) -> dict[str, AnswerSheet]:
        return {sheet.paper: sheet for sheet in self.own}


def sheet_of(exam: Exam, owner: Owner, blanks: tuple[Blank, ...]) -> AnswerSheet:
    note = f"It goes with question paper {owner.code}."
    title = exam.file.title_with_sitting
    return AnswerSheet(owner.id, owner.code, title, owner.long, blanks, owner.id, not owner.is_version, note)


def _spares(kind: int, alike: Sequence[AnswerSheet], kind_count: int) -> list[AnswerSheet]:
    count = math.ceil(len(alike) / _PAPERS_FOR_A_SPARE)
    note = "It suits any paper of this exam."
    if kind_count > 1:
        note = f"It suits the papers of {listed((sheet.id for sheet in alike), 6)}: see spare-sheets.csv."
    if kind == 1:
        count = max(count, _FEWEST_SPARES)
    spares = []
    for number in range(1, count + 1):
        digits = hashlib.sha256(f"{alike[0].code} {number}".encode()).hexdigest().upper()
        # No paper's code begins with S.
        code = f"S{digits[:2]}-{digits[2:5]}"
        name = f"{kind}.{number}"
        spares.append(
            AnswerSheet(
                f"spare-{name}", code, alike[0].exam_title, f"Spare sheet {name}", alike[0].blanks, note=note
            )
        )
    return spares
