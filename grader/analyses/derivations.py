"""Derivations in symbols. SymPy does the algebra; only the starting points are written here."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import permutations, product
from typing import Any

import sympy as sp

from grader.notation.blocks import Block, Equation, Paragraph
from grader.steps.graph import Formula, Graph, Section

x, y, t, L, A, E, q, k, h, P, rho, omega, T_inf = sp.symbols(
    "x y t L A E q k h P rho omega T_inf", positive=True
)


def tex(expression: Any, factored: bool = True) -> str:
    """LaTeX, with any factor that is common to a matrix in front."""
    options: dict[str, Any] = {"mat_delim": "", "mat_str": "bmatrix", "symbol_names": {T_inf: r"T_\infty"}}
    is_matrix = isinstance(expression, sp.MatrixBase)
    if factored and is_matrix and not expression.has(x, y) and len(expression) > 1:
        entries = [sp.factor(entry) for entry in expression if entry != 0]
        tops, bottoms = zip(*map(sp.fraction, entries), strict=True)
        factor = sp.gcd_list(tops) / sp.lcm_list(bottoms)
        if factor != 1:
            return sp.latex(factor, **options) + sp.latex(
                (expression / factor).applyfunc(sp.simplify), **options
            )
    return sp.latex(expression, fold_short_frac=is_matrix, **options)


class Derivation:
    def __init__(self, *symbols: Any) -> None:
        self.graph, self.symbols = Graph(), [str(symbol) for symbol in symbols]

    def say(self, text: str, *pieces: str) -> None:
        blocks: list[Block] = [Paragraph(text, leads=bool(pieces))] if text else []
        if pieces:
            blocks.append(Equation(pieces))
        self.graph.tell(Section.SOLVING, lambda _: blocks)

    def result(
        self,
        name: str,
        title: str,
        symbol: str,
        value: Any,
        text: str,
        *working: str,
        any_order: bool = False,
    ) -> None:
        matrix = value if isinstance(value, sp.MatrixBase) else sp.Matrix([value])
        rows = (matrix.T if matrix.cols == 1 else matrix).tolist()
        entries = [[str(entry).replace("**", "^") for entry in row] for row in rows]
        self.graph.formulas[name] = Formula(title, symbol, entries, tex(value), self.symbols, any_order)
        first, *rest = [f"= {piece}" for piece in (*working, tex(value))]
        self.say(text, f"{symbol} {first}", *rest)


def _integral(integrand: Any) -> Any:
    return integrand.applyfunc(lambda entry: sp.factor(sp.integrate(sp.expand(entry), (x, 0, L))))


def _interpolation(nodes: int) -> tuple[Any, Any, Any]:
    """The polynomial terms, their values at evenly spaced nodes, and the shape functions."""
    terms = sp.Matrix([[x**power for power in range(nodes)]])
    at_nodes = sp.Matrix([terms.subs(x, L * sp.Rational(node, nodes - 1)) for node in range(nodes)])
    return terms, at_nodes, (terms * at_nodes.inv()).applyfunc(sp.expand)


def _bar_matrices() -> tuple[Any, Any]:
    N = _interpolation(2)[2]
    return _integral(E * A * N.diff(x).T * N.diff(x)), _integral(rho * A * N.T * N)


def _bar(nodes: int) -> Derivation:
    work = Derivation(x, L, E, A, q)
    terms, at_nodes, N = _interpolation(nodes)
    B = N.diff(x)
    work.say(
        "Take a polynomial with one coefficient for each node, "
        "and make it pass through the nodal displacements:",
        rf"u = {tex(terms)}\mathbf{{a}},",
        rf"\quad\mathbf{{u}} = {tex(at_nodes, False)}\mathbf{{a}}",
    )
    work.result(
        "N",
        "shape functions",
        r"\mathbf{N}",
        N,
        r"Eliminating $\mathbf{a}$ gives $u = \mathbf{N}\mathbf{u}$, with",
        tex(terms) + tex(at_nodes, False) + "^{-1}",
    )
    work.result(
        "B",
        "strain-displacement matrix",
        r"\mathbf{B}",
        B,
        r"The strain is $du/dx = \mathbf{B}\mathbf{u}$, so",
        r"\frac{d\mathbf{N}}{dx}",
    )
    work.result(
        "ke",
        "stiffness matrix",
        r"\mathbf{k}",
        _integral(E * A * B.T * B),
        r"The strain energy is $\frac{1}{2}\mathbf{u}^T\mathbf{k}\mathbf{u}$, with",
        r"\int_0^L \mathbf{B}^T EA\,\mathbf{B}\,dx",
        rf"EA\int_0^L {tex(B.T)}{tex(B)}\,dx",
    )
    work.result(
        "fe",
        "load vector",
        r"\mathbf{f}",
        _integral(q * N.T),
        "Nodal forces that do the same work as the load $q$ are",
        r"\int_0^L \mathbf{N}^T q\,dx",
        rf"q\int_0^L {tex(N.T)}\,dx",
    )
    work.say(
        "As a check, the shape functions sum to one and the nodal forces to the whole load:",
        rf"\sum N_i = {tex(sp.simplify(sum(N)))},",
        rf"\quad\sum f_i = {tex(sum(_integral(q * N.T)))}",
    )
    return work


def _triangle() -> Derivation:
    xs, ys = sp.symbols("x1:4", positive=True), sp.symbols("y1:4", positive=True)
    work = Derivation(x, y, *xs, *ys, A)
    corners = sp.Matrix([[1, a, b] for a, b in zip(xs, ys, strict=True)])
    cofactors = corners.adjugate()
    work.graph.derived_symbols["A"] = f"({corners.det()})/2"
    # Differences of coordinates, as in y23 = y2 - y3.
    for axis, (i, j) in product("xy", permutations("123", 2)):
        work.graph.derived_symbols[f"{axis}{i}{j}"] = f"{axis}{i} - {axis}{j}"
    work.say(
        "Take a displacement that is linear in $x$ and $y$, and make it pass through the nodal values:",
        rf"u = {tex(sp.Matrix([[1, x, y]]))}\mathbf{{a}},",
        rf"\quad\mathbf{{u}} = {tex(corners)}\mathbf{{a}}",
    )
    work.say(
        "The determinant of that matrix is twice the area, and its inverse is the adjugate over $2A$:",
        rf"\mathbf{{a}} = \frac{{1}}{{2A}}{tex(cofactors)}\mathbf{{u}}",
    )
    N = [
        sum(term * sp.factor(entry) for term, entry in zip((1, x, y), cofactors[:, node], strict=True))
        / (2 * A)
        for node in range(3)
    ]
    for node, shape in enumerate(N, 1):
        lead = "The coefficient of each nodal displacement is its shape function:" if node == 1 else ""
        work.result(f"N{node}", f"shape function of node {node}", f"N_{node}", shape, lead)
    B = sp.Matrix.hstack(*(sp.Matrix([[n.diff(x), 0], [0, n.diff(y)], [n.diff(y), n.diff(x)]]) for n in N))
    work.result(
        "B",
        "strain-displacement matrix",
        r"\mathbf{B}",
        B,
        r"The same functions serve $v$. With $\varepsilon_x = \partial u/\partial x$, "
        r"$\varepsilon_y = \partial v/\partial y$ and "
        r"$\gamma_{xy} = \partial u/\partial y + \partial v/\partial x$:",
    )
    work.say(r"No $x$ or $y$ is left in $\mathbf{B}$: the strain is constant over the element.")
    return work


def _heat() -> Derivation:
    work = Derivation(k, A, L, h, P, T_inf, x)
    N = _interpolation(2)[2]
    B, tip = N.diff(x), N.subs(x, L)
    work.say(
        "Heat balance on a slice of the fin gives",
        r"\frac{d}{dx}\left(kA\frac{dT}{dx}\right) - hP(T - T_\infty) = 0",
    )
    work.say(
        r"Put $T = \mathbf{N}\mathbf{T}$, "
        r"weight by $\mathbf{N}^T$ and integrate the first term by parts, with",
        rf"\mathbf{{N}} = {tex(N)},",
        rf"\quad\mathbf{{B}} = {tex(B)}",
    )
    work.result(
        "k_conduction",
        "conduction matrix",
        r"\mathbf{k}_c",
        _integral(k * A * B.T * B),
        "Conduction gives",
        r"\int_0^L \mathbf{B}^T kA\,\mathbf{B}\,dx",
    )
    work.result(
        "k_side",
        "matrix of convection from the side",
        r"\mathbf{k}_h",
        _integral(h * P * N.T * N),
        "Convection from the side gives a matrix and a load:",
        r"\int_0^L hP\,\mathbf{N}^T\mathbf{N}\,dx",
        rf"hP\int_0^L {tex(N.T)}{tex(N)}\,dx",
    )
    work.result(
        "f_side",
        "load of convection from the side",
        r"\mathbf{f}_h",
        _integral(h * P * T_inf * N.T),
        "",
        r"\int_0^L hPT_\infty\mathbf{N}^T dx",
    )
    work.result(
        "k_end",
        "matrix of convection from the end",
        r"\mathbf{k}_e",
        h * A * tip.T * tip,
        r"At the end, $-kA\,dT/dx = hA(T - T_\infty)$ turns the boundary term into",
        r"hA\,\mathbf{N}(L)^T\mathbf{N}(L)",
    )
    work.result(
        "f_end",
        "load of convection from the end",
        r"\mathbf{f}_e",
        h * A * T_inf * tip.T,
        "",
        r"hAT_\infty\mathbf{N}(L)^T",
    )
    return work


def _mass() -> Derivation:
    work = Derivation(rho, A, L, x)
    N, consistent = _interpolation(2)[2], _bar_matrices()[1]
    work.say(
        r"The velocity is interpolated like the displacement, so the kinetic energy is",
        r"\frac{1}{2}\int_0^L \rho A\,\dot{u}^2 dx",
        r"= \frac{1}{2}\dot{\mathbf{u}}^T\mathbf{m}\dot{\mathbf{u}}",
    )
    work.result(
        "consistent",
        "consistent mass matrix",
        r"\mathbf{m}",
        consistent,
        "with",
        r"\int_0^L \rho A\,\mathbf{N}^T\mathbf{N}\,dx",
        rf"\rho A\int_0^L {tex(N.T)}{tex(N)}\,dx",
    )
    work.result(
        "lumped",
        "lumped mass matrix",
        r"\mathbf{m}_l",
        sp.diag(*(consistent * sp.ones(2, 1))),
        "Lumping moves the sum of each row onto the diagonal:",
    )
    work.say(
        "Either way the entries add up to the mass of the bar:", rf"\sum m_{{ij}} = {tex(sum(consistent))}"
    )
    return work


def _eigenproblem() -> Derivation:
    K, M, U = sp.symbols("K M U", positive=True)
    work = Derivation(K, M, U, omega, t, E, A, L, rho)
    motion = U * sp.sin(omega * t)
    work.result(
        "acceleration",
        "acceleration in the harmonic motion",
        r"\ddot{u}",
        motion.diff(t, 2),
        f"Differentiate $u = {tex(motion)}$ twice:",
    )
    residual = M * motion.diff(t, 2) + K * motion
    work.say(r"Put both into $M\ddot{u} + Ku = 0$:", tex(sp.factor(residual)) + " = 0")
    work.result(
        "dynamic_stiffness",
        "factor Z in the eigenproblem ZU = 0",
        "Z",
        sp.expand(residual / motion),
        "This must hold at all times, so $ZU = 0$ with",
    )
    factor = work.graph.formulas["dynamic_stiffness"]
    forms = [f"{sign}({factor.entries[0][0]}){more}" for sign in "+-" for more in ("", "*U")]
    work.graph.formulas["dynamic_stiffness"] = replace(factor, equivalents=forms)
    work.say(
        r"Nothing above swaps the order of a product, so it holds for matrices too. "
        r"A motion $U \neq 0$ needs $\det Z = 0$."
    )
    stiffness, mass = (matrix[1, 1] for matrix in _bar_matrices())
    work.say(
        "For one bar element fixed at its first node, with consistent mass:",
        f"K = {tex(stiffness)},",
        rf"\quad M = {tex(mass)}",
    )
    work.result(
        "omega",
        "natural frequency of the one-element bar",
        r"\omega",
        sp.solve(stiffness - omega**2 * mass, omega)[0],
        "Then $Z = 0$ gives",
    )
    return work


def _free_bar() -> Derivation:
    work = Derivation(E, A, L, rho)
    root = sp.Symbol("lambda")
    K, M = (sp.diag(2 * matrix, 0) + sp.diag(0, matrix) for matrix in _bar_matrices())
    stiffness, mass = _bar_matrices()
    work.say(
        "An element of area $A$ has these matrices, and one of area $2A$ has twice them:",
        rf"\mathbf{{k}} = {tex(stiffness)},",
        rf"\quad\mathbf{{m}} = {tex(mass)}",
    )
    work.result("K", "global stiffness matrix", r"\mathbf{K}", K, "Assembling the two gives")
    work.result("M", "global mass matrix", r"\mathbf{M}", M, "")
    determinant = sp.factor((K - root * M).det())
    work.say(
        r"Nothing is held. With $\lambda = \omega^2$:",
        r"\det(\mathbf{K} - \lambda\mathbf{M})",
        f"= {tex(determinant)}",
        "= 0",
    )
    roots = sorted(
        map(sp.sqrt, sp.solve(determinant, root)), key=lambda each: each.subs({E: 1, L: 1, rho: 1})
    )
    work.result(
        "omega",
        "natural circular frequencies",
        r"\omega",
        sp.Matrix(roots),
        "The first root is the rigid-body motion:",
        any_order=True,
    )
    return work


TOPICS: dict[str, Callable[[], Derivation]] = {
    "linear-bar": lambda: _bar(2),
    "quadratic-bar": lambda: _bar(3),
    "triangle": _triangle,
    "heat": _heat,
    "mass": _mass,
    "eigenproblem": _eigenproblem,
    "free-bar": _free_bar,
}


@cache
def derive(topic: str) -> Graph:
    return TOPICS[topic]().graph
