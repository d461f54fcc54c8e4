"""Putting a student's name together, and comparing names however they are ordered and spelt."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from grader.tables.headings import simplified

# The words of a name, simplified and sorted, so that `Lind, Ada` and `Ada Lind` are equal.
Words = tuple[str, ...]

_BETWEEN_WORDS = re.compile(r"[\s,_]+")
_BETWEEN_TYPED_WORDS = re.compile(r"[\s,]+")
# Two names that share no word may still be one person's if they are this alike.
_LIKENESS_OF_A_RESPELLING = 0.7
_LIKENESS_WITH_A_MIDDLE_NAME = 0.95


def full_name(identity: Mapping[str, str]) -> str:
    """Make one name from a row's cells, which are given by kind.

    A column such as `Name` or `Nombre` holds the whole name, or else the half that has no column of its own.
    """
    name = identity.get("name", "")
    first = identity.get("first", "")
    middle = identity.get("middle", "")
    last = identity.get("last", "")
    if name:
        adds_to_the_others = set(name_words(f"{first} {middle} {last}")) < set(name_words(name))
        if (first and last) or adds_to_the_others:
            return name
    if first:
        last = last or name
    else:
        first = name
    return " ".join(filter(None, (first, middle, last)))


def name_words(name: str) -> Words:
    words = map(simplified, _BETWEEN_WORDS.split(name))
    return tuple(sorted(filter(None, words)))


def run_together(name: str) -> list[str]:
    """List the ways in which Canvas may write a name as one word, starting from each of its words."""
    words = _BETWEEN_TYPED_WORDS.split(name)
    rotations = (words[start:] + words[:start] for start in range(len(words)))
    return [simplified("".join(rotation)) for rotation in rotations]


def may_be_run_together(name: str, one_word: str) -> bool:
    """Say whether Canvas's name of one word has any word of this name in it, or one of them is missing."""
    words = name_words(name)
    one_word = simplified(one_word)
    # An initial is in too many names to say anything.
    telling = [word for word in words if len(word) > 1] or words
    return not words or not one_word or any(word in one_word for word in telling)


def may_be_one(first: str, second: str) -> bool:
    """Say whether two names could be one person's: they share a word, or nearly, or one is missing."""
    one = name_words(first)
    other = name_words(second)
    if not one or not other or set(one) & set(other):
        return True
    return likeness(one, other) >= _LIKENESS_OF_A_RESPELLING


def likeness(one: Words, other: Words) -> float:
    """Score two names from 0 to 1. One that only adds to the other's first and last name scores nearly 1."""
    shared = len(set(one) & set(other))
    if shared >= 2 and shared == min(len(one), len(other)):
        return 1.0 if len(one) == len(other) else _LIKENESS_WITH_A_MIDDLE_NAME
    return SequenceMatcher(None, " ".join(one), " ".join(other)).ratio()
