"""The negative pivots of a large sparse matrix, also where some of them vanish.

SuperLU is quick, but keeps the symmetry only if it takes its pivots as they come. After a tiny one the numbers grow,
and their rounding can change the count. On a uniform mesh that is no accident: whole patches resonate together.
So the growth is measured, and a count is believed only if rounding of that size cannot have changed it.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ...models.errors import EPS, ModelError
from ...models.system import DENSE_LIMIT, Matrix

HARMLESS_GROWTH = 100
WIDEST_SHIFT = 1e-6


def negative_sparse_pivots(A: Matrix) -> int:
    """The number of negative eigenvalues of a symmetric matrix whose rows are all of about the size 1."""
    count, growth = _as_they_come(A)
    if growth <= HARMLESS_GROWTH:
        return count
    # Move all eigenvalues up and then down, by more than rounding can. If none crosses zero, the count is sure.
    shift = min(100 * EPS * growth, WIDEST_SHIFT)
    identity = sparse.eye_array(A.shape[0])
    fewest, growth_up = _as_they_come(A + shift * identity)
    most, growth_down = _as_they_come(A - shift * identity)
    if fewest == most and 10 * EPS * max(growth_up, growth_down) < shift:
        return fewest
    return _front_by_front(A)


def _as_they_come(A: Matrix) -> tuple[int, float]:
    """The count with no exchange of pivots, and the largest sum that went into one. That is infinite on failure."""
    try:
        lu = splu(sparse.csc_array(A), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return 0, np.inf
    if not np.array_equal(lu.perm_r, lu.perm_c):  # it met a pivot of exactly zero, and left the diagonal
        return 0, np.inf
    pivots = lu.U.diagonal()
    growth = (lu.L.power(2) @ abs(pivots)).max()
    return int(np.sum(pivots < 0)), float(growth) if np.isfinite(growth) else np.inf


def _front_by_front(A: Matrix) -> int:
    """The slow and sure count: sweep through the mesh, one dense layer at a time.

    The front is turned to its own eigenvectors, so that its pivots are its eigenvalues. One that is small beside its
    coupling to the next layer is not used yet, but joins the next front.
    """
    A = sparse.csr_array(A)
    order = reverse_cuthill_mckee(A, symmetric_mode=True)
    A = A[order][:, order]
    size = A.shape[0]
    start, end = 0, min(size, 64)  # the rows of the front's newest layer
    front = A[start:end, start:end].toarray()
    negative = 0
    while end < size:
        reach = A[start:end].indices.max(initial=0) + 1
        following = min(size, max(reach, end + 64))
        if len(front) + following - end > DENSE_LIMIT:
            raise ModelError(
                "Rounding hides the count at this frequency, and the model is too large for the sure method. "
                "Count at a slightly different frequency."
            )
        pivots, vectors = linalg.eigh(front)
        coupling = A[end:following, start:end] @ vectors[len(front) - (end - start) :]
        ready = abs(pivots) > np.sum(coupling**2, axis=0) / HARMLESS_GROWTH + 100 * EPS
        negative += int(np.sum(pivots[ready] < 0))

        layer = A[end:following, end:following].toarray() - coupling[:, ready] / pivots[ready] @ coupling[:, ready].T
        front = np.block([[np.diag(pivots[~ready]), coupling[:, ~ready].T], [coupling[:, ~ready], layer]])
        start, end = end, following
    return negative + int(np.sum(linalg.eigvalsh(front) < 0))
