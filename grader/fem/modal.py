"""Natural frequencies and modes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from grader.fem.system import Array, block, diagonal, others, solve, without_noise


def condense(K: Array, kept: Sequence[int], massless: Sequence[int]) -> tuple[Array, Array]:
    """Return the stiffness seen by the kept freedoms, and how the massless ones follow them."""
    follow = -solve(block(K, massless, massless), block(K, massless, kept))
    return block(K, kept, kept) + block(K, kept, massless) @ follow, follow


def spectrum(K: Array, M: Array, held: Sequence[int], count: int) -> Array:
    """Return the lowest modes, with the shape (variants, count, 1 + freedoms).

    Each row holds an eigenvalue, and then its mode at unit modal mass.
    Rows that do not exist, because freedoms have no mass or the matrices are unsound, are NaN.
    """
    size = K.shape[-1]
    free = np.array(others(held, size), dtype=int)
    result = np.full((len(K), count, 1 + size), np.nan)
    has_mass = diagonal(M)[:, free] != 0
    pending = np.isfinite(K).all(axis=(1, 2)) & np.isfinite(M).all(axis=(1, 2)) & has_mass.any(axis=1)
    # Variants that have mass on the same freedoms are solved together.
    while pending.any():
        pattern = has_mass[pending.argmax()]
        alike = pending & (has_mass == pattern).all(axis=1)
        pending &= ~alike
        kept = free[pattern].tolist()
        found = _all_modes(K[alike], M[alike], kept, massless=free[~pattern].tolist())
        result[alike, : len(kept)] = found[:, :count]
    return result


def eigenpairs(A: Array, B: Array) -> tuple[Array, Array]:
    """Solve A x = λ B x for rising eigenvalues, and for a row of each x whose first entry not zero is 1."""
    rows = spectrum(A, B, [], A.shape[-1])
    # A row of B that is zero on the diagonal alone cannot be condensed out, as that of a massless freedom is.
    rows[((diagonal(B) == 0) & (B.any(axis=1) | B.any(axis=2))).any(axis=1)] = np.nan
    vectors = rows[..., 1:]
    first = np.take_along_axis(vectors, (vectors != 0).argmax(axis=2)[..., None], axis=2)
    return rows[..., 0], vectors / first + 0.0


def mode_without_row(K: Array, M: Array, eigenvalue: Array, row: int) -> Array:
    """Solve (K - λM)u = 0 by all its rows but one, or return NaN where those do not fix the mode.

    `eigenvalue` has the shape (variants, 1, 1), and need not be exact.
    """
    # Weighted so, freedoms of different dimensions can be compared in size.
    weight = np.sqrt(np.abs(diagonal(K)) + np.abs(diagonal(eigenvalue * M)))
    balanced = (K - eigenvalue * M) / weight[:, None] / weight[..., None]
    rows = np.delete(balanced, row, axis=1)
    minors = [np.linalg.det(np.delete(rows, column, axis=2)) for column in range(K.shape[-1])]
    cofactors = np.stack(minors, axis=1) * (-1) ** np.arange(K.shape[-1])
    cofactors = without_noise(cofactors, np.array(1e3))
    return np.where(cofactors.any(axis=1, keepdims=True), cofactors / weight, np.nan)


def _all_modes(K: Array, M: Array, kept: list[int], massless: list[int]) -> Array:
    """Return a row of the spectrum for each freedom that is kept."""
    if massless:
        stiffness, follow = condense(K, kept, massless)
    else:
        stiffness = block(K, kept, kept)
    eigenvalues, vectors = _eigenpairs(stiffness, block(M, kept, kept))
    modes = np.zeros((*K.shape[:2], len(kept)))
    modes[:, kept] = vectors
    if massless:
        modes[:, massless] = follow @ vectors
    eigenvalues = without_noise(eigenvalues, 0.01 * np.abs(eigenvalues).max(axis=1, keepdims=True))
    return np.concatenate([eigenvalues[..., None], _tidy(modes.mT)], axis=2)


def _tidy(modes: Array) -> Array:
    """Make the zeros of each mode exact, and its first entry that moves positive."""
    modes = without_noise(modes, 1e3 * np.abs(modes).max(axis=2, keepdims=True))
    first = np.take_along_axis(modes, (modes != 0).argmax(axis=2)[..., None], axis=2)
    return modes * np.sign(first) + 0.0


def _eigenpairs(K: Array, M: Array) -> tuple[Array, Array]:
    """Solve K φ = λ M φ for rising eigenvalues and a column for each mode, or NaN if they are not real."""
    values = np.full(K.shape[:2], np.nan)
    vectors = np.full(K.shape, np.nan)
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
            values[row] = roots.real[order]
            vectors[row] = directions.real[:, order]
    return values, vectors


def _symmetric(matrix: Array) -> NDArray[np.bool_]:
    return np.abs(matrix - matrix.mT).max(axis=(1, 2)) <= 1e-10 * np.abs(matrix).max(axis=(1, 2))
