"""Integrals along a line that are right to all printed figures, even across a corner or a jump."""

from collections.abc import Callable, Sequence

import numpy as np

from grader.fem import gauss, system
from grader.fem.system import Array

# From places, with shape (points,) or (variants, points), to values with shape (variants, points).
Along = Callable[[Array], Array]
_SEARCH_INTERVALS = 128
_BISECTIONS = 45


def borders_of(switches: Sequence[Along]) -> Array:
    """Cut the range from 0 to 1 wherever a switch changes sign.

    The shape is (variants, borders), or just (2,) if there are no switches.
    """
    if not switches:
        return np.array([0.0, 1.0])
    cuts = np.sort(np.hstack([_sign_changes(switch) for switch in switches]), axis=1)
    return np.pad(cuts, [(0, 0), (1, 1)], constant_values=(0, 1))


def rule_between(borders: Array) -> tuple[Array, Array]:
    """Return the points and weights of the fine Gauss rule on each piece, along the last axis."""
    shares, weights = gauss.fine_rule()
    widths = np.diff(borders)[..., None]
    # A piece with no width may lie at an end, where the integrand need not have a value.
    points = np.where(widths > 0, borders[..., :-1, None] + widths * shares, 0.5)
    flat = (*borders.shape[:-1], -1)
    return points.reshape(flat), (widths * weights).reshape(flat)


def weighted_sum(values: Array, weights: Array) -> Array:
    """Sum along the last axis. What cancels is exactly zero."""
    terms = values * weights
    return system.without_noise(terms.sum(axis=-1), 10 * np.abs(terms).sum(axis=-1))


def integrate(function: Along, start: Array, end: Array, switches: Sequence[Along] = ()) -> Array:
    """Integrate for each variant, piece by piece between the places where the `switches` change sign."""

    def of_shares(of_x: Along) -> Along:
        return lambda shares: of_x(start[:, None] + (end - start)[:, None] * shares)

    shares, weights = rule_between(borders_of(list(map(of_shares, switches))))
    return (end - start) * weighted_sum(of_shares(function)(shares), weights)


def _sign_changes(switch: Along) -> Array:
    """Find where a function changes sign between 0 and 1. A variant with fewer such places gets ones."""
    grid = np.linspace(0, 1, _SEARCH_INTERVALS + 1)
    signs = switch(grid) > 0
    changes = signs[:, 1:] != signs[:, :-1]
    intervals = np.argsort(~changes, axis=1, kind="stable")[:, : changes.sum(axis=1).max()]
    low = grid[intervals]
    high = grid[intervals + 1]
    at_low = np.take_along_axis(signs, intervals, axis=1)
    for _ in range(_BISECTIONS if intervals.size else 0):
        middle = (low + high) / 2
        is_before = (switch(middle) > 0) == at_low
        low = np.where(is_before, middle, low)
        high = np.where(is_before, high, middle)
    return np.where(np.take_along_axis(changes, intervals, axis=1), low, 1.0)
