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
        r"The strain energy is the integral of $\frac{1}{2}EA(du/dx)^2$ along the bar. "
        r"That is $\frac{1}{2}\mathbf{u}^T\mathbf{k}\mathbf{u}$, with the stiffness matrix"
    )
    stiffness = Integrand(r"\mathbf{B}^T EA\,\mathbf{B}", E * A, B, B)
    work.integrated("ke", "stiffness matrix", r"\mathbf{k}", text, stiffness)
    work.begin("Load vector", "functions")
    text = r"The load does the work $\int_0^L qu\,dx = \mathbf{u}^T\mathbf{f}$, with the nodal forces"
    work.integrated("fe", "load vector", r"\mathbf{f}", text, Integrand(r"\mathbf{N}^T q", q, N))
    checks.check_functions(work, N)
    checks.check_stiffness(work, integral(E * A * B.T * B))
    checks.check_load(work, integral(q * N.T))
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
    work.say("Take a polynomial with one coefficient for each node:", f"u = {terms}{coefficients}")
    work.say(
        r"At each node it must give that node's displacement. Together these are the vector $\mathbf{u}$:",
        rf"\mathbf{{u}} = {displacements}",
        f"= {tex(interpolation.at_nodes, factored=False)}{coefficients}",
    )
    inverse = tex(interpolation.at_nodes.inv(), factored=False)
    work.say("Solve for the coefficients:", coefficients, rf"= {inverse}\mathbf{{u}}")
    work.reach("polynomial")
    work.begin("Shape functions", "polynomial")
    N = interpolation.shape_functions
    text = r"Put them back into the polynomial. Then $u = \mathbf{N}\mathbf{u}$, with the shape functions"
    work.result("N", "shape functions", r"\mathbf{N}", N, text, terms + inverse)
    work.begin("Shape functions", "N")
    work.reach("functions")
    return N
