"""A student's marks beside the key, followed by the worked solution."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from grader.errors import counted, shortened
from grader.fem.system import Array
from grader.graph.conversion import in_unit
from grader.graph.steps import Match, Step
from grader.graph.working import LARGEST_MATRIX, stated
from grader.marking.results import MarkedClass, MarkedPart
from grader.notation.blocks import Block, Equation, Heading, Matrix, Paragraph, Sheet, Table
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import plain, unit_math
from grader.sheets.documents import Owner, sheet_for, solution_blocks
from grader.sheets.questions import Asked
from grader.specs.exam import Exam
from grader.specs.parts import Part


def feedback_sheet(
    exam: Exam, marked: MarkedClass, row: int, questions: Sequence[Asked], note: str, solution: Path | None
) -> Sheet:
    """Return one student's feedback. `solution` is their worked solution, if that is printed already."""
    blocks = [*paragraphs(note), *_summary(marked, row, questions)]
    for asked in questions:
        if marked.choice.taken[asked.question.id][row]:
            blocks += _question(marked, row, asked)
    if solution:
        blocks.append(Paragraph("**Your worked solution** follows."))
    else:
        # A part may have been dropped since, so the marks are left to the pages before.
        blocks += [Heading("Your worked solution", 0), *solution_blocks(exam, questions, with_marks=False)]
    kind = f"Feedback: {marked.totals[row]:g} of {counted(marked.out_of, 'mark')}"
    owner = Owner(marked.ids[row], marked.names[row])
    return replace(sheet_for(exam, kind, owner, blocks), appendix=solution)


def _summary(marked: MarkedClass, row: int, questions: Sequence[Asked]) -> list[Block]:
    """Return the table of marks for each question, cut into pieces that fit a page."""
    rows = [
        [str(asked.number), literal(asked.question.problem.file.title), marked.score(asked.question.id, row)]
        for asked in questions
    ]
    bonus = marked.bonuses.get(row)
    if bonus:
        rows.append(["", "Bonus", f"+{bonus.marks:g}"])
    if row in marked.late:
        rows.append(["", literal(marked.late[row].reason), f"\u2212{marked.deductions[row]:g}"])
    blocks: list[Block] = [
        Table(["Question", "", "Marks"], rows[start : start + 30]) for start in range(0, len(rows), 30)
    ]
    if bonus and bonus.reason:
        blocks.append(Paragraph(f"**Bonus.** {_breakable(bonus.reason, 2000)}"))
    return blocks


def _question(marked: MarkedClass, row: int, asked: Asked) -> Iterator[Block]:
    """Yield a question's marks, and then the feedback on each of its parts."""
    name = asked.question.id
    yield asked.heading(marked.score(name, row))
    if remark := marked.note(name, row):
        yield Paragraph(remark, leads=True)
    whole = marked.whole_marks.get(name, {}).get(row)
    if whole:
        yield Paragraph(_breakable(whole.reason, 2000), leads=True)
    for spec, part in zip(asked.question.parts, marked.parts_of(name), strict=True):
        label = f"**{asked.numbered(spec)}** ({part.label})"
        # Under a mark for the whole question, the parts' own marks would not add up to it.
        yield Paragraph(label, leads=True) if whole else _verdict(label, part, row)
        yield from _comparison(part, row, asked, spec)


def _verdict(label: str, part: MarkedPart, row: int) -> Paragraph:
    score = f"{part.earned[row]:.4g} of {part.out_of:.4g}" if part.out_of else "not counted"
    verdict = part.marks.verdict[row].capitalize()
    feedback = _breakable(part.marks.feedback[row], 2000)
    return Paragraph(f"{label}\u2003{verdict}. {feedback}", leads=True, aside=score)


def _breakable(text: str, most: int) -> str:
    """Return a student's text as markup of at most `most` characters, whose long words can break."""
    one_line = shortened(" ".join(text.split()), most)
    return literal(re.sub(r"(\S{24})(?=\S{8})", "\\1\u200b", one_line))


def _comparison(part: MarkedPart, row: int, asked: Asked, spec: Part) -> Iterator[Block]:
    """Yield the student's answer to one part and the key, where they help."""
    marks = part.marks
    answer = part.answers[row]
    step = asked.step(spec)
    is_correct = marks.verdict[row] == "correct"
    fits_a_grid = step and step.size > 1 and max(step.shape) <= LARGEST_MATRIX
    is_set_out = fits_a_grid and marks.entries[row] is not None
    # A long matrix that is right is easier to read in the solution.
    is_long_and_right = step and step.columns and is_correct and len(answer) > 100
    if answer and (row in part.retyped or not (is_set_out or is_long_and_right)):
        yield Paragraph(f"\u2003\u2003Yours: {_breakable(answer, 500)}")
    if is_correct and not is_set_out:
        return
    if step:
        unit = spec.unit_of(step)
        key = in_unit(step, asked.variant[step.name], unit)
        if not is_set_out:
            yield Equation(stated(step, key, unit, rf"\text{{Key:}}\;{step.symbol}"))
            return
        own = _grid(step, marks.entries[row], unit, r"\text{Yours:}", marks.wrong_entries[row])
        yield Equation([own, _grid(step, key, unit, r"\text{Key:}", ())], apart=True)
        if step.match is Match.MODE:
            written = _breakable(answer, 500)
            yield Paragraph(f"\u2003\u2003Yours is rescaled to compare it. You wrote {written}")
    elif formula := asked.formula(spec):
        yield Equation([rf"\text{{Key:}}\ {formula.math}"])
    elif not part.overridden.get(row):
        yield Paragraph(f"\u2003\u2003Key: {_breakable(marks.expected[row], 500)}")


def _grid(step: Step, values: Array, unit: str, before: str, wrong: Sequence[int]) -> Matrix:
    """Set out values with the `wrong` entries shaded. An entry that was left out is empty."""
    rows = values.reshape(-1, step.shape[-1]).tolist()
    cells = [["" if math.isnan(entry) else plain(entry) for entry in row] for row in rows]
    marked = frozenset(divmod(place, step.shape[-1]) for place in wrong)
    return Matrix(cells, before, unit_math(unit), marked=marked)
