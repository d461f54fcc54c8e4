"""An author's polynomial of the shape functions and the coordinates, integrated over the element."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import sympy as sp

from grader import limits
from grader.analyses.element.interpolation.model import Interpolation
from grader.errors import GraderError
from grader.fem import system
from grader.fem.shapes import Shape, straight
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.functions import Function, Space
from grader.units.dimensions import LENGTH, NUMBER

# A polynomial in ξ and η is an array of its coefficients: variants, powers of ξ, powers of η.


def polynomial(shape: Shape, nodal: Array) -> Array:
    """That takes these values at the nodes, a row for each variant."""
    powers = [(*each, 0)[:2] for each in shape.powers]
    result = np.zeros((len(nodal), *(np.max(powers, axis=0) + 1)))
    result[:, *np.transpose(powers)] = system.product(nodal, shape.coefficients.T)
    return result


def _times(a: Array, b: Array) -> Array:
    result = np.zeros((len(a), a.shape[1] + b.shape[1] - 1, a.shape[2] + b.shape[2] - 1))
    for i, j in np.ndindex(b.shape[1:]):
        result[:, i : i + a.shape[1], j : j + a.shape[2]] += a * b[:, i, j, None, None]
    return result


def _sum(terms: list[Array]) -> Array:
    size = np.max([each.shape for each in terms], axis=0)
    padded = np.array([np.pad(each, [(0, more) for more in size - each.shape]) for each in terms])
    return system.without_noise(padded.sum(axis=0), 100 * np.abs(padded).max(axis=(0, 2, 3))[:, None, None])


def _slope(a: Array, axis: int) -> Array:
    return np.asarray(np.polynomial.polynomial.polyder(a, axis=axis + 1), dtype=float)


@dataclass
class Integral:
    model: Interpolation

    def __post_init__(self) -> None:
        model, count = self.model, len(self.model.shape.powers)
        variables = {f"N{node + 1}": NUMBER for node in range(count)} | dict.fromkeys(model.axes, LENGTH)
        space = Space(model.scope, variables | dict.fromkeys(("xi", "eta")[: len(model.axes)], NUMBER))
        self.function = Function(space.read(model.integrand), space)
        symbols = [sp.Symbol(name, real=True) for name in space.variables]
        found = self.function.expression.as_poly(*symbols)
        if found is None or found.total_degree() > limits.DEGREE // 2:
            raise GraderError(
                f"it must be a polynomial in N1, N2, ... and the coordinates, of degree {limits.DEGREE // 2} "
                "at most. "
                "For any other, use quadrature."
            )
        self.terms = [(powers, Function(coefficient, space)) for powers, coefficient in found.terms()]
        self.dimension = self.function.dimension * LENGTH ** len(model.axes)

    def mapping(self, v: Values) -> list[Array]:
        return [polynomial(self.model.geometry, each) for each in np.moveaxis(v["x"], -1, 0)]

    def jacobian(self, v: Values) -> Array:
        """The size of its determinant."""
        x, *y = self.mapping(v)
        found = (
            _sum([_times(_slope(x, 0), _slope(y[0], 1)), -_times(_slope(x, 1), _slope(y[0], 0))])
            if y
            else _slope(x, 0)
        )
        return found * np.sign(self.integrated(found))[:, None, None]

    def expanded(self, v: Values) -> Array:
        """In natural coordinates, times the Jacobian."""
        shape = self.model.shape
        corners = straight(shape)
        factors = [polynomial(shape, np.tile(row, (v.count, 1))) for row in np.eye(len(shape.powers))]
        factors += self.mapping(v) + [
            polynomial(corners, np.tile(each, (v.count, 1))) for each in corners.nodes.T
        ]
        return _sum(
            [
                reduce(
                    _times,
                    [each for each, power in zip(factors, powers, strict=True) for _ in range(power)],
                    self.jacobian(v) * size.at(v, np.zeros(v.count))[:, None, None],
                )
                for powers, size in self.terms
            ]
        )

    def weights(self, found: Array) -> Array:
        """The integral of each power."""
        powers = (each[: len(self.model.axes)] for each in np.ndindex(found.shape[-2:]))
        return np.reshape(list(map(self.model.shape.integral, powers)), found.shape[-2:])

    def integrated(self, found: Array) -> Array:
        terms = found * self.weights(found)
        return system.without_noise(terms.sum(axis=(1, 2)), 10 * np.abs(terms).sum(axis=(1, 2)))
