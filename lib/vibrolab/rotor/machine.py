"""From a real rotor to the dimensionless groups, and back."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..models.display import Shown, Table
from ..models.errors import non_negative, non_negative_array, positive
from ..models.frozen import store
from ..models.system import System
from ..models.units import to_rpm
from . import closed_form
from .tuning import tune


def shaft_stiffness(*, span: float, diameter: float, modulus: float) -> float:
    """``48EI/L³`` in N/m: a solid round shaft, simply supported and loaded at mid-span. Sizes in m and Pa."""
    area_moment = math.pi * positive(diameter, "diameter") ** 4 / 64
    return 48 * positive(modulus, "modulus") * area_moment / positive(span, "span") ** 3


@dataclass(frozen=True, kw_only=True)
class Rotor:
    """A drum and each of its two supports in kg, the shaft between them in N/m, and the eccentricity in m.

    Examples
    --------
    >>> drum = Rotor(drum_mass=100, support_mass=10, shaft_stiffness=1e6, eccentricity=1e-4)
    >>> design = drum.tuned("drum", method="invariant-points")
    >>> round(design.stiffness), round(design.damping)
    (100000, 3162)
    """

    drum_mass: float
    support_mass: float
    shaft_stiffness: float
    eccentricity: float

    def __post_init__(self) -> None:
        store(
            self,
            drum_mass=positive(self.drum_mass, "drum_mass"),
            support_mass=positive(self.support_mass, "support_mass"),
            shaft_stiffness=positive(self.shaft_stiffness, "shaft_stiffness"),
            eccentricity=positive(self.eccentricity, "eccentricity"),
        )

    @property
    def mu(self) -> float:
        """The mass ratio."""
        return self.support_mass / self.drum_mass

    @property
    def omega(self) -> float:
        """The critical speed on rigid supports, in rad/s."""
        return math.sqrt(self.shaft_stiffness / self.drum_mass)

    def tuned(self, quantity: str, *, method: str = "minimax") -> "Design":
        """This rotor on the supports that ``tune`` chooses."""
        best = tune(quantity, self.mu, method=method)
        damping = math.sqrt(best.delta2 * self.shaft_stiffness * self.drum_mass)
        return Design(self, stiffness=best.alpha * self.shaft_stiffness, damping=damping)


@dataclass(frozen=True, repr=False)
class Design(Shown):
    """A rotor on supports that each have this ``stiffness`` in N/m and ``damping`` in N·s/m."""

    rotor: Rotor
    stiffness: float
    damping: float

    def __post_init__(self) -> None:
        store(self, stiffness=positive(self.stiffness, "stiffness"), damping=non_negative(self.damping, "damping"))

    @property
    def groups(self) -> tuple[float, float, float]:
        """``(mu, alpha, delta2)``."""
        C1 = self.rotor.shaft_stiffness
        return self.rotor.mu, self.stiffness / C1, self.damping**2 / (C1 * self.rotor.drum_mass)

    @property
    def critical_speeds(self) -> np.ndarray:
        """The two undamped critical speeds, in rad/s."""
        mu, alpha, _ = self.groups
        return closed_form.critical_speeds(mu, alpha) * self.rotor.omega

    def amplitude(self, quantity: str, omega: ArrayLike) -> np.ndarray:
        """The amplitude in m, or the force on both supports together in N, at the speed ``omega`` in rad/s."""
        beta = non_negative_array(omega, "omega (rad/s)") / self.rotor.omega
        return closed_form.amplitude(quantity, beta, *self.groups) * self._unit(quantity)

    def peak(self, quantity: str) -> tuple[float, float]:
        """The speed in rad/s at which that amplitude is highest, and its height in m or N."""
        beta, height = closed_form.peak(quantity, *self.groups)
        return beta * self.rotor.omega, height * self._unit(quantity)

    def system(self) -> System:
        """M, C and K for the motion of the drum and of the two supports together, in one direction."""
        C1 = self.rotor.shaft_stiffness
        M = np.diag([self.rotor.drum_mass, 2 * self.rotor.support_mass])
        C = np.diag([0, 2 * self.damping])
        K = [[C1, -C1], [-C1, C1 + 2 * self.stiffness]]
        return System(M=M, C=C, K=K, names=["drum", "support"])

    def _unit(self, quantity: str) -> float:
        if quantity == "force":
            return self.rotor.eccentricity * self.rotor.shaft_stiffness
        return self.rotor.eccentricity

    def tables(self) -> list[Table]:
        headings = ["Stiffness [N/m]", "Damping [N·s/m]", "First critical speed [rpm]", "Second [rpm]"]
        peaks = []
        for quantity in closed_form.QUANTITIES:
            omega, height = self.peak(quantity)
            size = f"{height:.5g} N" if quantity == "force" else f"{1000 * height:.4g} mm"
            speed = f"{to_rpm(omega):.0f}" if omega < math.inf else "very high speed"
            peaks.append((quantity, size, speed))
        return [
            Table(headings, [(self.stiffness, self.damping, *to_rpm(self.critical_speeds))], "Each support"),
            Table(["Quantity", "Highest amplitude", "At [rpm]"], peaks),
        ]
