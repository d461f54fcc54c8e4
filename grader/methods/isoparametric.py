"""What a solution says of the geometry of an element in a plane."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.fem import gauss, quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block, Equation, Table
from grader.notation.lines import line
from grader.notation.numbers import column_math, common_factor, matrix_math, number
from grader.notation.terms import Call, Column, Grid, Number, Term
from grader.units.dimensions import LENGTH


def determinant_of(matrix: Array) -> Term:
    a, b, c, d = map(Number, matrix.ravel().tolist())
    return a * d - b * c


def jacobian_lines(slopes: Array, corners: Array, determinant: str = r"\det\mathbf{J}") -> Iterator[Block]:
    """Explain J and its determinant. `slopes` has a row of the derivatives of N by ξ, and one by η."""
    J = system.product(slopes, corners)
    yield say(
        "The derivatives of the shape functions there, times the coordinates, "
        "give the Jacobian and its determinant:"
    )
    yield line(r"\mathbf{J}", Grid(slopes) * Grid(corners), Grid(J))
    yield line(determinant, determinant_of(J), np.linalg.det(J))


def gradient_lines(
    slopes: Array, corners: Array, lead: str, determinant: str = r"\det\mathbf{J}"
) -> Iterator[Block]:
    """Explain J, and from it the derivatives of the shape functions by x and y."""
    yield from jacobian_lines(slopes, corners, determinant)
    yield say(r"By the chain rule, $\mathbf{J}^{-1}$ turns them into derivatives by $x$ and by $y$:")
    yield gradient_line(slopes, system.product(slopes, corners), lead)


def gradient_line(slopes: Array, J: Array, lead: str) -> Block:
    """Write the derivatives of the shape functions by x and y, once J and its determinant are known."""
    result = factored(system.product(np.linalg.inv(J), slopes))
    return line(lead, Number(1) / np.linalg.det(J) * Grid(system.adjugate(J)) * Grid(slopes), result)


def factored(entries: Array, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Term:
    """Write a matrix with its common factor outside, as a fraction if that is one over a whole number."""
    divisor = 1 / common_factor(entries)
    if np.isclose(divisor, round(divisor), rtol=1e-10, atol=0) and str(round(divisor)).strip("0") != "1":
        return Number(1) / round(divisor) * Grid(entries * divisor, rows=rows, columns=columns)
    return Grid(entries, "", True, rows, columns)


def triangle_differences(corners: Array, lead: str, axes: str = "xy", nodes: str = "123") -> Iterator[Block]:
    """Explain the textbook's b and c, in a sentence that begins with `lead`. `nodes` names the corners."""
    x, y = tuple(axes)
    i, j, m = tuple(nodes)
    yield say(
        f"{lead}: $b_{i} = {y}_{j} - {y}_{m}$ and $c_{i} = {x}_{m} - {x}_{j}$, and so on in cyclic order."
    )
    b, c = triangle.gradients(corners)
    after = np.roll(corners, -1, axis=0)
    before = np.roll(corners, 1, axis=0)
    yield _differences("b", nodes, after[:, 1], before[:, 1], b)
    yield _differences("c", nodes, before[:, 0], after[:, 0], c)


def _differences(letter: str, nodes: str, firsts: Array, seconds: Array, result: Array) -> Block:
    names = column_math(f"{letter}_{node}" for node in nodes)
    differences = Column([Number(first) - second for first, second in zip(firsts, seconds, strict=True)])
    return line(names, differences, Grid(result))


def triangle_area(corners: Array, nodes: str = "123") -> Term:
    b, c = triangle.gradients(corners)
    b1, b2, c1, c2 = map(
        Number, (*b[:2], *c[:2]), (f"{letter}_{node}" for letter in "bc" for node in nodes[:2])
    )
    return Call("abs", b1 * c2 - b2 * c1) / 2


def side_length(variant: Variant, nodes: Sequence[int], symbol: str = r"\ell") -> tuple[Number, Block]:
    """Return the distance between two nodes, and the line that finds it."""
    start, end = variant.shown("x")[np.array(nodes) - 1]
    run, rise = map(Number, system.difference(end, start))
    length = Number(float(np.hypot(run.amount, rise.amount)), symbol)
    return length, line(symbol, (run**2 + rise**2) ** 0.5, length, variant.units.name(LENGTH))


def gauss_point_lines(corners: Array, count: int, in_full: bool) -> Iterator[Block]:
    """Work the first Gauss point of a four-node element if `in_full`, and tabulate all of them."""
    points, _ = gauss.square_rule(count)
    if in_full:
        yield say(rf"Point 1 is at $(\xi, \eta) = {_coordinates(points[0])}$.")
        yield from jacobian_lines(quadrilateral.shape_derivatives(points[0]), corners, "J_1")
        yield say(r"At each point, $\mathbf{J}^{-1}\mathbf{N}'$ then gives the derivatives by $x$ and $y$:")
    rows = []
    for place, point in enumerate(points, 1):
        (by_x, by_y), determinant = quadrilateral.gradients(point, corners)
        start = [str(place), f"${_coordinates(point)}$", f"${number(float(determinant))}$"]
        rows.append([*start, r"$\partial/\partial x$", *(f"${number(slope)}$" for slope in by_x)])
        rows.append(["", "", "", r"$\partial/\partial y$", *(f"${number(slope)}$" for slope in by_y)])
    yield Table(["$g$", r"$(\xi, \eta)$", "$J_g$", "", "$N_1$", "$N_2$", "$N_3$", "$N_4$"], rows)


def _coordinates(point: Array) -> str:
    """Write a point of the rule with one or two points each way, whose coordinates are 0 or ±1/√3."""
    if not point.any():
        return "(0, 0)"
    xi, eta = np.sign(point).astype(int)
    return rf"({xi}, {eta})/\sqrt{{3}}"


def shape_slopes() -> Iterator[Block]:
    """State the shape functions of a four-node element and their derivatives, in symbols."""
    yield say(
        r"With the nodes counted 1 to 4 as listed, $N_i = (1 + \xi_i\xi)(1 + \eta_i\eta)/4$. So their "
        r"derivatives by $\xi$ and $\eta$ are the rows of"
    )
    rows = [
        [r"-(1 - \eta)", r"1 - \eta", r"1 + \eta", r"-(1 + \eta)"],
        [r"-(1 - \xi)", r"-(1 + \xi)", r"1 + \xi", r"1 - \xi"],
    ]
    yield Equation([r"\mathbf{N}' = \frac{1}{4}" + matrix_math(rows)])


def quadrilateral_area(corners: Array) -> Term:
    """Write the area as half the cross product of the diagonals."""
    diagonals = system.difference(corners[2:], corners[:2])
    return determinant_of(diagonals) / 2


def overlap_lines(corners: Array) -> tuple[list[Block], Array]:
    """Return the lines that integrate each product of two shape functions of a quad4, and the result."""
    points = quadrilateral.at_gauss_points(corners)
    overlaps = quadrilateral.overlaps(corners)
    lead = say(
        "With a row of shape functions for each of the four Gauss points, and the Jacobian determinants "
        "there on a diagonal:"
    )
    term = Grid(points.functions).T * Grid(np.diag(points.areas)) * Grid(points.functions)
    return [lead, line(r"\int\mathbf{N}^T\mathbf{N}\,dA", term, Grid(overlaps, is_factored=True))], overlaps
