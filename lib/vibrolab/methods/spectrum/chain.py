"""A chain's frequencies at compiled speed, and still to full relative accuracy.

This file is for speed alone, and can be left for a second reading.

With B for the matrix that turns angles into twists, ``K = Bᵀ·k·B``. The frequencies are therefore the singular values
of ``G = √k·B·M^-½``, and so eigenvalues of ``[[0, G], [Gᵀ, 0]]``. For a chain that is tridiagonal, with √(k₁/I₁),
√(k₁/I₂), √(k₂/I₂), … beside a zero diagonal. LAPACK has two routines that keep every digit of such a matrix. One,
dstebz, counts and bisects just as we do. The other, dqds, gets all the frequencies at once, some forty times sooner.
"""

import ctypes
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import cython_lapack

from ...models.kinematics import Kinematics
from .long_tree import LongTree
from .small_network import SmallNetwork


def may_be_a_chain(kin: Kinematics) -> bool:
    """Whether every coordinate has some inertia and at most two springs, and the springs are as many as a row has."""
    if kin.mode_count != kin.size or kin.couples_inertias or not kin.springs:
        return False
    touched = [node for row in kin.springs for node in row]
    return len(touched) == kin.size + len(kin.springs) - 1 and np.bincount(touched, minlength=1).max() <= 2


class SmallChain(SmallNetwork):
    """Only its frequencies come by another route than those of any small driveline."""

    @cached_property
    def omega(self) -> np.ndarray | None:
        beside = _beside_the_diagonal(self.kin)
        return None if beside is None else _all_frequencies(self.kin, beside)


class LongChain(LongTree):
    """A chain is a tree too, and its lowest few modes come soonest as a tree's do."""

    def elastic_frequencies(self, index: np.ndarray) -> np.ndarray:
        is_few = len(index) <= self.kin.size / 40
        omega = self.by_flexibility(index) if is_few else None
        if omega is not None:
            return omega
        beside = _beside_the_diagonal(self.kin)
        if beside is None:
            return super().elastic_frequencies(index)
        omega = None if is_few else _all_frequencies(self.kin, beside)
        if omega is not None:
            return omega[index]
        diagonal = np.zeros(len(beside) + 1)
        first = len(diagonal) - self.kin.size  # the negatives of the frequencies come before them
        wanted = (first + index[0], first + index[-1])
        return linalg.eigvalsh_tridiagonal(
            diagonal, beside, select="i", select_range=wanted, tol=1e-300, lapack_driver="stebz"
        )


def _beside_the_diagonal(kin: Kinematics) -> np.ndarray | None:
    """√(k/I) for each spring and inertia that touch, from one end to the other; None if they are not all in one row."""
    springs_at: list[list[int]] = [[] for _ in range(kin.size)]
    for spring, row in enumerate(kin.springs):
        for node in row:
            springs_at[node].append(spring)

    # Start from a wall, or else from a free end, and walk on until the other end.
    walls = [spring for spring, row in enumerate(kin.springs) if len(row) == 1]
    walked: list[tuple[int, int]] = []
    if walls:
        spring = walls[0]
        (node,) = kin.springs[spring]
        walked.append((spring, node))
    else:
        spring = -1
        node = min(range(kin.size), key=lambda i: len(springs_at[i]))
    touches = kin.size + len(kin.springs) - 1
    while springs_at[node] not in ([], [spring]) and len(walked) < touches:
        first, last = springs_at[node][0], springs_at[node][-1]
        spring = last if first == spring else first
        walked.append((spring, node))
        ends = tuple(kin.springs[spring])
        if len(ends) != 2:
            break
        node = ends[1] if ends[0] == node else ends[0]
        walked.append((spring, node))
    if len(set(walked)) != touches:
        return None

    stiffness, inertia = kin.stiffness[kin.stiffness > 0].tolist(), kin.coordinate_inertia.tolist()
    return np.sqrt([stiffness[j] * kin.springs[j][i] ** 2 / inertia[i] for j, i in walked])


def _all_frequencies(kin: Kinematics, beside: np.ndarray) -> np.ndarray | None:
    """By dqds, on the bidiagonal matrix that has these entries in turn; None if that cannot be had."""
    dlasq1 = _dlasq1()
    if dlasq1 is None:
        return None
    size = len(beside) // 2 + 1
    diagonal, above, work = np.zeros(size), np.zeros(size), np.zeros(4 * size)
    diagonal[: (len(beside) + 1) // 2] = beside[0::2]
    above[: size - 1] = beside[1::2]
    failed = ctypes.c_int(0)
    dlasq1(
        ctypes.byref(ctypes.c_int(size)),
        diagonal.ctypes.data,
        above.ctypes.data,
        work.ctypes.data,
        ctypes.byref(failed),
    )
    if failed.value:
        return None
    omega = np.zeros(kin.size)
    omega[kin.rigid_count :] = diagonal[: kin.size - kin.rigid_count][::-1]
    return omega


@cache
def _dlasq1() -> Callable[..., None] | None:
    """SciPy offers LAPACK's dqds only to compiled code, so its address is taken from there."""
    capsule = cython_lapack.__pyx_capi__["dlasq1"]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    if not signature.startswith(b"void (int *"):
        return None
    address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(address)
