"""What the solution says of the mapping between a point and its natural coordinates."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from grader.analyses.element import known_point, triangle_working
from grader.analyses.element.model import Interpolation
from grader.graph.steps import Graph, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.isoparametric import SLOPES_IN_SYMBOLS, quartered
from grader.methods.locating import inverse_mapping
from grader.methods.polynomials import NATURALS, corner_factors, shape_function
from grader.notation.blocks import Block
from grader.notation.lines import entry_line, line
from grader.notation.numbers import column_math, matrix_math, number
from grader.notation.terms import Column, Grid, Number, total
from grader.units.dimensions import LENGTH

_QUARTER = Number(1) / 4


def add(graph: Graph, model: Interpolation) -> None:
    """Tell how the shape functions, their derivatives, the coordinates and the Jacobian are found."""

    def tell(name: str, explain: Callable[..., Iterator[Block]], heading: str, *uses: str) -> None:
        graph.tell(Section.SOLVING, partial(explain, model), finds=[name], uses=uses, heading=heading)

    is_factored = model.is_standard_quadrilateral
    if model.known:
        known_point.tell(graph, model.known)
    elif model.uses_area_ratios:
        triangle_working.add(graph, model)
    else:
        if model.point:
            tell("natural", _natural_coordinates, "Natural coordinates", "functions")
        tell("N", _functions_in_factors if is_factored else _functions, "Shape functions", "functions")
    if model.nodes and not model.point:
        tell("point", _coordinates if is_factored or model.known else _point, "Coordinates", "N")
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
    point = np.atleast_1d(variant.shown("point"))
    natural = np.atleast_1d(variant.shown("natural"))
    functions = "shape functions" if model.is_isoparametric else "straight shape functions of its corners"
    return inverse_mapping(model.geometry, variant.shown("x"), point, natural, functions)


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


def _coordinates(model: Interpolation, variant: Variant) -> Iterator[Block]:
    yield say("The element is isoparametric, so the same functions map the geometry:")
    for index, (axis, nodal) in enumerate(zip("xy", variant.shown("x").T, strict=True)):
        if model.known and index in model.known.coordinates:
            continue
        terms = [
            Number(function, f"N_{node}") * Number(value, f"{axis}_{node}")
            for node, (function, value) in enumerate(zip(variant["N"], nodal, strict=True), 1)
        ]
        coordinate = variant.shown("point")[index]
        yield entry_line(f"{axis}_P", total(terms), coordinate, variant.units.name(LENGTH), "point", index)
