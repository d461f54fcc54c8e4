"""The physical case of the textbook's values, which every variant must share."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from grader.expressions.scope import Parameters
from grader.fem.system import Array
from grader.graph.steps import Match
from grader.graph.values import Values
from grader.specs.problem import Problem
from grader.workflows.vary.outline import Measure

_NUDGE = 1e-7
_STEADY = 1e-2  # an entry that a nudge moves by a larger share is a zero with round-off


def regimes(problem: Problem, key: Values) -> Iterator[tuple[str, Measure]]:
    """Yield what could change, in words, and numbers that keep their signs for as long as it does not."""
    for name in key.graph.steps:
        if "unhindered" in name:
            yield "whether the gap closes", partial(_overlap, key, name, name.replace("unhindered", "gap"))
    # The answer to a choice or to a question in words may rest on any sign, as "in tension" does.
    if any(not part.step for part in problem.file.parts):
        yield "the sign of a result", _results(key)


def at(key: Values, si: Parameters) -> Values:
    """Return the steps of the textbook's model for other values."""
    return Values(key.graph, si, len(next(iter(si.values()), [0])))


def _overlap(key: Values, movement: str, gap: str, si: Parameters) -> Array:
    values = at(key, si)
    return (values[movement] / values[gap] - 1)[:, None]


def _results(key: Values) -> Measure:
    """Measure each entry of each step as a share of the textbook's, apart from those that are zero."""
    names = [name for name, step in key.graph.steps.items() if step.title and step.match is not Match.MODE]

    def entries(si: Parameters) -> Array:
        values = at(key, si)
        return np.hstack([values[name].reshape(len(values[name]), -1) for name in names])

    usual = entries(key.parameters)
    nudges = 1 + _NUDGE * np.random.RandomState(0).uniform(-1, 1, len(key.parameters))
    nudged = entries({name: key.parameters[name] * nudges[row] for row, name in enumerate(key.parameters)})
    largest = np.hstack([np.full(key[name].size, np.nanmax(np.abs(key[name]), initial=0)) for name in names])
    (is_steady,) = (np.abs(nudged - usual) < _STEADY * np.abs(usual)) & (np.abs(usual) > 1e-9 * largest)
    return lambda si: entries(si)[:, is_steady] / usual[:, is_steady]
