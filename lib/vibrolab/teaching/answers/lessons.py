"""What the exercises of lessons 00 to 11 expect."""

from math import pi, sqrt

import numpy as np
import sympy as sp
from scipy.linalg import eigh

from ...methods.spectrum import count_below, frequencies
from ...models.in_a_row import chain, ring
from ...rotor import invariant_points
from ..exercises import Exercise
from .kinds import Between, MixedPair, OwnMethod

g, k, l, m, s, I, Omega = sp.symbols("g k l m s I Omega")
FURTHER_THAN_NEEDED = "That clears the machine, but a factor nearer to 1 does too."


def _coupling_twist(first: float, second: float, coupling: complex, omega: float) -> float:
    """The twist between two free discs for a unit torque on the first. ``coupling`` is k + iωc."""
    return abs(second / (coupling * (first + second) - omega**2 * first * second))


def _coupling_torque(I1: float, I2: float, k: float, c: float, w: float) -> float:
    coupling = k + 1j * w * c
    return abs(coupling) * _coupling_twist(I1, I2, coupling, w)


def _spring_torque(I1: float, I2: float, k: float, c: float, w: float) -> float:
    return k * _coupling_twist(I1, I2, k + 1j * w * c, w)


def _counting_cases() -> list[tuple]:
    cases: list[tuple] = []
    for wall in (5, 300):
        for omega in (0.5, 3.1, 7.3, 9.7, 30):
            cases.append(([1, 2, 3], [40, 90], wall, omega))
    cases.append(([2, 4, 2], [200, 200], 88, 12))  # the first pivot is zero
    return cases


def _heights(quantity: str, mu: float, alpha: float) -> list[float]:
    return [height for _, height in invariant_points(quantity, mu, alpha)]


def _lower_height(mu: float, alpha: float) -> float:
    return min(_heights("relative", mu, alpha))


def _factor_that_just_clears(limit: float, low: float, high: float, slips: dict[str, float] | None = None) -> Between:
    return Between(
        limit,
        low=low,
        high=high,
        near=0.02,
        too_low=FURTHER_THAN_NEEDED,
        too_high="That is not quite clear yet. Round to the safe side.",
        remark=f"The limit is {limit}, so round it down.",
        slips=slips or {},
    )


