"""What the exercises of the five basics lessons expect."""

from collections.abc import Sequence
from math import e, log, pi, sqrt

import numpy as np

from ..exercises import Exercise
from .kinds import Arrows


def _decrement(peaks: Sequence[float], cycles: int) -> float:
    return log(peaks[0] / peaks[-1]) / cycles


def _ratio(decrement: float) -> float:
    return decrement / sqrt(4 * pi**2 + decrement**2)


def _stiffest(mass: float, rpm: float, allowed: float, zeta: float) -> float:
    constant = 1 - 1 / allowed**2
    ratio_squared = np.roots([1, 4 * zeta**2 * constant - 2, constant]).max()
    return mass * (rpm * pi / 30) ** 2 / ratio_squared


def _by_modes(
    omegas: np.ndarray, shapes: np.ndarray, masses: np.ndarray, force: np.ndarray, omega: float
) -> np.ndarray:
    return shapes @ (force @ shapes / (masses * (omegas**2 - omega**2)))


def _superposed(omegas: np.ndarray, shapes: np.ndarray, M: np.ndarray, force: np.ndarray, omega: float) -> np.ndarray:
    modal_masses = np.diag(shapes.T @ M @ shapes)
    return _by_modes(omegas, shapes, modal_masses, force, omega)


def _superposed_without_masses(
    omegas: np.ndarray, shapes: np.ndarray, M: np.ndarray, force: np.ndarray, omega: float
) -> np.ndarray:
    return _by_modes(omegas, shapes, np.ones(len(M)), force, omega)


def _superposition_case(M: np.ndarray, K: np.ndarray, force: list[float], omega: float) -> tuple:
    """The arguments of B3.4 for a diagonal M, with each shape scaled to a first entry of 1."""
    squares, shapes = np.linalg.eig(np.linalg.solve(M, K))
    order = np.argsort(squares)
    return np.sqrt(squares[order]), shapes[:, order] / shapes[0, order], M, np.array(force), omega


def _flexibility(places: Sequence[float]) -> np.ndarray:
    """The influence coefficients of the blower's shaft."""
    length = 0.8
    bending = 8350
    left = np.minimum.outer(places, places)
    right = length - np.maximum.outer(places, places)
    return left * right * (length**2 - left**2 - right**2) / (6 * bending * length)


def _rayleigh(masses: Sequence[float], sag_over_g: np.ndarray) -> float:
    return sqrt(np.dot(masses, sag_over_g) / np.dot(masses, sag_over_g**2))


def _rayleigh_with_own_sag(masses: Sequence[float], places: Sequence[float]) -> float:
    return _rayleigh(masses, _flexibility(places).diagonal() * masses)


def _engine_sums(angles: Sequence[float], first_place: float) -> np.ndarray:
    places = first_place + np.arange(len(angles))
    primary = np.exp(1j * np.radians(angles))
    secondary = primary**2
    return np.abs([primary.sum(), primary @ places, secondary.sum(), secondary @ places]).round(9)


