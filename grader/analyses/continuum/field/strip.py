"""The exact field in a uniform rectangle with a source, which is held along just one side."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from grader.analyses.continuum.field.model import Field
from grader.fem.system import Array
from grader.graph.steps import Reference
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.terms import Number, Term

_SAME = 1e-9


def reference(model: Field, variant: Variant) -> Reference | None:
    distances = _distances(model, variant) if _is_uniform(model, variant) else None
    if distances is None:
        return None
    rise = variant["generation"][0] / variant["k"][0] * distances * (distances.max() - distances / 2)
    exact = variant["prescribed"][0] + rise
    working = list(_working(model, variant, distances.max(), exact.flat[distances.argmax()]))
    return Reference(_reason(model, variant, distances), exact, working=working)


def _is_uniform(model: Field, variant: Variant) -> bool:
    """Tell whether one source, material and known value are all that the problem has."""
    has_more = model.edges or variant["h"].any() or variant["nodal F"].any()
    if has_more or not model.known or not variant["generation"].all():
        return False
    return not any(np.ptp(variant[name]) for name in ("k", "t", "generation", "prescribed"))


def _distances(model: Field, variant: Variant) -> Array | None:
    """Return each node's distance from the held side, if the mesh is such a rectangle along the axes."""
    x = variant["x"]
    spans = np.ptp(x, axis=0)
    area = sum(variant[f"area{number}"] for number in range(1, len(model.elements) + 1))
    perimeter = sum(np.linalg.norm(x[first - 1] - x[second - 1]) for first, second in model.outer_sides())
    if not np.allclose(np.array([area, perimeter]), [spans.prod(), 2 * spans.sum()], rtol=_SAME, atol=0):
        return None
    held = {node - 1 for node, _ in model.known}
    for distances in (*(x - x.min(axis=0)).T, *(x.max(axis=0) - x).T):
        if set(np.flatnonzero(distances <= _SAME * spans.max())) == held:
            return np.asarray(distances)
    return None


def _working(model: Field, variant: Variant, width: float, farthest: float) -> Iterator[Block]:
    u = model.unknown
    steps = variant.values.graph.steps
    has_k = any(element.data.k for element in model.elements)
    span = Number(float(variant.units.show(width, steps["x"].dimensions[0])), r"\ell")
    held = Number(variant.shown(u)[model.known[0][0] - 1], f"{u}_0")
    k = "k" if has_k else ""
    yield say(
        f"The exact ${u}$ depends only on the distance $s$ from the side that is held at ${held.symbol}$. "
        rf"Integrating $-{k}{u}'' = Q$ twice, with ${u}' = 0$ at the far side $s = \ell$, gives the parabola "
        rf"${u} = {u}_0 + Q(\ell s - s^2/2){'/k' if has_k else ''}$. At the far side,"
    )
    below: Term = 2 * datum(variant, "k", 0) if has_k else Number(2)
    term = held + datum(variant, "generation", 0) * span**2 / below
    yield line(rf"{u}(\ell)", term, float(steps[u].show(np.array(farthest))), steps[u].unit)


def _reason(model: Field, variant: Variant, distances: Array) -> str:
    values = variant[model.unknown]
    for first, second in combinations(range(len(values)), 2):
        is_level = abs(distances[first] - distances[second]) <= _SAME * distances.max()
        if is_level and abs(values[first] - values[second]) > 1e-4 * np.ptp(values):
            return (
                f"Nodes {first + 1} and {second + 1} should have the same value. They differ because the "
                "mesh lacks the symmetry of the problem, and a finer one would have less of this bias."
            )
    return "Between the nodes, the elements replace this parabola by straight lines."
