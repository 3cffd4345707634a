"""Changing a machine: which part matters, what a change does, the least change that is enough, and the best damper."""

from .dampers import tune_damper
from .design_space import factor_limits
from .least_change import redesign
from .reanalysis import confirm, reanalyse
from .slopes import Sensitivity, sensitivity

__all__ = ["Sensitivity", "confirm", "factor_limits", "reanalyse", "redesign", "sensitivity", "tune_damper"]
