"""The terms of a weak form in LaTeX, with their factors in the order that the textbooks use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from grader.analyses.derivation.algebra import x
from grader.analyses.derivation.printing import as_factor, tex
from grader.analyses.derivation.strong_form import Condition, Layer, Product, StrongForm
from grader.notation.markup import symbol_for
from grader.notation.numbers import slashed


def signed_sum(terms: Sequence[str]) -> list[str]:
    """Join terms, any of which may start with a minus sign. A line may break between the pieces."""
    later = [f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:]]
    return [*terms[:1], *later] or ["0"]


@dataclass(frozen=True)
class Writer:
    """Writes the parts of one weak form."""

    form: StrongForm

    @property
    def letters(self) -> list[str]:
        """The symbols of the two integrands and the boundary term, which must differ from the author's."""
        taken = {self.form.unknown, *self.form.letters}
        for condition in self.form.conditions:
            taken |= {each.name for each in sp.Tuple(condition.right, *condition.coefficients).free_symbols}
        return [rf"\mathbf{{{letter}}}" if letter in taken else letter for letter in "FGH"]

    def w(self, order: int, place: Any = None) -> str:
        return _derivative(self.form.weight, order, place)

    def u(self, order: int, place: Any = None) -> str:
        return _derivative(self.form.unknown, order, place)

    def at(self, expression: Any, place: Any) -> str:
        """Write a factor in which the unknown is taken at a place."""
        orders = range(2 * self.form.order)
        written = {self.form.u(order): self.u(order, place) for order in orders}
        return as_factor(expression.subs(x, place), written)

    def times(self, coefficient: Any, before: str, after: str, place: Any = x) -> str:
        """Write a coefficient between two other factors, with its sign in front of them all."""
        is_negative = coefficient.could_extract_minus_sign() and not coefficient.is_Add
        size = -coefficient if is_negative else coefficient
        middle = "" if size == 1 else self.at(size, place)
        factors = [middle, before, after] if size.is_number else [before, middle, after]
        return "-" * is_negative + r"\,".join(filter(None, factors))

    def product(self, product: Product, is_weight_first: bool = False) -> str:
        weight = self.w(product.weight)
        if product.unknown is None:
            return self.times(product.coefficient, weight, "")
        unknown = self.u(product.unknown)
        if is_weight_first:
            return self.times(product.coefficient, weight, unknown)
        return self.times(product.coefficient, "", weight + unknown)

    def sum(self, products: Sequence[Product]) -> str:
        # A boundary term is the weight times a force, so there the weight stands first.
        is_boundary = any(products == layer.boundary for layer in self.form.layers)
        return " ".join(signed_sum([self.product(product, is_boundary) for product in products]))

    def in_weights(self, term: Any, place: Any) -> str:
        """Write a term at an end as the weight and its slope, each times what goes with it."""
        term = sp.expand(term.subs(x, place))
        factors = {order: sp.factor(term.coeff(self.form.w(order))) for order in range(self.form.order)}
        terms = [
            self.times(factor, self.w(order, place), "", place)
            for order, factor in factors.items()
            if factor != 0
        ]
        return " ".join(signed_sum(terms))

    def condition(self, condition: Condition) -> str:
        terms = [
            self.times(coefficient, "", self.u(order, condition.place))
            for order, coefficient in enumerate(condition.coefficients)
            if coefficient != 0
        ]
        return f"{' '.join(signed_sum(terms[::-1]))} = {tex(condition.right)}"

    def highest(self, layer: Layer) -> list[str]:
        """Write the terms of the equation that are integrated by parts."""
        terms = []
        for coefficient, order, _ in layer.by_parts:
            sign = (-1) ** order
            if coefficient.is_number:
                terms.append(self.times(sign * coefficient, "", self.u(2 * order)))
                continue
            inside = self.times(coefficient, "", self.u(order))
            is_negative = (sign < 0) != inside.startswith("-")
            terms.append("-" * is_negative + f"({inside.removeprefix('-')})" + "'" * order)
        return terms

    def residual(self, layer: Layer) -> str:
        lower = [
            self.times(size, "", self.u(order)) for size, order in ((layer.r, 1), (layer.c, 0)) if size != 0
        ]
        source = [tex(term).replace("- ", "-", 1) for term in sp.Add.make_args(-layer.f) if term != 0]
        return " ".join(signed_sum([*self.highest(layer), *lower, *source]))

    def limits(self, layer: Layer) -> str:
        return f"_{{{slashed(tex(layer.start))}}}^{{{slashed(tex(layer.end))}}}"

    def integral(self, layer: Layer, products: Sequence[Product]) -> str:
        integrand = self.sum(products)
        if len(products) > 1:
            return rf"\int{self.limits(layer)} \left({integrand}\right) dx"
        sign = "-" if integrand.startswith("-") else ""
        return rf"{sign}\int{self.limits(layer)} {integrand.removeprefix('-')}\,dx"

    def integrals(self, kind: str) -> list[str]:
        """Write each layer's integral of its `bilinear` or its `linear` terms, if it has any."""
        return [
            self.integral(layer, getattr(layer, kind)) for layer in self.form.layers if getattr(layer, kind)
        ]

    def at_ends(self, layer: Layer) -> str:
        return rf"\left[{self.sum(layer.boundary)}\right]{self.limits(layer)}"

    def equation(self, left: Sequence[str], right: Sequence[str]) -> list[str]:
        first, *rest = signed_sum(right)
        return [" ".join(signed_sum(left)), f"= {first}", *rest]


def _derivative(name: str, order: int, place: Any) -> str:
    argument = "" if place is None or place == x else f"({slashed(tex(place))})"
    return symbol_for(name) + "'" * order + argument
