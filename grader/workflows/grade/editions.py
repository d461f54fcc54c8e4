"""A file of hand marks that is read again after an edit: what it has dropped, and what it has gone back to.

Merging sees only the rows that a file has now, so the results folder remembers which it had last time.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.notices import Effect, Notice
from grader.tables.overrides import Override, OverridesFile, Whose
from grader.workflows.grade.merging import Decision, HandMarks, withdrawal_notice
from grader.workflows.store.last_run import Location, full_path


class Reading(NamedTuple):
    """Where a file was when it was last read, and the codes of the decisions that it had then."""

    absolute: str
    relative: str
    codes: list[str]


class Edition(NamedTuple):
    """The rows that a file has now, beside the codes of those that it had."""

    name: str
    rows: list[Override]
    empty_cells: set[Whose]  # of a marks sheet
    codes_before: set[str]
    is_edit: bool  # and not another file under the old one's name
    only_markers: set[str]  # if it keeps none of its marks, those who gave the ones that it has now


@dataclass(frozen=True)
class Editions:
    """The files of one run that were read before, and the latest reading of every file."""

    read_again: list[Edition]
    readings: list[Reading]

    @classmethod
    def of(
        cls,
        files: Sequence[OverridesFile],
        earlier: Sequence[Reading],
        reread: Collection[Path],
        issued: Path,
        results: Path,
    ) -> "Editions":
        """`reread` has the files and folders that the user did not give, but `regrade` found changed."""
        tables_of_file = defaultdict(list)
        for file in files:
            tables_of_file[file.path].append(file)
        read_again = []
        readings = list(earlier)
        for path, tables in tables_of_file.items():
            here = Location.of(Path(path), issued, results)
            rows = [row for table in tables for row in _own_rows(table)]
            same = [old for old in readings if old.absolute == here.absolute or old.relative == here.relative]
            readings = [old for old in readings if old not in same]
            readings.append(Reading(here.absolute, here.relative, sorted(set(map(_code, rows)))))
            if not same:
                continue
            before = set(same[-1].codes)
            is_reread = any(Path(here.absolute).is_relative_to(full_path(other)) for other in reread)
            keeps_a_mark = any(_code(row) in before for row in rows if not row.is_blank)
            # What a report saves may lack marks that it never showed, and has a row for each withdrawal.
            is_edit = (is_reread or keeps_a_mark) and not any(table.is_saved for table in tables)
            cells = (row for table in tables if table.is_marks_sheet for row in table.overrides)
            empty_cells = {cell.whose for cell in cells if cell.is_blank}
            markers = set() if keeps_a_mark else {row.marker for row in rows if not row.is_blank}
            read_again.append(Edition(path, rows, empty_cells, before, is_edit, markers))
        return cls(read_again, readings)

    def applied_to(self, hand_marks: HandMarks, notices: list[str]) -> HandMarks:
        """Withdraw the marks that an edit has dropped, and let those that it has gone back to count again."""
        standing = dict(hand_marks.standing)
        superseded = list(hand_marks.superseded)
        in_some_file = {code for reading in self.readings for code in reading.codes}
        for edition in self.read_again:
            restored = _gone_back_to(edition, hand_marks)
            superseded = [decision for decision in superseded if decision not in restored]
            for old in _dropped(edition, HandMarks(standing, superseded)):
                # One marker's file may have been saved over another's.
                is_another_markers = edition.only_markers and old.marker not in edition.only_markers
                if edition.is_edit and not is_another_markers and _code(old) not in in_some_file:
                    standing[old.whose] = [other for other in standing[old.whose] if other is not old]
                    superseded.append(Decision.of(old))
                    place = f"{edition.name} no longer has this mark"
                    notices.append(withdrawal_notice(old, place, standing[old.whose]))
                elif old.whose not in edition.empty_cells:  # Merging tells of those.
                    notices.append(_still_stands(old, edition.name))
        return HandMarks({whose: rows for whose, rows in standing.items() if rows}, superseded)


def _code(override: Override) -> str:
    return Decision.of(override).code


def _own_rows(table: OverridesFile) -> list[Override]:
    """Leave out a sheet's empty cells, and the rows that a saved file has copied from other files."""
    if table.is_saved:
        return [row for row in table.overrides if row.source == Path(table.path).name]
    return [row for row in table.overrides if not (table.is_marks_sheet and row.is_blank)]


def _dropped(edition: Edition, hand_marks: HandMarks) -> list[Override]:
    """List the standing marks that this file gave, and for whose answers it now has no row."""
    answers = {row.whose for row in edition.rows}
    return [
        old for old in hand_marks.current() if old.whose not in answers and _code(old) in edition.codes_before
    ]


def _gone_back_to(edition: Edition, hand_marks: HandMarks) -> set[Decision]:
    """Return what the file has newly decided, except where the standing marks are all another file's."""
    decisions = set()
    for row in edition.rows:
        if row.answer_code or row.replaces or _code(row) in edition.codes_before:
            continue
        held = hand_marks.standing.get(row.whose, [])
        has_last_word = any(_code(old) in edition.codes_before for old in held)
        if has_last_word or not (held or row.is_blank):
            decisions.add(Decision.of(row))
    return decisions


def _still_stands(old: Override, name: str) -> Notice:
    cure = "To withdraw one, give a file with only its row and empty marks"
    sentence = f"{name} no longer has a row for {old.subject}, but {old.described()} stands. {cure}."
    summary = f"Hand marks that stand, although their file no longer has them. {cure}"
    return Notice(sentence, "row-gone", Effect.MAY_MOVE_MARKS, summary, old.subject)
