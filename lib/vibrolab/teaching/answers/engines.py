"""What the exercises on engines and torsional dampers expect."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..exercises import Exercise


def _wave(torques: Sequence[complex], firing_deg: Sequence[float], *, step: float = 0.5, lag: int = 1) -> np.ndarray:
    """Over two turns. The orders are ``step`` apart, and a ``lag`` of −1 makes a later cylinder lead."""
    orders = step * np.arange(1, len(torques) + 1)
    stars = np.exp(-1j * lag * np.outer(orders, np.radians(firing_deg))).sum(axis=1)
    return np.real(np.exp(1j * np.outer(np.radians(np.arange(0, 720, 0.25)), orders)) @ (stars * torques))


def _vibratory(torques: Sequence[complex], firing_deg: Sequence[float], samples: int = 2880, **how: int) -> float:
    return float(np.ptp(_wave(torques, firing_deg, **how)[:samples]) / 2)


def _in_phase(torques: Sequence[complex], firing_deg: Sequence[float]) -> float:
    return sum(_vibratory(alone, firing_deg) for alone in np.diag(torques).tolist())


ANSWERS = {
    "12.1": Exercise(
        [405.49, -74.310],
        slips={
            "The inertia torque holds the crank back here: mind its sign.": [405.5, 74.31],
            "The crank's radius is half the stroke.": [916.7, -192.0],
            "The piston's area is πd²/4.": [1622, -74.31],
            "Keep the terms in λ: the rod is not endless.": [352.6, -92.31],
            "cos 120° is negative.": [405.5, -138.0],
        },
    ),
    "12.2": Exercise(
        [840, 1120, 1680],
        unit="rpm",
        slips={
            "A four-stroke engine fires each cylinder once in two turns, so order 7½ is major too.": [840, 1680],
            "Those are right. Give them in ascending order.": [1680, 1120, 840],
            "There is one more: go on to order 10.": [1120, 1680],
        },
    ),
    "12.3": Exercise(
        [2.4, 0.94868, 0.2],
        slips={
            "That is for the firing order 1-2-3-4. Cylinder 3 is the second to fire.": [2.4, 0.8602, 0.6],
            "Weight each arrow with the shape at its cylinder.": [4, 0, 0],
            "A vector sum is a length, so it has no sign.": [2.4, 0.9487, -0.2],
            "At order 4½ the two pairs are at right angles. Add them as arrows.": [2.4, 1.2, 0.2],
            "A four-stroke engine spreads its firings over 720°, so they are 180° apart.": [2.4, 1.2882, 0.9487],
        },
    ),
    "12.6": Exercise(
        [0.81487, 43.536],
        slips={
            "Give the amplitude in degrees.": [0.014222, 43.536],
            "The twist is the difference of the shape at the shaft's two ends: 0.1 + 0.15.": [0.8149, 8.707],
            "The twist is 0.25 of the amplitude at cylinder 1.": [0.8149, 174.14],
            "The magnification is 1/η, with no factor of 2.": [0.4074, 21.768],
            "Weight each cylinder's torque with the shape.": [1.3581, 72.56],
            "Multiply one cylinder's torque by the vector sum.": [0.33953, 18.14],
        },
    ),
    "12.4": Exercise(
        _vibratory,
        cases=[
            (np.array([90 - 60j, 40 - 110j, -20 - 90j, -70j]), [0, 270]),
            (np.array([80, -50j, 30 + 40j, 20, -25j, 10 + 10j]), [0, 150, 420]),
            (np.array([-100j, 0, 30j]), [0]),
            (np.array([70j, 60, 0, 20]), [0]),
        ],
        rtol=0.005,
        slips={
            "That is the whole swing. The vibratory torque is half of it.": lambda *case: 2 * _vibratory(*case),
            "That is the greatest size. Take half of (highest − lowest).": lambda *case: abs(_wave(*case)).max(),
            "That is the sum of the amplitudes. Add the waves themselves.": _in_phase,
            "That is over one turn. A cycle has two.": partial(_vibratory, samples=1440),
            "The orders go in halves: the first is ½.": partial(_vibratory, step=1),
            "A cylinder that fires later lags: its factor is exp(−inψ).": partial(_vibratory, lag=-1),
        },
    ),
    "12.5": Exercise(
        [52.351, 67.487],
        unit="rpm",
        slips={
            "A two-stroke engine fires every cylinder in each turn, so the order is 5.": [104.7, 134.97],
            "Divide by the order, to get the engine's speed.": [261.8, 337.4],
            "The shaft carries only the propeller's share of the torque.": [35.08, 77.87],
            "That is the engine's share of the torque. The shaft carries the propeller's.": [47.19, 71.19],
            "A loss factor acts like 2ζ already: do not double it.": [54.547, 65.724],
            "Those are for u = (ω/ωₙ)². Take its root.": [45.38, 75.41],
        },
    ),
    "13.1": Exercise(
        [102_143, 175.49, 2.9917],
        slips={
            "Scale the shape to 1 at the damper: divide the modal mass by 2².": [141_625, 112.12, 5.727],
            "The ring feels the mode's equivalent inertia, not the first disc's alone.": [71_111, 188.56, 2.236],
            "The ring feels the mode's equivalent inertia, not the sum of the discs.": [140_625, 114.82, 5.568],
            "ζ is defined with the mode's frequency, not the ring's.": [102_143, 140.21, 2.992],
            "Tune it below the mode, by f = 1/(1 + μₐ).": [160_000, 175.49, 2.992],
        },
    ),
    "13.2": Exercise(
        [0.6, 277.75, 547.72],
        slips={
            "The first is the mass ratio. Multiply it by the equivalent inertia.": [0.4, 277.75, 547.72],
            "c = Iω holds only for a light ring. Use the whole formula.": [0.6, 360, 547.72],
            "The peak is at the invariant point, below the old frequency.": [0.6, 277.75, 600],
            "The invariant point's u is the square of the frequency ratio.": [0.6, 277.75, 500],
            "That is a tuned ring's height. A viscous ring's has no root.": [0.08571, 49.32, 591.6],
        },
    ),
    "13.5": Exercise(
        [0.004, 1536],
        slips={
            "The ring moves too, so the slip is less than the casing's amplitude.": [0.005, 2400],
            "That is the ring's own amplitude. The slip is the difference.": [0.003, 864],
            "Subtract the two angles as complex numbers, not as amplitudes.": [0.002, 384],
            "The mean power is half of the greatest.": [0.004, 3072],
        },
    ),
    "13.3": Exercise(
        0.09,
        slips={
            "That ring keeps the limit as drawn. Try it at the corners.": 0.07,
            "That ring just fails at its worst corner.": 0.08,
            "That ring will do, but so will a smaller one.": 0.1,
            "That ring will do, but so will two smaller ones.": 0.11,
            "That is the ring that is out of stock.": 0.12,
        },
    ),
    "13.4": Exercise(
        [25, 2.0264],
        slips={
            "The 125 mm is R + l, not R.": [31.25, 1.297],
            "The engine fires twice in a turn, so the order is 2.": [7.353, 1.7225],
            "The order is the root of R/l.": [41.67, 2.432],
            "The force depends on the speed Ω, not on the order's frequency.": [25, 0.5066],
        },
    ),
}
