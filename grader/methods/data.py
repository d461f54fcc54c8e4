"""What a solution says of the model's values that are worked out from the given ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from grader.errors import joined
from grader.expressions.compiling import Expression
from grader.graph.values import Variant
from grader.graph.working import say
from grader.methods.model import AtNode, Geometry, coordinates_of
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words, line
from grader.notation.terms import IN_FULL, SYMBOLS, Number, Sum, Term
from grader.units.dimensions import CONDUCTIVITY, FORCE_PER_LENGTH, NUMBER, POWER, VOLUME, Dimension
from grader.units.spellings import parse_unit

_MOST_LINES = 12
_MOST_PLACES = 3  # that are named in one line
_NOUNS = {
    "L": "length",
    "A": "area",
    "E": "modulus",
    "I": "second moment",
    "EA": "axial rigidity",
    "EI": "flexural rigidity",
    "GJ": "torsional rigidity",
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
# What these keys are called in a field that is neither elastic nor thermal.
_GENERAL_NOUNS = {"k": "coefficient", "generation": "source"}


@dataclass(frozen=True)
class _Place:
    """The part of a model that a value belongs to."""

    words: str  # such as "at node 2", and empty for the model as a whole
    is_element: bool = False
    node: int | None = None  # if the value is that at one end of an element


@dataclass(frozen=True)
class _Datum:
    """One value of a model, with what it is called and where it belongs."""

    noun: str
    place: _Place
    expression: Expression


def noun_for(key: str, dimension: Dimension) -> str:
    """Return what a solution calls the value of a key. Some keys mean different things by dimension."""
    if dimension == CONDUCTIVITY:
        return "conductivity"
    if key in _GENERAL_NOUNS and dimension not in (FORCE_PER_LENGTH, POWER / VOLUME):
        return _GENERAL_NOUNS[key]
    return _NOUNS.get(key, key.replace("_", " "))


def derived_values(model: Geometry, variant: Variant, with_coordinates: bool = True) -> Iterator[Block]:
    """Write a line for each value of the model that takes some arithmetic, such as `pi*r^2`."""
    coordinates = _coordinates(model) if with_coordinates else ()
    return _lines([*coordinates, *_data_of_model(model)], model, variant)


def derived_coordinates(model: Geometry, variant: Variant) -> Iterator[Block]:
    """Write those lines for the coordinates of the nodes alone."""
    return _lines(list(_coordinates(model)), model, variant)


def _lines(values: list[_Datum], model: Geometry, variant: Variant) -> Iterator[Block]:
    repeats: dict[tuple[str, str], list[_Datum]] = {}
    for datum in values:
        repeats.setdefault((datum.noun, datum.expression.text), []).append(datum)
    lines = []
    nouns = []
    at_nodes: dict[str, str] = {}  # the working of each value that belongs to one node
    for data in repeats.values():
        expression = data[0].expression
        dimension = expression.dimension
        value = variant.units.show(variant.of(expression), dimension)
        term = None if dimension.is_level else _term(expression, variant)
        # The places of nodes along a line are plain from the figure and the lengths of the elements.
        is_plain = model.axes == "x" and hasattr(model, "elements") and expression in model.nodes
        if term and not is_plain and np.isclose(term.value(IN_FULL), value, rtol=1e-8, atol=0):
            lead = in_words(f"{data[0].noun} {_where(data, model)}".strip())
            nouns.append(data[0].noun)
            unit = variant.units.name(dimension)
            lines.append(line(lead, term, value, unit))
            node = data[0].place.node
            if node and term.has_symbol() and all(datum.place.node == node for datum in data):
                formula = line(term.math(SYMBOLS), term, value, unit, with_formula=False)
                at_nodes[str(node)] = " ".join(map(str, formula.pieces))
    if 1 < len(lines) == len(at_nodes) <= _MOST_PLACES and len(set(nouns)) == 1:
        yield say(f"At nodes {joined(list(at_nodes))} in turn, the {nouns[0]} is")
        yield Equation(list(at_nodes.values()), apart=True)
    elif lines:
        ending = ", and so on for the rest:" if len(lines) > _MOST_LINES else ":"
        sought = joined([f"the {noun}" for noun in dict.fromkeys(nouns[:_MOST_LINES])])
        yield say(f"From the data, find {sought}{ending}")
        yield from lines[:_MOST_LINES]


def is_traced(model: Geometry, variant: Variant, key: str, index: int) -> bool:
    """Say whether an element along a line takes a value from one given symbol, or from a line of working."""
    elements = getattr(model, "elements", ())
    if model.axes != "x" or len(elements) > _MOST_PLACES:
        return False
    value = getattr(elements[index], key, None)
    if isinstance(value, tuple):
        value = value[0] if value[0].text == value[1].text else None
    if not isinstance(value, Expression) or value.profile:
        return False
    return bool(value.math or (not value.dimension.is_level and _term(value, variant)))


def _where(data: list[_Datum], model: Geometry) -> str:
    """Say in words where a value belongs that the model may use in several places."""
    places = list(dict.fromkeys(datum.place for datum in data))
    element_count = len(getattr(model, "elements", ()))
    if places[0].is_element and len(places) == element_count:
        return ""
    named = joined([place.words for place in places[:_MOST_PLACES]])
    return f"{named}, etc." if len(places) > _MOST_PLACES else named


def _term(expression: Expression, variant: Variant) -> Term | None:
    """Return the arithmetic of an expression in the problem's units, or None if it is just a number."""

    def show(si: float, unit: str, symbol: str) -> Term:
        known = parse_unit(unit)
        if known.dimension == NUMBER and known.radians and known.factor != 1:
            return Number(np.degrees(si), symbol, is_degrees=True)
        return Number(si / variant.units.size(known.dimension), symbol)

    term = variant.term(expression, show)
    lone = term.terms[0][1] if isinstance(term, Sum) and len(term.terms) == 1 else term
    return None if isinstance(lone, Number) else term


