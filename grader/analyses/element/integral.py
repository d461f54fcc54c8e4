"""An author's polynomial of the shape functions and the coordinates, integrated over the element.

A polynomial in ξ and η is the array of its coefficients, shaped (variants, powers of ξ, powers of η).
"""

import numpy as np
import sympy as sp

from grader import limits
from grader.analyses.element.model import Interpolation
from grader.errors import GraderError
from grader.expressions.space import Space
from grader.fem import system
from grader.fem.shapes import Shape, straight
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.functions import Function
from grader.units.dimensions import LENGTH, NUMBER

_HIGHEST_DEGREE = limits.DEGREE // 2


def _interpolating(shape: Shape, nodal: Array) -> Array:
    """Return the polynomial that takes these values at the nodes. `nodal` has a row for each variant."""
    # Along a line, every term has η to the power zero.
    powers = [(*term, 0)[:2] for term in shape.powers]
    result = np.zeros((len(nodal), *(np.max(powers, axis=0) + 1)))
    result[:, *np.transpose(powers)] = system.product(nodal, shape.coefficients.T)
    return result


def _times(left: Array, right: Array) -> Array:
    variants, rows, columns = left.shape
    result = np.zeros((variants, rows + right.shape[1] - 1, columns + right.shape[2] - 1))
    for i, j in np.ndindex(right.shape[1:]):
        result[:, i : i + rows, j : j + columns] += left * right[:, i, j, None, None]
    return result


def _sum(terms: list[Array]) -> Array:
    size = np.max([term.shape for term in terms], axis=0)
    padded = np.array([np.pad(term, [(0, missing) for missing in size - term.shape]) for term in terms])
    largest = np.abs(padded).max(axis=(0, 2, 3))
    return system.without_noise(padded.sum(axis=0), 100 * largest[:, None, None])


def _slope(polynomial: Array, axis: int) -> Array:
    return np.asarray(np.polynomial.polynomial.polyder(polynomial, axis=axis + 1), dtype=float)


class Integral:
    """The integral of a model's integrand, found exactly by multiplying out in natural coordinates."""

    def __init__(self, model: Interpolation) -> None:
        self.model = model
        variables = {f"N{node + 1}": NUMBER for node in range(len(model.shape.powers))}
        variables |= dict.fromkeys(model.axes, LENGTH)
        variables |= dict.fromkeys(("xi", "eta")[: len(model.axes)], NUMBER)
        space = Space(model.scope, variables)
        integrand = Function(space.read(model.integrand), space)
        polynomial = integrand.expression.as_poly(*(sp.Symbol(name, real=True) for name in variables))
        if polynomial is None or polynomial.total_degree() > _HIGHEST_DEGREE:
            raise GraderError(
                "it must be a polynomial in N1, N2, ... and the coordinates, "
                f"of degree {_HIGHEST_DEGREE} at most. For any other, use quadrature."
            )
        self._terms = [(powers, Function(coefficient, space)) for powers, coefficient in polynomial.terms()]
        self.dimension = integrand.dimension * LENGTH ** len(model.axes)

    def mapping(self, values: Values) -> list[Array]:
        """Return x, and in a plane y, as polynomials."""
        return [_interpolating(self.model.geometry, nodal) for nodal in np.moveaxis(values["x"], -1, 0)]

    def jacobian(self, values: Values) -> Array:
        """Return the Jacobian determinant as a polynomial, positive whichever way the nodes run."""
        if self.model.is_line:
            determinant = _slope(self.mapping(values)[0], 0)
        else:
            x, y = self.mapping(values)
            determinant = _sum([_times(_slope(x, 0), _slope(y, 1)), -_times(_slope(x, 1), _slope(y, 0))])
        return determinant * np.sign(self.integrated(determinant))[:, None, None]

    def expanded(self, values: Values) -> Array:
        """Return the integrand times the Jacobian determinant, as a polynomial."""
        variables = self._variables(values)
        jacobian = self.jacobian(values)
        terms: list[Array] = []
        for powers, coefficient in self._terms:
            term: Array = jacobian * coefficient.at(values, np.zeros(values.count))[:, None, None]
            for variable, power in zip(variables, powers, strict=True):
                for _ in range(power):
                    term = _times(term, variable)
            terms.append(term)
        return _sum(terms)

    def _variables(self, values: Values) -> list[Array]:
        """Return as polynomials the shape functions, then the coordinates, then the natural coordinates."""
        shape = self.model.shape
        corners = straight(shape)
        copies = (values.count, 1)
        functions = [_interpolating(shape, np.tile(nodal, copies)) for nodal in np.eye(len(shape.powers))]
        naturals = [_interpolating(corners, np.tile(nodal, copies)) for nodal in corners.nodes.T]
        return [*functions, *self.mapping(values), *naturals]

    def weights(self, polynomial: Array) -> Array:
        """Return the integral over the element of each product of powers that a polynomial has room for."""
        size = polynomial.shape[-2:]
        integrals = [self.model.shape.integral(powers[: len(self.model.axes)]) for powers in np.ndindex(size)]
        return np.reshape(integrals, size)

    def integrated(self, polynomial: Array) -> Array:
        terms = polynomial * self.weights(polynomial)
        return system.without_noise(terms.sum(axis=(1, 2)), 10 * np.abs(terms).sum(axis=(1, 2)))
