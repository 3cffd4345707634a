"""Shafts whose own mass is spread along them, solved exactly.

With static stiffness k and phase γ = ωL√(ρ/G), such a shaft is a spring ``kγ/sin γ`` with ``−kγ·tan(γ/2)``
to the ground at each end. These have poles at multiples of π, where the shaft resonates with its ends held.
So each shaft is cut in two at a node of no inertia, placed anew for each ω to keep both pieces off their poles.
"""

import numpy as np

from ...models.constraints import Row, combine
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
    return [
        (start, {kin.size + i: sum(start.values()) or sum(end.values()) or 1.0}, end)
        for i, (start, end) in enumerate(kin.ends.values())
    ]


def spring_rows(kin: Kinematics) -> list[Row]:
    """What the five springs that stand for each shaft stretch with: the two pieces, then three ties to the ground."""
    rows = []
    for start, cut, end in nodes(kin):
        speed = next(iter(cut.values()))
        start, end = (
            {i: speed if np.isclose(c, speed, 1e-12, 0) else c for i, c in row.items()} for row in (start, end)
        )
        rows += [combine([(1, start), (-1, cut)]), combine([(1, cut), (-1, end)]), start, cut, end]
    return rows


def springs(stiffness: np.ndarray, gamma: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """One shaft's five springs, and how many frequencies its pieces have below ω with their ends held."""
    first = first_piece(gamma)
    second, impedance = gamma - first, stiffness * gamma
    links = [impedance / np.sin(piece) for piece in (first, second)]
    ties = [-impedance * np.tan(piece / 2) for piece in (first, second)]
    return [*links, ties[0], ties[0] + ties[1], ties[1]], (first // np.pi + second // np.pi).astype(int)


def wave(angles: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    """The angle and its slope at the start of a shaft of unit length, from the angles at its ``nodes``."""
    (start, cut, _), first = angles, first_piece(gamma)
    share = np.divide(first, gamma, out=np.full(gamma.shape, 0.5), where=gamma > 0)
    return np.array([start, (cut - start * np.cos(first)) / (share * np.sinc(first / np.pi))])


def along(start: np.ndarray, gamma: np.ndarray, fraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The angle and its slope at each ``fraction`` of the length (rows), for each mode's ``wave`` (columns)."""
    angle, slope = start
    x = np.outer(fraction, gamma)
    return (
        angle * np.cos(x) + slope * np.reshape(fraction, (-1, 1)) * np.sinc(x / np.pi),
        slope * np.cos(x) - angle * gamma * np.sin(x),
    )


def quadrature(gamma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and weights on [0, 1] that integrate a product of two such waves to rounding."""
    panels = int(gamma.max(initial=0) / 4) + 1
    points, weights = np.polynomial.legendre.leggauss(14)
    return (np.arange(panels)[:, None] + (points + 1) / 2).ravel() / panels, np.tile(weights, panels) / (2 * panels)
