"""The figure, the tables and the conventions of a question that has several cases."""

import re
from collections.abc import Iterator, Mapping, Sequence

from grader.graph.cases.case import Case
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block
from grader.notation.drawing import Drawing
from grader.notation.labels import side_by_side
from grader.notation.markup import literal

_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z$])")


def figure_of(cases: Sequence[Case], variant: Variant) -> Drawing:
    """Draw the figure once if it is the same in every case, and otherwise once for each under its title."""
    figures = {case: case.graph.figure(case.variant(variant)) for case in cases if case.graph.figure}
    first, *others = figures.values()
    if all(other == first for other in others):
        return first
    return under_titles(figures)


def under_titles(figures: Mapping[Case, Drawing], caption: str = "") -> Drawing:
    """Set a drawing of each case side by side, with the title of its case."""
    panels = list(figures.values())
    for case, panel in figures.items():
        left, bottom, right, _ = panel.bounds()
        panel.label(((left + right) / 2, bottom - 1), rf"\text{{{literal(case.heading)}}}", (0, -1))
    description = f"{panels[0].description} It is drawn once for each case."
    return side_by_side(panels, description, caption)


def tables_of(cases: Sequence[Case], variant: Variant) -> Iterator[Block]:
    tables = [list(case.graph.tables(case.variant(variant))) if case.graph.tables else [] for case in cases]
    if all(blocks == tables[0] for blocks in tables):
        yield from tables[0]
        return
    for case, blocks in zip(cases, tables, strict=True):
        if blocks:
            yield say(f"{literal(case.heading)}:")
            yield from blocks


def conventions_of(cases: Sequence[Case]) -> str:
    """State the conventions of all the cases once, and then what each has of its own."""
    sentences = [_BETWEEN_SENTENCES.split(case.graph.sign_convention) for case in cases]
    common = [sentence for sentence in sentences[0] if all(sentence in own for own in sentences)]
    text = list(common)
    for case, own in zip(cases, sentences, strict=True):
        if rest := [sentence for sentence in own if sentence and sentence not in common]:
            text += [f"{literal(case.heading)}:", *rest]
    return " ".join(text)


def step_conventions_of(case: Case, cases: Sequence[Case]) -> dict[str, str]:
    """Return the conventions of a case's steps. One that another case lacks says whose it is."""
    notes = {}
    for name, text in case.graph.step_conventions.items():
        is_common = all(text in other.graph.step_conventions.values() for other in cases)
        notes[case.joint_name(name)] = text if is_common else f"{literal(case.heading)}: {text}"
    return notes
