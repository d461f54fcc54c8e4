"""Marks that the instructor sets by hand, as a table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.errors import GraderError, within
from grader.tables.headings import kind_of, locate
from grader.tables.people import Matcher, Unmatched
from grader.tables.slots import Slots
from grader.tables.sources import Source, SourceReader, unguarded
from grader.tables.writing import number

_REQUIRED = ("student_id", "question", "part", "marks")
HEADINGS = [*_REQUIRED, "reason", "out_of", "answer_code", "retyped"]
_IDENTITY_KINDS = ("student_id", "name", "first", "last", "email")
# In this table, a column headed "Student" holds ids.
_OWN_HEADINGS = {"student_id": "student"}
# This stands in place of a part. Marks of 1 restore a question's follow-through where it was withheld.
FOLLOW_THROUGH = "follow-through"

# report.js works out an answer's code too, from the same three numbers.
LONGEST_ANSWER = 4000
_CODE_MULTIPLIER = 65599
_CODE_MODULUS = 2**32


class Whose(NamedTuple):
    """One student's answer to one part."""

    student_id: str
    question: str
    part: str


@dataclass(frozen=True)
class Override:
    """A row of the table: marks for one answer, or that answer typed again, or the withdrawal of either."""

    student_id: str
    question: str
    part: str
    marks: float | None
    reason: str
    place: str
    # These two say what the marks were given for, once that is known.
    out_of: float | None = None
    answer_code: str = ""
    retyped: str = ""  # what the instructor reads the answer as

    @property
    def is_withdrawal(self) -> bool:
        return self.marks is None and not self.retyped

    @property
    def whose(self) -> Whose:
        return Whose(self.student_id, self.question, self.part)

    @property
    def label(self) -> str:
        return f"{self.question}.{self.part}"

    def agrees_with(self, other: "Override") -> bool:
        return self.marks == other.marks and self.retyped == other.retyped

    def row(self) -> list[str]:
        """Return the cells that go under `HEADINGS`."""
        marks = "" if self.marks is None else number(self.marks)
        out_of = "" if self.out_of is None else number(self.out_of)
        return [*self.whose, marks, self.reason, out_of, self.answer_code, self.retyped]


def answer_code(answer: str) -> str:
    """Make a fingerprint of an answer. It begins with a letter, so that a spreadsheet leaves it alone."""
    code = 0
    for character in "".join(answer[:LONGEST_ANSWER].split()):
        code = (code * _CODE_MULTIPLIER + ord(character)) % _CODE_MODULUS
    return f"x{code:08x}"


def read_overrides(
    path: Path, slots: Slots, matcher: Matcher, code_page: str | None = None
) -> dict[Whose, Override]:
    """Read every table at `path`. Two rows may set the same part only if they agree."""
    reader = SourceReader(lambda cell: kind_of(cell, _OWN_HEADINGS) is not None, matcher.notices, code_page)
    overrides: dict[Whose, Override] = {}
    for source in reader.read(path):
        for place, by_kind in _rows(source, matcher.notices):
            with within(place):
                override = _override(by_kind, place, slots, matcher)
                first = overrides.setdefault(override.whose, override)
                if first is not override and not first.agrees_with(override):
                    raise GraderError(f"{first.place} sets the same part to other marks. Keep one row.")
    return overrides


def _is_header(cells: list[str]) -> bool:
    columns = locate(cells, _OWN_HEADINGS)
    return all(kind in columns for kind in _REQUIRED)


def _rows(source: Source, notices: list[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each row's place and its cells by kind. A kind that has no column is empty."""
    header = source.find_header(_is_header, notices)
    if not header.is_found:
        raise GraderError(
            f"{source.name}: this is not an overrides file. Head its columns {','.join(_REQUIRED)},reason."
        )
    columns = locate(header.headings, _OWN_HEADINGS)
    last = len(header.headings) - 1
    for row, cells in source.filled_rows():
        # A reason that stands last may have commas without quotes.
        cells = [*cells[:last], ",".join(cells[last:])]
        by_kind = dict.fromkeys([*HEADINGS, *_IDENTITY_KINDS], "")
        for kind, column in columns.items():
            if column < len(cells):
                by_kind[kind] = str(unguarded(cells[column]))
        yield f"{source.name}, row {row}", by_kind


def _override(by_kind: Mapping[str, str], place: str, slots: Slots, matcher: Matcher) -> Override:
    question, part = _part_named(by_kind["question"], by_kind["part"], slots)
    try:
        student = matcher.find({kind: by_kind[kind] for kind in _IDENTITY_KINDS}, place)
    except Unmatched as reason:
        raise GraderError(str(reason)) from None
    return Override(
        student_id=matcher.students[student].id,
        question=question,
        part=part,
        marks=_marks(by_kind["marks"]),
        reason=by_kind["reason"],
        place=place,
        out_of=_marks(by_kind["out_of"]) or None,
        answer_code=by_kind["answer_code"],
        retyped=by_kind["retyped"],
    )


def _part_named(question: str, part: str, slots: Slots) -> tuple[str, str]:
    """Return a row's question and part as the exam spells them."""
    if not (question or part):
        raise GraderError("it names no question or part. If it is a row of totals or a note, delete it.")
    label = f"{question}.{part}"
    slot = slots.exactly(label)
    if slot and not slot.entry:
        found = slots.parts[slot.part]
        return found.question, found.name
    if part.lower() == FOLLOW_THROUGH and question in slots.questions:
        return question, FOLLOW_THROUGH
    raise GraderError(slots.unknown(label))


def _marks(text: str) -> float | None:
    if not text:
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise GraderError(f"the marks '{text[:40]}' are not a number. Write them like 1.5.") from None
