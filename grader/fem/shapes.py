"""An element is its nodes and its polynomial. Its shape functions follow from those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import factorial
from typing import Literal

import numpy as np

from grader.fem import system
from grader.fem.system import Array

Kind = Literal["line2", "line3", "line4", "hermite", "triangle3", "triangle6", "quad4", "quad8", "quad9"]
Powers = tuple[int, ...]
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Shape:
    """The nodes and the polynomial of an element, in natural coordinates."""

    noun: str
    nodes: Array  # in natural coordinates, a row each
    powers: tuple[Powers, ...]  # of those coordinates, in each term of the polynomial
    corners: tuple[int, ...]  # which of the nodes they are
    has_slopes: bool = False  # each node has the slope along ξ as a second freedom

    @property
    def is_line(self) -> bool:
        return len(self.corners) == 2

    @property
    def is_triangle(self) -> bool:
        return len(self.corners) == 3

    @property
    def centre(self) -> Array:
        return self.nodes[list(self.corners)].mean(axis=0)

    def terms(self, natural: Array, axis: int | None = None) -> Array:
        """Return the terms of the polynomial at each point, or their derivatives along one axis."""
        powers = np.array(self.powers)
        factors = 1 if axis is None else powers[:, axis]
        lowered = np.maximum(powers - (np.arange(powers.shape[1]) == axis), 0)
        return factors * (natural[..., None, :] ** lowered).prod(axis=-1)

    @cached_property
    def coefficients(self) -> Array:
        """The coefficients of the polynomial, with a column for each shape function."""
        at_nodes = [self.terms(self.nodes)]
        if self.has_slopes:
            at_nodes.append(self.terms(self.nodes, axis=0))
        by_freedom = np.stack(at_nodes, axis=1).reshape(len(self.powers), -1)
        return np.linalg.inv(by_freedom).round(12) + 0.0

    def functions(self, natural: Array, axis: int | None = None) -> Array:
        """Return the shape functions at each point, or their derivatives along one axis."""
        return system.product(self.terms(natural, axis), self.coefficients)

    def slopes(self, natural: Array) -> Array:
        """Return the derivatives of the shape functions, with a row for each natural coordinate."""
        return np.stack([self.functions(natural, axis) for axis in range(self.nodes.shape[1])], axis=-2)

    def integral(self, powers: Powers) -> float:
        """Integrate one term of the polynomial over the element, in natural coordinates."""
        if self.is_triangle:
            return factorial(powers[0]) * factorial(powers[1]) / factorial(sum(powers) + 2)
        return float(np.prod([(1 - self.nodes.min() ** (power + 1)) / (power + 1) for power in powers]))

    def contains(self, natural: Array) -> Array:
        """Measure how far inside the element each point is, which is negative if it is outside."""
        far = natural.sum(axis=-1, keepdims=True) if self.is_triangle else natural
        return np.minimum((natural - self.nodes.min()).min(axis=-1), (1 - far).min(axis=-1))


def _line(noun: str, count: int) -> Shape:
    powers = tuple((power,) for power in range(count))
    return Shape(noun, np.linspace(-1, 1, count)[:, None], powers, corners=(0, count - 1))


def _flat(noun: str, nodes: Sequence[Sequence[float]], powers: tuple[Powers, ...], corners: int) -> Shape:
    """Make a shape on the first of these nodes, one for each term of its polynomial."""
    return Shape(noun, np.array(nodes[: len(powers)], dtype=float), powers, tuple(range(corners)))


_LINEAR = ((0, 0), (1, 0), (0, 1))
_QUADRATIC = (*_LINEAR, (2, 0), (1, 1), (0, 2))
_SERENDIPITY = (*_QUADRATIC, (2, 1), (1, 2))
_TRIANGLE: list[list[float]] = [[1, 0], [0, 1], [0, 0], [0.5, 0.5], [0, 0.5], [0.5, 0]]
_TRIANGLE_FROM_ZERO = [[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]]
_SQUARE: list[list[float]] = [[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0], [0, 0]]
SHAPES = {
    "line2": _line("two-node line", 2),
    "line3": _line("three-node line", 3),
    "line4": _line("four-node line", 4),
    "hermite": replace(_line("Hermite beam", 2), powers=((0,), (1,), (2,), (3,)), has_slopes=True),
    "triangle3": _flat("three-node triangle", _TRIANGLE, _LINEAR, corners=3),
    "triangle6": _flat("six-node triangle", _TRIANGLE, _QUADRATIC, corners=3),
    "quad4": _flat("four-node quadrilateral", _SQUARE, (*_LINEAR, (1, 1)), corners=4),
    "quad8": _flat("eight-node quadrilateral", _SQUARE, _SERENDIPITY, corners=4),
    "quad9": _flat("nine-node quadrilateral", _SQUARE, (*_SERENDIPITY, (2, 2)), corners=4),
}


@cache
def shape_of(kind: str, from_zero: bool = False, ends_first: bool = False) -> Shape:
    """Return a shape by its name.

    `from_zero` puts node 1 at the origin, with sides of length one. `ends_first` lists the two ends of a
    line before its inner nodes.
    """
    shape = SHAPES[kind]
    nodes = shape.nodes
    if from_zero and shape.is_triangle:
        nodes = np.array(_TRIANGLE_FROM_ZERO[: len(nodes)], dtype=float)
    elif from_zero:
        nodes = (nodes + 1) / 2
    if ends_first and shape.is_line:
        return replace(shape, nodes=nodes[[0, -1, *range(1, len(nodes) - 1)]], corners=(0, 1))
    return replace(shape, nodes=nodes)


def straight(shape: Shape) -> Shape:
    """Return the element that has only the corners of this one."""
    simplest = SHAPES[{2: "line2", 3: "triangle3", 4: "quad4"}[len(shape.corners)]]
    return replace(simplest, nodes=shape.nodes[list(shape.corners)])


def newton(shape: Shape, x: Array, point: Array) -> Iterator[Array]:
    """Yield better and better natural coordinates of a point, starting from the centre.

    `x` has the shape (variants, nodes, axes), and `point` the shape (variants, axes).
    """
    natural = np.tile(shape.centre, (len(x), 1))
    for _ in range(_NEWTON_STEPS):
        yield natural
        miss = point - (shape.functions(natural)[:, None] @ x)[:, 0]
        correction = system.solve((shape.slopes(natural) @ x).mT, miss[..., None])[..., 0]
        natural = system.without_noise(natural + correction, np.array(100))
