"""The key to one paper, for a lecturer who marks by hand."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.errors import counted
from grader.graph.steps import Match, Step
from grader.graph.working import LARGEST_MATRIX, as_printed, stated
from grader.notation.blocks import Block, Equation, Matrix, Paragraph, Piece, Sheet
from grader.notation.lines import in_words
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import number, plain, unit_math, with_unit
from grader.sheets.common_mistakes import Outcome, commonest_mistakes
from grader.sheets.documents import Owner, sheet_for
from grader.sheets.questions import Asked
from grader.specs.exam import Exam
from grader.specs.parameters import FIGURES as GIVEN_FIGURES
from grader.specs.parts import Part, Tolerance

_FIGURES_OF_A_MISTAKE = 4
_HOW_TO_READ = (
    "The marks and the tolerance are in brackets. Under the answers are common mistakes, with what they give "
    "in the same units. Of a matrix or a vector, the first entry that changes is shown."
)


def markers_key(exam: Exam, owner: Owner, questions: Sequence[Asked]) -> Sheet:
    has_numbers = any(asked.step(part) for asked in questions for part in asked.question.parts)
    blocks: list[Block] = [Paragraph(_HOW_TO_READ)] if has_numbers else []
    for asked in questions:
        blocks += [asked.heading(), *_data(asked), *_answers(asked)]
        blocks += [_mistake(asked, outcome) for outcome in commonest_mistakes(asked.question, asked.variant)]
    return sheet_for(exam, "Marker's key", owner, blocks)


def _data(asked: Asked) -> list[Block]:
    """Return the values that differ between papers, as this one prints them."""
    problem = asked.question.problem
    items = [
        f"${symbol} = {with_unit(number(given.value, GIVEN_FIGURES), given.unit)}$"
        for symbol, given in problem.givens(asked.values)
        if symbol
    ]
    items += [literal(f"{name}: {asked.values[name]}") for name in problem.word_names]
    return [Paragraph(f"**Data.** {', '.join(items)}.", leads=True)] if items else []


def _answers(asked: Asked) -> Iterator[Block]:
    """Yield the answers in numbers and symbols side by side, and then those in words."""
    parts = asked.question.parts
    if pieces := [piece for part in parts if part.step for piece in _answer(asked, part)]:
        yield Equation(pieces, apart=True)
    for part in parts:
        if part.step:
            continue
        lead = f"**{asked.numbered(part)}** [{part.marks:.4g}]"
        if part.manual:
            yield Paragraph(f"{lead} Model answer:", leads=True)
            yield from paragraphs(part.explanation)
        else:
            yield Paragraph(f"{lead} {', '.join(part.right_letters(asked.values[part.order_column]))}")


def _answer(asked: Asked, part: Part) -> Sequence[Piece]:
    step = asked.step(part)
    formula = asked.formula(part)
    terms = [f"{part.marks:.4g}"]
    if step:
        terms += [_tolerance(step, part), *_freedoms(step)]
    elif formula and formula.any_order:
        terms.append(in_words("any order"))
    listed = r";\ ".join(terms)
    lead = rf"{in_words(asked.numbered(part))}\ [{listed}]\;\;"
    if step:
        unit = part.unit_of(step)
        values = as_printed(step, asked.variant[step.name], unit)
        if len(step.shape) == 1 and 1 < step.size <= LARGEST_MATRIX:
            # A row takes less of the page than a column.
            row = [[plain(value) for value in values.tolist()]]
            return [Matrix(row, f"{lead}{step.symbol} =", unit_math(unit), columns=step.rows)]
        return stated(step, values, unit, lead + step.symbol)
    assert formula is not None
    return [f"{lead}{formula.symbol} = {formula.math}"]


def _tolerance(step: Step, part: Part) -> str:
    tolerance = part.tolerance or Tolerance()
    if tolerance.kind == "figures":
        return in_words(counted(int(tolerance.amount), "figure"))
    if tolerance.kind == "absolute":
        return r"{\pm}" + with_unit(number(tolerance.amount), tolerance.unit or part.unit_of(step))
    percent = rf"{100 * tolerance.amount:g}\%"
    if step.match is Match.TEMPERATURE:
        return rf"{percent}\ {in_words('of the difference from the nearest given temperature')}"
    return percent


def _freedoms(step: Step) -> Iterator[str]:
    """Yield what else a marker must know to judge an answer."""
    if step.match is Match.MODE:
        yield in_words("any multiple")
    if step.match is Match.ANY_ORDER:
        yield in_words("any order")
    if step.match is Match.AXIS:
        yield in_words("or half a turn from it")
    if step.uses_scale:
        yield rf"{in_words('temperatures in')}\ {unit_math(step.units.scale)}"


def _mistake(asked: Asked, outcome: Outcome) -> Paragraph:
    # A lesson says first what was done, and then what is right.
    what_was_done = outcome.lesson.partition(". ")[0].removesuffix(".")
    results = [
        f"{asked.numbered(part).removeprefix(str(asked.number))}\xa0${_wrong_entry(asked, part, outcome)}$"
        for part in asked.question.parts
        if part.step in outcome.answers
    ]
    return Paragraph(f"• {literal(what_was_done)}: {'; '.join(results)}.")


def _wrong_entry(asked: Asked, part: Part, outcome: Outcome) -> str:
    """Return the first entry of a mistaken answer that is outside the tolerance, with its name."""
    step = asked.step(part)
    assert step is not None
    unit = part.unit_of(step)
    values = np.ravel(as_printed(step, outcome.answers[part.name], unit))
    is_wrong = outcome.errors[part.name] > 1
    if step.match in (Match.MODE, Match.ANY_ORDER):
        # These are compared as a whole, so one entry would not tell them apart.
        return r",\ ".join(number(value, _FIGURES_OF_A_MISTAKE) for value in values.tolist())
    place = int(np.argmax(is_wrong))
    value = number(values[place], _FIGURES_OF_A_MISTAKE)
    if step.columns:
        row, column = divmod(place, len(step.columns))
        return rf"{step.symbol}({row + 1}, {column + 1}) = {value}"
    if step.entry_noun:
        return rf"{step.symbol}({place + 1}) = {value}"
    return f"{step.rows[place]} = {value}" if step.size > 1 else value
