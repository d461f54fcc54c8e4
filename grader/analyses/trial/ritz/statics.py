"""The exact bending moment in a beam that statics alone can solve."""

import numpy as np

from grader.analyses.trial.ritz.model import Ritz
from grader.analyses.trial.ritz.steps import Energy
from grader.fem.integration import integrate
from grader.fem.system import Array
from grader.graph.values import Values


def is_determinate_beam(model: Ritz) -> bool:
    """Say whether this is a cantilever or a beam on two simple supports, which carries only forces."""
    is_built_in = [support.is_built_in for support in model.supports]
    has_moments = any(load.moment for load in model.loads)
    return model.is_beam and is_built_in in ([True], [False, False]) and not has_moments


def moment(energy: Energy, values: Values) -> Array:
    """Return the sagging moment at the point where the result is asked."""
    model = energy.model

    def of_spread(x: Array) -> Array:
        return energy.load.at(values, x) * _influence(model, values, x)

    kink = [lambda x: x - values["stress at"][:, None]]
    total = integrate(of_spread, np.zeros(values.count), values["span"], kink)
    for load in model.loads:
        total = total + values.of(load.force) * _influence(model, values, values.of(load.x)[:, None])[:, 0]
    return total


def _influence(model: Ritz, values: Values, x: Array) -> Array:
    """Return the moment that a unit downward force at `x` causes. Both have the shape (variants, points)."""
    cut = values["stress at"][:, None]
    supports = [values.of(support.x)[:, None] for support in model.supports]
    if len(supports) == 1:
        # The free part of a cantilever lies on the side of the cut that is away from the clamp.
        is_clamped_on_left = (supports[0] < cut) | (supports[0] == 0)
        return -np.maximum(np.where(is_clamped_on_left, x - cut, cut - x), 0)
    first, second = supports
    share = (x - first) / (second - first)
    of_reactions = (1 - share) * np.maximum(cut - first, 0) + share * np.maximum(cut - second, 0)
    return of_reactions - np.maximum(cut - x, 0)
