"""The frequencies at which a damped model answers a load most."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize.elementwise import find_root

from ...models.display import Shown, Table
from ...models.driveline import Model, position, require_viscous
from ...models.errors import EPS
from ...models.system import Matrix
from ...models.units import to_hz
from .choice import mechanism_of
from .poles import UNDAMPED, stable_poles
from .steady import Steady

NEAREST = 1e-6  # how closely the search approaches an undamped pole
DEGREE = 10  # of the polynomial on each panel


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
    require_viscous(model, "A search that starts from the poles")
    mechanism = mechanism_of(model, damping_ratio)
    poles = stable_poles(mechanism)
    transfer = _Transfer(Steady(mechanism), position(model, source), position(model, target))
    if not len(poles):
        return Peaks(np.zeros(0), np.zeros(0))
    undamped = np.sort(poles.imag[(poles.imag > 0) & (-poles.real < UNDAMPED * abs(poles))])
    left, right = _where_the_slope_falls(transfer, _panels(poles, undamped))

    omega = np.append(undamped, np.inf)[np.searchsorted(undamped, left)]  # the first undamped pole beyond each left
    height = np.full(len(omega), np.inf)
    damped = omega > right
    if damped.any():
        omega[damped] = find_root(transfer.slope, (left[damped], right[damped])).x
        height[damped], _ = transfer.height_and_slope(omega[damped])
    return Peaks(omega, height)


class _Transfer:
    """H(iω), from a load at one inertia to the angle of another."""

    def __init__(self, steady: Steady, source: int, target: int) -> None:
        self.steady, self.source, self.target = steady, source, target

    def slope(self, omega: np.ndarray) -> np.ndarray:
        return self.height_and_slope(omega)[1]

    def height_and_slope(self, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """|H|, and d ln|H| / d ln ω; the latter is zero where it is lost in rounding.

        With x for the motion under a unit load at the source, and y under one at the target,
        ``ω·dH/dω = 2ω²·yᵀMx − iω·yᵀCx``.
        """
        mechanism = self.steady.mechanism
        unit_loads = np.eye(len(mechanism.model.names))
        x = self.steady.motion(omega, unit_loads[self.source])
        y = self.steady.motion(omega, unit_loads[self.target], transposed=True)
        _, stiffness_size = _product(y.twists, mechanism.stiffness, x.twists)
        mass, mass_size = _product(y.angles, mechanism.mass, x.angles)
        damping, damping_size = _product(y.twists, mechanism.damping, x.twists)
        damping += (y.modal * x.modal) @ mechanism.modal_damping
        damping_size += abs(y.modal * x.modal) @ mechanism.modal_damping

        H = x.angles[:, self.target]
        change = 2 * omega**2 * mass - 1j * omega * damping
        change_rounding = 10 * EPS * (omega**2 * mass_size + omega * damping_size)
        disagreement = abs(H - y.angles[:, self.source])  # y gives H a second time
        is_known = abs(H) > change_rounding + 10 * EPS * stiffness_size + 100 * disagreement + 1e-280
        slope = np.divide(change, H, out=np.zeros_like(H), where=is_known).real
        return abs(H), np.where(abs(slope * H) > change_rounding, slope, 0)


def _product(y: np.ndarray, A: Matrix, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``yᵀAx`` for each row of y and x, and the sum of the sizes of its terms."""
    return np.sum(y * (x @ A.T), axis=1), np.sum(abs(y) * (abs(x) @ abs(A).T), axis=1)


def _panels(poles: np.ndarray, undamped: np.ndarray) -> np.ndarray:
    """A row ``low, high`` for each panel. They leave a small gap round each undamped pole."""
    panels = []
    omega = 1e-6 * abs(poles).min()
    while omega < 1e3 * abs(poles).max():
        near = undamped[abs(undamped - omega) < NEAREST * omega]
        if len(near):
            omega = near[-1] * (1 + 1.01 * NEAREST)
            continue
        step = min(abs(1j * omega - poles).min(), omega) / 2
        panels.append((omega, omega + step))
        omega += step
    return np.array(panels)


def _where_the_slope_falls(transfer: _Transfer, panels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two frequencies for each peak: at the left one the slope is positive, and at the right one negative."""
    points = chebyshev.chebpts2(DEGREE + 1)
    middles, half_widths = panels.mean(axis=1), np.diff(panels).ravel() / 2
    grid = middles[:, None] + half_widths[:, None] * points
    height, slope = (values.reshape(grid.shape) for values in transfer.height_and_slope(grid.ravel()))

    # Between two close roots of the slope lies a turning point of it: look there too.
    smooth = slope * (height / height.max(axis=1, keepdims=True).clip(1e-300)) ** 2
    turns = []
    for middle, half_width, series in zip(middles, half_widths, chebyshev.chebfit(points, smooth.T, DEGREE).T):
        roots = chebyshev.chebroots(chebyshev.chebder(series))
        inside = roots[(roots.imag == 0) & (abs(roots.real) < 1)].real
        turns += list(middle + half_width * inside)

    omega, first = np.unique(np.append(grid, turns), return_index=True)
    slope = np.append(slope, transfer.slope(np.array(turns)))[first]
    omega, slope = omega[slope != 0], slope[slope != 0]
    falls = np.flatnonzero((slope[:-1] > 0) & (slope[1:] < 0))
    return omega[falls], omega[falls + 1]
