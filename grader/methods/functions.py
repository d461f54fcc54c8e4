"""An author's functions of x and y. SymPy works on them once; each student's values are plain arithmetic."""

import ast
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from grader import limits
from grader.errors import GraderError, suggest
from grader.expressions.antiderivatives import antiderivative
from grader.expressions.compiling import Expression, Scope, as_expression, dimension_of, parsed
from grader.fem import gauss, system
from grader.fem.system import Array
from grader.graph.symbolic import Special, bounded, dimension, evaluated, to_sympy, to_term
from grader.graph.values import Values, Variant
from grader.methods.model import compile_value
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.markup import symbol_for
from grader.notation.numbers import FIGURES, number
from grader.notation.terms import IN_FULL, SYMBOLS, Number, Sum, Term, Variable, followed, led, total
from grader.units.dimensions import LENGTH, NUMBER, Dimension
from grader.units.spellings import parse_unit
from grader.units.systems import Given

X, Y = sp.symbols("x y", real=True)


@dataclass
class Space:
    """The names that a model's functions may use, other than their variables, and what each stands for."""

    scope: Scope
    variables: Mapping[str, Dimension]
    constants: dict[str, Given] = field(default_factory=dict)
    steps: dict[str, tuple[str, tuple[int, ...], Dimension]] = field(default_factory=dict)

    def read(self, text: str, special: Callable[[ast.expr, Special], Any] | None = None) -> Any:
        tree, constants = parsed(text, self.scope)
        names = {name: f"_{len(self.constants) + place}" for place, name in enumerate(constants)}
        self.constants |= {names[name]: given for name, given in constants.items()}

        def other(node: ast.expr) -> Any:
            name = node.id if isinstance(node, ast.Name) else ""
            if name in (*self.variables, *self.scope.symbols, *self.steps, *names):
                return sp.Symbol(names.get(name, name), real=True)
            if special and (found := special(node, lambda each: to_sympy(each, other))) is not None:
                return found
            if not name:
                raise SyntaxError
            known = [*self.variables, *self.scope.symbols]
            raise GraderError(f"'{name}' is not a parameter or a variable here. {suggest(name, known)}")

        with as_expression(text):
            return bounded(to_sympy(tree, other))

    def entry(self, name: str, step: str, places: tuple[int, ...], kind: Dimension) -> Any:
        """A symbol for one entry of a step, such as a node's coordinate."""
        self.steps[name] = step, places, kind
        return sp.Symbol(name, real=True)

    @property
    def dimensions(self) -> dict[str, Dimension]:
        units = {name: each.unit for name, each in self.scope.symbols.items()}
        units |= {name: each.unit for name, each in self.constants.items()}
        found = {name: parse_unit(unit).dimension for name, unit in units.items()}
        found |= {name: each[2] for name, each in self.steps.items()} | dict(self.variables)
        return dict.fromkeys(found, NUMBER) if self.is_bare else found

    @property
    def is_bare(self) -> bool:
        return bool(self.scope.units and self.scope.units.is_bare)

    def value(self, values: Values, name: str) -> Any:
        if name in self.steps:
            return system.entries(values[self.steps[name][0]], self.steps[name][1])
        return values.of(self.constants[name].si) if name in self.constants else values[f"${name}"]


