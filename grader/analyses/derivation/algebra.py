"""The symbols and the algebra that the derivations share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

x, y, xi, eta, t = sp.symbols("x y xi eta t", positive=True)
L, A, I, P, a, b = sp.symbols("L A I P a b", positive=True)
E, nu, rho, k, h = sp.symbols("E nu rho k h", positive=True)
q, omega, T_inf = sp.symbols("q omega T_inf", positive=True)


@dataclass(frozen=True)
class Integrand:
    """A constant factor times the transpose of `left`, and times `right` if there is one.

    `left` and `right` have a column for each freedom, as N and B do.
    """

    math: str  # how it is written in matrix symbols
    factor: Any
    left: Any
    right: Any = None

    @property
    def product(self) -> Any:
        """The matrices multiplied out, without the factor."""
        product = self.left.T if self.right is None else self.left.T * self.right
        return product.applyfunc(sp.expand)


@dataclass(frozen=True)
class Interpolation:
    """A polynomial in x that passes through the nodes of a line element."""

    terms: Any  # a row of powers of x
    at_nodes: Any  # that row at each node

    @classmethod
    def through(cls, places: Sequence[float]) -> "Interpolation":
        """Make the interpolation through nodes at these shares of the length."""
        terms = sp.Matrix([[x**power for power in range(len(places))]])
        return cls(terms, sp.Matrix([terms.subs(x, L * sp.Rational(place)) for place in places]))

    @property
    def shape_functions(self) -> Any:
        return (self.terms * self.at_nodes.inv()).applyfunc(sp.expand)


def integral(matrix: Any) -> Any:
    """Integrate each entry of a matrix from x = 0 to L."""
    return matrix.applyfunc(lambda entry: sp.factor(sp.integrate(sp.expand(entry), (x, 0, L))))


# The shape functions of a line element with two nodes.
LINEAR = Interpolation.through((0, 1)).shape_functions
# The matrices of a bar element with two nodes.
BAR_STIFFNESS = integral(E * A * LINEAR.diff(x).T * LINEAR.diff(x))
BAR_MASS = integral(rho * A * LINEAR.T * LINEAR)


def stepped(matrix: Any) -> Any:
    """Assemble an element of area 2A and one of area A, from the matrix of the second."""
    return sp.diag(2 * matrix, 0) + sp.diag(0, matrix)
