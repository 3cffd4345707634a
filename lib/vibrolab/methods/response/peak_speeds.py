"""The speeds at which the torques of a sweep have their peaks.

A complex torque is a smooth function of the speed, so polynomials can stand in for it, one on each panel of the range.
A panel is halved until its polynomial fits. Even a very sharp resonance bends the curve far around it, so the panels
close in on it by themselves. The peaks are then looked for on the polynomials, where a trial costs almost nothing.

The polynomials are sums of Chebyshev's, whose terms shrink quickly where a curve is smooth. The last terms so tell how
large the error is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize.elementwise import find_minimum

DEGREE = 12
POINTS = chebyshev.chebpts2(DEGREE + 1)  # from −1 to 1, closer at the ends, which keeps a polynomial from wiggling
FIT = 1e-7  # a polynomial fits if its last terms are this small beside the torque
NEGLIGIBLE = 1e-9  # a torque this small beside the largest in any shaft may be only rounding
WORTH_A_PEAK = 1e-6  # and below this its polynomial is too rough to have true peaks
NARROWEST = 1e-11  # of the speed: the width at which halving stops
# Many shafts peak at nearly the same speed, and can share one. This much of a peak's height may be lost by that.
LOSS_AT_HIGHEST = 1e-11
LOSSES_AT_OTHERS = (1e-6, 1e-5, 1e-4, 1e-3)  # the first that leaves no more than so many speeds:
MANY_SPEEDS = 2000


class Curves:
    """One order's complex torques from ``low`` to ``high``, as polynomials on panels.

    ``torques`` gives a row for each speed and a column for each shaft. The first panels end at the ``critical`` speeds.
    """

    def __init__(self, torques: Callable[[np.ndarray], np.ndarray], low: float, high: float, critical: np.ndarray):
        low = low or 1e-6 * high  # a free machine has no steady state at a standstill
        edges = np.unique(np.append(np.linspace(low, high, 5), critical.clip(low)))
        starts, ends = edges[:-1], edges[1:]
        fitted_starts, fitted_terms = [], []
        while len(starts):
            speeds = starts + (ends - starts) * (POINTS[:, None] + 1) / 2  # a column for each panel
            values = torques(speeds.ravel()).reshape(*speeds.shape, -1)
            terms = chebyshev.chebfit(POINTS, values.reshape(len(POINTS), -1), DEGREE).reshape(values.shape)

            size = abs(values).max(axis=0)  # for each panel and shaft
            allowed = FIT * size + NEGLIGIBLE * size.max(axis=1, keepdims=True)
            last_terms = abs(terms[-2:]).max(axis=0)
            fits = np.all(last_terms <= allowed, axis=1) | (ends - starts < NARROWEST * ends)
            fitted_starts.append(starts[fits])
            fitted_terms.append(terms[:, fits])

            starts, ends = starts[~fits], ends[~fits]
            middles = (starts + ends) / 2
            starts, ends = np.append(starts, middles), np.append(middles, ends)

        starts = np.concatenate(fitted_starts)
        order = np.argsort(starts)
        self.edges = np.append(starts[order], high)
        self.terms = np.concatenate(fitted_terms, axis=1)[:, order]  # by term, panel and shaft

    def amplitude(self, speed: np.ndarray, shaft: np.ndarray | int) -> np.ndarray:
        """At each speed, the amplitude in the shaft that goes with it."""
        panel = np.searchsorted(self.edges[1:-1], speed)
        start, end = self.edges[panel], self.edges[panel + 1]
        x = 2 * (speed - start) / (end - start) - 1
        return abs(chebyshev.chebval(x, self.terms[:, panel, shaft], tensor=False))


class _Peak(NamedTuple):
    """At a distance d from its ``speed``, a peak is lower by the fraction ``(d/width)²``."""

    speed: float
    width: float
    is_highest: bool


def peak_speeds(orders: list[Curves]) -> np.ndarray:
    """Speeds that hold every peak of every shaft, under each order alone and under all of them together."""
    peaks = _peaks_of_sum(orders)
    if len(orders) > 1:
        for curves in orders:
            peaks += _peaks_of_sum([curves])
    for loss in LOSSES_AT_OTHERS:
        speeds = _shared(sorted(peaks), loss)
        if len(speeds) <= MANY_SPEEDS:
            break
    return speeds


def _shared(peaks: list[_Peak], loss_at_others: float) -> np.ndarray:
    speeds: list[float] = []
    for peak in peaks:
        loss = LOSS_AT_HIGHEST if peak.is_highest else loss_at_others
        if not speeds or peak.speed - speeds[-1] > peak.width * np.sqrt(loss):
            speeds.append(peak.speed)
    return np.array(speeds)


def _peaks_of_sum(orders: list[Curves]) -> list[_Peak]:
    def total(speed: np.ndarray, shaft: np.ndarray | int) -> np.ndarray:
        return np.sum([curves.amplitude(speed, shaft) for curves in orders], axis=0)

    # A sample that is higher than both its neighbours has a peak between those.
    samples = _samples(orders)
    shaft_count = orders[0].terms.shape[2]
    heights = np.array([total(samples, shaft) for shaft in range(shaft_count)])
    before, here, after = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    matters = here > WORTH_A_PEAK * here.max(axis=0)
    shafts, places = np.nonzero((here > before) & (here >= after) & matters)
    # A sweep from a standstill has no speed of zero, so a torque that is highest there needs a speed of its own.
    at_the_start = [_Peak(samples[0], 0, True)] if np.any(heights[:, 0] > here.max(axis=1)) else []
    if not len(shafts):
        return at_the_start
    left, middle, right = samples[places], samples[places + 1], samples[places + 2]
    found = find_minimum(
        lambda speed, shaft: -total(speed, shaft), (left, middle, right), args=(shafts,), tolerances={"xrtol": 1e-12}
    )
    speed = np.where(np.isfinite(found.x), found.x, middle)
    height = total(speed, shafts)

    # At a distance d from its top a peak is lower by bend·d², and the three samples give the bend.
    rise = (here - before)[shafts, places] / (middle - left)
    fall = (here - after)[shafts, places] / (right - middle)
    bend = (rise + fall) / (right - left)
    is_highest = height >= heights.max(axis=1)[shafts]
    return at_the_start + [_Peak(*peak) for peak in zip(speed, np.sqrt(height / bend), is_highest)]


def _samples(orders: list[Curves]) -> np.ndarray:
    """Eight speeds in each panel of any order, and one just inside either end, for a peak that is close to that."""
    edges = np.unique(np.concatenate([curves.edges for curves in orders]))
    samples = np.linspace(edges[:-1], edges[1:], 8, endpoint=False).ravel()
    near_the_ends = [edges[0] + 1e-5 * (edges[1] - edges[0]), edges[-1] - 1e-5 * (edges[-1] - edges[-2]), edges[-1]]
    samples = np.unique(np.append(samples, near_the_ends))
    is_distinct = np.diff(samples, prepend=0) > 1e-13 * samples  # two that differ by rounding alone show no slope
    return samples[is_distinct]
