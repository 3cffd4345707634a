"""What the lessons' exercises expect. Students: there are spoilers below, and the lessons have worked solutions."""

from math import pi, sqrt
from typing import Any

import numpy as np
import sympy as sp

from ..methods.counting import count_below
from ..methods.modes import frequencies
from ..models.driveline import chain, ring
from ..models.errors import unknown
from .exercises import Exercise, Feedback

k, m, s, I, Omega = sp.symbols("k m s I Omega")

ANSWERS = {
    "00.1": Exercise(sqrt(500) / (2 * pi), unit="Hz", slips={"That is the rigid-body mode. Take the next.": 0}),
    "00.2": Exercise(15.475, unit="rpm", slips={"The ripple is 36 times as fast as the shaft: divide.": 20056}),
    "00.3": Exercise(0.2548, unit="%", rtol=0.03, slips={"Give the fall as a positive number.": -0.2548}),
    "01.1": Exercise(
        [[3 * k, -2 * k], [-2 * k, 2 * k]], slips={"The wall's shaft is missing.": [[2 * k, -2 * k], [-2 * k, 2 * k]]}
    ),
    "01.2": Exercise(40, unit="rad/s", gear_ratio=5, slips={"The gear is missing.": 200}),
    "01.3": Exercise(8432, unit="N·m/rad", slips={"It looks as if the gear ratio was not squared.": 2683}),
    "01.4": Exercise(
        [[0, -2 * m * Omega], [2 * m * Omega, 0]],
        slips={"Half of it comes from −∂T/∂q.": [[0, -m * Omega], [m * Omega, 0]]},
    ),
    "02.1": Exercise(
        3, slips={"Put the 1 in front of the row.": 2, "Count the changes of sign, not the negative minors.": 4}
    ),
    "02.2": Exercise([2, -20], slips={"Those are the minors. Divide each by the one before.": [2, -40]}),
    "02.3": Exercise(6),
    "02.4": Exercise(
        lambda inertias, stiffnesses, wall, w: count_below(chain(inertias, stiffnesses, ground=(wall, 0)), w),
        cases=[([1, 2, 3], [40, 90], wall, w) for wall in (5, 300) for w in (0.5, 3.1, 7.3, 9.7, 30)],
    ),
    "03.1": Exercise(23, slips={"That is not quite enough: round up.": 22}),
    "03.2": Exercise(
        lambda model, n: frequencies(model)[n],
        cases=[(chain([1, 2, 3], [40, 90]), 1), (ring([1] * 6, [1] * 6), 4), (chain([1e-3, 1], [7e8]), 1)],
        unit="rad/s",
        rtol=2e-6,
    ),
    "03.3": Exercise(177.71 / 5, unit="rpm", slips={"There are five blows in each turn: divide by 5.": 177.71 * 5}),
    "03.4": Exercise(1, slips={"At a double root the determinant touches zero without crossing.": 6}),
    "04.1": Exercise(
        [151.22, 184.73],
        unit="rad/s",
        slips={"Add the margin.": [159.17, 175.93], "The rolls turn more slowly than the engine.": [1512.2, 1847.3]},
    ),
    "04.2": Exercise(["possible", "clear", "certain"]),
    "04.3": Exercise(13.23, unit="%"),
    "04.4": Exercise(0.705, rtol=0.025, slips={"Give a fraction, not a percentage.": 70.5}),
    "05.1": Exercise(1.968, slips={"Turn the 25 Hz into rad/s first.": 1.968 / (2 * pi)}),
    "05.2": Exercise(6.002, unit="rad/s", slips={"That is half a wave. One end is now held and the other free.": 12}),
    "05.3": Exercise(46),
    "05.4": Exercise(5, slips={"Round each shaft down by itself, before adding.": 6, "Add the poles.": 3}),
    "06.1": Exercise(200 * sqrt(1.04), unit="rad/s", rtol=0.002, slips={"It is ω² that grows by 4 %.": 208}),
    "06.2": Exercise(
        lambda A, B, M: -(A @ M @ B) / (B @ M @ B),
        cases=[(np.array([1.0, -2]), np.array([3.0, x]), np.diag([1.0, 8])) for x in (1, 5)],
        rtol=1e-9,
        slips={"That is the printed formula. Weight it with M.": lambda A, B, M: -(A @ B) / (B @ B)},
    ),
    "06.3": Exercise(2),
    "06.4": Exercise([sqrt(30 / 31), 1], unit="rad/s", rtol=0.001),
    "07.1": Exercise(
        40 * 1.3**0.25, unit="mm", rtol=0.003, slips={"Take the fourth root, not the square root.": 40 * sqrt(1.3)}
    ),
    "07.2": Exercise("clutch_springs", slips={"That is an inertia. Name a shaft.": "clutch"}),
    "07.3": Exercise(0.681, rtol=0.011),
    "07.4": Exercise(0.652, rtol=0.011),
    "08.1": Exercise(4, slips={"Count the motion of the whole, too.": 3}),
    "08.2": Exercise(2 * k / I, slips={"Each wheel has two shafts.": k / I, "Give ω², not ω.": sp.sqrt(2 * k / I)}),
    "08.3": Exercise(2 * pi / 0.18, slips={"The difference is in rad/s: multiply by 2π.": 1 / 0.18}),
    "08.4": Exercise(0.05, slips={"Integrate the torque from rest: the speed is never negative.": 0}),
    "09.1": Exercise([10, sqrt(84), sqrt(68)], unit="rad/s"),
    "09.2": Exercise(10 / sqrt(0.68), unit="rad/s", slips={"That is where the displacement peaks.": sqrt(68)}),
    "09.3": Exercise(
        k / (I * s**2 * (I * s**2 + 2 * k)),
        slips={"That is the driven disc's own angle.": (I * s**2 + k) / (I * s**2 * (I * s**2 + 2 * k))},
    ),
    "09.4": Exercise(47.43, unit="MPa"),
    "10.1": Exercise([0.2, 0.25, 0.225], slips={"Give δ², not δ.": [0.2, 0.25, sqrt(0.225)]}),
    "10.2": Exercise(
        [638.7, 2553.9], unit="rpm", slips={"Those are the speed ratios. Multiply by Ω.": [0.5288, 2.1143]}
    ),
    "10.3": Exercise([1, 1]),
    "10.4": Exercise(
        336, unit="N", slips={"That is in units of C₁E. Multiply by them.": 1.4, "Count both supports.": 168}
    ),
    "11.1": Exercise([570_011, 8933], slips={"That is the minimax. Use the paper's table.": [570_011, 7918]}),
    "11.2": Exercise(28.125, slips={"That is the mass ratio. Multiply by the drum's mass.": 0.1406}),
    "11.3": Exercise(0.3662, unit="mm"),
    "11.4": Exercise(
        7.079, unit="mm", rtol=0.015, slips={"Two springs share the weight.": 14.16, "Add the housing's weight.": 5.9}
    ),
}


def check(exercise: str, answer: Any) -> Feedback:
    """Check an answer to one of the lessons' exercises, such as "02.1". None means not tried yet."""
    if exercise not in ANSWERS:
        raise unknown("exercise", exercise, ANSWERS)
    return ANSWERS[exercise].check(answer)
