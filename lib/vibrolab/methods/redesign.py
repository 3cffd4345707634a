"""The least change that clears the forbidden bands: searched for by reanalysis, and proved by sign counts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ..models.display import Shown, Table
from ..models.driveline import Driveline, require_lumped, require_parts
from ..models.errors import ModelError, positive, require_band
from ..models.parts import pair
from .counting import count_below
from .elimination import FASTEST, SLOWEST
from .modes import frequencies, modes
from .operation import forbidden_bands
from .reanalysis import reanalyse
from .resonance import Tolerance, band_verdict, tolerances
from .sensitivity import sensitivity

SPARE = 1e-3  # the search aims this far outside a band, so that rounding the factors does not undo the proof
MOST_PLANS = 40


@dataclass(frozen=True, repr=False)
class Redesign(Shown):
    """The changed ``driveline`` and its ``factors``. ``clear`` says whether sign counts prove every band clear.

    If not, it is the nearest design found, and a frequency is still inside a band by the fraction ``shortfall``.
    """

    driveline: Driveline
    factors: dict[str, float]
    clear: bool
    shortfall: float

    def tables(self) -> list[Table]:
        title = f"No clear design was found within the limits. The nearest misses by {100 * self.shortfall:.2g} %."
        rows = [(name, f"{factor:.4f}", f"{100 * (factor - 1):+.1f}") for name, factor in self.factors.items()]
        return [Table(["Part", "Factor", "Change [%]"], rows, "Proved clear by sign counts." if self.clear else title)]


def redesign(
    driveline: Driveline,
    limits: Mapping[str, tuple[float, float]],
    *,
    bands: Sequence[tuple[float, float]] | None = None,
    tolerance: Tolerance = 0,
) -> Redesign:
    """Find a small change after which no machine within ``tolerance`` has a frequency in the bands.

    ``limits`` is ``{part: (least factor, greatest factor)}``. The bands are in rad/s, by default the driveline's
    ``forbidden_bands``. Small means the least sum of squared logarithms of the factors. The search is local for
    each way of sharing the modes among the gaps, so a failure does not prove that no design exists.

    Examples
    --------
    >>> from vibrolab import chain
    >>> found = redesign(chain([2, 2], [100]), {"I1-I2": (0.5, 2)}, bands=[(9, 10.5)])
    >>> found.clear, round(found.factors["I1-I2"], 2)
    (True, 1.1)
    """
    require_parts(driveline, limits)
    require_lumped(driveline, "Redesign")
    names = list(limits)
    allowed = np.array(
        [[positive(x, f"A limit of {n!r}") for x in pair(limits[n], f"The limits of {n!r}")] for n in names]
    )
    if not names or np.any(allowed[:, 0] > allowed[:, 1]):
        raise ModelError("Name at least one part that may change, as {part: (least factor, greatest factor)}.")
    bands = list(forbidden_bands(driveline).values()) if bands is None else bands
    bands = [require_band(*pair(band, "A band (low, high)")) for band in bands]
    edges = np.log(np.clip(sorted(bands), SLOWEST, FASTEST)).reshape(-1, 2)
    stiffens = np.array([-1 if name in driveline.inertias else 1 for name in driveline.parts])
    spread = stiffens * tolerances(driveline, tolerance)
    extremes = [driveline.scaled(dict(zip(driveline.parts, 1 + sign * spread))) for sign in (-1, 1)]
    rows, bounds = [driveline.parts.index(name) for name in names], np.log(allowed)

    def changed(machine: Driveline, x: Any) -> Driveline:
        return machine.scaled(dict(zip(names, np.exp(x).clip(*allowed.T))))

    def judged(x: np.ndarray) -> Redesign:
        design = changed(driveline, x)
        clear = all(band_verdict(design, low, high, tolerance) == "clear" for low, high in bands)
        soft, stiff = (_log(frequencies(changed(machine, x), lowest=needed)) for machine in extremes)
        depth = np.minimum(edges[:, 1:] - soft, stiff - edges[:, :1]).max(initial=0)
        return Redesign(
            design, dict(zip(names, np.exp(x).clip(*allowed.T).tolist())), clear, float(np.expm1(depth)) * (not clear)
        )

    def search(below: Sequence[int], x: np.ndarray) -> np.ndarray:
        """Keep ``below[b]`` modes of the stiff machine under band b, and the rest of the soft machine's over it."""
        known = [modes(changed(machine, x), lowest=needed + 10) for machine in extremes]
        # Each condition: which machine, which mode, which side of which edge.
        conditions = [(1, n - 1, -1, low) for n, (low, _) in zip(below, edges) if n > rigid]
        conditions += [(0, n, 1, high) for n, (_, high) in zip(below, edges) if n < len(known[0].omega)]

        @lru_cache(maxsize=1)
        def clearance(*y: float) -> tuple[np.ndarray, np.ndarray]:
            new = [reanalyse(old, changed(machine, y[:-1])) for old, machine in zip(known, extremes)]
            slopes = [sensitivity(estimate).values[rows] for estimate in new]
            room = [side * (_log(new[m].omega[n]) - edge) - SPARE + y[-1] for m, n, side, edge in conditions]
            return np.array(room), np.array([[*(side * slopes[m][:, n]), 1] for m, n, side, _ in conditions])

        # The last unknown is how far the conditions are missed. It costs so much that it is zero where it can be.
        return minimize(
            lambda y: (y[:-1] @ y[:-1] + 1000 * y[-1], np.append(2 * y[:-1], 1000)),
            np.append(x, 0),
            jac=True,
            bounds=[*bounds, (0, None)],
            constraints={"type": "ineq", "fun": lambda y: clearance(*y)[0], "jac": lambda y: clearance(*y)[1]},
            method="SLSQP",
            options={"maxiter": 50, "ftol": 1e-9},
        ).x[:-1]

    softest, stiffest = (
        changed(machine, np.where(stiffens[rows] == sign, bounds[:, 1], bounds[:, 0]))
        for machine, sign in zip(extremes, (-1, 1))
    )
    fewest, most = count_below(stiffest, np.exp(edges[:, 0])), count_below(softest, np.exp(edges[:, 1]))
    rigid, needed = driveline.kinematics.rigid_count, int(most.max(initial=0)) + 1
    start = np.zeros(len(names)).clip(*bounds.T)
    found = [judged(start)]
    for below in [] if found[0].clear else _plans(fewest, most, count_below(driveline, np.exp(edges.mean(axis=1)))):
        x = start
        for _ in range(4):  # far from its modes an estimate drifts, so solve anew there and search on
            x, before = search(below, x), x
            if (
                abs(x - before).max() < 1e-4
                or needed + 10 >= driveline.kinematics.size == driveline.kinematics.mode_count
            ):
                break
        found.append(judged(x))
    return min(found, key=lambda d: (not d.clear, round(d.shortfall, 6), np.sum(np.log(list(d.factors.values())) ** 2)))


def _plans(fewest: np.ndarray, most: np.ndarray, now: np.ndarray) -> Iterator[tuple[int, ...]]:
    """How many modes might lie below each band, beginning with the plans that move the fewest modes."""
    choices = [sorted(range(a, b + 1), key=lambda n, now=n: abs(n - now)) for a, b, n in zip(fewest, most, now)]  # type: ignore[misc]
    plans = [plan for plan in islice(product(*choices), 100_000) if list(plan) == sorted(plan)]
    return islice(sorted(plans, key=lambda plan: abs(plan - now).sum()), MOST_PLANS)


def _log(omega: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(omega, SLOWEST / 2))