def _coordinates(model: Geometry) -> Iterator[_Datum]:
    for number, node in enumerate(model.nodes, 1):
        if _only_places_a_spring(model, number):
            continue
        for axis, coordinate in zip(model.axes, coordinates_of(node), strict=True):
            yield _Datum(f"{axis} coordinate", _Place(f"of node {number}"), coordinate)


def _data_of_model(model: Geometry) -> Iterator[_Datum]:
    """Yield the values of the model itself, and then those of the tables that it lists."""
    # The figure gives the place of a point inside an element.
    yield from _data_of_table([item for item in model if item[0] != "at"], _Place(""))
    for key, items in model:
        if not isinstance(items, list):
            continue
        for number, item in enumerate(items, 1):
            if isinstance(item, AtNode):
                yield from _data_of_table(item, _Place(f"at node {item.node}"))
            elif isinstance(item, BaseModel):
                singular = key[:-1]
                yield from _data_of_table(item, _Place(f"of {singular} {number}", key == "elements"))


def _only_places_a_spring(model: Geometry, node: int) -> bool:
    """Say whether a node only ends springs that lie along an axis, whose lengths serve just the figure."""

    def is_such_a_spring(element: Any) -> bool:
        if not getattr(element, "is_spring", False):
            return False
        first, last = (coordinates_of(model.nodes[end - 1]) for end in element.nodes)
        return sum(one.text != other.text for one, other in zip(first, last, strict=True)) == 1

    meeting = [element for element in getattr(model, "elements", ()) if node in element.nodes]
    return bool(meeting) and all(map(is_such_a_spring, meeting))


def _data_of_table(table: Any, place: _Place) -> Iterator[_Datum]:
    """Yield the values of one table. A pair of different values belongs to the nodes at its two ends."""
    for key, value in table:
        if isinstance(value, tuple) and value[0].text != value[1].text:
            end_nodes = (table.nodes[0], table.nodes[-1])
            for node, expression in zip(end_nodes, value, strict=True):
                end = _Place(f"at node {node}", node=node)
                yield _Datum(noun_for(key, expression.dimension), end, expression)
            continue
        expression = value[0] if isinstance(value, tuple) else value
        if isinstance(expression, Expression):
            yield _Datum(noun_for(key, expression.dimension), place, expression)
