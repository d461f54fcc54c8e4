"""Loads and fluxes on an edge, which are uniform or run linearly from one of its nodes to the other."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from grader.expressions.compiling import Expression
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds
from grader.graph.values import Values, Variant
from grader.graph.working import labelled

Ends = tuple[Expression, Expression]


def varies(load: Ends | None) -> bool:
    return load is not None and load[0].text != load[1].text


def add_mistakes(graph: Graph, steps: Mapping[str, int]) -> None:
    """Add the wrong ways to share a linear load. `steps` hold its end values, each along the axis given."""

    def mixed(own: float, name: str, values: Values) -> Array:
        return own * values[name] + (1 - own) * np.flip(values[name], steps[name])

    right = "Each node takes (2 × its own value + the other's)/6 of the edge."
    # Each wrong rule is the right one, applied to some mixture of the two end values.
    for own, did in (
        (0.5, "A load that varies along an edge was shared equally."),
        (0.0, "The larger share of an edge's load went to the node where the load is smaller."),
        (2.0, "Each node was given its own value of the load over half of the edge."),
    ):
        edits = {name: partial(mixed, own, name) for name in steps}
        graph.suspect(Odds.CLASSIC, "load-shares", f"{did} {right}", edits)


def sizes_along(variant: Variant, load: Ends, count: int) -> Array:
    """Return the load at evenly spaced places inside the edge, as signed shares of its largest value."""
    ends = np.array([variant.of(value) for value in load])
    return np.linspace(ends[0], ends[1], count + 2)[1:-1] / (np.abs(ends).max() or 1)


def label(variant: Variant, load: Ends) -> str:
    """Write a load for a figure, whose arrows show its sign and which end has the more."""
    if not varies(load):
        return labelled(variant, load[0])
    first, second = ("0" if value.is_zero else labelled(variant, value) for value in load)
    return rf"{first}\ \text{{to}}\ {second}"
