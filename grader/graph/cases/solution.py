"""The worked solution of several cases: what they share, and then each in turn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, takewhile

from grader.errors import joined
from grader.graph.cases.case import Case
from grader.graph.cases.question import under_titles
from grader.graph.steps import Passage, Section
from grader.graph.story import is_asked, needs, passages, told_for, works_everything
from grader.graph.values import Variant
from grader.notation.blocks import Block, Equation, Paragraph, Result
from grader.notation.drawing import Drawing
from grader.notation.markup import literal

_SHORT = 12  # equations of a case that stands under one heading
_ENDINGS = (Section.RESULTS, Section.CHECK)


@dataclass(frozen=True)
class _Written:
    """A passage of one case with its numbers in. Two are equal if they find and print the same."""

    heading: str
    blocks: Sequence[Block]
    nouns: Mapping[str, str] = field(
        default_factory=dict
    )  # of the results that it finds, by their joint names
    section: Section = field(default=Section.OWN, compare=False)
    finds: Sequence[str] = field(default=(), compare=False)

    def passage(self, heading: str = "") -> Passage:
        return Passage(Section.OWN, lambda _: self.blocks, self.finds, heading=heading or self.heading)


def worked_cases(cases: Sequence[Case], variant: Variant) -> list[Case]:
    """List the cases that the parts ask about, or that the author's own steps go on from."""
    wanted = _wanted(cases, variant)
    return [case for case in cases if any(case.suffixed(name) in wanted for name in _names(case))]


def _names(case: Case) -> list[str]:
    return [*case.graph.steps, *case.graph.formulas]


def _wanted(cases: Sequence[Case], variant: Variant) -> set[str]:
    """Return the joint names of what is asked, and of what the steps outside the cases read."""
    graph = variant.values.graph
    inside = {case.joint_name(name) for case in cases for name in _names(case)}
    if works_everything(variant):
        return inside
    wanted = {name for name in inside if is_asked(variant, name)}
    wanted |= {name for name in inside & graph.formulas.keys() if needs(variant, name)}
    for name in graph.steps.keys() - inside:
        if needs(variant, name):
            wanted |= variant.values.links.read_by(name)
    return wanted


def passages_of(cases: Sequence[Case], variant: Variant) -> Iterator[Passage]:
    """Yield the passages of the cases. One that reads the same in several is printed only once.

    Where a table compares the cases, it takes the place of their separate checks and plots.
    """
    worked = worked_cases(cases, variant)
    wanted = _wanted(cases, variant)
    if not worked:
        yield from (written.passage() for written in _story(cases[0], variant, wanted, is_compared=False))
        return
    is_compared = len(worked) > 1 and bool(variant.values.graph.compared)
    stories = {case: list(_story(case, variant, wanted, is_compared)) for case in worked}

    def is_common(written: _Written) -> bool:
        return len(worked) > 1 and all(written in story for story in stories.values())

    first = stories[worked[0]]
    opening = list(takewhile(is_common, first))
    rest = [written for written in first[len(opening) :] if is_common(written)]
    opening += [written for written in rest if written.nouns and written.section not in _ENDINGS]
    closing = [written for written in rest if written.section in _ENDINGS]
    yield from (written.passage() for written in opening)
    for case, story in stories.items():
        own = [written for written in story if written not in (*opening, *closing)]
        if is_compared:
            own = [written for written in own if written.section is not Section.CHECK]
        yield from _of_one_case(case, own, stories)
    yield from (written.passage() for written in closing)
    plots = {case: case.graph.thumbnail(case.variant(variant)) for case in worked if case.graph.thumbnail}
    if is_compared and len(plots) == len(worked):
        figure = under_titles(plots, plots[worked[0]].caption)
        yield Passage(Section.OWN, lambda _: [figure], heading="Comparison")


def _of_one_case(case: Case, own: list[_Written], stories: dict[Case, list[_Written]]) -> Iterator[Passage]:
    """Head each passage with its case, and refer back to one that an earlier case has printed."""
    others = [story for other, story in stories.items() if other is not case]
    equations = sum(isinstance(block, Equation) for written in own for block in written.blocks)
    if equations <= _SHORT and not any(written in story for written in own for story in others):
        yield from (written.passage(literal(case.heading)) for written in own)
        return
    for heading, group in groupby(own, lambda written: written.heading):
        headed = f"{literal(case.heading)}: {heading[:1].lower()}{heading[1:]}"
        for source, run in groupby(group, partial(_first_with, stories)):
            if source is case:
                yield from (written.passage(headed) for written in run)
            elif nouns := [noun for written in run for noun in written.nouns.values()]:
                text = f"We have the {joined(nouns)} already, from the working for {literal(source.title)}."
                yield _Written(headed, [Paragraph(text)]).passage()


def _first_with(stories: Mapping[Case, list[_Written]], written: _Written) -> Case:
    return next(case for case, story in stories.items() if written in story)


def _story(case: Case, joint: Variant, wanted: set[str], is_compared: bool) -> Iterator[_Written]:
    """Write one case as if it stood alone, with the steps that the table needs of it."""
    graph = joint.values.graph
    asked = [name for name in _names(case) if is_asked(joint, case.joint_name(name))]
    further = [name for name in _names(case) if case.joint_name(name) in wanted]
    if is_compared:
        further += [column.places[case][0] for column in graph.compared if case in column.places]
    variant = told_for(case.variant(joint), asked, further)
    for passage in passages(variant):
        blocks = [_with_joint_names(case, block) for block in passage.explain(variant)]
        is_plot = not passage.finds and all(isinstance(block, Drawing) for block in blocks)
        if blocks and not (is_plot and is_compared):
            finds = list(map(case.joint_name, passage.finds))
            steps = (case.graph.steps[name] for name in passage.finds if name in case.graph.steps)
            nouns = {
                case.joint_name(step.name): step.noun for step in steps if step.title and not step.entry_of
            }
            yield _Written(passage.heading or passage.section.value, blocks, nouns, passage.section, finds)


def _with_joint_names(case: Case, block: Block) -> Block:
    if not isinstance(block, Equation):
        return block
    pieces = [
        replace(piece, name=case.joint_name(piece.name)) if isinstance(piece, Result) else piece
        for piece in block.pieces
    ]
    return replace(block, pieces=pieces)
