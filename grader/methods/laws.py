"""The kinds of law that a sound result obeys. Each family gives them its own words."""

import numpy as np

from grader.fem import system
from grader.fem.system import Array
from grader.graph.steps import Compute, Graph, Law, Mask, throughout
from grader.graph.values import Values

# The most that a number can lose, as a share of itself, by being cut off at three figures.
ROUNDING = 0.01
# What arithmetic leaves of a zero, as a share of the largest term near it.
_NOISE = 1e-9

AREA_IS_POSITIVE = "An area cannot be negative."


def add_laws(graph: Graph, name: str, *laws: Law) -> None:
    """Add laws to a step, if the graph has that step."""
    if name in graph.steps:
        graph.amend(name, laws=[*graph.steps[name].laws, *laws])


def add_up_to(terms: Array, totals: Array | float) -> Mask:
    """Say for each variant whether the terms along the last axis have these sums, allowing for rounding."""
    sizes = np.abs(terms).sum(axis=-1)
    largest = sizes.reshape(len(sizes), -1).max(axis=1, initial=0)
    allowed = (ROUNDING * sizes.T + _NOISE * largest).T
    return throughout(np.abs(terms.sum(axis=-1) - totals) <= allowed)


def not_negative(sentence: str) -> Law:
    return Law(lambda _, answer: throughout(answer >= 0), sentence)


def symmetric(sentence: str) -> Law:
    def holds(_: Values, matrix: Array) -> Mask:
        # A support may have been applied by clearing a row, which spoils the symmetry and is no fault.
        is_coupled = np.count_nonzero(matrix * (1 - np.eye(matrix.shape[-1])), axis=2) > 0
        both = is_coupled[:, None] & is_coupled[..., None]
        return add_up_to(np.stack([matrix * both, -matrix.mT * both], axis=-1), 0)

    return Law(holds, sentence)


def diagonal_not_negative(sentence: str) -> Law:
    return Law(lambda _, matrix: throughout(system.diagonal(matrix) >= 0), sentence)


def sums_to(total: float, sentence: str) -> Law:
    """Return the law that a vector, or each row of a matrix, has this sum."""
    return Law(lambda _, answer: add_up_to(answer, total), sentence)


def gives_nothing_for(motions: Compute, sentence: str) -> Law:
    """Return the law that a matrix turns each of some vectors into zero.

    `motions` gives those vectors, with the shape (variants, vectors, columns).
    """
    return Law(lambda key, matrix: add_up_to(matrix[:, None] * motions(key)[:, :, None], 0), sentence)


def satisfies_equations(name: str, sentence: str) -> Law:
    """Return the law that a vector satisfies the equations that its step declares."""

    def holds(key: Values, answer: Array) -> Mask:
        equations = key.graph.steps[name].equations
        assert equations
        coefficients, right = equations(key)
        return add_up_to(coefficients * answer[:, None], right)

    return Law(holds, sentence)


def between(limits: Compute, sentence: str) -> Law:
    """Return the law that each entry lies in the range of some values, of the shape (variants, values)."""

    def holds(key: Values, answer: Array) -> Mask:
        given = limits(key)
        entries = answer.reshape(key.count, -1)
        slack = ROUNDING * np.abs(given)
        is_high_enough = entries >= (given - slack).min(axis=1, keepdims=True)
        return throughout(is_high_enough & (entries <= (given + slack).max(axis=1, keepdims=True)))

    return Law(holds, sentence)
