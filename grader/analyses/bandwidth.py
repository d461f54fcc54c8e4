"""The bandwidth that the numbering of a mesh gives its matrix."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from grader import limits
from grader.errors import GraderError
from grader.graph.steps import Graph, Odds, Section
from grader.graph.values import Variant
from grader.graph.working import say, worked
from grader.methods.model import ModelTable
from grader.notation.blocks import Block, Table
from grader.notation.drawing import Drawing
from grader.notation.terms import Number
from grader.units.systems import UnitSystem

_ELEMENTS_IN_A_TABLE = 6
_NUMBERED_NODES = 9


class Bandwidth(ModelTable):
    elements: list[list[StrictInt]] = Field(min_length=1, max_length=limits.ELEMENTS)
    freedoms: int = Field(1, ge=1, le=6)  # at each node

    @model_validator(mode="after")
    def _numbered(self) -> Self:
        for nodes in self.elements:
            are_distinct = len(set(nodes)) == len(nodes)
            if not (len(nodes) > 1 and are_distinct and all(1 <= node <= limits.NODES for node in nodes)):
                raise GraderError(
                    f"elements: each lists two or more nodes, numbered from 1 to {limits.NODES}. Mend them."
                )
        return self

    @property
    def differences(self) -> list[int]:
        """Each element's highest node number less its lowest."""
        return [max(nodes) - min(nodes) for nodes in self.elements]


def build(model: Bandwidth, units: UnitSystem) -> Graph:
    graph = Graph(units, tables=lambda _: _tables(model, with_differences=False))
    graph.given("difference", max(model.differences))
    graph.define("half_bandwidth", lambda v: (v["difference"] + 1) * model.freedoms)
    graph.define("bandwidth", lambda v: 2 * v["half_bandwidth"] - 1)
    graph.present("difference", "largest difference of node numbers in an element", "D")
    graph.present("half_bandwidth", "half-bandwidth, counting the diagonal", "b_w")
    graph.present("bandwidth", "whole bandwidth", "B_w")
    finds = ["difference", "half_bandwidth"]
    graph.tell(Section.SOLVING, partial(_half_bandwidth, model), finds=finds, heading="Half-bandwidth")
    graph.tell(Section.SOLVING, _bandwidth, finds=["bandwidth"], heading="Bandwidth")
    lesson = "The 1 was not added to the difference. It counts the node's own block, on the diagonal."
    without_diagonal = {"half_bandwidth": lambda v: v["difference"] * model.freedoms}
    graph.suspect(Odds.CLASSIC, "left-out", lesson, without_diagonal)
    if model.freedoms > 1:
        lesson = "This counts nodes. It must be multiplied by the number of freedoms at each node."
        graph.suspect(Odds.CLASSIC, "left-out", lesson, {"half_bandwidth": lambda v: v["difference"] + 1})
    return graph


def _tables(model: Bandwidth, with_differences: bool) -> Iterator[Block]:
    numbers = range(1, len(model.elements) + 1)
    for start in range(0, len(numbers), _ELEMENTS_IN_A_TABLE):
        columns = slice(start, start + _ELEMENTS_IN_A_TABLE)
        rows = [["Nodes", *(", ".join(map(str, nodes)) for nodes in model.elements[columns])]]
        if with_differences:
            rows.append(["Difference", *map(str, model.differences[columns])])
        yield Table(["Element", *map(str, numbers[columns])], rows)


def _half_bandwidth(model: Bandwidth, variant: Variant) -> Iterator[Block]:
    yield say(
        r"An entry of $\mathbf{K}$ is zero unless an element joins its two nodes. The width of the band "
        "therefore depends on the difference between the highest and the lowest node number in an element:"
    )
    yield from _tables(model, with_differences=True)
    largest = Number(max(model.differences), "D")
    yield say(
        f"The largest difference is $D = {max(model.differences)}$. From the diagonal, a row can reach "
        f"across its own node and the next $D$, each with $n = {model.freedoms}$ "
        f"degree{'s' if model.freedoms > 1 else ''} of freedom. The half-bandwidth is"
    )
    yield from worked(variant, "half_bandwidth", (largest + 1) * Number(model.freedoms, "n"))
    yield _pattern(model)


def _bandwidth(variant: Variant) -> Iterator[Block]:
    yield say("The band reaches as far on the other side, and the diagonal is counted only once:")
    yield from worked(variant, "bandwidth", 2 * Number(variant["half_bandwidth"], "b_w") - 1)


def _pattern(model: Bandwidth) -> Drawing:
    drawing = Drawing("The blocks of the matrix that are not zero.")
    node_count = max(map(max, model.elements))
    cell = min(5, 60 / node_count)
    square = np.array([[0, 0], [1, 0], [1, -1], [0, -1]])
    joined = {pair for nodes in model.elements for pair in product(nodes, repeat=2)}
    for row, column in sorted(joined):
        drawing.line((square + np.array([column - 1, 1 - row])) * cell, "grey", 0.1, fill="shade")
    drawing.line(np.vstack([square, square[:1]]) * cell * node_count)
    if node_count <= _NUMBERED_NODES:
        for node in range(1, node_count + 1):
            middle = (node - 0.5) * cell
            drawing.label((middle, 0), str(node), (0, 1))
            drawing.label((0, -middle), str(node), (-1, 0))
    drawing.caption = r"The pattern of $\mathbf{K}$ for these elements. Each shaded block couples two nodes."
    return drawing
