"""The constant-strain triangle."""

from itertools import permutations
from typing import Any

import sympy as sp

from grader.analyses.derivation import diagrams, figure
from grader.analyses.derivation.algebra import A, E, nu, t, x, y
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import tex
from grader.analyses.derivation.triangle_marking import add_marking
from grader.analyses.derivation.work import Derivation
from grader.notation.numbers import column_math, matrix_math

_CYCLE = ((1, 2, 3), (2, 3, 1), (3, 1, 2))  # each node, and then the other two anticlockwise
_NODES = (1, 2, 3)
_OVER_2A = r"\frac{1}{2A}"


def derive() -> Derivation:
    xs = sp.symbols("x1:4", positive=True)
    ys = sp.symbols("y1:4", positive=True)
    work = Derivation(figure.triangle(), x, y, *xs, *ys, A)
    at_nodes = sp.Matrix([[1, node_x, node_y] for node_x, node_y in zip(xs, ys, strict=True)])
    work.derived["A"] = at_nodes.det() / 2
    # An answer may use differences of coordinates, as in y23 = y2 - y3.
    for axis, coordinates in {"x": xs, "y": ys}.items():
        for i, j in permutations(_NODES, 2):
            work.derived[f"{axis}{i}{j}"] = coordinates[i - 1] - coordinates[j - 1]
    work.begin("Shape functions")
    cofactors = _solve_for_coefficients(work, at_nodes)
    N = _add_shape_functions(work, cofactors)
    diagrams.add(work.graph, ElementGeometry("triangle3", "plain", ends_first=False))
    _add_strain_matrix(work, N)
    _add_stiffness(work)
    add_marking(work.sampling, N)
    return work


def _solve_for_coefficients(work: Derivation, at_nodes: Any) -> Any:
    """Fit a linear displacement to the nodes, and return the transposed cofactors of `at_nodes`."""
    coefficients = column_math(rf"\alpha_{node}" for node in _NODES)
    displacements = column_math(f"u_{node}" for node in _NODES)
    work.say(
        "The element has three nodes, so assume a polynomial with three coefficients:",
        r"u = \alpha_1 + \alpha_2 x + \alpha_3 y",
    )
    work.say(
        "At each node it must give that node's displacement:",
        displacements,
        f"= {tex(at_nodes)}{coefficients}",
    )
    named = matrix_math([f"{letter}_{node}" for node in _NODES] for letter in "abc")
    work.say(
        "The determinant of that matrix is twice the area. "
        "Its inverse is the transposed matrix of its cofactors, divided by $2A$:",
        coefficients,
        f"= {_OVER_2A}{named}{displacements},",
    )
    cofactors = at_nodes.adjugate()
    work.say("where", named, f"= {tex(cofactors)}")
    work.say("Substituting the coefficients and collecting terms gives $u = N_1u_1 + N_2u_2 + N_3u_3$, with")
    work.reach("polynomial")
    return cofactors


def _add_shape_functions(work: Derivation, cofactors: Any) -> list[Any]:
    work.begin("Shape functions", "polynomial")
    N = []
    for i, j, m in _CYCLE:
        a, b, c = map(sp.factor, cofactors[:, i - 1])
        function = (a + b * x + c * y) / (2 * A)
        brief = rf"\frac{{a_{i} + b_{i}x + c_{i}y}}{{2A}}"
        math = rf"\frac{{(x_{j}y_{m} - x_{m}y_{j}) + (y_{j} - y_{m})x + (x_{m} - x_{j})y}}{{2A}}"
        work.result(f"N{i}", f"shape function of node {i}", f"N_{i}", function, "", brief, math=math)
        N.append(function)
    work.check(
        "N1",
        "$N_1$ must vanish at the other nodes. At node 2, every term of its numerator cancels:",
        "(x_2y_3 - x_3y_2) + (y_2 - y_3)x_2 + (x_3 - x_2)y_2 = 0",
    )
    return N


def _strain_block(along_x: Any, along_y: Any) -> Any:
    """Return one node's two columns of B, from the derivatives of its shape function."""
    return sp.Matrix([[along_x, 0], [0, along_y], [along_y, along_x]])


