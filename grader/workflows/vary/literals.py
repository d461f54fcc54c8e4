"""The numbers that are written into a problem's model and formulas, and the units that they are in."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import tomlkit

from grader.errors import GraderError
from grader.expressions.scope import Scope
from grader.expressions.tokens import NUMERAL, tokenised, words_in
from grader.expressions.tree import Constant, Quantity, nodes_of
from grader.specs.problem import Problem
from grader.units.spellings import parse_unit
from grader.units.systems import Given
from grader.workflows.vary.roles import FORMULA

# The keys and indices that lead from the top of the file to one value.
Address = tuple[str | int, ...]

_NUMERAL = re.compile(rf"(?<![\w.]){NUMERAL}")
_SIGNED = re.compile(rf"\s*[-+]?{NUMERAL}\s*")
_ENDS_AS_AN_EXPONENT = re.compile(r"(\^|\*\*)\s*(\(\s*)?-?(\d+/)?$")
_ENDS_IN_A_CALL = re.compile(r"[\w']\s*\([^()]*$")
_WRAPPERS = ("value", "from", "to")  # keys that say nothing of what a value is
_FUNCTIONS_OF_X = ("equation", "integrand", "conditions", "source")
# A number is found again in the model's trees by a change of about this size, which alters nothing else.
_MARK = 1e-14


@dataclass(frozen=True)
class Literal:
    """A number in the file. `start` and `end` enclose it and its unit, but not a sign that can stay."""

    address: Address
    start: int
    end: int
    given: Given
    is_whole: bool  # it is all of its value, apart from a sign
    is_liftable: bool = True  # a parameter could stand in its place

    @property
    def key(self) -> str:
        return key_of(self.address)


def key_of(address: Address) -> str:
    """Return the key of the model that says what a value is."""
    if address[0] in ("steps", "exact", "compare"):
        return FORMULA
    keys = [key for key in address if isinstance(key, str)]
    return keys[-2] if keys[-1] in _WRAPPERS and keys[-2] == "nodes" else keys[-1]


def values_in(table: Mapping[str, Any]) -> Iterator[tuple[Address, Any]]:
    """Yield each number and each text that may be an expression."""
    yield from _leaves(("model",), table.get("model", {}))
    for index, case in enumerate(table.get("cases", [])):
        yield from _leaves(("cases", index, "model"), case.get("model", {}))
    for index, comparison in enumerate(table.get("compare", [])):
        if isinstance(comparison, dict):
            yield from _leaves(("compare", index, "exact"), comparison.get("exact", []))
    for index, step in enumerate(table.get("steps", [])):
        yield from _leaves(("steps", index, "formula"), step.get("formula", {}))
    for index, exact in enumerate(table.get("exact", [])):
        yield from _leaves(("exact", index, "values"), exact["values"])


def _leaves(address: Address, item: Any) -> Iterator[tuple[Address, Any]]:
    if isinstance(item, dict | list):
        for key, inner in item.items() if isinstance(item, dict) else enumerate(item):
            if key != "when":
                yield from _leaves((*address, key), inner)
    elif not isinstance(item, bool):
        yield address, item


def value_at(table: Any, address: Address) -> Any:
    for key in address:
        table = table[key]
    return table


def keys_by_word(table: Mapping[str, Any]) -> dict[str, set[str]]:
    """For each word of the file's expressions, collect the keys under which it stands."""
    keys = defaultdict(set)
    for address, value in values_in(table):
        for word in words_in(str(value)):
            keys[word].add(key_of(address))
    return keys


def find_literals(problem: Problem, table: Mapping[str, Any]) -> list[Literal]:
    """List the numbers in the file that are quantities, and not the numbers of nodes or the like."""
    found: list[Literal] = []
    bare = defaultdict(list)
    for address, value in values_in(table):
        if key_of(address) == FORMULA or not _SIGNED.fullmatch(str(value)):
            found += _in_expression(problem, address, value) if isinstance(value, str) else []
        else:
            bare[tuple(key for key in address if isinstance(key, str))].append(address)
    for addresses in bare.values():
        found += _bare_numbers(table, addresses)
    order = [address for address, _ in values_in(table)]
    return sorted(found, key=lambda literal: order.index(literal.address))


