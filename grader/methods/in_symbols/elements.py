"""Element matrices and load vectors in symbols, from the integrals that a family declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, takewhile
from typing import Any

import numpy as np
import sympy as sp

from grader.expressions.symbolic import rational
from grader.fem import integrals
from grader.fem.integrals import BENDING, DIFFUSION, Basis, Form
from grader.graph.algebra import X
from grader.graph.steps import Section
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.methods.in_symbols.work import MODEL, Work, chain, refuse
from grader.methods.line import Line
from grader.methods.mesh.varying import given_ends
from grader.notation.blocks import Block, Equation
from grader.notation.markup import paragraphs
from grader.notation.numbers import matrix_math

S = sp.Symbol("share of the length", real=True)


@dataclass(frozen=True)
class Term:
    """One term of an element's matrix or vector, with the sentence that gives its rule."""

    value: Any
    why: str
    working: Sequence[Block] = ()  # for this element alone


@dataclass(frozen=True)
class Along:
    """The elements of a model along one axis. A value along one of them is a polynomial in `S`."""

    work: Work
    model: Line

    def ends(self, index: int) -> tuple[Any, Any]:
        nodes = self.model.elements[index].nodes
        first, last = (self.work.algebra.of(self.model.nodes[nodes[end] - 1]) for end in (0, -1))
        return first, last

    def length(self, index: int) -> Any:
        first, last = self.ends(index)
        return self.work.algebra.tidy(last - first)

    def note_lengths(self) -> None:
        """Tell the figure of every coordinate, and of the distances between them."""
        places = [self.work.algebra.of(node) for node in self.model.nodes]
        self.work.algebra.lengths += [*places, *(far - near for near, far in combinations(places, 2))]

    def value(self, index: int, key: str) -> Any:
        """Return an element's value of a key, by the model's rule for values that vary."""
        algebra = self.work.algebra
        given = given_ends(self.model.elements[index], key)
        if not given:
            return sp.Integer(0)
        if given[0].profile and self.model.varying == "integrated":
            first, last = self.ends(index)
            return algebra.of(given[0].profile).subs(X, first + (last - first) * S)
        start = algebra.of(given[0])
        return start + (algebra.of(given[-1]) - start) * S

    def column(self, value_of: Callable[[int], Any]) -> list[Any]:
        """Return a value of each element for the table, as a function of x if it varies along it."""
        column = []
        for index in range(len(self.model.elements)):
            first, last = self.ends(index)
            value = sp.S.Zero + value_of(index)
            column.append(self.work.algebra.tidy(value.subs(S, (X - first) / (last - first))) or None)
        return column

    def data(self, **symbols: str) -> dict[str, list[Any]]:
        """Return the columns of these keys, under their symbols."""
        return {symbol: self.column(partial(self.value, key=key)) for key, symbol in symbols.items()}

    def basis(self, index: int) -> Basis:
        return integrals.lagrange(self.model.elements[index].order)

    def term(self, index: int, why: str, form: Form, coefficient: Any, symbol: str) -> Term:
        """Return a term of an element, with its integration if the coefficient varies along it."""
        term = term_of(why, form, self.basis(index), coefficient, symbol, self.length(index))
        if not sp.expand(coefficient).has(S):
            return term
        return replace(term, working=self._integration(index, form, coefficient, symbol, term.value))

    def _integration(self, index: int, form: Form, coefficient: Any, symbol: str, value: Any) -> list[Block]:
        """Write the shape functions in x, the integrand, its antiderivative and the integral."""
        algebra = self.work.algebra
        first, last = self.ends(index)
        share = (X - first) / (last - first)
        shapes = shape_functions(self.basis(index), share, self.length(index))
        left, *right = (shapes.diff(X, order) for order in form.derivatives)
        integrand = algebra.tidy(coefficient.subs(S, share) * (left * right[0].T if right else left))
        factor, _ = algebra.common_factor(integrand).as_independent(X, as_Add=False)
        inside = algebra.tidy(integrand / factor)
        primitive = inside.applyfunc(lambda entry: sp.integrate(sp.expand(entry), X))
        lead = "" if factor == 1 else algebra.as_factor(factor)
        limits = f"_{{{algebra.cell(first)}}}^{{{algebra.cell(last)}}}"
        functions = [rf"\mathbf{{N}} = {algebra.math(algebra.tidy(shapes.T))}"]
        if any(form.derivatives):
            slopes = algebra.tidy(shapes.diff(X, max(form.derivatives)).T)
            functions.append(rf"\mathbf{{B}} = {algebra.math(slopes)}")
        integration = chain(
            _formula(form, self.basis(index), coefficient, symbol),
            rf"{lead}\int{limits} {algebra.math(inside)}\,dx",
            rf"{lead}\left.{algebra.math(primitive)}\right|{limits}",
            algebra.math(algebra.tidy(value)),
        )
        return [*paragraphs(f"In element {index + 1},"), Equation(functions, apart=True), integration]