@dataclass(frozen=True)
class Function:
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

    @cached_property
    def dimension(self) -> Dimension:
        return dimension(self.expression, self.space.dimensions)

    @cached_property
    def names(self) -> list[str]:
        return sorted({each.name for each in self.expression.free_symbols} - set(self.space.variables))

    def at(self, values: Values, *places: Array) -> Array:
        """Each of the `places` has a row for each variant, and may have further axes."""
        shape = np.broadcast_shapes(
            *(each.shape for each in places), (values.count, *[1] * (places[0].ndim - 1))
        )
        scope = {
            name: self.space.value(values, name).reshape(-1, *[1] * (len(shape) - 1)) for name in self.names
        }
        terms = [
            evaluated(each, scope | dict(zip(self.space.variables, places, strict=False)))
            for each in sp.Add.make_args(self.expression)
        ]
        return np.broadcast_to(system.summed(terms), shape)

    def integral(self, values: Values, start: Array, end: Array) -> Array:
        shares, weights = gauss.fine_rule()
        found = self.at(values, start[:, None] + np.outer(end - start, shares))
        return (end - start) * system.without_noise(found @ weights, 10 * np.abs(found) @ weights)

    def _shown(self, variant: Variant) -> dict[str, float]:
        dimensions = self.space.dimensions
        return {
            name: float(self.space.value(variant.values, name)[variant.row])
            / variant.units.size(dimensions[name])
            for name in self.names
        }

    def term(self, variant: Variant, *places: float) -> Term:
        """As it was written. Without `places`, in the problem's units, its variables stay symbols."""
        shown = self._shown(variant) | dict(zip(self.space.variables, places, strict=False))

        def leaf(name: str) -> Term:
            symbol = "" if name.startswith("_") else symbol_for(name)
            return Number(shown[name], symbol) if name in shown else Variable(name)

        return to_term(self.expression, leaf)

    @cached_property
    def _parts(self) -> dict[Any, Any]:
        """Multiplied out: for each function of x, its coefficient. Rising powers come first."""
        found: dict[Any, Any] = {}
        for each in sp.Add.make_args(
            sp.expand(self.expression, power_exp=False, log=False, deep=self.expression.is_polynomial(X))
        ):
            for piece in sp.Add.make_args(sp.expand_mul(each)):
                coefficient, part = piece.as_independent(X, as_Add=False)
                found[part] = found.get(part, 0) + coefficient
        return dict(sorted(found.items(), key=lambda item: (_power(item[0]) is None, _power(item[0]) or 0)))

    def _numbers(self, variant: Variant) -> Iterator[tuple[float, Any]]:
        shown = self._shown(variant)
        for part, coefficient in self._parts.items():
            terms = [float(evaluated(each, shown)) for each in sp.Add.make_args(coefficient)]
            if abs(sum(terms)) > 1e-11 * sum(map(abs, terms)):
                yield sum(terms), part

    def expanded(self, variant: Variant, *places: float) -> Term:
        """With one number before each function of x."""

        def piece(size: float, part: Any) -> Term:
            own = Function(part, self.space).term(variant, *places)
            return Number(size) if part == 1 else own if math.isclose(size, 1) else Number(size) * own

        return Sum(
            [(1 if value > 0 else -1, piece(abs(value), part)) for value, part in self._numbers(variant)]
        )

    def integrating(self, variant: Variant, lead: str, limits_in_si: Sequence[float]) -> Iterator[Block]:
        """`lead` is the integral in symbols. Powers of x are integrated on the page."""
        size, terms, known = variant.units.size(self.space.variables["x"]), [], list[Block]()
        start, end = (each / size for each in limits_in_si)
        integral = rf"\int_{{{number(start)}}}^{{{number(end)}}}"
        for value, part in self._numbers(variant):
            if (power := _power(part)) is None:
                own = Function(part, self.space)
                found: Term = Number(own.shown_integral(variant, limits_in_si))
                known.append(own._by_antiderivative(variant, integral, (start, end), found))
            else:
                ends = [Number(each) ** (power + 1) if power else Number(each) for each in (end, start)]
                found = ends[0] - ends[1] if start else ends[0]
                found = found / (power + 1) if power else found
            terms.append(Number(value) * found)
        result = self.shown_integral(variant, limits_in_si)
        yield from known
        body = followed(led(rf"= {integral} (", self.expanded(variant).pieces(FIGURES)), r")\,dx")
        yield Equation([lead, *body, *line("", total(terms or [0]), result, with_formula=False).pieces])

    def _by_antiderivative(
        self, variant: Variant, sign: str, ends: tuple[float, float], result: Term
    ) -> Block:
        lead, known = rf"{sign} {self.term(variant).math(SYMBOLS)}\,dx", _antiderivative(self.expression)
        if known is not None:
            own = Function(known, self.space)
            term = own.term(variant, ends[1]) - own.term(variant, ends[0])
            with np.errstate(all="ignore"):
                is_sound = np.isclose(
                    term.value(IN_FULL), result.value(IN_FULL), 1e-7, 1e-11 * (ends[1] - ends[0])
                )
            if is_sound:
                between = rf"= \left[{own.term(variant).math(SYMBOLS)}\right]{sign[4:]}"
                return Equation([lead, between, *line("", term, result, with_formula=False).pieces])
        return line(lead + r"\ \text{(numerically)}", None, result)

    def shown_integral(self, variant: Variant, limits_in_si: Sequence[float]) -> float:
        one = variant.alone
        si = float(self.integral(one, *(np.array([each]) for each in limits_in_si))[0])
        return si / variant.units.size(self.dimension * self.space.variables["x"])


@cache
def _antiderivative(function: Any) -> Any:
    return antiderivative(function, X)


def _power(part: Any) -> int | None:
    base, power = part.as_base_exp()
    return 0 if part == 1 else int(power) if base == X and power.is_Integer and power > 0 else None


def _degree(expression: Any) -> int:
    if expression.is_Pow and expression.exp.is_Rational:
        return int(_degree(expression.base) * abs(expression.exp))
    degrees = [_degree(each) for each in expression.args]
    return sum(degrees) if expression.is_Mul else max(degrees, default=int(expression in (X, Y)))


def function_of(text: object, space: Space, wanted: Dimension | None = None) -> Function:
    """A bare number takes the `wanted` dimension, in the problem's units."""
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise GraderError('this takes a function of x. Write it in quotes, like "2*x + 1".')
    expression, units = space.read(str(text)), space.scope.units
    if wanted and units and not units.is_bare and expression.is_number and expression != 0:
        expression *= space.read(f"1 {units.name(wanted)}")
    function = Function(expression, space)
    if _degree(expression) > limits.DEGREE:
        raise GraderError(f"its degree is over the limit of {limits.DEGREE}. Use a lower one.")
    if wanted and not function.is_zero and function.dimension != wanted and not space.is_bare:
        raise GraderError(f"'{text}' is {function.dimension}, and this must be {wanted}. Check its units.")
    return function


def positions(
    items: Sequence[object], scope: Scope, kind: Dimension | None = None
) -> tuple[list[Expression], Dimension]:
    """Places along x, and their dimension: lengths, or plain numbers."""
    kind = kind or dimension_of(items, scope)
    if kind == NUMBER and scope.units and not scope.units.is_bare:
        kind = LENGTH
    return [compile_value(each, scope, kind) for each in items], kind
