"""Where in a recording the free vibration begins. Before that it may be quiet, or held, or in the midst of a blow."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter

from .record import Record
from .sines import Sines, strongest_in


def possible_starts(t: np.ndarray, signal: np.ndarray, needed: int) -> list[int]:
    """Samples at which a fit could start, ascending. The last is the safest: the first large swing is over there."""
    at_rest = np.median(signal[-len(signal) // 5 :])
    swing = median_filter(signal - at_rest, 3, mode="nearest")  # a lone spike is no blow
    large = int(np.argmax(abs(swing) >= 0.8 * abs(swing).max()))
    quiet = np.median(swing[: large // 2 + 1])
    before = np.flatnonzero((swing[:large] - quiet) * swing[large] <= 0)
    after = large + np.flatnonzero(swing[large:] * swing[large] <= 0)
    if not len(after) or len(t) - after[0] < needed:
        return [0]
    safe = int(after[0])
    rest = Record.of(t[safe:], signal[safe:] - signal[safe:].mean())
    period = 2 * np.pi * (t[-1] - t[safe]) / strongest_in(rest, rest.signal)[0].imag
    if t[safe] - t[0] < 0.8 * period or t[-1] - t[safe] < 2 * period:  # as in any record that starts in mid-swing
        return [0]
    return sorted({0, int(before.max(initial=-1)) + 1, safe})


def earliest_good(starts: list[int], fit_from: Callable[[int], Sines]) -> int:
    """An earlier start is good if its further samples add no more to the misfit than their noise would."""
    safe = starts[-1]
    for start in starts[:-1]:
        further = safe - start
        residual = fit_from(safe).residual
        noise = max(np.mean(residual[: max(further, 30)] ** 2), np.mean(residual**2), 1e-14)
        if fit_from(start).misfit - fit_from(safe).misfit < (1.5 * further + 30) * noise:
            return start
    return safe
