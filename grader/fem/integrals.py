"""Integrals of a coefficient times shape functions along an element, on which s runs from 0 to 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.polynomial import polynomial

from grader.fem import system
from grader.fem.line import Pattern
from grader.fem.shapes import shape_of
from grader.fem.system import Array


@dataclass(frozen=True)
class Form:
    """The product of shape functions that a coefficient multiplies."""

    derivatives: tuple[int, ...]  # the order of each factor: one for a vector, two for a matrix
    is_diagonal: bool = False  # the vector is laid along the diagonal of a matrix

    @property
    def length_power(self) -> int:
        """The power of the element's length that comes of changing the variable from x to s."""
        return 1 - sum(self.derivatives)


# The terms of -(p u')' + r u' + c u = g, in that order.
DIFFUSION = Form((1, 1))
ADVECTION = Form((0, 1))
REACTION = Form((0, 0))
SOURCE = Form((0,))
INITIAL_STRAIN = Form((1,))
LUMPING = Form((0,), is_diagonal=True)
BENDING = Form((2, 2))


@dataclass(frozen=True)
class Basis:
    """The shape functions of an element, in the order of its freedoms."""

    polynomials: tuple[tuple[float, ...], ...]  # the coefficients of each, in rising powers of s
    rotations: tuple[int, ...]  # 1 where the freedom is a slope, whose function has a factor of the length

    def length_powers(self, form: Form) -> Array:
        """Return the power of the length in each entry, beyond the one that all entries share."""
        rotations = np.array(self.rotations, dtype=float)
        is_matrix = len(form.derivatives) == 2 or form.is_diagonal
        return np.add.outer(rotations, rotations) if is_matrix else rotations


def _polynomials(kind: str) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, shape_of(kind, from_zero=True).coefficients.T.tolist()))


def lagrange(order: Sequence[int]) -> Basis:
    """Return the linear or quadratic basis. `order` says where each node stands along the element."""
    polynomials = _polynomials(f"line{len(order)}")
    return Basis(tuple(polynomials[place] for place in order), (0,) * len(order))


HERMITE = Basis(_polynomials("hermite"), (0, 1, 0, 1))
# The lever rule shares a beam's mass between its two deflections, and gives none to its rotations.
LEVER = Basis(((1, -1), (0, 0), (0, 1), (0, 0)), (0, 0, 0, 0))


@cache
def products(form: Form, basis: Basis) -> Array:
    """Return each entry's product of shape functions as a polynomial, with shape (powers, *entries)."""
    first, *others = (
        polynomial.polyder(np.transpose(basis.polynomials), order) for order in form.derivatives
    )
    if form.is_diagonal:
        return first[:, :, None] * np.eye(first.shape[1])
    if not others:
        return first
    return np.array([[np.convolve(row, column) for row in first.T] for column in others[0].T]).T


@cache
def pattern(form: Form, basis: Basis, power: int = 0) -> Pattern:
    """Return the exact integral for a coefficient that is this power of s."""
    terms = products(form, basis)
    divisors = np.arange(len(terms)) + power + 1
    divisor = math.lcm(*divisors.tolist())
    entries = np.tensordot(divisor // divisors, terms, axes=1).round().astype(int)
    common = math.gcd(divisor, *entries.ravel().tolist())
    return Pattern((entries // common).astype(float), divisor // common)


def integrate(form: Form, basis: Basis, coefficient: Array, shares: Array, weights: Array) -> Array:
    """Integrate a coefficient with shape (variants, points), which is given at the points of a Gauss rule."""
    weighted = polynomial.polyval(shares, products(form, basis)) * weights
    # Where the coefficient has corners, each variant has points of its own.
    summed = partial(np.einsum, "vp,...p->v..." if shares.ndim == 1 else "vp,...vp->v...")
    return system.without_noise(
        summed(coefficient, weighted), 10 * summed(np.abs(coefficient), np.abs(weighted))
    )
