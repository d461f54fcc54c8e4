"""Integrals along x that are right to all printed figures, even across a corner or a jump."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from grader.fem import gauss, system
from grader.fem.system import Array

# Takes and gives an array of shape (variants, points).
AlongX = Callable[[Array], Array]
_SEARCH_INTERVALS = 128
_BISECTIONS = 45


def integrate(function: AlongX, start: Array, end: Array, switches: Sequence[AlongX] = ()) -> Array:
    """Integrate for each variant, piece by piece between the places where the `switches` change sign."""
    shares, weights = gauss.fine_rule()
    cuts: list[Array] = [np.zeros((len(start), 1)), np.ones((len(start), 1))]
    cuts += [_sign_changes(switch, start, end) for switch in switches]
    borders = start[:, None] + (end - start)[:, None] * np.sort(np.concatenate(cuts, axis=1), axis=1)
    total = np.zeros(len(start))
    size = np.zeros(len(start))
    for low, high in zip(borders.T, borders.T[1:], strict=False):
        found = function(low[:, None] + np.outer(high - low, shares))
        if switches:
            found = np.where((high != low)[:, None], found, 0.0)
        total = total + (high - low) * (found @ weights)
        size = size + np.abs(high - low) * (np.abs(found) @ weights)
    return system.without_noise(total, 10 * size)


def _sign_changes(switch: AlongX, start: Array, end: Array) -> Array:
    """Find the shares of the way at which a function changes sign. A variant with fewer gets ones."""

    def is_positive(shares: Array) -> NDArray[np.bool_]:
        return switch(start[:, None] + (end - start)[:, None] * shares) > 0

    grid = np.linspace(0, 1, _SEARCH_INTERVALS + 1)
    signs = is_positive(grid)
    changes = signs[:, 1:] != signs[:, :-1]
    intervals = np.argsort(~changes, axis=1, kind="stable")[:, : changes.sum(axis=1).max()]
    low = grid[intervals]
    high = grid[intervals + 1]
    at_low = np.take_along_axis(signs, intervals, axis=1)
    for _ in range(_BISECTIONS if intervals.size else 0):
        middle = (low + high) / 2
        is_before = is_positive(middle) == at_low
        low = np.where(is_before, middle, low)
        high = np.where(is_before, high, middle)
    return np.where(np.take_along_axis(changes, intervals, axis=1), low, 1.0)
