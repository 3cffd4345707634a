"""How a damped or driven machine moves: in steady vibration, over its speeds, and in time.

``harmonic.py``, ``speed_sweep.py``, ``damped.py``, ``peaks.py``, ``transient.py`` and ``simulation.py`` hold the
calls. All of them see the model as a ``Mechanism``, and ``choice.py`` makes that from a driveline or from matrices.
"""

from .damped import damped_modes
from .harmonic import harmonic_response, load_vector, shaft_torques, torques_under
from .peak_speeds import hidden_peaks, peaks_of
from .peaks import resonance_peaks
from .running import Running, combined
from .simulation import Transient, simulate
from .speed_sweep import Sweep, sweep
from .transient import response_from_rest

__all__ = [
    "Running", "Sweep", "Transient", "combined", "damped_modes", "harmonic_response", "hidden_peaks", "load_vector",
    "peaks_of", "resonance_peaks", "response_from_rest", "shaft_torques", "simulate", "sweep", "torques_under",
]  # fmt: skip
