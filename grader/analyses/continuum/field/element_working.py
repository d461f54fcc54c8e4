"""What the solution says of one element or edge of a field."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.field.elements import TRIANGLE_OVERLAPS
from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.fem import quadrilateral, triangle
from grader.fem.line import CONSISTENT, SPREAD, Pattern
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.graph.working import datum, grid, own_symbol, patterned, say, worked
from grader.methods.isoparametric import (
    gauss_point_lines,
    gradient_lines,
    overlap_lines,
    quadrilateral_area,
    shape_slopes,
    side_length,
    triangle_area,
    triangle_differences,
)
from grader.notation.blocks import Block
from grader.notation.numbers import matrix_math
from grader.notation.terms import Grid, Number, Product, Term, total

# The matrices of a rectangle: conduction along its first side and across it, and the overlaps.
_ALONG = Pattern(np.array([[2.0, -2, -1, 1], [-2, 2, 1, -1], [-1, 1, 2, -2], [1, -1, -2, 2]]), 6)
_ACROSS = _ALONG.in_order([0, 3, 2, 1])
_OVERLAPS = Pattern(np.array([[4.0, 2, 1, 2], [2, 4, 2, 1], [1, 2, 4, 2], [2, 1, 2, 4]]), 36)


def _corners(model: Field, variant: Variant, index: int) -> Array:
    return variant.shown("x")[np.array(model.elements[index].nodes) - 1]


def _is_rectangle(corners: Array) -> bool:
    if len(corners) != 4:
        return False
    sides = np.roll(corners, -1, axis=0) - corners
    dot_products = (sides * np.roll(sides, 1, axis=0)).sum(axis=1)
    return np.abs(dot_products).max() <= 1e-10 * (sides**2).sum()


def _area(variant: Variant, index: int) -> Number:
    return Number(float(variant.shown(f"area{index + 1}")), f"A_{{{index + 1}}}")


def _thickness(model: Field, variant: Variant, index: int) -> list[Term]:
    """Return the thickness as a list of factors, which is empty in an equation that has none."""
    return [datum(variant, "t", index)] if isinstance(model, Conduction) else []


def geometry(model: Field, index: int, variant: Variant) -> Iterator[Block]:
    """Explain an element's area and its gradient matrix."""
    explain = _triangle_geometry if model.elements[index].is_triangle else _quadrilateral_geometry
    return explain(model, index, variant)


def _triangle_geometry(model: Field, index: int, variant: Variant) -> Iterator[Block]:
    corners = _corners(model, variant, index)
    lead = f"For element {index + 1}, with its nodes counted 1, 2, 3 as listed"
    yield from triangle_differences(corners, lead)
    is_clockwise = triangle.signed_area(corners) < 0
    note = " The nodes run clockwise, so it takes a minus sign." if is_clockwise else ""
    yield say(f"Its area, and the matrix that turns its nodal values into the gradient.{note}")
    yield from worked(variant, f"area{index + 1}", triangle_area(corners))
    symbols = matrix_math([["b_1", "b_2", "b_3"], ["c_1", "c_2", "c_3"]])
    factor = Number(-1 if is_clockwise else 1) / (2 * _area(variant, index))
    term = factor * Grid(np.array(triangle.gradients(corners)), symbols)
    yield from worked(variant, f"B{index + 1}", term, with_formula=index == 0)


def _quadrilateral_geometry(model: Field, index: int, variant: Variant) -> Iterator[Block]:
    corners = _corners(model, variant, index)
    yield say(f"The area of element {index + 1} is half the cross product of its diagonals:")
    yield from worked(variant, f"area{index + 1}", quadrilateral_area(corners))
    is_first_quadrilateral = all(element.is_triangle for element in model.elements[:index])
    if is_first_quadrilateral:
        yield from shape_slopes()
    yield say(r"**Its centre**, at $\xi = \eta = 0$.")
    slopes = quadrilateral.shape_derivatives(np.zeros(2))
    yield from gradient_lines(slopes, corners, grid(variant, f"B{index + 1}").symbol)


def matrix(model: Field, variant: Variant, index: int, name: str) -> list[Block]:
    blocks, terms = _conduction(model, variant, index)
    if model.elements[index].data.h:
        lines, convection = _convection(model, variant, index)
        blocks += [*lines, say("The last term is convection from its two faces:")]
        terms.append(convection)
    return [*blocks, *worked(variant, name, total(terms))]


