"""Undamped natural frequencies and mode shapes: counting them, and finding them."""

from . import continuous
from .bisection import bisection_steps
from .counting import census, count_below, count_between, minors, pivots
from .elimination import FASTEST, SLOWEST, network
from .inertia_law import EPS, nullity, require_no_gyroscopic, scaled
from .matrix_modes import all_modes
from .natural_modes import Modes, frequencies, modes

__all__ = [
    "EPS",
    "FASTEST",
    "Modes",
    "SLOWEST",
    "all_modes",
    "bisection_steps",
    "census",
    "continuous",
    "count_below",
    "count_between",
    "frequencies",
    "minors",
    "modes",
    "network",
    "nullity",
    "pivots",
    "require_no_gyroscopic",
    "scaled",
]
