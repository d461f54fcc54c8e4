"""Telling a temperature level from a temperature difference.

20 degC is 293.15 K as a level and 20 K as a difference, and the unit does not say which is meant. The test
is physical. If the zero of the scale were moved, every level would move with it; a result that moves with
them is a level, and one that stays is anything else. A reading that gives neither is not what was meant.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import combinations

import numpy as np

from grader.expressions.numeric import Reader, evaluate
from grader.expressions.operations import added, factors_of, negated, operation, substituted, summed
from grader.expressions.scope import Scope
from grader.expressions.tree import (
    Leaf,
    Node,
    Operation,
    Operator,
    Quantity,
    Source,
    is_operation,
    leaves_of,
    nodes_of,
    quantity,
)
from grader.fem.system import Array
from grader.units.dimensions import NUMBER, TEMPERATURE, TEMPERATURE_CHANGE
from grader.units.spellings import parse_unit

# In kelvin. A smaller value on an absolute scale is more likely a difference than a level.
COLDEST_USUAL_LEVEL = 150.0
# In kelvin, how far the zero is moved. They are far enough to change the branch of a max, a min or an abs.
_SHIFTS = (37.0, -23.0, 4099.0)
_MOST_CHANGES = 3
RELATIVE_NOISE = 1e-7
_ROUNDING = 1e-9  # how far a result that is zero may move


class Kind(Enum):
    LEVEL = auto()
    DIFFERENCE = auto()  # or any other value that does not depend on where the scale starts
    UNTOLD = auto()  # a temperature such as 2*T in kelvin, which could be either


class Response(Enum):
    """What a value does when every level is moved by the same amount."""

    STAYS = auto()
    FOLLOWS = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Reading:
    """A tree in which each temperature is a level or a difference, and the kind of its result."""

    tree: Node
    kind: Kind
    changed: frozenset[Leaf] = frozenset()  # the leaves that are not of the kind that they were assumed to be
    origin: Quantity | None = None  # from which the tree counts a level, as the 0 degC in `T - 0 degC`

    @property
    def in_si(self) -> Node:
        """The tree of the result in SI, in which a level is counted from absolute zero."""
        if self.origin is None:
            return self.tree
        start: Node = self.origin
        for size in reversed(self.tree.shape):
            start = operation(Operator.LIST, *[start] * size)
        return added(self.tree, start)


def is_level(node: Node) -> bool:
    return bool(node.dimension and node.dimension.is_level)


def is_on_a_scale(leaf: Leaf) -> bool:
    """Say whether a temperature is written in degC or degF, and not in K or degR."""
    return bool(parse_unit(leaf.unit).offset)


def temperatures_in(tree: Node) -> list[Leaf]:
    return [leaf for leaf in leaves_of(tree) if leaf.dimension == TEMPERATURE]


def with_changed(tree: Node, changed: frozenset[Leaf]) -> Node:
    """Give the numbers among these leaves the other kind. A parameter's kind belongs to the whole problem."""
    numbers = (leaf for leaf in changed if isinstance(leaf, Quantity))
    others: dict[Node, Node] = {
        leaf: quantity(replace(leaf.given, is_level=not is_level(leaf))) for leaf in numbers
    }
    return substituted(tree, others) if others else tree


