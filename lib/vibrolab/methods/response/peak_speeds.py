"""The speeds at which the torques of a sweep have their peaks.

A sample that is higher than both its neighbours has a peak between those, and SciPy's minimiser finds it there.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_minimum

from .curves import Curves
from .running import Running, combined, total

WORTH_A_PEAK = 1e-6  # of the largest torque at that speed; a smaller one is too near rounding to have true peaks
# Many shafts peak at nearly the same speed, and can share one. This much of a peak's height may be lost by that.
LOSS_AT_HIGHEST = 1e-11
LOSSES_AT_OTHERS = (1e-6, 1e-5, 1e-4, 1e-3)  # the first that leaves no more than so many speeds:
MANY_SPEEDS = 2000

Measure = Callable[[list[np.ndarray]], np.ndarray]


class Peak(NamedTuple):
    """At a distance d from its ``speed``, a peak is lower by the fraction ``(d/width)²``."""

    speed: float
    width: float
    is_highest: bool


def peak_speeds(running: Running) -> np.ndarray:
    """Speeds that hold every peak of every column: under each order alone, in total, and combined."""
    sampled = running.everywhere(running.samples)
    peaks = peaks_of(running, total, sampled)
    if any(len(curves.source.names) > 1 for curves in running.curves):
        peaks += peaks_of(running, combined, sampled)
    if sum(len(curves.source.names) for curves in running.curves) > 1:
        for curves, torques in zip(running.curves, sampled):
            heights = abs(torques).reshape(len(torques), -1)
            peaks += _peaks(running, heights, partial(_one_order, curves))
    for loss in LOSSES_AT_OTHERS:
        speeds = _shared(sorted(peaks), loss)
        if len(speeds) <= MANY_SPEEDS:
            break
    return speeds


def peaks_of(running: Running, measure: Measure, sampled: list[np.ndarray] | None = None) -> list[Peak]:
    """The peaks of some measure of each column's torques. Those at the ends and corners are left out."""
    heights = measure(sampled or running.everywhere(running.samples))
    return _peaks(running, heights, lambda speeds, columns: measure(running.in_column(speeds, columns)))


def _one_order(curves: Curves, speeds: np.ndarray, which: np.ndarray) -> np.ndarray:
    columns, orders = np.divmod(which, len(curves.source.names))
    return abs(curves.in_column(speeds, columns, orders)[:, 0])


def _peaks(running: Running, heights: np.ndarray, height: Callable[..., np.ndarray]) -> list[Peak]:
    """``heights`` has a row for each sample and a column for each curve, and ``height(speeds, curves)`` gives more."""
    samples = running.samples
    before, here, after = heights[:-2], heights[1:-1], heights[2:]
    matters = here > WORTH_A_PEAK * here.max(axis=1, keepdims=True, initial=0)
    matters[np.isin(samples[1:-1], running.corners)] = False
    places, curves = np.nonzero((here > before) & (here >= after) & matters)
    # A sweep from a standstill has no speed of zero, so a torque that is highest there needs a speed of its own.
    is_highest_at_start = np.any(heights[0] > here.max(axis=0, initial=0))
    at_the_start = [Peak(samples[0], 0, True)] if is_highest_at_start else []
    if not len(curves):
        return at_the_start

    left, middle, right = samples[places], samples[places + 1], samples[places + 2]
    found = find_minimum(
        lambda speeds, curves: -height(speeds, curves),
        (left, middle, right),
        args=(curves,),
        tolerances={"xrtol": 1e-13, "frtol": 1e-8},
    )
    is_found = np.isfinite(found.x)
    speed = np.where(is_found, found.x, middle)
    top = np.where(is_found, -found.f_x, here[places, curves])

    # At a distance d from its top a peak is lower by bend·d², and the three samples give the bend.
    rise = (here - before)[places, curves] / (middle - left)
    fall = (here - after)[places, curves] / (right - middle)
    bend = (rise + fall) / (right - left)
    is_highest = top >= heights.max(axis=0)[curves]
    return at_the_start + [Peak(*peak) for peak in zip(speed.tolist(), np.sqrt(top / bend).tolist(), is_highest)]


def _shared(peaks: list[Peak], loss_at_others: float) -> np.ndarray:
    speeds: list[float] = []
    for peak in peaks:
        loss = LOSS_AT_HIGHEST if peak.is_highest else loss_at_others
        if not speeds or peak.speed - speeds[-1] > peak.width * loss**0.5:
            speeds.append(peak.speed)
    return np.array(speeds)
