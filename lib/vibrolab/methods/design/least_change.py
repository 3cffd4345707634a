"""The least change that clears the forbidden bands.

A clear design puts every mode into one of the gaps between the bands. Call such a choice of gaps a *plan*. For one
plan the least change is a smooth problem, and a local search solves it. But an engine's orders leave many narrow gaps,
and so far too many plans to try.

Every frequency rises with a stiffness and falls with an inertia. So over a *box* of designs, with each factor between
two values, a mode lies between its frequencies at the box's softest and stiffest corner. If some mode can reach no gap
from there, the box holds no clear design, and is dropped. Any other box suggests a plan, and is cut in two. If no box
is left and no design was found, that proves that there is none.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline
from ..risk import Tolerance, band_verdict
from .design_space import SPARE, Box, DesignSpace, Plan

MOST_BOXES = 3000
MOST_SEARCHES = 200
# Once there is a clear design, the search for a smaller one goes on for only so long.
FURTHER_BOXES = 300
FURTHER_SEARCHES = 25
LARGE = 30  # coordinates; beyond this each step costs more, and the limits above shrink in proportion


@dataclass(frozen=True, repr=False)
class Redesign(Shown):
    """The changed ``driveline`` and its ``factors``. ``clear`` says whether sign counts prove every band clear.

    If not, it is the nearest design found, and a frequency is still inside a band by the fraction ``shortfall``.
    ``impossible`` then says whether it is proved that no design within the limits is clear.
    """

    driveline: Driveline
    factors: dict[str, float]
    clear: bool
    shortfall: float
    impossible: bool = False

    def tables(self) -> list[Table]:
        misses = f"The nearest found misses by {100 * self.shortfall:.2g} %."
        if self.clear:
            title = "Proved clear by sign counts."
        elif self.impossible:
            title = f"No clear design exists within the limits: that is proved. {misses}"
        else:
            title = f"No clear design was found within the limits, but it is not proved that none exists. {misses}"
        rows = [(name, f"{factor:.4f}", f"{100 * (factor - 1):+.1f}") for name, factor in self.factors.items()]
        return [Table(["Part", "Factor", "Change [%]"], rows, title)]


def redesign(
    driveline: Driveline,
    limits: Mapping[str, tuple[float, float]],
    *,
    bands: Sequence[tuple[float, float]] | None = None,
    tolerance: Tolerance = 0,
) -> Redesign:
    """Find a small change after which no machine within ``tolerance`` has a frequency in the bands.

    ``limits`` is ``{part: (least factor, greatest factor)}``. The bands are in rad/s, by default the driveline's
    ``forbidden_bands``. Small means the least sum of squared logarithms of the factors. If the result is not
    ``clear``, then either that is proved ``impossible``, or the search gave up, and a design may still exist.

    Examples
    --------
    >>> from vibrolab import chain
    >>> found = redesign(chain([2, 2], [100]), {"I1-I2": (0.5, 2)}, bands=[(9, 10.5)])
    >>> found.clear, round(found.factors["I1-I2"], 2)
    (True, 1.1)
    """
    space = DesignSpace(driveline, limits, bands, tolerance)

    def is_proved_clear(x: np.ndarray) -> bool:
        design = driveline.scaled(space.factors(x))
        return all(band_verdict(design, low, high, tolerance) == "clear" for low, high in space.bands)

    best, clear, impossible = space.start, is_proved_clear(space.start), False
    if not clear:
        search = _Search(space)
        for plan in space.plans_near(space.start):
            search.follow(plan, space.start)
        is_exhausted = search.divide(space.whole)
        best = search.best
        clear = is_proved_clear(best)  # no optimiser is believed here
        impossible = is_exhausted and not clear and not search.is_clear

    factors = space.factors(best)
    shortfall = 0.0 if clear else float(np.expm1(max(space.shortfall(best), 0)))
    return Redesign(driveline.scaled(factors), factors, clear, shortfall, impossible)


class _Search:
    """The ``best`` design so far, as a point of the design space, and the plans that have been followed."""

    def __init__(self, space: DesignSpace) -> None:
        self.space = space
        self.best = space.start
        self.best_rank = self._rank(space.start)
        self.tried: set[Plan] = set()
        self.solved: set[Plan] = set()
        self.searches = 0

    @property
    def is_clear(self) -> bool:
        return self.space.shortfall(self.best) < 0

    def _rank(self, x: np.ndarray) -> tuple[bool, float, float]:
        """Clear designs come first, and the others by how nearly clear they are. Among equals, the smaller change."""
        shortfall = self.space.shortfall(x)
        return shortfall >= 0, round(max(shortfall, 0), 6), float(x @ x)

    def offer(self, x: np.ndarray) -> None:
        rank = self._rank(x)
        if rank < self.best_rank:
            self.best, self.best_rank = x, rank

    def follow(self, plan: Plan, start: np.ndarray) -> None:
        self.searches += 1
        self.tried.add(plan)
        x, converged = self.space.least_change(plan, start)
        self.offer(x)
        if converged and self.space.shortfall(x) < 0:
            self.solved.add(plan)

    def divide(self, whole: Box) -> bool:
        """Go through ever smaller boxes, the largest first. The answer is whether none was left."""
        effort = min(1, LARGE / self.space.driveline.kinematics.size)
        boxes_left = effort * MOST_BOXES
        most_searches = effort * MOST_SEARCHES
        boxes = deque([whole])
        while boxes and boxes_left > 0:
            if self.is_clear:
                boxes_left = min(boxes_left, effort * FURTHER_BOXES)
                most_searches = min(most_searches, self.searches + effort * FURTHER_SEARCHES)
            boxes_left -= 1
            box = boxes.popleft()
            if self._is_worth_cutting(box, may_search=self.searches < most_searches):
                boxes += self.space.halves(box)
        return not boxes

    def _is_worth_cutting(self, box: Box, *, may_search: bool) -> bool:
        nearest = np.clip(0, box.soft, box.stiff)
        if self.is_clear and nearest @ nearest >= self.best @ self.best:
            return False
        reachable = self.space.reachable_gaps(box)
        if not reachable.any(axis=1).all():
            return False

        plan = self.space.nearest_plan(box.centre, reachable)
        if plan in self.solved:
            return bool(reachable.sum() > len(plan))  # whether the box has room for another plan
        # A search can stall. So a plan gets another from any point that is clear, and that point counts by itself.
        is_centre_clear = self.space.shortfall(box.centre) < 0
        if (may_search and plan not in self.tried) or (is_centre_clear and (may_search or not self.is_clear)):
            self.follow(plan, box.centre)
        if self.space.shortfall(box.centre) < -SPARE / 2 or not self.is_clear:
            self.offer(box.centre)
        return True
