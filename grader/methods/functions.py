"""An author's functions of x and y. SymPy works on them once; each student's values are plain arithmetic."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.polynomial import Polynomial

from grader import limits
from grader.errors import GraderError
from grader.expressions.antiderivatives import antiderivative
from grader.expressions.compiling import Expression, dimension_of, in_problem_units
from grader.expressions.numeric import evaluate
from grader.expressions.printing import symbol_of, term_of
from grader.expressions.scope import Scope
from grader.expressions.space import Space
from grader.expressions.symbolic import bounded
from grader.expressions.tree import (
    Name,
    Node,
    Source,
    constant,
    leaves_of,
)
from grader.fem.integration import borders_of, integrate
from grader.fem.system import Array
from grader.graph.values import Values, Variant
from grader.methods.fields import compile_value
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import (
    IN_FULL,
    SYMBOLS,
    Number,
    Sum,
    Term,
    Variable,
    combination,
    followed,
    led,
    total,
)
from grader.units.dimensions import LENGTH, NUMBER, Dimension

X, Y = sp.symbols("x y", real=True)
_NARROWEST = 1e-7  # the share of a range below which a stretch is only rounding


@dataclass(frozen=True)
class Function:
    """A SymPy expression of the variables of a space."""

    expression: Any
    space: Space

    def __post_init__(self) -> None:
        if _degree(self.expression) > 2 * limits.DEGREE + 2:
            raise GraderError(f"its degree is over the limit of {limits.DEGREE}. Use a lower one.")

    def changed(self, expression: Any) -> "Function":
        return Function(bounded(expression, 10 * limits.TERMS), self.space)

    def derivative(self, order: int = 1) -> "Function":
        return self.changed(self.expression.diff(X, order) if order else self.expression)

    def __mul__(self, other: "Function") -> "Function":
        return self.changed(self.expression * other.expression)

    @property
    def is_zero(self) -> bool:
        return self.expression == 0

    @property
    def has_impulse(self) -> bool:
        """Whether it holds the derivative of a jump, and so has no value there."""
        return bool(self.expression.has(sp.DiracDelta))

    @cached_property
    def without_impulses(self) -> "Function":
        """The function between its jumps."""
        return Function(self.expression.replace(sp.DiracDelta, lambda *_: sp.Integer(0)), self.space)

    @cached_property
    def tree(self) -> Node:
        return self.space.tree(self.expression)

    @property
    def dimension(self) -> Dimension:
        return (self.tree.dimension or NUMBER) * NUMBER

    @cached_property
    def corners(self) -> list["Function"]:
        """The functions of x that change sign wherever this one has a corner or a jump."""
        switches = [call.args[0] for call in self.expression.atoms(sp.Abs, sp.sign, sp.Heaviside)]
        for extreme in self.expression.atoms(sp.Max, sp.Min):
            switches += [first - second for first, second in combinations(extreme.args, 2)]
        return [Function(switch, self.space) for switch in sorted(switches, key=str) if switch.has(X)]

    def stretches(self, variant: Variant, start: float, end: float) -> list["Stretch"]:
        """Cut a range, given in SI, at the function's corners and jumps."""

        def switch(corner: Function, shares: Array) -> Array:
            return corner.at(variant.alone, np.atleast_2d(start + (end - start) * shares))

        shares = borders_of([partial(switch, corner) for corner in self.corners]).ravel().tolist()
        inner = [high for low, high in pairwise(shares) if low + _NARROWEST < high < 1 - _NARROWEST]
        borders = [start + (end - start) * share for share in (0, *inner, 1)]
        return [Stretch(low, high, self._near(variant, (low + high) / 2)) for low, high in pairwise(borders)]

    def _near(self, variant: Variant, x: float) -> "Function":
        """Return the smooth function that this one is around a place."""

        def value(expression: Any) -> float:
            return float(Function(expression, self.space).at(variant.alone, np.array([x]))[0])

        def smooth(call: Any) -> Any:
            if isinstance(call, sp.Max | sp.Min):
                return (max if isinstance(call, sp.Max) else min)(call.args, key=value)
            sign = sp.Integer(int(np.sign(value(call.args[0]))))
            return {sp.Abs: sign * call.args[0], sp.sign: sign, sp.Heaviside: (1 + sign) / 2}[call.func]

        kinds = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min)
        smoothed = self.expression.replace(lambda call: isinstance(call, kinds) and call.has(X), smooth)
        return Function(smoothed, self.space)

    def at(self, values: Values, *places: Array) -> Array:
        """Work it out in SI. Each of the `places` has a row for each variant, and may have further axes."""
        shape = np.broadcast_shapes(
            *(place.shape for place in places), (values.count, *[1] * (places[0].ndim - 1))
        )
        variables = dict(zip(self.space.variables, places, strict=False))

        def read(leaf: Name) -> Array:
            if leaf.source is Source.VARIABLE:
                return variables[leaf.name]
            value = values.read(leaf)
            return value.reshape(len(value), *[1] * (len(shape) - 1), *value.shape[1:])

        return np.broadcast_to(evaluate(self.tree, read, values.overrides), shape)

    def integral(self, values: Values, start: Array, end: Array) -> Array:
        switches = [lambda x, corner=corner: corner.at(values, x) for corner in self.corners]
        return integrate(lambda x: self.at(values, x), start, end, switches)

    def term(self, variant: Variant, *places: float) -> Term:
        """Return it as written, at `places` in the problem's units. Without them its variables stay."""
        variables = dict(zip(self.space.variables, places, strict=False))

        def show(node: Node) -> Term:
            if isinstance(node, Name) and node.source is Source.VARIABLE:
                is_placed = node.name in variables
                return (
                    Number(variables[node.name], symbol_for(node.name)) if is_placed else Variable(node.name)
                )
            si = float(evaluate(node, lambda leaf: variant.values.read(leaf)[variant.row]))
            is_parameter = isinstance(node, Name) and node.source is Source.PARAMETER
            dimension = node.dimension or NUMBER
            shown = variant.units.show(si, dimension if dimension.is_level else dimension * NUMBER)
            return Number(float(shown), symbol_of(node) if is_parameter else "")

        return term_of(self.tree, show)

    @cached_property
    def _parts(self) -> list[tuple["Function", "Function"]]:
        """Multiplied out: each function of x, with its coefficient. Rising powers come first."""
        found: dict[Any, Any] = {}
        is_polynomial = self.expression.is_polynomial(X)
        for term in sp.Add.make_args(
            sp.expand(self.expression, power_exp=False, log=False, deep=is_polynomial)
        ):
            for piece in sp.Add.make_args(sp.expand_mul(term)):
                coefficient, part = piece.as_independent(X, as_Add=False)
                found[part] = found.get(part, sp.Integer(0)) + coefficient
        parts = sorted(found, key=lambda part: (_power(part) is None, _power(part) or 0))
        return [(Function(part, self.space), Function(found[part], self.space)) for part in parts]

    def _numbers(self, variant: Variant) -> Iterator[tuple[float, "Function"]]:
        """Yield the coefficients that are not zero, in the problem's units, each with its function of x."""
        for part, coefficient in self._parts:
            terms = [
                float(Function(term, self.space).term(variant).value(IN_FULL))
                for term in sp.Add.make_args(coefficient.expression)
            ]
            if abs(sum(terms)) > 1e-11 * sum(map(abs, terms)):
                yield sum(terms), part

    def polynomial(self, variant: Variant) -> Polynomial | None:
        """Return it as a polynomial in the problem's units, if it is one."""
        found = Polynomial([0.0])
        for coefficient, part in self._numbers(variant):
            power = _power(part.expression)
            if power is None:
                return None
            found += coefficient * Polynomial.basis(power)
        return found

    def expanded(self, variant: Variant, *places: float) -> Term:
        """Return it with one number before each function of x."""

        def piece(size: float, part: Function) -> Term:
            if part.expression == 1:
                return Number(size)
            own = part.term(variant, *places)
            return own if math.isclose(size, 1) else Number(size) * own

        return Sum([(1 if size > 0 else -1, piece(abs(size), part)) for size, part in self._numbers(variant)])

    def integrating(
        self, variant: Variant, lead: str, limits_in_si: Sequence[float], finds: str = ""
    ) -> Iterator[Block]:
        """Work its integral, which `lead` gives in symbols. Powers of x are integrated on the page.

        `finds` names the step that the integral is, if it is one.
        """
        stretches = self.stretches(variant, *limits_in_si)
        if len(stretches) == 1:
            yield from stretches[0].function._smoothly_integrating(variant, lead, limits_in_si, finds)
            return
        shares: list[Number] = []
        for start, end, function in stretches:
            if not function.is_zero:
                symbol = f"I_{len(shares) + 1}"
                yield from function._smoothly_integrating(variant, symbol, (start, end), "")
                shares.append(Number(function.shown_integral(variant, (start, end)), symbol))
        unit = variant.values.graph.steps[finds].unit if finds else ""
        yield line(lead, total(shares or [0]), self.shown_integral(variant, limits_in_si), unit, finds=finds)

    def _smoothly_integrating(
        self, variant: Variant, lead: str, limits_in_si: Sequence[float], finds: str
    ) -> Iterator[Block]:
        size = variant.units.size(self.space.variables["x"])
        start, end = (limit / size for limit in limits_in_si)
        bounds = f"_{{{number(start)}}}^{{{number(end)}}}"
        coefficients = []
        terms: list[Term] = []
        for coefficient, part in self._numbers(variant):
            power = _power(part.expression)
            if power is None:
                found: Term = Number(part.shown_integral(variant, limits_in_si))
                yield part._by_antiderivative(variant, bounds, (start, end), found)
            elif (start, end) == (0, 1):
                share = abs(coefficient) / (power + 1)
                is_whole = not power or math.isclose(share, round(share))
                found = Number(share) if is_whole else Number(abs(coefficient)) / (power + 1)
                coefficient = math.copysign(1, coefficient)
            else:
                found = _integral_of_power(power, start, end)
            coefficients.append(coefficient)
            terms.append(found)
        result = self.shown_integral(variant, limits_in_si)
        opening, closing = "()" if len(terms) > 1 or min(coefficients, default=0) < 0 else ("", "")
        body = followed(
            led(rf"= \int{bounds} {opening}", self.expanded(variant).pieces(FIGURES)), rf"{closing}\,dx"
        )
        unit = variant.values.graph.steps[finds].unit if finds else ""
        summed = line("", combination(coefficients, terms), result, unit, with_formula=False, finds=finds)
        yield Equation([lead, *body, *summed.pieces])

    def _by_antiderivative(
        self, variant: Variant, bounds: str, ends: tuple[float, float], result: Term
    ) -> Block:
        lead = rf"\int{bounds} {self.term(variant).math(SYMBOLS)}\,dx"
        known = _antiderivative(self.expression)
        if known is not None:
            primitive = Function(known, self.space)
            term = primitive.term(variant, ends[1]) - primitive.term(variant, ends[0])
            with np.errstate(all="ignore"):
                is_sound = np.isclose(
                    term.value(IN_FULL), result.value(IN_FULL), 1e-7, 1e-11 * (ends[1] - ends[0])
                )
            if is_sound:
                between = rf"= \left[{primitive.term(variant).math(SYMBOLS)}\right]{bounds}"
                return Equation([lead, between, *line("", term, result, with_formula=False).pieces])
        return line(lead + r"\ \text{(numerically)}", None, result)

    def shown_integral(self, variant: Variant, limits_in_si: Sequence[float]) -> float:
        start, end = (np.array([limit]) for limit in limits_in_si)
        si = float(self.integral(variant.alone, start, end)[0])
        return si / variant.units.size(self.dimension * self.space.variables["x"])


