"""How an element's matrices follow from a student's own shape functions, and the usual mistakes in them."""

from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.derivation.algebra import A, E, I, L, k, q, rho, t
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.grid import Grid
from grader.analyses.derivation.sampling import Sampling, products, value_of
from grader.analyses.derivation.work import Derivation
from grader.fem.system import Array
from grader.graph.steps import Odds
from grader.graph.values import Values

# Up to this many functions, every other order of them is tried.
_MOST_IN_ANY_ORDER = 4


def add_marking(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """Declare the rules and the mistakes of a derivation whose shape functions are the row `N`."""
    sampling = work.sampling
    sampling.grid = Grid(element.shape)
    sampling.extents = dict(zip(map(str, element.variables), element.extents, strict=True))
    singles = [name for name in (f"N{place + 1}" for place in range(len(N))) if name in work.graph.formulas]
    if singles:
        _add_single_functions(sampling, singles, element)
    rules = _Rules(sampling, element)
    by_name = {
        "dN": rules.slopes,
        "B": rules.strain,
        "ke": rules.stiffness,
        "me": rules.mass,
        "fe": rules.load,
    }
    sampling.rules |= by_name

    def in_functions(name: str, lesson: str, functions: Sequence[Any], odds: Odds = Odds.KNOWN) -> None:
        formulas = dict(zip(singles, functions, strict=True)) if singles else {"N": sp.Matrix([functions])}
        sampling.mistake(name, lesson, odds, **formulas)

    lesson = (
        "The shape functions are in another order. Each must be 1 at its own freedom, and 0 at the others."
    )
    for order in _other_orders(element, len(N)):
        in_functions("other-order", lesson, [N[place] for place in order], Odds.CLASSIC)
    for name, lesson, functions in _wrong_functions(element, N):
        in_functions(name, lesson, functions)
    _add_matrix_mistakes(sampling, rules, set(work.graph.formulas))


def _add_single_functions(sampling: Sampling, names: Sequence[str], element: ElementGeometry) -> None:
    def from_the_sum(name: str, values: Values) -> Array:
        return 1 - sum(values[other] for other in of_values if other != name) + np.zeros(values.count)

    sampling.siblings = names
    sampling.rules["N"] = lambda values: np.stack([values[name] for name in names], axis=1)
    of_values = names[::2] if element.shape.has_slopes else names
    for name in of_values:
        sampling.route(name, partial(from_the_sum, name))


class _Rules:
    """Each result from those before it."""

    def __init__(self, sampling: Sampling, element: ElementGeometry) -> None:
        self.sampling = sampling
        self.element = element
        self.is_line = element.shape.is_line
        self.is_beam = element.shape.has_slopes

    def functions(self, values: Values) -> Array:
        """Return the shape functions that go with freedoms along x."""
        if not self.element.has_natural_slopes:
            return values["N"]
        return values["N"] * value_of(self.element.for_slopes_along_x(sp.ones(1, 4)))(values)

    def slopes(self, values: Values) -> Array:
        axes = range(len(self.element.variables))
        slopes = [self.sampling.derivative(values, values["N"], axis) for axis in axes]
        return slopes[0] if self.is_line else np.stack(slopes, axis=2)

    def along_x(self, values: Values, functions: Array) -> Array:
        return self.sampling.derivative(values, functions) / value_of(self.element.jacobian)(values)[:, None]

    def strain(self, values: Values) -> Array:
        slopes = self.along_x(values, self.functions(values))
        return self.along_x(values, slopes) if self.is_beam else slopes

    def stiffness(self, values: Values) -> Array:
        if self.is_line:
            return self.energy(values, values["B"])
        return self.over(values, k * t, values["dN"] @ values["dN"].mT)

    def energy(self, values: Values, strain: Array) -> Array:
        return self.over(values, E * (I if self.is_beam else A), products(strain, strain))

    def mass(self, values: Values) -> Array:
        functions = self.functions(values)
        return self.over(values, rho * (A if self.is_line else t), products(functions, functions))

    def load(self, values: Values) -> Array:
        return self.over(values, q, self.functions(values))

    def over(self, values: Values, factor: Any, function: Array) -> Array:
        return self.sampling.integral(values, factor * self.element.jacobian, function)


def _other_orders(element: ElementGeometry, count: int) -> Sequence[Sequence[int]]:
    """List the orders in which the functions may come: any, or those of the element turned or mirrored."""
    if count <= _MOST_IN_ANY_ORDER:
        return list(permutations(range(count)))[1:]
    nodes = element.shape.nodes
    corners = nodes[list(element.shape.corners)]
    with_ones = np.column_stack([corners, np.ones(len(corners))])
    orders: list[Sequence[int]] = []
    for moved in (
        np.roll(way, turn, axis=0) for way in (corners, corners[::-1]) for turn in range(len(corners))
    ):
        mapping = np.linalg.lstsq(with_ones, moved)[0]
        images = np.column_stack([nodes, np.ones(len(nodes))]) @ mapping
        orders.append(np.abs(images[:, None] - nodes).sum(axis=2).argmin(axis=1).tolist())
    return orders[1:]


def _wrong_functions(element: ElementGeometry, N: Any) -> list[tuple[str, str, Sequence[Any]]]:
    """List the mistakes in the shape functions that belong to this kind of element."""
    if element.shape.has_slopes:
        clockwise = "The slopes were taken as positive clockwise. The slope is dv/dx."
        no_length = (
            "The functions that go with the slopes lack the factor L. Their slope must be 1 at their node."
        )
        return [
            ("sign", clockwise, list(N * sp.diag(1, -1, 1, -1))),
            ("left-out", no_length, list(N * sp.diag(1, 1 / L, 1, 1 / L))),
        ]
    corners = element.shape.corners
    if len(N) == len(corners):
        return []
    # Each function of the element that has only corners is this one's, plus its shares of the others.
    shares = sp.Matrix(element.corner_shares)
    straight = list(N * shares)
    inner = [place for place in range(len(N)) if place not in corners]

    def with_corners(factor: Any, inner_factor: Any = 1) -> list[Any]:
        functions = [inner_factor * function for function in N]
        for column, corner in enumerate(corners):
            correction = sum(shares[place, column] * N[place] for place in inner)
            functions[corner] = straight[column] - factor * correction
        return functions

    cure = "Subtract from it its value at each of the other nodes, times that node's function."
    half = sp.Rational(1, 2)
    mistakes = [
        (
            "corner-uncorrected",
            f"A corner has the function of the element without the other nodes. {cure}",
            0,
            1,
        ),
        ("sign", f"The correction of a corner's function was added. {cure}", -1, 1),
        ("factor", f"The correction of a corner's function is twice too large. {cure}", 2, 1),
        (
            "factor",
            "The functions of the nodes between the corners are halved. Each must be 1 at its node.",
            half,
            half,
        ),
    ]
    return [(name, lesson, with_corners(*factors)) for name, lesson, *factors in mistakes]


def _add_matrix_mistakes(sampling: Sampling, rules: _Rules, asked: set[str]) -> None:
    if "me" in asked:
        lesson = "This is the lumped mass matrix. The consistent one is the integral of ρNᵀN."
        sampling.mistake("other-mass-matrix", lesson, me=lambda values: _lumped(values["me"]))
    if rules.is_beam:
        lesson = "B is the first derivative of the shape functions. The curvature needs the second."
        sampling.mistake("wrong-derivative", lesson, B=lambda v: rules.along_x(v, rules.functions(v)))
        lesson = "The end moments of the load are missing. The functions of the slopes give them."
        sampling.mistake("no-nodal-moments", lesson, fe=lambda values: values["fe"] * [1, 0, 1, 0])
        lesson = "The end moments of the load have the wrong signs. They turn opposite ways."
        for signs in ([1, -1, 1, -1], [1, 1, 1, -1]):
            sampling.mistake("nodal-moment-sign", lesson, fe=partial(_times, "fe", signs))
    else:
        lesson = "The load was shared equally among the nodes. Each takes the integral of its own function."
        sampling.mistake("load-shares", lesson, fe=lambda values: _shared_equally(values["fe"]))
        lesson = "Each node was given the whole of the load. The nodes share it."
        sampling.mistake("load-shares", lesson, fe=lambda v: _shared_equally(v["fe"]) * v["fe"].shape[1])
    if rules.is_line:
        lesson = "N was used in place of B. The stiffness comes of the strain, which is B times the freedoms."
        sampling.mistake(
            "other-value", lesson, ke=lambda values: rules.energy(values, rules.functions(values))
        )


def _times(name: str, factors: Sequence[int], values: Values) -> Array:
    return values[name] * factors


def _lumped(mass: Array) -> Array:
    return mass.sum(axis=2, keepdims=True) * np.eye(mass.shape[1])


def _shared_equally(load: Array) -> Array:
    return np.broadcast_to(load.mean(axis=1, keepdims=True), load.shape)