ANSWERS: dict[str, Exercise] = {
    "B1.1": Exercise(
        [0.28166, 4288.0, 184.44],
        slips={
            "You counted the damped frequency. Turn it into the undamped one before you find k.": [0.2817, 3948, 177],
            "The damping is too heavy for δ/2π. Use the exact formula.": [0.2936, 4320, 192.9],
            "The damping is heavy: use the exact ζ, and turn the damped frequency into ωₙ.": [0.2936, 3948, 184.4],
            "The fall took two cycles: divide its logarithm by 2.": [0.5063, 5309, 368.9],
        },
    ),
    "B1.2": Exercise(
        4.6934,
        unit="Hz",
        slips={
            "The two lengths share one twist, so their stiffnesses add: they are in parallel.": 2.279,
            "With a radius of gyration, I = mr² has no ½.": 6.637,
            "For twisting, J is πd⁴/32. The 64 is for bending.": 3.319,
        },
    ),
    "B1.3": Exercise(
        20,
        unit="rad/s",
        slips={
            "The pulley has kinetic energy too, and counts as I/R².": sqrt(600),
            "The spring stretches by x/2, and its energy goes with the square of that.": sqrt(800),
            "The hanging mass moves too.": sqrt(1200),
            "The spring stretches by only half of the mass's drop.": 40,
        },
    ),
    "B1.4": Exercise(
        lambda peaks: _ratio(_decrement(peaks, len(peaks) - 1)),
        cases=[([5.0, 4.0, 3.2, 2.56],), ([40.0, 2.0],), ([9.0, 0.9, 0.09],), ([8.0, 5.0, 4.1, 2.0],)],
        rtol=0.002,
        slips={
            "There is one cycle fewer than there are peaks.": lambda peaks: _ratio(_decrement(peaks, len(peaks))),
            "δ/2π serves only for light damping.": lambda peaks: _decrement(peaks, len(peaks) - 1) / (2 * pi),
            "That is the decrement. Turn it into the ratio.": lambda peaks: _decrement(peaks, len(peaks) - 1),
        },
    ),
    "B1.5": Exercise(150 / e, unit="mm", slips={"That is the stroke with no damper.": 150}),
    "B2.1": Exercise(
        [5.4091, 154.36, 504.65],
        slips={
            "Above resonance the lag is more than 90°.": [5.409, 25.64, 504.6],
            "The arctangent gave the wrong quadrant. Above resonance the lag is over 90°.": [5.409, -25.64, 504.6],
            "Give the lag as a positive angle.": [5.409, -154.4, 504.6],
            "The damper passes force to the floor too.": [5.409, 154.4, 432.7],
            "The spring's force and the damper's are at right angles: do not simply add them.": [5.409, 154.4, 692.4],
        },
    ),
    "B2.2": Exercise(
        [0.075, 1.5944],
        slips={
            "An unbalance's force grows with the speed: the formula has r² on top.": [0.075, 0.7086],
            "The magnification at resonance is 1/(2ζ): mind the 2.": [0.15, 1.524],
        },
    ),
    "B2.3": Exercise(
        [5, 3.9913, 8.3766],
        slips={
            "Those are the static deflections. Magnify each harmonic at its own frequency.": [5, 3.183, 1.592],
            "The second harmonic comes at twice the cam's speed, so its ratio is 0.9.": [5, 3.991, 1.996],
            "The mean load is a₀/2, not a₀.": [10, 3.991, 8.377],
            "Give the sizes, without their signs.": [5, -3.991, -8.377],
        },
    ),
    "B2.4": Exercise(
        _stiffest,
        cases=[(200, 1450, 0.1, 0.1), (35, 2900, 0.25, 0.3), (900, 600, 0.5, 0)],
        unit="N/m",
        slips={"That leaves out the damping.": lambda mass, rpm, allowed, _: _stiffest(mass, rpm, allowed, 0)},
    ),
    "B2.5": Exercise(
        [1.0091, 3.9837],
        slips={
            "That is the reading itself. At r = 2 it is not yet the deck's amplitude.": [1.3, 5.132],
            "You have Z and want Y: divide by Z/Y.": [1.675, 6.612],
            "That leaves out the damping.": [0.975, 3.849],
            "That uses the transmissibility, X/Y. The instrument records Z.": [3.152, 12.44],
        },
    ),
    "B3.1": Exercise(
        [25.480, 62.055, 0.85078, -2.3508],
        slips={
            "Those ratios are X₁/X₂. Turn them over.": [25.48, 62.05, 1.1754, -0.4254],
            "In the higher mode the masses move opposite ways: mind the sign.": [25.48, 62.05, 0.8508, 2.351],
            "Those are ω². Take the square roots.": [649.2, 3851, 0.8508, -2.351],
        },
    ),
    "B3.2": Exercise(
        [25.507, 0.80625],
        slips={
            "That is the node on the equivalent shaft. Turn it back into a real length.": [25.51, 0.1593],
            "Give the frequency in Hz.": [160.3, 0.8062],
            "The shaft is stepped, so the node does not divide its real length as 1 to 3.": [25.51, 0.4],
        },
    ),
    "B3.3": Exercise(
        [2, -1],
        slips={
            "Those are speeds. Divide each by its frequency.": [60, -60],
            "Those are the modes' amplitudes. Multiply each by the compressor's entry in its shape.": [1, 1],
        },
    ),
    "B3.6": Exercise(
        [5.4120, 13.066, 17.321, -0.82843],
        slips={"The last mass moves against the first: mind the sign.": [5.412, 13.07, 17.32, 0.8284]},
    ),
    "B3.4": Exercise(
        _superposed,
        cases=[
            _superposition_case(np.diag([2.0, 1]), np.array([[300.0, -100], [-100, 100]]), [0, 5], 9),
            _superposition_case(
                np.diag([1.0, 3, 2]), np.array([[50.0, -20, 0], [-20, 60, -40], [0, -40, 40]]), [1, 0, -2], 4
            ),
        ],
        rtol=1e-4,
        slips={"Divide by each mode's modal mass.": _superposed_without_masses},
    ),
    "B3.5": Exercise(
        [5.3778, 84_923], slips={"That clears only the upper edge. The lower one asks for more.": [3.832, 60_516]}
    ),
    "B4.1": Exercise(
        [1354.1, 1233.1, 1519.3],
        unit="rpm",
        slips={
            "Long bearings clamp the shaft: k is 192EI/L³, and the moment FL/8.": [677.0, 644.7, 714.8],
            "Between long bearings the moment is FL/8.": [1354.1, 1139.9, 1765.0],
        },
    ),
    "B4.2": Exercise(1049.7, unit="rpm", slips={"Add the shaft's own mass, as a third term.": 1138.7}),
    "B4.3": Exercise(
        lambda masses, places: _rayleigh(masses, _flexibility(places) @ masses),
        cases=[([20, 35], [0.15, 0.5]), ([10], [0.4]), ([12, 30, 8], [0.1, 0.35, 0.7]), ([90, 8], [0.04, 0.6])],
        unit="rad/s",
        rtol=0.003,
        slips={"Each disc sags under all the weights, not only its own.": _rayleigh_with_own_sag},
    ),
    "B4.4": Exercise(
        1.8259,
        unit="m",
        slips={"Add the margin of 25 %.": 2.041, "It is a tube: take the bore from both the area and Iₐ.": 1.561},
    ),
    "B5.1": Arrows(
        [3.1752, 280.89, 1.2166, 154.72],
        slips={
            "Those are unbalances. Divide by the radius.": [0.635, 280.9, 0.2433, 154.7],
            "The overhung mass lies on the far side of L, so its z is negative.": [2.078, 270, 0.7211, 226.1],
            "Plane L must cancel the force of the new mass in R too.": [2.646, 259.1, 1.217, 154.7],
        },
    ),
    "B5.2": Exercise(
        [0, 4511.8, 789.57],
        slips={
            "The crank's radius is half the stroke.": [0, 18_047, 1579],
            "Both cylinders' secondary forces point the same way: add them.": [0, 2256, 789.6],
            "The secondary arrows stand at twice the cranks' angles.": [0, 0, 789.6],
        },
    ),
    "B5.5": Exercise(
        [8100, 2025, 675],
        slips={
            "Each direct or reverse arrow has half the size of the force.": [16_200, 4050, 1350],
            "The secondary forces are smaller by n, the rod over the crank.": [8100, 8100, 2700],
        },
    ),
    "B5.3": Exercise(
        lambda angles: _engine_sums(angles, (1 - len(angles)) / 2),
        cases=[([0, 90],), ([0, 120, 240],), ([0, 180, 180, 0],), ([0, 90, 270, 180],), ([0, 144, 216, 72, 288],)],
        slips={"Measure z from the middle of the engine.": lambda angles: _engine_sums(angles, 0)},
    ),
    "B5.4": Arrows(
        [5.5470, 136.10],
        slips={
            "The trial mass was at 90°, and its angle enters the influence coefficient.": [5.547, 46.1],
            "That is with the trial mass left on. Cancel the first reading.": [4.160, 196.1],
        },
    ),
}
