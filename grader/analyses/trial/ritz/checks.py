"""What a member and its trial function need."""

from functools import partial

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.expressions.compiling import Expression
from grader.fem.system import Array
from grader.graph.steps import Graph, Mask
from grader.graph.values import Values

_ROUNDING = 1e-9


def add(graph: Graph, energy: Energy) -> None:
    model = energy.model
    graph.require(lambda v: v["span"] > 0, "length must be positive. Change it.")
    complaint = "E and the section must be positive throughout. Change them."
    if model.E is None:
        complaint = f"{model.member.rigidity} must be positive throughout. Change it."
    graph.require(lambda v: energy.rigidity.at(v, _samples(v)) > 0, complaint)
    for x in model.places:
        graph.require(partial(_is_inside, x), f"x = {x.text} lies outside the length. Move it.")
    for support in model.supports:
        for order in model.held_orders(support):
            noun = "slope" if order else "value"
            graph.require(
                partial(_vanishes, energy, order, support.x),
                f"the trial function's {noun} is not zero at the support at x = {support.x.text}. "
                'Apply the supports to it, or put impose = "essential" in [model].',
            )


def _samples(values: Values) -> Array:
    """Return places all along the member, with a row for each variant."""
    return np.outer(values["span"], np.linspace(0.01, 0.99, 11))


def _is_inside(x: Expression, values: Values) -> Mask:
    return np.abs(values.of(x) / values["span"] - 0.5) <= 0.5 + _ROUNDING


def _vanishes(energy: Energy, order: int, x: Expression, values: Values) -> Mask:
    """Tell, for each function in the trial function, whether its derivative of this order is zero at x."""
    verdicts = []
    for function in energy.trial.derivative(order).functions:
        size = np.abs(function.at(values, _samples(values))).max(axis=1)
        verdicts.append(np.abs(function.at(values, values.of(x))) <= _ROUNDING * size)
    return np.stack(verdicts, axis=1)
