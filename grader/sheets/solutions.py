"""One student's worked solution and answers, as blocks."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion, entry_unit, in_unit
from grader.graph.steps import Match, Section, Step
from grader.graph.working import LARGEST_MATRIX, say, stated, worked
from grader.notation.blocks import Block, Equation, Heading, Paragraph, Table
from grader.notation.drawing import Drawing
from grader.notation.labels import settled
from grader.notation.lines import in_words
from grader.notation.markup import paragraphs
from grader.notation.numbers import number, unit_math, with_unit
from grader.notation.terms import Piece, followed
from grader.sheets.questions import Asked
from grader.specs.parameters import FIGURES as GIVEN_FIGURES
from grader.specs.parts import Part


def working(asked: Asked, is_brief: bool = False) -> Iterator[Block]:
    """Yield the solution that follows a question's statement."""
    yield from _results(asked) if is_brief else _in_full(asked)
    if asked.graph.story:
        yield Heading("Answers", 2)
    yield from answers(asked)
    for part in asked.question.parts:
        if not part.step:
            yield from asked.part_blocks(part)
            yield say(written_answer(asked, part))
        yield from paragraphs(part.explanation)


def _in_full(asked: Asked) -> Iterator[Block]:
    yield from _given_data(asked)
    wanted = []
    for part in asked.question.parts:
        if quantity := asked.step(part) or asked.formula(part):
            wanted.append(f"{asked.numbered(part)} the {quantity.title}")
    if wanted:
        yield Heading("To find", 2)
        yield Paragraph("; ".join(wanted) + ".")
    for section in Section:
        told = (explain for place, explain in asked.graph.story if place is section)
        blocks = [block for explain in told for block in explain(asked.variant)]
        if section is Section.CHECK:
            blocks += _exact(asked)
        if blocks:
            yield Heading(section.value, 2)
            yield from (settled(block) if isinstance(block, Drawing) else block for block in blocks)


def _results(asked: Asked) -> Iterator[Block]:
    """Yield the steps on the way to the answers, with no working."""
    steps = filter(None, map(asked.step, asked.question.parts))
    wanted = {step.name for step in steps}
    needed = set().union(*map(asked.variant.values.links.upstream, wanted)) - wanted
    shown = [
        step
        for name, step in asked.graph.steps.items()
        if name in needed and step.title and np.isfinite(asked.variant[name]).all()
    ]
    if shown:
        yield Heading("On the way", 2)
    for step in shown:
        yield say(f"The {step.title}:")
        yield from worked(asked.variant, step.name)


def written_answer(asked: Asked, part: Part) -> str:
    """Return the line that gives the right choices, or that leads into a model answer."""
    if part.manual:
        return f"**Model answer to {asked.numbered(part)}**"
    letters = ", ".join(part.right_letters(asked.values[part.order_column]))
    return f"**Answer to {asked.numbered(part)}: {letters}**"


def answers(asked: Asked) -> list[Block]:
    """Return the answers in numbers and symbols side by side, each with all that is needed to read it."""
    pieces: list[Piece] = []
    for part in asked.question.parts:
        lead = in_words(asked.numbered(part)) + r"\quad "
        if step := asked.step(part):
            unit = part.unit_of(step)
            values = in_unit(step, asked.variant[step.name], unit)
            note = ""
            if step.match is Match.MODE:
                values = values / values[np.flatnonzero(values)[0]]
                note = r"\ \text{or any multiple}"
            if step.uses_scale:
                note = rf"\ \text{{with temperatures in}}\ {unit_math(step.units.scale)}"
            pieces += followed(stated(step, values, unit, lead + step.symbol), note)
        elif formula := asked.formula(part):
            pieces.append(f"{lead}{formula.symbol} = {formula.math}")
    return [Equation(pieces, apart=True)] if pieces else []


def _given_data(asked: Asked) -> Iterator[Block]:
    """List the given values. Here, and nowhere else, a value in another unit is converted."""
    pieces = []
    for symbol, given in asked.question.problem.givens(asked.values):
        converted = asked.graph.units.converted(given) if asked.graph.steps else ""
        if symbol or (converted and given.value):
            written = with_unit(number(given.value, GIVEN_FIGURES), given.unit)
            pieces.append(" = ".join(filter(None, (symbol, written, converted))))
    # The statement's conventions may have named the units already.
    are_named = asked.graph.units.is_declared and asked.graph.sign_convention
    units = "" if are_named else asked.units("The working is in")
    if asked.graph.steps:
        units = f"{units} Each result keeps more figures in later lines than it shows.".strip()
    if pieces or units:
        yield Heading("Given data", 2)
    if units:
        yield Paragraph(units, leads=bool(pieces))
    if pieces:
        yield Equation(pieces, apart=True)


def _exact(asked: Asked) -> Iterator[Block]:
    """Yield a table for each step that the problem file has an exact answer to."""
    problem = asked.question.problem
    words = tuple(asked.values[name] for name in problem.word_names)
    for exact, expressions in problem.exact_answers(words):
        step = asked.graph.asked(exact.step)
        assert step is not None
        true_values = [asked.variant.of(expression) for expression in expressions[:LARGEST_MATRIX]]
        table = _comparison(asked, step, true_values)
        if table.rows:
            yield say(" ".join(exact.text.split()))
            yield table


def _comparison(asked: Asked, step: Step, true_values: Sequence[float]) -> Table:
    """Set a step's entries beside their exact values in SI. One with no finite value is left out."""
    asked_units = (part.unit_of(step) for part in asked.question.parts if part.step == step.label)
    unit = next(asked_units, step.unit)
    converted = conversion(step, unit)
    columns = {title: np.ravel(in_unit(step, si, unit)) for title, si in _approximations(asked, step).items()}
    rows = []
    for index, si in enumerate(true_values):
        true = (si - converted.offset) / converted.factor[index]
        if converted.offset:
            true = round(true, 9)
        found = [values[index] for values in columns.values()]
        if not np.isfinite([true, *found]).all():
            continue
        symbol = step.rows[index] if step.rows else step.symbol
        own_unit = entry_unit(step, index, unit)
        label = f"${symbol}$ (${unit_math(own_unit)}$)" if own_unit else f"${symbol}$"
        cells = [f"${number(value)}${_error(value, true, step)}" for value in found]
        rows.append([label, f"${number(true)}$", *cells])
    return Table(["", "Exact", *columns], rows)


def _approximations(asked: Asked, step: Step) -> dict[str, Array]:
    """Return a step's values in SI by the title of their column: one column, or one for each mass matrix."""
    variant = asked.variant
    for mistake in asked.graph.mistakes:
        if mistake.name != "other-mass-matrix":
            continue
        alternative = variant.values.edited(mistake.edits)[step.name][variant.row]
        if not np.isfinite(alternative).all():
            continue
        if variant["lumped"]:
            return {"Lumped mass": variant[step.name], "Consistent mass": alternative}
        return {"Consistent mass": variant[step.name], "Lumped mass": alternative}
    return {"Finite elements": variant[step.name]}


def _error(value: float, true: float, step: Step) -> str:
    """Return the relative error in brackets, where it has a meaning and is not zero."""
    if not true or step.match is Match.TEMPERATURE:
        return ""
    percent = round(100 * (value / true - 1), 1)
    return rf" (${percent:+}\%$)" if percent else ""
