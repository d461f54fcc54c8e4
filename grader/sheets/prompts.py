"""What a student is to give for a step: how many numbers, in which order, in which units."""

import re
from collections.abc import Sequence
from itertools import product

from grader.answers.column import shape_words
from grader.errors import joined
from grader.expressions.tree import Source, names_of
from grader.graph.conversion import entry_unit
from grader.graph.steps import Formula, Match, Step
from grader.notation.markup import spans
from grader.notation.numbers import unit_math

_MOST_LISTED = 8
_UNITS_IN_WORDS = {"deg": "degrees", "in": "inches"}
_SYMBOL = re.compile(r"(?:\\[a-zA-Z]+|[a-zA-Z])(?:_\{[^{}]*\}|_\w)?")


def formula_prompt(formula: Formula, own_prompt: str, takes_any_order: bool) -> str:
    """Say which formula to find, in the author's words if there are any, and in what shape to give it."""
    name = formula.asked_as or f"{formula.title}, ${formula.symbol}$"
    lead = own_prompt or f"Find the {name}"
    if not lead.endswith((".", "?")):
        lead += "."
    form = "one formula" if formula.shape == (1, 1) else shape_words(formula.shape, many="entries")
    order = " and in any order" if formula.any_order and takes_any_order else ""
    if formula.step and not (formula.step.tree or formula.any_order):
        order = _order(formula.step, takes_any_order)
    return f"{lead} Give {form}, in symbols{order}."


def symbols_to_list(formulas: Sequence[Formula], statement: str) -> list[str]:
    """Return the symbols that the statement shows or the answers need. An answer may use others too."""
    math = " ".join(text for style, text in spans(statement.replace("$$", "$")) if style == "math")
    known = set(map(_bare, _SYMBOL.findall(math)))
    for formula in formulas:
        for tree in formula.key:
            known.update(_bare(leaf.name) for leaf in names_of(tree, Source.VARIABLE))
    allowed = dict.fromkeys(symbol for formula in formulas for symbol in formula.symbols)
    return [symbol for symbol in allowed if _bare(symbol) in known]


def _bare(symbol: str) -> str:
    return re.sub(r"[\\_{}]", "", symbol)


def what_to_give(step: Step, unit: str, takes_any_order: bool = True) -> str:
    """Return the sentence that follows a prompt. `takes_any_order` is false where order cannot be free."""
    scale = f", with temperatures in ${unit_math(step.units.scale)}$" if step.uses_scale else ""
    return f"Give {shape_words(step.shape)}{_order(step, takes_any_order)}{_units(step, unit)}{scale}."


def shape_and_units(step: Step, unit: str) -> str:
    """Return what to give, for a place where the order of the entries is shown in another way."""
    return f"Give {shape_words(step.shape)}{_units(step, unit)}."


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
    shown = {name: _UNITS_IN_WORDS.get(name, f"${unit_math(name)}$") for name in names}
    if len(shown) == 1:
        # Without these words, a unit such as in² would follow the word "in".
        lead = "units of " if re.match(r"in\W", names[0]) else ""
        return f", in {lead}{shown[names[0]]}"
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
