"""What a solution says of the model's values that are worked out from the given ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel

from grader.errors import joined
from grader.expressions.compiling import Expression
from grader.expressions.tree import Node, Operation, Operator
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.model import AtNode, Geometry
from grader.notation.blocks import Block
from grader.notation.lines import in_words, line
from grader.notation.terms import IN_FULL, Number, Sum, Term
from grader.units.dimensions import CONDUCTIVITY, FORCE_PER_LENGTH, NUMBER, POWER, VOLUME, Dimension
from grader.units.spellings import parse_unit

_MOST_LINES = 12
_NOUNS = {
    "L": "length",
    "A": "area",
    "E": "modulus",
    "I": "second moment",
    "t": "thickness",
    "k": "stiffness",
    "k_theta": "rotational stiffness",
    "rho": "density",
    "nu": "Poisson's ratio",
    "alpha": "expansion",
    "dT": "warming",
    "q": "axial load",
    "w": "distributed load",
    "G": "shear modulus",
    "d": "diameter",
    "J": "torsion constant",
    "m": "torque per length",
    "c": "half depth",
    "P": "inner load",
    "a": "place of the inner load",
    "h": "film coefficient",
    "T_inf": "fluid temperature",
    "generation": "heat source",
    "fx": "first component of the load",
    "fy": "second component of the load",
    "tx": "first component of the traction",
    "ty": "second component of the traction",
}


def noun_for(key: str, dimension: Dimension) -> str:
    if key in ("k", "generation") and dimension not in (CONDUCTIVITY, FORCE_PER_LENGTH, POWER / VOLUME):
        return "coefficient" if key == "k" else "source"
    return "conductivity" if dimension == CONDUCTIVITY else _NOUNS.get(key, key.replace("_", " "))


def derived_values(model: Geometry, variant: Variant) -> Iterator[Block]:
    """A line for each expression that takes some arithmetic, such as `pi*r^2`."""
    found: dict[tuple[str, str], tuple[Expression, list[str]]] = {}
    for noun, where, expression in _expressions(model):
        found.setdefault((noun, expression.text), (expression, []))[1].append(where)
    lines = []
    for (noun, _), (expression, places) in found.items():
        dimension = expression.dimension
        value = variant.units.show(variant.of(expression), dimension)
        term = None if dimension.is_level else _term(expression, variant)
        # Lengths laid end to end are plain from the figure.
        is_plain = model.axes == "x" and expression in model.nodes and _is_end_to_end(expression.tree)
        if term and not is_plain and np.isclose(term.value(IN_FULL), value, rtol=1e-8, atol=0):
            lead = in_words(f"{noun} {_place(list(dict.fromkeys(places)), model)}".strip())
            lines.append(line(lead, term, value, variant.units.name(dimension)))
    if lines:
        yield say("From the given data" + (", and so on for the rest:" if lines[_MOST_LINES:] else ":"))
        yield from lines[:_MOST_LINES]


def _is_end_to_end(tree: Node) -> bool:
    if not isinstance(tree, Operation):
        return True
    is_addition = tree.operator is Operator.SUM and min(tree.detail) > 0
    return is_addition and not any(isinstance(operand, Operation) for operand in tree.operands)


def _place(places: list[str], model: Geometry) -> str:
    if places[0].startswith("of element") and len(places) == len(getattr(model, "elements", ())) > 1:
        return "of each element"
    return joined(places[:3]) + (", etc." if places[3:] else "")


def _term(expression: Expression, variant: Variant) -> Term | None:
    def show(si: float, unit: str, symbol: str) -> Term:
        known = parse_unit(unit)
        if known.dimension == NUMBER and known.radians and known.factor != 1:
            return Number(np.degrees(si), symbol, is_degrees=True)
        return Number(si / variant.units.size(known.dimension), symbol)

    term = variant.term(expression, show)
    lone = term.terms[0][1] if isinstance(term, Sum) and len(term.terms) == 1 else term
    return None if isinstance(lone, Number) else term


def _expressions(model: Geometry) -> Iterator[tuple[str, str, Expression]]:
    """Each with a noun, and where it belongs."""
    for node, place in enumerate(model.nodes, 1):
        for axis, coordinate in zip(model.axes, place if isinstance(place, tuple) else [place], strict=True):
            yield f"{axis} coordinate", f"of node {node}", coordinate
    yield from _of_table(model, "")
    for key, items in model:
        for number, item in enumerate(items if isinstance(items, list) else (), 1):
            if isinstance(item, BaseModel):
                where = f"at node {item.node}" if isinstance(item, AtNode) else f"of {key[:-1]} {number}"
                yield from _of_table(item, where)


def _of_table(table: Any, where: str) -> Iterator[tuple[str, str, Expression]]:
    for key, value in table:
        if isinstance(value, tuple) and value[0].text != value[1].text:
            for node, each in zip((table.nodes[0], table.nodes[-1]), value, strict=True):
                yield noun_for(key, each.dimension), f"at node {node}", each
        elif isinstance(one := value[0] if isinstance(value, tuple) else value, Expression):
            yield noun_for(key, one.dimension), where, one
