"""Writing a plan into the text of a problem file, whose comments and layout stay as they are."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, String

from grader.specs.parameters import FIGURES
from grader.units.dimensions import TEMPERATURE
from grader.workflows.vary import roles
from grader.workflows.vary.data import Datum, numeral
from grader.workflows.vary.literals import value_at
from grader.workflows.vary.mentions import with_parameters
from grader.workflows.vary.plan import Plan
from grader.workflows.vary.reach import Grid

_PLACEHOLDER = "place-for-the-parameters"


def with_literals_lifted(text: str, data: Collection[Datum]) -> str:
    """Return the text with a fixed parameter in place of each of these numbers."""
    document = _with_parameters_table(text)
    _replace_literals(document, {datum: datum.name for datum in data})
    for datum in data:
        _set_parameter(document, datum, None)
    return tomlkit.dumps(document)


def written(plan: Plan, with_reserves: bool = False) -> str:
    """Return the new problem file. `with_reserves` also makes fixed parameters of what could yet move."""
    document = _with_parameters_table(plan.problem.text)
    grids = plan.grids()
    formulas = {tie.datum: tie.formula for tie in plan.active_ties if not tie.datum.is_shown}
    reserves = [dial.datum for dial in plan.dials if with_reserves and not dial.is_moving]
    _replace_literals(document, formulas | {datum: datum.name for datum in [*grids, *reserves]})
    _mend_statement(document, plan, grids)
    for datum in [*grids, *reserves]:
        _set_parameter(document, datum, grids.get(datum), remark(plan, datum))
    _add_constraints(document, plan.constraints())
    if plan.figures:
        document["figures"] = plan.figures
        _comment(document, "figures", "with fewer, honest rounding would lose marks")
    for place, part in enumerate(plan.problem.file.parts):
        if part.name in plan.tolerances:
            _set_tolerance(document["parts"], place, *plan.tolerances[part.name])
    return tomlkit.dumps(document)


def numerals(datum: Datum, grid: Grid) -> list[str]:
    """Write the ends of a range and its step, with the power of ten that the value has."""
    power = int(numeral(datum.given.value).partition("e")[2] or 0)
    shown = (float(number / Fraction(10) ** power) for number in (grid.low, grid.high, grid.step))
    return [f"{number:.{FIGURES}g}" + (f"e{power}" if power else "") for number in shown]


def remark(plan: Plan, datum: Datum) -> str:
    """Say in a few words why a parameter has the range that it has."""
    dial = plan.moving.get(datum)
    if dial is None:
        return "tied by a constraint"
    return "; ".join([datum.role.noun, *dict.fromkeys(dial.remarks)])


def _with_parameters_table(text: str) -> Any:
    document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
    if "parameters" in document:
        return document
    # A new table would go at the end of the file, but a new key goes above the first table.
    document[_PLACEHOLDER] = 0
    return tomlkit.parse(tomlkit.dumps(document).replace(f"{_PLACEHOLDER} = 0\n", "\n[parameters]\n"))


def _replace_literals(document: Any, texts: Mapping[Datum, str]) -> None:
    by_address = defaultdict(list)
    for datum, text in texts.items():
        for literal in datum.literals:
            by_address[literal.address].append((literal.start, literal.end, text))
    for address, pieces in by_address.items():
        value = str(value_at(document, address).unwrap())
        for start, end, text in sorted(pieces, reverse=True):
            before, after = value[:start], value[end:]
            if before.rstrip().endswith("(") and after.lstrip().startswith(")") and text.isidentifier():
                is_a_call = before.rstrip()[:-1][-1:].isalnum() or before.rstrip()[:-1].endswith("'")
                before, after = (before, after) if is_a_call else (before.rstrip()[:-1], after.lstrip()[1:])
            needs_brackets = (before or after) and not text.isidentifier()
            value = before + (f"({text})" if needs_brackets else text) + after
        value_at(document, address[:-1])[address[-1]] = value


def _mend_statement(document: Any, plan: Plan, drawn: Collection[Datum]) -> None:
    names = {span: datum.name for datum in drawn for span in datum.mentions.values()}
    if not names:
        return
    # A parameter prints its own unit, so one that served a whole list of them is no longer needed.
    mended = {mention for datum in drawn for mention in datum.mentions}
    needed = {mention.shared_unit for mention in plan.mentions if mention not in mended}
    names |= {each.shared_unit: "" for each in mended if each.shared_unit and each.shared_unit not in needed}
    old: String = document["statement"]
    text = with_parameters(plan.problem.file.statement, names)
    if old.type.is_literal():
        quotes = old.type.value + ("\n" if old.as_string()[3:4] == "\n" else "")
        document["statement"] = tomlkit.value(quotes + text + old.type.value)
    else:
        document["statement"] = tomlkit.string(text, multiline=old.type.is_multiline())


def _set_parameter(document: Any, datum: Datum, grid: Grid | None, why: str = "") -> None:
    parameters = document["parameters"]
    old = parameters.get(datum.name)
    pairs = {}
    if old is None:
        pairs = {"value": tomlkit.item(datum.text).as_string()}
    elif isinstance(old, InlineTable):
        pairs = {key: tomlkit.item(value).as_string() for key, value in old.items()}
    elif not isinstance(old, Mapping):
        pairs = {"value": old.as_string()}
    if grid and grid.count > 1:
        low, high, step = numerals(datum, grid)
        pairs |= {"range": f"[{low}, {high}]", "step": step}
    # The model's keys tell which of their temperatures are levels, but a formula may not.
    is_in_doubt = not datum.given.is_level or roles.FORMULA in datum.keys
    if old is None and datum.dimension == TEMPERATURE and is_in_doubt:
        pairs["kind"] = '"level"' if datum.given.is_level else '"difference"'
    if "value" not in pairs:
        old.update({key: tomlkit.value(text) for key, text in pairs.items()})
    elif len(pairs) == 1:
        parameters[datum.name] = tomlkit.value(pairs["value"])
    else:
        inline = ", ".join(f"{key} = {text}" for key, text in pairs.items())
        parameters[datum.name] = tomlkit.value(f"{{ {inline} }}")
        _comment(parameters, datum.name, why)


def _comment(table: Any, key: str, text: str) -> None:
    """Put a comment after a value, and after any that the author wrote there."""
    if text and not isinstance(table, InlineTable):
        trivia = table[key].trivia
        trivia.comment = f"{trivia.comment} ({text})" if trivia.comment else f"# {text}"
        trivia.comment_ws = trivia.comment_ws or "  "


def _add_constraints(document: Any, constraints: Mapping[str, str]) -> None:
    if not constraints:
        return
    if "constraints" not in document:
        document["constraints"] = tomlkit.array()
    array = document["constraints"]
    for condition, why in constraints.items():
        array.add_line(condition, comment=why)
    if not array.as_string().endswith("\n]"):
        array.add_line(indent="")


def _set_tolerance(parts: Any, place: int, amount: float, why: str) -> None:
    tolerance = f"{100 * amount:g}%"
    if isinstance(parts[place], str):
        parts[place] = tomlkit.value(f'{{ step = {parts[place].as_string()}, tolerance = "{tolerance}" }}')
    else:
        parts[place]["tolerance"] = tolerance
        _comment(parts[place], "tolerance", why)
