"""What a solution says of the geometry of an element in a plane."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.fem import gauss, quadrilateral, system, triangle
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import GAP, Block, Equation, Table
from grader.notation.lines import line
from grader.notation.numbers import column_math, matrix_math, number
from grader.notation.terms import Call, Column, Grid, Number, Term
from grader.units.dimensions import LENGTH

# The derivatives of a four-node element's shape functions, in a row for ξ and a row for η.
SLOPES_IN_SYMBOLS = r"\frac{1}{4}" + matrix_math(
    [
        [r"-(1 - \eta)", r"1 - \eta", r"1 + \eta", r"-(1 + \eta)"],
        [r"-(1 - \xi)", r"-(1 + \xi)", r"1 + \xi", r"1 - \xi"],
    ]
)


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
    yield line(r"\mathbf{J}", quartered(slopes) * Grid(corners), Grid(J))
    yield line(determinant, determinant_of(J), np.linalg.det(J))


def gradient_lines(
    slopes: Array, corners: Array, lead: str, determinant: str = r"\det\mathbf{J}"
) -> Iterator[Block]:
    """Explain J, and from it the derivatives of the shape functions by x and y."""
    yield from jacobian_lines(slopes, corners, determinant)
    yield say(r"By the chain rule, $\mathbf{J}^{-1}$ turns them into derivatives by $x$ and by $y$:")
    yield gradient_line(slopes, system.product(slopes, corners), lead)


def gradient_line(slopes: Array, J: Array, lead: str) -> Block:
    """Write the derivatives of the shape functions by x and y, with the determinant of J kept outside."""
    factor = Number(1) / np.linalg.det(J)
    adjugate = system.adjugate(J)
    return line(
        lead, factor * Grid(adjugate) * quartered(slopes), factor * Grid(system.product(adjugate, slopes))
    )


def quartered(slopes: Array) -> Term:
    """Write the natural derivatives of a four-node element with their factor of 1/4 outside."""
    return Number(1) / 4 * Grid(4 * slopes)


def subscript(node: int) -> str:
    return str(node) if node < 10 else f"{{{node}}}"


def triangle_differences(
    corners: Array, axes: str = "xy", nodes: Sequence[int] = (1, 2, 3), with_rule: bool = True
) -> Iterator[Block]:
    """Explain the textbook's b and c, each under the number of its node."""
    x, y = tuple(axes)
    i, j, m = map(subscript, nodes)
    order = "anticlockwise" if triangle.signed_area(corners) > 0 else "clockwise"
    if with_rule:
        yield say(
            f"Going {order} round the triangle, let $b_{i} = {y}_{j} - {y}_{m}$ and "
            f"$c_{i} = {x}_{m} - {x}_{j}$, and so on in cyclic order:"
        )
    b, c = triangle.gradients(corners)
    after = np.roll(corners, -1, axis=0)
    before = np.roll(corners, 1, axis=0)
    first = _differences("b", nodes, after[:, 1], before[:, 1], b)
    second = _differences("c", nodes, before[:, 0], after[:, 0], c)
    yield Equation([*first.pieces, GAP, *second.pieces])


def _differences(letter: str, nodes: Sequence[int], firsts: Array, seconds: Array, result: Array) -> Equation:
    names = column_math(f"{letter}_{subscript(node)}" for node in nodes)
    differences = Column([Number(first) - second for first, second in zip(firsts, seconds, strict=True)])
    return line(names, differences, Grid(result))


def triangle_area(corners: Array, nodes: Sequence[int] = (1, 2, 3)) -> Term:
    b, c = triangle.gradients(corners)
    b1, b2, c1, c2 = map(
        Number, (*b[:2], *c[:2]), (f"{letter}_{subscript(node)}" for letter in "bc" for node in nodes[:2])
    )
    doubled = b1 * c2 - b2 * c1
    return (doubled if triangle.signed_area(corners) > 0 else Call("abs", doubled)) / 2


def side_length(variant: Variant, nodes: Sequence[int], symbol: str = r"\ell") -> tuple[Number, Block]:
    """Return the distance between two nodes, and the line that finds it."""
    start, end = variant.shown("x")[np.array(nodes) - 1]
    run, rise = map(Number, system.difference(end, start))
    length = Number(float(np.hypot(run.amount, rise.amount)), symbol)
    return length, line(symbol, (run**2 + rise**2) ** 0.5, length, variant.units.name(LENGTH))


def gauss_point_lines(corners: Array, count: int, unit: str, in_full: bool) -> Iterator[Block]:
    """Work the first Gauss point of a four-node element if `in_full`, and tabulate all of them."""
    points, _ = gauss.square_rule(count)
    if in_full:
        slopes = quadrilateral.shape_derivatives(points[0])
        J = system.product(slopes, corners)
        yield say(rf"At point 1, where $(\xi, \eta) = {_coordinates(points[0])}$,")
        yield line(r"\mathbf{J}", quartered(slopes) * Grid(corners), Grid(J), unit)
        yield line(r"J_1 = \det\mathbf{J}", determinant_of(J), np.linalg.det(J), f"{unit}^2" if unit else "")
        yield gradient_line(slopes, J, r"\mathbf{J}^{-1}\mathbf{N}'")
    yield say(
        r"At each point $g$, write $J_g$ for the determinant, $\partial N_i/\partial x = b_i/J_g$ and "
        r"$\partial N_i/\partial y = c_i/J_g$:"
    )
    rows = []
    for place, point in enumerate(points, 1):
        slopes = quadrilateral.shape_derivatives(point)
        J = system.product(slopes, corners)
        b, c = system.product(system.adjugate(J), slopes)
        start = [str(place), f"${_coordinates(point)}$", f"${number(float(np.linalg.det(J)))}$"]
        rows.append([*start, "$b_i$", *(f"${number(entry)}$" for entry in b)])
        rows.append(["", "", "", "$c_i$", *(f"${number(entry)}$" for entry in c)])
    yield Table(["$g$", r"$(\xi, \eta)$", "$J_g$", "", *(f"$i = {node}$" for node in "1234")], rows)


def _coordinates(point: Array) -> str:
    """Write a point of the rule with one or two points each way, whose coordinates are 0 or ±1/√3."""
    if not point.any():
        return "(0, 0)"
    xi, eta = np.sign(point).astype(int)
    return rf"({xi}/\sqrt{{3}}, {eta}/\sqrt{{3}})"


def shape_slopes() -> Iterator[Block]:
    """State the shape functions of a four-node element and their derivatives, in symbols."""
    yield say(
        r"The node at $(\xi_i, \eta_i)$ has the shape function $N_i = (1 + \xi_i\xi)(1 + \eta_i\eta)/4$. "
        r"The derivatives of all four with respect to $\xi$ and $\eta$ form the two rows of"
    )
    yield Equation([rf"\mathbf{{N}}' = {SLOPES_IN_SYMBOLS}"])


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
