"""A mark that is set by hand, and the row of an overrides file that records it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from grader.errors import GraderError, shortened
from grader.marking.results import BONUS, WHOLE_QUESTION
from grader.tables.writing import number

# This stands in place of a part. Marks of 1 restore a question's follow-through where it was withheld.
FOLLOW_THROUGH = "follow-through"
# This stands in place of a student's id.
EVERYONE = "*"
# A row that is saved from the report says this under `replaces` if the report showed no hand mark there.
NOTHING = "nothing"
HEADINGS = [
    "student_id",
    "question",
    "part",
    "marks",
    "reason",
    "out_of",
    "answer_code",
    "retyped",
    "marker",
    "source",
    "replaces",
    "exam_code",
]

# report-marks.js works out an answer's code too, from the same three numbers.
LONGEST_ANSWER = 4000
_CODE_MULTIPLIER = 65599
_CODE_MODULUS = 2**32
# Files hold marks and maxima to four decimals, and scaling magnifies their rounding.
_SAME_MARKS = 5e-4
_CODE_IN_STAMP = re.compile(r"\s*\[(?P<code>\w+)\]$")


class Whose(NamedTuple):
    """One student's answer to one part."""

    student_id: str
    question: str
    part: str


class ExamStamp(NamedTuple):
    """How an overrides file names its exam. Only the code is compared, since a title may be amended."""

    title: str
    sitting: int
    code: str

    @property
    def title_with_sitting(self) -> str:
        return self.title if self.sitting == 1 else f"{self.title} (sitting {self.sitting})"

    def __str__(self) -> str:
        sitting = f", sitting {self.sitting}" if self.sitting > 1 else ""
        return f"{self.title}{sitting} [{self.code}]"

    def check(self, cell: str) -> None:
        """Refuse a row that is stamped for another exam. A row without a stamp may be for any."""
        found = _CODE_IN_STAMP.search(cell)
        if cell and not (found and found["code"] == self.code):
            raise GraderError(
                f"it was saved for another exam or sitting, '{shortened(cell, 250)}', and this is '{self}'. "
                "Give the file that was saved from this exam's report."
            )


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
    marker: str = ""
    source: str = ""  # the name of the file that first gave it
    replaces: str = ""  # the codes of the hand marks that its marker saw in the report, or `NOTHING`
    paper: str = ""  # what the row has under that heading, which is checked and not kept

    @property
    def is_blank(self) -> bool:
        return self.marks is None and not self.retyped

    @property
    def is_bonus(self) -> bool:
        return (self.question, self.part) == (BONUS, "")

    @property
    def whose(self) -> Whose:
        return Whose(self.student_id, self.question, self.part)

    @property
    def label(self) -> str:
        return f"{self.question}.{self.part}" if self.part else self.question

    @property
    def subject(self) -> str:
        """Whose answer this is for, as a message says it."""
        student = "everyone" if self.student_id == EVERYONE else self.student_id
        return f"{student} in {self.question if self.part == WHOLE_QUESTION else self.label}"

    def described(self) -> str:
        """Say what it decides, as in `a hand mark of 1.5 by AB`."""
        if self.is_blank:
            return "no hand mark"
        by_whom = f" by {self.marker}" if self.marker else ""
        if self.marks is None:
            return f"the retyped answer '{self.retyped}'{by_whom}"
        return f"a hand mark of {self.marks:g}{by_whom}"

    def agrees_with(self, other: "Override") -> bool:
        """Say whether two rows decide the same, allowing for a maximum that changed between them."""
        if self.retyped != other.retyped:
            return False
        if self.marks is None or other.marks is None or not (self.out_of and other.out_of):
            return self.marks == other.marks
        return abs(self.marks * other.out_of / self.out_of - other.marks) < _SAME_MARKS

    def cells(self, exam: ExamStamp) -> dict[str, str]:
        """Return its row of an overrides file, by heading."""
        cells = vars(self) | {
            "marks": "" if self.marks is None else number(self.marks),
            "out_of": "" if self.out_of is None else number(self.out_of),
            "exam_code": str(exam),
        }
        return {heading: cells[heading] for heading in HEADINGS}


@dataclass(frozen=True)
class OverridesFile:
    """The rows of one table of hand marks."""

    overrides: list[Override]
    path: str  # of the file that holds the table
    is_marks_sheet: bool = False  # whose blank cells say nothing of other files' marks
    is_saved: bool = False  # by a report or in a results folder, and not typed
    is_stamped: bool = False  # with its exam's code
    tab: str = ""  # the name of its sheet, in a workbook
    titles: Sequence[str] = ()  # the cells above its headings


def answer_code(answer: str) -> str:
    """Make a fingerprint of an answer. It begins with a letter, so that a spreadsheet leaves it alone."""
    code = 0
    for character in "".join(answer[:LONGEST_ANSWER].split()):
        code = (code * _CODE_MULTIPLIER + ord(character)) % _CODE_MODULUS
    return f"x{code:08x}"
