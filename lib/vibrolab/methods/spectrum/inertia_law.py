"""Sylvester's law of inertia on bare matrices: LDLᵀ has as many negative pivots as there are negative eigenvalues."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ...models.errors import EPS
from ...models.system import Matrix, dense, evening_scale, scaled
from .sparse_pivots import negative_sparse_pivots

SMALL = 400  # coordinates; up to here dense routines are quick


def negative_pivots(A: Matrix) -> int:
    """The number of negative eigenvalues of a symmetric matrix whose rows are all of about the size 1."""
    if sparse.issparse(A) and A.shape[0] > SMALL:
        return negative_sparse_pivots(A)
    return DenseFactors(dense(A)).negative


class DenseFactors:
    """Bunch and Kaufman's LDLᵀ of a symmetric matrix, and how many of its eigenvalues are ``negative``."""

    def __init__(self, A: np.ndarray) -> None:
        self.factor, self.swaps, self.zero_pivot = lapack.dsytrf(A.T, lower=True, lwork=64 * len(A))
        single = self.factor.diagonal()[self.swaps > 0]
        pairs = np.sum(self.swaps < 0) // 2  # each 2 × 2 pivot has one eigenvalue of either sign
        self.negative = int(np.sum(single < 0) + pairs)

    def solve(self, loads: np.ndarray) -> np.ndarray:
        return lapack.dsytrs(self.factor, self.swaps, loads, lower=True)[0]


def evened(K: Matrix, M: Matrix, square: float) -> tuple[Matrix, np.ndarray]:
    """``K − square·M`` with its rows and columns scaled to about the size 1, and that scale."""
    scale = evening_scale(abs(K.diagonal()) + abs(square) * M.diagonal())
    return scaled(K - square * M, scale), scale


def nullity(A: Matrix) -> int | None:
    """How many eigenvalues are zero to within the rounding of A's entries; None if one is negative beyond that."""
    near_zero = NearZero(A)
    return near_zero.empty if near_zero.has_none_below(1) else near_zero.nullity()


class NearZero:
    """Counts of the eigenvalues near zero of a matrix that should have no negative ones.

    The matrix is scaled to ones on its diagonal. Rounding its entries can then move an eigenvalue by ``rounding``.
    """

    def __init__(self, A: Matrix) -> None:
        diagonal = A.diagonal()
        kept = np.flatnonzero(diagonal > 0)
        empty = np.flatnonzero(diagonal <= 0)
        self.empty = len(empty)
        self.is_broken = bool(self.empty and abs(A[empty]).max() > 16 * EPS * abs(diagonal).max())
        if self.empty:
            A = A[np.ix_(kept, kept)]
        self.unit = scaled(A, diagonal[kept] ** -0.5)
        self.rounding = 4 * EPS * abs(self.unit).sum(axis=1).max(initial=0)

    def below(self, roundings: float) -> int:
        """How many eigenvalues lie below so many times the rounding."""
        if not self.unit.shape[0]:
            return self.empty
        return self.empty + negative_pivots(self._shifted(roundings))

    def nullity(self) -> int | None:
        if self.is_broken:
            return None
        zero = self.below(1)
        if zero > self.empty and not self.has_none_below(-1):
            return None
        return zero

    def has_none_below(self, roundings: float) -> bool:
        """Whether all eigenvalues lie above so many times the rounding, but for those of empty rows."""
        if self.is_broken:
            return False
        if sparse.issparse(self.unit) or not self.unit.shape[0]:
            return self.below(roundings) == self.empty
        _, failed = lapack.dpotrf(self._shifted(roundings).T, clean=False, overwrite_a=True)  # quicker than LDLᵀ
        return not failed

    def _shifted(self, roundings: float) -> Any:
        size = self.unit.shape[0]
        if sparse.issparse(self.unit):
            return self.unit - roundings * self.rounding * sparse.eye_array(size)
        shifted = self.unit.copy()
        shifted.flat[:: size + 1] -= roundings * self.rounding
        return shifted
