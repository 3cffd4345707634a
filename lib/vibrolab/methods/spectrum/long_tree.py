"""The lowest frequencies of a large branched driveline, from its flexibility.

At ω = 0 Holzer's elimination only adds positive numbers, so it gives the static deflection under any load without
forming K. Deflecting the tree again and again under its own inertia loads brings out its lowest modes; Lanczos's
method does that for several at once. One sign count then proves that none was missed.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from ...models.constraints import count_free
from ...models.kinematics import Kinematics
from .network import Network

MOST_MODES = 60  # for more, bisection is as quick
WIDEST = 100  # a frequency further above the lowest has so little share in the flexibility that it loses digits


def is_tree(kin: Kinematics) -> bool:
    """Whether the springs join all coordinates with no loop. Ties to the ground may be anywhere."""
    links = [row for row in kin.springs if len(row) > 1]
    if kin.couples_inertias or len(links) != kin.size - 1:
        return False
    if kin.rigid_ties and any(sum(row.values()) for row in links):
        return False
    if len(links) == len(kin.springs):  # with no tie to the ground, each separate piece has a rigid mode
        return kin.rigid_count == 1
    return count_free(kin.size, links) == 1


class LongTree(Network):
    @cached_property
    def tree(self) -> "_Tree":
        return _Tree(self.kin)

    def elastic_frequencies(self, index: np.ndarray) -> np.ndarray:
        omega = self.by_flexibility(index)
        return super().elastic_frequencies(index) if omega is None else omega

    def by_flexibility(self, index: np.ndarray) -> np.ndarray | None:
        """The frequencies of these elastic modes, if they are among the lowest and a count vouches for them."""
        wanted = index[-1] + 1 - self.rigid
        if wanted > min(MOST_MODES, self.total / 4):
            return None
        omega = self.tree.lowest(wanted)
        if len(omega) < wanted or omega[-1] > WIDEST * omega[0]:
            return None
        just_below = omega[-1] * (1 - 1e-13)
        negative_pivots = np.sum(self.tree.pivots(just_below) < 0)
        if negative_pivots != self.rigid + np.sum(omega < just_below):
            return None
        return omega[index - self.rigid]


class _Tree:
    """The nodes numbered outwards from the heaviest, each with its ``parent`` and the ``link`` that joins the two."""

    def __init__(self, kin: Kinematics) -> None:
        entries = sparse.coo_array(kin.B[np.flatnonzero(kin.stiffness)])
        stiffness = kin.stiffness[kin.stiffness > 0][entries.row] * entries.data**2
        is_link = np.bincount(entries.row)[entries.row] == 2
        one_end, other_end = entries.col[is_link].reshape(-1, 2).T
        graph = sparse.csr_array((np.ones(len(one_end)), (one_end, other_end)), shape=(kin.size, kin.size))
        order, parent = breadth_first_order(graph, kin.coordinate_inertia.argmax(), directed=False)
        number = np.argsort(order)

        self.size = kin.size
        self.inertia = kin.coordinate_inertia[order]
        self.ground = np.bincount(number[entries.col[~is_link]], stiffness[~is_link], minlength=kin.size)
        self.parent = np.append(0, number[parent[order[1:]]])
        self.link = np.zeros(kin.size)
        self.link[np.maximum(number[one_end], number[other_end])] = stiffness[is_link][::2]

    def pivots(self, omega: float) -> np.ndarray:
        """Holzer's elimination, from the leaves inwards. For a single ω plain floats are far quicker than arrays."""
        if omega == 0 and not self.ground.any():
            return self.link
        z = (self.ground - omega**2 * self.inertia).tolist()
        parent, link = self.parent.tolist(), self.link.tolist()
        for node in range(self.size - 1, 0, -1):
            pivot = link[node] + z[node]
            if pivot == 0:
                pivot = 1e-40 * link[node]
            z[parent[node]] += link[node] * z[node] / pivot
        return self.link + z

    def lowest(self, wanted: int) -> np.ndarray:
        """So many of the lowest elastic frequencies; none if Lanczos's method does not converge."""
        pivots = self.pivots(0)
        is_free = pivots[0] == 0
        compliance = 1 / np.where(pivots > 0, pivots, np.inf)  # a free tree is held at its root, which feels no load
        children = np.arange(1, self.size)
        shares = sparse.csc_array((self.link[1:] / pivots[1:], (self.parent[1:], children)), (self.size, self.size))
        handing_on = splu(sparse.eye_array(self.size, format="csc") - shares, "NATURAL", diag_pivot_thresh=0)
        root_inertia = np.sqrt(self.inertia)
        rigid = root_inertia / np.linalg.norm(root_inertia)

        # The unknowns are v = √I·angle, in which the flexibility is symmetric.
        def elastic_part(v: np.ndarray) -> np.ndarray:
            return v - (rigid @ v) * rigid if is_free else v

        def torques(v: np.ndarray) -> np.ndarray:
            return handing_on.solve(root_inertia * elastic_part(v))

        def deflection(v: np.ndarray) -> np.ndarray:
            return elastic_part(root_inertia * handing_on.solve(compliance * torques(v), trans="T"))

        start = deflection(np.random.default_rng(0).standard_normal(self.size))
        unit = np.linalg.norm(start) / np.sqrt(self.size)  # ARPACK's test of convergence assumes sizes near one
        flexibility = LinearOperator((self.size, self.size), lambda v: deflection(v) / unit, dtype=float)
        try:
            _, vectors = eigsh(flexibility, wanted, which="LA", v0=start / unit, tol=1e-13)
        except RuntimeError:
            return np.zeros(0)
        # Rayleigh's quotient, as the work of each shape's inertia loads.
        squares = [np.sum(elastic_part(v) ** 2) / np.sum(compliance * torques(v) ** 2) for v in vectors.T]
        return np.sort(np.sqrt(squares))
