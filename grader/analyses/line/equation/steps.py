"""The arithmetic of Galerkin elements for -(p y')' + r y' + c y = g."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy as sp

from grader.analyses.line.equation.model import GeneralEquation
from grader.errors import GraderError, within
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Graph, Rows
from grader.graph.values import Values
from grader.methods.checks import require_solvable
from grader.methods.differential import BoundaryProblem, Linear, boundary_problem
from grader.methods.functions import Function, Space, X, positions
from grader.methods.mesh.steps import Freedom, Mesh
from grader.methods.model import Element
from grader.methods.statics.steps import add_unknowns
from grader.units.dimensions import Dimension


class _Piece(Element):
    node_counts = (2, 3)


@dataclass
class WeakForm:
    mesh: Mesh
    problem: BoundaryProblem
    along: Dimension  # of x
    sign: int  # by which the equation is multiplied, so that p is positive
    ends: dict[int, list[Linear]]  # the conditions at the first node and at the last

    def __post_init__(self) -> None:
        own, first, second = (
            each.changed(self.sign * each.expression) for each in self.problem.equation.coefficients
        )
        self.p, self.c = second.changed(-second.expression), own
        self.r = first.changed(sp.expand(first.expression + self.p.derivative().expression))
        self.g = own.changed(self.sign * self.problem.equation.right.expression)
        self.name = self.problem.unknown
        # One general element, whose first node and length stand for those of each in turn.
        start, length = (
            own.space.entry(f"_{key}", "element", (at,), self.along)
            for at, key in enumerate(("start", "length"))
        )
        s, count = (X - start) / length, len(self.mesh.elements[0].nodes)
        self.shapes = list(
            map(
                own.changed,
                [1 - s, s] if count == 2 else [(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)],
            )
        )
        self.stiffness = [[self._integrand(row, column) for column in self.shapes] for row in self.shapes]
        self.loads = [self.g * each for each in self.shapes]

    def _integrand(self, weight: Function, shape: Function) -> Function:
        terms = (
            self.p * weight.derivative() * shape.derivative(),
            self.r * weight * shape.derivative(),
            self.c * weight * shape,
        )
        return weight.changed(sum(each.expression for each in terms))

    def on_element(self, index: int, v: Values) -> Values:
        return _WithElement(v, self.mesh.elements[index].nodes)

    def integrals(self, index: int, functions: list[Function], v: Values) -> Array:
        own = self.on_element(index, v)
        start, length = own["element"].T
        return np.stack([each.integral(own, start, start + length) for each in functions], axis=1)

    def outward(self, node: int) -> int:
        return -1 if node == 1 else 1

    def at_end(self, node: int, condition: Linear, top: Function, v: Values) -> Array:
        """What a condition on the slope adds: `top` is its coefficient of the unknown, or its right side."""
        x = v["x"][:, node - 1]
        return self.outward(node) * self.p.at(v, x) * top.at(v, x) / condition.coefficients[1].at(v, x)


class _WithElement(Values):
    """The same values, with the first node and the length of one element."""

    def __init__(self, source: Values, nodes: list[int]) -> None:
        super().__init__(source.graph, source.parameters, source.count)
        self._whole, self._nodes = source, nodes

    def __getitem__(self, name: str) -> Array:
        if name != "element":
            return self._whole[name]
        start, end = (self._whole["x"][:, self._nodes[at] - 1] for at in (0, -1))
        return np.stack([start, end - start], axis=1)

    def only(self, rows: Rows) -> Values:
        return _WithElement(self._whole.only(rows), self._nodes)


def add(graph: Graph, model: GeneralEquation) -> WeakForm:
    with within("domain"):
        borders, along = positions(model.domain, model.scope)
        if len(borders) > 2 and model.elements > 1:
            raise GraderError("give either the ends of every element, or two ends and a number of elements.")
    problem = boundary_problem(model.equation, model.conditions, Space(model.scope, {"x": along}))
    if problem.equation.order != 2:
        raise GraderError("equation: it must be of the second order. For another, use weighted-residuals.")
    count, degree = (len(borders) - 1) * model.elements, model.degree
    shares = np.linspace(0, len(borders) - 1, count * degree + 1)
    blend = np.array([np.interp(shares, range(len(borders)), row) for row in np.eye(len(borders))])
    graph.given("borders", borders, along)
    graph.define("x", lambda v: v["borders"] @ blend, along)
    graph.require(lambda v: np.diff(v["x"]) > 0, "domain: it must run from low to high. Mend it.")
    textbook = Values(graph, model.scope.textbook, 1)
    ends = _by_end(problem, textbook, len(shares))
    sign = -1 if problem.equation.coefficients[2].at(textbook, textbook["x"].mean(axis=1))[0] > 0 else 1
    load = problem.equation.coefficients[2].dimension * problem.dimension / along
    elements = [
        _Piece(nodes=list(range(degree * index + 1, degree * (index + 1) + 2))) for index in range(count)
    ]
    held = [(node, 0, None) for node, own in ends.items() if not own[0].order]
    mesh = Mesh(graph, len(shares), elements, [Freedom(problem.unknown, "", problem.dimension, load)], held)
    work = WeakForm(mesh, problem, along, sign, ends)
    graph.require(
        lambda v: (
            work.p.at(v, v["x"][:, :1] + np.outer(np.ptp(v["x"], axis=1), np.linspace(0.001, 0.999, 41))) > 0
        ),
        "the coefficient of the second derivative changes sign in the domain. Change it, or the domain.",
    )
    _add_system(work)
    return work


def _by_end(problem: BoundaryProblem, textbook: Values, last: int) -> dict[int, list[Linear]]:
    x = textbook["x"][0]
    ends = {
        node: [
            each for each in problem.conditions if abs(each.x(textbook)[0] - x[node - 1]) <= 1e-9 * np.ptp(x)
        ]
        for node in (1, last)
    }
    if any(len(each) != 1 for each in ends.values()):
        raise GraderError("conditions: each end of the domain takes one. Mend their places.")
    return ends


def _add_system(work: WeakForm) -> None:
    mesh, graph, size = work.mesh, work.mesh.graph, len(work.shapes)
    conditions = {node: own[0] for node, own in work.ends.items()}

    def prescribed(v: Values) -> Array:
        found = [
            own.right.at(v, own.x(v)) / own.coefficients[0].at(v, own.x(v))
            for own in conditions.values()
            if not own.order
        ]
        return np.stack(found, axis=1) if found else np.zeros((v.count, 0))

    def stiffness(index: int, v: Values) -> Array:
        return work.integrals(index, [each for row in work.stiffness for each in row], v).reshape(
            -1, size, size
        )

    graph.define("prescribed", prescribed)
    for index in range(len(mesh.elements)):
        mesh.add_element("K", index, partial(stiffness, index))
    for index in range(len(mesh.elements)) if not work.g.is_zero else ():
        mesh.add_element("F", index, partial(work.integrals, index, work.loads))
    for kind in "KF":
        tops = {
            node: own.coefficients[0] if kind == "K" else own.right
            for node, own in conditions.items()
            if own.order
        }
        added = {
            node - 1: partial(work.at_end, node, conditions[node], top)
            for node, top in tops.items()
            if not top.is_zero
        }
        mesh.assemble_with(kind, list(added.items()))
    require_solvable(
        graph, "K", "these conditions do not fix the solution. Give the value at one end.", mesh.free
    )
    add_unknowns(mesh, work.name)

    def end_slopes(v: Values) -> Array:
        pieces = [mesh.added(kind, v, mesh.terms(kind, v)[: len(mesh.pieces[kind])]) for kind in "KF"]
        flows = system.reactions(pieces[0], v[work.name], pieces[1], [0, mesh.size - 1])
        return flows * [-1, 1] / work.p.at(v, v["x"][:, [0, -1]]) + 0.0

    graph.define("end_slopes", end_slopes, work.problem.dimension / work.along)
    graph.define("exact", lambda v: work.problem.exact(v, v["x"][:, [0, -1]], v["x"]), work.problem.dimension)
