"""A long chain's frequencies at compiled speed, and still to full relative accuracy.

They are the singular values of ``G = √k·B·M^-½``, and so eigenvalues of ``[[0, G], [Gᵀ, 0]]``. For a chain that is
tridiagonal, with √(k₁/I₁), √(k₁/I₂), √(k₂/I₂), … beside a zero diagonal. LAPACK's dstebz runs our own count and
bisection on it. When many frequencies are wanted, its dqds gets them all at once, some forty times sooner.
"""

import ctypes

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import cython_lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...models.kinematics import Kinematics


def long_chain(kin: Kinematics, index: np.ndarray) -> np.ndarray | None:
    """The frequencies of these consecutive elastic modes, or None unless the driveline is one long chain."""
    if kin.size <= 64 or kin.mode_count != kin.size or np.diff(kin.T.indptr).max() > 1:
        return None
    mass = kin.T.power(2).T @ kin.inertia
    springs = np.flatnonzero(kin.stiffness)
    G = kin.B[springs] * np.sqrt(kin.stiffness[springs])[:, None] * mass**-0.5
    A = sparse.block_array([[None, G], [G.T, None]], format="csr")
    order = reverse_cuthill_mckee(A, symmetric_mode=True)
    beside = A[order][:, order].diagonal(1)
    if np.count_nonzero(beside) != G.nnz:
        return None
    if len(index) > kin.size / 40 and (values := _dqds(beside)) is not None:
        return values[kin.size - 1 - index]
    wanted = (len(springs) + index[0], len(springs) + index[-1])
    return linalg.eigvalsh_tridiagonal(
        np.zeros(A.shape[0]), beside, select="i", select_range=wanted, tol=1e-300, lapack_driver="stebz"
    )


def _dqds(beside: np.ndarray) -> np.ndarray | None:
    """The singular values, descending, of the bidiagonal matrix with these entries in turn; None if it cannot be had.

    SciPy offers LAPACK's dlasq1 only to compiled code, so its address is taken from there.
    """
    capsule = cython_lapack.__pyx_capi__["dlasq1"]
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    if not signature.startswith(b"void (int *"):
        return None
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    dlasq1 = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(pointer(capsule, signature))
    size = len(beside) // 2 + 1
    diagonal, above = np.pad(beside, (0, 2 * size - len(beside))).reshape(size, 2).T.copy()
    arguments = [np.array([size], np.intc), diagonal, above, np.zeros(4 * size), failed := np.zeros(1, np.intc)]
    dlasq1(*(array.ctypes.data for array in arguments))
    return None if failed[0] else diagonal
