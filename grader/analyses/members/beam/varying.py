"""A beam's moments and stresses between its nodes, where its values are integrated along its elements."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.fem import system
from grader.fem.integration import rule_between, weighted_sum
from grader.fem.system import Array
from grader.graph.values import Values, Variant
from grader.methods.mesh.kernel import Kernel, Rule
from grader.methods.mesh.varying import share_of_largest
from grader.units.dimensions import FORCE, LENGTH, MOMENT

KEYS = ("E", "I", "EI", "A", "rho", "w", "c")
_DRAWN_POINTS = 25
_STEPS_BETWEEN_POINTS = 16


def _load_before(kernel: Kernel, values: Values, index: int, shares: Array, power: int) -> Array:
    """Integrate the distributed load to the left of each share, times this power of its lever arm."""
    borders = np.minimum(kernel.borders(values, index)[..., None, :], shares[..., None])
    points, weights = rule_between(borders)
    load = kernel.along(values, index, ["w"], points.reshape(values.count, -1)).reshape(points.shape)
    arms = shares[..., None] - points
    return weighted_sum(load * arms**power, weights) * values["L"][:, [index]] ** (power + 1)


def load_moment(kernel: Kernel, values: Values, index: int, shares: Array) -> Array:
    """Return the moment about each of these places of the distributed load to its left."""
    return _load_before(kernel, values, index, shares, 1)


def moment_along(kernel: Kernel, values: Values, index: int, shares: Array) -> Array:
    """Return the sagging moment by statics, at shares of the length with shape (variants, places)."""
    x = shares * values["L"][:, [index]]
    terms = [
        values["moments"][:, [2 * index]],
        values["shears"][:, [2 * index]] * x,
        load_moment(kernel, values, index, shares),
        values["P"][:, [index]] * np.maximum(x - values["a"][:, [index]], 0),
    ]
    return system.summed(terms)


def _stress_per_moment(kernel: Kernel, values: Values, index: int, shares: Array) -> Array:
    return kernel.along(values, index, ["c"], shares) / kernel.along(values, index, ["I"], shares)


def stress_peak(kernel: Kernel, values: Values, index: int) -> Array:
    """Return the share of an element's length where its stress is greatest, and that size: (variants, 2)."""

    def size(shares: Array) -> Array:
        moment = moment_along(kernel, values, index, shares)
        return np.abs(moment) * _stress_per_moment(kernel, values, index, shares)

    share = share_of_largest(size, (values["a"] / values["L"])[:, index])
    return np.hstack([share, size(share)])


def add_results(kernel: Kernel) -> None:
    """Find the greatest moment and stress along each element, and each end's stress from its own section."""
    graph = kernel.mesh.graph
    if not (kernel.profiles and "peaks" in graph.steps):
        return
    under_straight_loads = graph.steps["peaks"].compute

    def peaks(values: Values) -> Array:
        found = under_straight_loads(values)
        for index in range(len(kernel.mesh.elements)):
            if kernel.varies(index, ["w"]):
                found[:, index] = _moment_peak(kernel, values, index)
        return found

    def stress(values: Values) -> Array:
        at_ends = kernel.by_element(partial(_stress_per_moment, kernel, values, shares=np.array([0.0, 1.0])))
        return values["moments"] * at_ends.reshape(values.count, -1)

    kernel.when_integrated("peaks", peaks, Rule.LOADS)
    kernel.when_integrated("stress", stress)
    kernel.when_integrated(
        "greatest_stress", lambda v: kernel.by_element(partial(stress_peak, kernel, v))[..., 1].max(axis=1)
    )


def _moment_peak(kernel: Kernel, values: Values, index: int) -> Array:
    moment = partial(moment_along, kernel, values, index)
    share = share_of_largest(lambda shares: np.abs(moment(shares)), (values["a"] / values["L"])[:, index])
    return np.hstack([share * values["L"][:, [index]], moment(share)])


def diagram_pieces(kernel: Kernel, variant: Variant, index: int) -> Iterator[tuple[Array, ...]]:
    """Yield places, deflections, shear forces and sagging moments for each stretch between loads."""
    values = variant.alone
    size = variant.units.size
    L, P, a = (variant[name][index] for name in ("L", "P", "a"))
    # The curvature is summed twice, from the middles of short steps, to give the deflection.
    edges = np.linspace(0, 1, _STEPS_BETWEEN_POINTS * _DRAWN_POINTS + 1)
    middles = (edges[None, 1:] + edges[None, :-1]) / 2
    curvature = moment_along(kernel, values, index, middles) / kernel.along(
        values, index, ["E", "I"], middles
    )
    sags = np.maximum(edges[:, None] - middles, 0) @ curvature[0] * L**2 / middles.size
    first, last = variant["u"][kernel.mesh.freedoms(index)[::2]]
    deflections = first + sags + (last - first - sags[-1]) * edges
    for low, high, passed in ((0, a / L, 0), (a / L, 1, P)):
        if high > low:
            shares = np.linspace(low, high, _DRAWN_POINTS)
            carried = _load_before(kernel, values, index, shares[None], 0)[0]
            shear = system.summed([variant["shears"][2 * index], np.nan_to_num(carried), np.array(passed)])
            moment = moment_along(kernel, values, index, shares[None])[0]
            deflection = np.interp(shares, edges, deflections)
            yield (
                shares * L / size(LENGTH),
                deflection / size(LENGTH),
                shear / size(FORCE),
                moment / size(MOMENT),
            )