def _add_strain_matrix(work: Derivation, N: list[Any]) -> None:
    B = sp.Matrix.hstack(*(_strain_block(function.diff(x), function.diff(y)) for function in N))
    rows = [
        ["b_1", "0", "b_2", "0", "b_3", "0"],
        ["0", "c_1", "0", "c_2", "0", "c_3"],
        ["c_1", "b_1", "c_2", "b_2", "c_3", "b_3"],
    ]
    work.check(
        "B",
        "A rigid translation strains nothing, so the first row of $\\mathbf{B}$ must sum to zero:",
        "b_1 + b_2 + b_3 = (y_2 - y_3) + (y_3 - y_1) + (y_1 - y_2) = 0",
    )
    work.check(
        "B",
        r"Every entry of $\mathbf{B}$ depends only on the nodal coordinates. So the strains are the same "
        "throughout the element, which gives the constant-strain triangle its name.",
    )
    work.begin("Strains", "N1", "N2", "N3")
    work.say(
        "The same shape functions interpolate $v$, and the strains are the derivatives",
        r"\varepsilon_x = \frac{\partial u}{\partial x},",
        r"\qquad\varepsilon_y = \frac{\partial v}{\partial y},",
        r"\qquad\gamma_{xy} = \frac{\partial u}{\partial y} + \frac{\partial v}{\partial x}",
    )
    work.result(
        "B",
        "strain-displacement matrix",
        r"\mathbf{B}",
        B,
        r"The derivatives of the shape functions are constant: $\partial N_i/\partial x = b_i/(2A)$ and "
        r"$\partial N_i/\partial y = c_i/(2A)$. So the strains are $\mathbf{B}$ times the column of the six "
        "nodal displacements, where",
        _OVER_2A + matrix_math(rows),
    )


def _add_stiffness(work: Derivation) -> None:
    work.symbols = [*work.symbols, "t", "E", "nu", "b1", "c1"]
    work.derived |= {"b1": work.derived["y23"], "c1": work.derived["x32"]}
    pattern = sp.Matrix([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    work.begin("Stresses")
    work.result(
        "D",
        "elasticity matrix for plane stress",
        r"\mathbf{D}",
        E / (1 - nu**2) * pattern,
        r"The stresses are $\mathbf{D}$ times the strains. "
        r"In plane stress, with modulus $E$ and Poisson's ratio $\nu$:",
        math=r"\frac{E}{1 - \nu^2}"
        + matrix_math([["1", r"\nu", "0"], [r"\nu", "1", "0"], ["0", "0", r"(1 - \nu)/2"]]),
    )
    work.begin("Stiffness matrix", "B", "D")
    work.say(
        r"No $x$ or $y$ is left in $\mathbf{B}$, so the strain is constant. "
        "The integral of the strain energy over the element, of thickness $t$, is then just a product, "
        "and so is the stiffness matrix:",
        r"\mathbf{k} = \int \mathbf{B}^T\mathbf{D}\mathbf{B}\,t\,dA",
        r"= tA\,\mathbf{B}^T\mathbf{D}\mathbf{B}",
    )
    factor = r"\frac{Et}{4A(1 - \nu^2)}"
    block = [
        [r"b_ib_j + (1 - \nu)c_ic_j/2", r"\nu b_ic_j + (1 - \nu)c_ib_j/2"],
        [r"\nu c_ib_j + (1 - \nu)b_ic_j/2", r"c_ic_j + (1 - \nu)b_ib_j/2"],
    ]
    work.say(
        "Multiplied out, it has a block of two rows and two columns for each pair of nodes $i$ and $j$:",
        rf"\mathbf{{k}}_{{ij}} = {factor}{matrix_math(block)}",
    )
    B1 = _strain_block(*sp.symbols("b1 c1", positive=True))
    first_block = [
        [r"b_1^2 + (1 - \nu)c_1^2/2", r"(1 + \nu)b_1c_1/2"],
        [r"(1 + \nu)b_1c_1/2", r"c_1^2 + (1 - \nu)b_1^2/2"],
    ]
    work.result(
        "k11",
        "block of the stiffness matrix for node 1, in plane stress",
        r"\mathbf{k}_{11}",
        E * t / (4 * A * (1 - nu**2)) * B1.T * pattern * B1,
        "For node 1 with itself:",
        math=factor + matrix_math(first_block),
    )
