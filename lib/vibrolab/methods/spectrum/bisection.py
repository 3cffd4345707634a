"""Finding a frequency by halving a band: mode number n lies where the count steps from n to n + 1."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...models.driveline import Model
from ...models.errors import ModelError, require_band, whole
from ...models.kinematics import Kinematics
from .counting import count_below
from .elimination import FASTEST, SLOWEST, network
from .long_chain import long_chain


def bisection_steps(model: Model, mode: int, low: float, high: float, *, steps: int = 50) -> np.ndarray:
    """The bands that close in on one frequency: a row ``low, high`` for the start, and one after each halving.

    Modes are numbered from 0, rigid-body modes included.

    Examples
    --------
    >>> from vibrolab import chain
    >>> bisection_steps(chain([1, 1, 1], [1, 1]), 2, 0, 4, steps=3).tolist()
    [[0.0, 4.0], [0.0, 2.0], [1.0, 2.0], [1.5, 2.0]]
    """
    low, high = require_band(low, high)
    first, beyond = count_below(model, [low, high])
    if np.isinf(high) or not first <= whole(mode, "The mode's number", least=0) < beyond:
        raise ModelError(f"Mode {mode} is not in a finite band from {low:g} to {high:g} rad/s. Choose another band.")
    bands = [(low, high)]
    for _ in range(whole(steps, "steps", least=0)):
        middle = (low + high) / 2
        low, high = (low, middle) if count_below(model, middle) > mode else (middle, high)
        bands.append((low, high))
    return np.array(bands)


def bisect(kin: Kinematics, index: np.ndarray) -> np.ndarray:
    """The frequencies of a driveline's modes with these consecutive numbers, to the last digit."""
    omega = np.zeros(len(index))
    elastic = index >= kin.rigid_count
    if elastic.any():
        found = long_chain(kin, index[elastic])
        omega[elastic] = _any_driveline(kin, index[elastic]) if found is None else found
    return omega


def _any_driveline(kin: Kinematics, index: np.ndarray) -> np.ndarray:
    net = network(kin)
    low, high = np.full(len(index), SLOWEST), np.full(len(index), FASTEST)
    # NumPy counts at 500 frequencies nearly as quickly as at one, so a band is cut into many parts at once.
    guess = _narrow(partial(net.count, precise=False), index, low, high, cuts=max(1, 500 // len(index)))
    if net.is_tree:
        return guess

    def count(omega: np.ndarray) -> np.ndarray:
        distinct, inverse = np.unique(omega, return_inverse=True)
        return net.count(distinct, precise=True)[inverse.ravel()]

    for width in (4e-16, 1e-13, 1e-10, 1e-7):  # decimals are slow: look for the step close to the guess first
        for probe in (guess * (1 - width), guess * (1 + width)):
            inside = np.flatnonzero((low < probe) & (probe < high))
            if len(inside):
                above = count(probe[inside]) > index[inside]
                high[inside[above]], low[inside[~above]] = probe[inside[above]], probe[inside[~above]]
    return _narrow(count, index, low, high, cuts=1)


def _narrow(count: Callable, index: np.ndarray, low: np.ndarray, high: np.ndarray, *, cuts: int) -> np.ndarray:
    """Close each band until its edges are neighbouring floats.

    Positive floats are in the same order as their bits read as integers. Halving those halves the exponent's
    range first, so 63 halvings are enough for a frequency of any size.
    """
    low, high = low.view(np.int64).copy(), high.view(np.int64).copy()
    while len(wide := np.flatnonzero(high - low > 1)):
        left, right = low[wide, None], high[wide, None]
        probes = np.minimum(left + np.maximum((right - left) // (cuts + 1), 1) * np.arange(1, cuts + 1), right - 1)
        above = count(probes.view(float).ravel()).reshape(probes.shape) > index[wide, None]
        part = np.where(above.any(axis=1), above.argmax(axis=1), cuts)
        edges, rows = np.hstack([left, probes, right]), np.arange(len(wide))
        low[wide], high[wide] = edges[rows, part], edges[rows, part + 1]
    return np.sort(low.view(float))
