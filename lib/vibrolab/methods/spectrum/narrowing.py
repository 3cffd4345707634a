"""Bisection for many modes at once, carried on until the edges of each band are neighbouring floats."""

from collections.abc import Callable

import numpy as np

from .elimination import FASTEST, SLOWEST

Count = Callable[[np.ndarray], np.ndarray]  # from an array of ω to the number of frequencies below each


def narrow(count: Count, index: np.ndarray) -> np.ndarray:
    """The frequencies of the modes with these numbers."""
    low = np.full(len(index), SLOWEST)
    high = np.full(len(index), FASTEST)
    # NumPy counts at 500 frequencies nearly as quickly as at one, so each band gets several cuts at a time.
    return _close_bands(count, index, low, high, cuts=max(1, 500 // len(index)))


def narrow_near(count: Count, index: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """The same for a count that is slow: look for each step close to a good guess first."""
    low = np.full(len(index), SLOWEST)
    high = np.full(len(index), FASTEST)
    for width in (4e-16, 1e-13, 1e-10, 1e-7):
        for trial in (guess * (1 - width), guess * (1 + width)):
            modes = np.flatnonzero((low < trial) & (trial < high))
            if len(modes):
                too_high = count(trial[modes]) > index[modes]
                high[modes] = np.where(too_high, trial[modes], high[modes])
                low[modes] = np.where(too_high, low[modes], trial[modes])
    return _close_bands(count, index, low, high, cuts=1)


def _close_bands(count: Count, index: np.ndarray, low: np.ndarray, high: np.ndarray, *, cuts: int) -> np.ndarray:
    # Read as a whole number, the bits of a positive float give its place in the row of all floats. Halving the places
    # settles the exponent first and the digits after, so 63 halvings are enough for a frequency of any size.
    low = low.view(np.int64).copy()
    high = high.view(np.int64).copy()
    while True:
        modes = np.flatnonzero(high - low > 1)
        if not len(modes):
            return np.sort(low.view(float))
        # A row for each band that is still open, and a column for each cut.
        left, right = low[modes, None], high[modes, None]
        step = np.maximum((right - left) // (cuts + 1), 1)
        trials = np.minimum(left + step * np.arange(1, cuts + 1), right - 1)
        counts = count(trials.view(float).ravel()).reshape(trials.shape)
        too_high = counts > index[modes, None]
        # The new band ends at the first cut that is too high, and begins at the last cut before that.
        new_right = np.where(too_high, trials, right).min(axis=1, keepdims=True)
        low[modes] = np.where(trials < new_right, trials, left).max(axis=1)
        high[modes] = new_right.ravel()
