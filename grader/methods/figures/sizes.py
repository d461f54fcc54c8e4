"""The given lengths and angles that a figure must show, and the table that goes with a mesh."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Size:
    si: float
    symbol: str
    label: str
    is_angle: bool


def sizes_in(variant: Variant, expressions: Iterable[Expression | None]) -> list[Size]:
    """The lengths and angles that these expressions are made of."""
    found: list[Size] = []

    def note(si: float, unit: str, symbol: str) -> Term:
        known = parse_unit(unit)
        is_angle = known.dimension == NUMBER and bool(known.radians)
        if is_angle or (symbol and symbol != "x" and (known.dimension == LENGTH or variant.units.is_bare)):
            shown = quantity(si, unit if is_angle else figure_unit(variant, unit))
            found.append(Size(si, symbol, f"{symbol} = {shown}" if symbol else shown, is_angle))
        return Number(si)

    for expression in filter(None, expressions):
        variant.term(expression, note)
    return list(dict.fromkeys(found))


def length_label(length: float, unit: str, given: Iterable[Size]) -> str:
    """With the symbol of the first given length that has this value."""
    alike = (each.label for each in given if not each.is_angle and math.isclose(each.si, length))
    return next(alike, quantity(length, unit, figures=5))


def add_caption(drawing: Drawing, sizes: Sequence[Size]) -> None:
    """For sizes that the view cannot show, such as a thickness."""
    if sizes:
        left, bottom, right, _ = drawing.bounds()
        drawing.label(
            ((left + right) / 2, bottom), r",\quad ".join(each.label for each in sizes[:5]), (0, -1)
        )


def mesh_tables(model: Model, variant: Variant) -> Iterator[Block]:
    """The coordinates of the nodes, and the nodes of the elements, each along a few rows."""
    unit = figure_unit(variant, model.length_unit)
    places = variant["x"].reshape(len(model.nodes), -1) / parse_unit(unit).factor
    for start in range(0, len(places), _IN_A_ROW):
        some = places[start : start + _IN_A_ROW]
        rows = [
            [
                f"${axis}$ (${unit_math(unit)}$)" if unit else f"${axis}$",
                *(f"${number(each, 6)}$" for each in values),
            ]
            for axis, values in zip(model.axes, some.T, strict=True)
        ]
        yield Table(["Node", *(str(start + place + 1) for place in range(len(some)))], rows)
    for start in range(0, len(model.elements), _IN_A_ROW):
        nodes = [", ".join(map(str, each.listed)) for each in model.elements[start : start + _IN_A_ROW]]
        yield Table(
            ["Element", *(str(start + place + 1) for place in range(len(nodes)))], [["Nodes", *nodes]]
        )
