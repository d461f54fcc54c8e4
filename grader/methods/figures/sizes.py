"""The given lengths and angles that a figure must show, and the table that goes with a mesh."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from grader.expressions.compiling import Expression
from grader.graph.values import Variant
from grader.graph.working import figure_unit, quantity
from grader.methods.model import Model
from grader.notation.blocks import Block, Table
from grader.notation.drawing import Drawing
from grader.notation.numbers import number, unit_math
from grader.notation.terms import Number, Term
from grader.units.dimensions import LENGTH, NUMBER
from grader.units.spellings import parse_unit

_IN_A_ROW = 8
_IN_A_CAPTION = 3  # in one line, which must fit the page in large print too


@dataclass(frozen=True)
class Size:
    """A given length or angle."""

    si: float
    symbol: str
    label: str
    is_angle: bool


def sizes_in(variant: Variant, expressions: Iterable[Expression | None]) -> list[Size]:
    """List the lengths and angles that these expressions are made of."""
    found: list[Size] = []

    def note(si: float, unit: str, symbol: str) -> Term:
        known = parse_unit(unit)
        is_angle = known.dimension == NUMBER and bool(known.radians)
        is_length = known.dimension == LENGTH or variant.units.is_bare
        has_number = symbol not in ("", "x") and not variant.values.graph.algebra
        if is_angle or (is_length and has_number):
            shown = quantity(si, unit if is_angle else figure_unit(variant, unit))
            found.append(Size(si, symbol, f"{symbol} = {shown}" if symbol else shown, is_angle))
        return Number(si)

    for expression in filter(None, expressions):
        variant.term(expression, note)
    return list(dict.fromkeys(found))


def length_label(variant: Variant, length: float, unit: str, given: Iterable[Size]) -> str:
    """Write a length, with the symbol of the first given one that has the same value."""
    if algebra := variant.values.graph.algebra:
        return algebra.length_label(length)
    alike = (size.label for size in given if not size.is_angle and math.isclose(size.si, length))
    return next(alike, quantity(length, unit, figures=5))


def add_caption(drawing: Drawing, sizes: Sequence[Size]) -> None:
    """Write beneath a drawing the sizes that its view cannot show, such as a thickness."""
    labels = [size.label for size in sizes[:5]]
    for first in range(0, len(labels), _IN_A_CAPTION):
        left, bottom, right, _ = drawing.bounds()
        caption = r",\quad ".join(labels[first : first + _IN_A_CAPTION])
        drawing.label(((left + right) / 2, bottom), caption, (0, -1))


def mesh_tables(model: Model, variant: Variant) -> Iterator[Block]:
    """Tabulate the coordinates of the nodes, and then the nodes of the elements."""
    unit = figure_unit(variant, model.length_unit)
    places = variant["x"].reshape(len(model.nodes), -1) / parse_unit(unit).factor
    in_unit = f" (${unit_math(unit)}$)" if unit else ""
    algebra = variant.values.graph.algebra
    written = algebra.length_label if algebra else partial(number, figures=6)
    coordinates = {
        f"${axis}${in_unit}": [f"${written(coordinate)}$" for coordinate in column]
        for axis, column in zip(model.axes, places.T, strict=True)
    }
    yield from _numbered_columns("Node", coordinates)
    nodes = [", ".join(map(str, element.listed)) for element in model.elements]
    yield from _numbered_columns("Element", {"Nodes": nodes})


def _numbered_columns(noun: str, rows: dict[str, list[str]]) -> Iterator[Block]:
    """Lay out rows, given by their titles, in as many tables as it takes to fit the page."""
    numbers = range(1, max(map(len, rows.values())) + 1)
    for start in range(0, len(numbers), _IN_A_ROW):
        columns = slice(start, start + _IN_A_ROW)
        header = [noun, *map(str, numbers[columns])]
        yield Table(header, [[title, *cells[columns]] for title, cells in rows.items()])
