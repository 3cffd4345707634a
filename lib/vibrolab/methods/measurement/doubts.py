"""How far a fit of decaying sines can be trusted: its uncertainties, and what it has failed to explain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import least_squares

from .record import FINEST
from .sines import MOST_GROWTH, Sines, as_complex, columns, with_poles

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


def unresolved(sines: Sines) -> list[list[int]]:
    """Pairs of close modes that would fit about as well if they were equal. No slope can tell their uncertainty."""
    pairs = []
    order = np.argsort(sines.poles.imag).tolist()
    for pair in map(list, zip(order, order[1:])):
        first, second = sines.poles[pair]
        if abs(first.imag - second.imag) > 4 * (np.pi - min(first.real, second.real, 0)):
            continue
        if _misfit_if_equal(sines, pair) - sines.misfit < SURE**2 * noise_near(sines, first):
            pairs.append(pair)
    return pairs


def _misfit_if_equal(sines: Sines, pair: list[int]) -> float:
    """The two poles are kept a hair apart, and move as one."""
    fastest = sines.record.fastest

    def residual(x: np.ndarray) -> np.ndarray:
        poles = as_complex(x)
        poles = poles.real.clip(-fastest, MOST_GROWTH) + 1j * poles.imag
        return with_poles(sines.record, np.append(poles, poles[-1] + 1e-3j * (1 + abs(poles[-1].real))))[0].residual

    both = np.average(sines.poles[pair], weights=abs(sines.amplitudes[pair]))
    start = np.append(np.delete(sines.poles, pair), both)
    return 2 * least_squares(residual, np.append(start.real, start.imag), max_nfev=12).cost


def is_clipped(sines: Sines) -> bool:
    """Whether several samples share the highest value, or the lowest, and the fit goes well beyond it there."""
    for side in (1, -1):
        signal = side * sines.record.signal
        beyond = -side * sines.residual[signal == signal.max()]
        if len(beyond) >= 4 and beyond.max() > max(6 * np.median(abs(sines.residual)), 2 * sines.record.step, 0.01):
            return True
    return False


def spike(sines: Sines) -> int | None:
    """A sample that is far further from the fit than those round it."""
    sizes = abs(sines.residual)
    worst = int(sizes.argmax())
    round_it = np.median(sizes[max(worst - 15, 0) : worst + 16])
    return worst if sizes[worst] > max(20 * round_it, 10 * np.median(sizes), 2 * sines.record.step, 0.02) else None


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
        noise = max(record.floor(residual, pole), noise_near(replace(sines, residual=residual), pole) / 2)
        # With little noise, a converter's steps repeat in every cycle, and a swing of under a step is not seen at all.
        if np.std(sines.residual) < sines.record.step / 2:
            noise = max(noise, sines.record.step**2 / 12 * 2 * record.fastest / pole.imag)
        doubts = SURE * np.sqrt(noise) * np.linalg.norm(spread[[j, count + j]], axis=1)
        lasts = 1 / max(1, -pole.real / 3)
        rate = -2 * q.real * lasts / max(abs(pole.real), 0.05)
        frequency = 2 * q.imag * lasts / pole.imag
        is_rate = abs(q.real) > doubts[0] and abs(rate) > RATE_CHANGE
        is_frequency = abs(q.imag) > doubts[1] and abs(frequency) > FREQUENCY_CHANGE
        found.append(Bend(rate if is_rate else 0, frequency if is_frequency else 0))
    return found
