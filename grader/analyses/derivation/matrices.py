"""The stiffness, mass and load matrices of any element, from its shape functions."""

from typing import Any

import sympy as sp

from grader.analyses.derivation.algebra import A, E, I, Integrand, k, q, rho, t
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import in_terms, tex
from grader.analyses.derivation.work import Derivation
from grader.graph.formulas import trees_of
from grader.graph.steps import multiple
from grader.notation.numbers import slashed

_MOST_NODES_FOR_CONDUCTANCE = 4


def add_line_matrices(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """Add B and the stiffness, mass and load matrices of a bar or beam with the shape functions `N`."""
    if element.is_natural:
        work.say("Along an element of length $L$,", rf"dx = {tex(element.jacobian)}\,d\xi")
    if element.has_natural_slopes:
        N = element.for_slopes_along_x(N)
        work.say(
            rf"The slope along $x$ is $\theta$, and $v' = {tex(element.jacobian)}\theta$. "
            r"From here on, $\mathbf{N}$ has that factor in its second and fourth entries."
        )
    B = _add_strain_matrix(work, element, N)

    rigidity = E * I if element.shape.has_slopes else E * A
    text = "The strain energy gives the stiffness matrix:"
    stiffness = _integrate(work, element, text, r"\mathbf{k}", _stiffness(rigidity, B))
    work.result("ke", "stiffness matrix", r"\mathbf{k}", stiffness, "All together:")

    text = r"The kinetic energy, with the density $\rho$, gives the mass matrix:"
    mass = _integrate(work, element, text, r"\mathbf{m}", _mass(rho * A, N))
    work.result("me", "consistent mass matrix", r"\mathbf{m}", mass, "All together:")

    _add_load(work, element, "The work of a uniform load $q$ per length gives the load vector:", N)


def add_plane_matrices(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """Add the mass and load matrices of a plane element, and the conductance of a simple one in x and y."""
    if element.is_natural:
        sides = "straight" if element.shape.is_triangle else "parallel"
        work.say(
            f"Where the element has {sides} sides and the area $A$,",
            rf"dA = {tex(element.jacobian)}\,d\xi\,d\eta",
        )
    elif len(N) <= _MOST_NODES_FOR_CONDUCTANCE:
        B = sp.Matrix([N.diff(variable) for variable in element.variables])
        text = (
            r"With the derivatives as the rows of $\mathbf{B}$, "
            "a conductivity $k$ and a thickness $t$ give the conductance matrix:"
        )
        conductance = _integrate(work, element, text, r"\mathbf{k}", _stiffness(k * t, B))
        work.result("ke", "conductance matrix", r"\mathbf{k}", conductance, "All together:")

    text = r"With the density $\rho$ and the thickness $t$, the mass matrix for motion in one direction is"
    mass = _integrate(work, element, text, r"\mathbf{m}", _mass(rho * t, N))
    work.result("me", "consistent mass matrix for one direction", r"\mathbf{m}", mass, "All together:")

    _add_load(work, element, "A uniform load $q$ per area gives the load vector:", N)


def _stiffness(factor: Any, B: Any) -> Integrand:
    return Integrand(r"\mathbf{B}^T\mathbf{B}", factor, B, B)


def _mass(factor: Any, N: Any) -> Integrand:
    return Integrand(r"\mathbf{N}^T\mathbf{N}", factor, N, N)


def _add_load(work: Derivation, element: ElementGeometry, text: str, N: Any) -> None:
    load = _integrate(work, element, text, r"\mathbf{f}", Integrand(r"\mathbf{N}^T", q, N))
    # The question does not say which way a load across a beam acts.
    equivalents = [trees_of(-load)] if element.shape.has_slopes else []
    title = "load vector of a uniform load"
    work.result("fe", title, r"\mathbf{f}", load, "All together:", equivalents=equivalents)
    if equivalents:
        work.sampling.forms["fe"] = [multiple(-1, "fe")]


def _add_strain_matrix(work: Derivation, element: ElementGeometry, N: Any) -> Any:
    """Add and return B, which gives the strain of a bar or the curvature of a beam."""
    if element.shape.has_slopes:
        order = 2
        strain = "curvature"
        derivative = r"\frac{d^2\mathbf{N}^T}{dx^2}"
    else:
        order = 1
        strain = "strain"
        derivative = r"\frac{d\mathbf{N}^T}{dx}"
    B = (N.diff(element.variables[0], order) / element.jacobian**order).applyfunc(sp.expand)
    text = rf"The {strain} is $\mathbf{{B}}$ times the freedoms, with"
    work.result("B", f"{strain}-displacement matrix", r"\mathbf{B}^T", B.T, text, derivative)
    return B


def _integrate(
    work: Derivation, element: ElementGeometry, text: str, symbol: str, integrand: Integrand
) -> Any:
    """State an integral over the element and work out its first entry. Return the whole matrix."""
    product = integrand.product
    integrals = product.applyfunc(element.integral)
    factor = integrand.factor * element.jacobian
    sign = _integral_sign(element)
    differentials = r"\,".join(f"d{tex(variable)}" for variable in element.variables)
    measure = "dx" if element.shape.is_line else "dA"
    pieces = [rf"{symbol} = {tex(integrand.factor)}\int {integrand.math}\,{measure}"]
    if element.is_natural:
        pieces.append(rf"= {tex(factor)}{sign} {integrand.math}\,{differentials}")
    work.say(text, *pieces)
    work.say(
        "Integrate each entry term by term. Without the factor in front, the first is",
        f"{sign}(",
        *in_terms(product[0]),
        rf")\,{differentials}",
        f"= {tex(integrals[0])}",
    )
    return factor * integrals


def _integral_sign(element: ElementGeometry) -> str:
    if not element.shape.is_line:
        return r"\iint"
    places = [node[0] for node in element.nodes]
    return rf"\int_{{{slashed(tex(min(places)))}}}^{{{slashed(tex(max(places)))}}}"
