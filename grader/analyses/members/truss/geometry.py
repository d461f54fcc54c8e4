"""What the solution says of the lengths and directions of a truss's members."""

import math
from collections.abc import Iterator

from grader.analyses.members.truss.model import Truss
from grader.graph.values import Variant
from grader.graph.working import datum, say
from grader.methods.data import derived_coordinates
from grader.methods.figures.sizes import Size, sizes_in
from grader.methods.mesh.working import heading
from grader.notation.blocks import Block, Table
from grader.notation.lines import line
from grader.notation.numbers import number
from grader.notation.terms import Call, Number
from grader.units.dimensions import LENGTH

_WORKED = 3  # of the members that lie along no axis
_ROWS_IN_TABLE = 30


def explain(model: Truss, variant: Variant) -> Iterator[Block]:
    indices = range(len(model.elements))
    if not all(_is_plain(model, variant, index) for index in indices):
        yield from derived_coordinates(model, variant)
    yield say("Let $c$ and $s$ be the cosine and sine of the angle from the $x$ axis to an element.")
    oblique = [index for index in indices if variant["direction"][index].all()]
    for index in oblique[:_WORKED]:
        yield from _oblique(model, variant, index)
    header = ["Element", "Nodes", heading(variant.values.graph, "L_e", LENGTH), "$c$", "$s$"]
    rows = [_row(model, variant, index) for index in indices]
    for first in indices[::_ROWS_IN_TABLE]:
        yield Table(header, rows[first : first + _ROWS_IN_TABLE])


def _row(model: Truss, variant: Variant, index: int) -> list[str]:
    element = model.elements[index]
    length = "–" if element.is_spring else f"${number(variant.shown('distance')[index])}$"
    cosines = [f"${number(cosine)}$" for cosine in variant["direction"][index]]
    return [str(index + 1), ", ".join(map(str, element.nodes)), length, *cosines]


def _sizes(model: Truss, variant: Variant, index: int) -> list[Size]:
    nodes = model.elements[index].nodes
    return sizes_in(variant, [coordinate for node in nodes for coordinate in model.nodes[node - 1]])


def _given_angle(model: Truss, variant: Variant, index: int) -> Number | None:
    """Return an element's angle from the x axis, if the question gives its angle from either axis."""
    c, s = variant["direction"][index]
    angle = math.atan2(s, c) % math.tau
    given = [size for size in _sizes(model, variant, index) if size.is_angle]
    for size in given:
        if _is_multiple(angle - size.si, math.tau):
            return Number(math.degrees(size.si), size.symbol, is_degrees=True)
    if any(_is_multiple(angle + sign * size.si, math.pi / 2) for size in given for sign in (1, -1)):
        return Number(math.degrees(angle), is_degrees=True)
    return None


def _is_multiple(angle: float, turn: float) -> bool:
    return abs(math.remainder(angle, turn)) < 1e-9


def _needs_length(model: Truss, variant: Variant, index: int) -> bool:
    """Say whether an element is a bar whose length the question does not give."""
    given = [size.si for size in _sizes(model, variant, index) if not size.is_angle]
    is_given = any(math.isclose(length, variant["distance"][index]) for length in given)
    return not (is_given or model.elements[index].is_spring)


def _is_plain(model: Truss, variant: Variant, index: int) -> bool:
    """Say whether an element's length and direction can be read from the question, with no coordinates."""
    has_direction = not variant["direction"][index].all() or _given_angle(model, variant, index) is not None
    return has_direction and not _needs_length(model, variant, index)


def _oblique(model: Truss, variant: Variant, index: int) -> Iterator[Block]:
    angle = _given_angle(model, variant, index)
    extents = list(map(Number, variant.shown("run")[index], (r"\Delta x", r"\Delta y")))
    symbol = (
        rf"\ell_{{{index + 1}}}" if model.elements[index].is_spring else datum(variant, "L", index).symbol
    )
    length = Number(variant.shown("distance")[index], symbol)
    if angle is None or _needs_length(model, variant, index):
        run, rise = extents
        yield line(symbol, (run**2 + rise**2) ** 0.5, length, variant.units.name(LENGTH))
    for function, extent, value in zip(("cos", "sin"), extents, variant["direction"][index], strict=True):
        term = extent / length if angle is None else Call(function, angle)
        yield line(f"{function[0]}_{{{index + 1}}}", term, value)
