"""Counting natural frequencies without computing any.

The number of sign changes in 1, D₁, …, Dₙ, the nested minors of ``K − ω²M``, is the number of frequencies
below ω (Gromyko and Gromyko). Minors overflow, so we count the negative pivots ``Dᵢ/Dᵢ₋₁`` instead.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.driveline import Driveline, Model, require_lumped, require_model
from ...models.errors import ModelError, non_negative, non_negative_array, require_band
from ...models.system import System, dense
from . import continuous, inertia_law
from .elimination import network


def count_below(model: Model, omega: ArrayLike) -> Any:
    """Count the natural frequencies strictly below ``omega``, in rad/s. An array of ω gives an array.

    A rigid-body mode has the frequency zero, and is counted. Damping is left out.

    Examples
    --------
    >>> from vibrolab import chain
    >>> count_below(chain([1, 1, 1], [1, 1]), [0, 0.5, 1, 1.5, 2])
    array([0, 1, 1, 2, 3])
    """
    require_model(model)
    omega = non_negative_array(omega, "omega (rad/s)", allow_infinity=True)
    if isinstance(model, System):
        inertia_law.require_no_gyroscopic(model)
        counts = inertia_law.count(model, omega.ravel())
    else:
        kin = model.kinematics
        phases = continuous.phase(omega.max(initial=0), kin.stiffness[kin.continuous], kin.own_inertia[kin.continuous])
        if np.any(phases >= continuous.LARGEST_PHASE):
            raise ModelError("A continuous shaft has frequencies without end. Count up to a lower, finite frequency.")
        counts = network(kin).count(omega.ravel(), precise=not network(kin).is_tree)
    return counts.reshape(omega.shape) if omega.ndim else int(counts[0])


def count_between(model: Model, low: float, high: float) -> int:
    """Count the natural frequencies with ``low <= omega < high``, in rad/s.

    No frequency is computed: the answer is the difference of two sign counts.

    Examples
    --------
    >>> from vibrolab import chain
    >>> count_between(chain([1, 1, 1], [1, 1]), 0.5, 1.5)
    1
    """
    below_low, below_high = count_below(model, require_band(low, high))
    return int(below_high - below_low)


def census(model: Model) -> tuple[int, float]:
    """How many modes are rigid, and how many there are in all (infinitely many with a continuous shaft)."""
    require_model(model)
    if isinstance(model, System):
        inertia_law.require_no_gyroscopic(model)
        return inertia_law.census(model)
    return model.kinematics.rigid_count, model.kinematics.mode_count


def minors(model: Model, omega: float) -> np.ndarray:
    """The paper's sequence 1, D₁, …, Dₙ: the leading minors of ``K − ω²M``. One that overflows is ±inf.

    This is for looking at small models; ``count_below`` is for counting.

    Examples
    --------
    >>> from vibrolab import chain
    >>> minors(chain([1, 1, 1], [1, 1]), 2).round(9)
    array([  1.,  -3.,   5., -12.])
    """
    A = _dynamic_stiffness(model, omega)
    with np.errstate(over="ignore", divide="ignore"):
        return np.array([1.0] + [np.linalg.det(A[:i, :i]) for i in range(1, len(A) + 1)])


def pivots(model: Model, omega: float) -> np.ndarray:
    """The ratios ``Dᵢ/Dᵢ₋₁`` of the minors, by Gauss's elimination. A zero one is replaced by a tiny positive one.

    Examples
    --------
    >>> from vibrolab import chain
    >>> pivots(chain([1, 1, 1], [1, 1]), 2).round(3)
    array([-3.   , -1.667, -2.4  ])
    """
    A = _dynamic_stiffness(model, omega)
    tiny = inertia_law.EPS * (abs(A).max() or 1.0)
    for i in range(len(A)):
        A[i, i] = A[i, i] or tiny
        A[i + 1 :, i + 1 :] -= np.outer(A[i + 1 :, i] / A[i, i], A[i, i + 1 :])
    return A.diagonal().copy()


def _dynamic_stiffness(model: Model, omega: float) -> np.ndarray:
    require_lumped(model, "The sequence of minors")
    census(model)
    system = model.system() if isinstance(model, Driveline) else model
    return dense(system.K - non_negative(omega, "omega (rad/s)") ** 2 * system.M)
