"""What the exercises on transients and measurement expect."""

from collections.abc import Sequence

import numpy as np

from ..exercises import Exercise


def _ratio_and_amount(peaks: Sequence[float]) -> list[float]:
    slope, intercept = np.polyfit(peaks[:-1], peaks[1:], 1)
    return [slope, -intercept]


def _with_the_intercept(peaks: Sequence[float]) -> list[float]:
    return np.polyfit(peaks[:-1], peaks[1:], 1).tolist()


def _from_three_peaks(peaks: Sequence[float]) -> list[float]:
    ratio = (peaks[1] - peaks[2]) / (peaks[0] - peaks[1])
    return [ratio, ratio * peaks[0] - peaks[1]]


def _backwards(peaks: Sequence[float]) -> list[float]:
    return _ratio_and_amount(peaks[::-1])


ANSWERS = {
    "14.1": Exercise(
        [2000, 15.708],
        slips={
            "The shock is at the crusher, so the far disc is the motor.": [6000, 15.708],
            "A sudden load counts twice.": [1000, 15.708],
            "There is no wall: the shaft only has to slow the far disc down.": [8000, 15.708],
            "The peak comes after half a period.": [2000, 31.416],
            "Give the time in ms.": [2000, 0.015708],
            "Both discs move, so ωₙ² = k/I₁ + k/I₂.": [2000, 18.138],
        },
    ),
    "14.2": Exercise(
        [33.659, 40, 36.829],
        slips={
            "The longer pulse has its peak while it still acts.": [33.659, 23.939, 36.829],
            "The shorter pulse is too long to count as a blow, and too short to count as a step.": [40, 40, 36.829],
            "At the end of the short pulse the press is still moving outwards.": [28.323, 40, 36.829],
            "A rise over a third of the period is not yet static.": [33.659, 40, 20],
            "The rise takes a third of the period, so it is gentler than a step.": [33.659, 40, 40],
            "Give the deflections in mm.": [0.033659, 0.04, 0.036829],
            "Set your calculator to radians.": [0.6981, 40, 20.349],
        },
    ),
    "14.3": Exercise(
        [26.425, 25],
        slips={
            "Both waves are left, the sine and the cosine. Add them as arrows.": [26.425, 20],
            "The sine and the cosine are at right angles, so their heights do not simply add.": [26.425, 35],
            "Keep the term that dies away: at 0.05 s it has not gone yet.": [21.962, 25],
            "Give the deflections in mm.": [0.026425, 0.025],
        },
    ),
    "14.4": Exercise(
        [3.3736, 3.2992],
        slips={
            "The machine carried no load before, so there is no steady torque to add.": [4.3736, 4.2992],
            "The pulse is a triangle, not a rectangle.": [4.3018, 4.2682],
            "A table keeps its last value. Add the row in which the torque is back at 0.": [4.4734, 3.3549],
            "The greatest torque may be in either direction. Use peak, which is its size.": [3.15, 2.86],
            "Divide by full_load.": [7.9859e6, 7.8098e6],
        },
    ),
    "14.5": Exercise(
        [20_000, 13_380, 9.3775],
        slips={
            "The phase is the integral of the frequency, and not the frequency times t.": [20_000, 11_097, 4.743],
            "The frequency falls, from 100 Hz.": [20_000, 13_074, 3.0832],
            "Give simulate the damping ratio.": [20_000, 24_402, 9.4418],
            "The torque acts on the motor, so the far disc is the compressor.": [30_000, 20_069, 9.3775],
            "The shaft carries only the far disc's share of the pulsation.": [50_000, 13_380, 9.3775],
            "The damping's ceiling is the lower one here.": [24_370, 13_380, 9.3775],
            "The peak comes after the crossing. Take its time from the simulation.": [20_000, 13_380, 9.135],
        },
    ),
    "15.1": Exercise(
        [0.015, 120, 4.1667],
        slips={
            "The width is 2ζ times the frequency.": [0.03, 120, 4.1667],
            "Give the damping ratio as a fraction.": [1.5, 120, 4.1667],
            "A frequency appears at its distance from the sampling rate, not from half of that.": [0.015, 130, 4.1667],
            "380 Hz is above the Nyquist frequency, so it is aliased.": [0.015, 380, 4.1667],
            "That is the lines' distance. The record's length is one over it.": [0.015, 120, 0.24],
            "That puts the lines a whole width apart.": [0.015, 120, 0.83333],
            "The width is the whole 1.2 Hz between the two points.": [0.015, 120, 8.3333],
        },
    ),
    "15.2": Exercise(
        [8, 20.372, 0.025465],
        slips={
            "A whole cycle loses 4F/k. It is half a cycle that loses 2F/k.": [16, 40.744, 0.05093],
            "A cycle loses 4F/k, not F/k.": [32, 81.487, 0.10186],
            "Give the damping ratio as a fraction.": [8, 20.372, 2.5465],
            "The equivalent damping is 4F/(πωX). Keep the π.": [8, 64, 0.08],
            "Critical damping is 2mωₙ.": [8, 20.372, 0.05093],
        },
    ),
    "15.3": Exercise(
        [0.11937, 1193.7, 6.2832],
        slips={
            "The loop's area is πηkX². Keep the π.": [0.375, 3750, 2],
            "That is the damping ratio. The loss factor is twice it.": [0.059683, 1193.7, 6.2832],
            "At resonance the magnification is 1/η, with no factor of 2.": [0.11937, 1193.7, 3.1416],
            "That is the static deflection. At resonance it is magnified by 1/η.": [0.11937, 1193.7, 0.75],
            "Divide ηk by the frequency in rad/s.": [0.11937, 7500, 6.2832],
            "Give the amplitude in mm.": [0.11937, 1193.7, 0.0062832],
        },
    ),
    "15.6": Exercise(
        [0.96046, 1.3463],
        slips={
            "Those are the logarithms. Undo them.": [-0.040342, 0.29740],
            "Divide the measured frequency by the model's, and not the other way round.": [1.0412, 0.74275],
            "Use logarithms: the fan's change is too large to be taken as a plain fraction.": [0.96923, 1.2923],
        },
    ),
    "15.4": Exercise(
        _ratio_and_amount,
        cases=[
            ([20.1, 17.3, 15.3, 13.1, 11.4, 9.6, 8.3, 6.8, 5.7],),
            ([50.0, 37.4, 28.6, 20.6, 14.7, 9.6, 5.8],),
        ],
        slips={
            "The line's intercept is −d.": _with_the_intercept,
            "That uses only three peaks, and so takes their noise in full.": _from_three_peaks,
            "Put the earlier peaks along x, and the later ones along y.": _backwards,
        },
    ),
    "15.5": Exercise(
        [0.85993, 1.2069, 7.607],
        slips={
            "Scale the calibrated driveline, and not the example.": [0.85993, 1.2069, 8.2027],
            "Give the frequency in Hz.": [0.85993, 1.2069, 47.796],
            "The wave at 50 Hz is the mains' hum, and no mode.": [0.8262, 2, 7.3513],
            "Mode 0 is the rigid turning. Take mode 1.": [0.85993, 1.2069, 0],
            "That is still the old generator.": [0.85993, 1.2069, 8.6],
        },
    ),
}
