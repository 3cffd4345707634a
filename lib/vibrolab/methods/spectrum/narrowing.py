"""Bisection for many modes at once, carried on until the edges of each band are neighbouring floats.

A band may get several cuts at a time instead of one. With cuts at 10, 20 and 30 in a band from 0 to 40, and counts of
1, 1 and 2 there, mode 1 is left between 20 and 30: the first cut whose count is too high, and the cut before it.
"""

from collections.abc import Callable

import numpy as np

from .elimination import FASTEST, SLOWEST

Count = Callable[[np.ndarray], np.ndarray]  # from an array of ω to the number of frequencies below each
TRIALS_AT_ONCE = 500  # NumPy counts at so many frequencies nearly as quickly as at one


def narrow(count: Count, index: np.ndarray) -> np.ndarray:
    """The frequencies of the modes with these numbers."""
    low = np.full(len(index), SLOWEST)
    high = np.full(len(index), FASTEST)
    return _close_bands(count, index, low, high, cuts=max(1, TRIALS_AT_ONCE // len(index)))


def narrow_near(count: Count, index: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """The same for the slow count of a loop or a differential: look for each step close to a good guess first."""
    low = np.full(len(index), SLOWEST)
    high = np.full(len(index), FASTEST)
    for width in (4e-16, 1e-13, 1e-10, 1e-7):  # from the last digit of the guess to half its digits
        for trial in (guess * (1 - width), guess * (1 + width)):
            modes = np.flatnonzero((low < trial) & (trial < high))
            if len(modes):
                too_high = count(trial[modes]) > index[modes]
                high[modes] = np.where(too_high, trial[modes], high[modes])
                low[modes] = np.where(too_high, low[modes], trial[modes])
    return _close_bands(count, index, low, high, cuts=1)


def _close_bands(count: Count, index: np.ndarray, low: np.ndarray, high: np.ndarray, *, cuts: int) -> np.ndarray:
    # Read as a whole number, the bits of a positive float give its place in the row of all floats: the next float up
    # has the next place. Halving the places cuts a wide band as on a logarithmic axis, and a narrow one as on an even
    # axis, so 63 halvings are enough for a frequency of any size.
    low_place = low.view(np.int64).copy()
    high_place = high.view(np.int64).copy()
    while True:
        modes = np.flatnonzero(high_place - low_place > 1)
        if not len(modes):
            return np.sort(low_place.view(float))  # rounding can swap the last digits of a double frequency
        # A row for each band that is still open, and a column for each cut.
        left, right = low_place[modes, None], high_place[modes, None]
        step = np.maximum((right - left) // (cuts + 1), 1)
        trials = np.minimum(left + step * np.arange(1, cuts + 1), right - 1)
        counts = count(trials.view(float).ravel()).reshape(trials.shape)
        too_high = counts > index[modes, None]

        edges = np.hstack([left, trials, right])
        # argmax finds the first True in a row. Where there is none, the mode lies above the last cut.
        first_too_high = np.where(too_high.any(axis=1), too_high.argmax(axis=1), cuts)
        rows = np.arange(len(modes))
        low_place[modes] = edges[rows, first_too_high]
        high_place[modes] = edges[rows, first_too_high + 1]
