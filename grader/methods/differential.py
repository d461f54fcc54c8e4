"""A linear differential equation in x, and its end conditions, as an author writes them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import sympy as sp

from grader.errors import GraderError, within
from grader.expressions.space import Space
from grader.expressions.tree import Node, Operation, Operator, nodes_of, variable
from grader.fem import system
from grader.fem.system import Array
from grader.graph.values import Values, Variant
from grader.methods.functions import Function, X
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, slashed
from grader.notation.terms import Sum, Term, Variable
from grader.units.dimensions import NUMBER, Dimension

_HIGHEST = 4  # order of derivative
_PRIMED_NAME = re.compile(r"\b([A-Za-z]\w*)\s*'")
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")
_SERIES = 28  # terms of the Chebyshev series that stands for the exact solution
_SHORTER_SERIES = 25  # terms of a second series, which must agree with the first
_AGREEMENT = 1e-7  # relative to the size of the solution
_JUST_INSIDE = 1e-11  # the share of a piece by which its own side of a jump is taken


@dataclass(frozen=True)
class Linear:
    """A linear equation, in which the derivatives of the unknown times their coefficients sum to `right`.

    The coefficients start with that of the unknown itself. An end condition holds only at its `place`.
    """

    coefficients: Sequence[Function]
    right: Function
    place: Function | None = None

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def applied(self, function: Function) -> Function:
        """Return the left-hand side with this function in place of the unknown."""
        terms = (
            coefficient.expression * function.derivative(order).expression
            for order, coefficient in enumerate(self.coefficients)
        )
        return function.changed(sum(terms))

    def x(self, values: Values) -> Array:
        """Return the place at which a condition holds, for each variant."""
        assert self.place
        return self.place.at(values, np.zeros(values.count))

    def math(self, variant: Variant, unknown: str) -> str:
        """Write the equation in LaTeX with this variant's numbers, highest derivative first."""
        argument = f"({_place_math(self.place, variant)})" if self.place else ""
        terms: list[tuple[int, Term]] = []
        for order in reversed(range(len(self.coefficients))):
            coefficient = self.coefficients[order].expanded(variant)
            assert isinstance(coefficient, Sum)
            if not coefficient.terms:
                continue
            sign, factor = coefficient.terms[0] if len(coefficient.terms) == 1 else (1, coefficient)
            derivative = Variable(symbol_for(unknown) + "'" * order + argument)
            prints_as_one = factor.math(FIGURES) == "1"
            terms.append((sign, derivative if prints_as_one else factor * derivative))
        return f"{Sum(terms).math(FIGURES)} = {self.right.expanded(variant).math(FIGURES)}"


def _place_math(place: Function, variant: Variant) -> str:
    """Write a place as a number, unless it is a plain multiple of π."""
    if place.expression.has(sp.pi) and (place.expression / sp.pi).is_Rational:
        return slashed(sp.latex(place.expression))
    return place.expanded(variant).math(FIGURES)


@dataclass(frozen=True)
class BoundaryProblem:
    """A differential equation with as many end conditions as its order."""

    unknown: str
    equation: Linear
    conditions: Sequence[Linear]
    dimension: Dimension  # of the unknown

    def exact(self, values: Values, ends: Array, places: Array) -> Array:
        """Return the exact solution at `places`, or NaN where two series differ in a printed figure.

        `ends` has the shape (variants, 2). `places` and the result have the shape (variants, points).
        An equation of the second order may also be cut between its ends, where a coefficient jumps.
        """
        series = _Pieces(_SERIES, ends)
        coefficients = self._collocated(series, values)
        solution = series.summed(coefficients, places)
        shorter = _Pieces(_SHORTER_SERIES, ends)
        rougher = shorter.summed(self._collocated(shorter, values), places)
        size = np.abs(coefficients).max(axis=1)
        agrees = np.abs(solution - rougher) <= _AGREEMENT * size
        return np.where(agrees, system.without_noise(solution, 1e3 * size), np.nan)

    def _collocated(self, series: "_Pieces", values: Values) -> Array:
        """Find the coefficients of the series by collocation. Their shape is (variants, terms, 1)."""
        imposed = [(self.equation, series.points(series.terms - len(self.conditions)))]
        imposed += [(condition, condition.x(values)[:, None]) for condition in self.conditions]
        rows = []
        right_sides = []
        for equation, x in imposed:
            terms = (
                coefficient.without_impulses.at(values, x)[..., None] * series.basis(x, order)
                for order, coefficient in enumerate(equation.coefficients)
            )
            rows.append(sum(terms))
            right_sides.append(equation.right.at(values, x))
        for before, after in pairwise(range(len(series.pieces))):
            rows.append(
                self._joint(series, before, values) - self._joint(series, after, values, is_start=True)
            )
            right_sides.append(np.zeros((values.count, 2)))
        matrix = np.concatenate(rows, axis=1)
        right = np.concatenate(right_sides, axis=1)[..., None]
        row_sizes = np.abs(matrix).max(axis=2, keepdims=True)
        return system.solve(matrix / row_sizes, right / row_sizes)

    def _joint(self, series: "_Pieces", index: int, values: Values, is_start: bool = False) -> Array:
        """Return the two rows that give the value and the flux at one end of a piece."""
        ends = series.ends[:, index : index + 2]
        x, other = (ends[:, :1], ends[:, 1:]) if is_start else (ends[:, 1:], ends[:, :1])
        leading = self.equation.coefficients[-1].at(values, x + _JUST_INSIDE * (other - x))
        flux = leading[..., None] * series.basis_of(index, x, 1)
        return np.concatenate([series.basis_of(index, x, 0), flux], axis=1)


