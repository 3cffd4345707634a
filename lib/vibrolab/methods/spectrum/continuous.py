"""Shafts whose own mass is spread along them, solved exactly.

With static stiffness k and phase γ = ωL√(ρ/G), such a shaft is a spring ``kγ/sin γ`` with ``−kγ·tan(γ/2)``
to the ground at each end. These have poles at multiples of π, where the shaft resonates with its ends held.
So each shaft is cut in two at a node of no inertia, placed anew for each ω to keep both pieces off their poles.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.constraints import SAME_RATIO, Row, combine
from ...models.kinematics import Kinematics

LARGEST_PHASE = 1e15  # past this a float cannot tell one half-wave from the next


def phase(omega: np.ndarray, stiffness: np.ndarray, inertia: np.ndarray) -> np.ndarray:
    """γ, from the shaft's static stiffness GJ/L and its own inertia ρJL."""
    return np.minimum(omega * np.sqrt(inertia / stiffness), LARGEST_PHASE)


def first_piece(gamma: np.ndarray) -> np.ndarray:
    """The phase at which to cut: half-way, or a quarter wave from the start when the whole is near a pole."""
    return np.where((gamma > 2) & (abs(np.sin(gamma)) < 0.5), np.pi / 2, gamma / 2)


def nodes(kin: Kinematics) -> list[tuple[Row, Row, Row]]:
    """The angles at the start, the cut and the end of each continuous shaft. The cuts follow the coordinates."""
    rows = []
    for cut, (start, end) in enumerate(kin.ends.values(), start=kin.size):
        speed = sum(start.values()) or sum(end.values()) or 1.0  # an end at the ground has none
        rows.append((start, {cut: speed}, end))
    return rows


def spring_rows(kin: Kinematics) -> list[Row]:
    """What the five springs that stand for each shaft stretch with: the two pieces, then three ties to the ground."""
    rows = []
    for start, cut, end in nodes(kin):
        (speed,) = cut.values()
        start, end = _matched(start, speed), _matched(end, speed)
        rows += [combine([(1, start), (-1, cut)]), combine([(1, cut), (-1, end)]), start, cut, end]
    return rows


def _matched(row: Row, speed: float) -> Row:
    """Make a coefficient that is nearly the speed exactly that, so that rounding ties nothing to the ground."""
    return {i: speed if math.isclose(c, speed, rel_tol=SAME_RATIO) else c for i, c in row.items()}


def springs(stiffness: np.ndarray, gamma: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """One shaft's five springs, and how many frequencies its pieces have below ω with their ends held."""
    first = first_piece(gamma)
    second = gamma - first
    impedance = stiffness * gamma
    links = [impedance / np.sin(piece) for piece in (first, second)]
    first_tie, second_tie = (-impedance * np.tan(piece / 2) for piece in (first, second))
    inside = (first // np.pi + second // np.pi).astype(int)
    return [*links, first_tie, first_tie + second_tie, second_tie], inside


class Wave(NamedTuple):
    """The motion inside a shaft of unit length, for each mode: the ``angle`` and ``slope`` at its start, and its γ."""

    angle: np.ndarray
    slope: np.ndarray
    gamma: np.ndarray

    def angle_at(self, fraction: np.ndarray) -> np.ndarray:
        """A row for each fraction of the length, and a column for each mode."""
        x = np.outer(fraction, self.gamma)
        return self.angle * np.cos(x) + self.slope * fraction[:, None] * np.sinc(x / np.pi)

    def slope_at(self, fraction: np.ndarray) -> np.ndarray:
        x = np.outer(fraction, self.gamma)
        return self.slope * np.cos(x) - self.angle * self.gamma * np.sin(x)

    def times(self, factors: np.ndarray) -> "Wave":
        return Wave(self.angle * factors, self.slope * factors, self.gamma)

    def of_modes(self, columns: Any) -> "Wave":
        return Wave(self.angle[columns], self.slope[columns], self.gamma[columns])


def wave(angles: np.ndarray, gamma: np.ndarray) -> Wave:
    """The wave that has these angles at a shaft's ``nodes``."""
    start, cut, _ = angles
    first = first_piece(gamma)
    share = np.divide(first, gamma, out=np.full(gamma.shape, 0.5), where=gamma > 0)
    slope = (cut - start * np.cos(first)) / (share * np.sinc(first / np.pi))
    return Wave(start, slope, gamma)


def quadrature(gamma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and weights on [0, 1] that integrate a product of two such waves to rounding."""
    panels = int(gamma.max(initial=0) / 4) + 1
    points, weights = np.polynomial.legendre.leggauss(14)
    in_each_panel = np.arange(panels)[:, None] + (points + 1) / 2
    return in_each_panel.ravel() / panels, np.tile(weights, panels) / (2 * panels)
