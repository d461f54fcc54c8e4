"""The grammar's words, for the answer form, which warns of what may not be read."""

from typing import Any

from grader.answers import words
from grader.answers.functions import FUNCTIONS, NEED_BRACKETS
from grader.answers.placing import Placer
from grader.answers.text import CHARACTERS
from grader.graph.steps import Step
from grader.notation.markup import LETTERS


def vocabulary() -> dict[str, Any]:
    """Return what holds for every part. The patterns mean the same in Python and in JavaScript."""
    return {
        "characters": CHARACTERS,
        "greek": {letter: name for name, letter in LETTERS.items()},
        "functions": sorted(FUNCTIONS),
        "needBrackets": sorted(NEED_BRACKETS),
        "directions": words.DIRECTIONS,
        "counted": words.COUNTED,
        "remarkStart": words.REMARK_START,
        "roughly": words.ROUGHLY,
        "hedge": words.HEDGE,
        "change": words.CHANGE,
        "harmlessNumber": words.HARMLESS_NUMBER,
    }


def part_vocabulary(step: Step, asked: str) -> dict[str, Any]:
    """Return what holds for one part with a numeric answer. It says nothing of the key."""
    placer = Placer(step, asked)
    senses = sorted(set(placer.senses) & set(words.OPPOSITE))
    return {
        "directions": [*senses, *(words.OPPOSITE[sense] for sense in senses)],
        "unit": asked,
        "hasKips": placer.has_kips,
        "isBare": step.units.is_bare,
    }
