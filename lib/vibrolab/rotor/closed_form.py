"""The rotor's closed forms, in numbers. ``derivation`` obtains them from the energies; tests hold the two equal.

With x = β², every squared amplitude is ``x²(n² + b·δ²x) / (P² + δ²x(1 − x)²)``, where
``P = (1 − x)(α − μx) − x/2`` vanishes at the critical speeds, and only n and b depend on the quantity.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import polynomial

from ..models.errors import ModelError, non_negative, non_negative_array, positive, unknown

QUANTITIES = ("drum", "support", "relative", "force")


def require_quantity(quantity: str) -> None:
    if quantity not in QUANTITIES:
        raise unknown("quantity", quantity, QUANTITIES)


def _numerator(quantity: str, mu: Any, alpha: Any, half: Any = 0.5) -> tuple[Any, Any, int]:
    """n₀, n₁ and b, with ``n = n₀ + n₁x``."""
    require_quantity(quantity)
    return {
        "drum": (half + alpha, -mu, 1),
        "support": (half, 0, 0),
        "relative": (alpha, -mu, 1),
        "force": (alpha, 0, 1),
    }[quantity]


def _fraction(quantity: str, x: Any, mu: Any, alpha: Any, delta2: Any, half: Any = 0.5) -> tuple[Any, Any]:
    """The top and the bottom of the squared amplitude over x². A formula needs SymPy's exact ``half``."""
    n0, n1, b = _numerator(quantity, mu, alpha, half)
    P = (1 - x) * (alpha - mu * x) - half * x
    return (n0 + n1 * x) ** 2 + b * delta2 * x, P**2 + delta2 * x * (1 - x) ** 2


def amplitude(quantity: str, beta: Any, mu: Any, alpha: Any, delta2: Any) -> Any:
    """The steady amplitude at the speed ``beta``. The arguments are numbers, arrays or SymPy expressions.

    Examples
    --------
    >>> float(amplitude("support", 1, 0.1, 0.3, 0.2))
    1.0
    """
    given = {"beta": beta, "mu": mu, "alpha": alpha, "delta2": delta2}
    numbers = {}
    for name, value in given.items():
        if not getattr(value, "free_symbols", None):
            numbers[name] = non_negative_array(value, name)
    if any(isinstance(value, sp.Basic) for value in given.values()):
        top, bottom = _fraction(quantity, beta**2, mu, alpha, delta2, sp.S.Half)
        return beta**2 * sp.sqrt(top / bottom)
    beta, mu, alpha, delta2 = numbers.values()
    x = np.minimum(beta, 1e30) ** 2
    top, bottom = _fraction(quantity, x, mu, alpha, delta2)
    with np.errstate(divide="ignore", invalid="ignore"):
        heights = np.where(x * top > 0, x * np.sqrt(top / bottom), 0.0)
    return heights[()]  # a number if numbers were given, and not an array of no dimensions


def _crossings(mu: float, alpha: float, shift: float, slope: float) -> list[float]:
    """The two x, ascending, at which ``(1 − x)(α − μx) + shift − slope·x`` vanishes."""
    b = alpha + mu + slope
    c = alpha + shift
    upper = (b + math.sqrt((alpha - mu + slope) ** 2 + 4 * mu * (slope - shift))) / (2 * mu)
    lower = c / (mu * upper)  # from the product of the roots, as their usual formula would lose its digits
    return [lower, upper]


def critical_speeds(mu: float, alpha: float) -> np.ndarray:
    """The two ``beta``, ascending, at which the undamped rotor resonates.

    Examples
    --------
    >>> (critical_speeds(1, 1) ** 2).round(9).tolist()
    [0.5, 2.0]
    """
    return np.sqrt(_crossings(positive(mu, "mu"), non_negative(alpha, "alpha"), shift=0, slope=0.5))


def invariant_points(quantity: str, mu: float, alpha: float) -> list[tuple[float, float]]:
    """``(beta, height)`` of each point through which the curve passes whatever the damping, ascending.

    They are where the curves for no damping and for infinite damping cross: ``n(1 − x) = ±P``.

    Examples
    --------
    >>> np.round(invariant_points("drum", 2, 2), 6).tolist()
    [[0.866025, 3.0], [1.224745, 3.0]]
    """
    require_quantity(quantity)
    mu = positive(mu, "mu")
    alpha = non_negative(alpha, "alpha")
    if quantity == "support":
        return [(1.0, 1.0)]
    if quantity == "force":
        squares = sorted([*_crossings(mu, 2 * alpha, shift=0, slope=0.5), 1 + 1 / (2 * mu)])
    elif quantity == "drum":
        squares = _crossings(mu, alpha, shift=0.25, slope=0.5)
    else:
        squares = _crossings(mu, alpha, shift=0, slope=0.25)
    return [(math.sqrt(x), x / abs(1 - x)) for x in squares if x > 0]


