"""Counting natural frequencies without computing any.

The number of sign changes in 1, D₁, …, Dₙ, the nested minors of ``K − ω²M``, is the number of frequencies
below ω (Gromyko and Gromyko). Minors overflow, so we count the negative pivots ``Dᵢ/Dᵢ₋₁`` instead.

``pivots`` below is the whole method in its plainest form: ``sum(pivots(model, omega) < 0)`` is the count.
``count_below`` gets that number with more care for rounding. For any driveline it goes by ``Network.count`` and
``Elimination.count`` to ``_eliminate`` in ``elimination.py``, which does the work: read on there. For bare matrices
it takes the pivots from ``inertia_law.py``.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.driveline import Model, require_lumped
from ...models.errors import EPS, non_negative, non_negative_array, require_band
from ...models.system import dense
from .ways import way_for


def count_below(model: Model, omega: ArrayLike) -> Any:
    """Count the natural frequencies strictly below ``omega``, in rad/s. An array of ω gives an array.

    A rigid-body mode has the frequency zero, and is counted. Damping is left out. A frequency as ``frequencies``
    gives it is rounded, so a count at exactly that number may take it as below or not. Count a little to one side.

    Examples
    --------
    >>> from vibrolab import chain
    >>> count_below(chain([1, 1, 1], [1, 1]), [0, 0.5, 1, 1.5, 2])
    array([0, 1, 1, 2, 3])
    """
    way = way_for(model)  # the solver for this kind of model
    omega = non_negative_array(omega, "omega (rad/s)", allow_infinity=True)
    counts = way.count(omega.ravel())
    if omega.ndim == 0:
        return int(counts[0])
    return counts.reshape(omega.shape)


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
        determinants = [np.linalg.det(A[:i, :i]) for i in range(1, len(A) + 1)]
    return np.array([1.0, *determinants])


def pivots(model: Model, omega: float) -> np.ndarray:
    """The ratios ``Dᵢ/Dᵢ₋₁`` of the minors, by Gauss's elimination. A zero one is replaced by a tiny positive one.

    Examples
    --------
    >>> from vibrolab import chain
    >>> pivots(chain([1, 1, 1], [1, 1]), 2).round(3)
    array([-3.   , -1.667, -2.4  ])
    """
    A = _dynamic_stiffness(model, omega)
    tiny = EPS * abs(A).max() if A.any() else EPS
    for i in range(len(A)):
        if A[i, i] == 0:  # a pivot falls as ω rises, so just below this ω it is positive
            A[i, i] = tiny
        multipliers = A[i + 1 :, i] / A[i, i]
        A[i + 1 :, i + 1 :] -= np.outer(multipliers, A[i, i + 1 :])  # take row i from each row below it
    return A.diagonal().copy()


def _dynamic_stiffness(model: Model, omega: float) -> np.ndarray:
    require_lumped(model, "The sequence of minors")
    system = way_for(model).system()
    omega = non_negative(omega, "omega (rad/s)")
    return dense(system.K - omega**2 * system.M)
