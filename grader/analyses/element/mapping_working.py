"""What the solution says of the mapping between a point and its natural coordinates."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from grader.analyses.element import triangle_working
from grader.analyses.element.model import Interpolation
from grader.analyses.element.polynomials import NATURALS, corner_factors, polynomial_equation, shape_function
from grader.analyses.element.steps import newton
from grader.fem import system
from grader.fem.shapes import Shape
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.isoparametric import SLOPES_IN_SYMBOLS, quartered
from grader.methods.solving import LinearSystem
from grader.notation.blocks import Block
from grader.notation.lines import entry_line, in_words, line
from grader.notation.numbers import column_math, matrix_math, number
from grader.notation.terms import Column, Grid, Number, total
from grader.units.dimensions import LENGTH

_CONVERGED = 5e-7  # of a natural coordinate, which is well below the figures that are printed
_QUARTER = Number(1) / 4


def add(graph: Graph, model: Interpolation) -> None:
    """Tell how the shape functions, their derivatives, the coordinates and the Jacobian are found."""

    def tell(name: str, explain: Callable[..., Iterator[Block]], heading: str, *uses: str) -> None:
        graph.tell(Section.SOLVING, partial(explain, model), finds=[name], uses=uses, heading=heading)

    is_factored = model.is_standard_quadrilateral
    if model.uses_area_ratios:
        triangle_working.add(graph, model)
    else:
        if model.point:
            tell("natural", _natural_coordinates, "Natural coordinates", "functions")
        tell("N", _functions_in_factors if is_factored else _functions, "Shape functions", "functions")
    if model.nodes and not model.point:
        tell("point", _coordinates if is_factored else _point, "Coordinates", "N")
    tell(
        "dN",
        _slopes_in_factors if is_factored else _slopes,
        "Jacobian" if model.nodes else "Derivatives",
        "N",
        "functions",
    )
    if model.nodes:
        tell("J", _jacobian, "Jacobian", "dN")
    if model.nodes and not model.is_line:
        tell("detJ", _determinant, "Determinant", "J")


def _natural_coordinates(model: Interpolation, variant: Variant) -> Iterator[Block]:
    """Explain how the natural coordinates of a given point are found."""
    shape = model.geometry
    size = len(model.axes)
    x = variant.shown("x")
    point = np.atleast_1d(variant.shown("point"))
    natural = np.atleast_1d(variant.shown("natural"))
    # A row for each term of the polynomial: the constant, the linear terms, and then the rest.
    mapping = system.without_noise(shape.coefficients @ x, 100 * np.abs(x).max())
    functions = "shape functions" if model.is_isoparametric else "straight shape functions of its corners"
    yield say(f"The {functions}, times the coordinates of the nodes, map the element:")
    for axis, coefficients in zip(model.axes, mapping.T, strict=True):
        yield polynomial_equation(axis, coefficients, shape.powers)
    if mapping[size + 1 :].any():
        yield from _by_newton(shape, x, point, natural)
        return
    right = system.difference(point, mapping[0])
    equations = LinearSystem(mapping[1 : size + 1].T, right, natural, NATURALS[:size], [""] * size)
    yield say("Put in the point, and move the constants to the right:")
    yield equations.written()
    yield from equations.solving()


def _by_newton(shape: Shape, x: Array, point: Array, natural: Array) -> Iterator[Block]:
    yield say(
        "This is not linear, so use Newton's method from the centre. Each step maps the guess, and corrects "
        "it by the miss times the inverse of the mapping's derivatives there."
    )
    for old, new in pairwise(guess[0] for guess in newton(shape, x[None], point[None])):
        J = system.product(shape.slopes(old), x)
        mapped = system.apply(x.T, shape.functions(old))
        yield line(in_words("mapped"), Grid(shape.functions(old)[None]) * Grid(x), Grid(mapped[None]))
        if len(point) == 1:
            yield line(r"\xi", Number(old[0]) + (Number(point[0]) - mapped[0]) / J.item(), new[0])
        else:
            inverse = Number(1) / np.linalg.det(J) * Grid(system.adjugate(J.T))
            yield line(r"\boldsymbol{\xi}", Grid(old) + inverse * (Grid(point) - Grid(mapped)), Grid(new))
        if np.abs(new - natural).max() < _CONVERGED:
            break


def _functions(model: Interpolation, variant: Variant) -> Iterator[Block]:
    natural = np.atleast_1d(variant["natural"])
    place = " and ".join(f"${name} = {number(at)}$" for name, at in zip(NATURALS, natural, strict=False))
    yield say(f"With {place}, the shape functions are")
    functions = [shape_function(model.shape, node, natural) for node in range(len(variant["N"]))]
    yield from worked(variant, "N", Column(functions), with_formula=False)


def _slopes(model: Interpolation, variant: Variant) -> Iterator[Block]:
    natural = np.atleast_1d(variant["natural"])
    yield say("Differentiate the shape functions, and put in the point:")
    for axis, row in enumerate(variant["dN"].reshape(len(natural), -1)):
        lead = rf"\partial\mathbf{{N}}/\partial {NATURALS[axis]}"
        slopes = Column([shape_function(model.shape, node, natural, axis) for node in range(len(row))])
        yield line(lead, slopes if slopes.has_symbol() else None, Grid(row), with_formula=False)


def _note_on_mapping(model: Interpolation) -> str:
    return "" if model.is_isoparametric else " The straight functions of its corners map it."


def _point(model: Interpolation, variant: Variant) -> Iterator[Block]:
    functions = Grid(model.geometry.functions(np.atleast_1d(variant["natural"])))
    yield say(
        f"The shape functions times the coordinates of the nodes place the point.{_note_on_mapping(model)}"
    )
    yield from worked(variant, "point", Grid(variant.shown("x")).T * functions)


def _jacobian(model: Interpolation, variant: Variant) -> Iterator[Block]:
    slopes = model.geometry.slopes(np.atleast_1d(variant["natural"]))
    yield say(
        "The Jacobian holds the derivatives of the mapping, which are those of the shape functions times "
        f"the coordinates of the nodes.{_note_on_mapping(model)}"
    )
    step = variant.values.graph.steps["J"]
    term = (quartered(slopes) if model.is_standard_quadrilateral else Grid(slopes)) * Grid(variant.shown("x"))
    if model.is_line:
        yield from worked(variant, "J", term)
        return
    meaning = matrix_math([rf"\partial {axis}/\partial{name}" for axis in "xy"] for name in NATURALS)
    result = Grid(variant.shown("J"), "", True, step.rows, step.columns)
    yield line(f"{step.symbol} = {meaning}", term, result, step.unit, finds="J")


def _determinant(_: Interpolation, variant: Variant) -> Iterator[Block]:
    J11, J12, J21, J22 = map(Number, variant.shown("J").ravel(), ("J_{11}", "J_{12}", "J_{21}", "J_{22}"))
    yield say(
        r"The determinant is the factor by which the mapping scales a small area at the point, "
        r"since $dA = |\det\mathbf{J}|\,d\xi\,d\eta$:"
    )
    yield from worked(variant, "detJ", J11 * J22 - J12 * J21)


def _functions_in_factors(_: Interpolation, variant: Variant) -> Iterator[Block]:
    """Work a four-node quadrilateral as textbooks do, with its shape functions left in their factors."""
    yield say("Each shape function is 1 at its own corner and 0 at the other three:")
    products = Column([along_xi * along_eta for along_xi, along_eta in corner_factors(variant["natural"])])
    yield from worked(variant, "N", _QUARTER * products)


def _slopes_in_factors(_: Interpolation, variant: Variant) -> Iterator[Block]:
    yield say(r"Differentiate the shape functions with respect to $\xi$ and $\eta$, and put in the point:")
    lead = column_math(rf"\partial\mathbf{{N}}^T/\partial{name}" for name in NATURALS)
    yield line(f"{lead} = {SLOPES_IN_SYMBOLS}", None, quartered(variant["dN"]))


def _coordinates(_: Interpolation, variant: Variant) -> Iterator[Block]:
    yield say("The element is isoparametric, so the same functions map the geometry:")
    for index, (axis, nodal) in enumerate(zip("xy", variant.shown("x").T, strict=True)):
        terms = [
            Number(function, f"N_{node}") * Number(value, f"{axis}_{node}")
            for node, (function, value) in enumerate(zip(variant["N"], nodal, strict=True), 1)
        ]
        coordinate = variant.shown("point")[index]
        yield entry_line(f"{axis}_P", total(terms), coordinate, variant.units.name(LENGTH), "point", index)
