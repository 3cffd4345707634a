"""What gears and differentials leave of a driveline: its independent coordinates, and how each part moves with them."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from .constraints import (
    SAME_RATIO,
    Row,
    as_array,
    as_matrix,
    combine,
    count_free,
    follow_pairs,
    free_motions,
    substitute,
)
from .errors import ModelError
from .parts import GROUND, Differential, Gear, Shaft
from .system import System


class Kinematics:
    """Inertias' angles are ``T @ q`` and shafts' twists are ``B @ q``, for independent coordinates ``q``.

    A coordinate is the angle of the first inertia of a rigid group, referred to the first inertia's speed.
    The kinetic energy is then ``½ Σ inertia·(T q̇)²`` and the potential energy ``½ Σ stiffness·(B q)²``.
    ``angles`` and ``twists`` are the rows of T and B. ``spans`` are the twists in terms of the inertias' own angles.
    For two discs on one shaft, ``angles`` is ``[{0: 1}, {1: 1}]`` and ``twists`` is ``[{0: 1, 1: −1}]``.
    """

    def __init__(
        self,
        inertias: Mapping[str, float],
        shafts: Sequence[Shaft],
        gears: Sequence[Gear],
        differentials: Sequence[Differential],
    ) -> None:
        self.index = {name: i for i, name in enumerate(inertias)}
        self.inertia = np.array(list(inertias.values()))
        self.stiffness = np.array([shaft.stiffness for shaft in shafts])
        self.damping = np.array([shaft.damping for shaft in shafts])
        self.loss = self.stiffness * np.array([shaft.loss_factor for shaft in shafts])  # ηk
        self.own_inertia = np.array([shaft.inertia for shaft in shafts])
        self.continuous: list[int] = np.flatnonzero(self.own_inertia).tolist()

        self.spans = [self._span(shaft) for shaft in shafts]
        self.rigid_ties = self._rigid_ties(gears, differentials)
        self.names = tuple(inertias)
        self.size = len(inertias)
        self.angles: list[Row] = [{i: 1.0} for i in range(self.size)]
        self.twists = self.spans
        self.couples_inertias = False  # whether M is more than a diagonal, as it is with a differential
        if self.rigid_ties:
            self._apply_rigid_ties()
        # The angles at the two ends of each continuous shaft.
        self.ends = {j: [self._angle(shafts[j].start), self._angle(shafts[j].end)] for j in self.continuous}

        self.springs = [row for row, shaft in zip(self.twists, shafts) if shaft.stiffness]
        self.rigid_count = count_free(self.size, self.springs)
        self.mode_count = self._count_modes()

    @cached_property
    def T(self) -> sparse.csr_array:
        return as_matrix(self.angles, self.size)

    @cached_property
    def B(self) -> sparse.csr_array:
        return as_matrix(self.twists, self.size)

    @cached_property
    def span_matrix(self) -> sparse.csr_array:
        """From the inertias' own angles to the shafts' twists."""
        return as_matrix(self.spans, len(self.index))

    @cached_property
    def rigid_motions(self) -> np.ndarray:
        """A column for each way to turn without twisting a spring."""
        if self.rigid_count == 1 and not self.rigid_ties and all(len(row) == 2 for row in self.springs):
            return np.ones((self.size, 1))  # the usual case, quickly: everything turns together
        _, motions = free_motions(self.size, self.springs)
        return as_array(motions, self.rigid_count)

    @cached_property
    def coordinate_inertia(self) -> np.ndarray:
        """The diagonal of M."""
        if not self.rigid_ties:
            return self.inertia
        return self.T.power(2).T @ self.inertia

    def system(self) -> System:
        M = _summed(self.T, self.inertia)
        C = _summed(self.B, self.damping)
        K = _summed(self.B, self.stiffness)
        if self.size <= 200:
            M, C, K = M.toarray(), C.toarray(), K.toarray()
        return System(M=M, C=C, K=K, names=self.names)

    @property
    def masses(self) -> list[Row]:
        """The angles that cannot change without moving some inertia."""
        rows = [row for row, inertia in zip(self.angles, self.inertia) if inertia]
        for ends in self.ends.values():
            rows += ends
        return rows

    def _span(self, shaft: Shaft) -> Row:
        span = {}
        if shaft.start != GROUND:
            span[self.index[shaft.start]] = 1.0
        if shaft.end != GROUND:
            span[self.index[shaft.end]] = -1.0
        return span

    def _angle(self, name: str) -> Row:
        return {} if name == GROUND else self.angles[self.index[name]]

    def _rigid_ties(self, gears: Sequence[Gear], differentials: Sequence[Differential]) -> list[Row]:
        ties = [{self.index[gear.start]: 1.0, self.index[gear.end]: -gear.ratio} for gear in gears]
        for differential in differentials:
            carrier, first, second = (self.index[name] for name in (differential.carrier, *differential.sides))
            ties.append({carrier: -1.0, first: differential.split, second: 1 - differential.split})
        return ties

    def _apply_rigid_ties(self) -> None:
        """Keep one coordinate for each rigid group, scaled so that both ends of a shaft have the same coefficient."""
        free, angles = free_motions(self.size, self.rigid_ties)
        self.size = len(free)
        self.names = tuple(self.names[i] for i in free)
        twists = [substitute(span, angles) for span, k in zip(self.spans, self.stiffness) if k]
        speeds = [sum(row.values()) for row in follow_pairs(self.size, twists)]
        self.angles = [{i: coefficient * speeds[i] for i, coefficient in row.items()} for row in angles]
        self.twists = [_balanced(substitute(span, self.angles)) for span in self.spans]
        self.couples_inertias = any(len(row) > 1 for row in self.angles)

    def _count_modes(self) -> float:
        """One for each motion that has inertia. A motion with neither inertia nor stiffness is refused."""
        if self.size and self.inertia.all():
            return math.inf if self.continuous else self.size
        masses = self.masses
        if not any(masses) and not self.continuous:
            raise ModelError("Nothing with inertia can move: every inertia is zero, or is locked by a loop of gears.")
        rigid, motions = free_motions(self.size, self.springs)
        loose, _ = free_motions(len(rigid), [substitute(row, motions) for row in masses])
        if loose:
            raise ModelError(
                f"{self.names[rigid[loose[0]]]!r} can turn without moving any inertia or twisting any shaft. "
                "Give it an inertia, or join it to the rest."
            )
        return math.inf if self.continuous else self.size - count_free(self.size, masses)

    def speeds(self, reference: str, differentials: Sequence[Differential]) -> list[float | None]:
        """Each inertia's running speed over the reference's; None where the layout does not settle it.

        Shafts turn as rigid bodies. What that leaves open is settled by the ties to the ground, then by the
        dampers, then by letting the sides of a differential turn alike, so far as each leaves the reference turning.
        """
        spans = list(zip(self.spans, self.stiffness))
        ties = self.rigid_ties + [span for span, k in spans if k and len(span) == 2]
        grounded = [span for span, k in spans if k and len(span) == 1]
        further_ties = [grounded]
        further_ties += [[span] for span, k in spans if not k and len(span) == 2]
        for differential in differentials:
            if differential.split == 0.5 or not grounded:  # a planetary set's ring may be the part that is held
                first, second = (self.index[side] for side in differential.sides)
                further_ties.append([{first: 1.0, second: -1.0}])

        at = self.index[reference]
        free, motions = free_motions(len(self.index), ties)
        for further in further_ties:
            if len(free) <= 1:
                break
            fewer, tied = free_motions(len(self.index), ties + further)
            if tied[at]:
                ties, free, motions = ties + further, fewer, tied
        return [_multiple(motion, motions[at]) for motion in motions]


def _summed(rows: sparse.csr_array, values: np.ndarray) -> sparse.csr_array:
    """The matrix of the energy ``½ Σ value·(row·q)²``."""
    return rows.T @ (rows * values[:, None])


def _balanced(twist: Row) -> Row:
    """Make the two coefficients exactly opposite if they nearly are, so that rounding ties nothing to the ground."""
    if len(twist) == 2:
        (a, on_a), (b, on_b) = twist.items()
        if abs(on_a + on_b) <= SAME_RATIO * abs(on_a):
            return {a: on_a, b: -on_a}
    return twist


def _multiple(row: Row, base: Row) -> float | None:
    """The factor with ``row == factor * base``, if there is one."""
    if not base:
        return None
    first = next(iter(base))
    factor = row.get(first, 0.0) / base[first]
    return None if combine([(1.0, row), (-factor, base)]) else factor
