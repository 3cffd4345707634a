"""Proved bounds on many frequencies of dense matrices, for the price of one or two sign counts.

Take trial shapes, and a shift σ with N of the true ω² below it. The flexibility ``(K − σM)⁻¹`` has the eigenvalues
``1/(ω² − σ)``, and what the trial shapes see of it can only be less extreme. So if their most negative values are
τ₁, τ₂, …, then mode N − 1 has ``ω² ≥ σ + 1/τ₁``, mode N − 2 has ``ω² ≥ σ + 1/τ₂``, and so on down. The positive values
bound modes N, N + 1, … from above in the same way. These are Lehmann's bounds, and good shapes make them tight.
"""

import numpy as np
from scipy import linalg

from ...models.errors import EPS
from ...models.system import System, times
from .inertia_law import DenseFactors, evened

CLEARANCE = 0.02  # how far each shift stands from the estimates, as a share of ω²
SPARE_SHAPES = 6


def enclose(system: System, index: np.ndarray, omega: np.ndarray, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest that the true frequency of each estimated mode can be."""
    top = omega.max() ** 2 * (1 + CLEARANCE)
    least, _ = _lehmann(system, shapes, top)
    if index[0] == 0:  # from the first mode on, the Rayleigh–Ritz values are upper bounds, and cost no count
        basis = _orthonormal(system, shapes)
        greatest = dict(enumerate(linalg.eigvalsh(times(basis.T, times(system.K, basis)))))
    else:
        _, greatest = _lehmann(system, shapes, omega.min() ** 2 * (1 - CLEARANCE) - 1e-6 * top)
    lower = np.array([least.get(number, -np.inf) for number in index])
    upper = np.array([greatest.get(number, np.inf) for number in index])

    own_rounding = EPS * abs(system.K.diagonal()) @ shapes**2  # of each shape's stiffness
    margin = 1e-9 * top + 8 * np.sqrt(len(shapes)) * own_rounding.max()
    if np.any(lower < -margin):  # it could even be unstable, which the counts will tell
        return np.zeros(len(index)), np.full(len(index), np.inf)
    is_rigid = upper <= 4 * own_rounding
    return np.sqrt((lower - margin).clip(0)), np.where(is_rigid, 0, np.sqrt((upper + margin).clip(0)))


def _lehmann(system: System, shapes: np.ndarray, shift: float) -> tuple[dict[int, float], dict[int, float]]:
    """Lower bounds on ω² of the modes below the shift, and upper bounds for those above it, by their numbers."""
    A, scale = evened(system.K, system.M, shift)
    factors = DenseFactors(A)
    if factors.zero_pivot:
        return {}, {}

    def deflection(loads: np.ndarray) -> np.ndarray:
        return scale[:, None] * factors.solve(scale[:, None] * loads)

    # A mode near the shift that the shapes know nothing of would take another's bound. Inverse iteration finds it.
    spare = np.random.default_rng(0).standard_normal((len(shapes), SPARE_SHAPES))
    for _ in range(2):
        spare = _orthonormal(system, deflection(times(system.M, spare)))
    loads = times(system.M, _orthonormal(system, np.hstack([shapes, spare])))
    values = linalg.eigvalsh(times(loads.T, deflection(loads)))

    below = factors.negative
    least = {below - 1 - i: shift + 1 / value for i, value in enumerate(values[values < 0])}
    greatest = {below + i: shift + 1 / value for i, value in enumerate(values[values > 0][::-1])}
    return least, greatest


def _orthonormal(system: System, shapes: np.ndarray) -> np.ndarray:
    """Mass-orthonormal mixtures of the shapes. One that nearly repeats the others is left out."""
    masses, mixtures = linalg.eigh(times(shapes.T, times(system.M, shapes)))
    kept = masses > 1e-6 * masses.max()
    return times(shapes, mixtures[:, kept]) / np.sqrt(masses[kept])
