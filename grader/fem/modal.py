"""Natural frequencies and modes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from grader.fem.system import Array, block, others, solve, without_noise


def condense(K: Array, kept: Sequence[int], massless: Sequence[int]) -> tuple[Array, Array]:
    """The stiffness seen by the kept freedoms, and how the massless ones follow them."""
    follow = -solve(block(K, massless, massless), block(K, massless, kept))
    return block(K, kept, kept) + block(K, kept, massless) @ follow, follow


def spectrum(K: Array, M: Array, held: Sequence[int], count: int) -> Array:
    """The lowest modes, a row each: the eigenvalue, then the mode at unit modal mass.

    Rows that do not exist, because freedoms have no mass or the matrices are unsound, are NaN.
    """
    size = K.shape[-1]
    free = np.array(others(held, size), dtype=int)
    result = np.full((len(K), count, 1 + size), np.nan)
    has_mass = np.einsum("nii->ni", M)[:, free] != 0
    pending = np.isfinite(K).all(axis=(1, 2)) & np.isfinite(M).all(axis=(1, 2)) & has_mass.any(axis=1)
    while pending.any():
        pattern = has_mass[pending.argmax()]
        rows = pending & (has_mass == pattern).all(axis=1)
        pending &= ~rows
        kept, massless = free[pattern].tolist(), free[~pattern].tolist()
        stiffness, follow = (
            condense(K[rows], kept, massless) if massless else (block(K[rows], kept, kept), None)
        )
        values, vectors = _eigenpairs(stiffness, block(M[rows], kept, kept))
        modes = np.zeros((len(values), size, len(kept)))
        modes[:, kept] = vectors
        if follow is not None:
            modes[:, massless] = follow @ vectors
        values = without_noise(values, 0.01 * np.abs(values).max(axis=1, keepdims=True))
        found = np.concatenate([values[..., None], _tidy(modes.mT)], axis=2)
        result[rows, : len(kept)] = found[:, :count]
    return result


def _tidy(modes: Array) -> Array:
    """Exact zeros, and the first entry that moves positive."""
    modes = without_noise(modes, 1e3 * np.abs(modes).max(axis=2, keepdims=True))
    first = np.take_along_axis(modes, (modes != 0).argmax(axis=2)[..., None], axis=2)
    return modes * np.sign(first) + 0.0


def _eigenpairs(K: Array, M: Array) -> tuple[Array, Array]:
    values, vectors = np.full(K.shape[:2], np.nan), np.full(K.shape, np.nan)
    finite = np.isfinite(K).all(axis=(1, 2))
    usual = finite & _symmetric(K) & _symmetric(M)
    try:
        lower = np.linalg.cholesky(M[usual])
    except np.linalg.LinAlgError:
        masses = np.linalg.eigvalsh(M)
        usual &= masses[:, 0] > 1e-12 * masses[:, -1]
        lower = np.linalg.cholesky(M[usual])
    inverse = np.linalg.inv(lower)
    standard = np.nan_to_num(inverse @ K[usual] @ inverse.mT, posinf=0, neginf=0)
    values[usual], rotated = np.linalg.eigh(standard)
    vectors[usual] = inverse.mT @ rotated
    # A student's own matrices, followed through, may be neither symmetric nor definite.
    for row in np.flatnonzero(finite & ~usual):
        from scipy.linalg import eig

        roots, directions = eig(K[row], M[row])
        if np.isfinite(roots).all() and not roots.imag.any():
            order = np.argsort(roots.real)
            values[row], vectors[row] = roots.real[order], directions.real[:, order]
    return values, vectors


def _symmetric(matrix: Array) -> NDArray[np.bool_]:
    return np.abs(matrix - matrix.mT).max(axis=(1, 2)) <= 1e-10 * np.abs(matrix).max(axis=(1, 2))
