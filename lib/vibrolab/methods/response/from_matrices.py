"""Bare matrices as a ``Mechanism``. The square roots of K, C and M stand for its springs, dampers and masses."""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from ...models.errors import EPS, ModelError
from ...models.system import Matrix, System, dense, is_zero, scaled
from ..spectrum import modes, nullity, square_root, way_for
from .many_systems import Entries, solve_each
from .mechanism import QUICK_FRAMES, ElasticModes, Frame, Mechanism, Motion, PoleCount


class MatrixMechanism(Mechanism):
    def __init__(self, system: System, damping_ratio: float) -> None:
        super().__init__(system, damping_ratio)
        self.stiffness, self.damping, self.mass = system.K, system.C, system.M
        self.size = len(system.names)
        self.gyroscopic = system.gyroscopic
        self.undamped = System(M=system.M, K=system.K, names=system.names) if system.gyroscopic else system

    @cached_property
    def _is_held_by_spin(self) -> bool:
        """Gyroscopic forces can hold a rotor steady where its stiffness is negative. Without them that is refused."""
        if self.gyroscopic and nullity(self.stiffness) is None and nullity(self.mass) == 0:
            return True
        way_for(self.undamped).system()
        return False

    @cached_property
    def _undamped_count(self) -> int | None:
        """How many motions the symmetric part of C leaves undamped; None if it drives one."""
        if is_zero(self.damping):
            return self.size
        if self.damping.diagonal().min() < 0:  # however small beside the other dampers
            return None
        return nullity((self.damping + self.damping.T) / 2)

    @property
    def is_passive(self) -> bool:
        return not self._is_held_by_spin and self._undamped_count is not None

    @property
    def is_free(self) -> bool:
        if self._is_held_by_spin:
            return len(self._springs[0]) < self.size
        return way_for(self.undamped).rigid > 0

    @property
    def needs_frames(self) -> bool:
        """In a slow vibration of a free machine, the rounding of K would outweigh the inertia."""
        return bool(self.damping_ratio) or (self.size <= QUICK_FRAMES and self.is_free)

    @property
    def elastic_count(self) -> int:
        return len(self._masses) - (self.size - len(self._springs[0]))

    def twists_of(self, angles: np.ndarray) -> np.ndarray:
        return angles

    def state_of(self, angles: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        return np.append(self._springs[0] @ angles, self._masses @ speeds)

    @cached_property
    def _springs(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows G and signs, with ``K = Gᵀ·diag(signs)·G``."""
        if self._is_held_by_spin:
            squares, shapes = linalg.eigh(dense(self.stiffness), dense(self.mass))
            elastic = abs(squares) > 8 * EPS * abs(squares).max()
            momenta = self.mass @ shapes[:, elastic]
            return (momenta * np.sqrt(abs(squares[elastic]))).T, np.sign(squares[elastic])
        rank = self.size - way_for(self.undamped).rigid
        return square_root(self.stiffness, rank)[0], np.ones(rank)

    @cached_property
    def _masses(self) -> np.ndarray:
        rank = self.size if self._is_held_by_spin else int(way_for(self.undamped).total)
        return square_root(self.mass, rank)[0]

    @cached_property
    def _dampers(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows F, and the rest of C beside ``FᵀF``."""
        C = dense(self.damping)
        if self._undamped_count is None:
            return np.zeros((0, self.size)), C
        rest = (C - C.T) / 2 if self.gyroscopic else np.zeros(C.shape)
        return square_root((C + C.T) / 2, self.size - self._undamped_count)[0], rest

    @cached_property
    def elastic_modes(self) -> ElasticModes:
        springs, _ = self._springs
        if self._is_held_by_spin:  # its springs are its modes already
            in_masses = linalg.solve(self._masses.T, springs.T)
            omega = np.linalg.norm(in_masses, axis=0)
            return ElasticModes(omega, np.eye(len(omega)), in_masses / omega)
        found = modes(self.undamped)
        omega, shapes = found.omega[found.omega > 0], found.shapes[:, found.omega > 0]
        return ElasticModes(omega, springs @ shapes / omega, self._masses @ shapes)

    @cached_property
    def pole_count(self) -> PoleCount:
        C = dense(self.damping)
        rigid = _unseen_by(self._springs[0])
        massless = _unseen_by(self._masses)
        coasting = _undamped_among(rigid, C).shape[1]
        prompt = _undamped_among(massless, C)  # these follow their load at once
        if self.gyroscopic and np.any(1e-10 * abs(C).max() * abs(prompt).max(axis=0) < abs(prompt.T @ C).T):
            raise ModelError(
                "A gyroscopic term acts on a coordinate that has no mass. Give that coordinate a small mass."
            )
        lagging = massless.shape[1] - prompt.shape[1]
        return PoleCount(finite=2 * len(self._masses) + lagging - rigid.shape[1] - coasting, idle=coasting)

    def frame_of_parts(self, rate: float) -> Frame:
        """The coordinates come from a QR factorisation, which keeps the small rows' digits if the large go first."""
        springs, signs = self._springs
        dampers, other_damping = self._dampers
        rows = np.vstack([springs / np.sqrt(rate), self._masses * np.sqrt(rate), dampers])
        largest_first = np.argsort(-abs(rows).max(axis=1), kind="stable")
        Q, R, order = linalg.qr(rows[largest_first], mode="economic", pivoting=True)
        rows[largest_first] = Q
        angles = np.empty((self.size, self.size))
        angles[order] = linalg.solve_triangular(R, np.eye(self.size))
        springs, masses, dampers = np.split(rows, np.cumsum([len(springs), len(self._masses)]))
        return Frame(
            rate,
            angles,
            twists=angles,
            springs=springs * np.sqrt(rate),
            signs=signs,
            masses=masses / np.sqrt(rate),
            dampers=dampers,
            other_damping=angles.T @ other_damping @ angles,
            modal=np.zeros((0, self.size)),
        )

    def sparse_motion(self, omega: np.ndarray, loads: np.ndarray, transposed: bool) -> Motion:
        K, C, M = self._sparse_matrices
        if transposed:
            C = C.T
        w = omega[:, None]
        entries = [
            Entries(K.row, K.col, np.ones_like(w) * K.data),
            Entries(C.row, C.col, 1j * w * C.data),
            Entries(M.row, M.col, -(w**2) * M.data),
        ]
        q = solve_each(entries, loads)
        return Motion(q, q, q[..., :0])

    @cached_property
    def _sparse_matrices(self) -> list[Matrix]:
        return [sparse.coo_array(matrix) for matrix in (self.stiffness, self.damping, self.mass)]


def _unseen_by(rows: np.ndarray) -> np.ndarray:
    """A column for each motion that leaves all these independent rows at zero."""
    count, size = rows.shape
    if count in (0, size):
        return np.eye(size)[:, count:]
    lengths = np.linalg.norm(rows, axis=0)
    lengths[lengths == 0] = 1
    _, R, order = linalg.qr(rows / lengths, mode="economic", pivoting=True)
    motions = np.empty((size, size - count))
    motions[order] = np.vstack([-linalg.solve_triangular(R[:, :count], R[:, count:]), np.eye(size - count)])
    motions[abs(motions) < 1e-13] = 0  # only rounding
    return motions / lengths[:, None]


def _undamped_among(motions: np.ndarray, C: np.ndarray) -> np.ndarray:
    """The mixtures of these motions between which C is zero, to within its rounding."""
    if not motions.shape[1]:
        return motions
    sizes = abs(motions).T @ abs(C) @ abs(motions)
    own = np.where(sizes.diagonal() > 0, sizes.diagonal(), sizes.max(axis=1))
    scale = np.where(own > 0, own, 1) ** -0.5
    _, strengths, mixtures = linalg.svd(scaled(motions.T @ C @ motions, scale))
    return (motions * scale) @ mixtures[strengths <= 8 * EPS * scaled(sizes, scale).sum(axis=1).max()].T
