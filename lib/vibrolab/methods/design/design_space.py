"""The designs that a redesign may choose from, and where each one's frequencies lie among the forbidden bands.

A design is a point x, with the logarithm of each part's factor. For an inertia it has a minus sign, so that every
frequency rises with every coordinate. Frequencies are logarithms here too, which makes them nearly linear in x.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from ...models.driveline import Driveline, require_lumped, require_parts
from ...models.errors import ModelError, pair, positive, require_band
from ..risk import Tolerance, forbidden_bands, towards_stiffer
from ..spectrum import FASTEST, SLOWEST, count_below, frequencies, modes
from .slopes import sensitivity

SPARE = 1e-3  # the search aims this far outside a band, so that rounding the factors does not undo the proof
ROUNDING = 1e-12  # of a frequency; nothing is called clear, or out of reach, by less
PENALTY = 1000  # the cost of missing a gap: so high that it is not missed if it need not be

Plan = tuple[int, ...]  # the number of a gap for each mode


class Box(NamedTuple):
    """All designs between a ``soft`` corner and a ``stiff`` one."""

    soft: np.ndarray
    stiff: np.ndarray

    @property
    def centre(self) -> np.ndarray:
        return (self.soft + self.stiff) / 2


class DesignSpace:
    def __init__(
        self,
        driveline: Driveline,
        limits: Mapping[str, tuple[float, float]],
        bands: Sequence[tuple[float, float]] | None,
        tolerance: Tolerance,
    ) -> None:
        require_parts(driveline, limits)
        require_lumped(driveline, "Redesign")
        self.driveline = driveline
        self.names = list(limits)
        self.least, self.greatest = factor_limits(limits)
        self.signs = np.array([-1 if name in driveline.inertias else 1 for name in self.names])
        corners = self.signs * np.log([self.least, self.greatest])
        self.whole = Box(corners.min(axis=0), corners.max(axis=0))
        self.start = np.clip(0, self.whole.soft, self.whole.stiff)

        if bands is None:
            bands = list(forbidden_bands(driveline).values())
        self.bands = sorted(require_band(*pair(band, "A band (low, high)")) for band in bands)
        self.gap_low, self.gap_high = _gaps(self.bands)

        # The softest and the stiffest machine that the tolerances allow. Together they must fit a mode into its gap.
        changes = towards_stiffer(driveline, tolerance)
        self.soft = self.stiff = driveline
        if changes.any():
            self.soft = driveline.scaled(dict(zip(driveline.parts, 1 - changes)))
            self.stiff = driveline.scaled(dict(zip(driveline.parts, 1 + changes)))
        top = max((high for _, high in self.bands), default=0)
        self.mode_count = max(1, count_below(self.soft.scaled(self.factors(self.whole.soft)), top))

        self._built = lru_cache(maxsize=4)(self._build)
        self._known = lru_cache(maxsize=20_000)(self._solve)

    def factors(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, np.exp(self.signs * x).clip(self.least, self.greatest).tolist()))

    def _build(self, is_stiff: bool, *x: float) -> Driveline:
        return (self.stiff if is_stiff else self.soft).scaled(self.factors(np.array(x)))

    def _solve(self, is_stiff: bool, *x: float) -> np.ndarray:
        return _log(frequencies(self._built(is_stiff, *x), lowest=self.mode_count))

    def lowest(self, x: np.ndarray) -> np.ndarray:
        """The least that each mode's frequency can be in this design, within the tolerances."""
        return self._known(False, *x)

    def highest(self, x: np.ndarray) -> np.ndarray:
        return self._known(self.stiff is not self.soft, *x)

    def _slopes(self, x: np.ndarray, *, is_stiff: bool) -> np.ndarray:
        """How each mode's frequency (rows) rises with each coordinate (columns)."""
        machine = self._built(is_stiff and self.stiff is not self.soft, *x)
        found = sensitivity(modes(machine, lowest=self.mode_count))
        return found.values[[found.parts.index(name) for name in self.names]].T * self.signs

    def _misses(self, lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
        """By how much each mode (rows) sticks out of each gap (columns). That is negative if it is inside."""
        return np.maximum(self.gap_low - lowest[:, None], highest[:, None] - self.gap_high)

    def shortfall(self, x: np.ndarray) -> float:
        """How far the worst mode is from a gap. That is negative for a clear design."""
        return float(self._misses(self.lowest(x), self.highest(x)).min(axis=1).max()) + ROUNDING

    def reachable_gaps(self, box: Box) -> np.ndarray:
        """For each mode and gap, False if no design in the box can put that mode into that gap."""
        return self._misses(self.lowest(box.stiff), self.highest(box.soft)) <= ROUNDING

    def nearest_plan(self, x: np.ndarray, allowed: np.ndarray) -> Plan:
        misses = self._misses(self.lowest(x), self.highest(x))
        return tuple(np.where(allowed, misses, np.inf).argmin(axis=1).tolist())

    def plans_near(self, x: np.ndarray) -> list[Plan]:
        """Every mode in its nearest gap; and the same with one of the modes that are in a band sent the other way."""
        misses = self._misses(self.lowest(x), self.highest(x))
        by_distance = misses.argsort(axis=1, kind="stable")
        nearest = by_distance[:, 0].tolist()
        plans = [tuple(nearest)]
        for mode in np.flatnonzero(misses.min(axis=1) > -ROUNDING)[:8]:
            plan = nearest.copy()
            plan[mode] = int(by_distance[mode, 1])
            plans.append(tuple(plan))
        return plans

    def halves(self, box: Box) -> list[Box]:
        """Cut across the coordinate that moves the frequencies most, of those modes that are not surely in a gap."""
        is_open = self._misses(self.lowest(box.soft), self.highest(box.stiff)).min(axis=1) > -ROUNDING
        slopes = self._slopes(box.centre, is_stiff=False)[is_open].sum(axis=0)
        side = np.argmax((slopes + 0.01) * (box.stiff - box.soft))  # a slope may be steeper away from the centre
        lower_top, upper_bottom = box.stiff.copy(), box.soft.copy()
        lower_top[side] = upper_bottom[side] = box.centre[side]
        return [Box(box.soft, lower_top), Box(upper_bottom, box.stiff)]

    def least_change(self, plan: Plan, start: np.ndarray) -> tuple[np.ndarray, bool]:
        """The least change that puts each mode into its gap, or else comes nearest; and whether the search converged.

        One more unknown follows x: by how much the gaps are missed.
        """
        low, high = self.gap_low[list(plan)], self.gap_high[list(plan)]
        has_floor, has_ceiling = np.isfinite(low), np.isfinite(high)

        def room(unknowns: np.ndarray) -> np.ndarray:
            x, miss = unknowns[:-1], unknowns[-1]
            above_floor = (self.lowest(x) - low)[has_floor]
            below_ceiling = (high - self.highest(x))[has_ceiling]
            return np.concatenate([above_floor, below_ceiling]) - SPARE + miss

        def room_slopes(unknowns: np.ndarray) -> np.ndarray:
            x = unknowns[:-1]
            rising = self._slopes(x, is_stiff=False)[has_floor]
            falling = -self._slopes(x, is_stiff=True)[has_ceiling]
            return np.column_stack([np.vstack([rising, falling]), np.ones(len(rising) + len(falling))])

        def cost(unknowns: np.ndarray) -> tuple[float, np.ndarray]:
            x, miss = unknowns[:-1], unknowns[-1]
            return x @ x / 2 + PENALTY * miss, np.append(x, PENALTY)

        first_miss = max(0, -room(np.append(start, 0)).min())
        found = minimize(
            cost,
            np.append(start, first_miss),
            jac=True,
            bounds=[*zip(self.whole.soft, self.whole.stiff), (0, None)],
            constraints={"type": "ineq", "fun": room, "jac": room_slopes},
            method="SLSQP",
            options={"maxiter": 30, "ftol": 1e-7},
        )
        return found.x[:-1].clip(self.whole.soft, self.whole.stiff), bool(found.success)


def factor_limits(limits: Mapping[str, tuple[float, float]]) -> tuple[np.ndarray, np.ndarray]:
    least, greatest = [], []
    for name, factors in limits.items():
        low, high = pair(factors, f"The limits of {name!r}")
        least.append(positive(low, f"A limit of {name!r}"))
        greatest.append(positive(high, f"A limit of {name!r}"))
        if least[-1] > greatest[-1]:
            raise ModelError(f"The limits of {name!r} are reversed. Give them as (least factor, greatest factor).")
    if not limits:
        raise ModelError("Name at least one part that may change, as {part: (least factor, greatest factor)}.")
    return np.array(least), np.array(greatest)


def _gaps(bands: list[tuple[float, float]]) -> tuple[np.ndarray, np.ndarray]:
    """The edges of the gaps below, between and above these sorted bands. Bands that overlap leave none between them."""
    lows, highs = [-np.inf], []
    for low, high in bands:
        if low == high:
            continue
        bottom = _log(max(low, SLOWEST)) if low else _log(0) - 1  # only a band from zero itself forbids a rigid mode
        if bottom > lows[-1]:
            highs.append(bottom)
            lows.append(_log(high))
        else:
            lows[-1] = max(lows[-1], _log(high))
    return np.array(lows), np.array([*highs, np.inf])


def _log(omega: ArrayLike) -> Any:
    return np.log(np.clip(omega, SLOWEST / 2, FASTEST))
