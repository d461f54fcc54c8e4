"""Derivations in symbols. SymPy does the algebra; only the starting points are written here."""

from collections.abc import Callable
from functools import cache, partial

from grader.analyses.derivation import bar, heat, triangle, vibration
from grader.analyses.derivation.algebra import Derivation
from grader.steps.graph import Graph

TOPICS: dict[str, Callable[[], Derivation]] = {
    "linear-bar": partial(bar.derive, (0, 1)),
    "quadratic-bar": partial(bar.derive, (0, 0.5, 1)),
    "triangle": triangle.derive,
    "heat": heat.derive,
    "mass": vibration.mass,
    "eigenproblem": vibration.eigenproblem,
    "free-bar": vibration.free_bar,
}


@cache
def derive(topic: str, middle: str) -> Graph:
    is_moved = topic == "quadratic-bar" and middle == "last"
    return (bar.derive((0, 1, 0.5)) if is_moved else TOPICS[topic]()).graph
