"""What a parameter is, beyond its dimension: a level or a difference, a radius or a diameter."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeVar

from grader.errors import GraderError
from grader.expressions.operations import factors_of
from grader.expressions.readings import COLDEST_USUAL_LEVEL
from grader.expressions.scope import Scope
from grader.expressions.tree import PI, Name, Operation, Operator, Source, names_of, nodes_of
from grader.specs.parameters import Parameter
from grader.units.dimensions import LENGTH
from grader.units.spellings import parse_unit

Result = TypeVar("Result")
_MOST_READINGS = 100
# In the other analyses, format 1 takes every temperature for a difference.
_WITH_LEVELS = ("heat", "heat2d", "interpolation", "steps")


@dataclass(frozen=True)
class Assumption:
    """One way to take the temperatures among a problem's parameters."""

    levels: frozenset[str]
    settled: frozenset[str]  # whose kind is not to be changed again
    differences_by_default: frozenset[str]
    is_lenient: bool = False  # what is ambiguous gets a notice, and not a refusal

    def with_changed(self, names: frozenset[str]) -> "Assumption":
        return replace(self, levels=self.levels ^ names, settled=self.settled | names)

    def with_differences(self, names: frozenset[str]) -> "Assumption":
        return replace(
            self, levels=self.levels - names, differences_by_default=self.differences_by_default | names
        )


def settle_temperatures(
    parameters: Mapping[str, Parameter],
    analysis: str,
    is_issued: bool,
    scope_for: Callable[[Assumption], Scope],
    read: Callable[[Scope], Result],
) -> tuple[Scope, Result]:
    """Read a problem, again if need be, until each temperature has a kind that suits all its uses."""
    search = partial(_search, scope_for=scope_for, read=read)
    plain = _first_assumption(parameters, analysis)
    named = _differences_by_name(parameters, analysis)
    outcome = search(plain)
    if named and (isinstance(outcome, GraderError) or named & levels_of(outcome[0])):
        by_name = search(plain.with_differences(named))
        if not isinstance(by_name, GraderError):
            _note_names(by_name[0], named)
            return by_name
        outcome = by_name if isinstance(outcome, GraderError) else outcome
    if isinstance(outcome, GraderError) and is_issued:
        as_issued = plain.with_differences(named | plain.differences_by_default)
        refusal = outcome
        outcome = search(replace(as_issued, is_lenient=True))
        if not isinstance(outcome, GraderError):
            _note_as_issued(outcome[0], refusal, plain.differences_by_default - named)
    if isinstance(outcome, GraderError):
        raise outcome
    return outcome


def _note_names(scope: Scope, named: frozenset[str]) -> None:
    for name in sorted(named - levels_of(scope)):
        scope.notices.append(
            f"only its name says that {name} is a temperature difference and not a level. "
            'To say so, give the parameter kind = "difference".'
        )


def _note_as_issued(scope: Scope, refusal: GraderError, by_default: frozenset[str]) -> None:
    """Give notice of what format 1 read without a doubt, and a new problem would have to declare."""
    if not scope.notices:
        scope.doubt(str(refusal))
        return
    used = {leaf.name for tree in scope.trees for leaf in names_of(tree, Source.PARAMETER)}
    for name in sorted(used & by_default - scope.settled):
        scope.doubt(f"{name} is taken for a temperature difference, and not for a level.")


def _search(
    start: Assumption, scope_for: Callable[[Assumption], Scope], read: Callable[[Scope], Result]
) -> tuple[Scope, Result] | GraderError:
    """Return the first reading that succeeds, or else the first error."""
    errors: list[GraderError] = []
    for outcome in islice(_attempts(start, scope_for, read), _MOST_READINGS):
        if not isinstance(outcome, GraderError):
            return outcome
        errors.append(outcome)
    return errors[0]


def levels_of(scope: Scope) -> frozenset[str]:
    return frozenset(
        name for name, leaf in scope.symbols.items() if leaf.dimension and leaf.dimension.is_level
    )


def _attempts(
    assumption: Assumption, scope_for: Callable[[Assumption], Scope], read: Callable[[Scope], Result]
) -> Iterator[tuple[Scope, Result] | GraderError]:
    """Yield the outcome of each reading. One that asks for other kinds gives way to those."""
    scope = scope_for(assumption)
    try:
        yield scope, read(scope)
    except GraderError as error:
        changes = [names for names in scope.rereadings if not names & assumption.settled]
        if not changes:
            yield error
        for names in changes:
            yield from _attempts(assumption.with_changed(names), scope_for, read)


def _first_assumption(parameters: Mapping[str, Parameter], analysis: str) -> Assumption:
    temperatures = {name: parameter for name, parameter in parameters.items() if parameter.is_temperature}
    declared = frozenset(name for name, parameter in temperatures.items() if parameter.kind)

    def seems_a_level(parameter: Parameter) -> bool:
        if parameter.kind:
            return parameter.kind == "level"
        unit = parse_unit(parameter.unit)
        return bool(unit.offset) or parameter.textbook * unit.factor >= COLDEST_USUAL_LEVEL

    levels = frozenset(name for name, parameter in temperatures.items() if seems_a_level(parameter))
    on_a_scale = frozenset(
        name for name, parameter in temperatures.items() if parse_unit(parameter.unit).offset
    )
    return Assumption(levels, declared, frozenset() if analysis in _WITH_LEVELS else on_a_scale - declared)


def _differences_by_name(parameters: Mapping[str, Parameter], analysis: str) -> frozenset[str]:
    """Format 1 lets a name such as dT declare a difference. Files that rely on it must keep their keys."""
    undeclared = (
        name for name, parameter in parameters.items() if parameter.is_temperature and not parameter.kind
    )
    return frozenset(name for name in undeclared if analysis != "heat" and re.match("dT|[dD]elta", name))


def sizes_of_circles(scope: Scope) -> set[str]:
    """Find the lengths that are raised to a power and multiplied by π, as a radius or a diameter is."""
    found = set()
    for product in (node for tree in scope.trees for node in nodes_of(tree)):
        factors = [factor for factor, _ in factors_of(product)]
        if PI not in factors:
            continue
        for power in (node for factor in factors for node in nodes_of(factor)):
            if isinstance(power, Operation) and power.operator is Operator.POWER and power.detail > 1:
                names = (node for node in nodes_of(power) if isinstance(node, Name))
                found |= {
                    leaf.name
                    for leaf in names
                    if leaf.source is Source.PARAMETER and leaf.dimension == LENGTH
                }
    return found