def _literal(address: Address, text: str, span: tuple[int, int], given: Given, **more: bool) -> Literal:
    """Make a literal. The sign of a temperature is part of it, since -10 degC is not minus 10 degC."""
    start, end = span
    is_whole = text[:start].strip() in ("", "-", "+", "−") and not text[end:].strip()
    if given.is_level and is_whole and text[:start].strip() in ("-", "−"):
        return Literal(address, 0, end, Given(-given.value, given.unit, True), True, **more)
    return Literal(address, start, end, given, is_whole, **more)


def _bare_numbers(table: Mapping[str, Any], addresses: list[Address]) -> Iterator[Literal]:
    """Learn the units of the bare numbers under one key, by marking each and reading the problem again."""
    marked = deepcopy(table)
    marks = {}
    for place, address in enumerate(addresses, 1):
        if number := float(value_at(table, address)):
            marks[address] = number * (1 + place * _MARK)
            value_at(marked, address[:-1])[address[-1]] = repr(marks[address])
    try:
        trees = Problem("", tomlkit.dumps(marked)).scope.trees
    except GraderError:
        return  # The key takes whole numbers, as that of a node does.
    nodes = [node for tree in trees for node in nodes_of(tree)]
    read = {abs(node.value): Given(0, "") for node in nodes if isinstance(node, Constant)}
    read |= {abs(node.given.value): node.given for node in nodes if isinstance(node, Quantity)}
    for address, mark in marks.items():
        if known := read.get(abs(mark)):
            text = str(value_at(table, address))
            numeral = _NUMERAL.search(text)
            assert numeral
            yield _literal(
                address, text, numeral.span(), Given(float(numeral[0]), known.unit, known.is_level)
            )


def _in_expression(problem: Problem, address: Address, text: str) -> Iterator[Literal]:
    try:
        quantities = list(tokenised(text, problem.symbols, Scope({}, is_issued=True)).quantities.values())
    except (GraderError, SyntaxError):
        return  # It is a word or a title, and no expression.
    position = 0
    while numeral := _NUMERAL.search(text, position):
        position = numeral.end()
        before = text[: numeral.start()]
        number = float(numeral[0])
        if quantities and (end := _end_of(quantities[0], text, numeral)):
            given = quantities.pop(0)
            position = end
            is_level = _is_level(given, address)
            size = Given(abs(given.value), given.unit.replace("·", "*"), is_level)
            yield _literal(address, text, (numeral.start(), end), size)
        elif number and not _ENDS_AS_AN_EXPONENT.search(before):
            is_coefficient = key_of(address) in _FUNCTIONS_OF_X and not _ENDS_IN_A_CALL.search(before)
            is_liftable = is_coefficient and problem.scope.is_bare
            yield _literal(address, text, numeral.span(), Given(number, ""), is_liftable=is_liftable)


def _end_of(given: Given, text: str, numeral: re.Match[str]) -> int | None:
    """Return where a quantity ends, if this numeral starts it."""
    unit = re.compile(rf"\s*{re.escape(given.unit)}").match(text, numeral.end())
    if unit and float(numeral[0]) == abs(given.value):
        return unit.end()
    # A quantity that stands alone may be a fraction, and its unit may have spaces or superscripts.
    is_alone = re.fullmatch(rf"\s*[-+−]?{NUMERAL}( ?/ ?{NUMERAL})? +[^-+*/\d\s].*", text)
    words = words_in(text[numeral.end() :].translate(dict.fromkeys(map(ord, "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))))
    return len(text) if is_alone and words == words_in(given.unit) else None


def _is_level(given: Given, address: Address) -> bool:
    unit = parse_unit(given.unit)
    is_temperature = unit.dimension == parse_unit("K").dimension
    return is_temperature and key_of(address) != "dT" and (bool(unit.offset) or key_of(address) != FORMULA)
