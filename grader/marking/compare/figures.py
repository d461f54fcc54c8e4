"""The significant figures of numbers as they were written."""

from collections.abc import Callable
from functools import partial

import numpy as np

from grader.fem.system import Array
from grader.graph.conversion import conversion
from grader.graph.steps import Edits, Graph, Step
from grader.graph.values import Values

Rounding = Callable[[Array], Array]
_MOST_COUNTED = 4
# Converting a unit there and back leaves this much noise.
_NOISE = 1e-9


def last_place(value: Array, figures: Array | float) -> Array:
    """Say what one unit of the last of so many significant figures is worth."""
    return 10.0 ** (np.floor(np.log10(np.abs(value)) + _NOISE) - figures + 1)


def rounded(value: Array, figures: Array | float, whole: Rounding = np.round) -> Array:
    """Round to so many significant figures, or with `np.trunc` cut off at them."""
    place = last_place(np.where(value == 0, 1, value), figures)
    return whole(value / place * (1 + _NOISE)) * place


def figures_of(value: Array) -> Array:
    """Count the significant figures of each number, up to four. Trailing zeros do not count."""
    figures = np.ones(value.shape)
    for count in range(1, _MOST_COUNTED):
        figures += np.abs(rounded(value, count) - value) > _NOISE * np.abs(value)
    return figures


def to_figures(graph: Graph, figures: int, whole: Rounding = np.round) -> Edits:
    """Return the edits that round every step that could be asked, as it would be written."""
    steps = (step for step in graph.steps.values() if step.title)
    return {step.name: partial(_as_written, step, figures, whole) for step in steps}


def _as_written(step: Step, figures: int, whole: Rounding, values: Values) -> Array:
    unit = conversion(step, step.unit)
    value = values[step.name]
    shown = unit.from_si(value.reshape(values.count, -1))
    return unit.to_si(rounded(shown, figures, whole)).reshape(value.shape)
