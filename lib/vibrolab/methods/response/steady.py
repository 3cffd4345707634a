"""Solving ``(K − ω²M + iωC) q = F`` at many frequencies.

In its plainest form that is ``np.linalg.solve(K - w**2 * M + 1j * w * C, F)`` for each w, and on an ordinary model the
two routes here give just that answer. They differ from it only in keeping the digits when parts differ enormously.

- Usually the equations are sparse, and ``sparse_motion`` solves them for many ω at once. A driveline's is in
  ``from_parts.py``.
- A damping ratio ζ adds ``M·Φ·diag(2ζωₙ)·Φᵀ·M`` to C, with the shapes as the columns of Φ. That couples every inertia
  to every other, so ``_in_frame`` makes the plain dense solution for each ω, in the coordinates of a ``Frame``. It also
  serves where the sparse route would lose digits: see ``needs_frames``.
"""

import warnings

import numpy as np
from scipy.linalg import lapack

from ...models.errors import EPS, ModelError
from ...models.system import DENSE_LIMIT, times
from ..spectrum import FASTEST, SLOWEST, count_below, modes
from .many_systems import ADVICE
from .mechanism import Frame, Mechanism, Motion
from .poles import MOST_COORDINATES, UNDAMPED, stable_poles

BATCH = 400_000  # matrix entries that are worked on at a time
AT_RESONANCE = 1e-13  # so close to an undamped frequency, the amplitude has no true digit
QUICK_POLES = 200  # coordinates


class Steady:
    """The steady vibration of one mechanism, under any load and at any frequency.

    With ``dense`` it takes the dense route in any case, which is the quicker one for a small model.
    """

    def __init__(self, mechanism: Mechanism, *, dense: bool = False) -> None:
        if mechanism.damping_ratio and len(mechanism.model.names) > DENSE_LIMIT:
            raise ModelError(
                f"A damping_ratio needs every mode, and is limited to {DENSE_LIMIT} coordinates. "
                "Give the model dampers of its own instead."
            )
        self.mechanism = mechanism
        self._is_dense = dense or mechanism.needs_frames
        self._frames: dict[float, Frame] = {}

    def motion(self, omega: np.ndarray, load: np.ndarray, *, transposed: bool = False) -> Motion:
        """``load`` has an amplitude for each inertia. ``transposed`` reverses the gyroscopic terms."""
        angles, twists, modal = self.motions(omega, load[None], transposed=transposed)
        return Motion(angles[0], twists[0], modal[0])

    def motions(self, omega: np.ndarray, loads: np.ndarray, *, transposed: bool = False) -> Motion:
        """The same under each row of ``loads``. They share the work of elimination."""
        mechanism = self.mechanism
        cases = (len(loads), len(omega))
        angles = np.zeros((*cases, loads.shape[1]), complex)
        twists = np.zeros((*cases, mechanism.stiffness.shape[0]), complex)
        modal = np.zeros((*cases, len(mechanism.modal_damping)), complex)
        is_dense = (omega > 0) & self._is_dense

        entries = mechanism.stiffness.size + mechanism.damping.size + 4 * mechanism.mass.size
        for rows in _batches(np.flatnonzero(~is_dense), entries):
            angles[:, rows], twists[:, rows], _ = mechanism.sparse_motion(omega[rows], loads, transposed)
        for rate, rows in _by_frequency(omega, is_dense):
            if rate not in self._frames:
                self._frames[rate] = mechanism.frame(rate)
            found = _in_frame(self._frames[rate], omega[rows], loads, transposed)
            angles[:, rows], twists[:, rows], modal[:, rows] = found
        return Motion(angles, twists, modal)


