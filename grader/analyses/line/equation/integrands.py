"""The integrands of an element as functions of x, for the worked solution."""

import numpy as np
import sympy as sp

from grader.analyses.line.equation.steps import WeakForm
from grader.fem.system import Array
from grader.graph.steps import Rows
from grader.graph.values import Values
from grader.methods.functions import Function, X


class Integrands:
    """One general element, whose first node and length stand for those of each element in turn."""

    def __init__(self, work: WeakForm) -> None:
        self._work = work
        start = work.p.space.entry("_start", "element", (0,), work.along)
        length = work.p.space.entry("_length", "element", (1,), work.along)
        s = (X - start) / length
        is_linear = len(work.mesh.elements[0].nodes) == 2
        shapes = [1 - s, s] if is_linear else [(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)]
        self.shapes = [work.p.changed(shape) for shape in shapes]
        self.stiffness = [[self._entry(row, column) for column in self.shapes] for row in self.shapes]
        self.loads = [work.g * shape for shape in self.shapes]

    def _entry(self, weight: Function, shape: Function) -> Function:
        terms = (
            (self._work.p, weight.derivative() * shape.derivative()),
            (self._work.r, weight * shape.derivative()),
            (self._work.c, weight * shape),
        )
        return weight.changed(
            sum(factor.expression * sp.expand(shapes.expression) for factor, shapes in terms)
        )


class OnElement(Values):
    """The same values, with the first node and the length of one element as the step `element`."""

    def __init__(self, source: Values, nodes: list[int]) -> None:
        super().__init__(source.graph, source.parameters, source.count)
        self._whole = source
        self._nodes = nodes

    def __getitem__(self, name: str) -> Array:
        if name != "element":
            return self._whole[name]
        start = self._whole["x"][:, self._nodes[0] - 1]
        end = self._whole["x"][:, self._nodes[-1] - 1]
        return np.stack([start, end - start], axis=1)

    def only(self, rows: Rows) -> Values:
        return OnElement(self._whole.only(rows), self._nodes)
