"""A driveline's mode shapes, by inverse iteration: shake it a hair below a frequency, and that mode takes over."""

import numpy as np
from scipy import linalg, sparse

from ...models.constraints import as_matrix
from . import continuous
from .elimination import Elimination, as_decimals, solve, spare_digits

HAIR = 1e-13  # far enough from the frequency that the modes of a repeated one grow alike


def shapes_at(
    elimination: Elimination, index: np.ndarray, omega: np.ndarray
) -> tuple[np.ndarray, dict[int, continuous.Wave]]:
    """Mass-orthonormal shapes in the driveline's coordinates, and the waves inside its continuous shafts."""
    kin = elimination.kin
    shaken = omega * (1 - HAIR)
    masses = _Masses(elimination, shaken)
    elastic = index >= kin.rigid_count

    q = np.zeros((elimination.size, len(index)))
    q[:, ~elastic] = masses.rigid_motions()[:, index[~elastic]]
    if elastic.any():
        M = masses.rough_matrix()
        noise = np.random.default_rng(0).standard_normal((elimination.size, elastic.sum()))
        load = np.sqrt(M.diagonal())[:, None] * noise
        with spare_digits():
            pivots, _ = elimination.pivots(shaken[elastic], decimals=elimination.needs_decimals)
            factors = list(pivots)
            for _ in range(3):
                q[:, elastic] = solve(factors, as_decimals(load) if elimination.needs_decimals else load)
                q = masses.orthonormal(q / abs(q).max(axis=0))
                load = M @ q[:, elastic]
    else:
        q = masses.orthonormal(q)

    waves = {}
    for j, wave in masses.waves(q).items():
        waves[j] = wave._replace(gamma=continuous.phase(omega, kin.stiffness[j], kin.own_inertia[j]))
    return q[: kin.size], waves


class _Masses:
    """How the inertias and the continuous shafts move with the nodes, for a column of motion at each ω."""

    def __init__(self, elimination: Elimination, omega: np.ndarray) -> None:
        self.kin = kin = elimination.kin
        self.T = as_matrix(kin.angles, elimination.size)
        self.gammas = {j: continuous.phase(omega, kin.stiffness[j], kin.own_inertia[j]) for j in kin.continuous}
        # For each continuous shaft, the angles at its start, its cut and its end.
        self.nodes = {j: as_matrix(rows, elimination.size) for j, rows in zip(kin.continuous, continuous.nodes(kin))}

    def rigid_motions(self) -> np.ndarray:
        q = np.zeros((self.T.shape[1], self.kin.rigid_count))
        q[: self.kin.size] = self.kin.rigid_motions
        for cut, rows in enumerate(self.nodes.values(), start=self.kin.size):
            start_angle = (rows @ q)[0]
            q[cut] = start_angle / rows[1, cut]  # the cut turns with the shaft's start
        return q

    def rough_matrix(self) -> sparse.csr_array:
        """M with a third of each continuous shaft at each of its nodes, which is enough to make a load from."""
        M = self.T.T @ (self.T * self.kin.inertia[:, None])
        for j, rows in self.nodes.items():
            M = M + rows.T @ rows * (self.kin.own_inertia[j] / 3)
        return M

    def waves(self, q: np.ndarray) -> dict[int, continuous.Wave]:
        return {j: continuous.wave(rows @ q, self.gammas[j]) for j, rows in self.nodes.items()}

    def orthonormal(self, q: np.ndarray) -> np.ndarray:
        """Gram and Schmidt's process, from the lowest mode up. It keeps the modes of one frequency apart."""
        weighted = [np.sqrt(self.kin.inertia)[:, None] * (self.T @ q)]
        for j, wave in self.waves(q).items():
            points, weights = continuous.quadrature(wave.gamma)
            weighted.append(np.sqrt(self.kin.own_inertia[j] * weights)[:, None] * wave.angle_at(points))
        R = np.linalg.qr(np.vstack(weighted), mode="r")
        return linalg.solve_triangular(R, q.T, trans="T").T
