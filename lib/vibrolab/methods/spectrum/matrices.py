"""The way for bare matrices. A count costs a whole factorisation there, so LAPACK or ARPACK finds the digits,
and sign counts say how many modes are rigid, which are in a band, and that none was missed."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from ...models.errors import EPS, ModelError
from ...models.system import DENSE_LIMIT, Matrix, System, times
from .dense_modes import all_modes
from .enclosure import enclose
from .inertia_law import SMALL, NearZero, evened, negative_pivots, nullity
from .sparse_modes import condensed_modes, nearest_modes, satisfy_their_equations, solver

HAIR = 1e-13  # of ω²; a frequency that is no further below ω cannot be told from one at ω, and is not counted
# In a mesh, a stiffness within so many roundings of zero leaves it open which modes are rigid, or costs digits.
UNCLEAR, FEW_DIGITS = 200, 1e4


class Matrices:
    """A ``System``. ``ways.py`` lists what a way answers."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.K, self.M = system.K, system.M
        self.size = len(system.names)

    def system(self) -> System:
        """The matrices, once they are known to have real frequencies."""
        _ = self.rigid
        return self._system

    @cached_property
    def total(self) -> int:
        require_no_gyroscopic(self._system)
        massless = nullity(self.M)
        if massless is None:
            raise ModelError("M gives some motion a negative kinetic energy. Check the signs and sizes of its entries.")
        return self.size - massless

    @cached_property
    def rigid(self) -> int:
        has_massless = self.total < self.size
        rigid = _count_rigid(self.K)
        if has_massless and rigid:
            _require_mass_or_stiffness(self._system)
        return rigid

    def count(self, omega: np.ndarray) -> np.ndarray:
        counts = np.zeros(len(omega), int)
        rigid, total = self.rigid, self.total
        for i in np.flatnonzero(omega):
            A, _ = evened(self.K, self.M, min(omega[i], 1e100) ** 2 * (1 - HAIR))
            counts[i] = np.clip(negative_pivots(A), rigid, total)
        return counts

    def numbers(self, low: float, high: float) -> np.ndarray:
        return self.count(np.array([low, high]))

    def frequencies(self, index: np.ndarray, low: float) -> np.ndarray:
        return self.modes(index, low)[0]

    def modes(self, index: np.ndarray, low: float) -> tuple[np.ndarray, np.ndarray, dict]:
        massive = np.flatnonzero(self.M.diagonal())
        if self.size > SMALL:
            found = self._by_lanczos(index, low)
            if found:
                return *found, {}
        if self.size > SMALL and sparse.issparse(self.K) and len(massive) < self.size:
            omega, shapes = condensed_modes(self.K, self.M, self.rigid, self.total, index)
            if not satisfy_their_equations(self.K, self.M, omega, shapes):
                raise ModelError("Rounding hides the shapes at the coordinates that have no mass. Check K's sizes.")
            return omega, shapes, {}
        omega, shapes = all_modes(self.K, self.M, self.rigid, self.total)
        return omega[index], shapes[:, index], {}

    def _by_lanczos(self, index: np.ndarray, low: float) -> tuple[np.ndarray, np.ndarray] | None:
        """A few modes of a large model. It asks for more and more spare ones, until the counts vouch for the rest."""
        from_zero = index[0] < self.rigid + 30
        wanted = index[-1] + 1 if from_zero else 2 * len(index)
        most = min(self.total - 2, 2000) if self.size > DENSE_LIMIT else self.total / 4
        if wanted + 4 > most:
            return None
        shift = self._shift_below_zero() if from_zero else low**2 * (1 - 1e-5)
        spare = 4
        while wanted + spare <= most:
            found = self._vouched_for(index, shift, *nearest_modes(self.K, self.M, self.total, wanted + spare, shift))
            if found:
                return found
            spare *= 4
        return None

    def _shift_below_zero(self) -> float:
        """A free K cannot be inverted, but ``K − shift·M`` can. A shift near the first elastic ω² loses no digits."""
        if not self.rigid:
            return 0.0
        square = self.K.diagonal().sum() / self.M.diagonal().sum() or 1.0
        for _ in range(7):
            if self.count(np.sqrt([square]))[0] == self.rigid:
                break
            square /= 100
        return -square

    def _vouched_for(
        self, index: np.ndarray, shift: float, squares: np.ndarray, shapes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """The wanted ones among modes that begin at the shift, if they are right and none is missing between."""
        first = self.count(np.sqrt([shift]))[0] if shift > 0 else 0
        numbers = first + np.arange(len(squares))
        omega = np.sqrt(np.where(numbers < self.rigid, 0, squares.clip(0)))
        # Lanczos can miss one of a repeated frequency. Count in the first gap above the wanted ones.
        for i in range(index[-1] + 1 - first, len(omega)):
            if omega[i] > omega[i - 1] * (1 + 1e-6):
                in_the_gap = (omega[i - 1] + omega[i]) / 2
                omega, shapes = omega[index - first], shapes[:, index - first]
                none_missing = self.count(np.array([in_the_gap]))[0] == numbers[i]
                if none_missing and satisfy_their_equations(self.K, self.M, omega, shapes):
                    return omega, shapes
                break
        return None

    def bounds(self, index: np.ndarray, omega: np.ndarray, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if sparse.issparse(self.K) or self.size <= SMALL or not omega.any() or len(index) > self.total / 4:
            return np.zeros(len(index)), np.full(len(index), np.inf)
        return enclose(self._system, index, omega, shapes)

    def mass_times(self, shapes: np.ndarray) -> np.ndarray:
        return times(self.M, shapes)

    def deflection(self, loads: np.ndarray) -> np.ndarray:
        return self._flexibility(loads)

    @cached_property
    def _flexibility(self) -> Callable[[np.ndarray], np.ndarray]:
        return solver(self.K)

    def modal_stiffness(self, shapes: np.ndarray) -> np.ndarray:
        require_no_gyroscopic(self._system)
        return times(shapes.T, times(self.K, shapes))

    def stiffness_rounding(self, shapes: np.ndarray) -> np.ndarray:
        """How much of each shape's own stiffness may be only the rounding of K."""
        return 8 * EPS * np.sqrt(self.size) * abs(self.K.diagonal()) @ shapes**2


def require_no_gyroscopic(system: System) -> None:
    if system.gyroscopic:
        raise ModelError("C has a skew (gyroscopic) part, which moves the frequencies. Use damped_modes instead.")


def _count_rigid(K: Matrix) -> int:
    """A motion is rigid if its stiffness is zero to within the rounding of K.

    The smoothest bending of a very fine mesh can be as soft as that. But then the next one is not much stiffer,
    whereas a wide gap follows the motions of a body that is really free.
    """
    near_zero = NearZero(K)
    if near_zero.has_none_below(FEW_DIGITS):
        return near_zero.empty
    rigid = near_zero.nullity()
    if rigid is None:
        raise ModelError(
            "K gives some motion a negative stiffness: this equilibrium is unstable, and has no natural frequencies. "
            "If the structure is free and K was rounded on its way here, export it with 16 digits."
        )
    if K.shape[0] <= SMALL or near_zero.below(FEW_DIGITS) == rigid:
        return rigid
    if rigid > near_zero.empty and near_zero.below(UNCLEAR) > rigid:
        raise ModelError(
            "The rounding of K hides the lowest frequencies: a slow mode cannot be told from a rigid one. "
            "Use a coarser mesh, or make the stiffest parts less stiff."
        )
    warnings.warn(
        "The softest modes are close to the rounding of K, so their frequencies have few true digits, and one could "
        "pass for rigid. A coarser mesh, or softer stiff parts, would be more accurate.",
        stacklevel=2,
    )
    return rigid


def _require_mass_or_stiffness(system: System) -> None:
    K, M = system.K, system.M
    if nullity(K / K.max().clip(1e-300) + M / M.max()):
        empty = np.flatnonzero((K.diagonal() <= 0) & (M.diagonal() == 0))
        what = repr(system.names[empty[0]]) if len(empty) else "Some motion"
        raise ModelError(f"{what} has neither mass nor stiffness. Remove it, or hold it with a spring.")
