"""The arithmetic of weighted residuals, and what it needs."""

from functools import partial

import numpy as np

from grader.analyses.trial.residuals.weighting import Weighting
from grader.errors import GraderError, within
from grader.graph.steps import Graph, Mask, Role, multiple
from grader.graph.values import Values
from grader.methods.differential import Linear
from grader.methods.fields import Written
from grader.methods.functions import positions
from grader.units.dimensions import NUMBER

_ROUNDING = 1e-9


def add(graph: Graph, weighting: Weighting) -> None:
    model = weighting.model
    problem = weighting.problem
    trial = weighting.trial
    graph.given("ends", list(weighting.ends), weighting.along)
    graph.define("span", lambda v: np.ptp(v["ends"], axis=1), weighting.along, Role.SPAN)
    complaint = "domain: it must run from low to high. Mend it."
    graph.require(lambda v: v["ends"][:, 0] < v["ends"][:, 1], complaint)
    _add_places(graph, weighting, "points", model.points, len(trial.names))
    _add_places(graph, weighting, "borders", model.borders, len(trial.names) - 1)
    _add_places(graph, weighting, "at", None if model.at is None else [model.at], 1)
    for condition, text in zip(problem.conditions, model.conditions, strict=True):
        if condition not in weighting.natural_conditions:
            cure = "Change it." if model.impose == "all" else 'Change it, or put impose = "all" in [model].'
            complaint = f"the trial function does not meet {text} for all coefficients. {cure}"
            graph.require(partial(_is_met, weighting, condition), complaint)
    _add_equations(graph, weighting)
    slope = trial.derivative(1)
    graph.define("value", lambda v: trial.at(v, v["at"][:, 0]), problem.dimension)
    graph.define("slope", lambda v: slope.at(v, v["at"][:, 0]), problem.dimension / weighting.along)
    graph.define("exact", lambda v: problem.exact(v, v["ends"], v["at"])[:, 0], problem.dimension)


def _add_places(
    graph: Graph, weighting: Weighting, key: str, written: list[Written] | None, count: int
) -> None:
    """Add `count` places in the domain, which are evenly spaced unless the author has written them."""
    if written is None:
        shares = np.arange(1, count + 1) / (count + 1)
        graph.define(key, lambda v: v["ends"][:, :1] + np.outer(v["span"], shares), weighting.along)
        return
    with within(key):
        if len(written) != count:
            raise GraderError(f"the trial function's coefficients need {count}. Give as many.")
        places, _ = positions(written, weighting.model.scope, weighting.along)
    graph.given(key, places, weighting.along)
    graph.require(partial(_are_inside, key), f"{key}: it lies outside the domain. Move it.")


def _are_inside(key: str, values: Values) -> Mask:
    from_middle = np.abs(values[key] - values["ends"].mean(axis=1, keepdims=True))
    return from_middle <= values["span"][:, None] * (0.5 + _ROUNDING)


def _is_met(weighting: Weighting, condition: Linear, values: Values) -> Mask:
    """Tell, for each part of what is left of a condition, whether it is zero where the condition holds."""
    samples = values["ends"][:, :1] + np.outer(values["span"], np.linspace(0, 1, 8))
    verdicts = []
    for part in weighting.misfit(condition):
        size = np.abs(part.at(values, samples)).max(axis=1)
        verdicts.append(np.abs(part.at(values, condition.x(values))) <= _ROUNDING * size)
    return np.stack(verdicts, axis=1)


def _add_equations(graph: Graph, weighting: Weighting) -> None:
    method = weighting.model.method
    trial = weighting.trial
    extent = NUMBER if method == "collocation" else weighting.along
    of_rows = [
        weighting.residual.dimension * weight.dimension * extent for weight in weighting.weights(method)
    ]
    of_entries = [row / coefficient for row in of_rows for coefficient in trial.dimensions]
    graph.define("equations", partial(weighting.equations, method))
    # The residual may as well be the right side less the left.
    graph.conventions.append({"equations": multiple(-1, "equations")})
    graph.define("matrix", lambda v: v["equations"][..., 1:], of_entries)
    graph.amend("matrix", may_be_diagonal=True)
    graph.define("right", lambda v: 0.0 - v["equations"][..., 0], of_rows)
    rows = [str(row + 1) for row in range(len(of_rows))]
    title = "matrix of the equations for the coefficients"
    graph.present("matrix", title, r"\mathbf{A}", rows, trial.symbols)
    graph.present("right", "right-hand side of those equations", r"\mathbf{g}", [f"g_{row}" for row in rows])
    trial.add_solving(graph, "matrix", "right")
