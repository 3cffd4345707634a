"""Changing a machine: which part matters, what a change does, and the least change that is enough."""

from .least_change import redesign
from .reanalysis import confirm, reanalyse
from .slopes import Sensitivity, sensitivity

__all__ = ["Sensitivity", "confirm", "reanalyse", "redesign", "sensitivity"]
