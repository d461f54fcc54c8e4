"""The constant-strain triangle."""

from itertools import permutations, product
from typing import Any

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.algebra import A, Derivation, E, nu, t, tex, x, y
from grader.notation.numbers import column_math, matrix_math

_CYCLE = ((1, 2, 3), (2, 3, 1), (3, 1, 2))
_OVER = r"\frac{1}{2A}"


def derive() -> Derivation:
    xs, ys = sp.symbols("x1:4", positive=True), sp.symbols("y1:4", positive=True)
    work = Derivation(figure.triangle(), x, y, *xs, *ys, A)
    corners = sp.Matrix([[1, a, b] for a, b in zip(xs, ys, strict=True)])
    cofactors, short = corners.adjugate(), work.derived
    short["A"] = corners.det() / 2
    # Differences of coordinates, as in y23 = y2 - y3.
    for (axis, places), (i, j) in product((("x", xs), ("y", ys)), permutations(range(3), 2)):
        short[f"{axis}{i + 1}{j + 1}"] = places[i] - places[j]
    coefficients, moves = (column_math(f"{letter}_{node}" for node in "123") for letter in (r"\alpha", "u"))
    work.say(
        "Take a displacement that is linear in $x$ and $y$:",
        f"u = {tex(sp.Matrix([[1, x, y]]))}{coefficients}",
    )
    work.say("At each node it must give that node's displacement:", moves, f"= {tex(corners)}{coefficients}")
    named = matrix_math([f"{name}_{node}" for node in "123"] for name in "abc")
    work.say(
        "The determinant of that matrix is twice the area. Its inverse is its cofactors, transposed, over "
        "$2A$:",
        coefficients,
        f"= {_OVER}{named}{moves},",
    )
    work.say("where", named, f"= {tex(cofactors)}")
    N = [
        sum(term * sp.factor(entry) for term, entry in zip((1, x, y), cofactors[:, node], strict=True))
        / (2 * A)
        for node in range(3)
    ]
    for shape, (i, j, m) in zip(N, _CYCLE, strict=True):
        lead = (
            "Put these back. What multiplies each nodal displacement is its shape function:" if i == 1 else ""
        )
        math = rf"\frac{{(x_{j}y_{m} - x_{m}y_{j}) + (y_{j} - y_{m})x + (x_{m} - x_{j})y}}{{2A}}"
        brief = rf"\frac{{a_{i} + b_{i}x + c_{i}y}}{{2A}}"
        work.result(f"N{i}", f"shape function of node {i}", f"N_{i}", shape, lead, brief, math=math)
    _strain_matrix(work, N)
    _stiffness(work)
    return work


def _strain_matrix(work: Derivation, N: list[Any]) -> None:
    B = sp.Matrix.hstack(*(sp.Matrix([[n.diff(x), 0], [0, n.diff(y)], [n.diff(y), n.diff(x)]]) for n in N))
    rows = [
        [each.format(node) for node in "123" for each in pair]
        for pair in (("b_{}", "0"), ("0", "c_{}"), ("c_{}", "b_{}"))
    ]
    work.result(
        "B",
        "strain-displacement matrix",
        r"\mathbf{B}",
        B,
        r"The same functions serve $v$. The strains are $\varepsilon_x = \partial u/\partial x$, "
        r"$\varepsilon_y = \partial v/\partial y$ and $\gamma_{xy} = \partial u/\partial y + \partial "
        r"v/\partial x$. "
        r"Since $\partial N_i/\partial x = b_i/2A$ and $\partial N_i/\partial y = c_i/2A$, they are "
        r"$\mathbf{B}$ times the six freedoms, with",
        _OVER + matrix_math(rows),
    )


def _stiffness(work: Derivation) -> None:
    work.symbols = [*work.symbols, "t", "E", "nu", "b1", "c1"]
    work.derived |= {"b1": work.derived["y23"], "c1": work.derived["x32"]}
    pattern = sp.Matrix([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    work.result(
        "D",
        "elasticity matrix for plane stress",
        r"\mathbf{D}",
        E / (1 - nu**2) * pattern,
        r"The stresses are $\mathbf{D}$ times the strains. In plane stress, with modulus $E$ and Poisson's "
        r"ratio $\nu$:",
        math=r"\frac{E}{1 - \nu^2}"
        + matrix_math([["1", r"\nu", "0"], [r"\nu", "1", "0"], ["0", "0", r"(1 - \nu)/2"]]),
    )
    work.say(
        r"No $x$ or $y$ is left in $\mathbf{B}$, so the strain is constant. The integral of the strain "
        r"energy over "
        "the element, of thickness $t$, is then just a product, and so is the stiffness matrix:",
        r"\mathbf{k} = \int \mathbf{B}^T\mathbf{D}\mathbf{B}\,t\,dA",
        r"= tA\,\mathbf{B}^T\mathbf{D}\mathbf{B}",
    )
    factor, half = r"\frac{Et}{4A(1 - \nu^2)}", r"(1 - \nu)"
    block = [
        [rf"b_ib_j + {half}c_ic_j/2", rf"\nu b_ic_j + {half}c_ib_j/2"],
        [rf"\nu c_ib_j + {half}b_ic_j/2", rf"c_ic_j + {half}b_ib_j/2"],
    ]
    work.say(
        "Multiplied out, it has a block of two rows and two columns for each pair of nodes $i$ and $j$:",
        rf"\mathbf{{k}}_{{ij}} = {factor}{matrix_math(block)}",
    )
    b, c = sp.symbols("b1 c1", positive=True)
    own, mixed = sp.Matrix([[b, 0], [0, c], [c, b]]), r"(1 + \nu)b_1c_1/2"
    work.result(
        "k11",
        "block of the stiffness matrix for node 1, in plane stress",
        r"\mathbf{k}_{11}",
        E * t / (4 * A * (1 - nu**2)) * own.T * pattern * own,
        "For node 1 with itself:",
        math=factor + matrix_math([[f"b_1^2 + {half}c_1^2/2", mixed], [mixed, f"c_1^2 + {half}b_1^2/2"]]),
    )
