"""What gears and differentials leave of a driveline: its independent coordinates, and how each part moves with them."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from .constraints import SAME_RATIO, Row, as_matrix, combine, follow_pairs, free_motions, substitute
from .errors import ModelError
from .parts import GROUND, Differential, Gear, Shaft


class Kinematics:
    """Inertias' angles are ``T @ q`` and shafts' twists are ``B @ q``, for independent coordinates ``q``.

    A coordinate is the angle of the first inertia of a rigid group, referred to the first inertia's speed.
    The kinetic energy is then ``½ Σ inertia·(T q̇)²`` and the potential energy ``½ Σ stiffness·(B q)²``.
    """

    def __init__(
        self,
        inertias: Mapping[str, float],
        shafts: Sequence[Shaft],
        gears: Sequence[Gear],
        differentials: Sequence[Differential],
    ) -> None:
        self.index = index = {name: i for i, name in enumerate(inertias)}
        self.inertia = np.array(list(inertias.values()))
        self.stiffness = np.array([shaft.stiffness for shaft in shafts])
        self.damping = np.array([shaft.damping for shaft in shafts])
        self.own_inertia = np.array([shaft.inertia for shaft in shafts])
        self.continuous: list[int] = np.flatnonzero(self.own_inertia).tolist()

        self.rigid_ties = [{index[gear.start]: 1.0, index[gear.end]: -gear.ratio} for gear in gears]
        self.rigid_ties += [
            {index[d.carrier]: -1.0, index[d.sides[0]]: d.split, index[d.sides[1]]: 1 - d.split} for d in differentials
        ]
        self.spans = [
            {index[end]: sign for end, sign in ((shaft.start, 1.0), (shaft.end, -1.0)) if end != GROUND}
            for shaft in shafts
        ]
        free, angles = free_motions(len(index), self.rigid_ties)
        names = list(index)
        self.size, self.names = len(free), tuple(names[i] for i in free)
        self.angles = self._referred(angles) if self.rigid_ties else angles
        self.twists = [_balanced(substitute(span, self.angles)) for span in self.spans]
        self.T, self.B = as_matrix(self.angles, self.size), as_matrix(self.twists, self.size)
        self.ends = {
            j: [self.angles[index[end]] if end != GROUND else {} for end in (shafts[j].start, shafts[j].end)]
            for j in self.continuous
        }

        springs = [row for row, k in zip(self.twists, self.stiffness) if k]
        masses = [row for row, inertia in zip(self.angles, self.inertia) if inertia]
        masses += [row for ends in self.ends.values() for row in ends]
        if not any(masses) and not self.continuous:
            raise ModelError("Nothing with inertia can move: every inertia is zero, or is locked by a loop of gears.")
        rigid, motions = free_motions(self.size, springs)
        self.rigid_count, self.rigid_motions = len(rigid), as_matrix(motions, len(rigid))
        loose, _ = free_motions(len(rigid), [substitute(row, motions) for row in masses])
        if loose:
            raise ModelError(
                f"{self.names[rigid[loose[0]]]!r} can turn without moving any inertia or twisting any shaft. "
                "Give it an inertia, or join it to the rest."
            )
        massless, motions = free_motions(self.size, masses)
        self.massless_motions = as_matrix(motions, len(massless))
        self.mode_count = math.inf if self.continuous else self.size - len(massless)

    @cached_property
    def span_matrix(self) -> sparse.csr_array:
        """From the inertias' own angles to the shafts' twists."""
        return as_matrix(self.spans, len(self.index))

    def _referred(self, angles: list[Row]) -> list[Row]:
        """Scale the coordinates so that both ends of a shaft have the same coefficient."""
        twists = [substitute(span, angles) for span, k in zip(self.spans, self.stiffness) if k]
        speeds = [sum(row.values()) for row in follow_pairs(self.size, twists)]
        return [{i: coefficient * speeds[i] for i, coefficient in row.items()} for row in angles]

    def speeds(self, reference: str, differentials: Sequence[Differential]) -> list[float | None]:
        """Each inertia's running speed over the reference's; None where the layout does not settle it.

        Shafts turn as rigid bodies. What that leaves open is settled by the ties to the ground, then by the
        dampers, then by letting the sides of a differential turn alike, so far as each leaves the reference turning.
        """
        spans = list(zip(self.spans, self.stiffness))
        ties = self.rigid_ties + [span for span, k in spans if k and len(span) == 2]
        grounded = [span for span, k in spans if k and len(span) == 1]
        dampers = [[span] for span, k in spans if not k and len(span) == 2]
        alike = [
            [combine((sign, {self.index[side]: 1.0}) for sign, side in zip((1, -1), d.sides))]
            for d in differentials
            if d.split == 0.5 or not grounded  # a planetary set's ring may be the part that is held
        ]
        at = self.index[reference]
        free, motions = free_motions(len(self.index), ties)
        for extra in [grounded, *dampers, *alike]:
            if len(free) > 1 and (trial := free_motions(len(self.index), ties + extra))[1][at]:
                ties, (free, motions) = ties + extra, trial
        return [_multiple(motion, motions[at]) for motion in motions]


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
