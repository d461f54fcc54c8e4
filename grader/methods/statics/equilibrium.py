"""The check that a whole structure is in equilibrium under its loads and reactions."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from grader.fem.system import Array
from grader.graph.values import Variant
from grader.methods.mesh.steps import Mesh
from grader.notation.blocks import Block
from grader.notation.lines import sum_to_zero
from grader.notation.terms import Number, Product, Term
from grader.units.dimensions import FORCE, MOMENT
from grader.units.readable import readable_unit

_NOISE = 1e-12


class Load(NamedTuple):
    """A force or a couple, in the problem's units."""

    factors: Sequence[float]  # whose product is its size, such as a load per length and a length
    shares: Array  # of a unit of it at each freedom, which together have its line of action


# The loads along the elements as the question gives them, or None if only their nodal equivalents are known.
ElementLoads = Callable[[Variant], Sequence[Load] | None]


def at_freedom(mesh: Mesh, size: float, index: int) -> Load:
    return Load([size], (np.arange(mesh.size) == index).astype(float))


def on_element(mesh: Mesh, index: int, factors: Sequence[float], place: float, direction: Array) -> Load:
    """Return a force at this share of an element's length. `direction` has a node's freedoms."""
    shares = np.zeros(mesh.size)
    shares[mesh.freedoms(index)] = np.kron([1 - place, place], direction)
    return Load(factors, shares)


def nodal_loads(mesh: Mesh, variant: Variant) -> Iterator[Load]:
    """Yield the loads that the question puts on the nodes themselves."""
    for si, index in zip(variant["nodal F"], mesh.nodal_places["F"], strict=True):
        yield at_freedom(mesh, si / variant.units.size(mesh.freedom(index).load), index)


def units_of_sums(variant: Variant, loads: Iterable[Load], has_moments: bool) -> tuple[str, float]:
    """Return words for the units of the sums, and their size in the units of the working."""
    largest = max((abs(math.prod(load.factors)) for load in loads), default=0.0)
    force, moment = (readable_unit(variant.units, dimension, largest) for dimension in (FORCE, MOMENT))
    if not force.name:
        return "", 1.0
    return f" (in ${force.math}$ and ${moment.math}$)" if has_moments else f" (in ${force.math}$)", force.size


def vanishing_sum(symbol: str, loads: Iterable[Load], motion: Array, unit: float) -> Iterator[Block]:
    """Sum what the loads do in a rigid motion: their components, or their moments if it is a rotation."""
    terms: list[Term] = []
    for (first, *lengths), shares in loads:
        arm = float(shares @ motion)
        if not (first and abs(arm) > _NOISE * np.abs(motion).max()):
            continue
        multipliers = [size for size in (*lengths, abs(arm)) if not np.isclose(size, 1, rtol=_NOISE)]
        terms.append(Product([Number(np.sign(arm) * first / unit), *map(Number, multipliers)]))
    if terms:
        yield sum_to_zero(symbol, terms)
