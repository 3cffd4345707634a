"""Finding a frequency by halving a band: mode number n lies where the count steps from n to n + 1.

This is the method as it is taught. ``narrowing.py`` does the same for many modes at once, and to the last digit.
``frequencies`` turns to that, in ``Network.elastic_frequencies``, when no short cut is safe. ``ways.py`` lists those.
"""

import numpy as np

from ...models.driveline import Model
from ...models.errors import ModelError, require_band, whole
from .counting import count_below


def bisection_steps(model: Model, mode: int, low: float, high: float, *, steps: int = 50) -> np.ndarray:
    """The bands that close in on one frequency: a row ``low, high`` for the start, and one after each halving.

    Modes are numbered from 0, rigid-body modes included.

    Examples
    --------
    >>> from vibrolab import chain
    >>> bisection_steps(chain([1, 1, 1], [1, 1]), 2, 0, 4, steps=3).tolist()
    [[0.0, 4.0], [0.0, 2.0], [1.0, 2.0], [1.5, 2.0]]
    """
    low, high = require_band(low, high)
    mode = whole(mode, "The mode's number", least=0)
    steps = whole(steps, "steps", least=0)
    below_low, below_high = count_below(model, [low, high])
    if np.isinf(high) or not below_low <= mode < below_high:
        raise ModelError(f"Mode {mode} is not in a finite band from {low:g} to {high:g} rad/s. Choose another band.")

    bands = [(low, high)]
    for _ in range(steps):
        middle = (low + high) / 2
        if count_below(model, middle) > mode:  # modes 0 to `mode` are all below the middle
            high = middle
        else:
            low = middle
        bands.append((low, high))
    return np.array(bands)
