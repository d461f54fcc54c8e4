"""The arithmetic of weighted residuals."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from grader.analyses.trial.function import Trial
from grader.analyses.trial.residuals.model import Method, Residuals
from grader.errors import GraderError, within
from grader.fem.system import Array
from grader.graph.steps import Graph, Role, multiple
from grader.graph.values import Values
from grader.methods.differential import BoundaryProblem, Linear, boundary_problem
from grader.methods.functions import Function, Space, positions
from grader.units.dimensions import NUMBER, Dimension


@dataclass
class Weighting:
    graph: Graph
    model: Residuals
    problem: BoundaryProblem
    trial: Trial
    residual: Trial
    along: Dimension  # of x

    def weights(self, method: Method) -> list[Function]:
        one = self.trial.start.changed(self.trial.start.expression**0)
        by_method = {"galerkin": self.trial.functions, "least-squares": self.residual.functions}
        return list(by_method.get(method, [one] * len(self.trial.names)))

    def ranges(self, method: Method, v: Values) -> list[tuple[Array, Array]]:
        """Of each equation's integral."""
        edges = [v["ends"][:, 0], *v["borders"].T, v["ends"][:, 1]]
        whole = [(edges[0], edges[-1])] * len(self.trial.names)
        return list(pairwise(edges)) if method == "subdomain" else whole

    @property
    def natural(self) -> list[Linear]:
        """The conditions on a slope, which Galerkin's method can leave to the weak form."""
        is_weak = self.model.method == "galerkin" and self.problem.equation.order == 2
        return [each for each in self.problem.conditions if each.order == 1 and is_weak]

    def misfit(self, condition: Linear) -> list[Function]:
        """What is left of a condition: by the known part of the trial function, then by each other."""
        start, *rest = map(condition.applied, (self.trial.start, *self.trial.functions))
        return [start.changed(start.expression - condition.right.expression), *rest]

    def at_ends(self, v: Values) -> Array:
        """What the natural conditions add to each equation: for the known part, then for each coefficient."""
        found = np.zeros((v.count, len(self.trial.names), len(self.trial.names) + 1))
        for each in self.natural:
            x = each.x(v)
            outward = np.where(x > v["ends"].mean(axis=1), 1, -1)
            factor = -outward * self.problem.equation.coefficients[2].at(v, x) / each.coefficients[1].at(v, x)
            weights, left = (
                np.stack([own.at(v, x) for own in some], axis=1)
                for some in (self.trial.functions, self.misfit(each))
            )
            found += factor[:, None, None] * weights[:, :, None] * left[:, None]
        return found

    def equations(self, method: Method, v: Values) -> Array:
        """A row for each: its known part, then what multiplies each coefficient."""
        parts = [self.residual.start, *self.residual.functions]
        if method == "collocation":
            return np.stack([each.at(v, v["points"]) for each in parts], axis=2)
        rows = [
            [(weight * each).integral(v, *limits) for each in parts]
            for weight, limits in zip(self.weights(method), self.ranges(method, v), strict=True)
        ]
        return np.moveaxis(np.array(rows), -1, 0) + (self.at_ends(v) if method == "galerkin" else 0)


def add(graph: Graph, model: Residuals) -> Weighting:
    with within("domain"):
        ends, along = positions(model.domain, model.scope)
    space = Space(model.scope, {"x": along})
    problem = boundary_problem(model.equation, model.conditions, space)
    with within("trial"):
        trial = Trial.of(model.trial, space, problem.dimension)
    equation = problem.equation
    left = trial.changed(
        equation.applied, equation.coefficients[-1].dimension * trial.dimension / along**equation.order
    )
    start = left.start.changed(left.start.expression - equation.right.expression)
    work = Weighting(
        graph, model, problem, trial, Trial(trial.names, start, left.functions, left.dimension), along
    )
    graph.given("ends", ends, along)
    graph.define("span", lambda v: np.ptp(v["ends"], axis=1), along, Role.SPAN)
    graph.require(
        lambda v: v["ends"][:, 0] < v["ends"][:, 1], "domain: it must run from low to high. Mend it."
    )
    count = len(trial.names)
    _add_places(work, "points", model.points, count)
    _add_places(work, "borders", model.borders, count - 1)
    _add_places(work, "at", None if model.at is None else [model.at], 1)
    for place, condition in enumerate(problem.conditions):
        if condition not in work.natural:
            complaint = (
                f"the trial function does not meet {model.conditions[place]} for all coefficients. Change it."
            )
            graph.require(partial(_is_met, work, condition), complaint)
    _add_equations(work)
    graph.define("value", lambda v: trial.at(v, v["at"][:, 0]), problem.dimension)
    graph.define("slope", lambda v: trial.derivative(1).at(v, v["at"][:, 0]), problem.dimension / along)
    graph.define("exact", lambda v: problem.exact(v, v["ends"], v["at"])[:, 0], problem.dimension)
    return work


def _add_places(work: Weighting, key: str, written: list[str | int | float] | None, count: int) -> None:
    """Evenly spaced, unless the author says where."""
    graph, shares = work.graph, np.arange(1, count + 1) / (count + 1)
    if written is None:
        graph.define(key, lambda v: v["ends"][:, :1] + np.outer(v["span"], shares), work.along)
        return
    with within(key):
        if len(written) != count:
            raise GraderError(f"the trial function's coefficients need {count}. Give as many.")
        graph.given(key, positions(written, work.model.scope, work.along)[0], work.along)
    graph.require(
        lambda v: np.abs(v[key] - v["ends"].mean(axis=1, keepdims=True)) <= v["span"][:, None] * (0.5 + 1e-9),
        f"{key}: it lies outside the domain. Move it.",
    )


def _is_met(work: Weighting, condition: Linear, v: Values) -> Array:
    across = v["ends"][:, :1] + np.outer(v["span"], np.linspace(0, 1, 8))
    return np.array(
        [
            np.abs(each.at(v, condition.x(v))) <= 1e-9 * np.abs(each.at(v, across)).max(axis=1)
            for each in work.misfit(condition)
        ]
    ).T


def _add_equations(work: Weighting) -> None:
    graph, method, trial = work.graph, work.model.method, work.trial
    per_row = [
        work.residual.dimension * (NUMBER if method == "collocation" else weight.dimension * work.along)
        for weight in work.weights(method)
    ]
    graph.define("equations", partial(work.equations, method))
    graph.conventions.append({"equations": multiple(-1, "equations")})
    graph.define(
        "matrix",
        lambda v: v["equations"][..., 1:],
        [row / each for row in per_row for each in trial.dimensions],
    )
    graph.amend("matrix", may_be_diagonal=True)
    graph.define("right", lambda v: 0.0 - v["equations"][..., 0], per_row)
    numbers = [str(row + 1) for row in range(len(per_row))]
    graph.present(
        "matrix", "matrix of the equations for the coefficients", r"\mathbf{A}", numbers, trial.symbols
    )
    graph.present(
        "right", "right-hand side of those equations", r"\mathbf{g}", [f"g_{row}" for row in numbers]
    )
    trial.add_solving(graph, "matrix", "right")
