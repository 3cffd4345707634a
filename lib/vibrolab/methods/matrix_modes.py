"""Modes of bare matrices. A count costs a whole factorisation there, so LAPACK or ARPACK finds the digits,
and the sign count says how many modes are rigid, which are in a band, and that none was missed."""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackError, eigsh

from ..models.system import Matrix, System, dense
from .inertia_law import SMALL, census, count, scaled


def lowest_modes(system: System, wanted: int) -> tuple[np.ndarray, np.ndarray]:
    """At least the ``wanted`` lowest frequencies, and their mass-orthonormal shapes."""
    total = census(system)[1]
    extra = 4
    while len(system.names) > SMALL and wanted + extra < total / 4:
        if found := _lanczos(system, wanted, extra):
            return found
        extra *= 4
    return all_modes(system)[:2]


def _lanczos(system: System, wanted: int, extra: int) -> tuple[np.ndarray, np.ndarray] | None:
    rigid, total = census(system)
    shift = 0.0
    if rigid:  # K cannot be inverted, but K + shift·M can; a shift near the first elastic ω² loses no digits
        shift = system.K.diagonal().sum() / system.M.diagonal().sum() or 1.0
        for _ in range(7):
            if count(system, np.sqrt([shift]))[0] > rigid:
                shift /= 100
    k, start = wanted + extra, np.random.default_rng(0).standard_normal(len(system.names))
    try:
        squares, shapes = eigsh(system.K, k, system.M, sigma=-shift, v0=start, ncv=min(total, 2 * k + 20))
    except ArpackError:
        return None
    order = np.argsort(squares)
    omega = np.sqrt(np.where(np.arange(k) < rigid, 0, squares[order].clip(0)))
    # Lanczos can miss one of a repeated frequency. Count in the first gap above the wanted ones.
    gaps = [i for i in range(wanted, k) if omega[i] > omega[i - 1] * (1 + 1e-6)]
    if not gaps or count(system, (omega[gaps[:1]] + omega[gaps[0] - 1]) / 2)[0] != gaps[0]:
        return None
    return omega[:wanted], shapes[:, order[:wanted]]


def all_modes(system: System) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every frequency, the shapes, and a basis of the motions that have no mass.

    With ``K = GᵀG`` and ``M = HᵀH``, the frequencies are the singular values of ``G·H⁻¹``. That never
    squares them, so a low frequency keeps its digits beside a high one.
    """
    rigid, total = census(system)
    size = len(system.names)
    G, _ = _root(system.K, size - rigid)
    H, order = _root(system.M, total)
    square = np.eye(size)[order]
    square[:total] = H
    inverse = np.empty((size, size))
    inverse[order] = linalg.solve_triangular(square[:, order], np.eye(size))
    massive, massless = inverse[:, :total], inverse[:, total:]
    twists = G @ massive
    if total < size:  # a massless motion goes wherever it leaves the least strain energy
        Q, R = linalg.qr(G @ massless)
        massive = massive - massless @ linalg.solve_triangular(R[: size - total], Q[:, : size - total].T @ twists)
        twists = Q[:, size - total :].T @ twists
    if rigid == total:
        return np.zeros(total), massive, massless
    if total <= SMALL:  # Jacobi's method is slower, and keeps relative accuracy however the rows are scaled
        values, vectors, _, work, _, _ = linalg.lapack.dgejsv(twists.T, joba=2, jobu=1, jobv=0, jobr=0, jobp=0)
        values = values * (work[0] / work[1])
    else:
        vectors, values, _ = linalg.svd(twists.T)
    return np.concatenate([np.zeros(rigid), values[::-1]]), massive @ vectors[:, ::-1], massless


def _root(A: Matrix, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """R with ``A = RᵀR`` and ``rank`` rows, and the order of the columns that makes it triangular."""
    A = dense(A)
    size = np.sqrt(A.diagonal().clip(0))
    factor, order, _, _ = linalg.lapack.dpstrf(scaled(A, 1 / np.where(size > 0, size, np.inf)), tol=0)
    R = np.empty((rank, len(A)))
    R[:, order - 1] = np.triu(factor)[:rank]
    return R * size, order - 1
