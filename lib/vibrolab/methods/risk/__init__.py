"""Whether a machine resonates: its forbidden bands, a verdict on each, and the probability."""

from .operation import Assessment, assess, forbidden_bands, multiples, operation_of
from .resonance import Tolerance, band_verdict, resonance_probability, tolerances, towards_stiffer

__all__ = [
    "Assessment",
    "Tolerance",
    "assess",
    "band_verdict",
    "forbidden_bands",
    "multiples",
    "operation_of",
    "resonance_probability",
    "tolerances",
    "towards_stiffer",
]
