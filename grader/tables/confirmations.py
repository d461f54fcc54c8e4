"""What people have decided about scanned boxes and pages. Files of these merge in any order."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, within
from grader.expressions.tokens import NUMERAL
from grader.files import decode, read_bytes
from grader.tables.delimited import guess_delimiter, read_rows
from grader.tables.overrides import ExamStamp
from grader.tables.sources import unguarded
from grader.tables.writing import write_csv

# The text for a box that holds no answer, a page that is set aside, or one that was not handed in.
NOTHING = "-"
# These stand in place of a box's label, for a page's student and for its number in the sheet.
WHOSE = "whose page"
WHICH = "which page"
_TELLTALE = "scanned_page"


class Confirmation(NamedTuple):
    """One decision. A later `round` was made in sight of the earlier ones, and replaces them."""

    scanned_page: str
    label: str
    text: str
    round: int
    desk: str  # the browser in which it was made
    time: str
    by: str
    student_id: str  # for whoever reads the file


HEADINGS = ("exam_code", *Confirmation._fields)


class Ruling(NamedTuple):
    """What stands for one box or page. It has several texts where people disagree."""

    texts: tuple[str, ...] = ()
    round: int = 0

    @property
    def text(self) -> str | None:
        return self.texts[0] if len(self.texts) == 1 else None


class Confirmations:
    """All the decisions that have been made for an exam."""

    def __init__(self, decisions: Iterable[Confirmation]) -> None:
        self.decisions = sorted(set(decisions))
        self._by_subject: dict[tuple[str, str], list[Confirmation]] = defaultdict(list)
        for decision in self.decisions:
            self._by_subject[decision.scanned_page, decision.label].append(decision)

    def ruling(self, scanned_page: str, label: str) -> Ruling:
        decisions = self._by_subject.get((scanned_page, label))
        if not decisions:
            return Ruling()
        last_round = max(decision.round for decision in decisions)
        in_order = sorted(decisions, key=lambda decision: decision.time)
        by_desk = {decision.desk: decision.text for decision in in_order if decision.round == last_round}
        by_meaning = {_meaning(text, label): text for text in sorted(by_desk.values())}
        return Ruling(tuple(by_meaning.values()), last_round)

    def write(self, path: Path, exam: ExamStamp) -> None:
        write_csv(path, [HEADINGS, *([str(exam), *map(str, decision)] for decision in self.decisions)])


def _meaning(text: str, label: str) -> str | float:
    """Return what two people's texts must share to agree. An id is a text, even if it is all digits."""
    is_number = label != WHOSE and re.fullmatch(f"-?{NUMERAL}", text)
    return float(text) if is_number else text


def holds_confirmations(path: Path) -> bool:
    if path.suffix.lower() != ".csv" or not path.is_file():
        return False
    with path.open("rb") as file:
        return _TELLTALE.encode() in file.readline(400)


def read_confirmations(path: Path, exam: ExamStamp, notices: list[str]) -> Iterator[Confirmation]:
    text = decode(read_bytes(path), str(path), notices)
    rows = read_rows(text, guess_delimiter(text, HEADINGS.__contains__))
    _, headings = next(rows, (0, []))
    if lacking := [heading for heading in HEADINGS if heading not in headings]:
        raise GraderError(
            f"{path}: the column {lacking[0]} is missing. Save the file again from confirm.html."
        )
    for number, cells in rows:
        if any(cells):
            with within(f"{path}, row {number}"):
                yield _decision(dict(zip(headings, map(unguarded, cells), strict=False)), exam)


def _decision(cells: dict[str, str], exam: ExamStamp) -> Confirmation:
    if not (cells.keys() >= set(HEADINGS) and cells["round"].isdecimal() and len(cells["round"]) < 9):
        raise GraderError("it is cut short or damaged. Save the file again from confirm.html.")
    exam.check(cells["exam_code"])
    texts = {heading: str(cells[heading]).strip() for heading in Confirmation._fields}
    return Confirmation(
        scanned_page=texts["scanned_page"],
        label=texts["label"],
        text=texts["text"] or NOTHING,
        round=int(texts["round"]),
        desk=texts["desk"],
        time=texts["time"],
        by=texts["by"],
        student_id=texts["student_id"],
    )
