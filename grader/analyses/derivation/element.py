"""The shape functions of any element, from its nodes and its polynomial."""

from dataclasses import replace
from typing import Any

import sympy as sp

from grader.analyses.derivation import checks, diagrams, figure
from grader.analyses.derivation.algebra import A, E, I, L, a, b, eta, k, q, rho, t, xi
from grader.analyses.derivation.element_marking import add_marking
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.lines import add_by_lines
from grader.analyses.derivation.matrices import add_line_matrices, add_plane_matrices
from grader.analyses.derivation.printing import in_factors, tex
from grader.analyses.derivation.work import Derivation
from grader.graph.formulas import trees_of
from grader.notation.numbers import column_math, slashed


def derive(element: ElementGeometry) -> Derivation:
    """Derive the shape functions of an element, their derivatives, and the element's matrices."""
    is_plain_beam = element.shape.has_slopes and not element.is_natural
    drawing = figure.beam() if is_plain_beam else figure.general_element(element)
    work = Derivation(drawing, *element.variables, *_properties(element))
    work.derived |= _derived_symbols(element)
    N = _add_shape_functions(work, element)
    diagrams.add(work.graph, element)
    if element.has_natural_slopes:
        _accept_slopes_along_x(work, element, N)
    _add_derivatives(work, element, N)
    checks.check_functions(work, N, element.freedoms_per_node)
    if element.shape.is_line:
        add_line_matrices(work, element, N)
    else:
        add_plane_matrices(work, element, N)
    add_marking(work, element, N)
    return work


def _properties(element: ElementGeometry) -> list[Any]:
    """List the symbols, besides the coordinates, that an answer may use."""
    if element.shape.has_slopes:
        return [L, E, I, A, rho, q]
    if element.shape.is_line:
        return [L, E, A, rho, q]
    if element.is_natural:
        return [A, rho, t, q]
    return [a, b, k, A, rho, t, q]


def _derived_symbols(element: ElementGeometry) -> dict[str, Any]:
    """Return the symbols that stand for a formula of others: area coordinates, or the area itself."""
    if element.shape.is_triangle and element.is_natural:
        zeta = 1 - xi - eta
        if element.starts_at_origin:
            return {"L1": zeta, "L2": xi, "L3": eta, "zeta": zeta}
        return {"L1": xi, "L2": eta, "L3": zeta, "zeta": zeta}
    if element.shape.is_line or element.is_natural:
        return {}
    return {"A": element.area}


def _polynomial(terms: Any) -> str:
    return " + ".join(f"c_{place} {'' if term == 1 else tex(term)}" for place, term in enumerate(terms, 1))


def _solve_for_coefficients(work: Derivation, element: ElementGeometry) -> Any:
    """Fit the polynomial of a line element to its freedoms, and return the row of shape functions."""
    shape = element.shape
    variables = element.variables
    nodes = element.nodes
    field = "v" if shape.has_slopes else "u"
    terms = sp.Matrix([[sp.Mul(*map(sp.Pow, variables, powers)) for powers in shape.powers]])
    work.say(
        "Take a polynomial with one coefficient for each degree of freedom:",
        f"{field} = {_polynomial(terms)}",
    )

    # Each freedom of a node, by its symbol, is this row times the coefficients.
    rows = {field: terms}
    text = f"It must give the value of ${field}$ at each node"
    if shape.has_slopes:
        slope = "v'" if element.is_natural else r"\theta"
        rows[slope] = terms.diff(variables[0])
        text += f", and its derivative must give the slope ${slope}$ there"
    places = [dict(zip(variables, node, strict=True)) for node in nodes]
    at_nodes = sp.Matrix([row.subs(place) for place in places for row in rows.values()])
    freedoms = column_math(f"{symbol}_{number}" for number in range(1, len(nodes) + 1) for symbol in rows)
    coefficients = column_math(f"c_{number}" for number in range(1, len(terms) + 1))
    work.say(f"{text}:", freedoms, f"= {tex(at_nodes, factored=False)}{coefficients}")

    inverse = at_nodes.inv()
    inverse_math = tex(inverse, factored=not inverse.free_symbols)
    work.say("Inverting this matrix gives the coefficients:", coefficients, f"= {inverse_math}{freedoms}")
    work.say(
        "Substitute them into the polynomial, and collect what multiplies each degree of freedom. That is "
        "its shape function, whose coefficients are one column of the inverse:"
    )
    work.reach("polynomial")
    return (terms * inverse).applyfunc(sp.expand)


def _add_shape_functions(work: Derivation, element: ElementGeometry) -> Any:
    """Add the shape functions, one by one and together, and return them as a row."""
    work.begin("Shape functions")
    N = _add_by_fitting(work, element) if element.shape.is_line else add_by_lines(work, element)
    work.begin("Shape functions", *(f"N{number}" for number in range(1, len(N) + 1)))
    work.reach("functions")
    work.begin("Shape functions", "functions")
    column = column_math(slashed(in_factors(function)) for function in N)
    text = r"They form the row $\mathbf{N}$, which multiplies the column $\mathbf{d}$ of degrees of freedom:"
    work.result("N", "shape functions", r"\mathbf{N}^T", N, text, math=column)
    return N


def _add_by_fitting(work: Derivation, element: ElementGeometry) -> Any:
    N = _solve_for_coefficients(work, element)
    work.begin("Shape functions", "polynomial")
    for number, function in enumerate(N, 1):
        working = [] if tex(function) == in_factors(function) else [tex(function)]
        work.shape_function(number, function, "", *working)
    return N


def _accept_slopes_along_x(work: Derivation, element: ElementGeometry, N: Any) -> None:
    """State which slopes the Hermite functions multiply, and accept the functions for the other kind too."""
    work.graph.sign_convention = (
        r"$N_2$ and $N_4$ multiply the slopes along $\xi$. "
        r"For slopes along $x$, they take the factor $dx/d\xi$. "
        r"For $\mathbf{B}$, the element's matrices and its load vector, use the slopes along $x$."
    )
    along_x = element.for_slopes_along_x(N)
    formulas = work.graph.formulas
    for name, value in {"N2": along_x[1], "N4": along_x[3], "N": along_x}.items():
        formulas[name] = replace(formulas[name], equivalents=[trees_of(value)])


def _add_derivatives(work: Derivation, element: ElementGeometry, N: Any) -> None:
    derivatives = sp.Matrix([N.diff(variable).applyfunc(sp.expand) for variable in element.variables])
    title = "derivatives of the shape functions"
    if not element.shape.is_line:
        title += ", a row for each node"
    variables = " and then by ".join(f"${tex(variable)}$" for variable in element.variables)
    work.begin("Derivatives", "functions")
    work.result("dN", title, r"\partial\mathbf{N}^T", derivatives.T, f"Differentiate each by {variables}:")
