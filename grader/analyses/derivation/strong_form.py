"""An equation in symbols with its boundary conditions, and the terms of its weak form."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from grader.analyses.derivation.algebra import x
from grader.errors import GraderError, within
from grader.expressions.parsing import FUNCTIONS
from grader.expressions.scope import Scope
from grader.expressions.space import Space
from grader.expressions.tokens import words_in
from grader.expressions.tree import Name, Source, dimensions_of
from grader.methods.differential import Linear, linear_equation, primed_names
from grader.methods.functions import Function
from grader.notation.markup import symbol_for
from grader.units.dimensions import NUMBER
from grader.units.systems import UnitSystem


class Product(NamedTuple):
    """A coefficient times a derivative of the weight, and perhaps times one of the unknown."""

    coefficient: Any
    weight: int
    unknown: int | None = None


@dataclass(frozen=True)
class Layer:
    """The equation (b u'')'' - (p u')' + r u' + c u = f, between two places."""

    start: Any
    end: Any
    b: Any
    p: Any
    r: Any
    c: Any
    f: Any

    @property
    def order(self) -> int:
        """The order of the derivatives in the weak form, which is half that of the equation."""
        return 1 if self.b == 0 else 2

    @property
    def by_parts(self) -> list[Product]:
        """What integration by parts leaves under the integral."""
        return _non_zero(Product(self.b, 2, 2), Product(self.p, 1, 1))

    @property
    def bilinear(self) -> list[Product]:
        return self.by_parts + _non_zero(Product(self.r, 0, 1), Product(self.c, 0, 0))

    @property
    def linear(self) -> list[Product]:
        return _non_zero(Product(self.f, 0))

    @property
    def boundary(self) -> list[Product]:
        """What integration by parts leaves at the ends, once it is on the right-hand side."""
        shear = [Product(-self.b, 0, 3), Product(-self.b.diff(x), 0, 2)]
        return _non_zero(Product(self.b, 1, 2), *shear, Product(self.p, 0, 1))


class Condition(NamedTuple):
    """The derivatives of the unknown at one place, times these coefficients, sum to `right`."""

    coefficients: Sequence[Any]
    right: Any
    place: Any

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1


class End(NamedTuple):
    """One end of the range."""

    name: str
    outward: int
    layer: int
    place: Any
    conditions: Sequence[Condition]


@dataclass(frozen=True)
class StrongForm:
    """The equation of each layer, and the conditions at the two ends if there are any."""

    unknown: str
    weight: str
    letters: Sequence[str]  # the symbols of the equations, as the author wrote them
    layers: Sequence[Layer]
    conditions: Sequence[Condition]

    @property
    def order(self) -> int:
        return self.layers[0].order

    @property
    def ends(self) -> list[End]:
        sides = [
            ("left", -1, 0, self.layers[0].start),
            ("right", 1, len(self.layers) - 1, self.layers[-1].end),
        ]
        return [End(*side, [each for each in self.conditions if each.place == side[-1]]) for side in sides]

    def w(self, order: int) -> Any:
        return sp.Symbol(self.weight + "'" * order)

    def u(self, order: int) -> Any:
        return sp.Symbol(self.unknown + "'" * order)

    def value(self, products: Sequence[Product]) -> Any:
        terms = (
            each.coefficient * self.w(each.weight) * (1 if each.unknown is None else self.u(each.unknown))
            for each in products
        )
        return sum(terms, sp.Integer(0))

    def is_essential(self, condition: Condition) -> bool:
        return condition.order < self.order

    def solved(self, condition: Condition) -> Any:
        """Return the value that a condition gives its highest derivative."""
        *lower, highest = condition.coefficients
        known = sum(coefficient * self.u(order) for order, coefficient in enumerate(lower))
        return sp.factor((condition.right - known) / highest)

    def at_end(self, end: End, products: Sequence[Product] | None = None) -> Any:
        """Return what an end adds to the right-hand side, once its conditions are put into the products."""
        products = self.layers[end.layer].boundary if products is None else products
        term = end.outward * self.value(products).subs(x, end.place)
        for condition in sorted(end.conditions, key=lambda condition: -condition.order):
            if self.is_essential(condition):
                term = term.subs(self.w(condition.order), 0)
            else:
                term = term.subs(self.u(condition.order), self.solved(condition))
        return sp.expand(sp.cancel(term))


def _non_zero(*products: Product) -> list[Product]:
    return [product for product in products if product.coefficient != 0]


def read(equations: Sequence[str], conditions: Sequence[str], domain: Sequence[str]) -> StrongForm:
    """Read an author's equations, in which every name but x and the unknown is a symbol."""
    unknown = next(iter(primed_names(equations[0])), None)
    if unknown is None:
        raise GraderError("equation: it needs primes for its derivatives. Write it like -(a*u')' = f.")
    if len(domain) != len(equations) + 1:
        raise GraderError('domain: it takes the ends of each equation\'s layer, like [0, "a", "L"] for two.')
    names = symbols_in([*equations, *conditions, *domain], unknown)
    space = _space_of(names)
    with within("domain"):
        places = [_plain(Function(space.read(place), space)) for place in domain]
        if len(set(places)) < len(places) or any(place.has(x) for place in places):
            raise GraderError("its places must differ, and cannot depend on x. Mend them.")
    with within("equation"):
        layers = [
            _layer(linear_equation(text, unknown, space, is_condition=False), start, end)
            for text, (start, end) in zip(equations, pairwise(places), strict=True)
        ]
        if len({layer.order for layer in layers}) > 1:
            raise GraderError("all the layers need equations of one order. Mend them.")
    weight = next(letter for letter in ("w", "v", "phi", "psi", "weight") if letter not in (unknown, *names))
    with within("conditions"):
        stated = [_condition(linear_equation(text, unknown, space, is_condition=True)) for text in conditions]
        form = StrongForm(unknown, weight, symbols_in(equations, unknown), layers, stated)
        if stated:
            _check_conditions(form)
    return form


def symbols_in(texts: Sequence[str], unknown: str = "") -> list[str]:
    """List the names that stand for constants or given functions, in the order in which they are written."""
    words = set().union(*map(words_in, texts)) - {*FUNCTIONS, "pi", "x", unknown}
    return [word for word in dict.fromkeys(re.findall(r"\w+", " ".join(texts))) if word in words]


def _space_of(names: Sequence[str]) -> Space:
    symbols = {name: Name(dimensions_of(NUMBER), name, Source.PARAMETER, symbol_for(name)) for name in names}
    return Space(Scope(symbols, UnitSystem(is_bare=True)), {"x": NUMBER})


def _plain(function: Function) -> Any:
    """Return a function in the positive symbols that the derivations use."""
    if function.corners:
        raise GraderError("it has a corner or a jump. List an equation for each layer instead.")
    expression = function.expression
    return expression.xreplace(
        {each: sp.Symbol(each.name, positive=True) for each in expression.free_symbols}
    )


def _layer(equation: Linear, start: Any, end: Any) -> Layer:
    if equation.order not in (2, 4):
        raise GraderError("it must be of the second or the fourth order. Mend it.")
    terms = [_plain(coefficient) for coefficient in equation.coefficients]
    sign = _sign_between(terms[-1], start, end) * (1 if equation.order == 4 else -1)
    c, first, second, third, b = [sign * term for term in [*terms, sp.Integer(0), sp.Integer(0)][:5]]
    if sp.expand(third - 2 * b.diff(x)) != 0:
        raise GraderError("its terms of the third and fourth order must have the form (b*u'')''. Mend it.")
    p = _tidy(b.diff(x, 2) - second)
    f = sign * _plain(equation.right)
    return Layer(start, end, _tidy(b), p, _tidy(first + p.diff(x)), _tidy(c), _tidy(f))


def _tidy(expression: Any) -> Any:
    return min(expression, sp.expand(expression), sp.factor(expression), key=sp.count_ops)


def _sign_between(function: Any, start: Any, end: Any) -> int:
    """Return the sign of a function in the middle of a layer, with its symbols positive."""
    values = dict.fromkeys(function.free_symbols | start.free_symbols, 1)
    values |= dict.fromkeys(end.free_symbols - start.free_symbols, 2)
    middle = function.subs(x, (start + end) / 2).subs(values)
    return -1 if middle.is_negative else 1


def _condition(equation: Linear) -> Condition:
    assert equation.place
    coefficients = [_plain(coefficient) for coefficient in equation.coefficients]
    sign = -1 if coefficients[-1].could_extract_minus_sign() else 1
    right = sign * _plain(equation.right)
    return Condition([sign * coefficient for coefficient in coefficients], right, _plain(equation.place))


def _check_conditions(form: StrongForm) -> None:
    count = form.order
    if len(form.conditions) != 2 * count or any(len(end.conditions) != count for end in form.ends):
        raise GraderError(f"each end of the domain takes {count}. Mend them, or the domain.")
    for end in form.ends:
        is_mixed = any(form.is_essential(each) and any(each.coefficients[:-1]) for each in end.conditions)
        is_too_high = any(each.order >= 2 * count for each in end.conditions)
        if is_mixed or is_too_high or form.at_end(end).has(*map(form.u, range(count, 2 * count))):
            raise GraderError(
                f"those at x = {end.place} do not settle the boundary term. Give either the value or the "
                "force there, and for a fourth-order equation also either the slope or the moment."
            )
