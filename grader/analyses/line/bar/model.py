"""Bars and springs along one axis."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grader import limits
from grader.errors import GraderError
from grader.expressions.compiling import Expression
from grader.expressions.scope import Scope
from grader.expressions.tree import constant
from grader.methods.fields import Force, ForcePerLength, Length
from grader.methods.line import Line, names_nodes
from grader.methods.members.model import Axial, Member
from grader.methods.model import AtNode, Element, Loaded, at_both_ends
from grader.units.dimensions import LENGTH


class BarElement(Member, Loaded):
    node_counts = (2, 3)
    shape = "a bar has two, or three if it is quadratic. Divide it into several elements."
    q: Annotated[tuple[ForcePerLength, ForcePerLength], BeforeValidator(at_both_ends)] | None = None
    L: Length | None = None  # where the nodes have no coordinates
    middle: Literal["second", "last"] = "second"  # as its nodes are written; `nodes` runs end, middle, end

    @property
    def listed(self) -> list[int]:
        return _swapped(self.nodes) if self.middle == "last" else self.nodes


def _swapped(nodes: Any) -> Any:
    return [nodes[0], nodes[2], nodes[1]] if isinstance(nodes, list) and len(nodes) == 3 else nodes


def _with_middle_second(element: Any, shared_middle: Any) -> Any:
    if isinstance(element, dict) and element.get("middle", shared_middle) == "last":
        return element | {"nodes": _swapped(element.get("nodes"))}
    return element


class BarSupport(AtNode):
    displacement: Length | None = None
    gap: Length | None = None  # to a wall: positive if that lies further along x


class BarLoad(AtNode):
    force: Force


class Bar(Line, Axial):
    pairs = ("A", "q")
    element_type: ClassVar[type[Element]] = BarElement
    elements: list[BarElement]
    supports: list[BarSupport] = Field(default_factory=list)
    loads: list[BarLoad] = Field(default_factory=list)
    penalty: float | None = Field(None, ge=100, le=1e8)  # times the largest entry of K
    method: Literal["stiffness", "energy"] = "stiffness"  # by which the solution finds the equations
    at: Length | None = None  # the x of a point inside an element

    @property
    def gap(self) -> BarSupport | None:
        return next((support for support in self.supports if support.gap), None)

    @property
    def sense(self) -> Literal["right", "down", "up"]:
        """The way in which x runs. Gravity acts along x, so a negative one turns x upward."""
        if self.gravity is None:
            return "right"
        return "up" if self.gravity(self.scope.textbook, 1)[0] < 0 else "down"

    @property
    def has_coordinates(self) -> bool:
        return all(node.text for node in self.nodes)

    @property
    def is_to_scale(self) -> bool:
        return self.has_coordinates and bool(self.bars)

    @classmethod
    def written_out(cls, table: dict[str, Any], scope: Scope) -> dict[str, Any]:
        """Write out the table. Without coordinates, the nodes get places that serve only the figure."""
        elements = table.get("elements")
        if isinstance(elements, list):
            elements = [_with_middle_second(element, table.get("middle")) for element in elements]
            table = table | {"elements": elements}
        if "nodes" in table or not isinstance(elements, list):
            return super().written_out(table, scope)
        if not all(names_nodes(element, limits.NODES) for element in elements):
            raise GraderError(
                f"elements: each needs its nodes, numbered from 1 to {limits.NODES}. Write nodes = [1, 2]."
            )
        places = _in_a_row([element["nodes"] for element in elements])
        nodes = [Expression("", constant(place), LENGTH) for place in places]
        table = super().written_out(table, scope)
        elements = []
        for element in table["elements"]:
            runs_backward = places[element["nodes"][0] - 1] > places[element["nodes"][-1] - 1]
            elements.append(cls.turned(element) if runs_backward else element)
        return table | {"nodes": nodes, "elements": elements}

    @model_validator(mode="after")
    def _has_lengths(self) -> Self:
        walls = [support for support in self.supports if support.gap]
        has_unsound_gap = len(walls) > 1 or any(wall.displacement for wall in walls)
        needs_statics = bool(walls or self.penalty)
        if has_unsound_gap or (needs_statics and self.solve != "static"):
            raise GraderError(
                "a gap or a penalty needs a static model, with one gap at most and no displacement there."
            )
        for index in self.bars:
            element = self.elements[index]
            if self.has_coordinates and element.L:
                raise GraderError(
                    "L and the coordinates of the nodes both give a length. Remove one of them."
                )
            if not self.has_coordinates:
                element.needs("L", "a bar needs where the nodes have no coordinates")
        return self

    @model_validator(mode="after")
    def _suits_its_questions(self) -> Self:
        if self.at and not (self.solve == "static" and self.bars):
            raise GraderError("at needs a static model that has a bar.")
        runs = pairwise(self.elements[index].nodes for index in self.bars)
        if self.at and not (self.has_coordinates or all(left[-1] == right[0] for left, right in runs)):
            raise GraderError(
                "at needs nodes with coordinates, unless the bars are listed end to end with no spring "
                "between them. Give nodes in place of L."
            )
        is_plain = all(len(element.nodes) == 2 and not element.dT for element in self.elements)
        if self.method == "energy" and (self.solve == "modes" or self.gap or self.penalty or not is_plain):
            raise GraderError(
                'method = "energy" is for the statics of springs and two-node bars, with no gap, penalty or '
                "change of temperature. Remove it."
            )
        return self


def _in_a_row(elements: list[list[int]]) -> list[int]:
    """Return places for the nodes such that each element runs to the right, or else their numbers."""
    links = [link for nodes in elements for link in pairwise(nodes)]
    nodes = range(1, max(map(max, elements)) + 1)
    before = {node: [start for start, end in links if end == node] for node in nodes}
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError:
        return list(nodes)
    place: dict[int, int] = {}
    for node in order:
        place[node] = max((place[start] + 1 for start in before[node]), default=0)
    # A node with nothing to its left stands just before its neighbours.
    for node in nodes:
        if not before[node]:
            place[node] = min((place[end] - 1 for start, end in links if start == node), default=0)
    return [place[node] for node in nodes]
