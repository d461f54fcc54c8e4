"""Finding the keys that lie near some answers, in a class too large to compare every pair."""

import numpy as np

from grader.fem.system import Array
from grader.graph.steps import Match, Rows
from grader.marking.compare.gauge import Gauge

_NEIGHBOURS = 4
_FEATURES = 6
# In tolerances, roughly. The exact comparison comes afterwards.
_RADIUS = 4
_TINY = 1e-300


def near_keys(gauge: Gauge, keys: Array, given: Array) -> tuple[Rows, Rows]:
    """Return the rows of the answers and of the keys in each pair that is near."""
    from scipy.spatial import KDTree

    if gauge.step.match is Match.ANY_ORDER:
        keys = np.sort(keys, axis=1)
    if gauge.step.match is Match.MODE:
        keys = _to_one_scale(keys)
        given = _to_one_scale(given)
    useful = np.flatnonzero(gauge.informative(keys).any(axis=0) & gauge.step.kept)
    useful = useful[:: max(1, len(useful) // _FEATURES)] if useful.size else np.array([0])
    allowed = np.median(gauge.allowed(keys)[:, useful], axis=0) + _TINY
    relative = np.minimum(allowed / (np.median(np.abs(keys[:, useful]), axis=0) + _TINY), 1)

    def features(values: Array) -> Array:
        """On this scale a step of 1 is about the tolerance, for large and small values alike."""
        scaled = np.arcsinh(10 * relative * values[:, useful] / allowed) / relative
        return np.nan_to_num(scaled, posinf=0, neginf=0)

    # Equal keys are kept once. A weighted sum tells them apart much faster than their rows would.
    points = features(keys)
    _, distinct = np.unique(points @ np.sqrt(np.arange(2, 2 + len(useful))), return_index=True)
    tree = KDTree(points[distinct], balanced_tree=False, compact_nodes=False)
    ranks = list(range(1, _NEIGHBOURS + 1))
    distance, nearest = tree.query(features(given), k=ranks, p=np.inf, distance_upper_bound=_RADIUS)
    close = np.nonzero(np.isfinite(distance))
    return close[0], distinct[np.asarray(nearest)[close]]


def _to_one_scale(modes: Array) -> Array:
    sizes = np.abs(np.nan_to_num(modes))
    return sizes / sizes.max(axis=1, keepdims=True)
