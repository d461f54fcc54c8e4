"""Other ways to write a result, and other ways to reach it, which any family may declare."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Compute, Graph
from grader.graph.values import Values


def accept_either_sign(graph: Graph, name: str) -> None:
    """Accept a step with all its signs reversed, where the paper does not say which way is positive."""
    _accept(graph, name, [np.negative])


def accept_magnitudes(graph: Graph, name: str) -> None:
    """Accept a step in either sign, or with no signs at all."""
    _accept(graph, name, [np.negative, np.abs])


def _accept(graph: Graph, name: str, changes: Sequence[Callable[[Array], Array]]) -> None:
    """Accept a step as each change would write it, by whichever of its present routes it was found."""

    def written(change: Callable[[Array], Array], route: Compute, values: Values) -> Array:
        return change(route(values))

    step = graph.steps[name]
    ways: list[Compute] = [lambda values: values[name], *step.routes]
    forms = [partial(written, change, way) for change in changes for way in ways]
    graph.amend(name, forms=[*step.forms, *forms])


def add_routes(graph: Graph, name: str, *routes: Compute) -> None:
    """Add sound ways to a step's value, if the graph has that step."""
    if name in graph.steps:
        graph.amend(name, routes=[*graph.steps[name].routes, *routes])


def by_way_of(name: str, source: str, route: Compute, values: Values) -> Array:
    """Return a step as it is usually found, from a `source` that was itself found by this route."""
    return values.graph.steps[name].compute(values.pinned({source: route(values)}))


def add_shortcut(graph: Graph, name: str, skipped: str) -> None:
    """Let a step be worked straight from what lies behind another, whatever was written for that one."""
    if skipped in graph.steps:
        add_routes(graph, name, partial(by_way_of, name, skipped, graph.steps[skipped].compute))
