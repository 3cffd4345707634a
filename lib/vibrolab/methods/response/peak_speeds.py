"""The speeds at which the torques of a sweep have their peaks.

A sample that is higher than both its neighbours has a peak between those. Parabolas through ever closer points find
nearly all such peaks at once, and SciPy's minimiser finds the rest.

The combined torque also has kinks, where another summit of the cycle becomes the highest. One can hide a peak between
two samples, so wherever that curve is nearly level it is sampled again, more closely.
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
FEW_COLUMNS = 20  # where they share most of their speeds, so many are found sooner all at once
CLOSER = 6  # times
LEAST_RIPPLE = 5e-4  # of the curve's height
TOLERANCES = {"xrtol": 1e-13, "frtol": 1e-9}


class Peak(NamedTuple):
    """At a distance d from its ``speed``, a peak is lower by the fraction ``(d/width)²``."""

    speed: float
    width: float
    is_highest: bool


def peak_speeds(running: Running) -> np.ndarray:
    """Speeds that hold every peak of every column: under each order alone, in total, and combined."""
    sampled = running.sampled
    peaks = peaks_of(running, total(sampled), lambda *at: total(running.in_column(*at)))
    if any(len(curves.source.names) > 1 for curves in running.curves):
        peaks += peaks_of(running, running.sampled_combined, partial(_combined, running))
        peaks += hidden_peaks(running, running.sampled_combined, partial(_combined, running))
    if sum(len(curves.source.names) for curves in running.curves) > 1:
        for curves, torques in zip(running.curves, sampled):
            heights = abs(torques).reshape(len(torques), -1)
            peaks += peaks_of(running, heights, partial(_one_order, curves))
    for loss in LOSSES_AT_OTHERS:
        speeds = _shared(sorted(peaks), loss)
        if len(speeds) <= MANY_SPEEDS:
            break
    return speeds


def _combined(running: Running, speeds: np.ndarray, columns: np.ndarray) -> np.ndarray:
    distinct, rows = np.unique(speeds, return_inverse=True)
    if 2 * len(distinct) < len(speeds) and running.curves[0].columns <= FEW_COLUMNS:
        return combined([orders[rows, columns] for orders in running.everywhere(distinct)])
    return combined(running.in_column(speeds, columns))


def _one_order(curves: Curves, speeds: np.ndarray, which: np.ndarray) -> np.ndarray:
    columns, orders = np.divmod(which, len(curves.source.names))
    return abs(curves.in_column(speeds, columns, orders)[:, 0])


def peaks_of(running: Running, heights: np.ndarray, height: Callable[..., np.ndarray]) -> list[Peak]:
    """The peaks of some curves, other than at the ends and corners, which are samples themselves.

    ``heights`` has a row for each sample and a column for each curve. ``height(speeds, curves)`` gives further values.
    """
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

    rows = places + np.arange(3)[:, None]
    return at_the_start + _summits(samples[rows], heights[rows, curves], curves, height, heights.max(axis=0))


def hidden_peaks(running: Running, heights: np.ndarray, height: Callable[..., np.ndarray]) -> list[Peak]:
    """The peaks that closer samples show, in each gap over which the slope may pass through zero."""
    samples, tops = running.samples, heights.max(axis=0)
    if len(samples) < 3:
        return []
    gaps = np.diff(samples)[:, None]
    slopes = np.diff(heights, axis=0) / gaps
    turns = np.pad(abs(np.diff(slopes, axis=0)), ((1, 1), (0, 0)))
    turn = np.maximum(turns[:-1], turns[1:])  # the greater change of slope, at either end of the gap
    may_hide = (abs(slopes) < turn) & (turn * gaps > LEAST_RIPPLE * tops) & (tops > WORTH_A_PEAK * tops.max())
    places, curves = np.nonzero(may_hide)
    if not len(curves):
        return []

    # One more at either end finds a peak that is close to that. They are counted in samples, which are not even.
    counted = places + np.arange(-1, CLOSER + 2)[:, None] / CLOSER
    speeds = np.interp(counted, np.arange(len(samples)), samples)
    closer = height(speeds.ravel(), np.tile(curves, len(speeds))).reshape(speeds.shape)
    is_top = (closer[1:-1] > closer[:-2]) & (closer[1:-1] >= closer[2:]) & (speeds[1:-1] < speeds[2:])
    first, gap = np.nonzero(is_top & ~np.isin(speeds[1:-1], running.corners))
    if not len(gap):
        return []
    rows = first + np.arange(3)[:, None]
    return _summits(speeds[rows, gap], closer[rows, gap], curves[gap], height, tops)


def _summits(
    brackets: np.ndarray, sampled: np.ndarray, curves: np.ndarray, height: Callable[..., np.ndarray], tops: np.ndarray
) -> list[Peak]:
    """The peak within each column of three speeds, of which the middle one is the highest."""
    left, middle, right = brackets
    speed, bend = _parabola(brackets, sampled)
    for closeness in (1 / 20, 1 / 200, 1 / 4000):
        spacing = closeness * np.minimum(right - left, 4 * np.minimum(speed - left, right - speed))
        trials = speed + np.outer([-1, 0, 1], spacing)
        tried = height(trials.ravel(), np.tile(curves, 3)).reshape(3, -1)
        summit, _ = _parabola(trials, tried)
        is_inside = (left < summit) & (summit < right)
        speed = np.where(is_inside, summit, speed)

    top = tried[1]
    is_hard = ~is_inside | (abs(speed - trials[1]) > 4 * spacing) | (top < sampled[1] * (1 - 1e-6))
    if is_hard.any():
        bracket = (left[is_hard], middle[is_hard], right[is_hard])
        found = find_minimum(lambda *at: -height(*at), bracket, args=(curves[is_hard],), tolerances=TOLERANCES)
        speed[is_hard] = np.where(np.isfinite(found.x), found.x, middle[is_hard])
    top = np.maximum(top, sampled[1])
    is_highest = top >= tops[curves]
    return [Peak(*peak) for peak in zip(speed.tolist(), np.sqrt(top / bend).tolist(), is_highest)]


def _parabola(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Through three points: where its top is, or NaN if it has none; and the b with which it falls by b·d²."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = (y[1] - y[0]) / (x[1] - x[0])
        fall = (y[1] - y[2]) / (x[2] - x[1])
        bend = (rise + fall) / (x[2] - x[0])
        return np.where(bend > 0, (x[0] + x[1]) / 2 + rise / (2 * bend), np.nan), bend


def _shared(peaks: list[Peak], loss_at_others: float) -> np.ndarray:
    speeds: list[float] = []
    for peak in peaks:
        loss = LOSS_AT_HIGHEST if peak.is_highest else loss_at_others
        if not speeds or peak.speed - speeds[-1] > peak.width * loss**0.5:
            speeds.append(peak.speed)
    return np.array(speeds)
