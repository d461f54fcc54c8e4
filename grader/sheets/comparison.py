"""The end of a worked solution: its results beside the exact ones, and why they differ."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion, entry_unit, in_unit
from grader.graph.steps import Match, Reference, Step
from grader.graph.story import needs
from grader.graph.working import LARGEST_MATRIX, say
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.numbers import number, unit_math
from grader.sheets.questions import Asked

_SIDE_BY_SIDE = 3  # entries that are compared in columns, and not in rows
_EXACT = "Exact"
_AGREES = "The values found above agree with the exact ones in every figure."


def comparisons(asked: Asked) -> Iterator[Block]:
    """Compare each step that was worked out with what the problem file or the family knows to be exact."""
    for name, reference in _references(asked).items():
        table = _table(asked, asked.graph.steps[name], reference)
        yield from reference.working
        if table and _repeats_itself(table):
            source = reference.source.rstrip(":.")
            yield Paragraph(f"{source}. {_AGREES}" if source else _AGREES)
        elif table:
            if reference.source:
                yield say(reference.source)
            yield table
        if reference.reason:
            yield Paragraph(reference.reason)


def _repeats_itself(table: Table) -> bool:
    """Say whether the table would only show the same numbers twice, in two rows or in two columns."""
    if table.header[1] == _EXACT:
        return all(len(set(row[1:])) == 1 for row in table.rows)
    return len({tuple(row[1:]) for row in table.rows}) == 1


def _references(asked: Asked) -> dict[str, Reference]:
    """Return the references by step. An author's exact answer takes the place of the family's values."""
    variant = asked.variant
    own = {name: find(variant) for name, find in asked.graph.references.items() if needs(variant, name)}
    references = {name: reference for name, reference in own.items() if reference}
    problem = asked.question.problem
    words = tuple(asked.values[name] for name in problem.word_names)
    for exact, expressions in problem.exact_answers(words):
        step = asked.graph.asked(exact.step)
        assert step is not None
        if needs(variant, step.name):
            values = np.array([variant.of(expression) for expression in expressions])
            reference = references.get(step.name, Reference(""))
            source = " ".join(exact.text.split())
            references[step.name] = replace(reference, values=values, source=source, working=())
    return references


def _table(asked: Asked, step: Step, reference: Reference) -> Table | None:
    """Set a step's entries beside their exact values in SI, without those that are given or not finite."""
    if reference.values is None:
        return None
    asked_units = (part.unit_of(step) for part in asked.question.parts if part.step == step.label)
    unit = next(asked_units, step.unit)
    converted = conversion(step, unit)
    approximations = _approximations(asked, step, reference.method)
    columns = {title: np.ravel(in_unit(step, si, unit)) for title, si in approximations.items()}
    rows = []
    for index, si in enumerate(np.ravel(reference.values)[:LARGEST_MATRIX].tolist()):
        true = (si - converted.offset) / converted.factor[index]
        if converted.offset:
            true = round(true, 9)
        found = [values[index] for values in columns.values()]
        if (step.prescribed and index in step.held) or not np.isfinite([true, *found]).all():
            continue
        symbol = step.rows[index] if step.rows else reference.symbol or step.symbol
        own_unit = entry_unit(step, index, unit)
        label = f"${symbol}$ (${unit_math(own_unit)}$)" if own_unit else f"${symbol}$"
        cells = [f"${number(value)}${error_in_brackets(value, true, step)}" for value in found]
        rows.append([label, f"${number(true)}$", *cells])
    if not rows:
        return None
    header = ["", _EXACT, *columns]
    if len(rows) <= _SIDE_BY_SIDE:
        header, *rows = map(list, zip(header, *rows, strict=True))
    return Table(header, rows)


def _approximations(asked: Asked, step: Step, method: str) -> dict[str, Array]:
    """Return a step's values in SI by the title of their column: one column, or one for each mass matrix."""
    variant = asked.variant
    for mistake in asked.graph.mistakes:
        if mistake.name != "other-mass-matrix":
            continue
        alternative = variant.values.edited(mistake.edits)[step.name][variant.row]
        if not np.isfinite(alternative).all():
            continue
        if variant["lumped"]:
            return {"Lumped mass": variant[step.name], "Consistent mass": alternative}
        return {"Consistent mass": variant[step.name], "Lumped mass": alternative}
    return {method: variant[step.name]}


def error_in_brackets(value: float, true: float, step: Step) -> str:
    """Return the error in brackets unless it is zero: in degrees for a temperature, and else in percent."""
    if step.match is Match.TEMPERATURE:
        degrees = round(value - true, 1)
        return f" (${degrees:+}$)" if degrees else ""
    if not true:
        return ""
    percent = round(100 * (value / true - 1), 1)
    return rf" (${percent:+}\%$)" if percent else ""
