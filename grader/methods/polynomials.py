"""Polynomials in the natural coordinates, as terms that can be printed."""

from collections.abc import Sequence

import numpy as np

from grader.fem import quadrilateral
from grader.fem.shapes import Powers, Shape
from grader.fem.system import Array
from grader.notation.blocks import Equation
from grader.notation.numbers import FIGURES
from grader.notation.terms import Number, Product, Sum, Term, Variable, led

NATURALS = (r"\xi", r"\eta")


def _natural_terms(natural: Array | None) -> list[Term]:
    """Return ξ and η with these values, or as symbols if there are none."""
    if natural is None:
        return [Variable(name) for name in NATURALS]
    return list(map(Number, natural, NATURALS))


def _polynomial(coefficients: Array, powers: Sequence[Powers], natural: Array | None = None) -> Term:
    bases = _natural_terms(natural)
    terms: list[tuple[int, Term]] = []
    for coefficient, exponents in zip(coefficients.tolist(), powers, strict=True):
        if not coefficient:
            continue
        pairs = zip(bases, exponents, strict=False)
        factors = [base if exponent == 1 else base**exponent for base, exponent in pairs if exponent]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, Number(abs(coefficient)))
        terms.append((1 if coefficient > 0 else -1, Product(factors)))
    return Sum(terms)


def polynomial_equation(lead: str, coefficients: Array, powers: Sequence[Powers]) -> Equation:
    """Write `lead = ` the polynomial that has a coefficient for each pair of powers."""
    return Equation(led(f"{lead} =", _polynomial(coefficients, powers).pieces(FIGURES)))


def shape_function(shape: Shape, node: int, natural: Array | None = None, axis: int | None = None) -> Term:
    """Return a node's shape function multiplied out, or its derivative along an `axis`."""
    coefficients = shape.coefficients[:, node]
    powers = np.array(shape.powers)
    if axis is not None:
        coefficients = coefficients * powers[:, axis]
        powers[:, axis] -= 1
    return _polynomial(coefficients, list(map(tuple, powers.tolist())), natural)


def corner_factors(natural: Array | None = None) -> list[list[Term]]:
    """Return the factors 1 ± ξ and 1 ± η of each shape function of the four-node quadrilateral."""

    def factor(sign: int, axis: int) -> Term:
        in_symbols = Sum([(1, Number(1)), (sign, Variable(NATURALS[axis]))])
        if natural is None:
            return in_symbols
        return Number(1 + sign * natural[axis], f"({in_symbols.math(FIGURES)})")

    return [[factor(int(sign), axis) for axis, sign in enumerate(corner)] for corner in quadrilateral.CORNERS]