class Search:
    """Tries the readings of one expression. A reading is given by the leaves whose kind it changes."""

    def __init__(self, tree: Node, scope: Scope, sample: Reader, wanted: Kind | None) -> None:
        self.tree = tree
        self.scope = scope
        self.sample = sample
        self.wanted = wanted
        self.temperatures = temperatures_in(tree)
        self.fixed: Collection[Leaf] = ()  # levels that do not move with the others
        tests = (node for node in nodes_of(tree) if isinstance(node, Operation) and _is_test(node))
        self.gaps = [added(test.operands[0], other, -1) for test in tests for other in test.operands[1:]]
        self.free = [leaf for leaf in self.temperatures if self._is_free(leaf)]
        self.laws = [] if scope.is_issued or scope.is_on_one_scale else list(_terms_of_laws(tree))
        self.in_laws = {leaf for term in self.laws for leaf in temperatures_in(term)}
        self.beside_radiation = list(_beside_radiation(tree))
        self.in_strains = set(_beside_coefficients(tree)) - self.in_laws
        self.has_radiation = has_radiation(tree)

    def _is_free(self, leaf: Leaf) -> bool:
        return isinstance(leaf, Quantity) or (
            leaf.source is Source.PARAMETER and leaf.name not in self.scope.settled
        )

    def is_small(self, leaf: Leaf) -> bool:
        """Say whether this is a value like the one in `T - 5 K`, which is seldom a level."""
        return not is_on_a_scale(leaf) and 0 < abs(float(evaluate(leaf, self.sample))) < COLDEST_USUAL_LEVEL

    def simplest(self) -> list[Reading]:
        """List the sound readings that change the fewest leaves. Those that change later ones come first."""
        likely = [leaf for leaf in self.free if not (isinstance(leaf, Quantity) and self.is_small(leaf))]
        for candidates in (likely, self.free):
            numbers = frozenset(leaf for leaf in candidates if isinstance(leaf, Quantity) and is_level(leaf))
            levels = frozenset(leaf for leaf in candidates if is_level(leaf))
            by_size = [
                map(frozenset, combinations(candidates[::-1], size)) for size in range(_MOST_CHANGES + 1)
            ]
            for changes in (*by_size, [numbers], [levels]):
                readings = list(filter(None, map(self._reading, changes)))
                if readings:
                    return readings
        return []

    def _reading(self, changed: frozenset[Leaf]) -> Reading | None:
        kind = self.kind_of(changed)
        if kind is None or not self._is_supported(changed):
            return None
        return Reading(with_changed(self.tree, changed), kind, changed)

    def _levels(self, changed: frozenset[Leaf]) -> list[Leaf]:
        return [leaf for leaf in self.temperatures if is_level(leaf) != (leaf in changed)]

    def value(self, changed: frozenset[Leaf], shift: float = 0.0, node: Node | None = None) -> Array:
        """Evaluate a reading of the tree, or of a node made of it, with every level moved by `shift`."""
        values: dict[Node, Array] = {}
        for leaf in self.temperatures:
            values[leaf] = evaluate(leaf, self.sample)
            if leaf in changed:
                values[leaf] = values[leaf] + parse_unit(leaf.unit).offset * (-1 if is_level(leaf) else 1)
        for leaf in self._levels(changed):
            if leaf not in self.fixed:
                values[leaf] = values[leaf] + shift
        return evaluate(node or self.tree, self.sample, values).ravel()

    def response(self, changed: frozenset[Leaf], node: Node | None = None) -> Response:
        """Say how a value responds when the levels move. One that is not finite counts as staying."""
        start = self.value(changed, 0, node)
        if not np.isfinite(start).all():
            return Response.STAYS
        moves = np.array([self.value(changed, shift, node) - start for shift in _SHIFTS])
        if np.allclose(moves, 0, atol=RELATIVE_NOISE * np.abs(start).max() or _ROUNDING):
            return Response.STAYS
        is_temperature = (node or self.tree).dimension == TEMPERATURE
        follows = is_temperature and np.allclose(moves, np.array(_SHIFTS)[:, None], rtol=RELATIVE_NOISE)
        return Response.FOLLOWS if follows else Response.OTHER

    def kind_of(self, changed: frozenset[Leaf]) -> Kind | None:
        """Return the kind of the result under a reading, or None if the reading makes no sense."""
        if not np.isfinite(self.value(changed)).all():
            return self.wanted or (Kind.LEVEL if is_level(self.tree) else Kind.DIFFERENCE)
        is_absolute = self.has_radiation or not any(map(is_on_a_scale, self._levels(changed)))
        # A level can be compared only with a level, however far apart the two happen to be.
        if not is_absolute and any(self.response(changed, gap) is not Response.STAYS for gap in self.gaps):
            return None
        on_a_scale = set(filter(is_on_a_scale, self._levels(changed)))
        beside = [rest for rest in self.beside_radiation if on_a_scale.intersection(leaves_of(rest))]
        if any(self.response(changed, term) is not Response.STAYS for term in (*self.laws, *beside)):
            return None
        response = self.response(changed)
        if response is not Response.OTHER:
            kind = Kind.LEVEL if response is Response.FOLLOWS else Kind.DIFFERENCE
            return kind if self.wanted in (None, kind) else None
        if not is_absolute:
            return None
        if self.tree.dimension != TEMPERATURE:
            return Kind.DIFFERENCE
        return self.wanted or (Kind.LEVEL if self.has_radiation else Kind.UNTOLD)

    def _is_supported(self, changed: frozenset[Leaf]) -> bool:
        """Say whether there is a reason, beyond its being multiplied, to take each degC for a difference."""
        demoted = [leaf for leaf in changed if is_level(leaf) and self._needs_a_reason(leaf)]
        if self.wanted is Kind.DIFFERENCE and self.tree.dimension == TEMPERATURE:
            return True
        for whole in _groups(self.tree):
            group = temperatures_in(whole)
            others = [leaf for leaf in group if leaf not in demoted]
            is_beside_a_level = any(map(is_level, others))
            for leaf in group:
                if isinstance(leaf, Quantity):
                    has_reason = bool(others) or _is_test(whole)
                else:
                    has_reason = is_beside_a_level or self.scope.is_on_one_scale
                if leaf in demoted and not (has_reason or leaf in self.in_strains):
                    return False
        return True

    def _needs_a_reason(self, leaf: Leaf) -> bool:
        return is_on_a_scale(leaf) or leaf in self.in_laws

    def refusal(self, text: str) -> str:
        written = [leaf for leaf in self.temperatures if is_on_a_scale(leaf)] or self.temperatures
        culprits = (leaf for leaf in reversed(written) if self.kind_of(frozenset([leaf])))
        leaf = next(culprits, written[0])
        name = leaf.written
        scale = leaf.unit if is_on_a_scale(leaf) else "degC"
        if self.wanted is Kind.LEVEL:
            return (
                f"'{text}' is not a temperature level. Write one level plus or minus differences, or a "
                'mean of levels. A parameter can say which it is with kind = "level" or kind = "difference".'
            )
        return (
            f"'{text}' depends on where the scale of {name} starts. {_as_a_difference(leaf)}"
            f"If it is a level, subtract another from it, as in ({name} - 0 K) for the absolute "
            f"temperature or ({name} - 0 {scale}) for its excess over 0 {scale}."
        )


