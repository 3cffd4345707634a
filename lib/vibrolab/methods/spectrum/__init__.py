"""Undamped natural frequencies and mode shapes: counting them, and finding them.

Start with ``counting.py`` and ``bisection.py``, which hold the methods of the lessons. ``ways.py`` chooses, once for
each model, how its counts and digits are got: as a network, a long chain, a long tree or bare matrices.
"""

from . import continuous
from .bisection import bisection_steps
from .counting import count_below, count_between, minors, pivots
from .dense_modes import square_root
from .elimination import FASTEST, SLOWEST, Parts
from .inertia_law import nullity
from .natural_modes import MOST_MODES, Modes, frequencies, modes
from .small_network import twisted_modes
from .strongest_first import measured_by_the_strongest
from .ways import network_for, way_for

__all__ = [
    "FASTEST", "MOST_MODES", "SLOWEST", "Modes", "Parts", "bisection_steps", "continuous", "count_below",
    "count_between", "frequencies", "measured_by_the_strongest", "minors", "modes", "network_for", "nullity",
    "pivots", "square_root", "twisted_modes", "way_for",
]  # fmt: skip
