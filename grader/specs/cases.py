"""The `[[cases]]` of a problem file, and the quantities by which it compares them."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from grader.errors import GraderError, counted, suggest, within
from grader.expressions.compiling import compile_expression
from grader.expressions.scope import Scope
from grader.graph.cases.case import Case, Compared
from grader.graph.entries import read_entry
from grader.graph.steps import Match, Step
from grader.methods.model import Table
from grader.specs.reading import Markup

_MOST_ENTRIES = 12  # of one vector that is compared
Place = tuple[Step, int]  # a step of a case, and the flat index of one of its entries


class CaseTable(Table):
    """One method, mesh or rule, as the keys of `[model]` that it adds or replaces."""

    name: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_]{0,19}$")
    title: str = ""
    analysis: str = ""  # if not the problem's
    model: dict[str, Any] = Field(default_factory=dict)


class Comparison(Table):
    """A step whose values in all the cases are set side by side."""

    step: str | list[str]  # a list has one for each case
    title: Markup = ""
    exact: str | list[str] = Field(default_factory=list)
    explanation: Markup = ""

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, item: Any) -> Any:
        return {"step": item} if isinstance(item, str) else item

    @model_validator(mode="after")
    def _has_a_title(self) -> Self:
        if isinstance(self.step, list) and not self.title:
            raise GraderError('a list of steps needs a title that suits them all, like title = "tip, $u$".')
        return self

    @property
    def labels(self) -> list[str]:
        """The labels of the whole steps that it names."""
        names = [self.step] if isinstance(self.step, str) else self.step
        return [entry.whole if (entry := read_entry(name)) else name for name in names]


def check_cases(cases: Sequence[CaseTable], comparisons: Sequence[Comparison], has_exact: bool) -> None:
    names = [case.name.lower() for case in cases]
    if len(cases) == 1:
        raise GraderError("cases: there is only one. Add another, or move its keys into [model].")
    if comparisons and not cases:
        raise GraderError("compare: there are no [[cases]] to compare. Add them, or use [[exact]].")
    if cases and has_exact:
        raise GraderError("exact: with [[cases]], an exact value belongs in [[compare]]. Move it there.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise GraderError(f"cases: two are called {repeated[0]}. Rename one.")


def compared(comparisons: Sequence[Comparison], cases: Sequence[Case], scope: Scope) -> Iterator[Compared]:
    """Yield a quantity for each number that is compared, and for each entry of a vector."""
    for number, comparison in enumerate(comparisons, 1):
        with within(f"compare[{number}]"):
            yield from _quantities(comparison, cases, scope)


def _quantities(comparison: Comparison, cases: Sequence[Case], scope: Scope) -> Iterator[Compared]:
    names = [comparison.step] * len(cases) if isinstance(comparison.step, str) else comparison.step
    if len(names) != len(cases):
        raise GraderError(f"there are {len(cases)} cases. List a step for each, in their order.")
    places = {case: _places(case, name) for case, name in zip(cases, names, strict=True)}
    count = max(map(len, places.values()))
    is_ordered = all(own[0][0].match is Match.ANY_ORDER for own in places.values())
    if not is_ordered and any(len(own) < count for own in places.values()):
        raise GraderError(
            "the cases have different numbers of entries. List the entry that stands for the same thing in "
            'each, like step = ["u[2]", "u[3]"].'
        )
    exact = [comparison.exact] if isinstance(comparison.exact, str) else comparison.exact
    if len(exact) > count:
        raise GraderError(f"exact: it compares only {counted(count, 'value')}. Give no more.")
    for position in range(count):
        found = {case: own[position] for case, own in places.items() if position < len(own)}
        step, index = next(iter(found.values()))
        dimension = step.dimensions[index]
        if any(other.dimensions[at] != dimension for other, at in found.values()):
            raise GraderError("these steps differ in dimension. List steps of one kind.")
        is_given = all(other.prescribed and at in other.held for other, at in found.values())
        if is_given and count > 1:
            continue
        symbol = f"${step.rows[index] if step.rows and not step.columns else step.symbol}$"
        title = f"{comparison.title}, {symbol}" if comparison.title and count > 1 else comparison.title
        yield Compared(
            title or symbol,
            {case: (other.name, at) for case, (other, at) in found.items()},
            compile_expression(exact[position], scope, dimension) if position < len(exact) else None,
            comparison.explanation,
        )


def _places(case: Case, name: str) -> list[Place]:
    entry = read_entry(name)
    label = entry.whole if entry else name
    step = case.graph.asked(label)
    if step is None:
        labels = [step.label for step in case.graph.steps.values() if step.title]
        raise GraderError(f"case {case.name} has no step '{label}' to compare. {suggest(label, labels)}")
    if step.match is Match.MODE:
        raise GraderError("a mode has no scale of its own, so it cannot be compared. Compare its frequency.")
    if entry:
        return [(step, entry.index_in(step.shape))]
    if step.columns or step.size > _MOST_ENTRIES:
        example = f"{label}[1, 1]" if step.columns else f"{label}[1]"
        raise GraderError(f"{label} is too large for the table. Compare one entry, such as {example}.")
    return [(step, index) for index in range(step.size)]
