"""A point in a three-node triangle that is placed by one or two of its shape functions."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.element.model import Interpolation, Known
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Mask, Odds, Section, Step
from grader.graph.values import Values, Variant
from grader.graph.working import say
from grader.notation.blocks import Block, Equation
from grader.notation.lines import entry_line
from grader.notation.terms import Number
from grader.units.dimensions import LENGTH

_PARALLEL = 1e-9  # of the triangle's size


def add_steps(graph: Graph, model: Interpolation, known: Known) -> None:
    """Add N, and from it the natural coordinates, which are two of its entries."""
    graph.given("known N", list(known.functions.values()))
    graph.given("known x", list(known.coordinates.values()), LENGTH)
    equations = partial(_equations, known)
    graph.add(Step("N", partial(_functions, known), equations=equations, restated=list(known.functions)))
    graph.add(Step("natural", lambda v: v["N"] @ model.shape.nodes, scale=lambda v: v.of(1.0)))
    complaint = (
        "known: that coordinate is the same wherever the shape function has this value. Give the other one."
    )
    graph.require(partial(_is_placed, known), complaint)


def _others(known: Known) -> list[int]:
    return [node for node in range(3) if node not in known.functions]


def _is_placed(known: Known, values: Values) -> Mask:
    """Tell whether the side opposite the node of the known function crosses the known coordinate's lines."""
    spans = np.ptp(values["x"][:, _others(known)], axis=1)[:, list(known.coordinates)]
    size = np.ptp(values["x"], axis=1).max(axis=1, keepdims=True)
    return np.asarray((spans > _PARALLEL * size).all(axis=1))


def _equations(known: Known, values: Values) -> tuple[Array, Array]:
    """Return the equations of N: the functions sum to one, and give back a coordinate that is known."""
    ones = np.ones((values.count, 1, 3))
    coefficients = np.concatenate([ones, values["x"].mT[:, list(known.coordinates)]], axis=1)
    return coefficients, np.hstack([ones[..., 0], values["known x"]])


def _functions(known: Known, values: Values) -> Array:
    N = np.zeros((values.count, 3))
    N[:, list(known.functions)] = values["known N"]
    first, *others = _others(known)
    for axis in known.coordinates:
        offsets = system.difference(values["x"][..., axis], values["x"][:, [first], axis])
        remainder = values["known x"][:, 0] - values["x"][:, first, axis] - (N * offsets).sum(axis=1)
        N[:, others[0]] = remainder / offsets[:, others[0]]
    N[:, first] = 1 - N.sum(axis=1)
    return system.without_noise(N, np.array(100))


def add_mistakes(graph: Graph, known: Known) -> None:
    if not known.coordinates:
        return
    others = _others(known)

    def exchanged(values: Values) -> Array:
        N = values["N"].copy()
        N[:, others] = N[:, others[::-1]]
        return N

    def from_other_axis(values: Values) -> Array:
        return _functions(known, values.pinned({"x": values["x"][..., ::-1]}))

    lesson = "The two unknown shape functions have changed places. Each multiplies its own node's coordinate."
    graph.suspect(Odds.CLASSIC, "other-order", lesson, {"N": exchanged})
    lesson = "The known coordinate was interpolated from the nodes' other coordinates."
    graph.suspect(Odds.CLASSIC, "swapped-coordinates", lesson, {"N": from_other_axis})


def tell(graph: Graph, known: Known) -> None:
    graph.tell(Section.SOLVING, partial(_explain, known), finds=["N", "natural"], heading="Shape functions")


def _explain(known: Known, variant: Variant) -> Iterator[Block]:
    N = [Number(value, f"N_{node}") for node, value in enumerate(variant["N"], 1)]
    *others, first = _others(known)
    rest = [node for node in range(3) if node != first]
    remainder = Number(1) - N[rest[0]] - N[rest[1]]
    for axis in known.coordinates:
        (given,) = known.functions
        (sought,) = others
        letter = "xy"[axis]
        x = [Number(value, f"{letter}_{node}") for node, value in enumerate(variant.shown("x")[:, axis], 1)]
        yield say("The shape functions sum to one, and they interpolate the coordinates of the nodes:")
        interpolated = " + ".join(f"N_{node}{letter}_{node}" for node in "123")
        yield Equation(["N_1 + N_2 + N_3 = 1", f"{interpolated} = {letter}_P"], apart=True)
        yield say(
            f"Use the first equation to eliminate ${N[first].symbol}$ from the second, "
            f"whose only unknown is then ${N[sought].symbol}$:"
        )
        place = Number(float(variant.shown("known x")[0]), f"{letter}_P")
        term = (place - x[first] - N[given] * (x[given] - x[first])) / (x[sought] - x[first])
        yield entry_line(N[sought].symbol, term, N[sought].amount, "", "N", sought)
    if not known.coordinates:
        yield say("The shape functions sum to one at every point, so")
    yield entry_line(N[first].symbol, remainder, N[first].amount, "", "N", first)
