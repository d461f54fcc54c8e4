"""What bars, trusses and beams have in common, from their element matrices to their reactions."""

from collections.abc import Sequence
from typing import Any, Protocol

from grader.methods.in_symbols.elements import Term, tell_elements
from grader.methods.in_symbols.statics import tell_assembly, tell_reactions, tell_unknowns
from grader.methods.in_symbols.vibration import tell_frequencies
from grader.methods.in_symbols.work import Work


class Elements(Protocol):
    """The terms of each element's matrices and loads, by the element's index."""

    def stiffness(self, index: int) -> Sequence[Term]: ...

    def mass(self, index: int) -> Sequence[Term]: ...

    def loads(self, index: int) -> Sequence[Term]: ...


def tell_structure(work: Work, elements: Elements) -> Any:
    """Assemble and solve a structure. Return its displacements, or None if they are not found."""
    has_stiffness = "K" not in work.graph.unavailable
    if has_stiffness:
        tell_elements(work, "K", elements.stiffness)
    tell_elements(work, "M", elements.mass)
    tell_elements(work, "F", elements.loads)
    if has_stiffness:
        tell_assembly(work, "K", "the springs")
    tell_assembly(work, "M", "the point masses")
    tell_assembly(work, "F", "the nodal loads")
    tell_frequencies(work)
    displacements = tell_unknowns(work, "u")
    if displacements is not None:
        tell_reactions(work, displacements)
    return displacements
