"""Papers and worked solutions, as sheets of blocks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from grader.errors import counted
from grader.notation.blocks import Block, Paragraph, Sheet, Space, Together
from grader.notation.drawing import Drawing
from grader.notation.layout import CLOSE, headed, opened_up, with_numbered_figures
from grader.notation.markup import literal, paragraphs
from grader.notation.pictures import picture_drawing
from grader.sheets import solutions
from grader.sheets.questions import Asked, ask
from grader.specs.exam import Exam
from grader.specs.question import Draws, Question

HOW_TO_ANSWER = (
    "Keep at least four significant figures in your working. "
    "An answer without a unit is taken to be in the unit asked."
)


@dataclass(frozen=True)
class Owner:
    """The owner of a sheet: a student, or a version that many students share."""

    id: str
    name: str = ""
    is_version: bool = False
    code: str = ""  # of the paper

    @property
    def short(self) -> str:
        return f"Version {self.id}" if self.is_version else self.id

    @property
    def footer(self) -> str:
        return f"Paper code {self.code}, {self.short}" if self.code else self.short

    @property
    def long(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.short


def sheet_for(exam: Exam, kind: str, owner: Owner, blocks: Sequence[Block]) -> Sheet:
    file = exam.file
    return Sheet(
        title=file.title_with_sitting,
        course=file.course,
        kind=kind,
        owner=owner.long,
        footer=owner.footer,
        blocks=blocks,
        paper=file.paper,
        is_large=owner.id in file.large_print,
    )


def letterhead(exam: Exam) -> list[Block]:
    """Return the institution's logo and name, which stand above the title."""
    blocks: list[Block] = []
    if exam.logo:
        description = "The logo of the institution."
        _, _, width, height = picture_drawing(exam.logo, 100, description).bounds()
        # It is 18 mm high, unless that would make it over 60 mm wide.
        blocks.append(picture_drawing(exam.logo, min(60, 18 * width / height), description))
    if exam.file.institution:
        blocks.append(Paragraph(f"**{literal(exam.file.institution)}**", is_centred=True))
    return blocks


def when(exam: Exam, student_id: str = "") -> list[Block]:
    """Return the sitting, the date, and this student's duration and deadline, where the exam has them."""
    sitting = str(exam.file.sitting) if exam.file.sitting > 1 else ""
    lines = [
        {"Sitting": sitting, "Date": exam.file.date, "Duration": exam.duration_for(student_id)},
        {"Deadline": exam.deadline_for(student_id)},
    ]
    blocks: list[Block] = []
    for line in lines:
        if facts := [f"**{name}:** {literal(text)}" for name, text in line.items() if text]:
            blocks.append(Paragraph("\u2003".join(facts)))
    return blocks


def _register_boxes() -> Drawing:
    drawing = Drawing("Boxes for the register number.")
    for left in range(0, 7 * 14, 7):
        drawing.line([(left, 0), (left + 7, 0), (left + 7, 8), (left, 8), (left, 0)])
    drawing.label((-2, 4), r"\text{Register number}", (-1, 0))
    return drawing


def paper(exam: Exam, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    """Return a question paper, with each question kept on one page where it fits."""
    blocks = when(exam, owner.id)
    if owner.is_version:
        blocks += [Space(5), Paragraph(f"Name: {'_' * 40}"), Space(3), Paragraph(f"Student id: {'_' * 24}")]
    if exam.file.register_number:
        blocks.append(_register_boxes())
    blocks += paragraphs(exam.file.instructions)
    if any(asked.graph.steps for asked in questions):
        labels = "The label after each part, in brackets, is its name when answers are typed."
        blocks.append(Paragraph(f"{HOW_TO_ANSWER} Marks are in the margin. {labels}"))
    if exam.file.answer_sheet:
        blocks.append(Paragraph("**Write your answers in the boxes of your answer sheet, and hand it in.**"))
    for asked in questions:
        parts = (block for part in asked.question.parts for block in asked.part_blocks(part))
        blocks.append(Together([*asked.lead, asked.heading(), *asked.statement(), *parts]))
        space = exam.entry(asked.question).working_space
        if space is None:
            space = exam.file.working_space
        # In short pieces, so that it runs on over a page break.
        blocks += [Space(10)] * round(space / 10)
    sheet = sheet_for(exam, f"Question paper {owner.code}, {counted(exam.out_of, 'mark')}", owner, blocks)
    return replace(sheet, letterhead=letterhead(exam))


def solution_blocks(exam: Exam, questions: Sequence[Asked], with_marks: bool = True) -> list[Block]:
    blocks: list[Block] = []
    for asked in questions:
        head = [*asked.lead, asked.heading(None if with_marks else ""), *asked.statement(in_solution=True)]
        # The conventions that end a statement may go overleaf, which saves a page where it nearly fits.
        conventions = [head.pop()] if asked.graph.sign_convention and isinstance(head[-1], Paragraph) else []
        blocks += [Together(head, anchor=asked.question.id), *conventions]
        # A part that has no step is found where its prompt is repeated.
        prompts = {
            asked.part_blocks(part)[0]: asked.label(part) for part in asked.question.parts if not part.step
        }
        working = solutions.working(asked, exam.file.solutions == "brief")
        for block in _opened(with_numbered_figures(working, f"{asked.number}."), prompts):
            if isinstance(block, Paragraph) and block in prompts:
                blocks.append(replace(block, anchor=prompts[block]))
            else:
                blocks.append(block)
    return blocks


def _opened(working: list[Block], prompts: Collection[Block]) -> list[Block]:
    """Set a solution off from its statement, unless it starts with a heading or a prompt of its own."""
    if not working or (isinstance(working[0], Paragraph) and (working[0].is_headed or working[0] in prompts)):
        return working
    return headed("Solution", working)


def solution(exam: Exam, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    return replace(sheet_for(exam, "Worked solution", owner, solution_blocks(exam, questions)), air=CLOSE)


def lone_solution(question: Question, draws: Draws, every_step: bool = False) -> Sheet:
    """Return the worked solution of a problem that is in no exam."""
    asked = ask([question], [draws])[0][0]
    blocks = [
        *asked.statement(in_solution=True),
        *solutions.what_to_find(asked),
        Paragraph("**SOLUTION**", leads=True, is_headed=True),
        *with_numbered_figures(solutions.working(asked, every_step=every_step)),
    ]
    title = question.problem.file.title
    return opened_up(Sheet(title, course="", kind="Worked solution", owner="", footer="", blocks=blocks))
