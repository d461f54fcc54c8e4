"""One student's worked solution, as blocks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from grader.errors import joined
from grader.graph.conversion import entry_unit
from grader.graph.steps import Section, Step
from grader.graph.story import needs, passages, told_for
from grader.graph.working import as_printed, say, stated, worked
from grader.notation.blocks import Answer, Block, Equation, Paragraph, Piece, Result, Table
from grader.notation.drawing import Drawing
from grader.notation.labels import settled
from grader.notation.layout import closed_up, headed
from grader.notation.lines import entry_line
from grader.notation.markup import paragraphs, with_italic_symbols
from grader.notation.numbers import number, with_unit
from grader.sheets.case_table import case_table
from grader.sheets.comparison import comparisons, has_exact_values
from grader.sheets.questions import Asked
from grader.specs.parameters import FIGURES as GIVEN_FIGURES
from grader.specs.parts import Part
from grader.units.spellings import parse_unit

_REMARKS = "Remarks"
_CAUTION = re.compile(r", before [a-z ]+ are applied| \(row .*\)$")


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
    else:
        yield from _given_data(asked)
    for name, part in parts.items():
        _make_sure_of(asked, name, part, story)
    unboxed = dict(parts)
    printed = (passage for passage in story if passage.blocks)
    for heading, group in groupby(printed, lambda passage: passage.heading):
        waiting = dict(unboxed)
        blocks = [_boxed(asked, block, unboxed) for passage in group for block in passage.blocks]
        letters = ", ".join(_letter(asked, part) for name, part in waiting.items() if name not in unboxed)
        title = f"{letters} {heading}".strip()
        yield from closed_up(headed(title, blocks) if title else blocks)
    for part in asked.question.parts:
        if not part.step:
            yield from asked.part_blocks(part)
            yield say(written_answer(asked, part))
        yield from paragraphs(part.explanation)


def what_to_find(asked: Asked) -> list[Block]:
    """Return the sentence that ends the statement, and gives the letters by which the answers are tagged."""
    sought = []
    last = ""
    for part in asked.question.parts:
        if title := _short_title(asked, part):
            sought.append(f"{_letter(asked, part)}\xa0{_after(last, title)}")
            last = title
    if not sought:
        return []
    has_commas = any("," in re.sub(r"\$.*?\$", "", each) for each in sought)
    listed = "; ".join(sought) if has_commas else joined(sought)
    return [Paragraph(f"**Find** {listed.removesuffix('.')}.")]


def _short_title(asked: Asked, part: Part) -> str:
    """Name what a part asks for, without the cautions that only someone who must answer it needs."""
    if formula := asked.formula(part):
        return formula.asked_as or formula.title
    step = asked.step(part)
    if not step:
        return ""
    title = with_italic_symbols(_CAUTION.sub("", step.title))
    return title.replace(", element ", " in element " if " of " in title else " of element ")


def _after(last: str, title: str) -> str:
    """Word a title so that it does not repeat half of the one before it."""
    thing, _, owner = title.partition(" of ")
    last_thing, _, last_owner = last.partition(" of ")
    if thing == last_thing and owner and last_owner and not thing.endswith("s"):
        return f"that of {owner}"
    if thing.startswith("entry ") and owner in (f"the {last}", last_owner) and not owner.endswith("s"):
        return f"its {thing}"
    return f"the {title}"


def _name_of(asked: Asked, part: Part) -> str:
    """Return the name in the graph of the step or formula that a part asks for."""
    step = asked.step(part)
    return step.name if step else part.name


def _letter(asked: Asked, part: Part) -> str:
    return asked.numbered(part).removeprefix(str(asked.number))


def _results_in(block: Block) -> list[str]:
    pieces = block.pieces if isinstance(block, Equation) else ()
    return [piece.name for piece in pieces if isinstance(piece, Result) and piece.entry is None]


def _story(asked: Asked) -> list[_Written]:
    story: list[_Written] = []
    for passage in passages(asked.variant):
        explained = passage.explain(asked.variant)
        blocks = [settled(block) if isinstance(block, Drawing) else block for block in explained]
        heading = passage.heading or _usual_heading(passage.section, blocks, story)
        if all(isinstance(block, Drawing) for block in blocks):
            # A figure has its caption, and needs no heading of its own.
            heading = next((earlier.heading for earlier in reversed(story) if earlier.blocks), heading)
        story.append(_Written(passage.section, heading, blocks, passage.finds))
    story.append(_Written(Section.CHECK, "Comparison", list(case_table(asked))))
    compared = list(comparisons(asked))
    heading = "Comparison" if has_exact_values(asked) else _REMARKS
    return [*story, _Written(Section.CHECK, heading, compared)]


def _usual_heading(section: Section, blocks: list[Block], earlier: list[_Written]) -> str:
    """Return the heading of a passage that names none. The lines that open a solution need none."""
    is_opening = not any(passage.blocks and passage.heading for passage in earlier)
    if is_opening and section in (Section.MESH, Section.SOLVING):
        return ""
    if section is Section.CHECK and not any(isinstance(block, Equation | Table) for block in blocks):
        return _REMARKS
    return section.value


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
    if step and any(_box_entries(asked, part, step, passage) for passage in story):
        return
    if step and step.entry_of and any(_claim_line(asked, step, passage) for passage in story):
        return
    if step:
        answer = Equation(_as_asked(asked, part, step, step.symbol))
    else:
        formula = asked.graph.formulas[name]
        answer = Equation([Result(formula.math, name, before=f"{formula.symbol} =")])
    whole = step.entry_of[0] if step and step.entry_of else name
    for sought in (name, whole):
        finders = [passage for passage in story if sought in (*passage.finds, *passage.results())]
        if finders:
            blocks = finders[-1].blocks
            blocks.insert(_place_for_entry(asked, whole, blocks) if whole != name else len(blocks), answer)
            return
    place = sum(passage.section is not Section.CHECK for passage in story)
    story.insert(place, _Written(Section.OWN, Section.RESULTS.value, [answer]))


def _place_for_entry(asked: Asked, whole: str, blocks: list[Block]) -> int:
    """Return the place just after a step and those of its entries that are stated, or else the end."""
    family = {name for name, step in asked.graph.steps.items() if step.whole == whole}
    places = [place for place, block in enumerate(blocks, 1) if family.intersection(_results_in(block))]
    return max(places, default=len(blocks))


def _claim_line(asked: Asked, step: Step, passage: _Written) -> bool:
    """Give an entry the line of this passage that finds it, unless another part needs that line."""
    taken = {_name_of(asked, part) for part in asked.question.parts}
    twins = {other.name for other in asked.graph.steps.values() if other.entry_of == step.entry_of}
    for place, block in enumerate(passage.blocks):
        if not isinstance(block, Equation):
            continue
        *working, last = block.pieces
        if not isinstance(last, Result) or last.name in taken:
            continue
        if last.name in twins or (last.name, last.entry) == step.entry_of:
            claimed = replace(last, name=step.name, entry=None)
            passage.blocks[place] = replace(block, pieces=[*working, claimed])
            return True
    return False


def _box_entries(asked: Asked, part: Part, step: Step, passage: _Written) -> bool:
    """Box the entries of a vector where they are found, if this passage finds every one of them."""
    found = [
        (place, block, piece)
        for place, block in enumerate(passage.blocks)
        if isinstance(block, Equation)
        for piece in block.pieces[-1:]
        if isinstance(piece, Result) and piece.name == step.name and piece.entry is not None
    ]
    if [piece.entry for _, _, piece in found] != list(range(step.size)):
        return False
    unit = part.unit_of(step)
    values = as_printed(step, asked.variant[step.name], unit).ravel()
    for entry, (place, block, piece) in enumerate(found):
        pieces = list(block.pieces)
        own_unit = entry_unit(step, entry, unit)
        if piece.unit != own_unit:
            pieces += entry_line("", None, float(values[entry]), own_unit, step.name, entry).pieces
        result = pieces.pop()
        assert isinstance(result, Result)
        result = replace(result, letter=_letter(asked, part))
        if entry == step.size - 1:
            # The last entry completes the answer, and so stands for the whole.
            result = replace(result, entry=None, unit=unit)
        passage.blocks[place] = replace(block, pieces=[*pieces, result])
    return True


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
        if not (isinstance(piece, Result) and piece.name in unboxed and piece.entry is None):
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
    """Convert each given value that is not in the units of the working."""
    if not any(needs(asked.variant, name) for name in asked.graph.steps):
        return
    converted = []
    for symbol, given in asked.question.problem.givens(asked.values):
        in_system = asked.graph.units.converted(given)
        if in_system and given.value and parse_unit(given.unit).dimension not in asked.graph.unconverted:
            written = with_unit(number(given.value, GIVEN_FIGURES), given.unit)
            converted.append(f"${symbol or written} = {in_system}$")
    if converted:
        yield Paragraph(f"In consistent units, {joined(converted)}.")
