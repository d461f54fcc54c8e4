"""What the solution says of one element or edge of a field."""

from collections.abc import Iterator

import numpy as np

from grader.analyses.continuum.edges import varies
from grader.analyses.continuum.field.elements import TRIANGLE_OVERLAPS
from grader.analyses.continuum.field.model import Conduction, Edge, Field, Torsion
from grader.errors import joined
from grader.fem import quadrilateral, system, triangle
from grader.fem.line import CONSISTENT, SPREAD, Pattern
from grader.fem.system import Array
from grader.graph.story import is_asked, needs
from grader.graph.values import Variant
from grader.graph.working import datum, grid, own_symbol, patterned, say, worked
from grader.methods.isoparametric import (
    gauss_point_lines,
    gradient_lines,
    overlap_lines,
    quadrilateral_area,
    shape_slopes,
    side_length,
    subscript,
    triangle_area,
    triangle_differences,
)
from grader.methods.mesh.working import WORKED_ELEMENTS, heading
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.lines import line
from grader.notation.numbers import matrix_math, number
from grader.notation.terms import Column, Grid, Number, Product, Term, total
from grader.units.dimensions import AREA, LENGTH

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


def triangle_geometry(model: Field, variant: Variant) -> Iterator[Block]:
    """Work the first triangle's differences of coordinates and its area, and tabulate those of them all."""
    needed = [
        index
        for index, element in enumerate(model.elements)
        if element.is_triangle and needs(variant, f"area{index + 1}")
    ][:WORKED_ELEMENTS]
    first = needed[0]
    corners = _corners(model, variant, first)
    nodes = model.elements[first].nodes
    if not needed[1:]:
        if len(model.elements) > 1:
            yield say(f"Element {first + 1} has the nodes {joined(list(map(str, nodes)))}.")
        yield from triangle_differences(corners, nodes=nodes)
        yield from worked(variant, f"area{first + 1}", triangle_area(corners, nodes))
    else:
        yield say(
            "For a triangle with the nodes $i$, $j$ and $l$ in order, let $b_i = y_j - y_l$ and "
            "$c_i = x_l - x_j$, and so on cyclically. Its area is $A = |b_ic_j - b_jc_i|/2$:"
        )
        rows = []
        for index in needed:
            b, c = triangle.gradients(_corners(model, variant, index))
            values = [
                ", ".join(f"${number(value)}$" for value in each)
                for each in (b, c, [_area(variant, index).amount])
            ]
            rows.append([str(index + 1), ", ".join(map(str, model.elements[index].nodes)), *values])
        graph = variant.values.graph
        differences = [heading(graph, f"{letter}_i", LENGTH) for letter in "bc"]
        yield Table(["Element", "Nodes", *differences, heading(graph, "A", AREA)], rows)
    shown = [index for index in needed if needs(variant, "gradient") or is_asked(variant, f"B{index + 1}")]
    signs = {index: float(np.sign(triangle.signed_area(_corners(model, variant, index)))) for index in shown}
    if shown:
        yield say(r"The matrix $\mathbf{B}$ turns a triangle's nodal values into its gradient.")
    if -1 in signs.values():
        yield say("Where the nodes run clockwise, $2A$ takes a minus sign.")
    for index, sign in signs.items():
        own = model.elements[index].nodes
        symbols = matrix_math([f"{letter}_{subscript(node)}" for node in own] for letter in "bc")
        differences_of_nodes = Grid(np.array(triangle.gradients(_corners(model, variant, index))), symbols)
        term = Number(sign) / (2 * _area(variant, index)) * differences_of_nodes
        yield from worked(variant, f"B{index + 1}", term, with_formula=index == shown[0])


def quadrilateral_geometry(model: Field, index: int, variant: Variant) -> Iterator[Block]:
    """Explain a quadrilateral's area and its gradient matrix."""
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
    # An element with nothing to introduce follows the formula of an earlier one.
    return [*blocks, _in_decimals(variant, name, total(terms), with_formula=bool(blocks))]


def _in_decimals(variant: Variant, name: str, term: Term, with_formula: bool = True) -> Block:
    """Work a matrix with no factor outside unless its size needs one, so that it can be added to others."""
    step = variant.values.graph.steps[name]
    values = variant.shown(name)
    is_extreme = not 1e-2 <= np.abs(values).max() < 1e5
    result = Grid(values, "", is_extreme, step.rows, step.columns)
    return line(step.symbol, term, result, step.unit, with_formula, name)


