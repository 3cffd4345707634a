"""Coordinates in which large and small parts are not added together.

With a disc on a soft shaft and a second one bolted to it, those are the first disc's angle and the joint's twist.
"""

import numpy as np

from ...models.constraints import SAME_RATIO


def measured_by_the_strongest(rows: np.ndarray, resistance: np.ndarray) -> np.ndarray:
    """The same ``rows``, one for each part's twist or angle, in the new coordinates.

    Go through the parts from the one that resists most. Give each a coordinate that no earlier part has, and by
    Gauss's elimination make all the other unused coordinates leave that part still. A rigid joint's stiffness then
    stands beside nothing soft. At the end each coordinate is scaled so that its own resistance is 1.
    """
    motions = rows.T.copy()  # for each coordinate, how it moves every part
    is_unused = np.ones(len(motions), bool)
    strongest_first = np.argsort(-resistance * np.sum(rows**2, axis=1), kind="stable")
    for part in strongest_first:
        moves_it = motions[:, part] * is_unused
        candidates = moves_it.nonzero()[0]
        if not len(candidates):  # stronger parts already settle its motion
            continue
        own = candidates[abs(moves_it[candidates]).argmax()]
        is_unused[own] = False
        for other in candidates[candidates != own]:
            removed = moves_it[other] / moves_it[own] * motions[own]
            motions[other] -= removed
            motions[other, abs(motions[other]) <= SAME_RATIO * abs(removed)] = 0  # what is left is only rounding
    return motions.T / np.sqrt(motions**2 @ resistance)
