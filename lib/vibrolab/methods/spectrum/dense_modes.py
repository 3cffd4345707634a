"""Every mode of dense matrices.

With ``K = GᵀG`` and ``M = HᵀH``, the frequencies are the singular values of ``G·H⁻¹``. That never squares them, so
a low frequency keeps its digits beside a high one.
"""

import numpy as np
from scipy import linalg

from ...models.system import Matrix, dense, scaled
from .inertia_law import SMALL


def all_modes(K: Matrix, M: Matrix, rigid: int, total: int) -> tuple[np.ndarray, np.ndarray]:
    """The ``total`` frequencies, of which the first ``rigid`` are zero, and their mass-orthonormal shapes."""
    size = K.shape[0]
    G, _ = square_root(K, size - rigid)
    motions = _motions_by_mass(M, total)
    massive, massless = motions[:, :total], motions[:, total:]
    strains = G @ massive
    if total < size:  # a massless motion goes wherever it leaves the least strain energy
        Q, R = linalg.qr(G @ massless)
        relieved, remaining = np.hsplit(Q, [size - total])
        massive = massive - massless @ linalg.solve_triangular(R[: size - total], relieved.T @ strains)
        strains = remaining.T @ strains
    if rigid == total:
        return np.zeros(total), massive

    if total <= SMALL:  # Jacobi's method is slower, and keeps relative accuracy however the rows are scaled
        values, vectors, _, work, _, _ = linalg.lapack.dgejsv(strains.T, joba=2, jobu=1, jobv=0, jobr=0, jobp=0)
        values = values * (work[0] / work[1])
    else:
        vectors, values, _ = linalg.svd(strains.T)
    omega = np.concatenate([np.zeros(rigid), values[::-1]])
    return omega, massive @ vectors[:, ::-1]


def square_root(A: Matrix, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """R with ``A = RᵀR`` and ``rank`` rows, and the order of the columns that makes it triangular."""
    A = dense(A)
    size = np.sqrt(A.diagonal().clip(0))
    unit = scaled(A, 1 / np.where(size > 0, size, np.inf))
    factor, order, found_rank, _ = linalg.lapack.dpstrf(unit, tol=0)
    factor[found_rank:] = 0  # LAPACK leaves its working there
    R = np.empty((rank, len(A)))
    R[:, order - 1] = np.triu(factor)[:rank]
    return R * size, order - 1


def _motions_by_mass(M: Matrix, rank: int) -> np.ndarray:
    """A full set of motions: first ``rank`` that are mass-orthonormal, then those that have no mass."""
    size = M.shape[0]
    H, order = square_root(M, rank)
    completed = np.eye(size)[order]
    completed[:rank] = H
    motions = np.empty((size, size))
    motions[order] = linalg.solve_triangular(completed[:, order], np.eye(size))
    return motions
