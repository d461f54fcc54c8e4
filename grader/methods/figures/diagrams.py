"""The shear force, bending moment and deflection along an element of a beam or a frame."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from grader.fem.system import Array
from grader.graph.story import needs
from grader.graph.values import Variant
from grader.methods.bending import Bent


class Stretch(NamedTuple):
    """Results along a part of an element that has no point load inside it, in the problem's units."""

    x: Array  # from the element's first node
    deflection: Array
    shear: Array
    moment: Array  # sagging


def stretches(variant: Variant, index: int, forces: Array, moves: Array) -> Iterator[Stretch]:
    """Follow a uniform element by statics, and find its deflection from its moment.

    `forces` are the shear and moment on the first end, and `moves` the deflections of the two ends.
    """
    L, (start, end), P, a, EI = (variant.shown(name)[index] for name in ("L", "w", "P", "a", "EI"))
    moment = np.array([-forces[1], forces[0], start / 2, (end - start) / L / 6])
    shear = moment[1:] * [1, 2, 3]
    bend = moment / [2, 6, 12, 20]

    def sag(x: Array) -> Array:
        return (x**2 * polynomial.polyval(x, bend) + P * np.maximum(x - a, 0) ** 3 / 6) / EI

    for low, high, passed in ((0, a, 0), (a, L, P)):
        if high > low:
            x = np.linspace(low, high, 17)
            chord = moves[0] + (moves[1] - moves[0] - sag(L)) * x / L
            shears = polynomial.polyval(x, shear) + passed
            yield Stretch(x, sag(x) + chord, shears, polynomial.polyval(x, moment) + passed * (x - a))


def has_forces(variant: Variant) -> bool:
    """Say whether the solution finds the reactions or any end forces, from which statics gives the rest."""
    end_forces = [f"end_forces{index + 1}" for index in range(len(variant["L"]))]
    return any(needs(variant, name) for name in ("reactions", *end_forces))


def with_own_rotations(variant: Variant, elements: Sequence[Bent], moves: Array) -> Array:
    """Return each element's displacements, a row each, with the rotation of its own end at any hinge."""
    size = moves.shape[1]
    hinges = [(index, at) for index, element in enumerate(elements) for at in element.released(size)]
    turned = moves.copy()
    for place, hinge in enumerate(hinges):
        turned[hinge] = variant["hinge_rotations"][place]
    return turned
