"""Mistakes in weighted residuals."""

from dataclasses import replace
from functools import cache, partial

from grader.analyses.trial.function import Trial
from grader.analyses.trial.residuals.model import Method
from grader.analyses.trial.residuals.weighting import Weighting, residual_of
from grader.fem.system import Array
from grader.graph.steps import Graph, Odds
from grader.graph.values import Values
from grader.methods.differential import Linear
from grader.methods.functions import Function, X
from grader.units.dimensions import NUMBER

_NAMES: dict[Method, str] = {
    "galerkin": "Galerkin",
    "collocation": "collocation",
    "subdomain": "subdomain",
    "least-squares": "least-squares",
}


def add(graph: Graph, weighting: Weighting) -> None:
    asked = weighting.model.method
    for method, name in _NAMES.items():
        if method != asked:
            lesson = (
                f"This is the result of the {name} method, but the question asks for the {_NAMES[asked]} one."
            )
            edits = {"equations": partial(weighting.equations, method)}
            graph.suspect(Odds.CLASSIC, "other-method", lesson, edits)
    _add_changed_residuals(graph, weighting)
    if asked == "galerkin":
        lesson = (
            "The residual was weighted by 1, x and so on. "
            "Galerkin's weights are the functions that the coefficients multiply."
        )
        if not weighting.natural_conditions:
            graph.suspect(
                Odds.CLASSIC, "other-method", lesson, {"equations": partial(_by_moments, weighting)}
            )
    known = weighting.trial.start
    if not known.is_zero:
        lesson = "The known part of the trial function was left out of its value."
        without_it = {"value": lambda v: v["value"] - known.at(v, v["at"][:, 0])}
        graph.suspect(Odds.CLASSIC, "left-out", lesson, without_it)


def _by_moments(weighting: Weighting, values: Values) -> Array:
    powers = [weighting.trial.start.changed(X**power) for power in range(len(weighting.trial.names))]
    return replace(weighting, trial=replace(weighting.trial, functions=powers)).equations("galerkin", values)


def _add_changed_residuals(graph: Graph, weighting: Weighting) -> None:
    equation = weighting.problem.equation
    trial = weighting.trial
    zero = trial.start.changed(0 * X)

    def suspect(name: str, lesson: str, changed: Linear, changed_trial: Trial = trial) -> None:
        # SymPy is slow, so the residual is found only when an answer needs it.
        @cache
        def wrong() -> Weighting:
            return replace(
                weighting, residual=residual_of(changed, changed_trial, weighting.residual.dimension)
            )

        graph.suspect(
            Odds.CLASSIC, name, lesson, {"equations": lambda v: wrong().equations(weighting.model.method, v)}
        )

    def with_term(order: int, coefficient: Function) -> Linear:
        coefficients = list(equation.coefficients)
        coefficients[order] = coefficient
        return replace(equation, coefficients=coefficients)

    if not trial.start.is_zero:
        lesson = (
            "The known part of the trial function was left out of the residual. All of it must be put in."
        )
        suspect("left-out", lesson, equation, replace(trial, start=zero))
    if not equation.right.is_zero:
        lesson = (
            "The term without the unknown was left out of the residual, which has every term of the equation."
        )
        suspect("left-out", lesson, replace(equation, right=zero))
        lesson = (
            "The term without the unknown has the wrong sign. It changes sign on crossing to the other side."
        )
        suspect("sign", lesson, replace(equation, right=zero.changed(-equation.right.expression)))
    for order, coefficient in enumerate(equation.coefficients[:-1]):
        if not coefficient.is_zero:
            term = "The term in " + weighting.problem.unknown + "'" * order
            lesson = f"{term} was left out of the residual, which has every term of the equation."
            suspect("left-out", lesson, with_term(order, zero))
            lesson = f"{term} has the wrong sign in the residual. Bring every term to one side first."
            suspect("sign", lesson, with_term(order, zero.changed(-coefficient.expression)))
    *lower, next_highest, highest = equation.coefficients
    if weighting.along == NUMBER:
        lesson = "The trial function was differentiated once too few times for the highest derivative."
        merged = zero.changed(next_highest.expression + highest.expression)
        suspect("wrong-power", lesson, replace(equation, coefficients=[*lower, merged]))
