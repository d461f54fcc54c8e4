"""Which passages of a worked solution the asked steps need."""

from collections.abc import Collection
from dataclasses import dataclass

from grader.graph.steps import Passage, Section
from grader.graph.values import Variant


@dataclass(frozen=True)
class _Told(Variant):
    """A variant that knows which steps and formulas its solution works out."""

    needed: frozenset[str]
    asked: frozenset[str]


def needs(variant: Variant, name: str) -> bool:
    """Say whether the solution that is being written works out this step or formula."""
    return not isinstance(variant, _Told) or name in variant.needed


def works_everything(variant: Variant) -> bool:
    """Say whether the solution works out every step, whatever the parts ask."""
    return not isinstance(variant, _Told)


def is_asked(variant: Variant, name: str) -> bool:
    """Say whether a part of the question asks for this step or formula, or for one of its entries."""
    return isinstance(variant, _Told) and name in variant.asked


def told_for(variant: Variant, wanted: Collection[str], unasked: Collection[str] = ()) -> Variant:
    """Return the variant for a solution that finds these steps and formulas, and what they rest on."""
    graph = variant.values.graph
    needed: set[str] = set()
    pending = {*wanted, *unasked}
    while pending:
        needed |= pending
        for name in pending & graph.steps.keys() - graph.formulas.keys():
            needed |= variant.values.links.upstream(name)
        printed = (passage for passage in graph.story if needed.intersection(passage.finds))
        pending = {name for passage in printed for name in passage.uses} - needed
    entries = (graph.steps[name].entry_of for name in wanted if name in graph.steps)
    wholes = [entry[0] for entry in entries if entry]
    return _Told(variant.values, variant.row, frozenset(needed), frozenset([*wanted, *wholes]))


def passages(variant: Variant) -> list[Passage]:
    """Return the passages that are printed, section by section."""
    graph = variant.values.graph
    has_numbers = any(needs(variant, name) for name in graph.steps.keys() - graph.formulas.keys())
    is_only_in_symbols = not has_numbers and any(is_asked(variant, name) for name in graph.formulas)

    def is_printed(passage: Passage) -> bool:
        if passage.finds:
            return any(needs(variant, name) for name in passage.finds)
        if not passage.uses and is_only_in_symbols:
            return False
        return all(needs(variant, name) for name in passage.uses)

    story = list(filter(is_printed, variant.values.graph.story))
    of_cases = list(graph.story_of_cases(variant)) if graph.story_of_cases else []
    return of_cases + [passage for section in Section for passage in story if passage.section is section]
