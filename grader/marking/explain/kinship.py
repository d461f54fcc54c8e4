"""What a slip in a matrix says about its other entries and the other elements' matrices, asked or not."""

from collections.abc import Callable

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Graph, Role, Step
from grader.marking import thresholds
from grader.marking.work import Work
from grader.units.dimensions import LENGTH

# This takes the work so far, a step, the student's value of it and a sibling, and gives their sibling.
Kinship = Callable[[Work, Step, Array, Step], Array]
# This takes the work so far, a matrix, and an entry's index and the student's value, and gives their matrix.
Spread = Callable[[Work, Step, int, Array], Array]


def siblings(step: Step, graph: Graph) -> list[Step]:
    """List the other steps of the same rule and shape."""
    alike = (other for other in graph.steps.values() if (other.rule, other.shape) == (step.rule, step.shape))
    return [other for other in alike if other.name != step.name] if step.rule else []


def in_proportion(own: Work, step: Step, mine: Array, sibling: Step) -> Array:
    """Put each entry out by the same factor. One that should be zero is the same share of the rest."""
    due = own[step.name]
    theirs = own[sibling.name]
    ratios = np.where(due != 0, mine / due, np.nan)
    lowest = np.fmin.reduce(ratios, axis=1, keepdims=True)
    highest = np.fmax.reduce(ratios, axis=1, keepdims=True)
    # An entry that this element lacks takes the factor that is common to the others.
    is_common = np.isclose(lowest, highest, rtol=thresholds.SAME_RATIO / 100)
    common = np.where(is_common, (lowest + highest) / 2, 1.0)
    return np.where(due != 0, theirs * ratios, theirs * common + mine * _relative_size(theirs, due))


def by_the_same_amount(own: Work, step: Step, mine: Array, sibling: Step) -> Array:
    return own[sibling.name] + mine - own[step.name]


def by_powers_of_length(own: Work, step: Step, mine: Array, sibling: Step) -> Array:
    """Put an entry that is out by a power of its element's length out by that power of the sibling's."""
    lengths = own.values.with_role(Role.LENGTHS)
    if lengths is None or own.samples > 1:
        return np.full(mine.shape, np.nan)
    lengths = lengths / own.graph.units.size(LENGTH)
    length = lengths[:, [step.element]]
    ratios = np.abs(mine / own[step.name])
    powers = (np.log(ratios) / np.log(length)).round()
    is_power = np.isclose(ratios, length**powers, rtol=thresholds.SAME_RATIO / 200, atol=0)
    stretch = lengths[:, [sibling.element]] / length
    return in_proportion(own, step, mine, sibling) * stretch ** np.where(is_power, powers, 0)


def in_the_same_pattern(own: Work, step: Step, mine: Array, sibling: Step) -> Array:
    """Give the sibling the student's own entries, scaled to its size."""
    return mine * _relative_size(own[sibling.name], own[step.name])


def _relative_size(theirs: Array, due: Array) -> Array:
    return np.abs(theirs).max(axis=1, keepdims=True) / np.abs(due).max(axis=1, keepdims=True)


KINSHIPS: tuple[Kinship, ...] = (in_proportion, by_the_same_amount, by_powers_of_length)


def across_the_diagonal(own: Work, whole: Step, index: int, mine: Array) -> Array:
    """Put the entry in its mirrored place too, where the matrix has the same value in both."""
    due = own[whole.name]
    theirs = np.full(due.shape, np.nan)
    if len(whole.rows) == len(whole.columns):
        row, column = divmod(index, len(whole.columns))
        mirrored = column * len(whole.columns) + row
        theirs[:, mirrored] = np.where(np.isclose(due[:, mirrored], due[:, index], atol=0), mine, np.nan)
    theirs[:, index] = mine
    return theirs


def by_the_same_factor(own: Work, whole: Step, index: int, mine: Array) -> Array:
    """Put every entry of an element's matrix out by the factor of this one, as a wrong EA/L does."""
    due = own[whole.name]
    if not whole.rule:
        return across_the_diagonal(own, whole, index, mine)
    return due * np.where(due[:, index] != 0, mine / due[:, index], np.nan)[:, None]


SPREADS: tuple[Spread, ...] = (across_the_diagonal, by_the_same_factor)
