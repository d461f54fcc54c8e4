"""Assembly and static solution. The first axis of an array is the variant."""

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
    """Subtract, giving an exact zero where the two cancel."""
    return without_noise(left - right, np.abs(left) + np.abs(right))


def summed(terms: Sequence[Array]) -> Array:
    """Add, giving an exact zero where the terms cancel."""
    stacked = np.array(np.broadcast_arrays(*terms))
    return without_noise(stacked.sum(axis=0), np.abs(stacked).sum(axis=0))


def entries(array: Array, places: tuple[int, ...]) -> Array:
    """Index each variant's value by these places."""
    return np.moveaxis(np.moveaxis(array, 0, -1)[places], -1, 0)


def product(left: Array, right: Array) -> Array:
    """Multiply matrices, giving an exact zero where the terms of an entry cancel."""
    return without_noise(left @ right, np.abs(left) @ np.abs(right))


def apply(matrix: Array, vector: Array) -> Array:
    """Multiply each variant's vector by its matrix."""
    return product(matrix, vector[..., None])[..., 0]


def scaled(factor: Array, pattern: Array) -> Array:
    """Multiply one fixed pattern by each variant's factor."""
    return np.multiply.outer(factor, pattern)


def assemble(pieces: Sequence[Array], freedoms: Sequence[Sequence[int]], size: int) -> Array:
    """Add element matrices or vectors into one of the full size."""
    rank = pieces[0].ndim - 1
    # Variants go last while adding, so that each entry is one contiguous run.
    total = np.zeros((size,) * rank + (len(pieces[0]),))
    magnitude = np.zeros_like(total)
    for piece, places in zip(pieces, freedoms, strict=True):
        where = np.ix_(*[places] * rank)
        addend = np.moveaxis(piece, 0, -1)
        total[where] += addend
        magnitude[where] += np.abs(addend)
    return np.moveaxis(without_noise(total, magnitude), -1, 0)


def diagonal(matrix: Array) -> Array:
    return np.einsum("...ii->...i", matrix)


def block(matrix: Array, rows: Sequence[int], columns: Sequence[int]) -> Array:
    return matrix[..., list(rows), :][..., list(columns)]


def others(held: Sequence[int], size: int) -> list[int]:
    """List the freedoms, out of `size`, that are not held."""
    return [freedom for freedom in range(size) if freedom not in held]


def solve(matrix: Array, right: Array) -> Array:
    """Solve for columns of right-hand sides. A singular variant gives NaN and spoils no other."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        is_regular = (np.abs(np.linalg.slogdet(matrix).sign) == 1)[:, None, None]
        regular = np.where(is_regular, matrix, np.eye(matrix.shape[-1]))
        return np.where(is_regular, np.linalg.solve(regular, right), np.nan)


def inverse(matrix: Array) -> Array:
    """Invert each variant's matrix. A singular one gives NaN."""
    return solve(matrix, np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape))


def adjugate(matrix: Array) -> Array:
    """Return the adjugate of a 2 by 2 matrix, which is its inverse times its determinant."""
    return matrix[..., ::-1, ::-1].mT * [[1, -1], [-1, 1]] + 0.0


def equilibrated(matrix: Array) -> tuple[Array, Array, Array]:
    """Scale the rows and then the columns to a largest entry of 1. Return the matrix and both scales."""
    rows = np.abs(matrix).max(axis=2)
    scaled_rows = matrix / np.where(rows > 0, rows, 1)[..., None]
    columns = np.abs(scaled_rows).max(axis=1)
    return np.nan_to_num(scaled_rows / columns[:, None], posinf=0, neginf=0), rows, columns


def solve_scaled(matrix: Array, right: Array) -> Array:
    """Solve for one right-hand side, whatever the sizes and units of the equations and unknowns."""
    scaled_matrix, row_scales, column_scales = equilibrated(matrix)
    solution = solve(scaled_matrix, (right / row_scales)[..., None])[..., 0]
    return without_noise(solution, 100 * np.abs(solution).max(axis=1, keepdims=True)) / column_scales


def reduced_load(K: Array, F: Array, held: Sequence[int], prescribed: Array) -> Array:
    """Return the right-hand side that is left once the held freedoms are struck out."""
    free = others(held, F.shape[-1])
    return difference(F[..., free], apply(block(K, free, held), prescribed))


def solve_static(K: Array, F: Array, held: Sequence[int], prescribed: Array) -> Array:
    """Solve K u = F for all the freedoms, of which those that are `held` take the `prescribed` values."""
    free = others(held, F.shape[-1])
    u = np.zeros(F.shape)
    u[:, list(held)] = prescribed
    if free:
        stiffness = block(K, free, free)
        found = solve(stiffness, reduced_load(K, F, held, prescribed)[..., None])[..., 0]
        # Weighted so, freedoms of different dimensions can be compared in size.
        weight = np.sqrt(np.abs(diagonal(stiffness)))
        u[:, free] = without_noise(found, np.abs(found * weight).max(axis=1, keepdims=True) / weight)
    return u


def reactions(K: Array, u: Array, F: Array, held: Sequence[int]) -> Array:
    return difference(apply(K[:, list(held)], u), F[:, list(held)])


def most_coupled(matrix: Array) -> NDArray[np.intp]:
    """Count, for each variant, the largest number of equations that must be solved together."""
    linked = (matrix != 0) | np.eye(matrix.shape[-1], dtype=bool)
    # Each squaring doubles the length of the chains of coupling that are followed.
    for _ in range(matrix.shape[-1].bit_length()):
        linked = linked.astype(np.float32) @ linked > 0
    return linked.sum(axis=2).max(axis=1, initial=0)


def balanced(stiffness: Array) -> Array:
    """Scale a matrix to a unit diagonal, so that its eigenvalues measure conditioning in any units."""
    direct = diagonal(stiffness)
    weight = np.sqrt(np.where(direct > 0, direct, 1.0))
    return np.nan_to_num(stiffness / weight[..., None] / weight[..., None, :], posinf=0, neginf=0)
