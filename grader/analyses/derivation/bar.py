"""The bar element, linear or quadratic."""

from collections.abc import Sequence

import sympy as sp

from grader.analyses.derivation import figure
from grader.analyses.derivation.algebra import A, Derivation, E, L, integral, interpolation, q, tex, x
from grader.notation.numbers import column_math


def derive(places: Sequence[float]) -> Derivation:
    """`places` are those of the nodes, as shares of the length."""
    work = Derivation(figure.bar(places, r"E,\ A", "q"), x, L, E, A, q)
    terms, at_nodes, N = interpolation(places)
    B, numbers = N.diff(x), range(1, len(places) + 1)
    coefficients, moves = (column_math(f"{letter}_{node}" for node in numbers) for letter in "au")
    work.say("Take a polynomial with one coefficient for each node:", f"u = {tex(terms)}{coefficients}")
    work.say(
        r"At each node it must give that node's displacement. Together these are the vector $\mathbf{u}$:",
        rf"\mathbf{{u}} = {moves}",
        f"= {tex(at_nodes, False)}{coefficients}",
    )
    work.say("Solve for the coefficients:", coefficients, rf"= {tex(at_nodes.inv(), False)}\mathbf{{u}}")
    text = r"Put them back into the polynomial. Then $u = \mathbf{N}\mathbf{u}$, with the shape functions"
    work.result("N", "shape functions", r"\mathbf{N}", N, text, tex(terms) + tex(at_nodes.inv(), False))
    text = r"The strain is $du/dx = \mathbf{B}\mathbf{u}$, so differentiate each of them:"
    work.result("B", "strain-displacement matrix", r"\mathbf{B}", B, text, r"\frac{d\mathbf{N}}{dx}")
    text = (
        r"The strain energy is the integral of $\frac{1}{2}EA(du/dx)^2$ along the bar. That is "
        r"$\frac{1}{2}\mathbf{u}^T\mathbf{k}\mathbf{u}$, with the stiffness matrix"
    )
    work.integrated(
        "ke", "stiffness matrix", r"\mathbf{k}", text, r"\mathbf{B}^T EA\,\mathbf{B}", E * A, B, B
    )
    text = r"The load does the work $\int_0^L qu\,dx = \mathbf{u}^T\mathbf{f}$, with the nodal forces"
    work.integrated("fe", "load vector", r"\mathbf{f}", text, r"\mathbf{N}^T q", q, N)
    work.say(
        "As a check, the shape functions sum to one and the nodal forces to the whole load:",
        rf"\sum N_i = {tex(sp.simplify(sum(N)))},",
        rf"\quad\sum f_i = {tex(sum(integral(q * N.T)))}",
    )
    return work
