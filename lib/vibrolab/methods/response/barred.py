"""The ranges of speed in which some shaft's vibratory torque passes its limit."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize.elementwise import find_minimum, find_root

from .running import Running, combined


def barred_ranges(running: Running, limits: Mapping[int, float], peaks: np.ndarray) -> list[tuple[float, float]]:
    """In rad/s, for ``{column: limit}``. The speeds ``peaks`` hold every peak that passes a limit."""
    columns, allowed = np.array(list(limits)), np.array(list(limits.values()))

    def excess(speeds: np.ndarray) -> np.ndarray:
        """The worst shaft's torque over its limit, less 1."""
        ascending, places = np.unique(speeds, return_inverse=True)
        torques = combined([orders[:, columns] for orders in running.everywhere(ascending)])
        return np.max(torques / allowed, axis=1)[places] - 1

    speeds = np.union1d(running.samples, peaks)
    values = excess(speeds)

    # Between two peaks, the torque may dip below the limit more briefly than the samples show.
    before, here, after = values[:-2], values[1:-1], values[2:]
    could_dip = (here > 0) & (here < before) & (here <= after) & (here < 2 * (np.maximum(before, after) - here))
    i = np.flatnonzero(could_dip)
    if len(i):
        dips = find_minimum(excess, (speeds[i], speeds[i + 1], speeds[i + 2]))
        speeds, first = np.unique(np.append(speeds, dips.x[dips.success]), return_index=True)
        values = np.append(values, dips.f_x[dips.success])[first]

    is_barred = values > 0
    i = np.flatnonzero(is_barred[:-1] != is_barred[1:])
    edges = []
    if len(i):
        roots = find_root(excess, (speeds[i], speeds[i + 1]), tolerances={"xrtol": 1e-12})
        edges = np.where(roots.success, roots.x, speeds[i]).tolist()
    if is_barred[0]:
        edges.insert(0, running.low)
    if is_barred[-1]:
        edges.append(running.high)
    return list(zip(edges[::2], edges[1::2]))
