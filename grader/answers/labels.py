"""What stands before the last equals sign of an entry: its name, and any working."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from grader.answers import words
from grader.answers.text import AMBIGUOUS, Unreadable
from grader.answers.tokens import Kind, Token, all_tokens, token_at, written
from grader.answers.unit_phrases import as_unit, starts_with_a_word
from grader.units.spellings import is_spelling

_NAME_AND_POWER_OF_TEN = re.compile(r"(?:[^\W\d]\w* ?)?[(\[]?(?:[*×/x] ?|(?<=[(\[]))\(?(?:10\^|1e|1000)")
_IN_A_LIST_OF_NAMES = (Kind.WORD, Kind.SYMBOL, Kind.REMARK, Kind.DIRECTION)
_PLACES = ("left", "right", "out")


@dataclass(frozen=True)
class Label:
    names: Sequence[str] = ()  # several where they are listed, as in `[T1 T2] = ...`
    equals: Sequence[str] = ()  # the names of further entries with the same value, as in `u1 = u2 = 0`
    unit: str = ""
    direction: str = ""
    is_working: bool = False  # it starts with a number, and so names nothing


def read_label(links: Sequence[Sequence[Token]], senses: Collection[str]) -> Label:
    """Read the links of a chain of equals signs, without the last one."""
    for link in links:
        if words.has_hedge(written(link)):
            raise Unreadable("It does not give one definite value.")
    first = links[0]
    if len(links) == 1 and _is_scaled_name(first):
        raise Unreadable(
            "It is unclear how the factor in its name applies. Give the value itself.", AMBIGUOUS
        )
    unit, name = _unit_and_name(first)
    others = [written(link) for link in links[1:]]
    # In `ω^2 = 400 => ω = 20` the last name is that of the value.
    is_renamed = len(links) > 2 and len(links[-1]) == 1 and links[-1][0].kind is Kind.WORD
    is_renamed = is_renamed and token_at(links[-2], 0).kind is Kind.NUMBER
    return Label(
        names=_names(links[-1] if is_renamed else name),
        equals=others if are_siblings([written(name), *others]) else (),
        unit=unit,
        direction=_direction(first, senses),
        is_working=bool(first) and first[0].kind is Kind.NUMBER,
    )


def are_siblings(names: Sequence[str]) -> bool:
    """Say whether these names differ in their numbers and in nothing else."""
    stems = {re.sub(r"\d", "", name) for name in names}
    numbers = {re.sub(r"\D", "", name) for name in names} - {""}
    are_plain = all(len(name) < 30 and "/" not in name for name in names)
    return len(stems) == 1 and len(numbers) == len(names) > 1 and are_plain


def sibling_order(names: Sequence[str]) -> list[int]:
    """Return the places of some siblings, in the order of their numbers."""
    numbers = [[*map(float, re.findall(r"\d+(?:\.\d+)?", name))] for name in names]
    return sorted(range(len(names)), key=numbers.__getitem__)


def _is_scaled_name(link: Sequence[Token]) -> bool:
    """Say whether this is a name with a factor, as in `K/10^5`, `u (×1e-3)`, `1000u` or `-u`."""
    if _NAME_AND_POWER_OF_TEN.match(written(link)):
        return True
    if len(link) < 2 or link[-1].kind is not Kind.WORD or as_unit(link[-1:]):
        return False
    return re.fullmatch(r"-|(?:1e-?\d+|10\^-?\d+|\d+) ?[*×]?", written(link[:-1])) is not None


def _unit_and_name(link: Sequence[Token]) -> tuple[str, Sequence[Token]]:
    """Split a name such as `u (mm)`, `u/mm` or `stress in MPa`."""
    if len(link) > 1 and link[-1].kind is Kind.GROUP and starts_with_a_word(link[-1]):
        # In f(t) and u(m) the letter is an argument.
        is_argument = not link[-1].is_spaced and len(link[-1].text) == 3
        is_after_a_name = link[-2].kind not in (Kind.SIGN, Kind.FUNCTION)
        if is_after_a_name and not is_argument and (unit := as_unit(link[-1:])):
            return unit, link[:-1]
    texts = [token.text for token in link]
    if len(texts) == 3 and texts[1] == "/" and len(texts[2]) > 1 and is_spelling(texts[2]):
        return texts[2], link[:1]
    if "in" in texts[:-1]:
        place = texts.index("in")
        # The bar of `force in bar` is no unit.
        if texts[place + 1].lower()[:3] != "bar" and (unit := as_unit(link[place + 1 :])):
            return unit, link[:place]
    return "", link


def _names(link: Sequence[Token]) -> list[str]:
    listed = link[0].inner if link and link[0].kind is Kind.GROUP else link
    is_list = listed is not link or any(token.kind is Kind.SEPARATOR for token in link)
    names = [token for token in listed if token.kind is not Kind.SEPARATOR]
    if is_list and all(token.kind in _IN_A_LIST_OF_NAMES for token in names):
        return [token.text for token in names]
    return [written(link)]


def _direction(link: Sequence[Token], senses: Collection[str]) -> str:
    """Return the direction in a name such as `downward deflection`, if the question has that direction."""
    for token in all_tokens(link):
        if token.kind is not Kind.DIRECTION or token.text in ("T", "C"):
            continue
        direction = words.direction_of(token.text)
        if direction not in senses and words.OPPOSITE[direction] not in senses:
            continue
        if token.text.lower() in _PLACES:
            raise Unreadable(f"'{token.text}' may be a place or a direction.", AMBIGUOUS)
        return direction
    return ""
