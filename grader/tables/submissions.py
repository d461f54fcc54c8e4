"""Reading answers from long and wide tables. Every row and column is used, or listed with its reason."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from grader.answers.numbers import DecimalMark, decimal_marks
from grader.errors import GraderError, listed, shortened
from grader.marking.results import ReviewItem
from grader.tables.headings import is_bookkeeping, kind_of, locate, no_id_column
from grader.tables.names import full_name
from grader.tables.people import Matcher, Unmatched
from grader.tables.slots import Entry, Slot, Slots, joined
from grader.tables.sources import Source, SourceReader, unguarded
from grader.tables.times import day_first, joined_time, time_in_name
from grader.tables.uploaders import Uploader, uploader_of
from grader.tables.workbooks import WorkbookNumber

_WHO = ("student_id", "email", "login", "canvas_id", "name", "first", "middle", "last")
_WHEN = ("time", "date", "clock")
_TIGHT_COMMA = re.compile(r",(?<=\d,)\d").search
_UNFINISHED = ("in progress", "overdue", "never submitted", "not started", "not yet started")


def marks_used(texts: Iterator[str]) -> set[DecimalMark]:
    marks: set[DecimalMark] = set()
    for text in texts:
        may_add = type(text) is not WorkbookNumber and ("." not in marks or _TIGHT_COMMA(text))
        if may_add and len(marks := marks | decimal_marks(text)) == 2:
            break
    return marks


@dataclass(eq=False)
class Origin:
    """The table that some attempts came from."""

    name: str
    delimiter: str
    attempts: list["Attempt"] = field(default_factory=list)

    @cached_property
    def uploader(self) -> Uploader | None:
        return uploader_of(self.name)

    @cached_property
    def decimal_marks(self) -> set[DecimalMark]:
        used = marks_used(text for attempt in self.attempts for text in attempt.answers.values())
        # Spreadsheets part cells with semicolons where the comma is the decimal mark.
        return used or ({","} if self.delimiter == ";" else set())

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
    answers: dict[int, str] = field(default_factory=dict)
    entries: dict[int, dict[Entry, str]] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return f"{self.origin.name}, row {self.row}"

    def put(self, slot: Slot, text: str) -> bool:
        """False if the slot already holds something else."""
        if slot.entry:
            return self.entries.setdefault(slot.part, {}).setdefault(slot.entry, text) == text
        return self.answers.setdefault(slot.part, text) == text


class _Sender(NamedTuple):
    student: int
    time: str
    version: str
    paper: str
    stranger: str


# A row that belongs to a student: its number and cells.
_Rows = Iterator[tuple[int, list[str], _Sender]]


class SubmissionReader:
    def __init__(self, slots: Slots, named: Mapping[str, str], matcher: Matcher, notices: list[str]) -> None:
        self.slots, self.named, self.matcher, self.notices = slots, named, matcher, notices
        self.attempts: dict[int, list[Attempt]] = defaultdict(list)
        self.review: list[ReviewItem] = []

    def read(self, paths: Sequence[Path], code_page: str | None) -> None:
        reader = SourceReader(
            lambda cell: bool(kind_of(cell, self.named) or self.slots.exactly(cell)), self.notices, code_page
        )
        tables = sum(
            self._read_table(source, reader) for path in dict.fromkeys(paths) for source in reader.read(path)
        )
        if not tables:
            why = "".join(f" {place}: {reason}" for place, reason in reader.skipped[:3])
            raise GraderError(
                f"{listed(map(str, paths))}: no table of answers was found. Give a CSV, TSV, "
                f"XLSX or ODS file.{why}"
            )
        self.review += [ReviewItem("unused-file", reason, place=place) for place, reason in reader.skipped]
        self._note_missing_parts()

    def _note_missing_parts(self) -> None:
        covered = set().union(*(attempt.answers for own in self.attempts.values() for attempt in own))
        if covered and (
            missing := [label for part, label in enumerate(self.slots.labels) if part not in covered]
        ):
            self.notices.append(
                f"No file has a column or row for {listed(missing)}: blank for all who were given them."
            )

    def _read_table(self, source: Source, reader: SourceReader) -> bool:
        def is_header(cells: list[str]) -> bool:
            places = locate(cells, self.named)
            return any(kind in places for kind in _WHO) and bool(
                {"part", "answer"} <= places.keys() or self.slots.answer_columns(cells)
            )

        headings, found = source.find_header(is_header, self.notices)
        places = locate(headings, self.named)
        if not found:
            reason = (
                self._no_answers(headings, places)
                if any(kind in places for kind in _WHO)
                else no_id_column(headings)
            )
            reader.reject(source, reason)
            return False
        origin, is_long = Origin(source.name, source.delimiter), {"part", "answer"} <= places.keys()
        columns = {} if is_long else self.slots.answer_columns(headings)
        self._list_unused(source, headings, {*places.values(), *columns})
        rows = self._identified(source, headings, places, origin)
        if is_long:
            self._read_long(rows, places, origin)
        else:
            self._read_wide(rows, headings, columns, origin)
        for attempt in origin.attempts:
            for part, entries in attempt.entries.items():
                self._keep_one(attempt, part, joined(entries))
            attempt.entries.clear()
        return True

    def _no_answers(self, headings: list[str], places: dict[str, int]) -> str:
        stray = next(
            (heading for index, heading in enumerate(headings) if heading and index not in places.values()),
            "",
        )
        return (
            f"no column holds answers. {self.slots.unknown(stray) + ' ' if stray else ''}Use the headings "
            f"student_id,question,part,answer, or one like {self.slots.labels[0]} for each part, "
            "or name them under [columns] in the exam file."
        )

    def _list_unused(self, source: Source, headings: list[str], used: set[int]) -> None:
        unused = [heading for index, heading in enumerate(headings) if heading and index not in used]
        routine = [heading for heading in unused if is_bookkeeping(heading) or kind_of(heading, self.named)]
        if routine:
            self.notices.append(
                f"{source.name}: these columns hold no answers, and were not used: {listed(routine)}."
            )
        self.review += [
            ReviewItem("unused-column", self.slots.unknown(heading), place=source.name)
            for heading in unused
            if heading not in routine
        ]

    def _identified(
        self, source: Source, headings: list[str], places: dict[str, int], origin: Origin
    ) -> _Rows:
        kinds = [kind for kind in (*_WHO, *_WHEN, "version", "paper", "status") if kind in places]
        context_of, width = itemgetter(*(places[kind] for kind in kinds)), len(headings)
        unheaded = [index for index, heading in enumerate(headings) if not heading]
        known: dict[object, _Sender | str] = {}
        for number, cells in source.rows:
            if len(cells) != width:
                if (fitted := _fitted(cells, width, places.get("answer"), source.delimiter or " ")) is None:
                    reason = (
                        "The row has more cells than there are headings. "
                        "Put quotes round answers with commas."
                    )
                    self._unmatched(reason, origin, number, cells)
                    continue
                cells = fitted
            context = context_of(cells)
            if (outcome := known.get(context)) is None:
                if not any(map(str.strip, cells)) or cells == headings:
                    continue
                outcome = known[context] = self._identify(
                    {kind: str(unguarded(cells[places[kind]])) for kind in kinds},
                    origin,
                    number,
                )
            if isinstance(outcome, str):
                if outcome and any(map(str.strip, cells)):
                    self._unmatched(outcome, origin, number, cells)
                continue
            if unheaded and (stray := [cells[index] for index in unheaded if cells[index].strip()]):
                self._unmatched(
                    "A cell stands in a column with no heading, and was not marked.", origin, number, stray
                )
            yield number, cells, outcome

    def _identify(self, cells: dict[str, str], origin: Origin, number: int) -> _Sender | str:
        """Or else why the row is not marked, which is nothing for one that stands for no attempt."""
        if cells.get("status", "").lower() in _UNFINISHED:
            return f"The attempt is not finished: its status is '{cells['status']}'."
        if cells.get("status") == "-" and cells.get("time", "-") == "-":
            return ""  # Moodle lists those who made no attempt with a dash in every cell.
        try:
            student = self.matcher.find(cells, f"{origin.name}, row {number}", origin.uploader)
        except Unmatched as reason:
            return str(reason)
        time = joined_time(*(cells.get(kind, "") for kind in _WHEN))
        names = (full_name(cells), origin.uploader.name if origin.uploader else "")
        stranger = next((name for name in names if self.matcher.is_stranger(student, name)), "")
        time = time or time_in_name(origin.name)
        return _Sender(student, time, cells.get("version", ""), cells.get("paper", ""), stranger)

    def _unmatched(self, reason: str, origin: Origin, number: int, cells: list[str]) -> None:
        self.review.append(
            ReviewItem(
                "unmatched-row",
                reason,
                answer=shortened(", ".join(cells), 300),
                place=f"{origin.name}, row {number}",
            )
        )

    def _start(self, origin: Origin, number: int, sender: _Sender) -> Attempt:
        attempt = Attempt(
            origin, number, sender.time, sender.version, sender.paper, bool(sender.paper), sender.stranger
        )
        origin.attempts.append(attempt)
        self.attempts[sender.student].append(attempt)
        return attempt

    def _read_long(self, rows: _Rows, places: dict[str, int], origin: Origin) -> None:
        label_of, answer = (
            itemgetter(*(places[kind] for kind in ("question", "part") if kind in places)),
            places["answer"],
        )
        slots: dict[str | tuple[str, str], Slot | str] = {}
        current: dict[_Sender, Attempt] = {}
        for number, cells, sender in rows:
            if (slot := slots.get(names := label_of(cells))) is None:
                label = names if isinstance(names, str) else ".".join(name.strip() for name in names)
                slot = slots[names] = self.slots.exactly(label) or self.slots.unknown(label)
            if isinstance(slot, str):
                self._unmatched(slot, origin, number, cells)
                continue
            text, attempt = unguarded(cells[answer]), current.get(sender)
            if attempt is None or not attempt.put(slot, text):
                # A second answer to one entry revises the matrix, and does not start an empty one.
                earlier = attempt.entries.get(slot.part, {}) if attempt and slot.entry else {}
                attempt = current[sender] = self._start(origin, number, sender)
                attempt.put(slot, text)
                for entry, kept in earlier.items():
                    attempt.put(Slot(slot.part, entry), kept)

    def _read_wide(
        self,
        rows: _Rows,
        headings: list[str],
        columns: dict[int, Slot | list[int]],
        origin: Origin,
    ) -> None:
        for number, cells, sender in rows:
            attempt = self._start(origin, number, sender)
            for index, slot in columns.items():
                text = unguarded(cells[index])
                if isinstance(slot, Slot):
                    if not attempt.put(slot, text):
                        self._keep_one(attempt, slot.part, text, slot.entry)
                elif (answers := self.slots.split_cloze(text, slot)) is not None:
                    attempt.answers |= answers
                else:
                    self._unmatched(
                        f"{headings[index]} does not have one gap for each of its {len(slot)} parts, "
                        "or for each entry.",
                        origin,
                        number,
                        [text],
                    )

    def _keep_one(self, attempt: Attempt, part: int, text: str, entry: Entry | None = None) -> None:
        """Of two columns for the same thing, the first that is filled in."""
        held = attempt.entries[part][entry] if entry else attempt.answers.get(part)
        if not held and entry:
            attempt.entries[part][entry] = text
        elif not held:
            attempt.answers[part] = text
        elif text and text != held:
            self._unmatched(
                f"{self.slots.labels[part]} is answered in two columns. '{shortened(held)}' was marked, "
                "and this was not.",
                attempt.origin,
                attempt.row,
                [text],
            )


def _fitted(cells: list[str], width: int, answer: int | None, delimiter: str) -> list[str] | None:
    """A row at the width of its headings. Typed by hand, an answer's commas may lack their quotes."""
    while len(cells) > width and not cells[-1].strip():
        cells = cells[:-1]
    if len(cells) > width and answer == width - 1:
        return [*cells[:answer], delimiter.join(cells[answer:])]
    if len(cells) > width:
        merged: list[str] = []
        for cell in cells:
            if merged and merged[-1].count("[") > merged[-1].count("]"):
                merged[-1] += delimiter + cell
            else:
                merged.append(cell)
        cells = merged
    return cells + [""] * (width - len(cells)) if len(cells) <= width else None
