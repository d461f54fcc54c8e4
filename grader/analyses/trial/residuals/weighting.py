"""The residual of a trial function, and the equations that each method makes of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from grader.analyses.trial.function import Trial
from grader.analyses.trial.imposing import Imposed, impose
from grader.analyses.trial.residuals.model import Method, Residuals
from grader.errors import within
from grader.expressions.compiling import Expression
from grader.expressions.space import Space
from grader.fem.system import Array
from grader.graph.values import Values
from grader.methods.differential import BoundaryProblem, Linear, boundary_problem
from grader.methods.functions import Function, positions
from grader.units.dimensions import Dimension


@dataclass(frozen=True)
class Weighting:
    """A problem with its trial function put in. Methods other than the model's serve its mistakes."""

    model: Residuals
    problem: BoundaryProblem
    trial: Trial
    residual: Trial
    ends: Sequence[Expression]
    along: Dimension  # of x
    imposed: Imposed

    @property
    def residual_parts(self) -> list[Function]:
        """The known part of the residual, and then what multiplies each coefficient."""
        return [self.residual.start, *self.residual.functions]

    @property
    def natural_conditions(self) -> list[Linear]:
        """The conditions on a slope, which Galerkin's method can leave to the weak form."""
        if self.model.method != "galerkin" or self.problem.equation.order != 2 or self.model.impose == "all":
            return []
        return [condition for condition in self.problem.conditions if condition.order == 1]

    def weights(self, method: Method) -> list[Function]:
        """Return the function that multiplies the residual in each equation."""
        if method == "galerkin":
            return list(self.trial.functions)
        if method == "least-squares":
            return list(self.residual.functions)
        one = self.trial.start.changed(self.trial.start.expression**0)
        return [one] * len(self.trial.names)

    def ranges(self, method: Method, values: Values) -> list[tuple[Array, Array]]:
        """Return the limits of each equation's integral."""
        start, end = values["ends"].T
        if method == "subdomain":
            return list(pairwise([start, *values["borders"].T, end]))
        return [(start, end)] * len(self.trial.names)

    def misfit(self, condition: Linear) -> list[Function]:
        """Return what is left of a condition: its known part, and then what multiplies each coefficient."""
        known = condition.applied(self.trial.start)
        known = known.changed(known.expression - condition.right.expression)
        return [known, *map(condition.applied, self.trial.functions)]

    def boundary_terms(self, values: Values) -> Array:
        """Return what the natural conditions add to the `equations`, in the same shape as those."""
        count = len(self.trial.names)
        terms = np.zeros((values.count, count, count + 1))
        for condition in self.natural_conditions:
            x = condition.x(values)
            outward = np.where(x > values["ends"].mean(axis=1), 1, -1)
            leading = self.problem.equation.coefficients[2].at(values, x)
            factor = -outward * leading / condition.coefficients[1].at(values, x)
            weights = np.stack([weight.at(values, x) for weight in self.trial.functions], axis=1)
            misfits = np.stack([part.at(values, x) for part in self.misfit(condition)], axis=1)
            terms += factor[:, None, None] * weights[:, :, None] * misfits[:, None]
        return terms

    def equations(self, method: Method, values: Values) -> Array:
        """Return the equations, with the shape (variants, equations, parts of the residual)."""
        if method == "collocation":
            return np.stack([part.at(values, values["points"]) for part in self.residual_parts], axis=2)
        rows = [
            [(weight * part).integral(values, *limits) for part in self.residual_parts]
            for weight, limits in zip(self.weights(method), self.ranges(method, values), strict=True)
        ]
        integrals = np.moveaxis(np.array(rows), -1, 0)
        return integrals + self.boundary_terms(values) if method == "galerkin" else integrals


def weighting_of(model: Residuals) -> Weighting:
    with within("domain"):
        ends, along = positions(model.domain, model.scope)
    space = Space(model.scope, {"x": along})
    problem = boundary_problem(model.equation, model.conditions, space)
    with within("trial"):
        imposed = impose(Trial.of(model.trial, space, problem.dimension), _to_impose(model, problem), ends)
    trial = imposed.trial
    equation = problem.equation
    dimension = equation.coefficients[-1].dimension * trial.dimension / along**equation.order
    return Weighting(model, problem, trial, residual_of(equation, trial, dimension), ends, along, imposed)


def _to_impose(model: Residuals, problem: BoundaryProblem) -> list[Linear]:
    if model.impose == "essential":
        return [condition for condition in problem.conditions if 2 * condition.order < problem.equation.order]
    return list(problem.conditions) if model.impose else []


def residual_of(equation: Linear, trial: Trial, dimension: Dimension) -> Trial:
    """Return the left side of an equation less its right side, with the trial function put in."""
    left_side = trial.changed(equation.applied, dimension)
    known = left_side.start.changed(left_side.start.expression - equation.right.expression)
    return replace(left_side, start=known)