def peak(quantity: str, mu: float, alpha: float, delta2: float) -> tuple[float, float]:
    """``(beta, height)`` of the highest amplitude over all speeds, from the stationary points and not from a grid.

    Without damping the height is ``inf``. If the curve only climbs towards its limit at high speed, beta is ``inf``.

    Examples
    --------
    >>> round(peak("drum", 0.1, 0.1, 0.1)[1], 6)
    1.210081
    """
    mu = positive(mu, "mu")
    alpha = non_negative(alpha, "alpha")
    delta2 = non_negative(delta2, "delta2")
    n0, n1, _ = _numerator(quantity, mu, alpha)
    lower, upper = _crossings(mu, alpha, shift=0, slope=0.5)
    if delta2 == 0:
        if n0 == 0 and n1 == 0:  # with no spring and no damper, no force reaches the foundation
            return 0.0, 0.0
        first_critical = lower if lower else upper
        return math.sqrt(first_critical), math.inf

    slope = _slope_polynomial(quantity, mu, alpha, delta2)
    stationary = abs(polynomial.polyroots(slope))
    # Any speed is a fair candidate. The sharpest spikes stand at a critical speed or, with a locked damper, at 1.
    candidates = np.concatenate([stationary, [lower, upper, 1.0]])
    with np.errstate(all="ignore"):
        x = _with_newton_steps(candidates, slope)
        top, bottom = _fraction(quantity, x, mu, alpha, delta2)
        heights = np.nan_to_num(x * np.sqrt(top / bottom), nan=0, posinf=0)
    tends_to_one = n1 != 0
    if tends_to_one and heights.max() <= 1 + 1e-15:
        return math.inf, 1.0
    return math.sqrt(x[heights.argmax()]), float(heights.max())


def _slope_polynomial(quantity: str, mu: float, alpha: float, delta2: float) -> np.ndarray:
    """A polynomial in x that vanishes where the amplitude is stationary. All coefficients are lowest power first."""
    n0, n1, b = _numerator(quantity, mu, alpha)
    top = np.array([0, 0, n0**2, 2 * n0 * n1 + b * delta2, n1**2])
    P = [alpha, -(alpha + mu + 0.5), mu]
    bottom = np.convolve(P, P) + delta2 * np.array([0, 1, -2, 1, 0])
    slope = np.convolve(_derivative(top), bottom) - np.convolve(top, _derivative(bottom))
    return slope[1:-1]  # x is a factor, and the highest power cancels


def _derivative(coefficients: np.ndarray) -> np.ndarray:
    return coefficients[1:] * np.arange(1, len(coefficients))


def _with_newton_steps(x: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The candidates, and three steps from each towards a root. A small root beside a huge one needs them."""
    bend = _derivative(slope)
    steps = [x]
    for _ in range(3):
        x = abs(x - polynomial.polyval(x, slope) / polynomial.polyval(x, bend))
        steps.append(x)
    return np.concatenate(steps)


def power(beta: Any, mu: Any, alpha: Any, delta2: Any) -> Any:
    """The power that both dampers dissipate, ``2K₂ω²A₂²`` on a circular orbit, over ``C₁E²√(C₁/M₁)``."""
    return amplitude("support", beta, mu, alpha, delta2) ** 2 * 2 * np.square(beta) * np.power(delta2, 0.5)


def tilting(mu: float, alpha: float, delta2: float, *, ratio: float) -> tuple[float, float, float]:
    """The ``(mu, alpha, delta2)`` that the same supports have for the tilting mode of a drum at mid-span.

    Synchronous tilt obeys the same two equations with M₁ replaced by ``(J_diametral − J_polar)/(L/2)²``;
    ``ratio`` is that mass over M₁. Speeds in the result are measured against the tilting mode's own.
    """
    if isinstance(ratio, int | float) and ratio <= 0:
        raise ModelError("With J_polar at or above J_diametral, the shaft has no tilting critical speed to tune for.")
    ratio = positive(ratio, "ratio")
    return positive(mu, "mu") / ratio, non_negative(alpha, "alpha"), non_negative(delta2, "delta2") / ratio


def one_support(mu: float, alpha: float, delta2: float) -> tuple[float, float, float]:
    """The ``(mu, alpha, delta2)`` that describe the rotor when one support is damped and the other is rigid.

    The middle of the shaft then moves half as far as the damped support, so that support counts four times
    where two supports counted twice. "support" then means the middle's motion, and "force" twice the damped side's.
    The drum's inertia in tilt is left out.
    """
    return 2 * positive(mu, "mu"), 2 * non_negative(alpha, "alpha"), 4 * non_negative(delta2, "delta2")
