"""The ranges of speed in which some shaft's vibratory torque passes its limit."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize.elementwise import find_minimum, find_root

from .running import Running, combined

CLOSE = 0.02  # of the limit


def barred_ranges(
    running: Running, limits: Mapping[int, float], speeds: np.ndarray, vibratory: np.ndarray
) -> list[tuple[float, float]]:
    """In rad/s, for ``{column: limit}``. ``vibratory`` has a row for each of the ``speeds``, which hold every peak."""
    if not limits:
        return []
    columns, allowed = np.array(list(limits)), np.array(list(limits.values()))

    def excess(speeds: np.ndarray) -> np.ndarray:
        """The worst shaft's torque over its limit, less 1."""
        ascending, places = np.unique(speeds, return_inverse=True)
        torques = combined([orders[:, columns] for orders in running.everywhere(ascending)])
        return np.max(torques / allowed, axis=1)[places] - 1

    speeds, known = _with_more(speeds, vibratory, running.samples, running.sampled_combined)
    values = np.max(known[:, columns] / allowed, axis=1) - 1

    # Close to the limit, even a ripple between two samples would matter.
    i = np.flatnonzero(np.minimum(abs(values[:-1]), abs(values[1:])) < CLOSE)
    if len(i):
        between = np.linspace(speeds[i], speeds[i + 1], 6)[1:-1].ravel()
        speeds, values = _with_more(speeds, values, between, excess(between))

    # Between two peaks, the torque may dip below the limit more briefly than the samples show.
    before, here, after = values[:-2], values[1:-1], values[2:]
    could_dip = (here > 0) & (here < before) & (here <= after) & (here < 2 * (np.maximum(before, after) - here))
    i = np.flatnonzero(could_dip)
    if len(i):
        dips = find_minimum(excess, (speeds[i], speeds[i + 1], speeds[i + 2]))
        speeds, values = _with_more(speeds, values, dips.x[dips.success], dips.f_x[dips.success])

    is_barred = values > 0
    i = np.flatnonzero(is_barred[:-1] != is_barred[1:])
    edges = []
    if len(i):
        roots = find_root(excess, (speeds[i], speeds[i + 1]), tolerances={"xrtol": 1e-12})
        nearer = np.where(abs(values[i]) < abs(values[i + 1]), speeds[i], speeds[i + 1])  # on a limit, to rounding
        edges = np.where(roots.success, roots.x, nearer).tolist()
    if is_barred[0]:
        edges.insert(0, running.low)
    if is_barred[-1]:
        edges.append(running.high)
    return list(zip(edges[::2], edges[1::2]))


def _with_more(
    speeds: np.ndarray, values: np.ndarray, more_speeds: np.ndarray, more_values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    speeds, first = np.unique(np.append(speeds, more_speeds), return_index=True)
    return speeds, np.concatenate([values, more_values])[first]
