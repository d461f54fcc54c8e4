"""One student's worked solution, as blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from grader.errors import joined
from grader.fem.system import Array
from grader.graph.conversion import conversion, entry_unit, in_unit
from grader.graph.steps import Match, Section, Step
from grader.graph.story import needs, passages, told_for
from grader.graph.working import LARGEST_MATRIX, as_printed, say, stated, worked
from grader.notation.blocks import Answer, Block, Equation, Paragraph, Piece, Result, Table
from grader.notation.drawing import Drawing
from grader.notation.labels import settled
from grader.notation.layout import closed_up, headed
from grader.notation.markup import paragraphs
from grader.notation.numbers import number, unit_math, with_unit
from grader.sheets.questions import Asked
from grader.specs.parameters import FIGURES as GIVEN_FIGURES
from grader.specs.parts import Part


@dataclass
class _Written:
    """A passage with one student's numbers in it."""

    section: Section
    heading: str
    blocks: list[Block]
    finds: Sequence[str] = ()

    def results(self) -> list[str]:
        return [name for block in self.blocks for name in _results_in(block)]


def working(asked: Asked, is_brief: bool = False, every_step: bool = False) -> Iterator[Block]:
    """Yield the solution that follows a question's statement. It works only what the parts need."""
    parts = {_name_of(asked, part): part for part in asked.question.parts if part.step}
    if not every_step:
        asked = replace(asked, variant=told_for(asked.variant, parts))
    story = _story(asked)
    if is_brief:
        story = _in_brief(asked, story)
    for name, part in parts.items():
        _make_sure_of(asked, name, part, story)
    unboxed = dict(parts)
    printed = (passage for passage in story if passage.blocks)
    for heading, group in groupby(printed, lambda passage: passage.heading):
        waiting = dict(unboxed)
        blocks = [_boxed(asked, block, unboxed) for passage in group for block in passage.blocks]
        letters = ", ".join(_letter(asked, part) for name, part in waiting.items() if name not in unboxed)
        yield from closed_up(headed(f"{letters} {heading}".strip(), blocks))
    for part in asked.question.parts:
        if not part.step:
            yield from asked.part_blocks(part)
            yield say(written_answer(asked, part))
        yield from paragraphs(part.explanation)


def _name_of(asked: Asked, part: Part) -> str:
    """Return the name in the graph of the step or formula that a part asks for."""
    step = asked.step(part)
    return step.name if step else part.name


def _letter(asked: Asked, part: Part) -> str:
    return asked.numbered(part).removeprefix(str(asked.number))


def _results_in(block: Block) -> list[str]:
    pieces = block.pieces if isinstance(block, Equation) else ()
    return [piece.name for piece in pieces if isinstance(piece, Result)]


def _story(asked: Asked) -> list[_Written]:
    story = [_Written(Section.MESH, Section.MESH.value, list(_given_data(asked)))]
    for passage in passages(asked.variant):
        explained = passage.explain(asked.variant)
        blocks = [settled(block) if isinstance(block, Drawing) else block for block in explained]
        heading = passage.heading or passage.section.value
        if all(isinstance(block, Drawing) for block in blocks):
            # A figure has its caption, and needs no heading of its own.
            heading = next((earlier.heading for earlier in reversed(story) if earlier.blocks), heading)
        story.append(_Written(passage.section, heading, blocks, passage.finds))
    return [*story, _Written(Section.CHECK, Section.CHECK.value, list(_exact(asked)))]


def _in_brief(asked: Asked, story: list[_Written]) -> list[_Written]:
    """Keep the results on the way to the answers and the equations that are solved, with no working."""
    steps = asked.graph.steps
    shown: set[str] = set()

    def kept(passage: _Written) -> Iterator[Block]:
        for block in passage.blocks:
            if isinstance(block, Equation) and block.is_landmark and not _results_in(block):
                yield block
        for name in [*passage.results(), *passage.finds]:
            if name in steps and steps[name].title and needs(asked.variant, name) and name not in shown:
                shown.add(name)
                yield from worked(asked.variant, name)

    return [
        replace(passage, blocks=list(kept(passage)))
        for passage in story
        if passage.blocks and passage.section is not Section.CHECK
    ]