def _conduction(model: Field, variant: Variant, index: int) -> tuple[list[Block], list[Term]]:
    """Return the lines that lead up to an element's conduction matrix, and the terms of that matrix."""
    element = model.elements[index]
    corners = _corners(model, variant, index)
    factors = _thickness(model, variant, index)
    if element.data.k:
        factors.insert(0, datum(variant, "k", index))
    if element.is_triangle:
        B = grid(variant, f"B{index + 1}")
        return [], [Product([*factors, _area(variant, index), B.T, B])]
    if _is_rectangle(corners):
        first, first_line = side_length(variant, element.nodes[0:2], r"\ell_1")
        second, second_line = side_length(variant, element.nodes[1:3], r"\ell_2")
        lead = say("It is a rectangle, whose integrals are known. Its first two sides are")
        along = patterned(_ALONG, Product([*factors, second]), first)
        across = patterned(_ACROSS, Product([*factors, first]), second)
        return [lead, first_line, second_line], [along, across]
    blocks: list[Block] = [
        say("It is a sum over four Gauss points, each with the weight 1 and its Jacobian determinant $J_g$.")
    ]
    blocks += gauss_point_lines(corners, 2, in_full=index == 0)
    _, gradients, areas = quadrilateral.at_gauss_points(corners)
    terms: list[Term] = []
    for place, (gradient, area) in enumerate(zip(gradients, areas, strict=True), 1):
        B = Grid(gradient, rf"\nabla\mathbf{{N}}_{place}", is_factored=True)
        terms.append(Product([*factors, Number(area, f"J_{place}"), B.T, B]))
    return blocks, terms


def _convection(model: Field, variant: Variant, index: int) -> tuple[list[Block], Term]:
    """Return the lines that lead up to the matrix of convection from an element's faces, and that matrix."""
    corners = _corners(model, variant, index)
    film = 2 * datum(variant, "h", index)
    if model.elements[index].is_triangle:
        return [], patterned(TRIANGLE_OVERLAPS, film * _area(variant, index))
    if _is_rectangle(corners):
        return [], patterned(_OVERLAPS, film * _area(variant, index))
    lines, overlaps = overlap_lines(corners)
    return lines, film * Grid(overlaps, is_factored=True)


def load(model: Field, variant: Variant, index: int, name: str) -> list[Block]:
    element = model.elements[index]
    corners = _corners(model, variant, index)
    per_area: list[Term] = []
    if model.source(index):
        source = Number(2) if isinstance(model, Torsion) else datum(variant, "generation", index)
        per_area.append(Product([source, *_thickness(model, variant, index)]))
    if element.data.h:
        per_area.append(2 * datum(variant, "h", index) * datum(variant, "T_inf", index))
    if element.is_triangle or _is_rectangle(corners):
        equal_shares = Pattern(np.ones(len(corners)), len(corners))
        return worked(variant, name, patterned(equal_shares, total(per_area) * _area(variant, index)))
    lines, overlaps = overlap_lines(corners)
    return [
        *lines,
        say("The sum of each of its rows is the area that goes to that node:"),
        *worked(variant, name, total(per_area) * Grid(overlaps.sum(axis=1))),
    ]


def edge(model: Field, place: int, variant: Variant) -> Iterator[Block]:
    def value(name: str, letter: str, on_faces: Array) -> Number:
        """Return this edge's value, whose symbol has a subscript if another edge or a face differs."""
        everywhere = np.concatenate([variant[name], on_faces])
        return Number(variant.shown(name)[place], own_symbol(variant, letter, everywhere, f"s{place + 1}"))

    side = model.edges[place]
    length, length_line = side_length(variant, side.nodes)
    area = Product([*_thickness(model, variant, side.owners(model.elements)[0]), length])
    yield say(f"The edge from node {side.nodes[0]} to node {side.nodes[1]} has the length")
    yield length_line
    terms = []
    if side.data.h:
        convects = variant["h"] > 0
        film = value("edge h", "h", variant["h"][convects])
        fluid = value("edge T_inf", "T_inf", variant["T_inf"][convects])
        yield say("Its convection adds a matrix on those two nodes, and a load:")
        yield from worked(variant, f"edge_matrix{place + 1}", patterned(CONSISTENT[2], film * area))
        terms.append(patterned(SPREAD[2], film * fluid * area))
    if side.data.flux:
        flux = value("edge flux", "q_in", np.empty(0))
        yield say(f"Each node takes half of the flux ${flux.symbol}$ that enters there:")
        terms.append(patterned(SPREAD[2], flux * area))
    yield from worked(variant, f"edge_load{place + 1}", total(terms))