class _Pieces:
    """A Chebyshev series between each two neighbouring ends. Their terms stand side by side."""

    def __init__(self, terms: int, ends: Array) -> None:
        self.terms = terms
        self.ends = ends
        self.pieces = [_Chebyshev(terms, ends[:, index : index + 2]) for index in range(ends.shape[1] - 1)]

    def points(self, count: int) -> Array:
        return np.hstack([piece.points(count) for piece in self.pieces])

    def basis_of(self, index: int, x: Array, order: int) -> Array:
        """Return a derivative of one piece's terms at `x`, with zeros for those of the others."""
        padding = (index * self.terms, (len(self.pieces) - 1 - index) * self.terms)
        return np.pad(self.pieces[index].basis(x, order), [(0, 0), (0, 0), padding])

    def basis(self, x: Array, order: int) -> Array:
        hosts = (x[..., None] > self.ends[:, None, 1:-1]).sum(axis=2, keepdims=True)
        bases = [piece.basis(x, order) * (hosts == index) for index, piece in enumerate(self.pieces)]
        return np.concatenate(bases, axis=2)

    def summed(self, coefficients: Array, x: Array) -> Array:
        return (self.basis(x, 0) @ coefficients)[..., 0]


class _Chebyshev:
    """A Chebyshev series between two ends, which have the shape (variants, 2)."""

    def __init__(self, terms: int, ends: Array) -> None:
        self.terms = terms
        self._start = ends[:, :1]
        self._half_length = (ends[:, 1:2] - self._start) / 2

    def points(self, count: int) -> Array:
        """Return this many Chebyshev points, with the shape (variants, count)."""
        return self._start + self._half_length * (1 + np.cos(np.pi * (np.arange(count) + 0.5) / count))

    def basis(self, x: Array, order: int) -> Array:
        """Return a derivative of each term at `x`, with the shape (variants, points, terms)."""
        derivatives = np.polynomial.chebyshev.chebder(np.eye(self.terms), order)
        natural = (x - self._start) / self._half_length - 1
        polynomials = np.polynomial.chebyshev.chebvander(natural, len(derivatives) - 1)
        return polynomials @ derivatives / self._half_length[..., None] ** order


def primed_names(equation: str) -> list[str]:
    """List the names that have a prime in an equation."""
    return _PRIMED_NAME.findall(equation)


def boundary_problem(equation: str, conditions: Sequence[str], space: Space) -> BoundaryProblem:
    """Read an equation and its conditions. The unknown is the first name with a prime that is not known."""
    primed = primed_names(equation)
    unknown = next((name for name in primed if name not in (*space.scope.symbols, "x")), None)
    if unknown is None:
        raise GraderError(
            "equation: it needs an unknown that is no parameter, with primes for its derivatives. "
            "Write it like y'' + 2*y = x."
        )
    with within("equation"):
        main = linear_equation(equation, unknown, space, is_condition=False)
    with within("conditions"):
        ends = [linear_equation(condition, unknown, space, is_condition=True) for condition in conditions]
        if len(ends) != main.order or any(end.order >= main.order for end in ends):
            raise GraderError(
                f"an equation of order {main.order} takes as many, each of a lower order. "
                f'Write them like "{unknown}(0) = 0".'
            )
    return BoundaryProblem(unknown, main, ends, _dimension_of_unknown([main, *ends], space))


def linear_equation(text: str, unknown: str, space: Space, is_condition: bool) -> Linear:
    """Read one equation or condition, and refuse it unless it is linear in the unknown."""
    sides = _EQUALS.split(text)
    if len(sides) != 2 or "'" * (_HIGHEST + 1) in text:
        raise GraderError(f"'{text[:60]}' needs one equals sign, and derivatives up to the fourth. Mend it.")
    leaf = variable(unknown, None)
    trees = [space.parse(side, {unknown: leaf}) for side in sides]
    function = sp.Function(unknown)(X)
    left, right = (space.in_sympy(tree, {leaf: function}) for tree in trees)
    # With a plain symbol for each derivative, its coefficient is found by differentiating.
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
    """Return the dimension of the unknown that balances all the equations. Refuse them if none does."""
    length = space.variables["x"]
    implied: list[Dimension] = []
    for equation in equations:
        # The dimension of each term on the left, divided by that of the unknown.
        factors = {
            coefficient.dimension / length**order
            for order, coefficient in enumerate(equation.coefficients)
            if not (coefficient.is_zero or coefficient.has_impulse)
        }
        if not equation.right.is_zero:
            implied += [equation.right.dimension / factor for factor in factors]
        place = equation.place
        is_misplaced = place and not place.is_zero and place.dimension != length
        if len(factors) > 1 or len(set(implied)) > 1 or is_misplaced:
            raise GraderError(
                "the terms of the equation and its conditions differ in dimension. "
                "Give each number its unit, like 2 m; "
                'or, if nothing has a unit, put units = "none" at the top.'
            )
    return implied[0] if implied else NUMBER
