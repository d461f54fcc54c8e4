"""Temperatures in the analyses that work with them as plain numbers on one scale, such as `equation`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from grader.errors import joined
from grader.expressions.readings import COLDEST_USUAL_LEVEL, is_level, is_on_a_scale, temperatures_in
from grader.expressions.scope import Scope
from grader.expressions.tree import Leaf, Name, Node, Quantity, Source, dimensions_of
from grader.graph.steps import Graph, Match
from grader.graph.values import Values
from grader.specs.parameters import Parameter
from grader.units.dimensions import TEMPERATURE, TEMPERATURE_CHANGE
from grader.units.spellings import parse_unit

ON_ONE_SCALE = ("equation", "weighted-residuals", "ritz", "quadrature", "poisson", "elimination")
_SHIFT = 37.0  # in kelvin


def settle_one_scale(
    graph: Graph, trees: Sequence[Node], parameters: Mapping[str, Parameter], scope: Scope
) -> dict[str, Name]:
    """Check that a model's temperatures are on the scale of its units, and find which results are levels.

    Returns the parameters that this shows to be levels, as the author's own steps must see them.
    """
    leaves = [
        leaf for tree in trees for leaf in temperatures_in(tree) if _may_be_level(leaf, parameters, scope)
    ]
    if not leaves or not _are_on_one_scale(leaves, graph, scope):
        return {}
    levels = _steps_that_follow(graph, leaves, scope)
    if levels is None:
        return {}
    zero = parse_unit(leaves[0].unit).offset
    for name in levels:
        graph.amend(name, match=Match.TEMPERATURE, zero=zero, scale=None)
    named = (leaf for leaf in leaves if isinstance(leaf, Name) and not is_level(leaf))
    return {leaf.name: replace(leaf, dimensions=dimensions_of(TEMPERATURE), zero=zero) for leaf in named}


def _may_be_level(leaf: Leaf, parameters: Mapping[str, Parameter], scope: Scope) -> bool:
    if isinstance(leaf, Quantity):
        return is_on_a_scale(leaf) or leaf.si >= COLDEST_USUAL_LEVEL
    if leaf.source is not Source.PARAMETER or parameters[leaf.name].kind == "difference":
        return False
    return is_on_a_scale(leaf) or is_level(leaf) or scope.textbook[leaf.name][0] >= COLDEST_USUAL_LEVEL


def _are_on_one_scale(leaves: Sequence[Leaf], graph: Graph, scope: Scope) -> bool:
    scales = {parse_unit(leaf.unit).offset: leaf.unit for leaf in leaves}
    worked_in = graph.units.name(TEMPERATURE_CHANGE)
    if scales.keys() == {parse_unit(worked_in).offset}:
        return True
    message = (
        f"temperatures are worked here as plain numbers in {worked_in}, but are given in "
        f"{joined(scales.values())}. Give them all on one scale and name it in units, "
        'as in "W, m, degC"; or give each difference kind = "difference".'
    )
    # Celsius that is worked as kelvin gives the right number under the wrong name.
    is_right_number = len(scales) == 1 and parse_unit(leaves[0].unit).factor == parse_unit(worked_in).factor
    if is_right_number and not parse_unit(worked_in).offset:
        scope.notices.append(message)
    else:
        scope.doubt(message)
    return False


def _steps_that_follow(graph: Graph, leaves: Sequence[Leaf], scope: Scope) -> list[str] | None:
    """List the temperatures that move with the given ones, or return None if the given ones are no levels."""
    given = Values(graph, scope.textbook, 1)
    names = {leaf.name for leaf in leaves if isinstance(leaf, Name)}
    moved = Values(
        graph, {name: value + _SHIFT * (name in names) for name, value in scope.textbook.items()}, 1
    )
    moved.overrides = {leaf: np.float64(leaf.si + _SHIFT) for leaf in leaves if isinstance(leaf, Quantity)}
    moves = {
        name: moved[name] - given[name]
        for name, step in graph.steps.items()
        if step.title and set(step.dimensions) == {TEMPERATURE}
    }
    followers = [name for name, move in moves.items() if np.allclose(move, _SHIFT)]
    all_stay = bool(moves) and all(np.allclose(move, 0, atol=1e-6) for move in moves.values())
    return followers if followers or all_stay else None
