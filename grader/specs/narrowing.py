"""Narrower ranges and constraints that leave out some draws, and keep as many as they can of the rest."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from grader.errors import GraderError
from grader.expressions.compiling import compile_condition
from grader.fem.system import Array
from grader.graph.steps import Mask
from grader.specs.parameters import FIGURES, Parameter
from grader.specs.question import Draws, Question

_MOST_CUTS = 4
_LEAST_OF_A_RANGE = 0.25
_MOST_COMBINED = 6  # the parameters that tell most are also tried in products and quotients
# By the number of its parameters, what a cut is worth against a simpler one that does as well.
_WORTH = {1: 1.0, 2: 0.85, 3: 0.75}


@dataclass(frozen=True)
class Cut:
    """A bound on one parameter, or on a product or quotient of a few."""

    names: tuple[str, ...]
    bound: float  # in the unit of the first, with any others at their textbook values
    is_upper: bool
    condition: str  # as a constraint
    keeps_textbook: bool

    def is_of_a_range(self, parameters: Mapping[str, Parameter]) -> bool:
        """Say whether it only moves an end of one range, with the textbook's value still inside."""
        return len(self.names) == 1 and self.keeps_textbook and bool(parameters[self.names[0]].range)


class Narrowing(NamedTuple):
    """Some cuts, and the share of the draws that they keep."""

    cuts: list[Cut]
    kept: float


class _Candidate(NamedTuple):
    worth: float
    powers: dict[str, int]
    bound: float
    is_upper: bool
    keeps_textbook: bool


def narrowing(
    question: Question, draws: Draws, unwanted: Mask, limit: float, keep_textbook: bool = True
) -> Narrowing | None:
    """Find a few cuts that leave no more than the share `limit` of unwanted draws, or return None."""
    cuts: list[Cut] = []
    count = draws.count
    while unwanted.mean() > limit:
        if unwanted.all() or len(cuts) == _MOST_CUTS:
            return None
        found = _best_cut(question, draws, unwanted, limit, keep_textbook)
        if found is None:
            return None
        cut, kept = found
        # A tighter bound on the same quantity takes the place of the looser.
        sides = cut.condition.partition("=")[0]
        cuts = [*(other for other in cuts if other.condition.partition("=")[0] != sides), cut]
        draws = draws.only(kept)
        unwanted = unwanted[kept]
    return Narrowing(cuts, draws.count / count)


def _best_cut(
    question: Question, draws: Draws, unwanted: Mask, limit: float, keep_textbook: bool
) -> tuple[Cut, Mask] | None:
    """Return the cut that best parts the unwanted draws from the rest, and the draws that it keeps."""
    parameters = question.problem.parameters
    varying = [name for name in question.problem.symbols if np.ptp(draws.columns[name])]

    def ranked(quantities: Iterator[dict[str, int]]) -> list[_Candidate]:
        found = (
            candidate
            for powers in quantities
            for candidate in _bounds(parameters, draws, powers, unwanted, limit, keep_textbook)
        )
        return sorted(found, key=lambda candidate: -candidate.worth)

    alone = ranked({name: 1} for name in varying)
    telling = dict.fromkeys([*(name for candidate in alone for name in candidate.powers), *varying])
    factors = [name for name in telling if _is_a_factor(parameters[name], draws.columns[name])]
    combined = ranked(_products(sorted(factors[:_MOST_COMBINED], key=varying.index)))
    for candidate in sorted(alone + combined, key=lambda candidate: -candidate.worth):
        text = _condition(parameters, candidate)
        try:
            condition = compile_condition(text, question.problem.scope)
        except GraderError:
            continue  # Its units cannot stand in an expression, as rpm cannot in some products.
        kept = condition(question.in_si(draws), draws.count) != 0
        if kept.any() and not kept.all():
            cut = Cut(
                tuple(candidate.powers), candidate.bound, candidate.is_upper, text, candidate.keeps_textbook
            )
            return cut, kept
    return None


def _is_a_factor(parameter: Parameter, column: Array) -> bool:
    return bool(column.min() > 0 and parameter.textbook > 0 and not parameter.is_temperature)


def _products(names: list[str]) -> Iterator[dict[str, int]]:
    for size in (2, 3):
        for chosen, powers in product(combinations(names, size), product((1, -1), repeat=size - 1)):
            yield dict(zip(chosen, (1, *powers), strict=True))


def _bounds(
    parameters: Mapping[str, Parameter],
    draws: Draws,
    powers: dict[str, int],
    unwanted: Mask,
    limit: float,
    keep_textbook: bool,
) -> Iterator[_Candidate]:
    """Yield the best upper bound and the best lower bound on one quantity, if they do any good."""
    first, *others = powers
    quantity = draws.columns[first].astype(float)
    for name in others:
        quantity = quantity * (draws.columns[name] / parameters[name].textbook) ** powers[name]
    for sign in (1, -1):
        levels = _rounded_up(sign * quantity) if others else sign * quantity
        bounds, places = np.unique(levels, return_inverse=True)
        bad = np.bincount(places, unwanted).cumsum()
        good = np.bincount(places, ~unwanted).cumsum()
        # Nothing is gained by leaving out more of the unwanted draws than the limit calls for.
        excess = np.maximum(bad - limit * (bad + good), 0) / (bad + good)
        worth = (1 - excess / excess[-1]) * np.sqrt(good / good[-1])
        if not others:
            # A parameter that is left with hardly any values no longer sets students' answers apart.
            worth = worth * (bad + good >= _LEAST_OF_A_RANGE * draws.count)
        keeps_textbook = bounds >= sign * parameters[first].textbook
        if keep_textbook:
            worth = worth * keeps_textbook
        best = int(worth.argmax())
        if worth[best] > 0:
            bound = float(f"{sign * bounds[best]:.{FIGURES}g}")
            weighed = worth[best] * _WORTH[len(powers)]
            yield _Candidate(weighed, powers, bound, sign > 0, bool(keeps_textbook[best]))


def _rounded_up(values: Array) -> Array:
    """Round up to two significant figures."""
    place = 10.0 ** (np.floor(np.log10(np.abs(values))) - 1)
    return np.ceil((values / place).round(6)) * place


def _condition(parameters: Mapping[str, Parameter], candidate: _Candidate) -> str:
    """Write a bound as in `P / A <= (14 kN) / (50 mm^2)`, where the reader knows the other values."""
    first, *others = candidate.powers
    sign = "<=" if candidate.is_upper else ">="
    if not others:
        return f"{first} {sign} {parameters[first].text(candidate.bound)}"

    def factor(name: str, value: float) -> str:
        text = parameters[name].text(value)
        return f"({text})" if parameters[name].unit else text

    left = first
    right = factor(first, candidate.bound)
    for name in others:
        operator = "*" if candidate.powers[name] > 0 else "/"
        left += f" {operator} {name}"
        right += f" {operator} {factor(name, parameters[name].textbook)}"
    return f"{left} {sign} {right}"
