"""What is kept of a table of answers: each attempt, and what the table as a whole says about them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from grader.answers.numbers import DecimalMark, decimal_marks
from grader.tables.slots import Entry, Slot
from grader.tables.times import day_first, time_in_name
from grader.tables.uploaders import Uploader, is_late_in_canvas
from grader.tables.workbooks import WorkbookNumber

_COMMA_BETWEEN_DIGITS = re.compile(r",(?<=\d,)\d")


def marks_used(texts: Iterable[str]) -> set[DecimalMark]:
    """Return the decimal marks that these answers show their writer to use."""
    marks: set[DecimalMark] = set()
    for text in texts:
        if type(text) is WorkbookNumber:
            continue
        # Once a point has been seen only a comma is news, and a quick search rules that out in most texts.
        if "." in marks and not _COMMA_BETWEEN_DIGITS.search(text):
            continue
        marks |= decimal_marks(text)
        if marks == {".", ","}:
            break
    return marks


@dataclass(eq=False)
class Origin:
    """The table that some attempts came from."""

    name: str
    delimiter: str
    uploader: Uploader | None = None
    is_alone: bool = True  # nothing else was among the submissions
    is_scanned: bool = False  # it is a folder of scans, and has no rows
    has_key_columns: bool = False
    senders: int = 0  # how many people its rows name, whether or not they are on the roster
    attempts: list["Attempt"] = field(default_factory=list)

    @cached_property
    def uploaded(self) -> str:
        """The time of upload, if a platform has written it in the table's name."""
        return time_in_name(self.name)

    @cached_property
    def is_late_in_canvas(self) -> bool:
        return is_late_in_canvas(self.name)

    @cached_property
    def decimal_marks(self) -> set[DecimalMark]:
        if used := marks_used(text for attempt in self.attempts for text in attempt.answers.values()):
            return used
        # Spreadsheets separate cells with semicolons where the comma is the decimal mark.
        return {","} if self.delimiter == ";" else set()

    @cached_property
    def day_first(self) -> bool | None:
        return day_first(attempt.time for attempt in self.attempts)


@dataclass(eq=False, slots=True)
class Attempt:
    """What one student handed in at one time. A part that it does not cover is absent from `answers`."""

    origin: Origin
    row: int
    time: str
    version: str
    paper: str  # as typed, until it is resolved to the id of the paper's owner
    has_code: bool = False
    stranger: str = ""  # the name that it came under, if that is nobody's on the roster
    feedback_key: str = field(default="", repr=False)  # 32 hexadecimal digits, if a form saved them
    answers: dict[int, str] = field(default_factory=dict)  # by the index of the part
    entries: dict[int, dict[Entry, str]] = field(default_factory=dict)  # until they are joined into answers

    @property
    def place(self) -> str:
        return self.origin.name if self.origin.is_scanned else f"{self.origin.name}, row {self.row}"

    def put(self, slot: Slot, text: str) -> bool:
        """Fill a slot, or return False if it already holds something else."""
        if slot.entry:
            entries = self.entries.setdefault(slot.part, {})
            return entries.setdefault(slot.entry, text) == text
        return self.answers.setdefault(slot.part, text) == text