def _as_a_difference(leaf: Leaf) -> str:
    """Say how to make a temperature a difference. Nothing can do that to a step of an analysis."""
    if isinstance(leaf, Quantity):
        return f"If that is a difference, give it in {'K' if parse_unit(leaf.unit).factor == 1 else 'degR'}. "
    if leaf.source is Source.PARAMETER:
        return 'If that is a difference, give the parameter kind = "difference". '
    is_own = leaf.written != leaf.name
    return 'If that is a difference, give its step kind = "difference". ' if is_own else ""


def has_radiation(tree: Node) -> bool:
    """Say whether the Stefan-Boltzmann constant is in it, which multiplies absolute temperatures."""
    return any(leaf.dimension and leaf.dimension.temperature == -4 for leaf in leaves_of(tree))


def _beside_radiation(tree: Node) -> Iterator[Node]:
    """Yield the rest of each sum that has radiation in it, such as the convection in a heat flux."""
    for node in nodes_of(tree):
        if not (isinstance(node, Operation) and node.operator is Operator.SUM and has_radiation(node)):
            continue
        terms = zip(node.detail, node.operands, strict=True)
        rest = [term if sign > 0 else negated(term) for sign, term in terms if not has_radiation(term)]
        if rest and node.dimension and node.dimension.temperature <= 0:
            yield summed(rest)


def _is_coefficient(node: Node) -> bool:
    return node.dimension == TEMPERATURE_CHANGE**-1


def _beside_coefficients(tree: Node) -> Iterator[Leaf]:
    """Yield the temperatures in products such as `E*alpha*rise`, where they are differences."""
    for node in nodes_of(tree):
        factors = [factor for factor, _ in factors_of(node)]
        if any(_is_coefficient(leaf) for factor in factors for leaf in leaves_of(factor)) and factors[1:]:
            for factor in factors:
                if factor.dimension and factor.dimension.temperature > 0:
                    yield from temperatures_in(factor)


def _terms_of_laws(tree: Node) -> Iterator[Node]:
    """Yield each term like the `b*T` in `1 + b*T` or `exp(b*T)`, in which T counts from some reference."""
    for node in nodes_of(tree):
        if not isinstance(node, Operation) or node.dimension != NUMBER:
            continue
        has_a_number = node.operator is Operator.SUM and not all(map(leaves_of, node.operands))
        if has_a_number or (node.operator is Operator.FUNCTION and node.detail == "exp"):
            yield from (term for term in node.operands if any(map(_is_coefficient, leaves_of(term))))


def _is_test(node: Node) -> bool:
    return is_operation(node, Operator.COMPARISON, Operator.EXTREME)


def _groups(tree: Node) -> Iterator[Node]:
    """Yield each largest part that is itself a temperature, or compares two."""
    is_ratio = any(power < 0 and factor.dimension == TEMPERATURE for factor, power in factors_of(tree))
    if (tree.dimension == TEMPERATURE and not is_ratio) or is_operation(tree, Operator.COMPARISON):
        yield tree
    elif isinstance(tree, Operation):
        for operand in tree.operands:
            yield from _groups(operand)
