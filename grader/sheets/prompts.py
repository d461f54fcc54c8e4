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
    stems = [
        [f"${re.sub(r'[_^].*', '', label)}$" for label in labels] for labels in (step.rows, step.columns)
    ]
    # Where one letter has several units, as coefficients do, each entry is named in full.
    is_clear = len(set(zip(product(stems[0], stems[1] or [""]), names, strict=True))) == len(
        set(product(stems[0], stems[1] or [""]))
    )
    if not is_clear:
        stems = [[f"${label}$" for label in labels] for labels in (step.rows, step.columns)]
    places: dict[str, list[str]] = {}
    for index, name in enumerate(names):
        row, column = divmod(index, len(step.columns) or 1)
        where = (
            f"where {stems[0][row]} meets {stems[1][column]}"
            if step.columns
            else f"for {'each ' if is_clear else ''}{stems[0][row]}"
        )
        places.setdefault(name, []).append(where)
    return ". Use " + joined(
        [
            f"{shown[name]} {where[0] if is_clear or step.columns else joined(where)}"
            for name, where in places.items()
        ]
    )
