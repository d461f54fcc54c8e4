"""What a student is to give for a step: how many numbers, in which order, in which units."""

import re
from itertools import product

from grader.answers.column import shape_words
from grader.errors import joined
from grader.graph.conversion import entry_unit
from grader.graph.steps import Match, Step
from grader.notation.numbers import unit_math

_MOST_LISTED = 8


def what_to_give(step: Step, unit: str, takes_any_order: bool = True) -> str:
    """Return the sentence that follows a prompt. `takes_any_order` is false where order cannot be free."""
    scale = f", with temperatures in ${unit_math(step.units.scale)}$" if step.uses_scale else ""
    return f"Give {shape_words(step.shape)}{_order(step, takes_any_order)}{_units(step, unit)}{scale}."


def _listed(labels: list[str]) -> str:
    shown = labels if len(labels) <= _MOST_LISTED else [*labels[:4], r"\dots", labels[-1]]
    return ", ".join(f"${label}$" for label in shown)


def _order(step: Step, takes_any_order: bool) -> str:
    if step.size == 1:
        return ""
    if step.match is Match.ANY_ORDER:
        return ", in any order" if takes_any_order else ""
    rows = _listed(list(step.rows))
    columns = _listed(list(step.columns))
    if step.columns and rows == columns:
        return f", with rows and columns for {rows}"
    if step.columns:
        return f", with rows for {rows} and columns for {columns}"
    return f", the {step.entry_noun} that go with {rows}" if step.entry_noun else f", in the order {rows}"


def _units(step: Step, unit: str) -> str:
    if not unit or (step.match is Match.MODE and step.powers is None):
        return ""
    names = [entry_unit(step, index, unit) for index in range(step.size)]
    shown = {name: "degrees" if name == "deg" else f"${unit_math(name)}$" for name in names}
    if len(shown) == 1:
        return f", in {shown[names[0]]}"
    # An entry is named by its letter, as in "each v", unless one letter has several units.
    places = _places(step, is_by_letter=True)
    is_by_letter = len(set(zip(places, names, strict=True))) == len(set(places))
    if not is_by_letter:
        places = _places(step, is_by_letter=False)
    places_by_unit: dict[str, list[str]] = {}
    for name, place in zip(names, places, strict=True):
        places_by_unit.setdefault(name, []).append(place)
    uses = [
        f"{shown[name]} {where[0] if is_by_letter or step.columns else joined(where)}"
        for name, where in places_by_unit.items()
    ]
    return f". Use {joined(uses)}"


def _places(step: Step, is_by_letter: bool) -> list[str]:
    """Return the words that point to each entry of a step, row by row."""

    def named(label: str) -> str:
        return f"${re.sub(r'[_^].*', '', label) if is_by_letter else label}$"

    if step.columns:
        return [
            f"where {named(row)} meets {named(column)}" for row, column in product(step.rows, step.columns)
        ]
    return [f"for {'each ' if is_by_letter else ''}{named(row)}" for row in step.rows]
