"""What a solution says in finding the natural coordinates of a given point."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from grader.fem import system
from grader.fem.shapes import Shape, newton
from grader.fem.system import Array
from grader.graph.working import say
from grader.methods.polynomials import NATURALS, polynomial_equation
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.terms import Grid, Number

_CONVERGED = 5e-7  # of a natural coordinate, which is well below the figures that are printed


def inverse_mapping(
    shape: Shape, x: Array, point: Array, natural: Array, functions: str = "shape functions"
) -> Iterator[Block]:
    """Explain how a point's `natural` coordinates are found, in the element whose nodes lie at `x`."""
    size = len(point)
    # A row for each term of the polynomial: the constant, the linear terms, and then the rest.
    mapping = system.without_noise(shape.coefficients @ x, 100 * np.abs(x).max())
    yield say(f"The {functions}, times the coordinates of the nodes, map the element:")
    for axis, coefficients in zip("xy", mapping.T, strict=False):
        yield polynomial_equation(axis, coefficients, shape.powers)
    if mapping[size + 1 :].any():
        yield from _by_newton(shape, x, point, natural)
        return
    right = system.difference(point, mapping[0])
    equations = LinearSystem(mapping[1 : size + 1].T, right, natural, NATURALS[:size], [""] * size)
    yield say("Put in the point, and move the constants to the right:")
    yield equations.written()
    yield from equations.solving()


def _by_newton(shape: Shape, x: Array, point: Array, natural: Array) -> Iterator[Block]:
    yield say(
        "This is not linear, so use Newton's method from the centre. Each step maps the guess, and corrects "
        "it by the miss times the inverse of the mapping's derivatives there."
    )
    for old, new in pairwise(guess[0] for guess in newton(shape, x[None], point[None])):
        J = system.product(shape.slopes(old), x)
        mapped = system.apply(x.T, shape.functions(old))
        yield line(in_words("mapped"), Grid(shape.functions(old)[None]) * Grid(x), Grid(mapped[None]))
        if len(point) == 1:
            yield line(r"\xi", Number(old[0]) + (Number(point[0]) - mapped[0]) / J.item(), new[0])
        else:
            inverse = Number(1) / np.linalg.det(J) * Grid(system.adjugate(J.T))
            yield line(r"\boldsymbol{\xi}", Grid(old) + inverse * (Grid(point) - Grid(mapped)), Grid(new))
        if np.abs(new - natural).max() < _CONVERGED:
            break
