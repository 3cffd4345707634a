"""One sparse system of equations at many frequencies, solved at once as the blocks of one block-diagonal matrix."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...models.errors import EPS, ModelError
from ...models.system import evening_scale

ADVICE = "Add a damper, give a damping_ratio such as 0.02, or drive it at another frequency."


class Entries(NamedTuple):
    """Some entries of the matrix. ``values`` has a row for each frequency. Entries in the same place add up."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


def solve_each(entries: list[Entries], loads: np.ndarray) -> np.ndarray:
    """The unknowns under each row of ``loads``: by load, frequency and unknown."""
    count, size = len(entries[0].values), loads.shape[1]
    offsets = size * np.arange(count)[:, None]
    rows = np.concatenate([(part.rows + offsets).ravel() for part in entries])
    columns = np.concatenate([(part.columns + offsets).ravel() for part in entries])
    values = np.concatenate([part.values.ravel() for part in entries]).astype(complex)

    scale = _scale(rows, columns, abs(values), count * size)
    Z = sparse.csc_array((values * scale[rows] * scale[columns], (rows, columns)), shape=(count * size,) * 2)
    loads = (np.tile(loads, count).astype(complex) * scale).T
    try:
        lu = splu(Z)
    except RuntimeError:
        raise ModelError(f"The model is driven exactly at an undamped resonance. {ADVICE}") from None

    x = lu.solve(loads)
    magnitudes = abs(Z)
    for _ in range(6):  # solving again for what is left over makes the tiny amplitudes right too
        x += lu.solve(loads - Z @ x)
        if np.all(abs(loads - Z @ x) <= 8 * EPS * (magnitudes @ abs(x) + abs(loads))):
            break
    return (x.T * scale).reshape(-1, count, size)


def _scale(rows: np.ndarray, columns: np.ndarray, sizes: np.ndarray, unknowns: int) -> np.ndarray:
    """About 1/√diagonal for each unknown, so that pivoting sees which shafts are stiff at this frequency.

    One that has no term of its own, such as the angle of a massless node, is measured by what its neighbours give it.
    """

    def row_sums(values: np.ndarray) -> np.ndarray:
        return np.bincount(rows, values, minlength=unknowns)

    own = row_sums(np.where(rows == columns, sizes, 0))
    from_neighbours = row_sums(sizes**2 / np.where(own > 0, own, np.inf)[columns])
    return evening_scale(np.where(own > 0, own, from_neighbours))
