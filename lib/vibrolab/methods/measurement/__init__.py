"""Holding a model against a measurement: the modes in a recorded ring-down, and the parts that meet them.

``decay.py`` and ``calibration.py`` hold the calls.
"""

from .calibration import Calibration, calibrate
from .decay import MOST_MODES, Decay, fit_decay

__all__ = ["MOST_MODES", "Calibration", "Decay", "calibrate", "fit_decay"]