def _conduction(model: Field, variant: Variant, index: int) -> tuple[list[Block], list[Term]]:
    """Return the lines that lead up to an element's conduction matrix, and the terms of that matrix."""
    element = model.elements[index]
    corners = _corners(model, variant, index)
    factors = _thickness(model, variant, index)
    if element.data.k:
        factors.insert(0, datum(variant, "k", index))
    if element.is_triangle:
        b, c = triangle.gradients(corners)
        differences = np.array([b, c])
        symbol = r"\left(\mathbf{b}\mathbf{b}^T + \mathbf{c}\mathbf{c}^T\right)"
        products = Grid(system.product(differences.T, differences), symbol)
        factor = Product(factors or [Number(1)]) / (4 * _area(variant, index))
        earlier = [place for place, other in enumerate(model.elements[:index], 1) if other.is_triangle]
        if any(needs(variant, f"ke{place}") for place in earlier):
            return [], [factor * products]
        i, j = map(subscript, element.nodes[:2])
        lead = say(
            r"In a triangle these are the constants $b_i/2A$ and $c_i/2A$, so the entry for nodes $i$ and "
            r"$j$ is a multiple of $b_ib_j + c_ic_j$. These sums make up "
            r"$\mathbf{b}\mathbf{b}^T + \mathbf{c}\mathbf{c}^T$. "
            f"For nodes {element.nodes[0]} and {element.nodes[1]}"
            + (f" of element {index + 1}," if len(model.elements) > 1 else ",")
        )
        entry = Number(b[0]) * b[1] + Number(c[0]) * c[1]
        return [lead, line(f"b_{i}b_{j} + c_{i}c_{j}", entry, products.entries[0, 1])], [factor * products]
    if _is_rectangle(corners):
        first, first_line = side_length(variant, element.nodes[0:2], r"\ell_1")
        second, second_line = side_length(variant, element.nodes[1:3], r"\ell_2")
        lead = say("It is a rectangle, whose integrals are known. Its first two sides are")
        along = patterned(_ALONG, Product([*factors, second]), first)
        across = patterned(_ACROSS, Product([*factors, first]), second)
        return [lead, first_line, second_line], [along, across]
    blocks: list[Block] = [
        say("It is a sum over four Gauss points $g$, each with the weight 1."),
        *gauss_point_lines(corners, 2, variant.units.name(LENGTH), in_full=index == 0),
        say(r"Write $\hat{\mathbf{B}}_g$ for a point's two rows of this table."),
    ]
    _, gradients, areas = quadrilateral.at_gauss_points(corners)
    terms: list[Term] = []
    for place, (gradient, area) in enumerate(zip(gradients, areas, strict=True), 1):
        B = Grid(area * gradient, rf"\hat{{\mathbf{{B}}}}_{place}")
        terms.append(Product(factors or [Number(1)]) / Number(area, f"J_{place}") * B.T * B)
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


def mean_value(model: Field, variant: Variant, index: int) -> float:
    """Return the mean of the unknown over an element's area."""
    element = model.elements[index]
    weights = (
        None if element.is_triangle else quadrilateral.overlaps(_corners(model, variant, index)).sum(axis=1)
    )
    return float(np.average(variant.shown(model.unknown)[np.array(element.nodes) - 1], weights=weights))


def _name(side: Edge) -> str:
    return f"{side.nodes[0]}-{side.nodes[1]}"


def _equal_edge(model: Field, place: int, variant: Variant) -> Edge | None:
    """Return an earlier edge that has the same matrix and load as this one."""

    def added(index: int) -> Array:
        load = variant[f"edge_load{index + 1}"]
        matrix = variant[f"edge_matrix{index + 1}"] if model.edges[index].data.h else np.zeros((2, 2))
        return np.append(matrix, load)

    equal = (index for index in range(place) if np.allclose(added(index), added(place), rtol=1e-9, atol=0))
    return next((model.edges[index] for index in equal), None)


def edge(model: Field, place: int, variant: Variant) -> Iterator[Block]:
    def value(name: str, letter: str, on_faces: Array) -> Number:
        """Return this edge's value, whose symbol has a subscript if another edge or a face differs."""
        everywhere = np.concatenate([variant[name], on_faces])
        return Number(variant.shown(name)[place], own_symbol(variant, letter, everywhere, f"s{place + 1}"))

    side = model.edges[place]
    twin = _equal_edge(model, place, variant)
    if twin:
        yield Paragraph(f"Edge {_name(side)} adds the same as edge {_name(twin)}, at its own nodes.")
        return
    length, length_line = side_length(variant, side.nodes)
    area = Product([*_thickness(model, variant, side.owners(model.elements)[0]), length])
    size = variant.units.quantity(length.amount, LENGTH)
    start, end = variant["x"][np.array(side.nodes) - 1]
    if (start == end).any():
        yield say(rf"Edge {_name(side)} has the length $\ell = {size}$.")
    else:
        yield say(f"Edge {_name(side)} has the length")
        yield length_line
    terms = []
    if side.data.h:
        convects = variant["h"] > 0
        film = value("edge h", "h", variant["h"][convects])
        u = model.unknown
        fluid = value("edge T_inf", f"{u}_inf", variant["T_inf"][convects])
        if not any(other.data.h for other in model.edges[:place]):
            extent = "area" if isinstance(model, Conduction) else "length"
            yield say(
                rf"Convection removes $h({u} - {u}_\infty)$ per {extent}. "
                f"The part with ${u}$ joins the matrix, and the known part becomes a load:"
            )
        yield _in_decimals(variant, f"edge_matrix{place + 1}", patterned(CONSISTENT[2], film * area))
        terms.append(patterned(SPREAD[2], film * fluid * area))
    fluxes = variant.shown("edge flux")[place]
    if varies(side.data.flux):
        first, second = map(Number, fluxes, (f"q_{{{node}}}" for node in side.nodes))
        yield say(
            f"The flux that enters runs linearly from ${first.symbol}$ to ${second.symbol}$. In "
            r"$\int N_iq\,ds$, a node's own value counts twice as much as the other's:"
        )
        terms.append(area / 6 * Column([2 * first + second, first + 2 * second]))
    elif side.data.flux:
        flux = Number(fluxes[0], own_symbol(variant, "q_in", variant["edge flux"], f"s{place + 1}"))
        yield say(f"Each node takes half of the flux ${flux.symbol}$ that enters there:")
        terms.append(patterned(SPREAD[2], flux * area))
    yield from worked(variant, f"edge_load{place + 1}", total(terms))
