"""Names for the numbers that become parameters."""

import keyword
from collections import Counter
from collections.abc import Sequence
from itertools import count

from grader.expressions.parsing import FUNCTIONS
from grader.specs.problem import Problem
from grader.specs.reading import parse_toml
from grader.units import dimensions as kinds
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum
from grader.workflows.vary.literals import keys_by_word
from grader.workflows.vary.mentions import Setting, symbols_in
from grader.workflows.vary.reach import Dial
from grader.workflows.vary.ties import Tie

# The usual symbol for each key of a model that is not itself one.
_BY_KEY = {
    "force": "P",
    "fx": "P",
    "fy": "P",
    "moment": "M",
    "torque": "T",
    "temperature": "T",
    "pressure": "p",
    "tx": "p",
    "ty": "p",
    "wx": "w",
    "wy": "w",
    "m": "q",
    "flux": "q",
    "heat": "Q",
    "generation": "Q",
    "source": "f",
    "perimeter": "p",
    "mass": "M",
    "gap": "g",
    "bore": "d_i",
    "angle": "beta",
    "twist": "phi",
    "length": "L",
    "displacement": "delta",
    "displacements": "d",
    "u": "delta",
    "v": "delta",
    "natural": "xi",
    "matrix": "a",
    "right": "b",
}
_BY_DIMENSION = {
    kinds.LENGTH: "L",
    kinds.AREA: "A",
    kinds.LENGTH**4: "I",
    kinds.FORCE: "P",
    kinds.MOMENT: "M",
    kinds.FORCE_PER_LENGTH: "k",
    kinds.STRESS: "sigma",
    kinds.TEMPERATURE: "T",
    kinds.DENSITY: "rho",
    kinds.MASS: "M",
}
_LONGEST_SYMBOL = 5
# Beside the functions, these mean something in an expression, or are read as units there.
_RESERVED = {*keyword.kwlist, *FUNCTIONS, "pi", "x", "y", "m", "N", "K", "s"}


def name_data(problem: Problem, data: Sequence[Datum], dials: Sequence[Dial], ties: Sequence[Tie]) -> None:
    """Name each new parameter as the statement does, or else by its usual symbol."""
    drawn = {dial.datum for dial in dials} | {tie.datum for tie in ties if tie.datum.is_shown}
    new = [datum for datum in data if datum in drawn and not datum.is_parameter]
    words = keys_by_word(parse_toml(problem.text))
    taken = {*_RESERVED, *problem.parameters, *words, *(step.name for step in problem.file.steps)}
    stated = {
        datum: [each.symbol for each in datum.mentions if _is_usable(each.symbol, taken)] for datum in new
    }
    symbols = {datum: stated[datum][0] if stated[datum] else _symbol(datum) for datum in new}
    # A symbol that the statement uses for something else would mislead, unless it is the key's own.
    in_statement = symbols_in(problem.file.statement) - {"A", "a", "I"}
    # Beside trial coefficients c1 and c2, a number called c3 would look like a third.
    stems = {name.rstrip("0123456789") for name in taken | in_statement}
    letter = next((each for each in "cbpqr" if each not in stems), "c")
    symbols |= {datum: letter for datum in new if symbols[datum] == "c" and _is_unnamed(datum, stated[datum])}
    sharers = Counter(symbols.values())
    claims = Counter(symbols[datum] for datum in new if stated[datum])
    for datum in sorted(new, key=lambda datum: not stated[datum]):
        symbol = symbols[datum]
        is_its_own = stated[datum] or symbol in datum.keys
        barred = taken | (in_statement - {symbol} if is_its_own else in_statement)
        numbered = (f"{symbol}{number}" for number in count(1))
        is_free = (sharers[symbol] == 1 or (stated[datum] and claims[symbol] == 1)) and symbol not in barred
        datum.name = symbol if is_free else next(name for name in numbered if name not in barred)
        taken.add(datum.name)


def _is_unnamed(datum: Datum, stated: list[str]) -> bool:
    return not stated and "c" not in datum.keys


def _is_usable(symbol: str, taken: set[str]) -> bool:
    return bool(symbol) and symbol not in taken and len(symbol.partition("_")[0]) <= _LONGEST_SYMBOL


def _symbol(datum: Datum) -> str:
    key = datum.literals[0].key if datum.literals else ""
    if datum.role is roles.PLACE:
        return _symbol_of_a_place(datum, key)
    if datum.role is roles.MODULUS and key != "G":
        return "E"
    if datum.role is roles.ANGLE and key != "angle":
        return "theta"
    if not datum.literals[0].is_whole:
        return "d" if datum.role is roles.SIZE else _BY_DIMENSION.get(datum.dimension, "c")
    if key in _BY_KEY or (len(key) <= _LONGEST_SYMBOL and key != "value"):
        return _BY_KEY.get(key, key)
    return _BY_DIMENSION.get(datum.dimension, "c")


def _symbol_of_a_place(datum: Datum, key: str) -> str:
    if key == "a":
        return "a"
    if not datum.literals:
        return "H" if "y" in datum.keys else "L"
    address = datum.literals[0].address
    if key == "point":
        return "y_P" if address[-1] == 1 else "x_P"
    if key != "nodes" or not all(isinstance(index, int) for index in address[-2:]):
        return "L" if key in ("nodes", "length", "L", "domain") else "b"
    *_, node, axis = address
    assert isinstance(node, int) and isinstance(axis, int)
    is_coordinate = not datum.mentions or any(each.setting is Setting.COORDINATE for each in datum.mentions)
    return f"{'xy'[axis]}{node + 1}" if is_coordinate else "LH"[axis]
