"""The end of a worked solution: its results beside the exact ones, and why they differ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion, entry_unit, in_unit
from grader.graph.steps import Match, Reference, Step
from grader.graph.story import needs
from grader.graph.working import LARGEST_MATRIX, say
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.numbers import number, unit_math, with_unit
from grader.sheets.questions import Asked

_SIDE_BY_SIDE = 3  # entries that are compared in columns, and not in rows
_EXACT = "Exact"
_AGREES = "The values found above agree with the exact ones in every figure."


@dataclass(frozen=True)
class _Entry:
    """One entry of a step, in the unit that is asked."""

    symbol: str
    unit: str
    exact: float
    found: dict[str, float]  # by the title of the method

    @property
    def agrees(self) -> bool:
        return all(number(value) == number(self.exact) for value in self.found.values())


def comparisons(asked: Asked) -> Iterator[Block]:
    """Compare each step that was worked out with what the problem file or the family knows to be exact."""
    for name, reference in _references(asked).items():
        step = asked.graph.steps[name]
        entries = _entries(asked, step, reference)
        source = reference.source.rstrip(":.")
        yield from reference.working
        if entries and all(entry.agrees for entry in entries):
            yield Paragraph(f"{source}. {_AGREES}" if source else _AGREES)
        elif len(entries) == 1 and len(entries[0].found) == 1 and reference.found is None:
            sentence = _in_a_sentence(entries[0], step)
            yield Paragraph(f"{source}. {sentence}" if source else sentence)
        elif entries:
            if reference.source:
                yield say(reference.source)
            yield _table(entries, step)
        if reference.reason:
            yield Paragraph(reference.reason)


def has_exact_values(asked: Asked) -> bool:
    """Say whether `comparisons` has numbers to compare, and not only remarks."""
    return any(
        reference.working or reference.values is not None or reference.stated is not None
        for reference in _references(asked).values()
    )


def _in_a_sentence(entry: _Entry, step: Step) -> str:
    (found,) = entry.found.values()
    exact = with_unit(number(entry.exact), entry.unit)
    error = _error(found, entry.exact, step)
    verdict = f"is {error}" if error else "is very close to it"
    if not entry.exact and not error:
        verdict = "is all error"
    if error and max(found, entry.exact) < 0 and step.match is not Match.TEMPERATURE:
        verdict += " in magnitude"
    approximate = with_unit(number(found), entry.unit)
    return f"The exact value of ${entry.symbol}$ is ${exact}$, so the ${approximate}$ found above {verdict}."


def _table(entries: list[_Entry], step: Step) -> Table:
    rows = []
    for entry in entries:
        label = f"${entry.symbol}$ (${unit_math(entry.unit)}$)" if entry.unit else f"${entry.symbol}$"
        found = entry.found.values()
        cells = [f"${number(value)}${error_in_brackets(value, entry.exact, step)}" for value in found]
        rows.append([label, f"${number(entry.exact)}$", *cells])
    header = ["", _EXACT, *entries[0].found]
    if len(rows) <= _SIDE_BY_SIDE:
        header, *rows = map(list, zip(header, *rows, strict=True))
    return Table(header, rows)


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
            references[step.name] = replace(reference, values=values, source=source, working=(), found=None)
    return references


def _entries(asked: Asked, step: Step, reference: Reference) -> list[_Entry]:
    """Set a step's entries beside their exact values in SI, without those that are given or not finite."""
    if reference.values is None:
        return []
    asked_units = (part.unit_of(step) for part in asked.question.parts if part.step == step.label)
    unit = next(asked_units, step.unit)
    converted = conversion(step, unit)
    approximations = _approximations(asked, step, reference.method)
    if reference.found is not None:
        approximations = {reference.method: reference.found}
    columns = {title: np.ravel(in_unit(step, si, unit)) for title, si in approximations.items()}
    entries = []
    for index, si in enumerate(np.ravel(reference.values)[:LARGEST_MATRIX].tolist()):
        true = (si - converted.offset) / converted.factor[index]
        if converted.offset:
            true = round(true, 9)
        found = {title: float(values[index]) for title, values in columns.items()}
        if (step.prescribed and index in step.held) or not np.isfinite([true, *found.values()]).all():
            continue
        symbol = step.rows[index] if step.rows else reference.symbol or step.symbol
        entries.append(_Entry(symbol, entry_unit(step, index, unit), true, found))
    return entries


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
    """Return the error in brackets, unless it is too small to show."""
    error = _error(value, true, step)
    return f" ({error})" if error else ""


def _error(value: float, true: float, step: Step) -> str:
    """Say how far out a value is: in degrees for a temperature, and else in percent of the true size."""
    if step.match is Match.TEMPERATURE:
        degrees = round(value - true, 1)
        return f"{abs(degrees)}° too {'high' if degrees > 0 else 'low'}" if degrees else ""
    if not true:
        return ""
    percent = round(100 * (value / true - 1), 1)
    if percent < -100:
        return "of the wrong sign"
    over, under = ("high", "low") if true > 0 else ("large", "small")
    return f"{abs(percent)}% too {over if percent > 0 else under}" if percent else ""
