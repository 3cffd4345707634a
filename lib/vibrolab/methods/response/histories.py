"""A torque history as polynomials, piece by piece. A table is that already; a function is fitted to nine digits."""

import warnings
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from ...models.errors import EPS, SMALLEST, ModelError, finite, finite_list, require_forward

DEGREE = 7
TOLERANCE = 1e-9  # of the torque
LEAST_PROBES = 100_000  # even times at which a function is tried, so that a short blow is seen
MOST_PIECES = 400_000
# In a piece from 0 to 1, a polynomial is laid through Chebyshev's points, and is checked between them.
POINTS = (1 - np.cos(np.linspace(0, np.pi, 2 * DEGREE + 1))) / 2
TO_COEFFICIENTS = np.linalg.inv(np.vander(POINTS[::2]))
TO_CHECKS = np.vander(POINTS[1::2], DEGREE + 1) @ TO_COEFFICIENTS

Torque = Callable[[np.ndarray], np.ndarray]


def in_pieces(history: Any, duration: float, what: str) -> PPoly:
    """The history from 0 to ``duration``. ``what`` names it in a message."""
    if callable(history):
        return _from_function(_for_arrays(history, duration, what), duration, what)
    if isinstance(history, Real) or getattr(history, "shape", None) == ():
        return PPoly([[finite(history, what)]], [0, duration])
    if isinstance(history, str | dict) or not hasattr(history, "__len__") or len(history) != 2:
        raise ModelError(
            f"{what} must be a number, a function of time, or two lists (times, torques), not {history!r:.60}."
        )
    if isinstance(history, list) and all(isinstance(row, tuple) and len(row) == 2 for row in history):
        warnings.warn(f"{what} is read as (times, torques), so its times are {history[0]}.", stacklevel=3)
    times, torques = history
    return _from_table(finite_list(times, f"{what}: its times"), finite_list(torques, what), duration, what)


def _from_table(times: np.ndarray, torques: np.ndarray, duration: float, what: str) -> PPoly:
    if len(times) != len(torques):
        raise ModelError(f"{what} has {len(times)} times but {len(torques)} torques. Give one torque for each time.")
    latest = np.maximum.accumulate(times)
    times = np.where(latest - times <= 4 * EPS * abs(times), latest, times)  # 0.1 + 0.2 and 0.3 are one time
    require_forward(times, f"{what}: its times")
    if np.any((np.diff(times) > 0) & (np.diff(times) < SMALLEST)):
        raise ModelError(f"{what} has times less than {SMALLEST:g} s apart. For a jump, give one time twice.")
    if times[0] > 0 and torques[0]:
        warnings.warn(
            f"{what} begins with {torques[0]:g} at {times[0]:g} s, and is taken to be that from t = 0 on. "
            "For a sudden start, give that time twice, first with 0.",
            stacklevel=4,
        )
    elif torques[times < 0].any():
        warnings.warn(f"{what} begins at {times[0]:g} s. The motion starts at 0, and feels none of that.", stacklevel=4)

    starts = np.unique(np.append(0, times[(times > 0) & (times <= duration)]))
    row = np.searchsorted(times, starts, side="right") - 1  # of a time that is given twice, the later
    inside = (row >= 0) & (row < len(times) - 1)
    slopes = np.zeros(len(starts))
    slopes[inside] = np.diff(torques)[row[inside]] / np.diff(times)[row[inside]]
    row = row.clip(0)
    values = torques[row] + slopes * (starts - times[row])
    return PPoly([slopes, values], np.append(starts, 2 * duration))


def _for_arrays(function: Callable, duration: float, what: str) -> Torque:
    """A function with an ``if`` in it, or one that mistakes an array for something else, is called time by time."""

    def one_by_one(times: np.ndarray) -> Any:
        values = []
        for time in times.tolist():
            try:
                values.append(function(time))
            except Exception as error:
                raise ModelError(f"{what} fails at t = {time:.12g} s, with {error!r}.") from error
        return values

    trial = duration * np.array([0.0, 0.113, 0.371, 0.619, 0.883, 1.0])
    expected = _checked(one_by_one(trial), trial, what)
    try:
        at_once = np.asarray(function(trial.copy()))
        takes_arrays = at_once.shape == trial.shape and np.allclose(at_once, expected, rtol=1e-9, atol=0)
    except Exception:  # it has just worked for these times, so it is the array that it cannot take
        takes_arrays = False

    def torque(times: np.ndarray) -> np.ndarray:
        flat = times.flatten()
        try:
            values = function(flat.copy()) if takes_arrays else None
        except Exception:  # time by time, we learn where
            values = None
        if values is None:
            values = one_by_one(flat)
        return _checked(values, flat, what).reshape(times.shape)

    return torque


