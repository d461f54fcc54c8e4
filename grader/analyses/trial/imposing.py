"""Applying boundary conditions to a trial function, each of which fixes one of its coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grader.analyses.trial.function import Trial
from grader.errors import GraderError, joined
from grader.expressions.compiling import Expression
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Section
from grader.graph.story import is_asked
from grader.graph.values import Values, Variant
from grader.graph.working import say, worked
from grader.methods.differential import Linear
from grader.methods.functions import Function, X
from grader.notation.blocks import Block, Equation
from grader.notation.lines import in_words
from grader.notation.markup import plain_symbol, symbol_for
from grader.notation.numbers import FIGURES
from grader.notation.terms import IN_FULL, Number, combination, followed, led

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Fixed:
    """A coefficient that a condition fixes. Both trial functions here are constants."""

    name: str
    condition: Linear
    left_side: Trial  # of the condition, in the coefficients that were free until then
    value: Trial  # of the coefficient, in those that stay free


@dataclass(frozen=True)
class Imposed:
    """A trial function as it was given, and what is left of it once the conditions are applied."""

    given: Trial
    trial: Trial
    fixed: Sequence[Fixed]


def impose(given: Trial, conditions: Sequence[Linear], ends: Sequence[Expression | None]) -> Imposed:
    """Let each condition fix the first coefficient that it involves, unless it holds already."""
    textbook = Values(Graph(), given.start.space.scope.textbook, 1)
    along = np.linspace(textbook.of(ends[0]), textbook.of(ends[1]), 8).T
    trial = given
    fixed = []
    # A condition at the origin usually involves just one coefficient, so it comes first.
    for condition in sorted(conditions, key=lambda each: (bool(each.x(textbook).any()), each.order)):
        parts = [condition.applied(function) for function in trial.functions]
        sizes = [np.abs(part.at(textbook, along)).max() for part in parts]
        at_place = [abs(part.at(textbook, condition.x(textbook))[0]) for part in parts]
        involved = np.flatnonzero(np.array(at_place) > _ROUNDING * np.array(sizes))
        if not involved.size:
            continue
        if len(trial.names) == 1:
            raise GraderError("the conditions fix all its coefficients, and leave none to find. Add a term.")
        fixed.append(_fix(trial, condition, int(involved[0])))
        trial = _without(trial, fixed[-1])
    return Imposed(given, trial, fixed)


def _fix(trial: Trial, condition: Linear, index: int) -> Fixed:
    def at_place(function: Function) -> Function:
        assert condition.place
        return function.changed(condition.applied(function).expression.subs(X, condition.place.expression))

    def over_pivot(expression: Any) -> Function:
        return trial.start.changed(sp.cancel(expression / left_side.functions[index].expression))

    left_side = trial.changed(at_place, trial.dimension)
    others = [place for place in range(len(trial.names)) if place != index]
    value = Trial(
        [trial.names[place] for place in others],
        over_pivot(condition.right.expression - left_side.start.expression),
        [over_pivot(-left_side.functions[place].expression) for place in others],
        trial.dimensions[index],
    )
    return Fixed(trial.names[index], condition, left_side, value)


def _without(trial: Trial, fixed: Fixed) -> Trial:
    """Put a coefficient's value into the trial function, and collect the terms again."""
    functions = dict(zip(trial.names, trial.functions, strict=True))
    removed = functions.pop(fixed.name)

    def joined_by(function: Function, share: Function) -> Function:
        return function.changed(sp.expand(function.expression + share.expression * removed.expression))

    kept = list(map(joined_by, functions.values(), fixed.value.functions))
    return replace(
        trial, names=list(functions), start=joined_by(trial.start, fixed.value.start), functions=kept
    )


def add_fixed(graph: Graph, imposed: Imposed, unknown: str, symbol: str) -> None:
    """Add a step for each fixed coefficient, and the passages that find them. `symbol` is the function's."""
    if not imposed.fixed:
        return
    for fixed in reversed(imposed.fixed):
        graph.define(fixed.name, partial(_value, fixed), fixed.value.dimension)
        graph.present(fixed.name, f"coefficient {plain_symbol(fixed.name)}", symbol_for(fixed.name))
    free = [plain_symbol(name) for name in imposed.trial.names]
    noun = "coefficients" if len(free) > 1 else "coefficient"
    graph.amend("coefficients", title=f"{noun} {joined(free)}")
    applying = partial(_applying, imposed, unknown, symbol)
    graph.tell(Section.SOLVING, applying, finds=["imposed"], heading="Boundary conditions")
    names = [fixed.name for fixed in imposed.fixed]
    graph.tell(
        Section.RESULTS,
        partial(_others, imposed),
        finds=names,
        uses=["imposed"],
        heading="Other coefficients",
    )


def _value(fixed: Fixed, values: Values) -> Array:
    anywhere = np.zeros(values.count)
    shares = zip(fixed.value.names, fixed.value.functions, strict=True)
    terms = [values[name] * share.at(values, anywhere) for name, share in shares if not share.is_zero]
    return system.summed([fixed.value.start.at(values, anywhere), *terms])


def _applying(imposed: Imposed, unknown: str, symbol: str, variant: Variant) -> Iterator[Block]:
    yield say("The trial function must meet the conditions, and each of them fixes one coefficient:")
    for fixed in imposed.fixed:
        stated = rf"{fixed.condition.math(variant, unknown)}\quad{in_words('gives')}\quad"
        right = fixed.condition.right.expanded(variant).math(FIGURES)
        equation = followed(fixed.left_side.written(variant), f" = {right}")
        solved = led(f"{symbol_for(fixed.name)} =", fixed.value.written(variant))
        if sum(not function.is_zero for function in fixed.left_side.functions) > 1:
            solved = [*followed(equation, ","), *led(rf"\quad{in_words('so')}\quad", solved)]
        yield Equation([" ".join(map(str, led(stated, solved)))], apart=True)
    free = joined([f"${each}$" for each in imposed.trial.symbols])
    yield say(f"This leaves only {free} to be found:")
    yield imposed.trial.pieces(variant, symbol)


def _others(imposed: Imposed, variant: Variant) -> Iterator[Block]:
    yield say("The boundary conditions now give")
    for fixed in reversed(imposed.fixed):
        if is_asked(variant, fixed.name) or variant[fixed.name]:
            parts = (fixed.value.start, *fixed.value.functions)
            start, *shares = (float(part.expanded(variant).value(IN_FULL)) for part in parts)
            others = [Number(float(variant.shown(name)), symbol_for(name)) for name in fixed.value.names]
            yield from worked(variant, fixed.name, combination([1, *shares], [start, *others]))
