"""The checks that end the derivation of an element."""

from typing import Any

from grader.analyses.derivation.printing import added_up
from grader.analyses.derivation.work import Derivation


def check_functions(work: Derivation, N: Any, per_node: int = 1) -> None:
    """Add up the functions of the nodal values. Those of the slopes take no part."""
    text = "Equal nodal values must give that same value everywhere, so their shape functions must sum to 1:"
    _check_sum(work, "functions", text, "N_{{{}}}", N, per_node)


def check_stiffness(work: Derivation, stiffness: Any, per_node: int = 1) -> None:
    text = "A rigid translation strains nothing, so it needs no force. In the first row,"
    _check_sum(work, "ke", text, "k_{{1{}}}", stiffness[0, :], per_node)


def check_load(work: Derivation, load: Any, per_node: int = 1) -> None:
    _check_sum(work, "fe", "The nodal forces must add up to the whole load:", "f_{{{}}}", load, per_node)


def _check_sum(work: Derivation, name: str, text: str, symbol: str, entries: Any, per_node: int) -> None:
    places = range(0, len(entries), per_node)
    left = " + ".join(symbol.format(place + 1) for place in places)
    first, *rest = added_up([entries[place] for place in places])
    work.check(name, text, left, f"= {first}", *rest)
