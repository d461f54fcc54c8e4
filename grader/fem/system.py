"""Assembly and static solution."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

_NOISE = 1e-12


def without_noise(value: Array, magnitude: Array) -> Array:
    """Make exact the zeros that come from terms of this magnitude cancelling."""
    return np.where(np.abs(value) <= _NOISE * magnitude, 0.0, value)


def difference(left: Array, right: Array) -> Array:
    return without_noise(left - right, np.abs(left) + np.abs(right))


def summed(terms: Sequence[Array]) -> Array:
    stacked = np.array(np.broadcast_arrays(*terms))
    return without_noise(stacked.sum(axis=0), np.abs(stacked).sum(axis=0))


def entries(array: Array, places: tuple[int, ...]) -> Array:
    """At these places, in each variant."""
    return np.moveaxis(np.moveaxis(array, 0, -1)[places], -1, 0)


def product(left: Array, right: Array) -> Array:
    return without_noise(left @ right, np.abs(left) @ np.abs(right))


def apply(matrix: Array, vector: Array) -> Array:
    return product(matrix, vector[..., None])[..., 0]


def scaled(factor: Array, pattern: Array) -> Array:
    """One copy of a fixed pattern per variant."""
    return np.multiply.outer(factor, pattern)


def assemble(pieces: Sequence[Array], freedoms: Sequence[Sequence[int]], size: int) -> Array:
    """Add element matrices or vectors into one of the full size."""
    rank = pieces[0].ndim - 1
    # Variants go last while adding, so that each entry is one contiguous run.
    total = np.zeros((size,) * rank + (len(pieces[0]),))
    magnitude = np.zeros_like(total)
    for piece, places in zip(pieces, freedoms, strict=True):
        where, entries = np.ix_(*[places] * rank), np.moveaxis(piece, 0, -1)
        total[where] += entries
        magnitude[where] += np.abs(entries)
    return np.moveaxis(without_noise(total, magnitude), -1, 0)


def diagonal(matrix: Array) -> Array:
    return np.einsum("...ii->...i", matrix)


def block(matrix: Array, rows: Sequence[int], columns: Sequence[int]) -> Array:
    return matrix[..., list(rows), :][..., list(columns)]


def others(held: Sequence[int], size: int) -> list[int]:
    return [freedom for freedom in range(size) if freedom not in held]


def solve(matrix: Array, right: Array) -> Array:
    """Solve for columns of right-hand sides. A singular variant gives NaN and spoils no other."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        sound = (np.abs(np.linalg.slogdet(matrix).sign) == 1)[:, None, None]
        return np.where(
            sound, np.linalg.solve(np.where(sound, matrix, np.eye(matrix.shape[-1])), right), np.nan
        )


def inverse(matrix: Array) -> Array:
    """Invert each variant's matrix. A singular one gives NaN."""
    return solve(matrix, np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape))


def adjugate(matrix: Array) -> Array:
    """Return the adjugate of a 2 by 2 matrix, which is its inverse times its determinant."""
    return matrix[..., ::-1, ::-1].mT * [[1, -1], [-1, 1]] + 0.0


def equilibrated(matrix: Array) -> tuple[Array, Array, Array]:
    """With its rows and then its columns scaled to a largest entry of 1, and those two scales."""
    rows = np.abs(matrix).max(axis=2)
    scaled_rows = matrix / np.where(rows > 0, rows, 1)[..., None]
    columns = np.abs(scaled_rows).max(axis=1)
    return np.nan_to_num(scaled_rows / columns[:, None], posinf=0, neginf=0), rows, columns


def solve_scaled(matrix: Array, right: Array) -> Array:
    """For equations and unknowns of any size and unit."""
    plain, rows, columns = equilibrated(matrix)
    found = solve(plain, (right / rows)[..., None])[..., 0]
    return without_noise(found, 100 * np.abs(found).max(axis=1, keepdims=True)) / columns


def reduced_load(K: Array, F: Array, held: Sequence[int], prescribed: Array) -> Array:
    """The right-hand side that is left once the held freedoms are struck out."""
    free = others(held, F.shape[-1])
    return difference(F[..., free], apply(block(K, free, held), prescribed))


def solve_static(K: Array, F: Array, held: Sequence[int], prescribed: Array) -> Array:
    free = others(held, F.shape[-1])
    u = np.zeros(F.shape)
    u[:, list(held)] = prescribed
    if free:
        stiffness = block(K, free, free)
        found = solve(stiffness, reduced_load(K, F, held, prescribed)[..., None])[..., 0]
        weight = np.sqrt(np.abs(np.einsum("nii->ni", stiffness)))
        u[:, free] = without_noise(found, np.abs(found * weight).max(axis=1, keepdims=True) / weight)
    return u


def reactions(K: Array, u: Array, F: Array, held: Sequence[int]) -> Array:
    return difference(apply(K[:, list(held)], u), F[:, list(held)])


def most_coupled(matrix: Array) -> NDArray[np.intp]:
    """For each variant, the largest number of equations that must be solved together."""
    linked = (matrix != 0) | np.eye(matrix.shape[-1], dtype=bool)
    for _ in range(matrix.shape[-1].bit_length()):
        linked = linked.astype(np.float32) @ linked > 0
    return linked.sum(axis=2).max(axis=1, initial=0)


def balanced(stiffness: Array) -> Array:
    """Scaled to a unit diagonal, so that its eigenvalues measure conditioning in any units."""
    direct = diagonal(stiffness)
    weight = np.sqrt(np.where(direct > 0, direct, 1.0))
    return np.nan_to_num(stiffness / weight[..., None] / weight[..., None, :], posinf=0, neginf=0)
