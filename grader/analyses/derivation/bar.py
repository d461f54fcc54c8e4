"""The bar element, linear or quadratic."""

from collections.abc import Sequence
from typing import Any

from grader.analyses.derivation import checks, diagrams, figure
from grader.analyses.derivation.algebra import A, E, Integrand, Interpolation, L, integral, q, x
from grader.analyses.derivation.element_marking import add_marking
from grader.analyses.derivation.geometry import ElementGeometry
from grader.analyses.derivation.printing import tex
from grader.analyses.derivation.work import Derivation
from grader.notation.numbers import column_math

_UNEQUAL_SHARES = (
    "The load is not shared equally. The middle node takes two thirds of it, because its shape function "
    "encloses four times the area that an end node's does."
)


def derive(places: Sequence[float]) -> Derivation:
    """Derive the matrices of a bar whose nodes stand at these shares of its length."""
    work = Derivation(figure.bar(places, r"E,\ A", "q"), x, L, E, A, q)
    N = _add_shape_functions(work, places)
    diagrams.add(work.graph, ElementGeometry(f"line{len(places)}", "plain", ends_first=places[-1] != 1))
    B = N.diff(x)
    work.begin("Strain", "functions")
    text = r"The strain is $du/dx = \mathbf{B}\mathbf{u}$, so differentiate each shape function:"
    work.result("B", "strain-displacement matrix", r"\mathbf{B}", B, text, r"\frac{d\mathbf{N}}{dx}")
    work.begin("Stiffness matrix", "B")
    text = (
        r"The strain energy is $\frac{1}{2}\int EA(du/dx)^2\,dx = "
        r"\frac{1}{2}\mathbf{u}^T\mathbf{k}\mathbf{u}$, where"
    )
    stiffness = Integrand(r"\mathbf{B}^T EA\,\mathbf{B}", E * A, B, B)
    work.integrated("ke", "stiffness matrix", r"\mathbf{k}", text, stiffness)
    work.begin("Load vector", "functions")
    text = r"The nodal forces must do the same work as the load, $\mathbf{u}^T\mathbf{f} = \int qu\,dx$, so"
    work.integrated("fe", "load vector", r"\mathbf{f}", text, Integrand(r"\mathbf{N}^T q", q, N))
    checks.check_functions(work, N)
    checks.check_stiffness(work, integral(E * A * B.T * B))
    checks.check_load(work, integral(q * N.T))
    if len(places) == 3:
        work.check("fe", _UNEQUAL_SHARES)
    kind = "line2" if len(places) == 2 else "line3"
    add_marking(work, ElementGeometry(kind, "plain", ends_first=places[-1] != 1), N)
    return work


def _add_shape_functions(work: Derivation, places: Sequence[float]) -> Any:
    """Fit a polynomial to the nodal displacements, and return the row of shape functions."""
    interpolation = Interpolation.through(places)
    numbers = range(1, len(places) + 1)
    coefficients = column_math(f"a_{number}" for number in numbers)
    displacements = column_math(f"u_{number}" for number in numbers)
    terms = tex(interpolation.terms)
    work.begin("Shape functions")
    polynomial = " + ".join(["a_1", "a_2 x", "a_3 x^2"][: len(places)])
    count, kind = ("two", "linear") if len(places) == 2 else ("three", "quadratic")
    text = f"The element has {count} degrees of freedom, so assume a {kind} polynomial:"
    work.say(text, f"u = {polynomial}", rf"= {terms}\mathbf{{a}}")
    inverse = tex(interpolation.at_nodes.inv(), factored=False)
    work.say(
        r"At each node the polynomial must equal the nodal displacement:",
        rf"\mathbf{{u}} = {displacements}",
        f"= {tex(interpolation.at_nodes, factored=False)}{coefficients}",
    )
    work.say("Solving for the coefficients gives", r"\mathbf{a}", rf"= {inverse}\mathbf{{u}}")
    work.reach("polynomial")
    work.begin("Shape functions", "polynomial")
    N = interpolation.shape_functions
    text = r"With these coefficients the polynomial becomes $u = \mathbf{N}\mathbf{u}$, where"
    work.result("N", "shape functions", r"\mathbf{N}", N, text, terms + inverse)
    work.begin("Shape functions", "N")
    work.reach("functions")
    return N
