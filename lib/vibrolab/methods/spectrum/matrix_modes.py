"""Modes of bare matrices. A count costs a whole factorisation there, so LAPACK or ARPACK finds the digits,
and the sign count says how many modes are rigid, which are in a band, and that none was missed."""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import eigsh

from ...models.system import DENSE_LIMIT, Matrix, System, dense
from .inertia_law import SMALL, census, count, scaled


def some_modes(system: System, index: np.ndarray, low: float) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies and mass-orthonormal shapes with these consecutive numbers, which begin at ``low`` rad/s."""
    size, total = len(system.names), census(system)[1]
    from_zero = index[0] < census(system)[0] + 30
    wanted = index[-1] + 1 if from_zero else 2 * len(index)
    most = min(total - 1, 2000) if size > DENSE_LIMIT else total / 4 if size > SMALL else 0
    for k in (wanted + 4**n for n in range(1, 7) if wanted + 4**n <= most):
        if found := _lanczos(system, index, k, _below_zero(system) if from_zero else low**2 * (1 - 1e-5)):
            return found
    omega, shapes, _ = all_modes(system)
    return omega[index], shapes[:, index]


def _below_zero(system: System) -> float:
    """A free K cannot be inverted, but ``K − shift·M`` can. A shift near the first elastic ω² loses no digits."""
    rigid = census(system)[0]
    size = system.K.diagonal().sum() / system.M.diagonal().sum() or 1.0
    for _ in range(7 if rigid else 0):
        if count(system, np.sqrt([size]))[0] > rigid:
            size /= 100
    return -size if rigid else 0.0


def _lanczos(system: System, index: np.ndarray, k: int, shift: float) -> tuple[np.ndarray, np.ndarray] | None:
    """Find the k modes nearest to the shift, and return the wanted ones if sign counts vouch for their numbers."""
    rigid, total = census(system)
    start = np.random.default_rng(0).standard_normal(len(system.names))
    try:
        squares, shapes = eigsh(system.K, k, system.M, sigma=shift, v0=start, ncv=min(total, 2 * k + 20))
    except RuntimeError:  # it did not converge, or the shift is a frequency
        return None
    first = count(system, np.sqrt([shift]))[0] if shift > 0 else 0
    order = [i for i in np.argsort(squares) if squares[i] >= shift]
    omega = np.sqrt(np.where(first + np.arange(len(order)) < rigid, 0, squares[order].clip(0)))
    # Lanczos can miss one of a repeated frequency. Count in the first gap above the wanted ones.
    gaps = [i for i in range(index[-1] + 1 - first, len(omega)) if omega[i] > omega[i - 1] * (1 + 1e-6)]
    if not gaps or count(system, (omega[gaps[:1]] + omega[gaps[0] - 1]) / 2)[0] != first + gaps[0]:
        return None
    return omega[index - first], shapes[:, order][:, index - first]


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
