"""Which rows Gauss elimination exchanges, and where it meets a zero pivot."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from grader.analyses.elimination.model import Pivoting
from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Mask, Rows

# From the rows so far, a row and a pivot, to the multiple of the pivot's row that is subtracted.
Multiplier = Callable[[Array, int, int], Array]
_TIE = 1e-9  # entries whose sizes differ by less than this share are equally large


class Stage(NamedTuple):
    """The work on one column, for each variant."""

    met: Array  # the rows as the column is reached
    chosen: Rows  # the row that is brought up to give the pivot
    exchanged: Array
    cleared: Array


def usual_multiplier(rows: Array, row: int, pivot: int) -> Array:
    """Return the entry to be removed over the pivot. A zero needs no removing, whatever the pivot is."""
    entry = rows[:, row, pivot]
    return entry / np.where(entry == 0, 1.0, rows[:, pivot, pivot])


def cleared(rows: Array, pivot: int, multiplier_of: Multiplier = usual_multiplier) -> Array:
    """Return the rows with zeros beneath one pivot."""
    rows = rows.copy()
    for row in range(pivot + 1, rows.shape[1]):
        multiplier = multiplier_of(rows, row, pivot)
        rows[:, row] = system.difference(rows[:, row], multiplier[:, None] * rows[:, pivot])
        rows[:, row, pivot] = 0
    return rows


def stages(rows: Array, pivoting: Pivoting) -> Iterator[Stage]:
    """Eliminate column by column. The last column has a pivot, but nothing beneath it."""
    for pivot in range(rows.shape[1]):
        chosen = pivot + _candidates(np.abs(rows[:, pivot:, pivot]), pivoting).argmax(axis=1)
        exchanged = _exchanged(rows, pivot, chosen)
        stage = Stage(rows, chosen, exchanged, cleared(exchanged, pivot))
        yield stage
        rows = stage.cleared


def _candidates(sizes: Array, pivoting: Pivoting) -> Mask:
    """Say which entries, from the diagonal down, may be the pivot. The first of them is taken."""
    if pivoting == "partial":
        return sizes >= (1 - _TIE) * sizes.max(axis=1, keepdims=True)
    return (sizes > 0) | (pivoting == "none")


def _exchanged(rows: Array, pivot: int, chosen: Rows) -> Array:
    variants = np.arange(len(rows))
    exchanged = rows.copy()
    exchanged[variants, pivot] = rows[variants, chosen]
    exchanged[variants, chosen] = rows[variants, pivot]
    return exchanged


def final_order(matrix: Array, pivoting: Pivoting) -> Array:
    """Return the numbers of the given equations, in the order in which the exchanges leave them."""
    order = np.tile(np.arange(1.0, matrix.shape[1] + 1), (len(matrix), 1))
    for pivot, stage in enumerate(stages(matrix, pivoting)):
        order = _exchanged(order, pivot, stage.chosen)
    return order


def first_zero_pivot(matrix: Array) -> Array:
    """Return the number of the row at which elimination in the given order stops, or 0 if it does not."""
    met = [stage.met[:, pivot, pivot] for pivot, stage in enumerate(stages(matrix, "if-zero"))]
    is_zero = np.stack(met, axis=1) == 0
    return np.where(is_zero.any(axis=1), is_zero.argmax(axis=1) + 1.0, 0.0)


def permutation(order: Array) -> Array:
    """Return the matrix that puts the rows in this order. It is NaN unless each row is named once."""
    matrix = 1.0 * (order[..., None] == np.arange(1, order.shape[1] + 1))
    is_sound = (matrix.sum(axis=1) == 1).all(axis=1)
    return np.where(is_sound[:, None, None], matrix, np.nan)


def parity(order: Array) -> Array:
    """Return 1 after an even number of exchanges, and -1 after an odd number."""
    inversions = np.triu(order[:, :, None] > order[:, None, :]).sum(axis=(1, 2))
    return (-1.0) ** inversions
