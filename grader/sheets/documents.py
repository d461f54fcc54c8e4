"""Papers, solutions, marker's keys and feedback, as sheets of blocks."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from grader.errors import counted, shortened
from grader.fem.system import Array
from grader.marking.results import MarkedClass, MarkedPart
from grader.notation.blocks import Block, Equation, Heading, Matrix, Paragraph, Sheet, Space, Table, Together
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import plain, unit_math
from grader.sheets import solutions
from grader.sheets.questions import Asked, ask
from grader.specs.exam import ExamFile
from grader.specs.parts import Part
from grader.specs.question import Draws, Question
from grader.steps.conversion import in_unit
from grader.steps.graph import Match, Step
from grader.steps.working import LARGEST_MATRIX, stated

HOW_TO_ANSWER = (
    "Keep at least four significant figures in your working. "
    "An answer without a unit is taken to be in the unit asked."
)


@dataclass(frozen=True)
class Owner:
    """Whose sheet it is: a student, or a version that many students share."""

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


def _sheet(exam: ExamFile, kind: str, owner: Owner, blocks: Sequence[Block]) -> Sheet:
    return Sheet(exam.title, exam.course, kind, owner.long, owner.footer, blocks, exam.paper)


def paper(exam: ExamFile, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    blocks: list[Block] = []
    if owner.is_version:
        blocks += [Space(5), Paragraph(f"Name: {'_' * 40}"), Space(3), Paragraph(f"Student id: {'_' * 24}")]
    blocks += paragraphs(exam.instructions)
    if any(asked.graph.steps for asked in questions):
        labels = "The label after each part, in brackets, is its name when answers are typed."
        blocks.append(Paragraph(f"{HOW_TO_ANSWER} Marks are in the margin. {labels}"))
    for entry, asked in zip(exam.questions, questions, strict=True):
        parts = (block for part in asked.question.parts for block in asked.part_blocks(part))
        blocks.append(Together([asked.heading(), *asked.statement(), *parts]))
        space = exam.working_space if entry.working_space is None else entry.working_space
        # In short pieces, so that it runs on over a page break.
        blocks += [Space(10)] * round(space / 10)
    total = round(sum(asked.question.marks for asked in questions), 4)
    return _sheet(exam, f"Question paper {owner.code}, {counted(total, 'mark')}", owner, blocks)


def _solutions(exam: ExamFile, questions: Sequence[Asked]) -> list[Block]:
    blocks: list[Block] = []
    for asked in questions:
        blocks.append(Together([asked.heading(), *asked.statement()]))
        blocks += solutions.working(asked, exam.solutions == "brief")
    return blocks


def solution(exam: ExamFile, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    return _sheet(exam, "Worked solution", owner, _solutions(exam, questions))


def lone_solution(question: Question, draws: Draws) -> Sheet:
    asked = ask([question], [draws])[0][0]
    return Sheet(
        question.problem.file.title,
        "",
        "Worked solution",
        "",
        "",
        [*asked.statement(), *solutions.working(asked)],
    )


def markers_key(exam: ExamFile, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    blocks: list[Block] = []
    for asked in questions:
        marks = ", ".join(
            f"{asked.numbered(part)} {asked.label(part)} [{part.marks:.4g}]" for part in asked.question.parts
        )
        blocks.append(Heading(asked.heading().text, 2))
        blocks += [Paragraph(literal(marks), leads=True), *solutions.answers(asked)]
        for part in (part for part in asked.question.parts if not part.step):
            blocks += [
                Paragraph(solutions.written_answer(asked, part)),
                *paragraphs(part.explanation if part.manual else ""),
            ]
    return _sheet(exam, "Marker's key", owner, blocks)


def feedback_sheets(
    exam: ExamFile, marked: MarkedClass, papers: Iterable[Sequence[Asked]]
) -> Iterator[Sheet]:
    for row, (totals, questions) in enumerate(zip(marked.by_student().values(), papers, strict=True)):
        yield _feedback(exam, marked, row, totals, questions)


def _feedback(
    exam: ExamFile, marked: MarkedClass, row: int, totals: Sequence[float], questions: Sequence[Asked]
) -> Sheet:
    """`totals` are this student's: one for each question."""
    parts = {part.label: part for part in marked.parts}
    out_of = [
        round(sum(parts[asked.label(part)].out_of for part in asked.question.parts), 4) for asked in questions
    ]
    scores = [f"{total:g} of {most:g}" for total, most in zip(totals, out_of, strict=True)]
    rows = [
        [str(asked.number), literal(asked.question.problem.file.title), score]
        for asked, score in zip(questions, scores, strict=True)
    ]
    blocks: list[Block] = [
        Table(["Question", "", "Marks"], rows[start : start + 30]) for start in range(0, len(rows), 30)
    ]
    for asked, score in zip(questions, scores, strict=True):
        blocks.append(asked.heading(score))
        for part in asked.question.parts:
            blocks += _comparison(parts[asked.label(part)], row, asked, part)
    blocks.append(Heading("Your worked solution", 0))
    kind = f"Feedback: {round(sum(totals), 4):g} of {counted(marked.out_of, 'mark')}"
    return _sheet(exam, kind, Owner(marked.ids[row], marked.names[row]), blocks + _solutions(exam, questions))


def _breakable(text: str, most: int) -> str:
    return literal(re.sub(r"(\S{24})(?=\S{8})", "\\1\u200b", shortened(" ".join(text.split()), most)))


def _comparison(part: MarkedPart, row: int, asked: Asked, spec: Part) -> Iterator[Block]:
    marks, answer, step = part.marks, part.answers[row], asked.step(spec)
    score = f"{part.earned[row]:.4g} of {part.out_of:.4g}" if part.out_of else "not counted"
    name = f"**{asked.numbered(spec)}** ({part.label})"
    verdict = f"{name}\u2003{marks.verdict[row].capitalize()}. {_breakable(marks.feedback[row], 2000)}"
    yield Paragraph(verdict, leads=True, aside=score)
    is_set_out = (
        step and marks.entries[row] is not None and step.size > 1 and max(step.shape) <= LARGEST_MATRIX
    )
    if answer and not is_set_out:
        yield Paragraph(f"\u2003\u2003Yours: {_breakable(answer, 500)}")
    if marks.verdict[row] == "correct" and not is_set_out:
        return
    if step:
        unit, key = spec.unit_of(step), asked.variant[step.name]
        if is_set_out:
            own = _grid(step, marks.entries[row], unit, r"\text{Yours:}", marks.wrong_entries[row])
            yield Equation([own, _grid(step, in_unit(step, key, unit), unit, r"\text{Key:}", ())], apart=True)
            if step.match is Match.MODE:
                yield Paragraph(
                    f"\u2003\u2003Yours is rescaled to compare it. You wrote {_breakable(answer, 500)}"
                )
        else:
            yield Equation(stated(step, in_unit(step, key, unit), unit, rf"\text{{Key:}}\;{step.symbol}"))
    elif formula := asked.formula(spec):
        yield Equation([rf"\text{{Key:}}\ {formula.math}"])
    elif not part.overridden.get(row):
        yield Paragraph(f"\u2003\u2003Key: {_breakable(marks.expected[row], 500)}")


def _grid(step: Step, values: Array, unit: str, before: str, wrong: Sequence[int]) -> Matrix:
    """An entry that was left out is empty."""
    rows = values.reshape(-1, step.shape[-1]).tolist()
    cells = [["" if math.isnan(entry) else plain(entry) for entry in row] for row in rows]
    marked = frozenset(divmod(place, step.shape[-1]) for place in wrong)
    return Matrix(cells, before, unit_math(unit), marked=marked)
