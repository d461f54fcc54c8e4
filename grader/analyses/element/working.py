"""What the solution says of interpolation."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from grader.analyses.element import mapping_working, triangle_working
from grader.analyses.element.model import Interpolation
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Match, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.polynomials import NATURALS, corner_factors, polynomial_equation, shape_function
from grader.notation.blocks import Block, Equation, Paragraph
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import SYMBOLS, Grid, Number, Term, total
from grader.units.dimensions import LENGTH

if TYPE_CHECKING:
    from grader.analyses.element.integral import Integral

_MOST_TERMS = 30
_MOST_IN_A_FORMULA = 4  # of nodal values


def add(graph: Graph, model: Interpolation, integral: "Integral | None" = None) -> None:
    if model.known and not model.integrand:
        # The point and its shape functions are the same whichever way the natural axes run.
        graph.step_conventions["natural"] = _conventions(model)
    else:
        graph.sign_convention = _conventions(model)
    if not model.is_line and model.nodes and model.has_point:
        graph.step_conventions["J"] = (
            r"The first row of the Jacobian is $\partial x/\partial\xi,\ \partial y/\partial\xi$."
        )
    dimensions = [LENGTH] if model.nodes else []
    if "value" in graph.steps:
        dimensions += graph.steps["value"].dimensions
    graph.base_dimensions = list(dict.fromkeys(dimensions))
    _present_steps(graph, model)
    # Where the working starts at a given ξ and η, its first line states the quadrilateral's functions.
    if not (model.is_standard_quadrilateral and model.natural):
        graph.tell(
            Section.SOLVING, partial(_functions, model), finds=["functions"], heading="Shape functions"
        )
    if model.has_point:
        mapping_working.add(graph, model)
        if model.values:
            graph.tell(
                Section.RESULTS, partial(_value, model), finds=["value"], uses=["N"], heading="Interpolation"
            )
        if model.values and model.nodes:
            uses = ["dN", "J", "detJ"]
            graph.tell(
                Section.RESULTS, partial(_gradient, model), finds=["gradient"], uses=uses, heading="Gradient"
            )
        if model.known:
            triangle_working.add_check_by_areas(graph, model.known)
        elif model.uses_area_ratios:
            triangle_working.add_checks(graph)
        else:
            graph.tell(Section.CHECK, partial(_check, model), uses=["N"])
        if model.nodes and not model.is_line:
            graph.tell(Section.CHECK, _sign_of_determinant, uses=["detJ"])
    if integral:
        graph.tell(Section.RESULTS, partial(_integral, integral), finds=["integral"], uses=["functions"])


def _present_steps(graph: Graph, model: Interpolation) -> None:
    given = "point" if model.point else "natural" if model.natural else ""

    def present(
        name: str, title: str, symbol: str, rows: Sequence[str] = (), columns: Sequence[str] = ()
    ) -> None:
        if name in graph.steps and name != given:
            graph.present(name, title, symbol, rows, columns)

    functions = [f"N_{node + 1}" for node in range(len(model.shape.powers))]
    derivatives = "natural derivatives of the shape functions at the point"
    present("N", "shape functions at the point", r"\mathbf{N}", functions)
    if model.is_line:
        present("natural", "natural coordinate of the point", r"\xi")
        present("dN", derivatives, r"\partial\mathbf{N}", functions)
        present("point", "coordinate of the point", "x_P")
        present("J", "Jacobian at the point", "J")
        present("gradient", "gradient at the point", r"\nabla\phi")
    else:
        axes = ["x", "y"]
        present("natural", "natural coordinates of the point", r"\boldsymbol{\xi}", NATURALS)
        present("dN", derivatives, r"\partial\mathbf{N}", NATURALS, functions)
        present("point", "coordinates of the point", "P", ["x_P", "y_P"])
        present("J", "Jacobian matrix at the point", r"\mathbf{J}", NATURALS, axes)
        present("detJ", "determinant of the Jacobian", r"\det\mathbf{J}")
        present("gradient", "gradient at the point", r"\nabla\phi", axes)
    if "value" in graph.steps and graph.steps["value"].match is Match.TEMPERATURE:
        present("value", "interpolated value at the point", "T_P")
    else:
        present("value", "interpolated value at the point", r"\phi_P")
    present("integral", "integral over the element", "I")


def _conventions(model: Interpolation) -> str:
    places = [", ".join(map(number, node)) for node in model.shape.nodes]
    if model.is_line:
        text = rf"In order, the nodes lie at $\xi = {', '.join(places)}$."
    else:
        text = rf"In order, the nodes lie at $(\xi, \eta) = ({')$, $('.join(places)})$."
    if model.shape.has_slopes:
        text += r" The shape functions go with the value and the slope $d/d\xi$ at each node."
    return text


def _functions(model: Interpolation, _: Variant) -> Iterator[Block]:
    shape = model.shape
    functions: Sequence[Term]
    if model.is_standard_quadrilateral:
        yield say(f"The shape functions of the {shape.noun} are")
        functions = [Number(1) / 4 * along_xi * along_eta for along_xi, along_eta in corner_factors()]
    else:
        yield say(f"In natural coordinates, the shape functions of the {shape.noun} are")
        functions = [shape_function(shape, node) for node in range(len(shape.powers))]
    yield Equation([f"N_{node} = {term.math(SYMBOLS)}" for node, term in enumerate(functions, 1)], apart=True)


def _value(model: Interpolation, variant: Variant) -> Iterator[Block]:
    nodal = variant.shown("values")
    note = " A slope along $x$ is first multiplied by $J$." if model.shape.has_slopes else ""
    is_temperature = variant.values.graph.steps["value"].match is Match.TEMPERATURE
    quantity = "temperature" if is_temperature else "value"
    yield say(
        f"The {quantity} ${variant.values.graph.steps['value'].symbol}$ at the point is the sum of "
        f"the nodal {quantity}s, weighted by the shape functions.{note}"
    )
    terms = [Number(function) * value for function, value in zip(variant["N"], nodal, strict=True)]
    if is_temperature and not model.shape.has_slopes and len(nodal) <= _MOST_IN_A_FORMULA:
        pairs = enumerate(zip(variant["N"], nodal, strict=True), 1)
        terms = [Number(share, f"N_{node}") * Number(value, f"T_{node}") for node, (share, value) in pairs]
    yield from worked(variant, "value", total(terms))


def _gradient(model: Interpolation, variant: Variant) -> Iterator[Block]:
    yield say("By the chain rule, the inverse of the Jacobian turns natural derivatives into the gradient:")
    inverse: Term
    if model.is_line:
        inverse = Number(1) / variant.shown("J")
    else:
        inverse = Number(1) / variant.shown("detJ") * Grid(system.adjugate(variant.shown("J")))
    derivatives = Grid(variant["dN"].reshape(len(model.axes), -1))
    yield from worked(variant, "gradient", inverse * derivatives * Grid(variant.shown("values")))


def _check(model: Interpolation, variant: Variant) -> Iterator[Block]:
    if model.point and model.is_isoparametric:
        yield say("The shape functions must give the point back:")
        mapped = Grid(variant["N"][None]) * Grid(variant.shown("x"))
        yield line("P", mapped, Grid(np.atleast_2d(variant.shown("point"))))
        return
    which = (
        "shape functions of the values, without those of the slopes,"
        if model.shape.has_slopes
        else "shape functions"
    )
    yield say(f"A constant must be interpolated exactly, so the {which} must sum to one:")
    functions = variant["N"][::2] if model.shape.has_slopes else variant["N"]
    yield line("N_1 + N_3" if model.shape.has_slopes else r"\sum N_i", total(functions.tolist()), 1)


def _sign_of_determinant(variant: Variant) -> Iterator[Block]:
    if variant["detJ"] > 0:
        yield Paragraph(
            r"Since $\det\mathbf{J} > 0$, the mapping can be inverted at this point, "
            "and the element is not folded over there."
        )


def _integral(integral: "Integral", variant: Variant) -> Iterator[Block]:
    model = integral.model
    values = variant.alone
    size = variant.units.size
    jacobian = integral.jacobian(values)[0] / size(LENGTH ** len(model.axes))
    integrand = integral.expanded(values)[0] / size(integral.dimension)
    yield say(
        "To integrate in natural coordinates, map the element, and find the size of its Jacobian determinant:"
    )
    for axis, mapping in zip(model.axes, integral.mapping(values), strict=True):
        yield _written(axis, mapping[0] / size(LENGTH))
    yield _written("|J|", jacobian)
    if np.count_nonzero(integrand) > _MOST_TERMS:
        yield say("The integrand times that has too many terms to print. Integrated term by term, it gives")
        yield from worked(variant, "integral")
        return
    yield say("Put these and the shape functions into the integrand $f$, and multiply out:")
    yield _written("f|J|", integrand)
    if model.shape.is_triangle:
        rule = r"Over the triangle, $\xi^m\eta^n$ integrates to $m!\,n!/(m + n + 2)!$."
    else:
        rule = f"Integrate each power from ${number(model.shape.nodes.min())}$ to $1$."
    yield say(f"{rule} Term by term:")
    pairs = zip(integrand.ravel().tolist(), integral.weights(integrand).ravel().tolist(), strict=True)
    terms = [Number(coefficient) * weight for coefficient, weight in pairs if coefficient * weight]
    yield from worked(variant, "integral", total(terms or [0]))


def _written(lead: str, polynomial: Array) -> Equation:
    return polynomial_equation(lead, polynomial.ravel(), list(np.ndindex(polynomial.shape)))
