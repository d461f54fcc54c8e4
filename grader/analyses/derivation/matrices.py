"""The stiffness, mass and load matrices of any element, from its shape functions."""

from typing import Any

import sympy as sp

from grader.analyses.derivation import checks
from grader.analyses.derivation.algebra import A, E, I, Integrand, k, q, rho, t
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import in_terms, tex
from grader.analyses.derivation.work import Derivation
from grader.graph.formulas import trees_of
from grader.graph.steps import multiple
from grader.notation.numbers import slashed

_MOST_NODES_FOR_CONDUCTANCE = 4
_THE_REST = "Integrating the other entries likewise gives"


def add_line_matrices(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """Add B and the stiffness, mass and load matrices of a bar or beam with the shape functions `N`."""
    work.begin("Coordinates", "functions")
    if element.is_natural:
        work.say("Along an element of length $L$,", rf"dx = {tex(element.jacobian)}\,d\xi")
    if element.has_natural_slopes:
        N = element.for_slopes_along_x(N)
        work.say(
            rf"The slope along $x$ is $\theta$, and $v' = {tex(element.jacobian)}\theta$. "
            r"From here on, $\mathbf{N}$ has that factor in its second and fourth entries."
        )
    work.reach("measure")
    B = _add_strain_matrix(work, element, N)

    rigidity = E * I if element.shape.has_slopes else E * A
    strain = "v''" if element.shape.has_slopes else "u'"
    work.begin("Stiffness matrix", "B")
    text = (
        rf"The strain energy is $\frac{{1}}{{2}}\int {tex(rigidity)}({strain})^2\,dx$. "
        r"In the nodal values it becomes $\frac{1}{2}\mathbf{d}^T\mathbf{k}\mathbf{d}$, where"
    )
    stiffness = _integrate(work, element, text, r"\mathbf{k}", _stiffness(rigidity, B))
    work.result("ke", "stiffness matrix", r"\mathbf{k}", stiffness, _THE_REST)
    checks.check_stiffness(work, stiffness, element.freedoms_per_node)

    work.begin("Mass matrix", "measure")
    text = r"The kinetic energy, with the density $\rho$, gives the mass matrix:"
    mass = _integrate(work, element, text, r"\mathbf{m}", _mass(rho * A, N))
    work.result("me", "consistent mass matrix", r"\mathbf{m}", mass, _THE_REST)

    text = "The nodal loads must do the same work as the uniform load $q$ in any displacement, so"
    _add_load(work, element, text, N)


def add_plane_matrices(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """Add the mass and load matrices of a plane element, and the conductance of a simple one in x and y."""
    work.begin("Coordinates", "functions")
    if element.is_natural:
        sides = "straight" if element.shape.is_triangle else "parallel"
        work.say(
            f"Where the element has {sides} sides and the area $A$,",
            rf"dA = {tex(element.jacobian)}\,d\xi\,d\eta",
        )
    work.reach("measure")
    if not element.is_natural and len(N) <= _MOST_NODES_FOR_CONDUCTANCE:
        work.begin("Conductance matrix", "dN")
        B = sp.Matrix([N.diff(variable) for variable in element.variables])
        text = (
            r"With the derivatives as the rows of $\mathbf{B}$, "
            "a conductivity $k$ and a thickness $t$ give the conductance matrix:"
        )
        conductance = _integrate(work, element, text, r"\mathbf{k}", _stiffness(k * t, B))
        work.result("ke", "conductance matrix", r"\mathbf{k}", conductance, _THE_REST)

    work.begin("Mass matrix", "measure")
    text = r"With the density $\rho$ and the thickness $t$, the mass matrix for motion in one direction is"
    mass = _integrate(work, element, text, r"\mathbf{m}", _mass(rho * t, N))
    work.result("me", "consistent mass matrix for one direction", r"\mathbf{m}", mass, _THE_REST)

    _add_load(work, element, "A uniform load $q$ per area gives the load vector:", N)


def _stiffness(factor: Any, B: Any) -> Integrand:
    return Integrand(r"\mathbf{B}^T\mathbf{B}", factor, B, B)


def _mass(factor: Any, N: Any) -> Integrand:
    return Integrand(r"\mathbf{N}^T\mathbf{N}", factor, N, N)


def _add_load(work: Derivation, element: ElementGeometry, text: str, N: Any) -> None:
    work.begin("Load vector", "measure")
    load = _integrate(work, element, text, r"\mathbf{f}", Integrand(r"\mathbf{N}^T", q, N))
    # A question need not say which way a load across a beam acts.
    equivalents = [trees_of(-load)] if element.shape.has_slopes else []
    title = "load vector of a uniform load"
    work.result("fe", title, r"\mathbf{f}", load, _THE_REST, equivalents=equivalents)
    checks.check_load(work, load, element.freedoms_per_node)
    if element.shape.has_slopes:
        work.check(
            "fe",
            "The nodal loads are the reactions of a beam with both ends fixed, reversed: "
            "a force of $qL/2$ and a moment of $qL^2/12$ at each end, with the moments in opposite senses.",
        )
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
    work.begin(strain.capitalize(), "measure")
    symbol = "v''" if element.shape.has_slopes else "u'"
    times = " twice" if element.shape.has_slopes else ""
    text = (
        rf"Only the shape functions depend on $x$. Differentiating them{times} gives the {strain}, "
        rf"${symbol} = \mathbf{{B}}\mathbf{{d}}$, with"
    )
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
    limits = sign if element.shape.is_line and not element.is_natural else r"\int"
    pieces = [rf"{symbol} = {tex(integrand.factor)}{limits} {integrand.math}\,{measure}"]
    if element.is_natural:
        pieces.append(rf"= {tex(factor)}{sign} {integrand.math}\,{differentials}")
    work.say(text, *pieces)
    entry = "the first entry" if product.cols == 1 else "the entry in row 1 and column 1"
    first = rf"\left({tex(integrand.left[0])}\right)^2"
    is_square = integrand.right is not None and integrand.left.rows == 1
    unexpanded = rf"{sign} {first}\,{differentials} = " if is_square else ""
    if element.shape.is_line:
        body = [rf"{unexpanded}{sign} \left({tex(product[0])}\right)\,{differentials}"]
    else:
        # A polynomial in two variables may be longer than a line.
        body = [f"{unexpanded}{sign}(", *in_terms(product[0]), rf")\,{differentials}"]
    work.say(
        f"For {entry}, the integral is",
        *body,
        f"= {tex(integrals[0])}",
    )
    return factor * integrals


def _integral_sign(element: ElementGeometry) -> str:
    if not element.shape.is_line:
        return r"\iint"
    places = [node[0] for node in element.nodes]
    return rf"\int_{{{slashed(tex(min(places)))}}}^{{{slashed(tex(max(places)))}}}"
