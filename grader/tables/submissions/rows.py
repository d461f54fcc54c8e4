"""The rows of one table of answers, each fitted to the headings and traced to its student."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from grader.errors import shortened
from grader.marking.results import ReviewItem
from grader.tables.feedback_keys import as_feedback_key, without_feedback_keys
from grader.tables.headings import KEY_KINDS, NAME_KINDS
from grader.tables.names import full_name
from grader.tables.people import Matcher, Unmatched, loose
from grader.tables.sources import Source, is_empty, unguarded
from grader.tables.submissions.records import Origin
from grader.tables.times import joined_time

IDENTITY_KINDS = (*KEY_KINDS, *NAME_KINDS)
_SENDER_KINDS = (*IDENTITY_KINDS, "time", "date", "clock", "version", "paper", "status")
_UNFINISHED = ("in progress", "overdue", "never submitted", "not started", "not yet started")
_LONGEST_QUOTED_ROW = 300
_TOO_MANY_CELLS = "The row has more cells than there are headings. Put quotes round answers with commas."
_UNHEADED_CELL = "A cell stands in a column with no heading, and was not marked."


class Sender(NamedTuple):
    """Who sent a row, when, and for which paper. The rows of one attempt have equal senders."""

    student: int
    time: str
    version: str
    paper: str
    stranger: str


class _Unmarked(NamedTuple):
    """Why a row is not marked. A row that stands for no attempt has no reason, and is not listed."""

    reason: str = ""


@dataclass
class AnswerTable:
    """A table whose headings have been found. What cannot be used in it is added to `review`."""

    source: Source
    headings: list[str]
    columns: dict[str, int]  # by kind
    matcher: Matcher
    review: list[ReviewItem]
    origin: Origin

    def __post_init__(self) -> None:
        self.feedback_keys: dict[int, str] = {}  # by the number of the row
        self.unmarked_keys: set[str] = set()  # of the rows that were given to no student

    def rows(self) -> Iterator[tuple[int, list[str], Sender]]:
        """Yield the number, the cells and the sender of each row that belongs to a student."""
        kinds = [kind for kind in _SENDER_KINDS if kind in self.columns]
        sender_cells = itemgetter(*(self.columns[kind] for kind in kinds))
        width = len(self.headings)
        unheaded = [column for column, heading in enumerate(self.headings) if not heading]
        # A long table repeats a student's cells for every part, so they are looked up only once.
        senders: dict[Hashable, Sender | _Unmarked] = {}
        key_column = self.columns.get("feedback_key")
        for number, cells in self.source.rows:
            if len(cells) != width:
                fitted = _fitted(cells, width, self.columns.get("answer"), self.source.delimiter or " ")
                if len(fitted) > width:
                    self.list_for_review(_TOO_MANY_CELLS, number, cells)
                    continue
                cells = fitted
            if key_column is not None and cells != self.headings:
                cells = self._with_key_taken_out(cells, key_column, number)
            key = sender_cells(cells)
            sender = senders.get(key)
            if sender is None:
                if is_empty(cells) or cells == self.headings:
                    continue
                by_kind = {kind: str(unguarded(cells[self.columns[kind]])) for kind in kinds}
                sender = self._identify(by_kind, number)
                senders[key] = sender
                self.origin.senders += 1
            if isinstance(sender, _Unmarked):
                if number in self.feedback_keys:
                    self.unmarked_keys.add(self.feedback_keys[number])
                if sender.reason and not is_empty(cells):
                    self.list_for_review(sender.reason, number, cells)
                continue
            if unheaded:
                self._list_unheaded([cells[column] for column in unheaded], number)
            yield number, cells, sender

    def list_for_review(self, reason: str, number: int, cells: Sequence[str]) -> None:
        """List for the instructor a row, or some cells of it, that will not be marked."""
        quoted = shortened(without_feedback_keys(", ".join(cells)), _LONGEST_QUOTED_ROW)
        self.review.append(ReviewItem("unmatched-row", reason, answer=quoted, place=self._place(number)))

    def _with_key_taken_out(self, cells: list[str], key_column: int, number: int) -> list[str]:
        """Keep a row's feedback key apart, and return the row without it."""
        if key := as_feedback_key(unguarded(cells[key_column])):
            self.feedback_keys[number] = key
        else:
            # A missing cell or an open bracket may have moved the key into another column.
            cells = [self._without_stray_key(cell) for cell in cells]
        return [*cells[:key_column], "", *cells[key_column + 1 :]]

    def _without_stray_key(self, cell: str) -> str:
        hidden = without_feedback_keys(cell)
        if hidden == cell or self.matcher.with_key(loose(cell.strip())):
            return cell
        return hidden

    def _place(self, number: int) -> str:
        return f"{self.source.name}, row {number}"

    def _list_unheaded(self, cells: list[str], number: int) -> None:
        if filled := [cell for cell in cells if cell.strip()]:
            self.list_for_review(_UNHEADED_CELL, number, filled)

    def _identify(self, by_kind: dict[str, str], number: int) -> Sender | _Unmarked:
        status = by_kind.get("status", "")
        if status.lower() in _UNFINISHED:
            return _Unmarked(f"The attempt is not finished: its status is '{status}'.")
        # Moodle lists those who made no attempt with a dash in every cell.
        if status == "-" and by_kind.get("time", "-") == "-":
            return _Unmarked()
        try:
            student = self.matcher.find(by_kind, self._place(number), self.origin.uploader)
        except Unmatched as reason:
            return _Unmarked(str(reason))
        time = joined_time(by_kind.get("time", ""), by_kind.get("date", ""), by_kind.get("clock", ""))
        return Sender(
            student=student,
            time=time or self.origin.uploaded,
            version=by_kind.get("version", ""),
            paper=by_kind.get("paper", ""),
            stranger=self._stranger(student, full_name(by_kind)),
        )

    def _stranger(self, student: int, name: str) -> str:
        """Return the row's name or the uploader's, if it has nothing in common with the student's."""
        if self.matcher.is_stranger(student, name):
            return name
        uploader = self.origin.uploader
        if uploader and self.matcher.is_strange_uploader(student, uploader):
            return uploader.name or uploader.account
        return ""


def _fitted(cells: list[str], width: int, answer_column: int | None, delimiter: str) -> list[str]:
    """Bring a row to the width of its headings, as far as that can be done. It may be left too wide.

    In a file typed by hand, an answer with commas may lack its quotes.
    """
    while len(cells) > width and not cells[-1].strip():
        cells = cells[:-1]
    if len(cells) > width:
        if answer_column == width - 1:
            return [*cells[:answer_column], delimiter.join(cells[answer_column:])]
        cells = _joined_within_brackets(cells, delimiter)
    return cells + [""] * (width - len(cells))


def _joined_within_brackets(cells: list[str], delimiter: str) -> list[str]:
    first, *rest = cells
    joined = [first]
    for cell in rest:
        is_open = joined[-1].count("[") > joined[-1].count("]")
        if is_open:
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined
