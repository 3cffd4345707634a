"""A recorded signal: its checks, its spectrum, and the strength of its noise near one frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ...models.errors import ModelError, finite_list, require_forward

FEWEST_SAMPLES = 12  # for each mode
MOST_SAMPLES = 1_000_000
GAP = 20  # a step that is so many times the steps round it is a gap
FINEST = 1e-9  # of the signal's size; less noise than this is rounding


def checked(t: ArrayLike, signal: ArrayLike, modes: int) -> tuple[np.ndarray, np.ndarray]:
    t, signal = finite_list(t, "The times t"), finite_list(signal, "The signal")
    if len(t) != len(signal):
        raise ModelError(f"There are {len(t)} times but {len(signal)} values of the signal. Give one for each time.")
    if len(t) < FEWEST_SAMPLES * modes:
        raise ModelError(f"{len(t)} samples are too few: each mode needs {FEWEST_SAMPLES}, over two cycles or more.")
    if len(t) > MOST_SAMPLES:
        raise ModelError(f"{len(t):,} samples pass the limit of {MOST_SAMPLES:,}. Cut out the ring-down.")
    require_forward(t, "The times t")
    steps = np.diff(t)
    if not steps.all():
        raise ModelError(
            f"The time {t[steps.argmin()]:.12g} s is repeated, at entry {steps.argmin() + 1}. "
            "Were the times saved with too few digits?"
        )
    for i in np.flatnonzero(steps > GAP * steps.min()):
        sides = (steps[max(i - 50, 0) : i], steps[i + 1 : i + 51])
        if all(steps[i] > GAP * side.mean() for side in sides if len(side)):
            raise ModelError(
                f"The recording has a gap from {t[i]:.9g} to {t[i + 1]:.9g} s. Its clock may not have run on, "
                "so fit what is before the gap, or what is after it."
            )
    if not np.ptp(signal):
        raise ModelError(f"The signal is {signal[0]:g} throughout, so it holds no vibration. Is it the right channel?")
    return t, signal


@dataclass(frozen=True, eq=False)
class Record:
    """A ``signal`` of about unit size, at ``times`` from 0 to 1. So a frequency of 2π is one cycle in the record."""

    times: np.ndarray
    signal: np.ndarray

    @classmethod
    def of(cls, t: np.ndarray, signal: np.ndarray) -> "Record":
        return cls((t - t[0]) / (t[-1] - t[0]), signal)

    @property
    def fastest(self) -> float:
        """Nyquist's frequency, at which a cycle has only two samples."""
        return np.pi * (len(self.times) - 1)

    def averaged(self, block: int) -> "Record":
        """The means of so many samples at a time. Those of a decaying sine are again that decaying sine."""
        count = len(self.times) // block
        times, signal = (each[: count * block].reshape(count, block).mean(axis=1) for each in (self.times, self.signal))
        return Record(times, signal)

    @cached_property
    def step(self) -> float:
        """The step of the instrument's converter: the least difference between two values, if they repeat; or 0."""
        levels = np.unique(self.signal)
        return float(np.diff(levels).min()) if 8 < len(levels) < len(self.signal) / 2 else 0.0

    @cached_property
    def is_even(self) -> bool:
        return bool(abs(self.times * (len(self.times) - 1) - np.arange(len(self.times))).max() < 0.05)

    @cached_property
    def _slots(self) -> np.ndarray:
        """Each sample's place in a row of even times, which is four times finer if its own are uneven."""
        places = self.times * (len(self.times) - 1)
        return np.round(places * (1 if self.is_even else 4)).astype(int)

    def spectrum(self, values: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies, and the power of the weighted values at each. For white noise its mean is the variance."""
        length = fft.next_fast_len(2 * int(self._slots[-1]), real=True)
        power = abs(fft.rfft(np.bincount(self._slots, values * window), length)) ** 2 / (window @ window)
        omega = 2 * np.pi * fft.rfftfreq(length, 1 / self._slots[-1])
        return omega[omega <= self.fastest], power[omega <= self.fastest]

    def envelope(self, decay: float) -> np.ndarray:
        """It is 1 at its highest, also if it grows."""
        return np.exp(-decay * self.times + min(decay, 0))

    def near(self, residual: np.ndarray, pole: complex) -> tuple[np.ndarray, float]:
        """The residual's power round a mode's frequency while it rings, and how many of the values are independent."""
        window = self.envelope(-pole.real / 2)
        omega, power = self.spectrum(residual, window)
        resolution = 2 * np.pi * len(window) * np.sum(window**4) / np.sum(window**2) ** 2
        reach = np.clip(0.6 * pole.imag, 6 * resolution, 20 * resolution)
        power = power[abs(omega - pole.imag) <= reach]
        return np.maximum(power, FINEST**2), len(power) * omega[1] / resolution

    def floor(self, residual: np.ndarray, pole: complex) -> float:
        """The noise's variance near a mode. A median is not raised by what a fit has missed there."""
        power, _ = self.near(residual, pole)
        return float(np.median(power) / np.log(2))
