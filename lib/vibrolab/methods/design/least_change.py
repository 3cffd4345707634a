"""The least change that clears the forbidden bands: searched for by reanalysis, and proved by sign counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_lumped, require_parts
from ...models.errors import ModelError, positive, require_band
from ...models.parts import pair
from ..risk import Tolerance, band_verdict, forbidden_bands, tolerances
from ..spectrum import FASTEST, SLOWEST, count_below, frequencies, modes
from .reanalysis import reanalyse
from .slopes import sensitivity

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
    problem = _problem(driveline, limits, bands, tolerance)
    start = np.zeros(len(limits)).clip(*np.log(problem.allowed).T)
    found = [_judged(problem, start)]
    for plan in [] if found[0].clear else _plans(problem):
        x = start
        for _ in range(4):  # far from its modes an estimate drifts, so solve anew there and search on
            x, before = _search(problem, plan, x), x
            if abs(x - before).max() < 1e-4:
                break
        found.append(_judged(problem, x))
    return min(found, key=lambda d: (not d.clear, round(d.shortfall, 6), np.sum(np.log([*d.factors.values()]) ** 2)))


@dataclass(frozen=True)
class _Problem:
    """The unknowns x are the logarithms of the factors. ``extremes`` are the soft machine and the stiff one."""

    driveline: Driveline
    names: list[str]
    allowed: np.ndarray
    bands: np.ndarray
    tolerance: Tolerance
    extremes: list[Driveline]

    def factors(self, x: Any) -> dict[str, float]:
        return dict(zip(self.names, np.exp(x).clip(*self.allowed.T).tolist()))


def _problem(driveline: Driveline, limits: Any, bands: Any, tolerance: Tolerance) -> _Problem:
    require_parts(driveline, limits)
    require_lumped(driveline, "Redesign")
    allowed = [[positive(x, f"A limit of {n!r}") for x in pair(limits[n], f"The limits of {n!r}")] for n in limits]
    if not allowed or any(least > greatest for least, greatest in allowed):
        raise ModelError("Name at least one part that may change, as {part: (least factor, greatest factor)}.")
    bands = forbidden_bands(driveline).values() if bands is None else bands
    bands = np.reshape(sorted(require_band(*pair(band, "A band (low, high)")) for band in bands), (-1, 2))
    spread = tolerances(driveline, tolerance) * [-1 if name in driveline.inertias else 1 for name in driveline.parts]
    extremes = [driveline.scaled(dict(zip(driveline.parts, 1 + sign * spread))) for sign in (-1, 1)]
    return _Problem(driveline, list(limits), np.array(allowed), bands, tolerance, extremes)


def _plans(problem: _Problem) -> list[tuple[int, ...]]:
    """How many modes might lie below each band, beginning with the plans that move the fewest modes."""
    is_inertia = np.array([name in problem.driveline.inertias for name in problem.names])
    least, greatest = np.log(problem.allowed).T
    soft, stiff = problem.extremes
    fewest = count_below(stiff.scaled(problem.factors(np.where(is_inertia, least, greatest))), problem.bands[:, 0])
    most = count_below(soft.scaled(problem.factors(np.where(is_inertia, greatest, least))), problem.bands[:, 1])
    now = count_below(problem.driveline, problem.bands.mean(axis=1))
    choices = [a + np.argsort(abs(np.arange(a, b + 1) - n)) for a, b, n in zip(fewest, most, now)]
    plans = [plan for plan in islice(product(*choices), 100_000) if list(plan) == sorted(plan)]
    return sorted(plans, key=lambda plan: abs(plan - now).sum())[:MOST_PLANS]


def _search(problem: _Problem, plan: Sequence[int], x: np.ndarray) -> np.ndarray:
    """Keep ``plan[b]`` modes of the stiff machine under band b, and the rest of the soft machine's over it."""
    driveline, edges = problem.driveline, _log(problem.bands)
    known = [modes(machine.scaled(problem.factors(x)), lowest=max(plan) + 10) for machine in problem.extremes]
    rows = [driveline.parts.index(name) for name in problem.names]
    # Each condition: which machine, which mode, which side of which edge.
    conditions = [(1, n - 1, -1, low) for n, (low, _) in zip(plan, edges) if n > driveline.kinematics.rigid_count]
    conditions += [(0, n, 1, high) for n, (_, high) in zip(plan, edges) if n < len(known[0].omega)]

    # One more unknown follows x: how far the conditions are missed. It costs so much that it is zero if it can be.
    @lru_cache(maxsize=1)
    def clearance(*y: float) -> tuple[np.ndarray, np.ndarray]:
        new = [reanalyse(old, m.scaled(problem.factors(y[:-1]))) for old, m in zip(known, problem.extremes)]
        slopes = [sensitivity(estimate).values[rows] for estimate in new]
        room = [side * (_log(new[m].omega[n]) - edge) - SPARE + y[-1] for m, n, side, edge in conditions]
        return np.array(room), np.array([[*(side * slopes[m][:, n]), 1] for m, n, side, _ in conditions])

    return minimize(
        lambda y: (y[:-1] @ y[:-1] + 1000 * y[-1], np.append(2 * y[:-1], 1000)),
        np.append(x, 0),
        jac=True,
        bounds=[*np.log(problem.allowed), (0, None)],
        constraints={"type": "ineq", "fun": lambda y: clearance(*y)[0], "jac": lambda y: clearance(*y)[1]},
        method="SLSQP",
        options={"maxiter": 50, "ftol": 1e-9},
    ).x[:-1]


def _judged(problem: _Problem, x: np.ndarray) -> Redesign:
    """The proof. No estimate is believed here."""
    factors = problem.factors(x)
    design = problem.driveline.scaled(factors)
    if all(band_verdict(design, low, high, problem.tolerance) == "clear" for low, high in problem.bands):
        return Redesign(design, factors, True, 0.0)
    extremes, edges = [machine.scaled(factors) for machine in problem.extremes], _log(problem.bands)
    reach = count_below(extremes[0], problem.bands.max())
    soft, stiff = (_log(frequencies(machine, lowest=reach)) for machine in extremes)
    return Redesign(
        design, factors, False, float(np.expm1(np.minimum(edges[:, 1:] - soft, stiff - edges[:, :1]).max()))
    )


def _log(omega: np.ndarray) -> np.ndarray:
    return np.log(np.clip(omega, SLOWEST / 2, FASTEST))
