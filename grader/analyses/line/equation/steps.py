"""The arithmetic of Galerkin elements for -(p y')' + r y' + c y = g."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy as sp

from grader.analyses.line.equation.model import GeneralEquation
from grader.errors import GraderError, within
from grader.expressions.compiling import Expression
from grader.expressions.space import Space
from grader.fem import system
from grader.fem.integrals import ADVECTION, DIFFUSION, REACTION, SOURCE
from grader.fem.system import Array
from grader.graph.steps import Graph
from grader.graph.values import Values
from grader.methods.checks import require_solvable
from grader.methods.differential import BoundaryProblem, Linear, boundary_problem
from grader.methods.functions import Function, positions
from grader.methods.laws import add_laws, diagonal_not_negative, symmetric
from grader.methods.mesh.kernel import Integral, Kernel, Profile, straight
from grader.methods.mesh.laws import GENERAL, add_rigid_body_law
from grader.methods.mesh.steps import Freedom, Mesh
from grader.methods.model import Element
from grader.methods.statics.steps import add_unknowns
from grader.units.dimensions import Dimension

_FORMS = {"K": {"p": DIFFUSION, "r": ADVECTION, "c": REACTION}, "F": {"g": SOURCE}}
_MOST_CUTS = 9  # nodes at which the exact solution is joined from pieces


class _Piece(Element):
    node_counts = (2, 3)


@dataclass
class WeakForm:
    """A boundary value problem on its mesh, with the coefficients of its standard form."""

    mesh: Mesh
    problem: BoundaryProblem
    along: Dimension  # of x
    sign: int  # by which the equation is multiplied, so that p is positive
    ends: dict[int, Linear]  # the conditions at the first node and at the last
    at: Expression | None  # a point inside an element

    def __post_init__(self) -> None:
        equation = self.problem.equation
        own, first, second = (term.changed(self.sign * term.expression) for term in equation.coefficients)
        self.p = second.changed(-second.expression)
        self.r = first.changed(sp.expand(first.expression + self.p.derivative().expression))
        self.c = own
        self.g = own.changed(self.sign * equation.right.expression)
        self.coefficients = {"p": self.p, "r": self.r, "c": self.c, "g": self.g}
        self.kernel = Kernel(self.mesh, is_integrated=True)
        self.label = self.problem.unknown
        self.name = self.mesh.at_node[0].step_name(self.label)

    def outward(self, node: int) -> int:
        return -1 if node == 1 else 1

    def exact(self, values: Values, places: Array) -> Array:
        """Return the exact solution. It is found only if every corner and jump lies at a node."""
        x = values["x"]
        is_cut = x.shape[1] <= _MOST_CUTS and any(function.corners for function in self.coefficients.values())
        return self.problem.exact(values, x if is_cut else x[:, [0, -1]], places)

    def p_inside(self, values: Values) -> Array:
        """Return p at places throughout the domain, with shape (variants, places)."""
        return self.p.at(values, _inside(values))

    def p_at(self, node: int, values: Values) -> Array:
        """Return p at an end. Where it vanishes there, it is exactly zero."""
        found = self.p.at(values, values["x"][:, node - 1])
        return system.without_noise(found, np.median(self.p_inside(values), axis=1))

    def at_end(self, node: int, top: Function, values: Values) -> Array:
        """Return what a condition on the slope adds, if `top` is its factor of y or its right side."""
        x = values["x"][:, node - 1]
        ratio = top.at(values, x) / self.ends[node].coefficients[1].at(values, x)
        return self.outward(node) * self.p_at(node, values) * ratio + 0.0


def _inside(values: Values) -> Array:
    """Return places throughout the domain. They avoid its simple fractions, where a function may jump."""
    x = values["x"]
    return x[:, :1] + np.outer(np.ptp(x, axis=1), np.linspace(0.001, 0.999, 42))


def add(graph: Graph, model: GeneralEquation) -> WeakForm:
    along, node_count = _add_nodes(graph, model)
    problem = boundary_problem(model.equation, model.conditions, Space(model.scope, {"x": along}))
    if problem.equation.order != 2:
        raise GraderError("equation: it must be of the second order. For another, use weighted-residuals.")
    textbook = Values(graph, model.scope.textbook, 1)
    ends = _by_end(problem, textbook, node_count)
    highest = problem.equation.coefficients[2]
    sign = -1 if highest.at(textbook, _inside(textbook)).sum() > 0 else 1
    load = highest.dimension * problem.dimension / along
    freedom = Freedom(problem.unknown, "", problem.dimension, load, is_authored=True)
    firsts = range(1, node_count, model.degree)
    elements = [_Piece(nodes=list(range(first, first + model.degree + 1))) for first in firsts]
    held = [(node, 0, None) for node, condition in ends.items() if not condition.order]
    with within("at"):
        at = None if model.at is None else positions([model.at], model.scope, along)[0][0]
    work = WeakForm(Mesh(graph, node_count, elements, [freedom], held), problem, along, sign, ends, at)
    graph.require(
        lambda values: work.p_inside(values) > 0,
        "the coefficient of the second derivative changes sign in the domain. Change it, or the domain.",
    )
    graph.define("prescribed", partial(_prescribed, work))
    _add_elements(work)
    _assemble(work)
    complaint = "these conditions do not fix the solution. Give the value at one end."
    require_solvable(graph, "K", complaint, work.mesh.free)
    add_unknowns(work.mesh, work.label)
    graph.define("end_slopes", partial(_end_slopes, work), problem.dimension / along)
    graph.define("exact", lambda v: work.exact(v, v["x"]), problem.dimension)
    _add_laws(work)
    return work


def _add_laws(work: WeakForm) -> None:
    mesh = work.mesh
    if work.r.is_zero:
        for name in ("K", *mesh.pieces["K"]):
            add_laws(mesh.graph, name, symmetric(GENERAL.symmetric))
    if work.r.is_zero and work.c.is_zero:
        for name in mesh.pieces["K"]:
            add_laws(mesh.graph, name, diagonal_not_negative(GENERAL.diagonal))
    if work.c.is_zero:
        add_rigid_body_law(mesh, GENERAL)


def _add_nodes(graph: Graph, model: GeneralEquation) -> tuple[Dimension, int]:
    """Add the step `x`, and return its dimension and the number of nodes."""
    with within("domain"):
        borders, along = positions(model.domain, model.scope)
        if len(borders) > 2 and model.elements > 1:
            raise GraderError("give either the ends of every element, or two ends and a number of elements.")
    node_count = (len(borders) - 1) * model.elements * model.degree + 1
    shares = np.linspace(0, len(borders) - 1, node_count)
    blend = np.array([np.interp(shares, range(len(borders)), row) for row in np.eye(len(borders))])
    graph.given("borders", borders, along)
    graph.define("x", lambda v: v["borders"] @ blend, along)
    graph.require(lambda v: np.diff(v["x"]) > 0, "domain: it must run from low to high. Mend it.")
    return along, node_count


def _by_end(problem: BoundaryProblem, textbook: Values, last: int) -> dict[int, Linear]:
    x = textbook["x"][0]
    ends = {}
    for node in (1, last):
        here = [
            condition
            for condition in problem.conditions
            if abs(condition.x(textbook)[0] - x[node - 1]) <= 1e-9 * np.ptp(x)
        ]
        if len(here) != 1:
            raise GraderError("conditions: each end of the domain takes one. Mend their places.")
        ends[node] = here[0]
    return ends


def _prescribed(work: WeakForm, values: Values) -> Array:
    known = []
    for condition in work.ends.values():
        if not condition.order:
            x = condition.x(values)
            known.append(condition.right.at(values, x) / condition.coefficients[0].at(values, x))
    return np.stack(known, axis=1) if known else np.zeros((values.count, 0))


def _add_elements(work: WeakForm) -> None:
    kernel = work.kernel

    def along(name: str, function: Function, index: int, values: Values, shares: Array) -> Array:
        return function.at(values, straight(values[f"range of {name}"][:, index], shares))

    def coefficient(name: str, index: int, values: Values, shares: Array) -> Array:
        factor = values[f"factor of {name}"][:, [index]]
        return factor * along(name, work.coefficients[name], index, values, shares)

    graph = work.mesh.graph
    indices = range(len(work.mesh.elements))
    ends = np.array([[element.nodes[0], element.nodes[-1]] for element in work.mesh.elements]) - 1
    graph.define("L", lambda v: np.diff(v["x"][:, ends])[..., 0], work.along)
    for name, function in work.coefficients.items():
        # Sound work takes a coefficient between each element's ends, and times 1. Mistakes change these.
        graph.define(f"range of {name}", lambda v: v["x"][:, ends], work.along)
        graph.given(f"factor of {name}", [1.0] * len(ends))
        for index in indices:
            kernel.profiles[name, index] = Profile(partial(coefficient, name, index))
            kernel.switches.setdefault(index, []).extend(
                partial(along, name, corner, index) for corner in function.corners
            )
    for kind, forms in _FORMS.items():
        terms = [
            Integral(form, [name]) for name, form in forms.items() if not work.coefficients[name].is_zero
        ]
        if terms:
            for index in indices:
                kernel.add_element(kind, index, terms)


def _assemble(work: WeakForm) -> None:
    for kind in "KF":
        added = []
        for node, condition in work.ends.items():
            top = condition.coefficients[0] if kind == "K" else condition.right
            if condition.order and not top.is_zero:
                added.append((node - 1, partial(work.at_end, node, top)))
        work.mesh.assemble_with(kind, added)


def _end_slopes(work: WeakForm, values: Values) -> Array:
    """Return the slopes that the end rows give. There is none, and so NaN, at an end where p is zero."""
    mesh = work.mesh
    K, F = (mesh.added(kind, values, mesh.terms(kind, values)[: len(mesh.pieces[kind])]) for kind in "KF")
    flows = system.reactions(K, values[work.name], F, [0, mesh.size - 1]) * [-1, 1]
    p = np.stack([work.p_at(node, values) for node in work.ends], axis=1)
    return np.where(p == 0, np.nan, flows / p) + 0.0
