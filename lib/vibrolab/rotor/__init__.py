"""An unbalanced drum on a flexible shaft, between two damped supports (Loveikin, Chovnyuk and Lyashko).

The drum M₁, with eccentricity E, sits on a shaft of stiffness C₁. Each support has mass M₂, stiffness C₂ and
damping K₂. Then ``mu = M₂/M₁``, ``alpha = C₂/C₁``, ``delta2 = K₂²/(C₁M₁)`` and ``beta = ω/√(C₁/M₁)``.
A *quantity* is the amplitude of the "drum", of a "support", their "relative" motion (each over E), or the
"force" on the foundation (over C₁E).
"""

from .closed_form import amplitude, critical_speeds, invariant_points, one_support, peak, power, tilting
from .derivation import Derivation, derive
from .machine import Design, Rotor, shaft_stiffness
from .tuning import Tuning, tune

__all__ = [
    "Derivation",
    "Design",
    "Rotor",
    "Tuning",
    "amplitude",
    "critical_speeds",
    "derive",
    "invariant_points",
    "one_support",
    "peak",
    "power",
    "shaft_stiffness",
    "tilting",
    "tune",
]
