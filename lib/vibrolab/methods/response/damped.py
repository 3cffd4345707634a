"""The modes of a damped model: the frequencies and damping ratios of its free motion."""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Model, require_viscous
from ...models.units import to_hz
from .choice import mechanism_of
from .poles import FreeMotions, stable_motions

SPLIT = 1e-6  # rounding parts the double pole of critical damping by less than this
CRITICAL = 1e-6  # so near to a damping ratio of 1, damping is called critical


@dataclass(frozen=True, eq=False, repr=False)
class DampedModes(Shown):
    """For each pair of poles ``s = −ζωₙ ± iω_d``: ``natural`` ωₙ and ``damped`` ω_d in rad/s, and ``damping_ratio``.

    Those are the modes that oscillate. ``overdamped`` has a row ``ωₙ, ζ`` for each one with ζ ≥ 1, which does not.
    Where dampers couple the modes, such a row is that of the shape that goes with the slower of its two real poles.
    """

    natural: np.ndarray
    damped: np.ndarray
    damping_ratio: np.ndarray
    overdamped: np.ndarray

    def tables(self) -> list[Table]:
        rows: list[tuple] = list(zip(self.natural, self.damped, to_hz(self.damped), self.damping_ratio))
        for natural, ratio in self.overdamped:
            rows.append((natural, "critically damped" if ratio < 1 + CRITICAL else "overdamped", "", ratio))
        rows.sort(key=lambda row: row[0])
        title = "" if rows else "Nothing oscillates: no inertia has a spring to pull it back."
        return [Table(["Natural [rad/s]", "Damped [rad/s]", "Damped [Hz]", "Damping ratio"], rows, title)]


def damped_modes(model: Model) -> DampedModes:
    """The modes that oscillate, by ascending natural frequency, and beside them the ``overdamped`` ones.

    Examples
    --------
    >>> from vibrolab import System
    >>> found = damped_modes(System(M=1, C=6, K=25))
    >>> np.round([found.natural, found.damped, found.damping_ratio], 9).ravel().tolist()
    [5.0, 4.0, 0.6]
    >>> damped_modes(System(M=1, C=20, K=25)).overdamped.round(9).tolist()
    [[5.0, 2.0]]
    """
    require_viscous(model, "A free motion")
    mechanism = mechanism_of(model)
    motions = stable_motions(mechanism)
    poles = motions.poles[motions.poles.imag > SPLIT * abs(motions.poles)]
    poles = poles[np.argsort(abs(poles))]
    overdamped = np.zeros((0, 2))
    if 2 * len(poles) < len(motions.poles):
        overdamped = _overdamped(motions, most=max(mechanism.elastic_count - len(poles), 0))
    return DampedModes(abs(poles), poles.imag, abs(poles.real) / abs(poles), overdamped)


def _overdamped(motions: FreeMotions, most: int) -> np.ndarray:
    """Rows ``ωₙ, ζ`` for the modes whose poles are real.

    A real pole −r and its shape obey ``m·r² − c·r + k = 0``, with that shape's own mass, damping and stiffness, and
    ``k/(m·r²)`` is its strain energy over its kinetic energy. An overdamped mode has two such poles. The slower one,
    in which the strain energy is the greater, stands for it here.
    """
    slower, critical = [], []
    for pole, strain, kinetic in zip(*motions):
        if abs(pole.imag) > SPLIT * abs(pole) or not kinetic > 0 or not strain > 0:
            continue
        factor = np.sqrt(strain / kinetic)
        row = (abs(pole) * factor, (factor + 1 / factor) / 2)
        if abs(factor - 1) <= 10 * SPLIT:
            critical.append(row)
        elif factor > 1:
            slower.append(row)
    rows = slower + sorted(critical)[::2]  # at critical damping the two poles are one, and were both kept
    least_damped = sorted(rows, key=lambda row: row[1])[:most]  # the others are massless joints that lag
    return np.reshape(sorted(least_damped), (-1, 2))