def _coefficients(polynomial: Any) -> list[Any]:
    """List the coefficients of a polynomial in `S`, from its constant upward."""
    if not polynomial.is_polynomial(S):
        raise refuse("the integral of a value that is no polynomial in x")
    return list(sp.Poly(polynomial, S).all_coeffs()[::-1])


def mean(polynomial: Any) -> Any:
    return sum(term / (power + 1) for power, term in enumerate(_coefficients(polynomial)))


def integral(form: Form, basis: Basis, coefficient: Any, length: Any) -> Any:
    """Integrate a coefficient times shape functions, or their derivatives, along an element."""
    powers = basis.length_powers(form).reshape(len(basis.rotations), -1)
    total = sp.zeros(*powers.shape)
    for power, term in enumerate(_coefficients(coefficient)):
        pattern = integrals.pattern(form, basis, power)
        total += term * sp.Matrix(pattern.entries.reshape(powers.shape).astype(int)) / pattern.divisor
    return total.multiply_elementwise(sp.Matrix(powers.astype(int)).applyfunc(lambda n: length**n)) * (
        length**form.length_power
    )


def shape_functions(basis: Basis, share: Any, length: Any) -> Any:
    """Return the column of an element's shape functions at a share of its length."""
    values = [
        sum(rational(term) * share**power for power, term in enumerate(own)) for own in basis.polynomials
    ]
    return sp.Matrix(
        [value * length**rotation for value, rotation in zip(values, basis.rotations, strict=True)]
    )


def term_of(why: str, form: Form, basis: Basis, coefficient: Any, symbol: str, length: Any) -> Term:
    """Return an integral as a term, whose formula in the coefficient's `symbol` ends the sentence `why`."""
    formula = _formula(form, basis, coefficient, symbol)
    if form in (DIFFUSION, BENDING):
        formula = rf"\mathbf{{k}}^{{(e)}} = {formula}"
    return Term(integral(form, basis, coefficient, length), f"{why} $${formula}$$")


def _formula(form: Form, basis: Basis, coefficient: Any, symbol: str) -> str:
    """Write the formula of a term: its closed pattern if the coefficient is uniform, or else its integral."""
    if sp.expand(coefficient).has(S):
        letters = {0: r"\mathbf{N}", 1: r"\mathbf{B}", 2: r"\mathbf{B}"}
        first, *rest = (letters[order] for order in form.derivatives)
        return rf"\int {symbol}\,{first}^T{''.join(rest)}\,dx"
    pattern = integrals.pattern(form, basis)
    powers = basis.length_powers(form).reshape(len(basis.rotations), -1).astype(int)
    rows = zip(np.reshape(pattern.entries, powers.shape).astype(int).tolist(), powers.tolist(), strict=True)
    cells = [[_times_length(entry, power) for entry, power in zip(*row, strict=True)] for row in rows]
    top = symbol + _times_length(1, form.length_power) * (form.length_power > 0)
    bottom = _times_length(pattern.divisor, max(-form.length_power, 0))
    return (top if bottom == "1" else rf"\frac{{{top}}}{{{bottom}}}") + matrix_math(cells)


def _times_length(number: int, power: int) -> str:
    if not (number and power):
        return str(number)
    factor = {1: "", -1: "-"}.get(number, str(number))
    return factor + ("L_e" if power == 1 else f"L_e^{power}")


def tell_elements(work: Work, kind: str, terms_of: Callable[[int], Sequence[Term]]) -> None:
    """Work each element's matrix or vector. Each rule is stated once, before them all."""
    by_element = {
        index: [term for term in terms_of(index) if not term.value.is_zero_matrix]
        for index in work.mesh.element_steps[kind]
    }
    for why in dict.fromkeys(term.why for terms in by_element.values() for term in terms):
        work.tell(Section.ELEMENTS, paragraphs(why), [why], [MODEL])
    for index, name in work.mesh.element_steps[kind].items():
        terms = by_element[index]
        uses = [MODEL, *(term.why for term in terms)]
        parts = [work.algebra.math(work.algebra.tidy(term.value)) for term in terms]
        size = len(work.mesh.freedoms(index))
        total = sum((term.value for term in terms), sp.zeros(size, 1 if kind == "F" else size))
        line = work.result(name, total, " + ".join(parts) if len(parts) > 1 else "")
        working = [block for term in terms for block in term.working]
        earlier = takewhile(name.__ne__, work.mesh.element_steps[kind].values())
        twin = next((other for other in earlier if work.found[other] == work.found[name]), None)
        explain = partial(_unless_a_repeat, [*working, line], name, twin)
        work.graph.tell(Section.ELEMENTS, explain, finds=[name], uses=uses)


def _unless_a_repeat(lines: list[Block], name: str, twin: str | None, variant: Variant) -> list[Block]:
    """Give an element's lines, or only name an equal element if that is printed and this is not asked."""
    if twin is None or is_asked(variant, name) or not needs(variant, twin):
        return lines
    steps = variant.values.graph.steps
    return [Equation([f"{steps[name].symbol} = {steps[twin].symbol}"])]