def _checked(values: Any, times: np.ndarray, what: str) -> np.ndarray:
    try:
        if np.iscomplexobj(values) or isinstance(values[0], str) or values[0] is None:
            raise TypeError
        torques = np.array(values, float).reshape(times.shape)
    except (TypeError, ValueError):
        raise ModelError(f"{what} must give one real number for each time, but gives {values[0]!r:.60}.") from None
    bad = np.flatnonzero(~np.isfinite(torques))
    if len(bad):
        raise ModelError(f"{what} is {values[bad[0]]} at t = {times[bad[0]]:g} s. It must be a finite number.")
    return torques


def _probes(duration: float) -> np.ndarray:
    """Even times, each just after a round one, where a blow is likely to begin; and ever closer ones towards 0."""
    decade = 10 ** np.floor(np.log10(duration / LEAST_PROBES))
    step = max(size * decade for size in (0.5, 1, 2, 5) if size * decade <= duration / LEAST_PROBES)
    even = step * (np.arange(np.ceil(duration / step)) + 1e-4)
    return np.concatenate(
        [even[0] * np.geomspace(1e-3, 0.9, 10), even[:1], step * np.geomspace(2e-4, 0.9, 40), even[1:]]
    )


def _from_function(torque: Torque, duration: float, what: str) -> PPoly:
    """Fit it, and hold the fit against the probes. Where one disagrees, a new piece must begin."""
    probes = _probes(duration)
    probes = probes[probes < duration]
    probed = torque(probes)
    usual = max(abs(probed).mean(), 1e-6 * abs(probed).max())
    edges = np.linspace(0, duration, 65)
    for _ in range(20):
        pieces, allowed = _fitted(torque, edges, usual, what)
        _require_no_pole(pieces, abs(probed).max(), what)
        errors = abs(pieces(probes) - probed)
        doubtful = np.flatnonzero(errors > 10 * TOLERANCE * usual)
        piece = np.searchsorted(pieces.x, probes[doubtful], side="right") - 1
        is_missed = errors[doubtful] > 10 * allowed[piece]
        if not is_missed.any():
            return pieces
        edges = np.union1d(pieces.x, probes[doubtful[is_missed]])
    raise _too_rough(what)


def _fitted(torque: Torque, edges: np.ndarray, usual: float, what: str) -> tuple[PPoly, np.ndarray]:
    """Halve each piece until a polynomial follows the torque in it. Also returns the error that each is allowed."""
    duration = edges[-1]
    tick = 32 * EPS * duration  # times are rounded by less than this
    starts, ends = edges[:-1], edges[1:]
    done: list[np.ndarray] = []
    while len(starts):
        if len(starts) + sum(map(len, done)) > MOST_PIECES:
            raise _too_rough(what)
        widths = ends - starts
        values = torque(np.minimum(starts[:, None] + widths[:, None] * POINTS, ends[:, None]))
        rises = values - values[:, :1]
        usual = max(usual, 1e-6 * abs(values).max())
        allowed = TOLERANCE * np.maximum(usual, abs(values).max(axis=1)) + np.ptp(values, axis=1) * tick / widths
        fits = abs(rises[:, ::2] @ TO_CHECKS.T - rises[:, 1::2]).max(axis=1) <= allowed

        coefficients = rises[:, ::2] @ TO_COEFFICIENTS.T / widths[:, None] ** np.arange(DEGREE, -1, -1)
        coefficients[:, -1] = values[:, 0]
        is_jump = widths < 100 * tick  # a polynomial would overshoot there
        coefficients[is_jump] = 0
        coefficients[is_jump, -1] = values[is_jump, -1]
        done.append(np.column_stack([starts, allowed, coefficients])[fits])

        middles = (starts + widths / 2)[~fits]
        starts, ends = np.append(starts[~fits], middles), np.append(middles, ends[~fits])
    rows = np.vstack(done)
    rows = rows[np.argsort(rows[:, 0])]
    return PPoly(rows[:, 2:].T, np.append(rows[:, 0], duration)), rows[:, 1]


def _require_no_pole(pieces: PPoly, largest: float, what: str) -> None:
    """Only towards a pole do the pieces shrink to nothing while the torque outgrows all the probes."""
    is_wild = (np.diff(pieces.x) < 1e-10 * pieces.x[-1]) & (abs(pieces.c[-1]) > 100 * largest)
    if largest and is_wild.any():
        raise ModelError(f"{what} grows without bound near t = {pieces.x[is_wild.argmax()]:.6g} s.")


def _too_rough(what: str) -> ModelError:
    return ModelError(
        f"{what} changes too often to be followed in {MOST_PIECES:,} pieces. If it is measured, random, rounded "
        "or in single precision, give it as a table (times, torques). Otherwise ask for a shorter time."
    )