class Stretch(NamedTuple):
    """A range in SI along which a function is smooth, and its formula there."""

    start: float
    end: float
    function: Function


def _integral_of_power(power: int, start: float, end: float) -> Term:
    upper, lower = (Number(limit) ** (power + 1) if power else Number(limit) for limit in (end, start))
    difference = upper - lower if start else upper
    return difference / (power + 1) if power else difference


@cache
def _antiderivative(function: Any) -> Any:
    return antiderivative(function, X)


def _power(part: Any) -> int | None:
    """Return n if this is x to a whole power n."""
    if part == 1:
        return 0
    base, power = part.as_base_exp()
    return int(power) if base == X and power.is_Integer and power > 0 else None


def _degree(expression: Any) -> int:
    if expression.is_Pow and expression.exp.is_Rational:
        return int(_degree(expression.base) * abs(expression.exp))
    degrees = [_degree(argument) for argument in expression.args]
    return sum(degrees) if expression.is_Mul else max(degrees, default=int(expression in (X, Y)))


def function_of(text: object, space: Space, wanted: Dimension | None = None) -> Function:
    """Read a function. A bare number takes the `wanted` dimension, in the problem's units."""
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise GraderError('this takes a function of x. Write it in quotes, like "2*x + 1".')
    tree = space.parse(str(text))
    expression = space.in_sympy(tree)
    units = space.scope.units
    if wanted and units and not units.is_bare and expression.is_number and expression != 0:
        expression *= space.in_sympy(in_problem_units(constant(1), wanted, units))
        if not leaves_of(tree):
            space.scope.trees.append(in_problem_units(tree, wanted, units))
    function = Function(expression, space)
    if _degree(expression) > limits.DEGREE:
        raise GraderError(f"its degree is over the limit of {limits.DEGREE}. Use a lower one.")
    if wanted and not function.is_zero and function.dimension != wanted and not space.is_bare:
        raise GraderError(f"'{text}' is {function.dimension}, and this must be {wanted}. Check its units.")
    return function


def positions(
    items: Sequence[object], scope: Scope, kind: Dimension | None = None
) -> tuple[list[Expression], Dimension]:
    """Read places along x, and find their dimension: lengths, or plain numbers."""
    kind = kind or dimension_of(items, scope)
    if kind == NUMBER and scope.units and not scope.units.is_bare:
        kind = LENGTH
    return [compile_value(item, scope, kind) for item in items], kind