ANSWERS: dict[str, Exercise] = {
    "00.4": Exercise(
        3000 / pi,
        unit="rpm",
        slips={
            "That is the frequency in cycles a minute. The engine fires twice in each turn.": 6000 / pi,
            "Two firings a turn reach the frequency at a lower speed: divide by 2.": 12_000 / pi,
        },
    ),
    "00.3": Exercise(
        0.2548,
        unit="%",
        rtol=0.03,
        slips={
            "Give the fall as a positive number.": -0.2548,
            "That would be so if all the inertias doubled. In this mode the rotor hardly moves.": 29.29,
        },
    ),
    "00.5": Exercise(
        0.3 / 0.44,
        slips={"The inertia goes with the inverse square of the frequency.": 1.5, "That includes the ring.": 0.9818},
    ),
    "01.5": Exercise(
        [129.10, 2 / 9],
        slips={
            "That is the pump's referred amplitude. Its own is a third of it.": [129.1, 2 / 3],
            "Refer the pump's shaft too, by the square of the ratio.": [202.3, 2 / 9],
            "Give the amplitude without its sign.": [129.1, -2 / 9],
        },
    ),
    "01.6": Exercise(
        3 * k / m - 3 * g / (2 * l),
        slips={
            "Gravity topples an upright rod, so it takes stiffness away.": 3 * k / m + 3 * g / (2 * l),
            "The rod's weight does work as it tilts. Keep cos θ to the second order.": 3 * k / m,
            "The rod turns about its foot, not its middle.": 12 * k / m - 6 * g / l,
            "The weight acts at half the length.": 3 * k / m - 3 * g / l,
            "Give ω², not ω.": sp.sqrt(3 * k / m - 3 * g / (2 * l)),
        },
    ),
    "01.3": Exercise(
        8432,
        unit="N·m/rad",
        slips={
            "It looks as if the gear ratio was not squared.": 2683,
            "That is referred to the motor. The real shaft is on the slow side.": 527,
        },
    ),
    "01.7": Exercise(
        sqrt(9.81 / 6 * 5),
        unit="rad/s",
        slips={"That is a pendulum from a fixed point. The trolley rolls.": 1.279, "That is the rigid-body mode.": 0},
    ),
    "01.4": Exercise(
        [[0, -2 * m * Omega], [2 * m * Omega, 0]],
        slips={
            "Half of it comes from −∂T/∂q.": [[0, -m * Omega], [m * Omega, 0]],
            "The signs are swapped: that table spins the other way.": [[0, 2 * m * Omega], [-2 * m * Omega, 0]],
        },
    ),
    "02.5": Exercise(
        [-1.25, 0.4375, 0.78906, 56_953, 3],
        slips={
            "The table is right. For the count, put minus the residual after the angles.": [
                -1.25,
                0.4375,
                0.789,
                56_953,
                2,
            ]
        },
    ),
    "02.7": Exercise(
        [0.75, 1.25, 725],
        slips={
            "Scale the second branch's torque too, and not only its angle.": [0.75, 1.25, 675],
            "Add the gearbox's own inertia torque.": [0.75, 1.25, 350],
            "The scale is upside down: it must turn 0.6 into the first branch's angle.": [0.75, 0.8, 635],
        },
    ),
    "02.2": Exercise([2, -20], slips={"Those are the minors. Divide each by the one before.": [2, -40]}),
    "02.4": Exercise(
        lambda inertias, stiffnesses, wall, w: count_below(chain(inertias, stiffnesses, ground=(wall, 0)), w),
        cases=_counting_cases(),
    ),
    "02.6": Exercise(
        15.979,
        unit="rad/s",
        rtol=0.0004,
        slips={
            "That is near, but the ground still moves. Interpolate.": 16,
            "That is near. Interpolate once more, between closer guesses.": 15.99,
            "That is the second frequency. There is a lower one.": 36.82,
        },
    ),
    "03.5": Exercise(
        [6, 9],
        unit="rad/s",
        slips={
            "That is after two steps. Make one more.": [6, 12],
            "That band holds mode 2. The rigid-body mode is counted too.": [15, 18],
        },
    ),
    "03.2": OwnMethod(
        lambda model, n: frequencies(model)[n],
        cases=[
            (chain([1, 2, 3], [40, 90]), 1),
            (ring([1] * 6, [1] * 6), 4),
            (chain([1e-3, 1], [7e8]), 1),
            (chain([1e-3, 1], [7e26]), 1),
            (chain([1e6, 2e6], [1]), 1),
        ],
        unit="rad/s",
        rtol=2e-6,
    ),
    "03.6": Exercise(
        [0, 10, 10, sqrt(1000)],
        unit="rad/s",
        slips={"Moving alike, the three blades all act on the hub.": [0, 10, 10, 20]},
    ),
    "04.1": Exercise(
        [151.22, 184.73],
        unit="rad/s",
        slips={
            "Add the margin.": [159.17, 175.93],
            "That is the rolls' speed. Multiply by the order.": [18.902, 23.091],
            "The rolls turn more slowly than the engine.": [1512.2, 1847.3],
            "There is a 2 : 1 gear behind the clutch too.": [302.4, 369.5],
            "There is a 5 : 1 gear before the rolls too.": [756.1, 923.6],
            "The last gear lies beyond the rolls.": [75.61, 92.36],
        },
    ),
    "04.2": Exercise(["possible", "clear", "certain"]),
    "04.7": Exercise(
        [1200, 1650],
        unit="rpm",
        slips={
            "The vanes turn with the pump, at 0.8 of the motor's speed.": [1200, 1320],
            "The pump turns more slowly than the motor, so multiply the order by 0.8.": [1056, 1200],
            "Those are all four crossings. Keep those in the range.": [600, 1200, 1650, 3300],
        },
    ),
    "04.5": Exercise(
        0.852,
        rtol=0.015,
        slips={
            "Give a fraction, not a percentage.": 85.2,
            "Only the blower's inertia is uncertain, not its shaft or the other parts.": 0.712,
            "That has 30 % on every part. Give the blower's tolerance alone, in a dictionary.": 0.725,
        },
    ),
    "04.6": Exercise(
        [341.92, 459.44],
        unit="rpm",
        slips={
            "The inertias go the other way: the soft machine is the heavy one.": [355.9, 441.4],
            "The inertias are uncertain too.": [348.7, 450.2],
            "Divide by the order.": [1025.8, 1378.3],
        },
    ),
    "05.5": Exercise(
        [3.2664, 16.462],
        unit="rad/s",
        slips={
            "Those are the roots γ. Multiply by c/L.": [0.6533, 3.292],
            "The ratio is the rope's mass over the cage's.": [5.384, 18.22],
        },
    ),
    "05.8": Exercise(
        [259_107, 2],
        slips={
            "Add the poles that have been passed.": [259_107, 1],
            "Take the tangent in radians.": [4_290_200, 1],
        },
    ),
    "05.6": Exercise(
        2.0288,
        slips={
            "That is for a shaft held at x = 0. This one is free.": 0.8603,
            "Check the sign in the disc's condition.": 4.493,
            "That is the second root. There is one below π.": 4.913,
        },
    ),
    "05.3": Exercise(
        46, slips={"That is not quite enough: round up.": 45, "That is enough, but not the smallest.": 47}
    ),
    "05.7": Exercise(
        432,
        unit="N",
        slips={
            "The span holds half a wave, not a whole one.": 108,
            "Both ends are held, so the span holds half a wave, not a quarter.": 1728,
        },
    ),
    "06.1": Exercise(
        200 * sqrt(1.04),
        unit="rad/s",
        rtol=0.002,
        slips={
            "It is ω² that grows by 4 %.": 208,
            "That is the old frequency: it ignores the change.": 200,
            "The shaft holds only 40 % of the energy.": 200 * sqrt(1.1),
        },
    ),
    "06.5": Exercise(
        [29.277, 11 / 6, 14 / 6, 28.164],
        rtol=0.005,
        slips={
            "The last is the factor that you took out. Use Rayleigh's quotient instead.": [29.28, 1.833, 2.333, 25.82]
        },
    ),
    "06.7": Exercise(
        105.21,
        unit="rad/s",
        slips={
            "The valve is not at the middle, so it moves less.": 87.24,
            "The valve counts with the square of its deflection.": 96.52,
            "The valve is missing.": 142.5,
        },
    ),
    "06.3": Exercise(2, slips={"That is a ratio. The order is the power that turns 3 into 9.": 3}),
    "06.6": OwnMethod(
        lambda M, K: sqrt(eigh(K, M, eigvals_only=True)[0]),
        cases=[
            (np.diag([200.0, 100]), np.array([[540e3, -180e3], [-180e3, 180e3]])),
            (np.diag([1.0, 3, 2]), np.array([[50.0, -20, 0], [-20, 60, -40], [0, -40, 40]])),
        ],
        unit="rad/s",
        rtol=1e-4,
        slips={"That is the highest mode. Multiply by K⁻¹M.": lambda M, K: sqrt(eigh(K, M, eigvals_only=True)[-1])},
    ),
    "06.4": MixedPair(
        [sqrt(30 / 31), 1],
        unit="rad/s",
        rtol=0.001,
        slips={"Those are the old frequencies: they ignore the change.": [1, 1]},
    ),
    "07.5": Exercise(
        [0.42691, 0.073089, -0.33015],
        slips={
            "Those are the shares. A sensitivity is half of one.": [0.8538, 0.1462, -0.6603],
            "More inertia lowers a frequency: mind the sign.": [0.4269, 0.0731, 0.3302],
        },
    ),
    "07.6": Exercise(
        [1.5231, 0.75541],
        slips={
            "A sensitivity is half of a share.": [1.234, 0.8691],
            "Those are the logarithms. Give the factors.": [0.4207, -0.2805],
            "Work with logarithms: the gain is ln 1.2, and each factor is eˣ.": [1.4615, 0.6923],
        },
    ),
    "07.8": Exercise(
        3947.4,
        unit="N·m/rad",
        slips={
            "The twist is the difference of both angles. The flywheel is no wall.": 7500,
            "The coupling carries the torques of both discs before it.": 3000,
            "The shaft gives too: engine and flywheel are not one disc.": 3750,
        },
    ),
    "07.3": _factor_that_just_clears(0.68886, low=0.6855, high=0.6890),
    "07.4": _factor_that_just_clears(0.65887, low=0.6555, high=0.6590, slips={FURTHER_THAN_NEEDED: 2.10}),
    "07.7": Exercise(
        0.9150,
        rtol=0.002,
        slips={
            "The shaft does not hold all the strain energy. Read its sensitivity.": 0.9191,
            "That is the factor on the stiffness, which goes with d⁴.": 0.9153**4,
            "That is the factor on the stiffness. Take its fourth root.": 0.704,
        },
    ),
    "08.5": Exercise(
        [77.460, 290.47],
        slips={
            "Both wheels move in that mode, so its modal mass is 4.": [77.46, 580.9],
            "The half shaft has 9 kN·m/rad. The tyre carries the rest.": [77.46, 387.3],
        },
    ),
    "08.1": Exercise(
        4,
        slips={
            "Count the motion of the whole, too.": 3,
            "The wheels can also turn against each other.": 1,
            "Jacked up, the vehicle is no part of the driveline.": 5,
        },
    ),
    "08.6": Exercise(
        747.95,
        slips={
            "Use the shape with a modal mass of 1, or divide by its modal mass.": 100_440,
            "Give its size, without a sign.": -747.95,
            "The growth is ft/2ω: mind the 2.": 1496,
        },
    ),
    "08.7": Exercise(
        [61.237, 47.434],
        unit="rad/s",
        slips={"In step, both engines act on the generator together.": [54.77, 47.43]},
    ),
    "09.1": Exercise([10, sqrt(84), sqrt(68)], unit="rad/s"),
    "09.2": Exercise(10 / sqrt(0.68), unit="rad/s", slips={"That is where the displacement peaks.": sqrt(68)}),
    "09.3": Exercise(
        k / (I * s**2 * (I * s**2 + 2 * k)),
        slips={"That is the driven disc's own angle.": (I * s**2 + k) / (I * s**2 * (I * s**2 + 2 * k))},
    ),
    "09.7": Exercise(
        [0.23193, -1.25, 4.8412],
        slips={
            "That is disc 2's amplitude. H is that of the driven disc.": [0.4642, -1.25, 4.841],
            "The damper lowers the imaginary part too.": [0.2319, -1.25, 5],
        },
    ),
    "09.5": Exercise(
        _coupling_torque,
        cases=[(2, 6, 24e3, 90, 120), (2, 6, 24e3, 30, 400), (5, 1, 800, 0, 10)],
        rtol=1e-3,
        slips={"That is the spring's torque alone. The damper passes torque on too.": _spring_torque},
    ),
    "09.6": Exercise(
        1415,  # the spring alone carries 1,406 N·m, and with the damper it is 1,424
        unit="N·m",
        rtol=0.015,
        slips={
            "Part of the engine's torque only speeds the engine itself up. Use the mode's shape.": 1875,
            "That is the static torque. At resonance it is magnified.": 225,
            "The twist is the difference of both discs' angles.": 1055,
            "The magnification is 1/(2ζ): mind the 2.": 2812,
        },
    ),
    "10.2": Exercise(
        [638.7, 2553.9],
        unit="rpm",
        slips={
            "Those are the speed ratios. Multiply by ωₙ.": [0.5288, 2.1143],
            "Both ratios are those of one support.": [767, 2125],
            "The roots are x = β². Take their square roots.": [337.7, 5400],
        },
    ),
    "10.4": Exercise(
        336,
        unit="N",
        slips={
            "Multiply by the shaft's stiffness and the eccentricity.": 1.4,
            "Count both supports.": 168,
            "The mass ratio is that of one support.": 432,
            "The height is 1 + 2μ: mind the 2.": 288,
        },
    ),
    "10.7": Exercise(
        [3.3064, 4.7860],
        slips={
            "That is the left point. The right one is higher: take its size.": [3.306, 4.388],
            "The first is without the damper.": [2.346, 4.786],
            "ζ is defined with the machine's frequency, not the absorber's.": [3.154, 4.786],
            "The first is X². Take its square root.": [10.93, 4.786],
        },
    ),
    "10.5": Exercise(
        lambda mu, alpha: max(_heights("relative", mu, alpha)),
        cases=[(0.5, 0.8), (0.1, 0.1), (1.0, 2.0)],
        slips={
            "That is for the drum's own whirl.": lambda mu, alpha: max(_heights("drum", mu, alpha)),
            "That is the lower point. Take the size of both heights, and then the greater.": _lower_height,
        },
    ),
    "10.6": Exercise(
        [sqrt(5000), 5],
        slips={"Give the amplitude in mm.": [70.71, 0.005], "Give the frequency in rad/s.": [11.254, 5]},
    ),
    "11.5": Exercise(
        [480e3, 8485.3, 0.13416],
        slips={
            "c is the square root of δ²km, with the wheel's mass for m.": [480e3, 3795, 0.1342],
            "Multiply the height by the eccentricity.": [480e3, 8485, 1.342],
            "The mass ratio is that of one support.": [960e3, 12e3, 0.1612],
            "Give the spring and the damper of one support, not of both together.": [960e3, 16_970, 0.1342],
        },
    ),
    "11.2": Exercise(
        28.125,
        slips={
            "That is the mass ratio. Multiply by the drum's mass.": 0.1406,
            "That is for both supports together.": 56.25,
            "Square the height first.": 12.5,
        },
    ),
    "11.8": Exercise(
        [41.667, 142_012, 826.30],
        slips={
            "Tune it below the machine, by f = 1/(1 + μₐ).": [41.67, 166_667, 826.3],
            "ζ is defined with the machine's frequency.": [41.67, 142_012, 762.7],
        },
    ),
    "11.6": Exercise(1.4781, slips={"That is the factor on δ², which goes with the square of c.": 1.4781**2}),
    "11.7": Exercise(200e3 / sqrt(5000), unit="N·s/m", rtol=0.02),
}
