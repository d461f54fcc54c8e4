"""Where a unit starts and ends among the tokens. `units.spellings` says what it means.

unit   = ["in"] ["*" | "/" | "1/"] factor {[joiner] factor}
factor = ["sqrt"] (word | "(" unit ")") ["^" ["-"] exponent ["/2"] | "-" digit]
joiner = "*" | "/" | "." | "-" | ("," | "and") ["1/"]
"""

import re
from collections.abc import Sequence

from grader.answers.tokens import Kind, Token, token_at, written
from grader.graph.conversion import unit_list
from grader.units.spellings import readings

_JOINERS = ("*", "×", "/", ".", "-", ",", "and", "&")
_MOST_FACTORS = 10
# Before a force, as in `in lb`, the word is the inch.
_INTRODUCTION = re.compile(
    r"^(?:(?:all |units? )?in (?!(?:lb[fs]?|kips?|k)$)|units?:? (?:of )?)(?=[^\W\d]|°)"
)


def unit_at(tokens: Sequence[Token], start: int) -> tuple[str, int]:
    """Return the longest unit that starts at this place and the place after it, or else no text."""
    first = start + (token_at(tokens, start).text in ("*", "×"))
    place = first + _length_of_reciprocal(tokens, first)
    ends: list[int] = []
    while len(ends) < _MOST_FACTORS:
        place += token_at(tokens, place).text == "sqrt"
        if not starts_with_a_word(token_at(tokens, place)):
            break
        place += 1
        place += _length_of_power(tokens, place)
        ends.append(place)
        joiner = token_at(tokens, place)
        place += joiner.text in _JOINERS
        if joiner.kind is Kind.SEPARATOR and joiner.text in _JOINERS:
            place += _length_of_reciprocal(tokens, place)
    for end in reversed(ends):
        if unit := as_unit(tokens[first:end]):
            return unit, end
    return "", start


def as_unit(tokens: Sequence[Token]) -> str:
    """Return the unit, or the list of units, that these tokens spell, or else no text."""
    while len(tokens) == 1 and tokens[0].kind is Kind.GROUP:
        tokens = tokens[0].inner
    text = _INTRODUCTION.sub("", written(tokens)).translate(str.maketrans("[]{}", "()()"))
    text = re.sub(r"\br/s(?:ec)?\b", "rad/s", text)
    # A per cent sign before other words may start a comment.
    if "%" in text and text not in ("%", "% strain"):
        return ""
    return text if all(name and readings(name) for name in unit_list(text)) else ""


def starts_with_a_word(token: Token) -> bool:
    """Say whether a token is a word, or a group that starts like a unit."""
    if token.kind is not Kind.GROUP:
        return token.kind is Kind.WORD
    return starts_with_a_word(token_at(token.inner, _length_of_reciprocal(token.inner, 0)))


def is_reciprocal_unit(tokens: Sequence[Token], place: int) -> bool:
    """Say whether a unit such as `1/mm` starts here."""
    length = _length_of_reciprocal(tokens, place)
    return length > 0 and starts_with_a_word(token_at(tokens, place + length))


def _length_of_reciprocal(tokens: Sequence[Token], place: int) -> int:
    texts = [token.text for token in tokens[place : place + 2]]
    return 2 if texts == ["1", "/"] else int(texts[:1] == ["/"])


def _length_of_power(tokens: Sequence[Token], place: int) -> int:
    sign = token_at(tokens, place)
    following = token_at(tokens, place + 1)
    if sign.text == "^":
        length = 3 if following.text == "-" else 2
        # The power in `m^1/2` or `m^-3/2` is a fraction.
        is_halved = written(tokens[place + length - 1 : place + length + 2]) in ("1/2", "3/2", "5/2")
        return length + 2 * is_halved
    is_tight = not sign.is_spaced and not following.is_spaced
    return 2 if sign.text == "-" and is_tight and following.text in ("1", "2", "3", "4") else 0
