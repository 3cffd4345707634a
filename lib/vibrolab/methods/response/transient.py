"""Motion from rest under sine torques, with no time steps."""

from collections.abc import Sequence
from functools import lru_cache
from math import factorial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...models.driveline import Model, position
from ...models.errors import ModelError, finite, non_negative, non_negative_array
from .state_space import StateSpace, state_space


def response_from_rest(
    model: Model, loads: Sequence[tuple[Any, float, float]], t: ArrayLike, *, damping_ratio: float = 0
) -> np.ndarray:
    """Every inertia's angle under torques ``amplitude·sin(omega·t)`` that start at t = 0, with a row for each t.

    Each load is ``(where, amplitude, omega)``. An undamped model is summed from its modes in closed form; a
    damped one goes through the matrix exponential. Both hold at resonance and for rigid-body motion.

    Examples
    --------
    >>> from vibrolab import System
    >>> response_from_rest(System(M=[[1]], K=[[1]]), [(0, 2, 1)], [np.pi]).round(6).tolist()  # sin t − t·cos t
    [[3.141593]]
    """
    space = state_space(model, non_negative(damping_ratio, "damping_ratio"))
    t = non_negative_array(t, "The time t (s)")
    if not all(isinstance(load, tuple | list) and len(load) == 3 for load in loads):
        raise ModelError("Give the loads as a list of (where, amplitude, omega).")
    F, drive = np.zeros((len(model.names), len(loads))), np.zeros(len(loads))
    for j, (where, amplitude, omega) in enumerate(loads):
        F[position(model, where), j] = finite(amplitude, f"The amplitude at {where!r}")
        drive[j] = non_negative(omega, f"The frequency of the load at {where!r}")
    times, n = t.reshape(-1, 1), len(space.omega)
    angles = np.sin(times * drive) @ (space.D @ F).T
    if space.damped:
        angles += _damped_states(space, F, drive, t.ravel()) @ space.C.T
    else:
        shapes = space.B[n : 2 * n].T
        for load, q in zip(F.T, drive):
            angles += (one_mode(space.omega, q, times) * (load @ shapes)) @ shapes.T
    return angles.reshape(*t.shape, len(model.names))


def one_mode(omega: np.ndarray, q: float, t: np.ndarray) -> np.ndarray:
    """The motion of ``η̈ + ω²η = sin qt`` from rest: ``(ω sin qt − q sin ωt) / (ω(ω² − q²))``.

    As it stands that is 0/0 at ω = q and at ω = 0, and cancels near them and for small t. Three forms share the work.
    """
    omega, t = np.broadcast_arrays(omega, t)
    motion = np.zeros(omega.shape)
    early = np.maximum(omega, q) * t < 1
    near = ~early & (abs(omega - q) < q / 2)
    far = ~early & ~near

    w, s = omega[far], t[far]
    motion[far] = (np.sin(q * s) - q * s * np.sinc(w * s / np.pi)) / ((w - q) * (w + q))
    w, s = omega[near], t[near]  # sin ωt − sin qt, written as a product, brings its own factor ω − q
    motion[near] = (np.sin(q * s) - q * s * np.cos((w + q) * s / 2) * np.sinc((w - q) * s / (2 * np.pi))) / (
        w * (w + q)
    )
    w, s = omega[early], t[early]  # Taylor's series
    power, series = np.ones(len(s)), np.zeros(len(s))
    for k in range(10):
        series += power / factorial(2 * k + 3)
        power = -power * (w * s) ** 2 + (-((q * s) ** 2)) ** (k + 1)
    motion[early] = q * s**3 * series
    return motion


def _damped_states(space: StateSpace, F: np.ndarray, drive: np.ndarray, t: np.ndarray) -> np.ndarray:
    """A sine is the free motion of an oscillator. With one for each load, the whole is ``ẋ = A x``."""
    size, count = len(space.A), len(drive)
    A = linalg.block_diag(space.A, np.kron([[0, 1], [-1, 0]], np.diag(drive)))
    push = space.B @ F
    strength = abs(push).max(initial=0) or 1.0
    A[:size, size : size + count] = push / strength
    advance = lru_cache(maxsize=32)(lambda step: linalg.expm(A * step))  # even times have few distinct steps
    state, now = np.concatenate([np.zeros(size + count), np.full(count, strength)]), 0.0
    states = np.zeros((len(t), size))
    for i in np.argsort(t):
        state, now = advance(t[i] - now) @ state, t[i]
        states[i] = state[:size]
    return states
