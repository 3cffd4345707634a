"""How a damped or driven machine moves: in steady vibration, over its speeds, and from rest."""

from .damped import damped_modes, resonance_peaks
from .harmonic import harmonic_response, shaft_torques
from .speed_sweep import Sweep, sweep
from .transient import response_from_rest

__all__ = [
    "Sweep",
    "damped_modes",
    "harmonic_response",
    "resonance_peaks",
    "response_from_rest",
    "shaft_torques",
    "sweep",
]
