"""One answer sheet, and its pages as they are printed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from grader.notation.blocks import Sheet
from grader.notation.markup import literal
from grader.notation.plates import Plate, Words
from grader.sheets.answer_sheet.blanks import Blank
from grader.sheets.answer_sheet.codes import CORNERS, PageCode, dark_runs
from grader.sheets.answer_sheet.layout import LEFT, WIDTH, Page, laid_out
from grader.specs.exam import Exam

_HOW_TO_WRITE = (
    "Write one number in each box with a dark pen, clear of the lines and in the unit printed.",
    "You may write 12.5, $-0.034$, 2.1e5 or $2.1\\times10^{5}$. An empty entry of a matrix counts as zero.",
    "To change an answer, cross it out, write the new one near it, and tick “see my correction”.",
)


@dataclass(frozen=True)
class AnswerSheet:
    """The sheet of a student, that of a version, or a spare."""

    id: str
    code: str
    exam_title: str
    title: str  # whose it is, as printed
    blanks: tuple[Blank, ...]
    paper: str = ""  # the id of the paper that it answers; a spare answers any that has the same blanks
    is_personal: bool = False
    note: str = ""

    @cached_property
    def pages(self) -> list[Page]:
        return laid_out(self.blanks, asks_for_id=not self.is_personal)

    @property
    def footer(self) -> str:
        return f"Answer sheet {self.code}, {self.id}"

    def page_code(self, number: int) -> PageCode:
        return PageCode.of(self.code, number, self.pages[number - 1])

    def printable(self, exam: Exam) -> Sheet:
        plates = [self._plate(number) for number in range(1, len(self.pages) + 1)]
        return Sheet(
            self.exam_title, "", "Answer sheet", self.title, self.footer, [], exam.file.paper, plates=plates
        )

    def _plate(self, number: int) -> Plate:
        page = self.pages[number - 1]
        return Plate(
            outlines=[outline for box in page.boxes for outline in box.outlines],
            solids=list(dark_runs(self.page_code(number))),
            words=[*self.margins(number), *(line for patch in page.patches for line in patch.words)],
        )

    def margins(self, number: int) -> Iterator[Words]:
        """Yield the words between the codes, at the head and the foot of a page."""
        left = CORNERS[0].right + 6
        room = CORNERS[1].x - 6 - left
        yield Words(f"**{literal(self.exam_title)}**", left, 16, room, 12)
        yield Words(f"Answer sheet, page {number} of {len(self.pages)}. {literal(self.note)}", left, 21, room)
        yield Words(f"**{literal(self.title)}**", left, 26, room, 10)
        if self.is_personal:
            advice = "Check that this sheet and your question paper have your name. Hand in every page."
            yield Words(advice, LEFT, 37, WIDTH)
        left = CORNERS[2].right + 6
        room = CORNERS[3].x - 6 - left
        for place, line in enumerate(_HOW_TO_WRITE):
            yield Words(line, left, 255.5 + 3.7 * place, room, 8)
        yield Words(f"{literal(self.footer)}\u2003Page {number}", left, 267, room, 7)
