"""Some modes of large matrices, where many coordinates may have no mass."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from ...models.errors import ModelError
from ...models.system import DENSE_LIMIT, Matrix, dense
from .dense_modes import all_modes

ALLOWED_RESIDUAL = 1e-9  # of the forces that meet at a coordinate


def nearest_modes(K: Matrix, M: Matrix, total: int, wanted: int, shift: float) -> tuple[np.ndarray, np.ndarray]:
    """Of the ``wanted`` modes with ω² nearest to the shift, those above it: their ω², ascending, and their shapes.

    This is Lanczos's method on the flexibility ``(K − shift·M)⁻¹``. It is blind to whatever has no mass, and would
    let rounding grow there. So it sees only the coordinates with mass, and one more deflection fills in the rest.
    """
    size = K.shape[0]
    massive = np.flatnonzero(M.diagonal())
    own_mass = M[np.ix_(massive, massive)]

    def flexibility(load: np.ndarray) -> np.ndarray:
        everywhere = np.zeros(size)
        everywhere[massive] = load
        return deflection(everywhere)[massive]

    operator = LinearOperator(own_mass.shape, flexibility, dtype=float)
    start = np.random.default_rng(0).standard_normal(len(massive))
    try:
        deflection = solver(K - shift * M)
        squares, vectors = eigsh(
            operator, wanted, own_mass, sigma=shift, OPinv=operator, v0=start, ncv=min(total, 2 * wanted + 20)
        )
    except RuntimeError:  # it did not converge, or the shift is a frequency
        return np.zeros(0), np.zeros((size, 0))

    order = [i for i in np.argsort(squares) if squares[i] >= shift]
    shapes = np.zeros((size, len(order)))
    shapes[massive] = vectors[:, order]
    if total < size and order:
        shapes = deflection(M @ shapes)
        shapes /= np.sqrt(np.sum(shapes * (M @ shapes), axis=0))
        # A deflection also magnifies traces of the lower modes, which Gram and Schmidt's process takes out again.
        try:
            R = linalg.cholesky(shapes.T @ (M @ shapes))
        except linalg.LinAlgError:
            return np.zeros(0), np.zeros((size, 0))
        shapes = linalg.solve_triangular(R, shapes.T, trans="T").T
    return squares[order], shapes


def condensed_modes(K: Matrix, M: Matrix, rigid: int, total: int, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The modes with these numbers, by static condensation: what has no mass just follows what has."""
    massive = np.flatnonzero(M.diagonal())
    massless = np.flatnonzero(M.diagonal() == 0)
    if len(massive) > DENSE_LIMIT:
        raise ModelError(
            f"So many modes at once are limited to {DENSE_LIMIT} coordinates with mass; the model has {len(massive)}. "
            "Counts, and a few modes at a time (`lowest`, `between`), work at any size."
        )
    deflection = solver(K[np.ix_(massless, massless)])
    coupling = sparse.csc_array(K[np.ix_(massless, massive)])
    condensed = dense(K[np.ix_(massive, massive)])
    for start in range(0, len(massive), 64):  # a few columns at a time, to save memory
        columns = slice(start, start + 64)
        condensed[:, columns] -= coupling.T @ deflection(coupling[:, columns].toarray())

    omega, vectors = all_modes((condensed + condensed.T) / 2, M[np.ix_(massive, massive)], rigid, total)
    shapes = np.zeros((K.shape[0], len(index)))
    shapes[massive] = vectors[:, index]
    shapes[massless] = -deflection(coupling @ shapes[massive])
    return omega[index], shapes


def satisfy_their_equations(K: Matrix, M: Matrix, omega: np.ndarray, shapes: np.ndarray) -> bool:
    """Whether ``K·shape = ω²·M·shape``, with each coordinate measured by its own stiffness and mass."""
    residual = K @ shapes - (M @ shapes) * omega**2
    size = np.sqrt(abs(K.diagonal())[:, None] + M.diagonal()[:, None] * omega**2)
    worst = np.max(abs(residual) / np.where(size > 0, size, np.inf), axis=0)
    return bool(np.all(worst <= ALLOWED_RESIDUAL * np.max(abs(shapes) * size, axis=0)))


def solver(A: Matrix) -> Callable[[np.ndarray], np.ndarray]:
    """The function from loads to ``A⁻¹·loads``. A is factorised only once."""
    if sparse.issparse(A):
        return splu(sparse.csc_array(A)).solve
    factors, swaps, zero_pivot = linalg.lapack.dgetrf(A)
    if zero_pivot:
        raise RuntimeError("The matrix is singular.")
    return partial(linalg.lu_solve, (factors, swaps), check_finite=False)
