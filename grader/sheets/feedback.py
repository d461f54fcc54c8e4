"""A student's marks beside the key, followed by the worked solution where they lost marks."""

import base64
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from grader.errors import counted, shortened
from grader.fem.system import Array
from grader.graph.conversion import in_unit
from grader.graph.steps import Match, Step
from grader.graph.working import LARGEST_MATRIX, as_printed, stated
from grader.marking.marks import PartMarks
from grader.marking.results import MarkedClass, MarkedPart
from grader.notation.blocks import (
    Block,
    Equation,
    Heading,
    Matrix,
    Paragraph,
    Reprint,
    Sheet,
    Table,
    Together,
)
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import plain, unit_math
from grader.notation.pictures import picture_at_scale
from grader.sheets.documents import Owner, sheet_for, solution_blocks
from grader.sheets.excerpts import Wanted, reprints
from grader.sheets.questions import Asked
from grader.sheets.revision import lost_in_part, lost_in_question, what_to_revise
from grader.specs.exam import Exam
from grader.specs.parts import Part

_FROM_OWN_WORK = r"\text{From your earlier answers:}"
_PIXELS_PER_MM = 8  # which shows a scanned part at about two thirds of its size
_APPEAL = (
    "Each answer is shown as it was scanned, and then as it was read. "
    "If one was misread, tell your instructor."
)


def feedback_sheet(
    exam: Exam, marked: MarkedClass, row: int, questions: Sequence[Asked], note: str, solution: Path | None
) -> Sheet:
    """Return one student's feedback. `solution` is their worked solution, if that is printed already."""
    blocks = [*paragraphs(note), *what_to_revise(marked, row, questions), *_summary(marked, row, questions)]
    if any(row in part.pictures for part in marked.parts):
        blocks.append(Paragraph(_APPEAL))
    for asked in questions:
        if marked.choice.taken[asked.question.id][row]:
            blocks += _question(marked, row, asked)
    kind = f"Feedback: {marked.totals[row]:g} of {counted(marked.out_of, 'mark')}"
    sheet = sheet_for(exam, kind, Owner(marked.ids[row], marked.names[row]), blocks)
    solved = [
        asked
        for asked in questions
        if exam.file.feedback_solutions == "all" or lost_in_question(marked, asked.question.id, row) > 0
    ]
    if not solved:
        return sheet
    which = "" if len(solved) == len(questions) else ", for the questions in which you lost marks"
    blocks = [*blocks, Paragraph(f"**Your worked solution** follows{which}.")]
    if solution and (pages := _reprints(solution, questions, solved)):
        return replace(sheet, blocks=blocks, reprints=pages, reprinted=solution)
    # A part may have been dropped since, so the marks are left to the pages before.
    worked = solution_blocks(exam, solved, with_marks=False)
    return replace(sheet, blocks=[*blocks, Heading("Your worked solution", 0), *worked])


def _reprints(solution: Path, questions: Sequence[Asked], solved: Sequence[Asked]) -> list[Reprint] | None:
    wanted = {
        asked.question.id: Wanted(
            Heading(f"Solution to {asked.heading().text}"), list(map(asked.label, asked.question.parts))
        )
        for asked in solved
    }
    return reprints(solution, [asked.question.id for asked in questions], wanted)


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
        line = Paragraph(label, leads=True) if whole else _verdict(label, part, row)
        if lost_in_part(part, row) > 0 and lost_in_question(marked, name, row) > 0:
            line = replace(line, text=f"{line.text.rstrip()} The solution is on page", page_of=part.label)
        blocks = [line, *_as_written(part, row), *_comparison(part, row, asked, spec)]
        yield from [Together(blocks)] if row in part.pictures else blocks


def _as_written(part: MarkedPart, row: int) -> Iterator[Block]:
    """Yield the pictures of a scanned answer, so that its writer can check how it was read."""
    for jpeg in part.pictures[row]() if row in part.pictures else ():
        encoded = base64.b64encode(jpeg).decode()
        yield picture_at_scale(encoded, _PIXELS_PER_MM, f"Your answer to {part.label}, as it was scanned.")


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
    is_long_and_right = (
        step and step.columns and is_correct and len(answer) > 100 and row not in part.pictures
    )
    if answer and (row in part.retyped or not (is_set_out or is_long_and_right)):
        yield Paragraph(f"\u2003\u2003Yours: {_breakable(answer, 500)}")
    if is_correct and not is_set_out:
        return
    if step and is_set_out:
        yield _side_by_side(step, spec.unit_of(step), asked.variant[step.name], marks, row)
        if step.match is Match.MODE:
            written = _breakable(answer, 500)
            yield Paragraph(f"\u2003\u2003Yours is rescaled to compare it. You wrote {written}")
    elif step:
        unit = spec.unit_of(step)
        key = as_printed(step, asked.variant[step.name], unit)
        if marks.compared[row] is not None:
            compared = marks.compared[row].reshape(key.shape)
            yield Equation(stated(step, compared, unit, rf"{_FROM_OWN_WORK}\;{step.symbol}"))
        yield Equation(stated(step, key, unit, rf"\text{{Key:}}\;{step.symbol}"))
    elif formula := asked.formula(spec):
        yield Equation([rf"\text{{Key:}}\ {formula.math}"])
    elif not part.overridden.get(row):
        yield Paragraph(f"\u2003\u2003Key: {_breakable(marks.expected[row], 500)}")


def _side_by_side(step: Step, unit: str, si: Array, marks: PartMarks, row: int) -> Equation:
    """Set out a student's entries, what their own earlier work gives if that was the test, and the key."""
    key = in_unit(step, si, unit)
    entries = marks.entries[row]
    compared = marks.compared[row]
    if step.match is Match.MODE:
        # The marker scaled the answer to its own key, which the solution prints at another scale.
        scale = key[np.flatnonzero(key)[0]]
        key = key / scale
        entries = entries / scale
        if compared is not None:
            compared = compared * np.nansum(entries * compared) / np.sum(compared**2)
    grids = [_grid(step, entries, unit, r"\text{Yours:}", marks.wrong_entries[row])]
    if compared is not None:
        grids.append(_grid(step, compared, unit, _FROM_OWN_WORK, ()))
    return Equation([*grids, _grid(step, key, unit, r"\text{Key:}", ())], apart=True)


def _grid(step: Step, values: Array, unit: str, before: str, wrong: Sequence[int]) -> Matrix:
    """Set out values with the `wrong` entries shaded. An entry that was left out is empty."""
    rows = values.reshape(-1, step.shape[-1]).tolist()
    cells = [["" if math.isnan(entry) else plain(entry) for entry in row] for row in rows]
    marked = frozenset(divmod(place, step.shape[-1]) for place in wrong)
    return Matrix(cells, before, unit_math(unit), marked=marked)
