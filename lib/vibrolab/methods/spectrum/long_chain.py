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
from .network import Network


def is_chain(kin: Kinematics) -> bool:
    """Whether the inertias stand in open rows, each with some mass and at most two springs."""
    if kin.mode_count != kin.size or kin.couples_inertias:
        return False
    springs = kin.B[np.flatnonzero(kin.stiffness)]
    if np.bincount(springs.indices, minlength=1).max() > 2:
        return False
    pattern = sparse.csr_array((np.ones(springs.nnz), springs.indices, springs.indptr), springs.shape)
    return np.count_nonzero(_beside_the_diagonal(pattern)) == springs.nnz


class LongChain(Network):
    def elastic_frequencies(self, index: np.ndarray) -> np.ndarray:
        kin = self.kin
        springs = np.flatnonzero(kin.stiffness)
        G = kin.B[springs] * np.sqrt(kin.stiffness[springs])[:, None] * kin.coordinate_inertia**-0.5
        beside = _beside_the_diagonal(G)
        if len(index) > kin.size / 40:
            descending = _dqds(beside)
            if descending is not None:
                return descending[kin.size - 1 - index]
        wanted = (len(springs) + index[0], len(springs) + index[-1])  # the negatives of the frequencies come first
        return linalg.eigvalsh_tridiagonal(
            np.zeros(len(beside) + 1), beside, select="i", select_range=wanted, tol=1e-300, lapack_driver="stebz"
        )


def _beside_the_diagonal(G: sparse.csr_array) -> np.ndarray:
    """What stands beside the diagonal of ``[[0, G], [Gᵀ, 0]]``, with springs and inertias in their order in the row."""
    A = sparse.block_array([[None, G], [G.T, None]], format="csr")
    order = reverse_cuthill_mckee(A, symmetric_mode=True)
    return A[order][:, order].diagonal(1)


def _dqds(beside: np.ndarray) -> np.ndarray | None:
    """The singular values, descending, of the bidiagonal matrix with these entries in turn; None if it cannot be had.

    SciPy offers LAPACK's dlasq1 only to compiled code, so its address is taken from there.
    """
    capsule = cython_lapack.__pyx_capi__["dlasq1"]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    if not signature.startswith(b"void (int *"):
        return None
    address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    dlasq1 = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(address)

    size = len(beside) // 2 + 1
    entries = np.pad(beside, (0, 2 * size - len(beside)))
    diagonal, above = entries[0::2].copy(), entries[1::2].copy()
    failed = np.zeros(1, np.intc)
    arguments = [np.array([size], np.intc), diagonal, above, np.zeros(4 * size), failed]
    dlasq1(*(array.ctypes.data for array in arguments))
    return None if failed[0] else diagonal
