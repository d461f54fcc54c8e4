"""Mistakes in an author's own formula: one term, factor, power or function of it changed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from grader.expressions.numeric import evaluate
from grader.expressions.operations import factors_of, operation
from grader.expressions.tree import PI, Constant, Name, Node, Operation, Operator, Quantity, Source, nodes_of
from grader.fem.system import Array
from grader.graph.steps import Graph, Mistake, Odds, Step
from grader.graph.values import Values
from grader.notation.markup import plain_symbol
from grader.notation.numbers import plain

# A longer formula has so many changes that one would fit by chance.
_MOST_NODES = 60
_LONGEST_QUOTED = 24
_USUAL_NUMBERS = {2, 3, 4, 6, 8, 12}
_PARTNERS = {"sin": "cos", "cos": "sin"}
_POWERS = {2: "²", 3: "³", 4: "⁴"}
# From a way to work out any node, this gives the values that stand in for some nodes.
Change = Callable[[Callable[[Node], Any]], Mapping[Node, Any]]


@dataclass(frozen=True)
class _Rewrite:
    name: str
    what: str  # it goes on from "In the formula for the stress,"
    odds: Odds
    change: Change


def rewrites(graph: Graph) -> Iterator[Mistake]:
    """Yield the mistakes that change one thing in the formula of one step."""
    for step in graph.steps.values():
        nodes = list(nodes_of(step.tree)) if step.tree and step.title else []
        for rewrite in _Rewriter(graph, nodes).all() if len(nodes) <= _MOST_NODES else ():
            lesson = f"In the formula for the {step.noun}, {rewrite.what}."
            yield Mistake(
                rewrite.name, lesson, {step.name: partial(_worked, step, rewrite.change)}, rewrite.odds
            )


def _worked(step: Step, change: Change, values: Values) -> Array:
    assert step.tree
    overrides = change(lambda node: evaluate(node, values.read))
    return np.broadcast_to(evaluate(step.tree, values.read, overrides), (values.count, *step.tree.shape))


def _replaced(node: Node, other: Node, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
    return {node: work_out(other)}


@dataclass(frozen=True)
class _Rewriter:
    graph: Graph
    nodes: list[Node]

    def all(self) -> Iterator[_Rewrite]:
        products = (Operator.PRODUCT, Operator.QUOTIENT)
        operations = [node for node in self.nodes if isinstance(node, Operation)]
        within_products = {each for node in operations if node.operator in products for each in node.operands}
        for node in operations:
            if node.operator is Operator.SUM and len(node.operands) > 1:
                yield from self._of_sum(node)
            elif node.operator in products and node not in within_products:
                yield from self._of_product(node)
            elif node.operator is Operator.POWER:
                yield from self._of_power(node)
            elif node.operator is Operator.FUNCTION and node.detail in _PARTNERS:
                other = operation(Operator.FUNCTION, *node.operands, detail=_PARTNERS[node.detail])
                what = f"{self._words(other)} was used where {self._words(node)} is needed"
                yield _Rewrite("sine-for-cosine", what, Odds.CLASSIC, partial(_replaced, node, other))
        for name in (node for node in self.nodes if isinstance(node, Name) and node.source is Source.STEP):
            yield from self._of_earlier_step(name)

    def _of_sum(self, node: Operation) -> Iterator[_Rewrite]:
        def with_share(term: Node, share: int, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
            return {node: work_out(node) - share * work_out(term)}

        for term, sign in zip(node.operands, node.detail, strict=True):
            words = self._quoted(term, "term")
            yield _Rewrite("left-out", f"{words} was left out", Odds.CLASSIC, partial(with_share, term, sign))
            yield _Rewrite(
                "sign", f"{words} has the wrong sign", Odds.CLASSIC, partial(with_share, term, 2 * sign)
            )

    def _of_product(self, node: Operation) -> Iterator[_Rewrite]:
        def times_power(factor: Node, power: int, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
            written = work_out(factor) / self._size(factor)
            return {
                node: work_out(node) * np.reshape(written**power, np.shape(written) + (1,) * len(node.shape))
            }

        def times(number: float, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
            return {node: number * work_out(node)}

        for factor, power in factors_of(node):
            if factor.shape:
                continue
            words = self._quoted(factor, "factor")
            yield _Rewrite(
                "left-out", f"{words} was left out", Odds.CLASSIC, partial(times_power, factor, -power)
            )
            if isinstance(factor, Constant) and factor.value in _USUAL_NUMBERS:
                for number in _USUAL_NUMBERS - {factor.value}:
                    what = f"{number} was used where {factor.value:g} is needed"
                    change = partial(times, (number / factor.value) ** power)
                    yield _Rewrite("factor", what, Odds.POSSIBLE, change)
            what = f"{words} belongs {'above' if power > 0 else 'below'} the line"
            yield _Rewrite("inverted", what, Odds.POSSIBLE, partial(times_power, factor, -2 * power))

    def _of_power(self, node: Operation) -> Iterator[_Rewrite]:
        def to_the(power: float, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
            return {node: (work_out(base) / self._size(base)) ** power * self._size(node)}

        (base,) = node.operands
        if node.detail == 1 / 2:
            yield _Rewrite("wrong-power", "the square root was not taken", Odds.CLASSIC, partial(to_the, 1))
        elif node.detail in _POWERS:
            for power in {1, node.detail - 1, node.detail + 1}:
                used = self._words(base, is_operand=True) + _POWERS.get(
                    power, "" if power == 1 else f"^{power:g}"
                )
                what = f"{used} was used where {self._words(node)} is needed"
                yield _Rewrite("wrong-power", what, Odds.CLASSIC, partial(to_the, power))

    def _of_earlier_step(self, name: Name) -> Iterator[_Rewrite]:
        """Yield the use of another result of the same kind, or of that and this in each other's place."""
        due = self.graph.steps[name.name]
        for other in (node for node in self.nodes if isinstance(node, Name) and node.source is Source.STEP):
            used = self.graph.steps[other.name]
            if used is not due and (used.dimensions, used.shape) == (due.dimensions, due.shape):
                what = f"the {used.noun} was used where the {due.noun} is needed"
                yield _Rewrite("other-value", what, Odds.POSSIBLE, partial(_replaced, name, other))
                what = f"the {due.noun} and the {used.noun} were swapped"
                if due.name < used.name:
                    yield _Rewrite("other-value", what, Odds.CLASSIC, partial(_swapped, name, other))

    def _size(self, node: Node) -> float:
        """Return the size in SI of the unit in which a student works this value."""
        dimension = node.dimension
        return self.graph.units.size(dimension) if dimension and not dimension.own_unit else 1.0

    def _quoted(self, node: Node, noun: str) -> str:
        words = self._words(node, is_operand=noun == "factor")
        return f"the {noun} {words}" if len(words) <= _LONGEST_QUOTED and "…" not in words else f"a {noun}"

    def _words(self, node: Node, is_operand: bool = False) -> str:
        """Write a formula in plain text. What has no plain form is an ellipsis."""
        match node:
            case Constant():
                return "π" if node is PI else plain(node.value)
            case Quantity():
                return f"{plain(node.given.value)} {node.unit}"
            case Name(source=Source.STEP):
                return plain_symbol(self.graph.steps[node.name].label)
            case Name():
                return plain_symbol(node.name)
        assert isinstance(node, Operation)
        operands = [self._words(operand, is_operand=True) for operand in node.operands]
        match node.operator:
            case Operator.SUM:
                terms = (self._words(term) for term in node.operands)
                signed = (
                    f"{'+' if sign > 0 else '−'} {term}"
                    for sign, term in zip(node.detail, terms, strict=True)
                )
                text = " ".join(signed).removeprefix("+ ")
            case Operator.PRODUCT:
                return "·".join(operands)
            case Operator.QUOTIENT:
                top, bottom = operands
                text = f"{top}/({bottom})" if len(factors_of(node.operands[1])) > 1 else f"{top}/{bottom}"
            case Operator.POWER if node.detail in _POWERS:
                is_product = len(factors_of(node.operands[0])) > 1
                return (f"({self._words(node.operands[0])})" if is_product else operands[0]) + _POWERS[
                    node.detail
                ]
            case Operator.FUNCTION:
                return f"{node.detail}({self._words(node.operands[0])})"
            case _:
                return "…"
        return f"({text})" if is_operand else text


def _swapped(first: Node, second: Node, work_out: Callable[[Node], Any]) -> Mapping[Node, Any]:
    return {first: work_out(second), second: work_out(first)}
