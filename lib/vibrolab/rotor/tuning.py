"""Choosing the supports' stiffness and damping."""

import math
from dataclasses import dataclass

from scipy.optimize import OptimizeResult, minimize_scalar

from ..models.display import Shown, Table
from ..models.errors import ModelError, positive, unknown
from .closed_form import peak, require_quantity

METHODS = ("minimax", "invariant-points")


@dataclass(frozen=True, repr=False)
class Tuning(Shown):
    """A design, and its true highest amplitude over all speeds."""

    alpha: float
    delta2: float
    peak: float

    def tables(self) -> list[Table]:
        return [Table(["Stiffness ratio α", "Damping δ²", "Highest amplitude"], [(self.alpha, self.delta2, self.peak)])]


def tune(quantity: str, mu: float, *, method: str = "minimax") -> Tuning:
    """The supports that keep a quantity's highest amplitude lowest, or the paper's rule ("invariant-points").

    For two quantities many designs are equally good, and we choose:

    "support"
        It is 1 at β = 1 whatever the damper. ``α = δ² = μ`` is the least damping that keeps it to that at α = μ.
    "force"
        It is 1 + 2μ at the middle invariant point. We keep the paper's ``α = ¼ + μ/2``, and make the curve level
        there with ``δ² = (1 + 2μ)(1 + μ)/8``. Then it is nowhere higher.

    Examples
    --------
    >>> round(tune("drum", 1).peak, 6), round(tune("drum", 1, method="invariant-points").peak, 6)
    (2.246715, 2.32379)
    """
    require_quantity(quantity)
    mu = positive(mu, "mu")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method == "invariant-points":
        alpha, delta2 = _papers_rule(quantity, mu)
    elif quantity == "support":
        alpha = mu
        delta2 = mu
    elif quantity == "force":
        alpha = 1 / 4 + mu / 2
        delta2 = (1 + 2 * mu) * (1 + mu) / 8
    else:
        alpha, delta2 = _minimax(quantity, mu)
    _, height = peak(quantity, mu, alpha, delta2)
    return Tuning(alpha, delta2, height)


def _papers_rule(quantity: str, mu: float) -> tuple[float, float]:
    if quantity == "support":
        raise ModelError('The paper gives no rule for the support. Use method="minimax".')
    if quantity == "force" and mu >= 1.5:
        raise ModelError(
            'The paper\'s rule for the force breaks down at μ ≥ 1.5, where δ² is not positive. Use method="minimax".'
        )
    return {
        "drum": (mu, mu),
        "relative": (1 / 4 + mu, 3 / 16 + mu),
        "force": (1 / 4 + mu / 2, (1 + 2 * mu) * (3 - 2 * mu) / 16),
    }[quantity]


def _minimax(quantity: str, mu: float) -> tuple[float, float]:
    """The best lies in a crease, where two peaks are equal. So search across it for each damping, then along it."""
    alpha, delta2 = _papers_rule(quantity, mu)

    def height(log_stiffness: float, log_damping: float) -> float:
        """The highest amplitude, with the paper's values multiplied by the factors whose logarithms are given."""
        _, highest = peak(quantity, mu, alpha * math.exp(log_stiffness), delta2 * math.exp(log_damping))
        return highest

    def best_stiffness(log_damping: float) -> OptimizeResult:
        return minimize_scalar(height, args=(log_damping,), bounds=(-3, 0.5), options={"xatol": 1e-10})

    def lowest_height(log_damping: float) -> float:
        return best_stiffness(log_damping).fun

    log_damping = minimize_scalar(lowest_height, bounds=(-3, 1), options={"xatol": 1e-5}).x
    log_stiffness = best_stiffness(log_damping).x
    return alpha * math.exp(log_stiffness), delta2 * math.exp(log_damping)
