"""The exact curves of a bar or a beam, by the force method, to draw beside those of the trial function."""

from typing import NamedTuple

import numpy as np

from grader.analyses.trial.ritz.steps import Energy
from grader.fem.system import Array
from grader.graph.values import Variant
from grader.notation.plots import Piece

_STRIPS = 80


class Curves(NamedTuple):
    """Results along the member, in SI."""

    movement: Piece
    result: Piece  # the stress in a bar, or the sagging moment in a beam


def _ramp(x: Array, starts: Array, power: int) -> Array:
    """Return Macaulay's bracket of x less each start, to the power 0 or 1, with a row for each x."""
    beyond = np.subtract.outer(x, starts)
    return np.heaviside(beyond, 0.5) * beyond**power


def exact_curves(energy: Energy, variant: Variant, strips: int = _STRIPS) -> Curves | None:
    """Find the reactions that keep the supports still and the loads in balance, and then both curves.

    Lengths are shares of the span here. There is no answer if the supports leave the member free to move.
    """
    model = energy.model
    order = model.member.order
    span = float(variant["span"])
    places = np.array([0, 1, *(variant.of(x) / span for x in model.places)])
    even = np.linspace(0, 1, strips + 1)
    is_clear = np.abs(np.subtract.outer(even, places)).min(axis=1) > 0.1 / strips
    edges = np.union1d(even[is_clear], places)
    middles = (edges[1:] + edges[:-1]) / 2
    rigidity, modulus, spread = (
        function.at(variant.alone, span * middles[None])[0]
        for function in (energy.rigidity, energy.modulus, energy.load)
    )
    if not (np.isfinite([rigidity, spread]).all() and rigidity.all()):
        return None
    held = np.array([variant.of(support.x) / span for support in model.supports])
    clamped = held[[model.is_beam and support.is_built_in for support in model.supports]]
    loaded = np.array([variant.of(load.x) / span for load in model.loads])
    forces = np.array([variant.of(load.force) if load.force else 0 for load in model.loads])
    moments = np.array([variant.of(load.moment) / span if load.moment else 0 for load in model.loads])

    def actions(x: Array) -> Array:
        """Return the tension or the hogging moment, in a column for the loads and one for each reaction."""
        of_loads = _ramp(x, middles, order - 1) @ (spread * np.diff(edges) * span)
        of_loads += _ramp(x, loaded, order - 1) @ forces - _ramp(x, loaded, 0) @ moments
        return (-1) ** order * np.column_stack([of_loads, _ramp(x, held, order - 1), _ramp(x, clamped, 0)])

    strains = actions(middles) * (np.diff(edges) * rigidity.max() / rigidity)[:, None]

    def movements(x: Array) -> Array:
        """Return the same columns for the movement, and then one for each rigid motion."""
        return np.hstack([_ramp(x, middles, order - 1) @ strains, np.vander(x, order, increasing=True)])

    slopes = np.hstack([_ramp(clamped, middles, 0) @ strains, np.tile(np.arange(order), (len(clamped), 1))])
    # The loads are in balance if nothing acts beyond the far end.
    balance = np.hstack([actions(2.0 + np.arange(order)), np.zeros((order, order))])
    equations = np.vstack([movements(held), slopes, balance])
    unknowns, _, rank, _ = np.linalg.lstsq(equations[:, 1:], -equations[:, 0])
    if rank < len(unknowns):
        return None
    weights = np.append(1, unknowns)
    movement = movements(edges) @ weights * span ** (2 * order - 1) / rigidity.max()
    if model.is_beam:
        # The moment is found just inside each strip, so that it shows its peaks and its jumps.
        x = np.column_stack([edges[:-1] + 1e-9, edges[1:] - 1e-9]).ravel()
        return Curves((span * edges, movement), (span * x, -span * actions(x) @ weights[:-order]))
    stress = actions(middles) @ weights[:-order] * modulus / rigidity
    return Curves((span * edges, movement), (span * middles, stress))
