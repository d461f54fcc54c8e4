"""What the solution says of one element or edge of a field."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from grader.analyses.continuum.field.model import Conduction, Field, Torsion
from grader.analyses.continuum.field.steps import TRIANGLE_OVERLAPS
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

# Of a rectangle: conduction along its first side, along its second, and the overlaps of its functions.
_ALONG = Pattern(np.array([[2.0, -2, -1, 1], [-2, 2, 1, -1], [-1, 1, 2, -2], [1, -1, -2, 2]]), 6)
_ACROSS = _ALONG.in_order([0, 3, 2, 1])
_OVERLAPS = Pattern(np.array([[4.0, 2, 1, 2], [2, 4, 2, 1], [1, 2, 4, 2], [2, 1, 2, 4]]), 36)


def _corners(model: Field, variant: Variant, index: int) -> Array:
    return variant.shown("x")[np.array(model.elements[index].nodes) - 1]


def _is_rectangle(corners: Array) -> bool:
    sides = np.roll(corners, -1, axis=0) - corners
    return (
        len(corners) == 4
        and np.abs((sides * np.roll(sides, 1, axis=0)).sum(axis=1)).max() <= 1e-10 * (sides**2).sum()
    )


def _area(variant: Variant, index: int) -> Number:
    return Number(float(variant.shown(f"area{index + 1}")), f"A_{{{index + 1}}}")


def _thickness(model: Field, variant: Variant, index: int) -> list[Term]:
    return [datum(variant, "t", index)] if isinstance(model, Conduction) else []


def geometry(model: Field, index: int, variant: Variant) -> Iterator[Block]:
    corners, area, B = _corners(model, variant, index), f"area{index + 1}", f"B{index + 1}"
    if len(corners) == 4:
        yield say(f"The area of element {index + 1} is half the cross product of its diagonals:")
        yield from worked(variant, area, quadrilateral_area(corners))
        yield from shape_slopes() if all(len(each.nodes) == 3 for each in model.elements[:index]) else ()
        yield say(r"**Its centre**, at $\xi = \eta = 0$.")
        yield from gradient_lines(
            quadrilateral.shape_derivatives(np.zeros(2)), corners, grid(variant, B).symbol
        )
        return
    yield from triangle_differences(
        corners, f"For element {index + 1}, with its nodes counted 1, 2, 3 as listed"
    )
    is_clockwise = triangle.signed_area(corners) < 0
    note = " The nodes run clockwise, so it takes a minus sign." if is_clockwise else ""
    yield say(f"Its area, and the matrix that turns its nodal values into the gradient.{note}")
    yield from worked(variant, area, triangle_area(corners))
    named = matrix_math([f"{letter}_{node}" for node in "123"] for letter in "bc")
    term = (
        Number(-1 if is_clockwise else 1)
        / (2 * _area(variant, index))
        * Grid(np.array(triangle.gradients(corners)), named)
    )
    yield from worked(variant, B, term, index == 0)


def matrix(model: Field, variant: Variant, index: int, name: str) -> list[Block]:
    corners, element, blocks = _corners(model, variant, index), model.elements[index], list[Block]()
    front = ([datum(variant, "k", index)] if getattr(element, "k", None) else []) + _thickness(
        model, variant, index
    )
    terms: list[Term]
    if len(corners) == 3:
        B = grid(variant, f"B{index + 1}")
        terms = [Product([*front, _area(variant, index), B.T, B])]
    elif _is_rectangle(corners):
        (a, first), (b, second) = (
            side_length(variant, element.nodes[at : at + 2], rf"\ell_{at + 1}") for at in (0, 1)
        )
        blocks += [
            say("It is a rectangle, whose integrals are known. Its first two sides are"),
            first,
            second,
        ]
        terms = [patterned(_ALONG, Product([*front, b]), a), patterned(_ACROSS, Product([*front, a]), b)]
    else:
        blocks.append(
            say(
                r"It is a sum over four Gauss points, each with the weight 1 and its Jacobian determinant "
                r"$J_g$."
            )
        )
        terms, areas = [], quadrilateral.at_gauss_points(corners)[2]
        for place, (lines, found) in enumerate(gauss_point_lines(corners, 2, index == 0), 1):
            blocks += lines
            own = Grid(found, rf"\nabla\mathbf{{N}}_{place}", True)
            terms.append(Product([*front, Number(areas[place - 1], f"J_{place}"), own.T, own]))
    if getattr(element, "h", None):
        film = 2 * datum(variant, "h", index)
        if len(corners) == 3 or _is_rectangle(corners):
            terms.append(
                patterned(TRIANGLE_OVERLAPS if len(corners) == 3 else _OVERLAPS, film * _area(variant, index))
            )
        else:
            lines, overlaps = overlap_lines(corners)
            blocks += lines
            terms.append(film * Grid(overlaps, "", True))
        blocks.append(say("The last term is convection from its two faces:"))
    return [*blocks, *worked(variant, name, total(terms))]


def load(model: Field, variant: Variant, index: int, name: str) -> list[Block]:
    corners, per_area, blocks = _corners(model, variant, index), list[Term](), list[Block]()
    if model.source(index):
        source = Number(2) if isinstance(model, Torsion) else datum(variant, "generation", index)
        per_area.append(Product([source, *_thickness(model, variant, index)]))
    if getattr(model.elements[index], "h", None):
        per_area.append(2 * datum(variant, "h", index) * datum(variant, "T_inf", index))
    if len(corners) == 3 or _is_rectangle(corners):
        term = patterned(
            Pattern(np.ones(len(corners)), len(corners)), total(per_area) * _area(variant, index)
        )
    else:
        blocks, overlaps = overlap_lines(corners)
        blocks.append(say("The sum of each of its rows is the area that goes to that node:"))
        term = total(per_area) * Grid(overlaps.sum(axis=1))
    return [*blocks, *worked(variant, name, term)]


def edge(model: Field, place: int, variant: Variant) -> Iterator[Block]:
    def own(key: str, letter: str) -> Number:
        others: list[Any] = [variant[f"edge {key}"], variant[key][variant["h"] > 0] if key != "flux" else []]
        return Number(
            variant.shown(f"edge {key}")[place],
            own_symbol(variant, letter, np.concatenate(others), f"s{place + 1}"),
        )

    side = model.edges[place]
    length, measured = side_length(variant, side.nodes)
    face, terms = Product([*_thickness(model, variant, side.owners(model.elements)[0]), length]), []
    yield say(f"The edge from node {side.nodes[0]} to node {side.nodes[1]} has the length")
    yield measured
    if getattr(side, "h", None):
        yield say("Its convection adds a matrix on those two nodes, and a load:")
        yield from worked(variant, f"edge_matrix{place + 1}", patterned(CONSISTENT[2], own("h", "h") * face))
        terms.append(patterned(SPREAD[2], own("h", "h") * own("T_inf", "T_inf") * face))
    if getattr(side, "flux", None):
        yield say(f"Each node takes half of the flux ${own('flux', 'q_in').symbol}$ that enters there:")
        terms.append(patterned(SPREAD[2], own("flux", "q_in") * face))
    yield from worked(variant, f"edge_load{place + 1}", total(terms))
