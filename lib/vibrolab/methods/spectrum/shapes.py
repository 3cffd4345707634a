"""A driveline's mode shapes, by inverse iteration: shake it a hair below a frequency, and that mode takes over."""

import numpy as np
from scipy import linalg

from ...models.constraints import as_matrix
from ...models.kinematics import Kinematics
from . import continuous
from .elimination import as_decimals, network, solve, spare_digits

HAIR = 1e-13  # far enough from the frequency that the modes of a repeated one grow alike


def shapes(kin: Kinematics, index: np.ndarray, omega: np.ndarray) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """Mass-orthonormal shapes in the driveline's coordinates, and each continuous shaft's ``continuous.wave``."""
    net = network(kin)
    rigid, elastic = index < kin.rigid_count, index >= kin.rigid_count
    omega = omega * (1 - HAIR)
    gammas = {j: continuous.phase(omega, kin.stiffness[j], kin.own_inertia[j]) for j in kin.continuous}
    nodes = {j: as_matrix(rows, net.size) for j, rows in zip(kin.continuous, continuous.nodes(kin))}
    T = as_matrix(kin.angles, net.size)

    def waves(q: np.ndarray) -> dict[int, np.ndarray]:
        return {j: continuous.wave(nodes[j] @ q, gammas[j]) for j in nodes}

    def orthonormal(q: np.ndarray) -> np.ndarray:
        """Gram and Schmidt's process, from the lowest mode up. It keeps the modes of one frequency apart."""
        weighted = [np.sqrt(kin.inertia)[:, None] * (T @ q)]
        for j, wave in waves(q).items():
            points, weights = continuous.quadrature(gammas[j])
            weighted.append(
                np.sqrt(kin.own_inertia[j] * weights)[:, None] * continuous.along(wave, gammas[j], points)[0]
            )
        R = np.linalg.qr(np.vstack(weighted), mode="r")
        return linalg.solve_triangular(R, q.T, trans="T").T

    q = np.zeros((net.size, len(index)))
    if rigid.any():
        q[: kin.size, rigid] = kin.rigid_motions[:, index[rigid]].toarray()
        for i, rows in enumerate(nodes.values()):
            q[kin.size + i] = (rows @ q)[0] / rows[1, kin.size + i]
    if not elastic.any():
        q = orthonormal(q)
        return q[: kin.size], waves(q)

    M = T.T @ (T * kin.inertia[:, None]) + sum(rows.T @ rows * (kin.own_inertia[j] / 3) for j, rows in nodes.items())
    load = np.sqrt(M.diagonal())[:, None] * np.random.default_rng(0).standard_normal((net.size, elastic.sum()))
    with spare_digits():
        pivots = list(net.pivots(omega[elastic], precise=not net.is_tree)[0])
        for _ in range(3):
            q[:, elastic] = solve(pivots, load if net.is_tree else as_decimals(load))
            q = orthonormal(q / abs(q).max(axis=0))
            load = M @ q[:, elastic]
    return q[: kin.size], waves(q)
