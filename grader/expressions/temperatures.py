"""Settling whether each temperature in an expression is a level or a difference."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.errors import GraderError, joined
from grader.expressions.numeric import Reader
from grader.expressions.readings import (
    RELATIVE_NOISE,
    Kind,
    Reading,
    Search,
    has_radiation,
    is_level,
    is_on_a_scale,
    temperatures_in,
    with_changed,
)
from grader.expressions.scope import Scope
from grader.expressions.tree import (
    Leaf,
    Name,
    Node,
    Operation,
    Operator,
    Quantity,
    nodes_of,
    without_sign,
)
from grader.fem.system import Array
from grader.units.dimensions import TEMPERATURE


def read_temperatures(tree: Node, text: str, scope: Scope, sample: Reader, wanted: Kind | None) -> Reading:
    """Find the simplest reading that makes sense, for a result of the `wanted` kind or of either.

    `sample` gives a typical value of each name. Where the reading needs a parameter to be of the other
    kind, this notes it in `scope.rereadings` and fails, so that the whole problem is read again.
    """
    if not temperatures_in(tree):
        is_radiant = tree.dimension == TEMPERATURE and has_radiation(tree)
        return Reading(tree, wanted or (Kind.LEVEL if is_radiant else Kind.DIFFERENCE))
    tree = with_changed(tree, frozenset(_rises(tree)))
    search = Search(tree, scope, sample, wanted)
    readings = search.simplest()
    if not readings:
        scope.doubt(search.refusal(text))
        return Reading(tree, wanted or (Kind.LEVEL if is_level(tree) else Kind.DIFFERENCE))
    best = min(readings, key=lambda reading: len(_parameters(reading.changed)))
    # Of two temperatures that are added, the second is the rise, unless the first is a number or in kelvin.
    rivals = [readings[0], *(reading for reading in readings if not any(map(is_on_a_scale, reading.changed)))]
    value = search.value(best.changed)
    if not all(np.allclose(search.value(rival.changed), value, RELATIVE_NOISE, 0, True) for rival in rivals):
        scope.doubt(
            f"in '{text}' either temperature could be the rise. Put the level first, or give the rise in K."
        )
    if _parameters(best.changed):
        ranked = sorted((_parameters(reading.changed) for reading in readings), key=len)
        scope.rereadings[:] = ranked
        raise GraderError(search.refusal(text))
    if isinstance(lone := without_sign(tree), Name) and wanted:
        scope.settled.add(lone.name)
    return best


def rival_readings(reading: Reading, scope: Scope, sample: Reader) -> Iterator[tuple[Kind, Array]]:
    """Yield the kind and the value in SI of each other reading that an author may well have meant."""
    search = Search(reading.tree, scope, sample, None)
    is_mixed = any(map(is_on_a_scale, search.temperatures))
    by_default = frozenset(
        leaf
        for leaf in search.free
        if isinstance(leaf, Name) and is_level(leaf) and leaf.name in scope.differences_by_default
    )
    doubtful = [frozenset([leaf]) for leaf in search.free if _is_doubtful(leaf, is_mixed)]
    for changed in filter(None, dict.fromkeys([*doubtful, frozenset[Leaf]().union(*doubtful), by_default])):
        kind = search.kind_of(changed)
        if kind in (Kind.LEVEL, Kind.DIFFERENCE):
            yield kind, search.value(changed)
    if reading.kind is Kind.UNTOLD:
        yield Kind.LEVEL, search.value(frozenset())


def moves_with_the_levels(tree: Node, scope: Scope, sample: Reader) -> bool:
    """Say whether a tree, as it has been read, is a level."""
    return (
        bool(temperatures_in(tree)) and Search(tree, scope, sample, None).kind_of(frozenset()) is Kind.LEVEL
    )


def as_differences(tree: Node, scope: Scope) -> Node:
    """Take every temperature as a number on its scale, which is how a differential equation is worked."""
    levels = [leaf for leaf in temperatures_in(tree) if is_level(leaf) and is_on_a_scale(leaf)]
    if parameters := _parameters(levels):
        scope.rereadings[:] = [parameters]
        raise GraderError(
            f"{joined(sorted(parameters))} cannot be a level here, where temperatures are worked as plain "
            'numbers on one scale. Remove kind = "level".'
        )
    return with_changed(tree, frozenset(levels))


def _parameters(leaves: Sequence[Leaf] | frozenset[Leaf]) -> frozenset[str]:
    return frozenset(leaf.name for leaf in leaves if isinstance(leaf, Name))


def _rises(tree: Node) -> Iterator[Leaf]:
    """Yield each number such as the one in `T + 20 degC`, which is added to a level and so is a rise."""
    for node in nodes_of(tree):
        if isinstance(node, Operation) and node.operator is Operator.SUM:
            is_after_a_level = False
            for sign, term in zip(node.detail, node.operands, strict=True):
                if isinstance(term, Quantity) and is_level(term) and sign > 0 and is_after_a_level:
                    yield term
                is_after_a_level |= is_level(term) and any(map(is_on_a_scale, temperatures_in(term)))


def _is_doubtful(leaf: Leaf, is_mixed: bool) -> bool:
    if isinstance(leaf, Quantity):
        return is_on_a_scale(leaf) and is_level(leaf)
    # Beside degC, a large value in kelvin may be a difference; among kelvins, a small one may be a level.
    return not is_on_a_scale(leaf) and is_level(leaf) == is_mixed
