"""Marks that the instructor sets by hand, as a table."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import GraderError, within
from grader.tables.headings import kind_of, locate
from grader.tables.people import Matcher, Unmatched
from grader.tables.slots import Slots
from grader.tables.sources import SourceReader, unguarded
from grader.tables.writing import number

HEADINGS = ["student_id", "question", "part", "marks", "reason", "out_of", "answer_code", "retyped"]
LONGEST_ANSWER = 4000
_WHO = ("name", "first", "last", "email")
# In place of a part: marks of 1 restore a question's follow-through where it was withheld.
FOLLOW_THROUGH = "follow-through"
# A student's id, a question and a part.
Whose = tuple[str, str, str]


@dataclass(frozen=True)
class Override:
    student_id: str
    question: str
    part: str
    marks: float | None
    reason: str
    place: str
    # What it was given for, once that is known.
    out_of: float | None = None
    answer_code: str = ""
    retyped: str = ""  # what the instructor reads the answer as

    @property
    def is_withdrawal(self) -> bool:
        return self.marks is None and not self.retyped

    @property
    def whose(self) -> Whose:
        return self.student_id, self.question, self.part

    @property
    def label(self) -> str:
        return f"{self.question}.{self.part}"

    def row(self) -> list[str]:
        marks, out_of = ("" if each is None else number(each) for each in (self.marks, self.out_of))
        return [*self.whose, marks, self.reason, out_of, self.answer_code, self.retyped]


def answer_code(answer: str) -> str:
    """A fingerprint that a spreadsheet leaves alone. report.js works out the same."""
    code = 0
    for character in "".join(answer[:LONGEST_ANSWER].split()):
        code = (code * 65599 + ord(character)) % 2**32
    return f"x{code:08x}"


def read_overrides(
    path: Path, slots: Slots, matcher: Matcher, code_page: str | None = None
) -> dict[Whose, Override]:
    named, notices = {"student_id": "student"}, matcher.notices
    found: dict[Whose, Override] = {}
    for source in SourceReader(lambda cell: kind_of(cell, named) is not None, notices, code_page).read(path):
        headings, has_header = source.find_header(
            lambda cells: set(HEADINGS[:4]) <= locate(cells, named).keys(), notices
        )
        if not has_header:
            raise GraderError(
                f"{source.name}: this is not an overrides file. Head its columns {','.join(HEADINGS[:5])}."
            )
        places, last = locate(headings, named), len(headings) - 1
        for row, cells in (each for each in source.rows if any(map(str.strip, each[1]))):
            # A reason that stands last may have commas without quotes.
            cells = [*cells[:last], ",".join(cells[last:])] + [""] * last
            texts = {
                kind: str(unguarded(cells[places[kind]])) if kind in places else ""
                for kind in (*HEADINGS, *_WHO)
            }
            with within(place := f"{source.name}, row {row}"):
                override = _override(texts, place, slots, matcher)
                earlier = found.setdefault(override.whose, override)
                if earlier is not override and (earlier.marks, earlier.retyped) != (
                    override.marks,
                    override.retyped,
                ):
                    raise GraderError(f"{earlier.place} sets the same part to other marks. Keep one row.")
    return found


def _override(texts: dict[str, str], place: str, slots: Slots, matcher: Matcher) -> Override:
    if not (texts["question"] or texts["part"]):
        raise GraderError("it names no question or part. If it is a row of totals or a note, delete it.")
    label = f"{texts['question']}.{texts['part']}"
    if (slot := slots.exactly(label)) and not slot.entry:
        question, part, _ = slots.parts[slot.part]
    elif texts["part"].lower() == FOLLOW_THROUGH and texts["question"] in slots.questions:
        question, part = texts["question"], FOLLOW_THROUGH
    else:
        raise GraderError(slots.unknown(label))
    try:
        student = matcher.students[matcher.find({kind: texts[kind] for kind in ("student_id", *_WHO)}, place)]
    except Unmatched as why:
        raise GraderError(str(why)) from None
    marks, out_of = (_number(texts[kind]) for kind in ("marks", "out_of"))
    return Override(
        student.id,
        question,
        part,
        marks,
        texts["reason"],
        place,
        out_of or None,
        texts["answer_code"],
        texts["retyped"],
    )


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".")) if text else None
    except ValueError:
        raise GraderError(f"the marks '{text[:40]}' are not a number. Write them like 1.5.") from None
