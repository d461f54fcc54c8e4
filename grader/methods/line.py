"""Models along one axis, and the shorter ways to write them.

These rewrite the `[model]` table before it is validated. What they cannot understand they leave as
it is, so that the usual error names its place.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, Literal

from grader import limits
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression
from grader.expressions.scope import Scope
from grader.methods.model import Deferred, Length, Model, compile_value
from grader.methods.profiles import OfX, Tapered, between, depends_on_x
from grader.units.dimensions import LENGTH


class Line(Model):
    axes = "x"
    pairs: ClassVar[tuple[str, ...]] = ()  # keys of an element that have a value at each end
    nodes: list[Length]
    varying: Literal["sampled", "integrated"] = (
        "sampled"  # how a value that changes along an element is taken
    )

    @property
    def varying_keys(self) -> list[str]:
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
            if depends_on_x(value, scope):
                at: Callable[[Expression], Deferred] = partial(OfX, value)
            elif is_one_piece and key != "nodes" and isinstance(value, list) and len(value) == 2:
                at = partial(Tapered, value, nodes)
            else:
                continue
            placed[key] = [at(start), at(end)] if key in cls.pairs else at(between(start, end, 0.5))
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
    return [start, *(between(start, end, step / count) for step in range(1, count)), end]
