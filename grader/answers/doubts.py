"""Text that the grammar could read, but whose writer may well have meant something else."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

from grader import limits
from grader.answers.labels import Label
from grader.answers.layout import is_list
from grader.answers.text import AMBIGUOUS, MIXED_NUMBER, Unreadable
from grader.answers.tokens import END, VALUE_KINDS, Kind, Token, all_tokens, token_at, written
from grader.answers.tree import Node, Number, Product, Sum, Unit
from grader.errors import shortened

# `3-4` may be a range, but nobody gives one whose top is more than this many times its bottom.
_WIDEST_RANGE = 3
_UNCLEAR_POWER = "The power of ten is unclear. Write it like 2.5e4."
# A calculator shows 1.5×10⁻³ without its ten.
_LOST_TEN = re.compile(r"-?\d\.\d+\^\(?(?:-\d+|0\d)\)?(?: ?[^\W\d].*)?")
_MIXED_INCHES = re.compile(r'-?\d+-\d+/\d+ ?(?:in\w*|")')
_PLAIN = r"-?[\d.]+"
_NEXT = r"(?: ?[,;\n] ?| )"
# A power of ten at one end of a list without brackets may belong to one entry or to all.
_LOOSE_FACTOR = re.compile(
    rf"(?:1(?:\.0*)?e[-+]?\d+|10\^\(?-?\d+\)?|1000+) ?[*×] ?{_PLAIN}(?:{_NEXT}{_PLAIN})+[^\d]*"
    rf"|(?:-?0(?:\.0*)?{_NEXT})*+(?:{_PLAIN}{_NEXT})+?{_PLAIN} [*×] ?(?:10\^\(?-?\d+\)?|1e[-+]?\d+)[^\d]*"
    rf"|(?:-?[1-9]\.\d+{_NEXT})++-?[1-9]\.\d+[*×] ?10\^\(?-?\d+\)?[^\d]*"
)


def check_length(entry: Sequence[Token]) -> None:
    """Refuse an entry that is too long. The lists in it are not counted, since their entries are."""
    if sum(len(token.text) + token.is_spaced for token in entry) > limits.FORMULA_CHARACTERS:
        own = [token for token in entry if not is_list(token)]
        if len(written(own)) + len(entry) - len(own) > limits.FORMULA_CHARACTERS:
            raise Unreadable(f"An entry is over the limit of {limits.FORMULA_CHARACTERS} characters.")


def check_number(tokens: Sequence[Token], value: Node, bracket: str) -> None:
    """Refuse what may be an accountant's negative number, a calculator's display, `1-1/2 in` or a range."""
    if bracket == "(":
        return
    if tokens[0].text.startswith("(") and _plain_size(value) and len(tokens[0].inner) == 1:
        raise Unreadable("A number in round brackets may be meant as negative.", AMBIGUOUS)
    text = written(tokens)
    if _LOST_TEN.fullmatch(text):
        raise Unreadable(_UNCLEAR_POWER, AMBIGUOUS)
    if _MIXED_INCHES.fullmatch(text):
        raise Unreadable(MIXED_NUMBER, AMBIGUOUS)
    if len(tokens) == 1 or not isinstance(value, Sum) or [sign for sign, _ in value.terms] != [1, -1]:
        return
    low, high = (_plain_size(term) for _, term in value.terms)
    if low < high <= _WIDEST_RANGE * low:
        raise Unreadable(f"'{shortened(written(tokens), 30)}' may be a range or a difference.", AMBIGUOUS)


def _plain_size(node: Node) -> float:
    """Return the size of a number that has at most a unit beside it, or else 0."""
    if (
        isinstance(node, Product)
        and not node.below
        and all(isinstance(unit, Unit) for unit in node.above[1:])
    ):
        node = node.above[0]
    return float(node.text) if isinstance(node, Number) else 0.0


def check_list(tokens: Sequence[Token], labels: Sequence[Label | None], bracket: str) -> None:
    """Refuse a list in which a factor or an equals sign may apply to one entry or to several."""
    if len(labels) < 2:
        return
    if labels[-1] is None and any(label and label.is_working for label in labels[1:]):
        raise Unreadable("It has several equations. Give just the values.", AMBIGUOUS)
    has_factor = any(
        token.kind is Kind.NUMBER and before.text != "^" for before, token in pairwise([END, *tokens])
    )
    if not bracket and not all(labels) and has_factor and any(map(is_list, tokens)):
        raise Unreadable("A number beside its rows may belong to one row or to all. Use brackets.", AMBIGUOUS)
    if not bracket and _LOOSE_FACTOR.fullmatch(written(tokens).rpartition("=")[2].strip()):
        raise Unreadable("Its power of ten may belong to one entry or to all. Use brackets.", AMBIGUOUS)


def check_restatement(value: Sequence[Token], again: Sequence[Token]) -> None:
    """Refuse a second value that is in the same form and unit as the first, and so is a second guess."""
    numbers = [
        [token.text for token in all_tokens(side) if token.kind is Kind.NUMBER] for side in (value, again)
    ]
    units = [[token.text for token in all_tokens(side) if token.kind is Kind.WORD] for side in (value, again)]
    has_other_unit = all(units) and units[0] != units[1]
    has_other_form = len(numbers[0]) != len(numbers[1]) or any(
        token.kind in VALUE_KINDS[1:3] for token in value
    )
    is_same = [*map(float, numbers[0])] == [*map(float, numbers[1])]
    if not (has_other_unit or has_other_form or is_same or units == [[], ["%"]] or units == [["%"], []]):
        raise Unreadable("It gives more than one value.")


def check_spreadsheet_powers(tokens: Sequence[Token]) -> None:
    """Refuse `-2^2` and `2^3^2` in a spreadsheet's formula, where they are 4 and 64."""
    for place, token in enumerate(tokens):
        check_spreadsheet_powers(token.inner)
        if token.text != "^":
            continue
        start = place - 1 - (token_at(tokens, place - 2).kind is Kind.FUNCTION)
        sign = token_at(tokens, start - 1)
        before = token_at(tokens, start - 2)
        is_negated = sign.text == "-" and before.kind not in (*VALUE_KINDS, Kind.WORD)
        exponent = token_at(tokens, place + 1 + (token_at(tokens, place + 1).text == "-"))
        is_odd = re.fullmatch(r"\(?-?\d*[13579]\)?", exponent.text)
        if sign.text == "^" or (is_negated and not is_odd):
            raise Unreadable("A spreadsheet works out its power in another order. Use brackets.", AMBIGUOUS)


