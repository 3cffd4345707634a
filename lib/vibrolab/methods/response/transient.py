"""Motion from rest under sine torques, with no time steps."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import factorial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ...models.driveline import Model, position, require_viscous
from ...models.errors import ModelError, finite, non_negative, non_negative_array
from ..spectrum import modes
from .choice import mechanism_of
from .mechanism import Mechanism
from .poles import free_motions, require_finite_growth, require_small
from .state_space import Group, state_space

TIME_SPAN = 300  # times that differ by up to this factor are worked out together
SHORTEST = 1e-70  # s; by then nothing has moved
LOST_PHASE = 1e10  # radians; after so many, rounding could make an undamped vibration seem to grow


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
    require_viscous(model, "A motion in time")
    mechanism = mechanism_of(model, damping_ratio)
    require_small(mechanism)
    t = non_negative_array(t, "The time t (s)")
    if not all(isinstance(load, tuple | list) and len(load) == 3 for load in loads):
        raise ModelError("Give the loads as a list of (where, amplitude, omega).")
    F = np.zeros((len(model.names), len(loads)))
    drive = np.zeros(len(loads))
    for j, (where, amplitude, omega) in enumerate(loads):
        F[position(model, where), j] = finite(amplitude, f"The amplitude at {where!r}")
        drive[j] = non_negative(omega, f"The frequency of the load at {where!r}")

    if not t.any() or not drive.any():
        angles = np.zeros((t.size, len(model.names)))
    elif mechanism.is_damped:
        angles = _damped(mechanism, F, drive, t.ravel())
    else:
        angles = _undamped(mechanism, F, drive, t.ravel())
    return angles.reshape(*t.shape, len(model.names))


def _undamped(mechanism: Mechanism, F: np.ndarray, drive: np.ndarray, t: np.ndarray) -> np.ndarray:
    found = modes(mechanism.model)
    omega, shapes = found.omega, found.shapes
    angles = np.zeros((len(t), len(shapes)))
    for load, q in zip(F.T, drive):
        angles += (one_mode(omega, q, t[:, None]) * (load @ shapes)) @ shapes.T
    if len(omega) < len(shapes):
        # A node that has no mass also gives way to its load at once. That is what the modes leave of any response.
        for duration, rows in _spans_of_time(t):
            rate = max(1 / duration, drive.max())
            by_modes = shapes / (omega**2 + rate**2) @ (shapes.T @ F)
            at_once = mechanism.frame(rate).receptance(F) - by_modes
            angles[rows] += np.sin(np.outer(t[rows], drive)) @ at_once.T
    return angles


def _spans_of_time(t: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """The rows of the times, in groups of like size, each after its latest time.

    A free machine turns ever further, so the rounding that suits a late time would swamp an early one.
    """
    rows = np.flatnonzero(t > SHORTEST)
    while len(rows):
        duration = t[rows].max()
        is_late = t[rows] > duration / TIME_SPAN
        yield float(duration), rows[is_late]
        rows = rows[~is_late]


def one_mode(omega: np.ndarray, q: float, t: np.ndarray) -> np.ndarray:
    """The motion of ``η̈ + ω²η = sin qt`` from rest: ``(ω sin qt − q sin ωt) / (ω(ω² − q²))``.

    As it stands that is 0/0 at ω = q and at ω = 0, and cancels near them and for small t. Three forms share the work.
    """
    omega, t = np.broadcast_arrays(omega, t)
    early = np.maximum(omega, q) * t < 1
    near = ~early & (abs(omega - q) < q / 2)
    far = ~early & ~near
    motion = np.zeros(omega.shape)
    for form, where in ((_early, early), (_near_resonance, near), (_far_from_resonance, far)):
        motion[where] = form(omega[where], q, t[where])
    return motion


def _far_from_resonance(omega: np.ndarray, q: float, t: np.ndarray) -> np.ndarray:
    return (np.sin(q * t) - q * t * _sinc(omega * t)) / ((omega - q) * (omega + q))


def _near_resonance(omega: np.ndarray, q: float, t: np.ndarray) -> np.ndarray:
    """sin ωt − sin qt, written as a product, brings its own factor ω − q."""
    beat = np.cos((omega + q) * t / 2) * _sinc((omega - q) * t / 2)
    return (np.sin(q * t) - q * t * beat) / (omega * (omega + q))


def _early(omega: np.ndarray, q: float, t: np.ndarray) -> np.ndarray:
    """Taylor's series."""
    power, series = np.ones(len(t)), np.zeros(len(t))
    for k in range(10):
        series += power / factorial(2 * k + 3)
        power = -power * (omega * t) ** 2 + (-((q * t) ** 2)) ** (k + 1)
    return q * t**3 * series


def _sinc(x: np.ndarray) -> np.ndarray:
    return np.sinc(x / np.pi)


def _damped(mechanism: Mechanism, F: np.ndarray, drive: np.ndarray, t: np.ndarray) -> np.ndarray:
    poles = free_motions(mechanism).poles
    angles = np.zeros((len(t), len(F)))
    for duration, rows in _spans_of_time(t):
        require_finite_growth(mechanism, poles, duration)
        groups, at_once = state_space(mechanism, poles, F, duration)
        angles[rows] = np.sin(np.outer(t[rows], drive)) @ at_once.T
        for group in groups:
            states = _far_above_the_loads if group.slowest > 2 * drive.max() else _with_oscillators
            angles[rows] += states(group, drive, t[rows]) @ group.C.T
    return angles


def _with_oscillators(group: Group, drive: np.ndarray, t: np.ndarray) -> np.ndarray:
    """A sine is the free motion of an oscillator. With one for each load, the whole is ``ẋ = A x``."""
    size, count = group.B.shape
    sines, cosines = slice(size, size + count), slice(size + count, None)
    strength = (abs(group.B).max() or 1.0) / group.fastest  # the oscillators' amplitude, to give all of A one size
    A = np.zeros((size + 2 * count, size + 2 * count))
    A[:size, :size] = group.A
    A[:size, sines] = group.B / strength
    A[sines, cosines] = np.diag(drive)
    A[cosines, sines] = -np.diag(drive)
    start = np.zeros(len(A))
    start[cosines] = strength
    return _free_motion(A, start, t)[:, :size]


def _far_above_the_loads(group: Group, drive: np.ndarray, t: np.ndarray) -> np.ndarray:
    """No resonance is near: the steady vibration, and the free motion that cancels it at the start."""
    identity = np.eye(len(group.A))
    steady = np.array([np.linalg.solve(1j * q * identity - group.A, push) for q, push in zip(drive, group.B.T)])
    A = group.A
    if group.fastest * t.max() > LOST_PHASE:
        A = A - 1e-13 * group.fastest * identity
    return (np.exp(1j * np.outer(t, drive)) @ steady).imag - _free_motion(A, steady.sum(axis=0).imag, t)


def _free_motion(A: np.ndarray, start: np.ndarray, t: np.ndarray) -> np.ndarray:
    """``exp(At)·start``, with a row for each t."""

    @lru_cache(maxsize=32)  # even times have few distinct steps
    def advance(step: float) -> np.ndarray:
        return linalg.expm(A * step)

    states = np.zeros((len(t), len(A)))
    state, now = start, 0.0
    for i in np.argsort(t):
        state = advance(t[i] - now) @ state
        states[i] = state
        now = t[i]
    return states
