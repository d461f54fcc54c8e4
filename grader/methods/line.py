"""Models along one axis, and the shorter ways to write them.

These rewrite the `[model]` table before it is validated. What they cannot understand they leave as
it is, so that the usual error names its place.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar

from grader import limits
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression, Parameters, Scope, Show, Symbol
from grader.fem import system
from grader.methods.model import Deferred, Length, Model, compile_value
from grader.notation.terms import Number, Term
from grader.units.dimensions import LENGTH, Dimension


class Line(Model):
    axes = "x"
    pairs: ClassVar[tuple[str, ...]] = ()  # keys of an element that have a value at each end
    nodes: list[Length]

    @property
    def varying(self) -> list[str]:
        """The keys that change along the model, and of which each element takes the value at its middle."""
        found = (key for each in self.elements for key, value in each if getattr(value, "varies", False))
        return list(dict.fromkeys(found))

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        if isinstance(table.get("nodes"), dict):
            table = table | {"nodes": _evenly_spaced(table["nodes"], scope)}
        if not (nodes := _compiled(table.get("nodes"), scope)):
            return super().written_out(table, scope)
        is_one_piece = "elements" not in table
        chain = [{"nodes": list(ends)} for ends in pairwise(range(1, len(nodes) + 1))]
        table = super().written_out({"elements": chain} | table, scope) | {"nodes": nodes}
        elements = table["elements"]
        if not (isinstance(elements, list) and all(names_nodes(each, len(nodes)) for each in elements)):
            return table
        x = [float(node(scope.textbook, 1)[0]) for node in nodes]
        elements = [cls._placed(each, nodes, is_one_piece, scope) for each in elements]
        return table | {"elements": [cls._forward(each, elements, x) for each in elements]}

    @classmethod
    def _placed(
        cls, element: dict[str, Any], nodes: list[Expression], is_one_piece: bool, scope: Scope
    ) -> dict[str, Any]:
        """Values that vary along the model, taken at this element."""
        start, end = (nodes[element["nodes"][place] - 1] for place in (0, -1))
        placed = dict(element)
        for key, value in element.items():
            if isinstance(value, str) and re.search(r"\bx\b", value) and "x" not in scope.symbols:
                at: Callable[[Expression], Deferred] = partial(_OfX, value)
            elif is_one_piece and key != "nodes" and isinstance(value, list) and len(value) == 2:
                at = partial(_Tapered, value, nodes)
            else:
                continue
            placed[key] = [at(start), at(end)] if key in cls.pairs else at(_between(start, end, 0.5))
        return placed

    @classmethod
    def _forward(cls, element: dict[str, Any], elements: list[Any], x: list[float]) -> dict[str, Any]:
        """An element that is listed from right to left is turned round."""

        def span(each: dict[str, Any]) -> list[float]:
            return [x[each["nodes"][place] - 1] for place in (0, -1)]

        start, end = span(element)
        if not end < start:
            return element
        spans = (sorted(span(other)) for other in elements if set(other["nodes"]) != set(element["nodes"]))
        folds_back = any(low < start and end < high for low, high in spans)
        # Here a negative length, or a length in place of a coordinate, is likelier: the checks refuse it.
        if element["nodes"][0] < element["nodes"][-1] and (end < 0 or folds_back):
            return element
        return cls.turned(element)

    @classmethod
    def turned(cls, element: dict[str, Any]) -> dict[str, Any]:
        if element.keys() & {"a", "hinge"}:
            raise GraderError(
                f"the element on nodes {element['nodes']} has a hinge or a load inside. List its nodes from "
                "left to right."
            )
        ends = (key for key in ("nodes", *cls.pairs) if isinstance(element.get(key), list))
        return element | {key: element[key][::-1] for key in ends}


def names_nodes(element: Any, count: int) -> bool:
    nodes = element.get("nodes") if isinstance(element, dict) else None
    return (
        isinstance(nodes, list)
        and len(nodes) > 1
        and all(isinstance(node, int) and 1 <= node <= count for node in nodes)
    )


def _compiled(nodes: Any, scope: Scope) -> list[Expression]:
    if not isinstance(nodes, list) or len(nodes) > limits.NODES:
        return []
    try:
        return [compile_value(node, scope, LENGTH) for node in nodes]
    except GraderError:
        return []


def _evenly_spaced(table: dict[str, Any], scope: Scope) -> list[Expression]:
    count = table.get("elements")
    if (
        table.keys() - {"from"} != {"to", "elements"}
        or not isinstance(count, int)
        or not 0 < count < limits.NODES
    ):
        raise GraderError(
            'nodes: write equal elements like { from = 0, to = "L", elements = 10 }, '
            f"with 1 to {limits.NODES - 1} of them."
        )
    with within("nodes"):
        start, end = (compile_value(table.get(key, 0), scope, LENGTH) for key in ("from", "to"))
    return [start, *(_between(start, end, step / count) for step in range(1, count)), end]


def _between(start: Expression, end: Expression, share: float) -> Expression:
    text = f"{share:.3g} of the way from {start.text} to {end.text}"
    return _blend(text, start, end, lambda _: share)


def _blend(
    text: str, start: Expression, end: Expression, share: Callable[[Parameters], Any], *more: Expression
) -> Expression:
    def function(parameters: Parameters) -> Any:
        part = share(parameters)
        return system.difference(part * end.function(parameters), (part - 1) * start.function(parameters))

    def term(parameters: Parameters, show: Show) -> Term | None:
        if (part := float(share(parameters))) in (0, 1):
            return (end if part else start).term(parameters, show)
        first, last = start.term(parameters, show), end.term(parameters, show)
        if first is None or last is None:
            return None
        near = Fraction(part).limit_denominator(limits.NODES)
        factor = (
            Number(near.numerator) / near.denominator
            if abs(near - part) < 1e-12 and 100 % near.denominator
            else Number(part)
        )
        return factor * last if start.is_zero else first + factor * (last - first)

    names = start.names.union(end.names, *(each.names for each in more))
    return Expression(
        text, function, end.dimension, start.unit or end.unit, names=names, varies=True, term=term
    )


@dataclass(frozen=True)
class _Tapered(Deferred):
    """A value that runs in a straight line from the first node to the last."""

    ends: list[Any]
    nodes: list[Expression]
    x: Expression

    def compile(self, scope: Scope, *allowed: Dimension) -> Expression:
        def share(parameters: Parameters) -> Any:
            x, first, last = (each.function(parameters) for each in (self.x, self.nodes[0], self.nodes[-1]))
            return (x - first) / (last - first)

        start, end = (compile_value(each, scope, *allowed) for each in self.ends)
        return _blend(
            f"{start.text} to {end.text}, at x = {self.x.text},",
            start,
            end,
            share,
            self.x,
            self.nodes[0],
            self.nodes[-1],
        )


@dataclass(frozen=True)
class _OfX(Deferred):
    text: str
    x: Expression

    def compile(self, scope: Scope, *allowed: Dimension) -> Expression:
        symbol = Symbol("" if scope.units and scope.units.is_bare else "m", "x")
        free = compile_value(self.text, replace(scope, symbols={**scope.symbols, "x": symbol}), *allowed)

        def function(parameters: Parameters) -> Any:
            return free.function({**parameters, "x": self.x.function(parameters)})

        def term(parameters: Parameters, show: Show) -> Term | None:
            return free.term({**parameters, "x": self.x.function(parameters)}, show)

        text, names = f"{self.text} at x = {self.x.text}", free.names - {"x"} | self.x.names
        return replace(free, text=text, function=function, names=names, varies=True, term=term)
