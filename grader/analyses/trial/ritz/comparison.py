"""The results of the Rayleigh-Ritz method beside the exact ones, and why they differ."""

from functools import partial

import numpy as np

from grader.analyses.trial.ritz.exact import exact_curves
from grader.analyses.trial.ritz.standard_cases import standard_case
from grader.analyses.trial.ritz.steps import Energy
from grader.graph.steps import Graph, Reference
from grader.graph.values import Variant
from grader.graph.working import say
from grader.notation.blocks import Block
from grader.notation.lines import line
from grader.notation.plots import Piece
from grader.notation.terms import IN_FULL

_STRIPS = 160
_AGREEMENT = 2e-4  # as a share of the largest value along the member
_NOISE = 2e-6
_TOO_STIFF = "Confined to the shapes of the trial function, the member is on the whole too stiff."


def add(graph: Graph, energy: Energy) -> None:
    member = energy.model.member
    for name in (member.movement, member.result):
        graph.references[name] = partial(_reference, energy, name)


def _reference(energy: Energy, name: str, variant: Variant) -> Reference | None:
    member = energy.model.member
    is_movement = name == member.movement
    x = float(variant["at" if is_movement else "stress at"])
    estimates = []
    for strips in (_STRIPS, 2 * _STRIPS):
        curves = exact_curves(energy, variant, strips)
        if curves is None:
            return None
        curve = curves.movement if is_movement else curves.result
        estimates.append(_from_each_side(curve, x))
    largest = np.abs(curve[1]).max()
    # There is no one value where the curve jumps, or where finer strips still change it.
    if not np.ptp(np.concatenate(estimates)) <= _AGREEMENT * largest:
        return None
    coarse, fine = map(np.mean, estimates)
    exact = fine + (fine - coarse) / 3  # The error falls as the square of a strip's width.
    noun = member.movement if is_movement else member.result_noun
    if abs(exact - variant[name]) <= _NOISE * largest:
        return Reference(f"The {noun} found here is also the exact one.")
    if abs(exact) <= _NOISE * largest:
        exact = 0.0
    reason = _TOO_STIFF if is_movement else _why_worse(energy, variant, x)
    if case := standard_case(energy, variant, name, x):
        sentence, term = case
        step = variant.values.graph.steps[name]
        value = float(term.value(IN_FULL))
        working: list[Block] = [say(sentence), line(step.symbol, term, value, step.unit)]
        si = value * variant.units.size(step.dimensions[0])
        return Reference(reason, np.array([si]), method="Rayleigh-Ritz", working=working)
    source = (
        f"For the {noun}, the {'beam' if energy.model.is_beam else 'bar'} is solved with no trial function:"
    )
    return Reference(reason, np.array([exact]), source, "Rayleigh-Ritz")


def _from_each_side(curve: Piece, x: float) -> list[float]:
    """Carry the curve to x in a straight line, from the two nearest points on each side that has them."""
    places, values = map(np.asarray, curve)
    margin = 1e-12 * places[-1]
    sides = (np.flatnonzero(places <= x + margin)[-2:], np.flatnonzero(places >= x - margin)[:2])
    return [
        values[first]
        + (values[second] - values[first]) * (x - places[first]) / (places[second] - places[first])
        for first, second in (side for side in sides if len(side) == 2)
    ]


def _why_worse(energy: Energy, variant: Variant, x: float) -> str:
    model = energy.model
    reason = (
        f"The {model.member.result_noun} comes from differentiating the trial function, which magnifies "
        "the terms that were left out."
    )
    is_under_a_force = any(
        load.force and variant.of(load.force) and np.isclose(variant.of(load.x), x) for load in model.loads
    )
    if model.is_beam and is_under_a_force and 0 < x < variant["span"]:
        reason += (
            " Under a point load the true moment also has a sharp corner, which smooth functions round off."
        )
    return reason
