"""What the solution says of the load on an edge."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.analyses.continuum.plane.model import Edge, Solid
from grader.errors import joined
from grader.graph.steps import Section
from grader.graph.values import Variant
from grader.graph.working import datum, say, worked
from grader.methods.isoparametric import side_length
from grader.methods.mesh.steps import Mesh
from grader.methods.mesh.working import present_on
from grader.notation.blocks import Block
from grader.notation.terms import PI, Column, Number, Term
from grader.units.dimensions import FORCE_PER_LENGTH, LENGTH, STRESS


def tell(mesh: Mesh, model: Solid, edge: Edge, place: int) -> None:
    name = f"edge_load{place}"
    first, second = edge.nodes
    title = f"nodal loads from edge {first}-{second}"
    present_on(mesh, "F", name, title, rf"\mathbf{{f}}_{{{first},{second}}}", mesh.pieces["F"][name])
    mesh.graph.tell(
        Section.ELEMENTS, partial(_explain, model, edge, place), finds=[name], heading="Edge loads"
    )


def _explain(model: Solid, edge: Edge, place: int, variant: Variant) -> Iterator[Block]:
    first, second = edge.nodes
    length, length_line = side_length(variant, edge.nodes)
    start, end = variant["x"][np.array(edge.nodes) - 1]
    subject = f"Edge {first}-{second} has the length"
    if (start == end).any():
        yield say(rf"{subject} $\ell = {variant.units.quantity(length.amount, LENGTH)}$.")
    else:
        yield say(subject)
        yield length_line
    at_ends = variant.shown(f"traction{place}")
    if edge.is_uniform:
        loads = [list(map(Number, at_ends[0], (f"p_{axis}" for axis in model.axes)))]
        why = "Each node takes half of it"
        if model.is_ring:
            why = r"Each node takes $2\pi\int N_ip\,r\,ds$ of it"
    else:
        pairs = zip(at_ends, edge.nodes, strict=True)
        loads = [
            list(map(Number, row, (f"p_{{{axis}{node}}}" for axis in model.axes))) for row, node in pairs
        ]
        why = r"It is linear, so in $\int N_ip\,ds$ a node's own value counts twice as much as the other's"
        if model.is_ring:
            why = r"Both it and the radius are linear, and each node takes $2\pi\int N_ip\,r\,ds$"
    dimension = FORCE_PER_LENGTH if edge.is_per_length else STRESS
    acting = at_ends.any(axis=0) | ~at_ends.any()
    stated = [
        f"${row[axis].symbol} = {variant.units.quantity(row[axis].amount, dimension)}$"
        for axis in np.flatnonzero(acting)
        for row in loads
    ]
    noun = "load per length" if edge.is_per_length else "traction"
    yield say(f"Its {noun} has {joined(stated)}. {why}:")
    factor, shares = _shares(model, edge, variant, length, loads)
    entries = [share if acting[at % 2] else Number(0) for at, share in enumerate(shares)]
    yield from worked(variant, f"edge_load{place}", factor * Column(entries))


def _shares(
    model: Solid, edge: Edge, variant: Variant, length: Number, loads: list[list[Number]]
) -> tuple[Term, list[Term]]:
    """Write the nodal loads as a factor and four entries. `loads` has one row, or one for each node."""
    ends = ((0, 1), (1, 0))
    if model.is_ring:
        r = [Number(variant.shown("x")[node - 1, 0], f"r_{{{node}}}") for node in edge.nodes]
        if edge.is_uniform:
            return PI * length / 3, [(2 * r[own] + r[far]) * load for own, far in ends for load in loads[0]]
        return PI * length / 6, [
            (3 * r[own] + r[far]) * loads[own][axis] + (r[0] + r[1]) * loads[far][axis]
            for own, far in ends
            for axis in (0, 1)
        ]
    extent = length if edge.is_per_length else datum(variant, "t", model.owner(edge)) * length
    if edge.is_uniform:
        return extent / 2, [*loads[0], *loads[0]]
    return extent / 6, [2 * loads[own][axis] + loads[far][axis] for own, far in ends for axis in (0, 1)]