def _make_sure_of(asked: Asked, name: str, part: Part, story: list[_Written]) -> None:
    """State a part that no passage has marked: after the passage that finds it, or else before the checks."""
    if any(name in passage.results() for passage in story):
        return
    step = asked.step(part)
    if step:
        answer = Equation(_as_asked(asked, part, step, step.symbol))
    else:
        formula = asked.graph.formulas[name]
        answer = Equation([Result(formula.math, name, before=f"{formula.symbol} =")])
    whole = step.entry_of[0] if step and step.entry_of else name
    for sought in (name, whole):
        finders = [passage for passage in story if sought in (*passage.finds, *passage.results())]
        if finders:
            finders[-1].blocks.append(answer)
            return
    place = sum(passage.section is not Section.CHECK for passage in story)
    story.insert(place, _Written(Section.OWN, Section.RESULTS.value, [answer]))


def _as_asked(asked: Asked, part: Part, step: Step, lead: str) -> Sequence[Piece]:
    unit = part.unit_of(step)
    return stated(step, as_printed(step, asked.variant[step.name], unit), unit, lead)


def _boxed(asked: Asked, block: Block, unboxed: dict[str, Part]) -> Block:
    """Box the results that are asked, each in the unit of its part, and strike their parts off `unboxed`."""
    if not isinstance(block, Equation) or not unboxed.keys() & _results_in(block):
        return block
    pieces: list[Piece] = []
    labels = []
    for piece in block.pieces:
        if not (isinstance(piece, Result) and piece.name in unboxed):
            pieces.append(piece)
            continue
        part = unboxed.pop(piece.name)
        labels.append(asked.label(part))
        step = asked.step(part)
        rest: list[Piece] = []
        if step and piece.unit != part.unit_of(step):
            pieces.append(piece)
            piece, *rest = _as_asked(asked, part, step, "")
        assert isinstance(piece, Result)
        pieces += [replace(piece, letter=_letter(asked, part)), *rest]
    return Answer(pieces, block.apart, parts=labels)


def written_answer(asked: Asked, part: Part) -> str:
    """Return the line that gives the right choices, or that leads into a model answer."""
    if part.manual:
        return f"**Model answer to {asked.numbered(part)}**"
    letters = ", ".join(part.right_letters(asked.values[part.order_column]))
    return f"**Answer to {asked.numbered(part)}: {letters}**"


def _given_data(asked: Asked) -> Iterator[Block]:
    """Name the units of the working, and convert each given value that is in another unit."""
    if not any(needs(asked.variant, name) for name in asked.graph.steps):
        return
    converted = []
    for symbol, given in asked.question.problem.givens(asked.values):
        in_system = asked.graph.units.converted(given)
        if in_system and given.value:
            written = with_unit(number(given.value, GIVEN_FIGURES), given.unit)
            converted.append(f"${' = '.join(filter(None, (symbol, written, in_system)))}$")
    # The statement's conventions may have named the units already.
    are_named = asked.graph.units.is_declared and asked.graph.sign_convention
    units = "" if are_named else asked.units("We work in")
    if converted:
        lead = f"{units.removesuffix('.')}, so" if units else "In the units of the working,"
        yield Paragraph(f"{lead} {joined(converted)}.")
    elif units:
        yield Paragraph(units)


def _exact(asked: Asked) -> Iterator[Block]:
    """Yield a table for each step that the problem file has an exact answer to."""
    problem = asked.question.problem
    words = tuple(asked.values[name] for name in problem.word_names)
    for exact, expressions in problem.exact_answers(words):
        step = asked.graph.asked(exact.step)
        assert step is not None
        if not needs(asked.variant, step.name):
            continue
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
