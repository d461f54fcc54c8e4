"""The table that ends a solution with several cases, and compares them with each other and with the truth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from grader.errors import joined
from grader.graph.cases.case import Case, Compared
from grader.graph.cases.solution import worked_cases
from grader.graph.conversion import conversion, entry_unit
from grader.graph.steps import Graph, Reference, Step
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block, Paragraph, Table
from grader.notation.markup import literal, paragraphs
from grader.notation.numbers import number, unit_math
from grader.sheets.comparison import error_in_brackets
from grader.sheets.questions import Asked

_SIDE_BY_SIDE = 3
# Exact values that are found from different meshes agree this well, if they are those of one problem.
_AGREEING = 1e-3
_ROUNDING = 1e-7


@dataclass(frozen=True)
class _Column:
    """One quantity, in the unit in which it is printed."""

    name: str
    unit: str
    step: Step
    values: Mapping[Case, float]
    exact: float | None

    @property
    def heading(self) -> str:
        return f"{self.name} (${unit_math(self.unit)}$)" if self.unit else self.name

    def cell(self, case: Case) -> str:
        if case not in self.values:
            return ""
        value = self.values[case]
        error = "" if self.exact is None else error_in_brackets(value, self.exact, self.step)
        return f"${number(value)}${error}"

    def verdict(self) -> str:
        """Say which cases are exact. The table itself shows which of the others comes nearest."""
        if self.exact is None:
            return ""
        errors = {case: abs(value - self.exact) for case, value in self.values.items()}
        noise = _ROUNDING * max(map(abs, self.values.values()))
        exact = [literal(case.title) for case, error in errors.items() if error <= noise]
        if len(exact) == len(errors):
            return "every case is exact"
        return f"the exact value is obtained with {joined(exact)}" if exact else ""


def case_table(asked: Asked) -> Iterator[Block]:
    """Compare the cases that the solution has worked out, if there are several."""
    graph = asked.graph
    cases = worked_cases(graph.cases, asked.variant) if graph.compared else []
    if len(cases) < 2:
        return
    if graph.algebra:
        yield from _in_symbols(graph, cases)
    else:
        yield from _in_numbers(asked, cases)
    for text in dict.fromkeys(compared.text for compared in graph.compared):
        yield from paragraphs(text)


def _in_symbols(graph: Graph, cases: Sequence[Case]) -> Iterator[Block]:
    """Tabulate the formulas. One that is a plain multiple of the exact formula has its error too."""
    algebra = graph.algebra
    assert algebra

    def cell(compared: Compared, case: Case) -> str:
        name, index = compared.places.get(case, ("", 0))
        if name not in case.graph.formulas:
            return ""
        value = algebra.of(case.graph.formulas[name].key[index])
        exact = algebra.of(compared.exact)
        ratio = algebra.tidy(value / exact) if exact != 0 else exact
        is_plain = exact != 0 and ratio.is_number
        error = error_in_brackets(float(ratio), 1, case.graph.steps[name]) if is_plain else ""
        return f"${algebra.cell(value)}${error}"

    yield say("The table sets the results side by side.")
    for start in range(0, len(graph.compared), _SIDE_BY_SIDE):
        columns = graph.compared[start : start + _SIDE_BY_SIDE]
        rows = [[literal(case.heading), *(cell(compared, case) for compared in columns)] for case in cases]
        exact = [f"${algebra.label(compared.exact)}$" if compared.exact else "" for compared in columns]
        rows += [["Exact", *exact]] if any(exact) else []
        yield Table(["", *(compared.heading for compared in columns)], rows)


def _in_numbers(asked: Asked, cases: Sequence[Case]) -> Iterator[Block]:
    references = _References(asked.variant)
    found = (_column(asked, compared, cases, references) for compared in asked.graph.compared)
    columns = [column for column in found if column.values]
    has_exact = any(column.exact is not None for column in columns)
    if has_exact:
        yield from references.working()
    yield say(
        "The table sets each result beside the exact value, with its error in brackets."
        if has_exact
        else "The table sets the results side by side."
    )
    for start in range(0, len(columns), _SIDE_BY_SIDE):
        yield _table(columns[start : start + _SIDE_BY_SIDE], cases)
    names_by_verdict: dict[str, list[str]] = {}
    for column in columns:
        names_by_verdict.setdefault(column.verdict(), []).append(column.name)
    for verdict, names in names_by_verdict.items():
        if verdict:
            yield Paragraph(f"For {joined(names)}, {verdict}.")


def _table(columns: Sequence[_Column], cases: Sequence[Case]) -> Table:
    rows = [[literal(case.heading), *(column.cell(case) for column in columns)] for case in cases]
    exact = ["" if column.exact is None else f"${number(column.exact)}$" for column in columns]
    if any(exact):
        rows.append(["Exact", *exact])
    return Table(["", *(column.heading for column in columns)], rows)


class _References:
    """The exact values that each case knows of by itself. Each is sought once, since that can be slow."""

    def __init__(self, variant: Variant) -> None:
        self._variant = variant
        self._found: dict[tuple[Case, str], Reference | None] = {}

    def working(self) -> Iterator[Block]:
        """Say where the exact values come from, as the last case that knows of them does."""
        by_step = {
            name: found for (_, name), found in self._found.items() if found and found.values is not None
        }
        for reference in by_step.values():
            if reference.found is not None:
                continue  # That working is of a simpler problem than the one in the table.
            yield from reference.working
            if reference.source:
                yield Paragraph(f"{reference.source.rstrip(':.')}.")

    def exact(self, case: Case, name: str, index: int) -> float:
        """Return the exact value of an entry in SI, or NaN if the case does not know it."""
        name, index = case.graph.steps[name].entry_of or (name, index)
        if (case, name) not in self._found:
            find = case.graph.references.get(name)
            self._found[case, name] = find(case.variant(self._variant)) if find else None
        reference = self._found[case, name]
        if reference is None:
            return np.nan
        values = reference.values if reference.stated is None else reference.stated
        return float(np.ravel(values)[index]) if values is not None and index < np.size(values) else np.nan


def _column(asked: Asked, compared: Compared, cases: Sequence[Case], references: _References) -> _Column:
    places = {case: place for case, place in compared.places.items() if case in cases}
    first, (name, index) = next(iter((places or compared.places).items()))
    step = asked.graph.steps[first.joint_name(name)]
    asked_units = (part.unit_of(step) for part in asked.question.parts if part.step == step.label)
    units = next(asked_units, step.unit)
    converted = conversion(step, units)

    def shown(si: float) -> float:
        return float(converted.from_si(np.full(step.size, si))[index])

    found = {case: np.ravel(asked.variant[case.joint_name(own)])[at] for case, (own, at) in places.items()}
    values = {case: shown(si) for case, si in found.items() if np.isfinite(si)}
    if compared.exact:
        known = np.array([asked.variant.of(compared.exact)])
    else:
        known = np.array([references.exact(case, *place) for case, place in places.items()])
    exact = [shown(si) for si in known[np.isfinite(known)]]
    is_one_problem = bool(exact) and np.allclose(exact, exact[-1], rtol=_AGREEING, atol=0)
    unit = entry_unit(step, index, units)
    return _Column(compared.heading, unit, step, values, exact[-1] if is_one_problem else None)
