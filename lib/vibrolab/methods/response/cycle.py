"""The vibratory torque of orders at their phases: half of (highest − lowest) over one cycle.

Sampling the cycle gives that roughly. Each sample that could be beside the true summit is then moved onto it, by
Newton's method on the Taylor series there.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import factorial

from ...models.system import times

SAMPLES_A_WAVE = 8  # of the highest order
TERMS = 10  # of the Taylor series
BATCH = 200_000  # samples that are worked on at a time


def half_range(orders: np.ndarray) -> np.ndarray:
    """Of ``Re Σ orders[n − 1]·exp(inθ)``, with n = 1, 2, 3, … along the last axis.

    Examples
    --------
    >>> half_range(np.array([1, 1])).round(9).item()  # cos θ + cos 2θ goes from −1.125 to 2
    1.5625
    """
    count = orders.shape[-1]
    if count == 1:
        return abs(orders[..., 0])
    rows = np.ascontiguousarray(orders, complex).reshape(-1, count)
    tables = _tables(count)
    step = BATCH // len(tables.turned)
    halves = np.empty(len(rows))
    for i in range(0, len(rows), step):
        halves[i : i + step] = _half_range(rows[i : i + step], tables)
    return halves.reshape(orders.shape[:-1])


class _Tables(NamedTuple):
    """``turned`` is exp(inθ) at each sample. From the orders' real and imaginary parts in turn, ``to_samples`` gives
    the samples, and ``to_series`` the Taylor series at θ = 0, in steps of the samples' spacing.
    """

    turned: np.ndarray
    to_samples: np.ndarray
    to_series: np.ndarray


@cache
def _tables(count: int) -> _Tables:
    n = np.arange(1, count + 1)
    spacing = 2 * np.pi / (SAMPLES_A_WAVE * count)
    turned = np.exp(1j * spacing * np.outer(np.arange(SAMPLES_A_WAVE * count), n))
    powers = np.arange(TERMS)[:, None]
    series = (1j * spacing * n) ** powers / factorial(powers)
    # Re(a·b) is a.real·b.real − a.imag·b.imag, so it is a product of real matrices.
    return _Tables(turned, turned.conj().view(float).astype(np.float32), series.conj().view(float))


def _half_range(orders: np.ndarray, tables: _Tables) -> np.ndarray:
    parts = orders.view(float)
    scale = 1 / abs(parts).max(axis=1).clip(1e-300)
    rough = (parts * scale[:, None]).astype(np.float32)
    # The samples only show where to look, so single precision will do. They have a column for each row of the orders.
    samples = times(rough, tables.to_samples.T).T
    count = len(samples)

    # A summit is within half a spacing of some sample, and the orders' curvature limits how far it is above that.
    n = np.arange(1, orders.shape[1] + 1)
    slack = np.einsum("rn,n", abs(rough.view(np.complex64)), np.float32((n * np.pi / count) ** 2 / 2 + 1e-5))
    is_near = (samples > samples.max(axis=0) - slack) | (samples < samples.min(axis=0) + slack)
    place, row = np.divmod(np.flatnonzero(is_near), len(orders))
    here = samples[place, row]
    turns_here = (here - samples[place - 1, row]) * (here - samples[(place + 1) % count, row]) >= 0
    place, row = place[turns_here], row[turns_here]

    summits = _summits(times((orders[row] * tables.turned[place]).view(float), tables.to_series.T).T)
    highest, lowest = np.zeros((2, len(orders)))  # the mean is zero, and lies between them
    np.maximum.at(highest, row, summits)
    np.minimum.at(lowest, row, summits)
    return (highest - lowest) / 2


def _summits(series: np.ndarray) -> np.ndarray:
    """Each column's value where its slope is zero, within one spacing."""
    powers = np.arange(TERMS)[:, None]
    slope = (powers * series)[1:]
    bend = (powers[:-1] * slope)[1:]
    x = np.zeros(series.shape[1])
    for _ in range(3):
        curvature = _horner(bend, x)
        x = np.clip(x - _horner(slope, x) / np.where(curvature == 0, np.inf, curvature), -1, 1)
    return _horner(series, x)


def _horner(series: np.ndarray, x: np.ndarray) -> np.ndarray:
    value = series[-1].copy()
    for term in series[-2::-1]:
        value *= x
        value += term
    return value