def _batches(rows: np.ndarray, entries: int) -> list[np.ndarray]:
    step = max(1, BATCH // entries)
    return [rows[i : i + step] for i in range(0, len(rows), step)]


def _by_frequency(omega: np.ndarray, chosen: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """The rows of the chosen ω, grouped by the nearest power of 100. One frame, made for that, serves a group."""
    rows = np.flatnonzero(chosen)
    rates = 100.0 ** np.round(np.log10(omega[rows].clip(SLOWEST, FASTEST)) / 2)
    return [(float(rate), rows[rates == rate]) for rate in np.unique(rates)]


def _in_frame(frame: Frame, omega: np.ndarray, loads: np.ndarray, transposed: bool) -> Motion:
    """Solve for the frame's coordinates y at each ω, and turn those into angles and twists."""
    C = frame.C.T if transposed else frame.C
    forces = times(frame.angles.T, loads.T)
    y = np.empty((len(omega), *forces.shape), complex)
    Z = np.empty(C.shape, complex, order="F")
    for i, w in enumerate(omega):
        Z.real = frame.K - w**2 * frame.M
        Z.imag = w * C + frame.loss
        _, _, y[i], is_singular = lapack.zgesv(Z, forces, overwrite_a=True)  # np.linalg.solve(Z, forces), but sooner
        if is_singular:
            raise ModelError(f"The model is driven exactly at an undamped resonance. {ADVICE}")
    by_load = y.transpose(2, 0, 1).reshape(len(loads) * len(omega), -1)

    def for_each_load(rows: np.ndarray) -> np.ndarray:
        return times(by_load, rows.T).reshape(len(loads), len(omega), len(rows))

    return Motion(for_each_load(frame.angles), for_each_load(frame.twists), for_each_load(frame.modal))


def require_steady_state(mechanism: Mechanism, omega: np.ndarray) -> None:
    """Refuse a machine that never settles: one that is unstable, speeds up, or is driven at an undamped resonance."""
    if not mechanism.is_passive:
        _require_stable(mechanism)
    if np.any(omega == 0) and mechanism.is_free:
        raise ModelError("A free machine has no steady response at omega = 0: it speeds up. Start above zero.")
    resonances = undamped_resonances(mechanism, omega)
    if resonances:
        raise ModelError(
            f"The model is driven exactly at resonance, {resonances[0]:.6g} rad/s, in a mode that nothing damps: "
            f"the amplitude grows without limit. {ADVICE}"
        )


def undamped_resonances(mechanism: Mechanism, omega: np.ndarray) -> list[float]:
    """Those of the frequencies that belong to a mode that nothing damps."""
    if mechanism.damps_every_mode:
        return []
    find = _resonances_by_poles if mechanism.gyroscopic else _resonances_by_counting
    return find(mechanism, np.unique(omega[omega > 0]))


def _require_stable(mechanism: Mechanism) -> None:
    if len(mechanism.model.names) <= MOST_COORDINATES:
        stable_poles(mechanism)
        return
    warnings.warn(
        "C or K can feed energy into some motion, and the model is too large to tell whether that motion grows. "
        "If it does, there is no steady state, and this result means nothing.",
        stacklevel=2,
    )


def _resonances_by_counting(mechanism: Mechanism, omega: np.ndarray) -> list[float]:
    bands = np.outer(omega, [1 - AT_RESONANCE, 1 + AT_RESONANCE])
    below_low, below_high = count_below(mechanism.model, bands).T
    resonances = []
    for low, high in bands[below_high > below_low]:
        twists = mechanism.twists_of(modes(mechanism.model, between=(low, high)).shapes)
        damping = np.linalg.eigvalsh(twists.T @ (mechanism.damping_at(high) @ twists))
        if np.any(abs(damping) <= EPS * high):
            resonances.append(high)
    return resonances


def _resonances_by_poles(mechanism: Mechanism, omega: np.ndarray) -> list[float]:
    if len(mechanism.model.names) > QUICK_POLES:
        return []
    poles = stable_poles(mechanism)
    undamped = poles.imag[-poles.real < UNDAMPED * abs(poles)]
    return [w for w in undamped if np.any(abs(omega - w) < AT_RESONANCE * w)]
