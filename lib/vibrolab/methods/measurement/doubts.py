"""How far a fit of decaying sines can be trusted: its uncertainties, and what it has failed to explain."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from .record import FINEST
from .sines import Sines, as_complex, columns, with_poles

SURE = 5  # standard deviations; noise alone does not go so far
RATE_CHANGE = 0.15  # a decay rate that changes by less during the ring-down is as good as steady
FREQUENCY_CHANGE = 0.005  # and so is a frequency


def _spread(slopes: np.ndarray) -> np.ndarray:
    """Rows whose products are the covariances of the fitted numbers, under white noise of variance 1."""
    lengths = np.linalg.norm(slopes, axis=0) + 1e-300
    _, sizes, V = linalg.svd(slopes / lengths, full_matrices=False, lapack_driver="gesvd")
    return V.T / np.maximum(sizes, 1e-15) / lengths[:, None]


def noise_near(sines: Sines, pole: complex) -> float:
    """The variance of the white noise that would disturb this mode as much as the residual does.

    A filter leaves more noise at some frequencies than at others, and only that near the mode matters. But a few
    values give a poor estimate. So if they agree with the whole residual, we go by that.
    """
    white = max(sines.misfit / (len(sines.residual) - 4 * len(sines.poles) - 1), FINEST**2)
    power, count = sines.record.near(sines.residual, pole)
    neighbours = np.sum(abs(sines.poles.imag - pole.imag) < 0.6 * pole.imag)
    free = max(count - 1.5 * min(neighbours, 2), 2)  # the fit has taken some of the noise there for its own
    local = power.mean() * count / free
    if abs(np.log(local / white)) < 2.5 / np.sqrt(free):
        return white
    return float(local * free / (free - 1))


def uncertainties(sines: Sines) -> tuple[np.ndarray, np.ndarray]:
    """The standard deviations of each natural frequency and of each damping ratio."""
    count = len(sines.poles)
    spread = _spread(sines.slopes())
    of_natural, of_ratio = [], []
    for j, pole in enumerate(sines.poles):
        # The change of ln(pole) is that of ln(ωₙ), plus i times that of the pole's angle, whose cosine is −ζ.
        change = (spread[j] + 1j * spread[count + j]) / pole * np.sqrt(noise_near(sines, pole))
        of_natural.append(np.linalg.norm(change.real) * abs(pole))
        of_ratio.append(np.linalg.norm(change.imag) * pole.imag / abs(pole))
    return np.array(of_natural), np.array(of_ratio)


def stands_out(sines: Sines, j: int, *, by: float = 1) -> bool:
    """Whether sine j explains more than the best of the many that could be laid through noise, ``by`` times."""
    without, _ = with_poles(sines.record, np.delete(sines.poles, j))
    samples = len(sines.residual)
    noise = sines.record.floor(sines.residual, sines.poles[j])
    return without.misfit - sines.misfit > by * (2 * np.log(samples) + 30) * max(noise, 1e-16 * samples)


class Bend(NamedTuple):
    """Over a mode's ring-down, the fractions by which its decay ``rate`` and its ``frequency`` rise; or 0."""

    rate: float
    frequency: float


def bends(sines: Sines) -> list[Bend]:
    """Viscous damping gives ``exp(pole·t)``. Try ``exp(pole·t + q·t²)``, and see whether q stands out from zero."""
    record, count = sines.record, len(sines.poles)
    slopes = np.hstack([columns(record.times[:, None] ** 2 * sines.waves()), sines.slopes()])
    spread = _spread(slopes)
    changes = spread @ (spread.T @ (slopes.T @ sines.residual))
    residual = sines.residual - slopes @ changes
    found = []
    for j, (pole, q) in enumerate(zip(sines.poles, as_complex(changes[: 2 * count]))):
        noise = max(record.floor(residual, pole), noise_near(Sines(record, sines.poles, q, 0, residual), pole) / 2)
        doubts = SURE * np.sqrt(noise) * np.linalg.norm(spread[[j, count + j]], axis=1)
        lasts = 1 / max(1, -pole.real / 3)
        rate = -2 * q.real * lasts / max(abs(pole.real), 0.05)
        frequency = 2 * q.imag * lasts / pole.imag
        is_rate = abs(q.real) > doubts[0] and abs(rate) > RATE_CHANGE
        is_frequency = abs(q.imag) > doubts[1] and abs(frequency) > FREQUENCY_CHANGE
        found.append(Bend(rate if is_rate else 0, frequency if is_frequency else 0))
    return found
