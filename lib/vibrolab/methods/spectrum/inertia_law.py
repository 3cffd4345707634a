"""Sylvester's law of inertia on bare matrices: LDLᵀ has as many negative pivots as there are negative eigenvalues."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ...models.errors import ModelError
from ...models.system import Matrix, System, dense

EPS = np.finfo(float).eps
SMALL = 400  # coordinates; up to here dense routines are quick, and they can pivot freely


def scaled(A: Matrix, scale: np.ndarray) -> Matrix:
    """``diag(scale) @ A @ diag(scale)``."""
    return A * scale[:, None] * scale


def negative_pivots(A: Matrix) -> int:
    """The number of negative eigenvalues of a symmetric matrix."""
    size = abs(A).max(axis=1)
    size = size.toarray().ravel() if sparse.issparse(size) else size
    A = scaled(A, np.ldexp(1.0, -np.frexp(size)[1] // 2))  # powers of two round nothing
    if sparse.issparse(A) and A.shape[0] > SMALL:
        return _negative_sparse_pivots(A)
    factor, swaps, _ = linalg.lapack.dsytrf(dense(A), lower=True, lwork=64 * A.shape[0])
    # Bunch and Kaufman's 2 × 2 pivots each have one eigenvalue of either sign.
    return int(np.sum(factor.diagonal()[swaps > 0] < 0) + np.sum(swaps < 0) // 2)


def _negative_sparse_pivots(A: Matrix) -> int:
    for nudge in (0, 4 * EPS, 1e-13, 1e-10):  # SuperLU stops, or leaves the diagonal, at a pivot of exactly zero
        nudged = sparse.csc_array(A + nudge * sparse.eye_array(A.shape[0]))
        try:
            lu = splu(nudged, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            continue
        if np.array_equal(lu.perm_r, lu.perm_c):
            return int(np.sum(lu.U.diagonal() < 0))
    return negative_pivots(dense(A))


def nullity(A: Matrix) -> int | None:
    """How many eigenvalues are zero to within the rounding of A's entries; None if one is negative beyond that."""
    diagonal = A.diagonal()
    kept, empty = np.flatnonzero(diagonal > 0), np.flatnonzero(diagonal <= 0)
    if len(empty) and abs(A[empty]).max() > 16 * EPS * abs(diagonal).max():
        return None
    if not len(kept):
        return len(empty)
    unit = scaled(A[np.ix_(kept, kept)], diagonal[kept] ** -0.5)
    identity: Any = sparse.eye_array(len(kept)) if sparse.issparse(A) else np.eye(len(kept))
    rounding = 4 * EPS * abs(unit).sum(axis=1).max() * identity
    zero = negative_pivots(unit - rounding)
    return None if zero and negative_pivots(unit + rounding) else len(empty) + zero


@lru_cache(maxsize=4)
def census(system: System) -> tuple[int, int]:
    """How many modes are rigid, and how many there are in all. A system without real frequencies is refused."""
    massless, rigid = nullity(system.M), nullity(system.K)
    if massless is None:
        raise ModelError("M gives some motion a negative kinetic energy. Check the signs and sizes of its entries.")
    if rigid is None:
        raise ModelError(
            "K gives some motion a negative stiffness: this equilibrium is unstable, and has no natural frequencies. "
            "If the structure is free and K was rounded on its way here, export it with 16 digits."
        )
    if massless and rigid and nullity(system.K / system.K.max().clip(1e-300) + system.M / system.M.max()):
        empty = np.flatnonzero((system.K.diagonal() <= 0) & (system.M.diagonal() == 0))
        what = repr(system.names[empty[0]]) if len(empty) else "Some motion"
        raise ModelError(f"{what} has neither mass nor stiffness. Remove it, or hold it with a spring.")
    return rigid, len(system.names) - massless


def require_no_gyroscopic(system: System) -> None:
    if system.gyroscopic:
        raise ModelError("C has a skew (gyroscopic) part, which moves the frequencies. Use damped_modes instead.")


def count(system: System, omega: np.ndarray) -> np.ndarray:
    """How many frequencies lie strictly below each ω."""
    rigid, total = census(system)
    below = [negative_pivots(system.K - min(w, 1e100) ** 2 * system.M) for w in omega]
    return np.where(omega > 0, np.clip(below, rigid, total), 0).astype(int)
