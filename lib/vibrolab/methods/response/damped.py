"""The frequencies of a damped model: those of its free motion, and those at which it answers a load most."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg
from scipy.optimize.elementwise import find_root

from ...models.display import Shown, Table
from ...models.driveline import Driveline, Model, position
from ...models.errors import non_negative
from ...models.units import to_hz
from ..spectrum import EPS
from .harmonic import Dynamics
from .state_space import StateSpace, damping_between, poles, state_space

UNDAMPED = 1e-13  # a smaller damping ratio cannot be told from rounding
SPLIT = 1e-7  # rounding parts the double root of critical damping by about 1e-8
CRITICAL = 1e-6  # so near to a damping ratio of 1, damping is called critical
NEAREST = 1e-6  # how closely the search for peaks approaches an undamped pole


@dataclass(frozen=True, eq=False, repr=False)
class DampedModes(Shown):
    """For each pair of poles ``s = −ζωₙ ± iω_d``: ``natural`` ωₙ and ``damped`` ω_d in rad/s, and ``damping_ratio``.

    Those are the modes that oscillate. ``overdamped`` has a row ``ωₙ, ζ`` for each one with ζ ≥ 1, which does not.
    """

    natural: np.ndarray
    damped: np.ndarray
    damping_ratio: np.ndarray
    overdamped: np.ndarray

    def tables(self) -> list[Table]:
        rows: list[tuple] = list(zip(self.natural, self.damped, to_hz(self.damped), self.damping_ratio))
        for natural, ratio in self.overdamped:
            rows.append((natural, "critically damped" if ratio < 1 + CRITICAL else "overdamped", "", ratio))
        rows.sort(key=lambda row: row[0])
        title = "" if rows else "Nothing oscillates: no inertia has a spring to pull it back."
        return [Table(["Natural [rad/s]", "Damped [rad/s]", "Damped [Hz]", "Damping ratio"], rows, title)]


def damped_modes(model: Model) -> DampedModes:
    """The modes that oscillate, by ascending natural frequency, and beside them the ``overdamped`` ones.

    Examples
    --------
    >>> from vibrolab import System
    >>> found = damped_modes(System(M=1, C=6, K=25))
    >>> np.round([found.natural, found.damped, found.damping_ratio], 9).ravel().tolist()
    [5.0, 4.0, 0.6]
    >>> damped_modes(System(M=1, C=20, K=25)).overdamped.round(9).tolist()
    [[5.0, 2.0]]
    """
    space = state_space(model)
    roots = poles(space)
    roots = roots[roots.imag > SPLIT * abs(roots)]
    roots = roots[np.argsort(abs(roots))]
    missing = len(space.omega) - space.rigid - len(roots)
    overdamped = _overdamped(model, space, missing) if missing > 0 else np.zeros((0, 2))
    return DampedModes(abs(roots), roots.imag, abs(roots.real) / abs(roots), overdamped)


def _overdamped(model: Model, space: StateSpace, count: int) -> np.ndarray:
    """Rows ``ωₙ, ζ`` for at most ``count`` modes whose poles are real.

    A real pole −r and its shape obey ``m·r² − c·r + k = 0``, with that shape's own mass, damping and stiffness.
    An overdamped mode has two such poles, and the slower one stands for it here.
    """
    roots, states = linalg.eig(space.A)
    real = (abs(roots.imag) <= SPLIT * abs(roots)) & (-roots.real > 50 * EPS * abs(roots).max())
    rate, shapes = -roots.real[real], (space.C @ states[:, real]).real
    momenta = model.kinematics.inertia[:, None] * shapes if isinstance(model, Driveline) else model.M @ shapes
    mass, damping = np.sum(shapes * momenta, axis=0), damping_between(model, shapes).diagonal()
    slow: list[tuple[float, float]] = []
    critical: list[tuple[float, float]] = []
    for r, m, c in zip(rate, mass, damping):
        if m > 0 and c >= (2 - CRITICAL) * m * r:
            natural = np.sqrt(r * (c - m * r) / m)
            row = (natural, max(c / (2 * m * natural), 1.0))
            (critical if c <= (2 + CRITICAL) * m * r else slow).append(row)
    rows = slow + sorted(critical)[::2]  # at critical damping the two poles are one, and were both kept
    least_damped = sorted(rows, key=lambda row: row[1])[:count]  # the others are massless joints that lag
    return np.reshape(sorted(least_damped), (-1, 2))


@dataclass(frozen=True, eq=False, repr=False)
class Peaks(Shown):
    """The frequencies ``omega`` in rad/s of the maxima, and their ``height`` in rad/(N·m) or m/N."""

    omega: np.ndarray
    height: np.ndarray

    def tables(self) -> list[Table]:
        rows = list(zip(self.omega, to_hz(self.omega), self.height))
        return [Table(["Peak at ω [rad/s]", "f [Hz]", "Height [rad/(N·m) or m/N]"], rows)]


def resonance_peaks(model: Model, source: str | int, target: str | int, *, damping_ratio: float = 0) -> Peaks:
    """The maxima over ω > 0 of the displacement at ``target`` per unit load at ``source``.

    They are where the slope of ``|H(iω)|²`` falls through zero. H can change quickly only near a pole, so the
    axis is cut into panels half as long as their distance from the nearest pole. On each, a polynomial follows
    the slope closely enough to separate all its roots. A mode that nothing damps has a peak of infinite height.

    Examples
    --------
    >>> from vibrolab import System
    >>> resonance_peaks(System(M=[[1]], C=[[6]], K=[[25]]), 0, 0).omega.round(6).tolist()  # √7
    [2.645751]
    """
    roots = poles(state_space(model, non_negative(damping_ratio, "damping_ratio")))
    dynamics = Dynamics(model, damping_ratio)
    load, sensor = (dynamics.angles[[position(model, where)]].toarray()[0] for where in (source, target))
    if not len(roots):
        return Peaks(np.zeros(0), np.zeros(0))

    def response(omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """|H|, and d ln|H| / d ln ω; the latter is zero where it is lost in rounding."""
        x, y = dynamics.solve(omega, load), dynamics.solve(omega, sensor, transposed=True)
        terms = [np.sum(y * (x @ A.T), axis=1) for A in dynamics.A[1:]]
        sizes = [np.sum(abs(y) * (abs(x) @ abs(A).T), axis=1) * omega**n for n, A in enumerate(dynamics.A)]
        H, rate = x @ sensor, 2 * omega**2 * terms[1] - 1j * omega * terms[0]
        known = abs(H) > 10 * EPS * sum(sizes) + 100 * abs(H - y @ load) + 1e-280  # y gives H a second time
        slope = np.divide(rate, H, out=np.zeros_like(H), where=known).real
        return abs(H), np.where(abs(slope) * abs(H) > 10 * EPS * (sizes[1] + sizes[2]), slope, 0)

    undamped = np.sort(roots.imag[(roots.imag > 0) & (-roots.real < UNDAMPED * abs(roots))])
    panels, points = _panels(roots, undamped), chebyshev.chebpts2(11)
    grid = panels.mean(axis=1)[:, None] + np.diff(panels) / 2 * points
    height, slope = (values.reshape(grid.shape) for values in response(grid.ravel()))
    # Between two close roots of the slope lies a turning point of it: look there too.
    smooth = slope * (height / height.max(axis=1, keepdims=True).clip(1e-300)) ** 2
    turns = [
        (low + high) / 2 + (high - low) / 2 * x.real
        for (low, high), series in zip(panels, chebyshev.chebfit(points, smooth.T, 10).T)
        for x in chebyshev.chebroots(chebyshev.chebder(series))
        if x.imag == 0 and abs(x.real) < 1
    ]
    omega, first = np.unique(np.append(grid, turns), return_index=True)
    slope = np.append(slope, response(np.array(turns))[1])[first]
    omega, slope = omega[slope != 0], slope[slope != 0]
    falls = np.flatnonzero((slope[:-1] > 0) & (slope[1:] < 0))
    left, right = omega[falls], omega[falls + 1]
    pole = np.append(undamped, np.inf)[np.searchsorted(undamped, left)]
    finite = pole > right
    found, height = pole.copy(), np.full(len(pole), np.inf)
    if finite.any():
        found[finite] = find_root(lambda w: response(w)[1], (left[finite], right[finite])).x
        height[finite] = response(found[finite])[0]
    return Peaks(found, height)


def _panels(roots: np.ndarray, undamped: np.ndarray) -> np.ndarray:
    panels, omega, end = [], 1e-6 * abs(roots).min(), 1e3 * abs(roots).max()
    while omega < end:
        if len(near := undamped[abs(undamped - omega) < NEAREST * omega]):
            omega = near[-1] * (1 + 1.01 * NEAREST)
            continue
        step = min(abs(1j * omega - roots).min(), omega) / 2
        panels.append((omega, omega + step))
        omega += step
    return np.array(panels)
