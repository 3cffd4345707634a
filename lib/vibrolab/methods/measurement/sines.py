"""Least squares for an offset and decaying sines, ``c + Σ exp(−σt)·(a·cos ωt + b·sin ωt)``, with no starting guess.

Each sine is known by its pole ``−σ + iω``. For given poles the best a, b and c are linear least squares, so only the
poles are searched for (Golub and Pereyra's variable projection). They are added one at a time, each from the highest
peak in the spectrum of what the others leave.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg
from scipy.optimize import least_squares

from .record import Record

SLOWEST = 0.05  # radians in the whole record
MOST_GROWTH = 20  # nepers in the whole record
QUICK = 2000  # samples; a longer record is searched in averages, if its sines are slow enough


@dataclass(frozen=True, eq=False)
class Sines:
    """The signal is ``offset + Re(Σ amplitudes·exp(poles·t)) + residual``."""

    record: Record
    poles: np.ndarray
    amplitudes: np.ndarray
    offset: float
    residual: np.ndarray

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual)

    def waves(self) -> np.ndarray:
        """A complex column for each sine, whose real part is that sine."""
        return self.amplitudes * np.exp(np.outer(self.record.times, self.poles))

    def slopes(self) -> np.ndarray:
        """How the curve moves with each pole's real and imaginary part, then each amplitude's, then the offset."""
        times = self.record.times[:, None]
        return np.hstack([columns(times * self.waves()), columns(self.waves()), np.ones_like(times)])


def columns(waves: np.ndarray) -> np.ndarray:
    """The real columns whose coefficients are the real parts of the waves' factors, and then the imaginary ones."""
    return np.hstack([waves.real, -waves.imag])


def as_complex(pairs: np.ndarray) -> np.ndarray:
    real, imaginary = np.split(pairs, 2)
    return real + 1j * imaginary


def with_poles(record: Record, poles: np.ndarray) -> tuple[Sines, np.ndarray]:
    """The best amplitudes and offset, and orthonormal columns for all the curves that these poles allow."""
    largest = np.exp(poles.real.clip(0))
    basis = np.column_stack([columns(np.exp(np.outer(record.times, poles)) / largest), np.ones(len(record.times))])
    U, sizes, V = linalg.svd(basis, full_matrices=False, check_finite=False, lapack_driver="gesvd")
    counts = sizes > 1e-11 * sizes[0]
    U = U[:, counts]
    shares = U.T @ record.signal
    best = V[counts].T @ (shares / sizes[counts])
    return Sines(record, poles, as_complex(best[:-1]) / largest, best[-1], record.signal - U @ shares), U


def polished(record: Record, poles: np.ndarray, *, steps: int = 100) -> Sines:
    """The nearest poles that leave the least misfit."""

    @lru_cache(maxsize=1)
    def fit(*x: float) -> tuple[Sines, np.ndarray]:
        return with_poles(record, as_complex(np.array(x)))

    def jacobian(x: np.ndarray) -> np.ndarray:
        sines, U = fit(*x)
        slopes = columns(record.times[:, None] * sines.waves())
        return U @ (U.T @ slopes) - slopes  # the amplitudes make up for whatever they can

    low = np.repeat([-record.fastest, SLOWEST], len(poles))
    high = np.repeat([MOST_GROWTH, record.fastest], len(poles))
    start = np.clip(np.append(poles.real, poles.imag), low, high)
    scale = np.tile(1 + abs(poles.real), 2)
    found = least_squares(
        lambda x: fit(*x)[0].residual,
        start,
        jacobian,
        (low, high),
        x_scale=scale,
        xtol=1e-13,
        gtol=None,
        max_nfev=steps,
    )
    return fit(*found.x)[0]


def strongest_in(record: Record, values: np.ndarray) -> list[complex]:
    """Rough poles of the sine that takes most from these values: the spectrum's peak, under the best envelope.

    Uneven times give a spectrum false peaks. So the lesser peaks that come near the highest are returned after it.
    """
    best = -1.0
    poles: list[complex] = []
    decay = 0.5
    while decay < record.fastest / 4:
        omega, power = record.spectrum(values, record.envelope(decay))
        power[omega < max(decay, np.pi)] = 0
        if power.max() > best:
            best, poles = power.max(), []
            while len(poles) < (1 if record.is_even else 4) and power.max() >= best / 2:
                poles.append(complex(-decay, omega[power.argmax()]))
                power[abs(omega - poles[-1].imag) < 2 * np.pi + decay] = -1
        decay *= 4
    return poles


def one_more(sines: Sines, *, steps: int = 100) -> Sines:
    """The new sine may stand alone. Or it may be so close to an old one that both were taken for one."""
    poles = sines.poles
    peaks = strongest_in(sines.record, sines.residual)
    starts = [np.append(poles, new) for new in peaks]
    if len(poles):
        nearest = abs(poles.imag - peaks[0].imag).argmin()
        old, apart = poles[nearest], max(-poles[nearest].real, 2) / 2
        starts.append(np.append(np.delete(poles, nearest), [old - 1j * apart, old + 1j * apart]))
    return _best_from(sines.record, starts, steps)


def one_fewer(sines: Sines) -> Sines:
    """Without the sine that is missed least."""
    starts = [np.delete(sines.poles, i) for i in range(len(sines.poles))]
    starts.sort(key=lambda poles: with_poles(sines.record, poles)[0].misfit)
    return _best_from(sines.record, starts[:2], 100)


def _best_from(record: Record, starts: list[np.ndarray], steps: int) -> Sines:
    block = int(min(len(record.times) / QUICK, record.fastest / (8 * abs(np.array(starts)).max())))
    searched = record.averaged(block) if block > 1 else record
    best = min((polished(searched, poles, steps=steps) for poles in starts), key=lambda sines: sines.misfit)
    return polished(record, best.poles, steps=8) if block > 1 else best
