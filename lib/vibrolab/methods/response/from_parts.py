"""A driveline as a ``Mechanism``."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...models.constraints import as_array, count_free
from ...models.driveline import Driveline
from ...models.kinematics import Kinematics
from ...models.system import times
from ..spectrum import measured_by_the_strongest, twisted_modes
from .many_systems import Entries, solve_each
from .mechanism import QUICK_FRAMES, ElasticModes, Frame, Mechanism, Motion, PoleCount

MILD = 1e6  # parts that differ by no more are safe in any layout


class PartsMechanism(Mechanism):
    def __init__(self, driveline: Driveline, damping_ratio: float) -> None:
        super().__init__(driveline, damping_ratio)
        self.kin = kin = driveline.kinematics
        self.stiffness = sparse.diags_array(kin.stiffness, shape=(len(kin.stiffness),) * 2)
        self.damping = sparse.diags_array(kin.damping, shape=(len(kin.damping),) * 2)
        self.mass = sparse.diags_array(kin.inertia)

    @property
    def is_passive(self) -> bool:
        return True

    @property
    def is_free(self) -> bool:
        return self.kin.rigid_count > 0

    @property
    def damps_every_mode(self) -> bool:
        return bool(self.damping_ratio) or bool(np.all(self.kin.loss >= 1e-12 * self.kin.stiffness))

    @cached_property
    def needs_frames(self) -> bool:
        """In a loop or a differential, the rounding of large angles would twist a nearly rigid shaft."""
        kin = self.kin
        if self.damping_ratio:
            return True
        has_loop = len(kin.twists) > kin.size - count_free(kin.size, kin.twists)
        contrast = _contrast(kin.stiffness) * _contrast(kin.damping) * _contrast(kin.inertia)
        return (has_loop or kin.couples_inertias) and contrast > MILD and kin.size <= QUICK_FRAMES

    @property
    def elastic_count(self) -> int:
        return int(self.kin.mode_count) - self.kin.rigid_count

    def damping_at(self, omega: float) -> sparse.dia_array:
        return sparse.diags_array(self.kin.damping + self.kin.loss / omega, shape=self.damping.shape)

    def twists_of(self, angles: np.ndarray) -> np.ndarray:
        return self.kin.span_matrix @ angles

    def state_of(self, angles: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        strains = _weighted(self.kin.stiffness, self.twists_of(angles[:, None]))
        return np.append(strains, _weighted(self.kin.inertia, speeds[:, None]))

    def torques(self, frame: Frame, strains: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        kin = self.kin
        if self.damping_ratio:  # it acts in the springs, as if each mode's strain were 2ζ/ωₙ seconds ahead
            strains = strains + 2 * self.damping_ratio * self.elastic_modes.in_springs @ (frame.modal @ speeds)
        torques = kin.damping[:, None] * (frame.twists @ speeds)
        torques[kin.stiffness > 0] += np.sqrt(kin.stiffness[kin.stiffness > 0])[:, None] * strains
        return torques

    @cached_property
    def elastic_modes(self) -> ElasticModes:
        omega, angles, twists = twisted_modes(self.kin)
        return ElasticModes(omega, _weighted(self.kin.stiffness, twists) / omega, _weighted(self.kin.inertia, angles))

    @cached_property
    def pole_count(self) -> PoleCount:
        kin = self.kin
        dampers = [row for row, damping in zip(kin.twists, kin.damping) if damping]
        massive = int(kin.mode_count)
        lagging = kin.size - massive - count_free(kin.size, kin.masses + dampers)  # massless, but behind a damper
        coasting = count_free(kin.size, kin.springs + dampers)  # rigid, and not braked by any damper
        loops = len(kin.springs) - (kin.size - kin.rigid_count)  # each can hold a torque locked in
        return PoleCount(finite=2 * massive + lagging - kin.rigid_count - coasting, idle=loops + coasting)

    def frame_of_parts(self, rate: float) -> Frame:
        kin = self.kin
        resistance = np.concatenate([kin.stiffness / rate + kin.damping, kin.inertia * rate])
        rows = measured_by_the_strongest(as_array(kin.twists + kin.angles, kin.size), resistance)
        twists, angles = np.split(rows, [len(kin.twists)])
        return Frame(
            rate,
            angles,
            twists,
            springs=_weighted(kin.stiffness, twists),
            signs=np.ones(len(kin.springs)),
            masses=_weighted(kin.inertia, angles),
            dampers=_weighted(kin.damping, twists),
            other_damping=np.zeros((kin.size, kin.size)),
            modal=np.zeros((0, kin.size)),
            loss=times(twists.T * kin.loss, twists) if kin.loss.any() else 0.0,
        )

    def sparse_motion(self, omega: np.ndarray, loads: np.ndarray, transposed: bool) -> Motion:
        """The shafts' torques are unknowns beside the coordinates, so no two shafts are ever added together:

        ``Bᵀ·torque − ω²M·q = load`` for each coordinate, and ``B·q − torque/(k + iωc) = 0`` for each shaft.
        B turns the coordinates into the shafts' twists, and the matrix ``kin.T`` turns them into the inertias' angles.
        The whole system is symmetric, so ``transposed`` makes no difference.
        """
        kin = self.kin
        B, M = self._sparse_matrices
        dynamic_stiffness = complex_stiffness(kin, omega) + 1j * omega[:, None] * kin.damping
        is_slack = dynamic_stiffness == 0
        flexibility = 1 / np.where(is_slack, 1, dynamic_stiffness)
        twisting = np.where(is_slack[:, B.row], 0, B.data)
        torques = kin.size + np.arange(len(kin.twists))
        entries = [
            Entries(M.row, M.col, -(omega[:, None] ** 2) * M.data),
            Entries(B.col, torques[B.row], twisting),
            Entries(torques[B.row], B.col, twisting),
            Entries(torques, torques, -flexibility),
        ]
        unknowns = solve_each(entries, np.hstack([loads @ kin.T, np.zeros((len(loads), len(torques)))]))
        q, torque = unknowns[..., : kin.size], unknowns[..., kin.size :]
        twists = torque * flexibility
        if is_slack.any():
            twists = np.where(is_slack, [each @ kin.B.T for each in q], twists)
        return Motion(np.array([each @ kin.T.T for each in q]), twists, q[..., :0])

    @cached_property
    def _sparse_matrices(self) -> tuple[sparse.coo_array, sparse.coo_array]:
        return self.kin.B.tocoo(), sparse.coo_array(self.kin.T.T @ self.mass @ self.kin.T)


def complex_stiffness(kin: Kinematics, omega: np.ndarray) -> np.ndarray:
    """Each spring's ``k(1 + iη)``, with a row for each ω. Under a steady load nothing is lost."""
    return kin.stiffness + 1j * np.sign(omega)[:, None] * kin.loss


def _contrast(values: np.ndarray) -> float:
    return float(values.max() / values[values > 0].min()) if values.any() else 1.0


def _weighted(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """``√value·row``, for the parts that have a value."""
    return np.sqrt(values[values > 0])[:, None] * rows[values > 0]
