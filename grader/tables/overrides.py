"""Marks that the instructor sets by hand."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError
from grader.tables.headings import kind_of, locate
from grader.tables.roster import Matcher, Unmatched
from grader.tables.slots import Slots
from grader.tables.sources import SourceReader, find_header, unguarded

HEADINGS = ["student_id", "question", "part", "marks", "reason"]


@dataclass(frozen=True)
class Override:
    student_id: str
    part: int
    marks: float | None  # None withdraws an earlier override
    reason: str
    place: str


def read_overrides(
    path: Path, slots: Slots, matcher: Matcher, notices: list[str]
) -> dict[tuple[str, int], Override]:
    named = {"student_id": "student"}
    found: dict[tuple[str, int], Override] = {}
    for source in SourceReader(lambda cell: kind_of(cell, named) is not None, notices).read(path):
        headings, has_header = find_header(
            source, lambda cells: set(HEADINGS[:4]) <= locate(cells, named).keys(), notices
        )
        if not has_header:
            raise GraderError(
                f"{source.name}: this is not an overrides file. Head its columns {','.join(HEADINGS)}."
            )
        places = locate(headings, named)
        for row, cells in source.rows:
            if not any(map(str.strip, cells)):
                continue
            place = f"{source.name}, row {row}"
            cells = [*cells[: len(headings) - 1], ",".join(cells[len(headings) - 1 :])] + [""] * len(headings)
            student, question, part, marks, reason = (
                str(unguarded(cells[places[kind]])) if kind in places else "" for kind in HEADINGS
            )
            slot = slots.exactly(f"{question}.{part}")
            if slot is None or slot.entry:
                raise GraderError(f"{place}: {slots.unknown(f'{question}.{part}')}")
            try:
                student_id = matcher.students[matcher.find({"student_id": student}, place)].id
                override = Override(
                    student_id, slot.part, float(marks.replace(",", ".")) if marks else None, reason, place
                )
            except Unmatched as why:
                raise GraderError(f"{place}: {why}") from None
            except ValueError:
                raise GraderError(
                    f"{place}: the marks '{marks[:40]}' are not a number. Write them like 1.5."
                ) from None
            earlier = found.setdefault((student_id, slot.part), override)
            if earlier is not override and earlier.marks != override.marks:
                raise GraderError(
                    f"{place}: {earlier.place} sets the same part to other marks. Keep one row."
                )
    return found
