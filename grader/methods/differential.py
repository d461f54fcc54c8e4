"""A linear differential equation in x, and its end conditions, as an author writes them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from grader.errors import GraderError, within
from grader.expressions.tree import Node, Operation, Operator, nodes_of, variable
from grader.fem import system
from grader.fem.system import Array
from grader.graph.values import Values, Variant
from grader.methods.functions import Function, Space, X
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES
from grader.notation.terms import Sum, Term, Variable
from grader.units.dimensions import NUMBER, Dimension

_HIGHEST = 4
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_SERIES = 28  # terms of the Chebyshev series that stands for the exact solution


@dataclass(frozen=True)
class Linear:
    """The derivatives times their coefficients sum to `right`. A condition holds only at its `place`."""

    coefficients: Sequence[Function]
    right: Function
    place: Function | None = None

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def applied(self, function: Function) -> Function:
        terms = (
            each.expression * function.derivative(order).expression
            for order, each in enumerate(self.coefficients)
        )
        return function.changed(sum(terms))

    def x(self, values: Values) -> Array:
        assert self.place
        return self.place.at(values, np.zeros(values.count))

    def math(self, variant: Variant, unknown: str) -> str:
        at = f"({self.place.expanded(variant).math(FIGURES)})" if self.place else ""
        terms: list[tuple[int, Term]] = []
        for order, each in reversed(list(enumerate(self.coefficients))):
            factor, derivative = each.expanded(variant), Variable(symbol_for(unknown) + "'" * order + at)
            assert isinstance(factor, Sum)
            sign, lone = factor.terms[0] if len(factor.terms) == 1 else (1, factor)
            if factor.terms:
                terms.append((sign, derivative if lone.math(FIGURES) == "1" else lone * derivative))
        return f"{Sum(terms).math(FIGURES)} = {self.right.expanded(variant).math(FIGURES)}"


@dataclass(frozen=True)
class BoundaryProblem:
    unknown: str
    equation: Linear
    conditions: Sequence[Linear]
    dimension: Dimension  # of the unknown

    def exact(self, values: Values, ends: Array, places: Array) -> Array:
        """NaN unless two series agree to every printed figure. `places` has a row for each variant."""
        (found, size), (other, _) = (
            self._by_series(terms, values, ends, places) for terms in (_SERIES, _SERIES - 3)
        )
        return np.where(np.abs(found - other) <= 1e-7 * size, system.without_noise(found, 1e3 * size), np.nan)

    def _by_series(self, terms: int, values: Values, ends: Array, places: Array) -> tuple[Array, Array]:
        """By collocation. Also the size of the solution."""
        count, half = terms - len(self.conditions), (ends[:, 1] - ends[:, 0])[:, None] / 2
        inner = ends[:, :1] + half * (1 + np.cos(np.pi * (np.arange(count) + 0.5) / count))

        def series(x: Array, order: int) -> Array:
            derived = np.polynomial.chebyshev.chebder(np.eye(terms), order)
            basis = np.polynomial.chebyshev.chebvander((x - ends[:, :1]) / half - 1, len(derived) - 1)
            return basis @ derived / half[..., None] ** order

        rows, right = [], []
        for each, x in [
            (self.equation, inner),
            *((each, each.x(values)[:, None]) for each in self.conditions),
        ]:
            rows.append(
                sum(
                    own.at(values, x)[..., None] * series(x, order)
                    for order, own in enumerate(each.coefficients)
                )
            )
            right.append(each.right.at(values, x))
        matrix = np.concatenate(rows, axis=1)
        size = np.abs(matrix).max(axis=2, keepdims=True)
        found = system.solve(matrix / size, np.concatenate(right, axis=1)[..., None] / size)
        return (series(places, 0) @ found)[..., 0], np.abs(found).max(axis=1)


def boundary_problem(equation: str, conditions: Sequence[str], space: Space) -> BoundaryProblem:
    """Read an equation and its conditions. The unknown is the first name with a prime that is not known."""
    primed = re.findall(r"\b([A-Za-z]\w*)\s*'", equation)
    unknown = next((name for name in primed if name not in (*space.scope.symbols, "x")), None)
    if unknown is None:
        raise GraderError(
            "equation: it needs an unknown that is no parameter, with primes for its derivatives. "
            "Write it like y'' + 2*y = x."
        )
    with within("equation"):
        main = _linear(equation, unknown, space, is_condition=False)
    with within("conditions"):
        ends = [_linear(condition, unknown, space, is_condition=True) for condition in conditions]
        if len(ends) != main.order or any(end.order >= main.order for end in ends):
            raise GraderError(
                f"an equation of order {main.order} takes as many, each of a lower order. "
                f'Write them like "{unknown}(0) = 0".'
            )
    return BoundaryProblem(unknown, main, ends, _dimension_of_unknown([main, *ends], space))


def _linear(text: str, unknown: str, space: Space, is_condition: bool) -> Linear:
    sides = _EQUALS.split(text)
    if len(sides) != 2 or "'" * (_HIGHEST + 1) in text:
        raise GraderError(f"'{text[:60]}' needs one equals sign, and derivatives up to the fourth. Mend it.")
    leaf = variable(unknown, None)
    trees = [space.parse(side, {unknown: leaf}) for side in sides]
    function = sp.Function(unknown)(X)
    left, right = (space.in_sympy(tree, {leaf: function}) for tree in trees)
    stand_ins = sp.symbols(f"d0:{2 * _HIGHEST + 1}", cls=sp.Dummy)
    derivatives = [function.diff(X, order) if order else function for order in range(len(stand_ins))]
    plain = (left - right).xreplace(dict(zip(derivatives, stand_ins, strict=True)))
    coefficients = [plain.diff(stand_in) for stand_in in stand_ins]
    order = max((place for place, coefficient in enumerate(coefficients) if coefficient != 0), default=-1)
    if not 0 <= order <= _HIGHEST or any(coefficient.has(*stand_ins) for coefficient in coefficients):
        raise GraderError(
            f"'{text[:60]}' must be linear in {unknown}, and of order {_HIGHEST} at most. Mend it."
        )
    places = [space.in_sympy(place, {leaf: function}) for tree in trees for place in _places_in(tree)]
    if is_condition and (len(set(places)) != 1 or plain.has(X) or places[0].has(X, function)):
        raise GraderError(f"'{text[:60]}' must hold at one place. Write it like \"{unknown}'(1) = 0\".")
    if not is_condition and set(places) - {X}:
        space.scope.doubt(
            f"'{text[:60]}' takes {unknown} at one place, as only a condition may. Remove the place."
        )
    rest = -plain.xreplace(dict.fromkeys(stand_ins, sp.Integer(0)))
    return Linear(
        [Function(coefficient, space) for coefficient in coefficients[: order + 1]],
        Function(rest, space),
        Function(places[0], space) if is_condition else None,
    )


def _places_in(tree: Node) -> list[Node]:
    """List the places at which the unknown is taken, as the 1 in `y'(1)`."""
    calls = (node for node in nodes_of(tree) if isinstance(node, Operation) and node.operator is Operator.AT)
    return [call.operands[-1] for call in calls]


def _dimension_of_unknown(equations: Sequence[Linear], space: Space) -> Dimension:
    found: list[Dimension] = []
    for each in equations:
        terms = {
            own.dimension / space.variables["x"] ** order
            for order, own in enumerate(each.coefficients)
            if not own.is_zero
        }
        found += [] if each.right.is_zero else [each.right.dimension / term for term in terms]
        is_misplaced = each.place and not each.place.is_zero and each.place.dimension != space.variables["x"]
        if len(terms) > 1 or len(set(found)) > 1 or is_misplaced:
            raise GraderError(
                "the terms of the equation and its conditions differ in dimension. "
                "Give each number its unit, "
                'like 2 m; or, if nothing has a unit, put units = "none" at the top.'
            )
    return found[0] if found else NUMBER
