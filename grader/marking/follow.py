"""Follow-through: the graph evaluated with a student's own earlier answers."""

from dataclasses import dataclass

import numpy as np

from grader.fem.system import Array
from grader.marking.compare import Gauge
from grader.steps.conversion import conversion
from grader.steps.graph import Mask, Match, Step, Values


@dataclass
class Track:
    """One way the student may have worked."""

    key: Values
    own: Values
    as_written: bool  # or else with all the figures that a calculator holds


def tracks(keys: list[Values]) -> list[Track]:
    return [Track(key, key.edited(), as_written) for key in keys for as_written in (True, False)]


def flat(values: Values, name: str) -> Array:
    return values[name].reshape(values.count, -1)


def leads_to(track: Track, step: Step) -> list[Array]:
    """The values of the step by each sound route. A route that collapses to zero gives NaN."""
    found = [flat(track.own, step.name)] + [
        route(track.own).reshape(track.own.count, -1) for route in step.routes
    ]
    if step.match is Match.ANY_ORDER:
        # A student knows that a rigid-body frequency is zero, whatever a slip does to the matrices.
        found.append(np.where(flat(track.key, step.name) == 0, 0.0, found[0]))
    has_content = flat(track.key, step.name).any(axis=1, keepdims=True)
    return [
        np.where(has_content & ~np.nan_to_num(value).any(axis=1, keepdims=True), np.nan, value)
        for value in found
    ]


def carries(gauge: Gauge, given: Array, key: Array) -> Mask:
    """Whether an answer is a real attempt, and not one that makes the next step trivial."""
    step = gauge.step
    present = ~np.isnan(given)
    shown = np.abs(np.nan_to_num(conversion(step, gauge.unit).from_si(given)))
    largest_key = np.abs(conversion(step, gauge.unit).from_si(key)).max(axis=1)
    matters = present & (step.kept() | (not step.prescribed))
    trivial = ~(np.where(matters, shown, 0) > 0).any(axis=1)
    # Only noughts and ones, where the key is nowhere near 1.
    trivial |= np.isin(shown, (0, 1)).all(axis=1) & ((largest_key < 0.3) | (largest_key > 3))
    if step.columns:
        signed = np.where(present, given, np.nanmax(np.where(present, given, -np.inf), axis=1, keepdims=True))
        trivial |= (np.ptp(signed, axis=1) == 0) & (present.sum(axis=1) > 1)
    if step.columns and step.shape[0] == step.shape[1] and not step.name.lower().startswith("m"):
        off_diagonal = present & ~np.eye(step.shape[0], dtype=bool).ravel()
        trivial |= ~(off_diagonal & (shown > 0)).any(axis=1) & (off_diagonal & (key != 0)).any(axis=1)
    if step.match is Match.ANY_ORDER:
        trivial |= ~present.all(axis=1)
    return ~trivial


def substitute(track: Track, gauge: Gauge, given: Array, right: Mask, usable: Mask) -> None:
    """Put the student's answer in place of the step, for the steps after it."""
    step, own = gauge.step, track.own
    if step.match is Match.MODE:
        return
    followed, key = flat(own, step.name), flat(track.key, step.name)
    if step.match is Match.ANY_ORDER:
        given = np.take_along_axis(given, np.argsort(np.argsort(key, axis=1), axis=1), axis=1)
    value = np.where(usable[:, None] & ~np.isnan(given), given, followed)
    if not track.as_written:
        value = np.where(
            usable[:, None] & (gauge.errors(given, followed) <= 1) & (step.match is not Match.ANY_ORDER),
            followed,
            value,
        )
    # An answer that is right only in another convention stands for this one's key.
    exact = right & (not track.as_written or gauge.worst(given, key) > 1)
    value = np.where(exact[:, None], key, value)
    own[step.name] = value.reshape(own[step.name].shape)
    if step.entry_of:
        whole, index = step.entry_of
        patched = own[whole].copy()
        patched[:, index] = value[:, 0]
        own[whole] = patched


def feeds(earlier: Step, later: Step, key: Values) -> bool:
    sources = key.upstream(later.name)
    if earlier.entry_of and not later.entry_of:
        return earlier.entry_of[0] in sources
    return earlier.name in sources