def check_degrees(tokens: Sequence[Token]) -> None:
    """Refuse a multiple of π that has no unit, where degrees are asked."""
    value = written(tokens).rpartition("=")[2].lower()
    if re.search(r"(?<![a-z])pi\b|π", value) and not re.search(r"180|360|57\.[23]|rad|deg", value):
        raise Unreadable("It may be in radians, though degrees are asked. Give its unit.", AMBIGUOUS)


def check_base(base: Token, following: Token) -> None:
    """Refuse `2.10^3`, in which the point may be a times sign."""
    if following.text == "^" and base.kind is Kind.NUMBER and base.text.endswith(".10"):
        raise Unreadable(_UNCLEAR_POWER, AMBIGUOUS)


def check_root(tokens: Sequence[Token], end: int) -> None:
    """Refuse a root without brackets whose bar may have gone on past `end`, as in `√3E` or `√E/ρ`."""
    last, following, after = (token_at(tokens, end + step) for step in (-1, 0, 1))
    runs_on = following.kind is Kind.SYMBOL and not following.is_spaced
    if runs_on or (last.kind is after.kind is Kind.SYMBOL and following.text == "/"):
        raise Unreadable("It is unclear how much is under its root. Use brackets.", AMBIGUOUS)


def refuse_divisor(entry: Sequence[Token]) -> NoReturn:
    raise Unreadable(f"In '{shortened(written(entry), 30)}' it is unclear what is below the line.", AMBIGUOUS)


def is_lost_power(tokens: Sequence[Token], place: int, is_after_divisor: bool, is_formula: bool) -> bool:
    """Say whether the times sign here starts a power of ten without its `^`, as in `2.5×10-4`.

    Refuse a power of ten that is unclear, such as `2.5×104`, `2.5×10e4` or `3*10+2`.
    """
    before, times, ten, sign, exponent, after = (token_at(tokens, place + step) for step in range(-1, 5))
    if is_formula or ten.kind is not Kind.NUMBER:
        return False
    unclear = Unreadable(_UNCLEAR_POWER, AMBIGUOUS)
    if re.fullmatch(r"10(?:[1-9]|[eE].*)", ten.text):
        raise unclear
    if ten.text != "10":
        return False
    is_mantissa = "." in before.text or is_list(before)
    if is_after_divisor and times.text == "×" and sign.text == "^":
        is_second_power = any(token.text == "^" for token in tokens[:place])
        if (before.kind is Kind.NUMBER and is_mantissa) or is_second_power:
            refuse_divisor(tokens)
    if sign.text not in ("+", "-") or sign.is_spaced or not exponent.text.isdigit() or exponent.is_spaced:
        return False
    if after.text in ("*", "×", "/", "^"):
        if is_mantissa:
            raise unclear
        return False
    if is_mantissa or (times.text == "×" and sign.text == "-"):
        return True
    raise unclear
