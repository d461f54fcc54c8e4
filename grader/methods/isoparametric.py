"""What a solution says of the geometry of an element in a plane."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.fem import gauss, quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block, Equation
from grader.notation.lines import line
from grader.notation.numbers import column_math, matrix_math, number
from grader.notation.terms import Call, Column, Grid, Number, Term
from grader.units.dimensions import LENGTH


def jacobian_lines(slopes: Array, corners: Array, determinant: str = r"\det\mathbf{J}") -> Iterator[Block]:
    """`slopes` are the derivatives of the shape functions by ξ and by η, a row each."""
    J = system.product(slopes, corners)
    yield say(
        "The derivatives of the shape functions there, times the coordinates, give the Jacobian and its "
        "determinant:"
    )
    yield line(r"\mathbf{J}", Grid(slopes) * Grid(corners), Grid(J))
    a, b, c, d = map(Number, J.ravel().tolist())
    yield line(determinant, a * d - b * c, np.linalg.det(J))


def gradient_lines(
    slopes: Array, corners: Array, lead: str, determinant: str = r"\det\mathbf{J}"
) -> Iterator[Block]:
    """On to the derivatives of the shape functions by x and y."""
    yield from jacobian_lines(slopes, corners, determinant)
    J = system.product(slopes, corners)
    adjugate = Grid(np.array([[J[1, 1], -J[0, 1]], [-J[1, 0], J[0, 0]]]))
    yield say("Its inverse turns those derivatives into the ones by $x$ and by $y$:")
    result = Grid(system.product(np.linalg.inv(J), slopes), is_factored=True)
    yield line(lead, Number(1) / np.linalg.det(J) * adjugate * Grid(slopes), result)


def triangle_differences(corners: Array, lead: str, axes: str = "xy") -> Iterator[Block]:
    """The textbook's b and c."""
    (x, y), (b, c) = list(axes), triangle.gradients(corners)
    yield say(f"{lead}, $b_1 = {y}_2 - {y}_3$ and $c_1 = {x}_3 - {x}_2$, and so on in cycle:")
    after, before = np.roll(corners, -1, axis=0), np.roll(corners, 1, axis=0)
    for letter, found, ends in (("b", b, (after[:, 1], before[:, 1])), ("c", c, (before[:, 0], after[:, 0]))):
        differences = Column([Number(first) - second for first, second in zip(*ends, strict=True)])
        yield line(column_math(f"{letter}_{node}" for node in (1, 2, 3)), differences, Grid(found))


def triangle_area(corners: Array) -> Term:
    b, c = triangle.gradients(corners)
    b1, b2, c1, c2 = map(Number, (*b[:2], *c[:2]), ("b_1", "b_2", "c_1", "c_2"))
    return Call("abs", b1 * c2 - b2 * c1) / 2


def side_length(variant: Variant, nodes: Sequence[int], symbol: str = r"\ell") -> tuple[Number, Block]:
    """Between two nodes, and the line that finds it."""
    start, end = variant.shown("x")[np.array(nodes) - 1]
    run, rise = map(Number, system.difference(end, start))
    length = Number(float(np.hypot(run.amount, rise.amount)), symbol)
    return length, line(symbol, (run**2 + rise**2) ** 0.5, length, variant.units.name(LENGTH))


def gauss_point_lines(corners: Array, count: int, in_full: bool) -> Iterator[tuple[list[Block], Array]]:
    """For each Gauss point of a four-node element: how its gradients are found, and those."""
    for place, point in enumerate(gauss.square_rule(count)[0], 1):
        found, determinant = quadrilateral.gradients(point, corners)
        lead, name = rf"\nabla\mathbf{{N}}_{place}", f"J_{place}"
        blocks: list[Block] = [
            say(rf"**Gauss point {place}**, at $\xi = {number(point[0])}$ and $\eta = {number(point[1])}$.")
        ]
        if in_full:
            blocks += gradient_lines(quadrilateral.shape_derivatives(point), corners, lead, name)
        else:
            blocks += [line(name, None, float(determinant)), line(lead, None, Grid(found, "", True))]
        yield blocks, found


def shape_slopes() -> Iterator[Block]:
    yield say(
        r"With its nodes counted 1 to 4 as listed, $N_i = (1 + \xi_i\xi)(1 + \eta_i\eta)/4$. So their "
        r"derivatives by $\xi$ and $\eta$ are the rows of"
    )
    rows = [
        [r"-(1 - \eta)", r"1 - \eta", r"1 + \eta", r"-(1 + \eta)"],
        [r"-(1 - \xi)", r"-(1 + \xi)", r"1 + \xi", r"1 - \xi"],
    ]
    yield Equation([r"\frac{1}{4}" + matrix_math(rows)])


def quadrilateral_area(corners: Array) -> Term:
    (a, b), (c, d) = (map(Number, system.difference(corners[at + 2], corners[at])) for at in (0, 1))
    return (a * d - b * c) / 2


def overlap_lines(corners: Array) -> tuple[list[Block], Array]:
    """The integral of each product of two shape functions of a four-node element, and how it is found."""
    (N, _, areas), overlaps = quadrilateral.at_gauss_points(corners), quadrilateral.overlaps(corners)
    lead = say(
        "With a row of shape functions for each of the four Gauss points, and the Jacobian determinants "
        "there on a diagonal:"
    )
    term = Grid(N).T * Grid(np.diag(areas)) * Grid(N)
    return [lead, line(r"\int\mathbf{N}^T\mathbf{N}\,dA", term, Grid(overlaps, "", True))], overlaps
