"""Models along one axis, and the shorter ways to write them.

The shorter ways are written out before the `[model]` table is validated. Whatever cannot be understood
is left as it is, so that the usual error names its place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, Literal

from grader import limits
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression
from grader.expressions.scope import Scope
from grader.methods.fields import Deferred, Length, compile_value
from grader.methods.model import Model
from grader.methods.profiles import OfX, Tapered, between, depends_on_x
from grader.units.dimensions import LENGTH


class Line(Model):
    """A model whose nodes lie on the x axis."""

    axes = "x"
    pairs: ClassVar[tuple[str, ...]] = ()  # keys of an element that have a value at each end
    # Keys whose meaning depends on which node is first, so that an element with one cannot be turned round.
    directed_keys: ClassVar[tuple[str, ...]] = ("a", "hinge")
    nodes: list[Length]
    # How a value that changes along an element is taken.
    varying: Literal["sampled", "integrated"] = "sampled"

    @property
    def is_chain(self) -> bool:
        """Whether two-node elements join the nodes in their order."""
        return all(element.nodes == [first, first + 1] for first, element in enumerate(self.elements, 1))

    @property
    def varying_keys(self) -> list[str]:
        """The keys that change along the model, and of which each element takes the value at its middle."""
        keys = []
        for element in self.elements:
            keys += [key for key, value in element if getattr(value, "varies", False)]
        return list(dict.fromkeys(keys))

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        """Return the table with every node and element listed, and each element running left to right."""
        if isinstance(table.get("nodes"), int) or isinstance(table.get("elements"), int):
            raise GraderError(
                'nodes and elements are lists, like nodes = [0, "L"] and elements = [[1, 2]]. '
                'For a number of equal elements, write only nodes = { from = 0, to = "L", elements = 4 }.'
            )
        if isinstance(table.get("nodes"), dict):
            table = table | {"nodes": _evenly_spaced(table["nodes"], scope)}
        nodes = _compiled(table.get("nodes"), scope)
        if not nodes:
            return super().written_out(table, scope)
        is_one_piece = "elements" not in table
        chain = [{"nodes": list(ends)} for ends in pairwise(range(1, len(nodes) + 1))]
        table = super().written_out({"elements": chain} | table, scope) | {"nodes": nodes}
        elements = table["elements"]
        if not isinstance(elements, list) or not all(
            names_nodes(element, len(nodes)) for element in elements
        ):
            return table
        node_x = [float(node(scope.textbook, 1)[0]) for node in nodes]
        placed = [cls._placed(element, nodes, is_one_piece, scope) for element in elements]
        extents = [_Extent.of(element["nodes"], node_x) for element in placed]
        for index, extent in enumerate(extents):
            if extent.is_listed_backwards(extents):
                placed[index] = cls.turned(placed[index])
        return table | {"elements": placed}

    @classmethod
    def _placed(
        cls, element: dict[str, Any], nodes: list[Expression], is_one_piece: bool, scope: Scope
    ) -> dict[str, Any]:
        """Return the element with each value that varies along the model taken at its ends or its middle."""
        start = nodes[element["nodes"][0] - 1]
        end = nodes[element["nodes"][-1] - 1]
        placed = dict(element)
        for key, value in element.items():
            if depends_on_x(value, scope):
                value_at: Callable[[Expression], Deferred] = partial(OfX, value)
            elif is_one_piece and key != "nodes" and isinstance(value, list) and len(value) == 2:
                value_at = partial(Tapered, value, nodes)
            else:
                continue
            if key in cls.pairs:
                placed[key] = [value_at(start), value_at(end)]
            else:
                placed[key] = value_at(between(start, end, 0.5))
        return placed

    @classmethod
    def turned(cls, element: dict[str, Any]) -> dict[str, Any]:
        """Return the element with its nodes, and its values at each end, in the opposite order."""
        if any(key in element for key in cls.directed_keys):
            raise GraderError(
                f"the element on nodes {element['nodes']} has a hinge or a load inside. "
                "List its nodes from left to right."
            )
        listed_keys = [key for key in ("nodes", *cls.pairs) if isinstance(element.get(key), list)]
        return element | {key: element[key][::-1] for key in listed_keys}


@dataclass(frozen=True)
class _Extent:
    """The nodes of an element, and the x of its first and last at the textbook values."""

    nodes: list[int]
    start: float
    end: float

    @classmethod
    def of(cls, nodes: list[int], node_x: list[float]) -> "_Extent":
        return cls(nodes, node_x[nodes[0] - 1], node_x[nodes[-1] - 1])

    def is_listed_backwards(self, mesh: list["_Extent"]) -> bool:
        """Say whether the element runs from right to left only because of the order of its nodes.

        If its node numbers rise, and it ends left of the origin or folds back over another element, a
        wrong coordinate is likelier. Such an element is left for the checks to refuse.
        """
        if not self.end < self.start:
            return False
        numbers_rise = self.nodes[0] < self.nodes[-1]
        folds_back = any(self._overlaps(other) for other in mesh if set(other.nodes) != set(self.nodes))
        return not (numbers_rise and (self.end < 0 or folds_back))

    def _overlaps(self, other: "_Extent") -> bool:
        left, right = sorted([self.start, self.end])
        other_left, other_right = sorted([other.start, other.end])
        return other_left < right and left < other_right


def names_nodes(element: Any, count: int) -> bool:
    """Say whether an element, as it was written, lists two or more of the nodes from 1 to `count`."""
    nodes = element.get("nodes") if isinstance(element, dict) else None
    return (
        isinstance(nodes, list)
        and len(nodes) > 1
        and all(isinstance(node, int) and 1 <= node <= count for node in nodes)
    )


def _compiled(nodes: Any, scope: Scope) -> list[Expression]:
    """Compile the coordinates of the nodes, or return an empty list if anything is wrong with them."""
    if not isinstance(nodes, list) or len(nodes) > limits.NODES:
        return []
    try:
        return [compile_value(node, scope, LENGTH) for node in nodes]
    except GraderError:
        return []


def _evenly_spaced(table: dict[str, Any], scope: Scope) -> list[Expression]:
    """Return the coordinates of the nodes that a table of `from`, `to` and `elements` stands for."""
    count = table.get("elements")
    has_right_keys = table.keys() - {"from"} == {"to", "elements"}
    if not (has_right_keys and isinstance(count, int) and 0 < count < limits.NODES):
        raise GraderError(
            'nodes: write equal elements like { from = 0, to = "L", elements = 10 }, '
            f"with 1 to {limits.NODES - 1} of them."
        )
    with within("nodes"):
        start = compile_value(table.get("from", 0), scope, LENGTH)
        end = compile_value(table["to"], scope, LENGTH)
    return [start, *(between(start, end, step / count) for step in range(1, count)), end]
