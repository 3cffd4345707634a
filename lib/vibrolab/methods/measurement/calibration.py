"""The factors on some parts with which a model meets its measured frequencies.

A frequency's logarithm is nearly linear in the factors' logarithms x, and ``sensitivity`` gives the slopes. So this is
least squares in x, within the limits. The same slopes say whether the measurements can tell the parts apart.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_parts
from ...models.errors import ModelError, positive, whole
from ...models.units import to_hz
from ..design import factor_limits, sensitivity
from ..spectrum import frequencies, modes

STARTS = 16
UNSETTLED = 0.25  # a factor that is more uncertain than this is not settled
MISSED = 2  # standard deviations


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Shown):
    """``factors`` turn the model into ``driveline``. ``measured``, ``before`` and ``after`` are ω, by mode.

    ``uncertainty`` is each factor's standard deviation as a fraction of it, if the rest of the model is right. It is
    infinite where the measurements say nothing. ``met`` and ``settled`` are False where ``notes`` say why.
    """

    factors: dict[str, float]
    driveline: Driveline
    uncertainty: dict[str, float]
    measured: dict[int, float]
    before: dict[int, float]
    after: dict[int, float]
    met: bool
    settled: bool
    notes: tuple[str, ...]

    def tables(self) -> list[Table]:
        parts = []
        for name, factor in self.factors.items():
            doubt = self.uncertainty[name]
            parts.append((name, f"{factor:.4g}", f"± {100 * doubt:.2g} %" if doubt < UNSETTLED else "not settled"))
        rows = []
        for mode, omega in self.measured.items():
            errors = [f"{round(100 * (model[mode] / omega - 1), 2) + 0.0:+.2f}" for model in (self.before, self.after)]
            rows.append((mode, omega, float(to_hz(omega)), *errors))
        tables = [
            Table(["Part", "Factor", "Uncertainty"], parts),
            Table(["Mode", "Measured [rad/s]", "Measured [Hz]", "Model's error before [%]", "After [%]"], rows),
        ]
        if self.notes:
            tables.append(Table(["Warning"], [(note,) for note in self.notes]))
        return tables


def calibrate(
    driveline: Driveline,
    measured: Mapping[int, float],
    limits: Mapping[str, tuple[float, float]],
    *,
    uncertainty: float | Mapping[int, float] = 0.005,
) -> Calibration:
    """Scale the parts in ``{part: (least, greatest factor)}`` to meet the natural frequencies ``{mode: omega}``.

    Modes are numbered as by ``frequencies``: from 0, with the rigid-body ones. ``uncertainty`` is how far model and
    measurement may fairly differ, as a fraction of the frequency: one for all, or ``{mode: fraction}``.

    It warns if the frequencies cannot be met, and if they do not settle the factors. Of factors that fit equally
    well it takes those nearest to 1.

    Examples
    --------
    >>> from vibrolab import chain
    >>> round(calibrate(chain([1, 3], [75]), {1: 9}, {"I1-I2": (0.5, 2)}).factors["I1-I2"], 6)
    0.81
    """
    require_parts(driveline, limits)
    problem = _Problem(driveline, _checked(driveline, measured), limits, uncertainty)
    x, *others = _best_fits(problem)

    doubts = problem.doubts(x)
    not_met = _not_met(problem, x)
    not_settled = _not_settled(problem, doubts) or _rivals(problem, x, others, doubts)
    for note in not_met + not_settled:
        warnings.warn(note, stacklevel=2)
    return Calibration(
        factors=problem.factors(x),
        driveline=driveline.scaled(problem.factors(x)),
        uncertainty=dict.fromkeys(limits, 0.0) | dict(zip(problem.free, doubts.tolist())),
        measured=problem.measured,
        before=problem.frequencies_of(driveline),
        after=problem.frequencies_of(driveline.scaled(problem.factors(x))),
        met=not not_met,
        settled=not not_settled,
        notes=tuple(not_met + not_settled),
    )


def _checked(driveline: Driveline, measured: Mapping[int, float]) -> dict[int, float]:
    if not isinstance(measured, Mapping) or not measured:
        raise ModelError("Give the measured frequencies as {mode: omega}, such as {1: 95.0}, in rad/s.")
    kin = driveline.kinematics
    found = {}
    for key, omega in measured.items():
        mode = whole(key, "A mode's number", least=0)
        if mode < kin.rigid_count:
            raise ModelError(
                f"Mode {mode} turns as a rigid body, at 0 rad/s. The first that vibrates is mode {kin.rigid_count}."
            )
        if mode >= kin.mode_count:
            raise ModelError(f"The model has no mode {mode}: they are numbered from 0 to {int(kin.mode_count) - 1}.")
        found[mode] = positive(omega, f"The measured frequency of mode {mode}")
    numbers = sorted(found)
    for lower, higher in zip(numbers, numbers[1:]):
        if found[lower] > found[higher]:
            raise ModelError(
                f"Mode {lower} is given a higher frequency than mode {higher}. Modes are numbered upwards."
            )
    return {mode: found[mode] for mode in numbers}


class _Problem:
    """x has an entry for each ``free`` part. A part whose two limits are equal is only set to them."""

    def __init__(
        self,
        driveline: Driveline,
        measured: dict[int, float],
        limits: Mapping[str, tuple[float, float]],
        uncertainty: float | Mapping[int, float],
    ) -> None:
        self.driveline, self.measured = driveline, measured
        self.limits = dict(zip(limits, zip(*factor_limits(limits))))
        self.free = [name for name, (least, greatest) in self.limits.items() if greatest > least * (1 + 1e-12)]
        self.low, self.high = np.log([self.limits[name] for name in self.free]).reshape(-1, 2).T
        self.nominal = np.clip(0, self.low, self.high)

        by_mode = uncertainty if isinstance(uncertainty, Mapping) else dict.fromkeys(measured, uncertainty)
        if set(by_mode) != set(measured):
            raise ModelError(f"Give one uncertainty for all, or one for each of the modes {list(measured)}.")
        self.allowed = np.array([positive(by_mode[mode], "The uncertainty") for mode in measured]).clip(1e-10)
        if self.allowed.max() >= 0.5:
            raise ModelError("The uncertainty is a fraction of the frequency: write 0.005 for 0.5 %.")
        self._solved = lru_cache(maxsize=1)(self._solve)

    def factors(self, x: np.ndarray) -> dict[str, float]:
        chosen = dict(zip(self.free, np.exp(x)))
        return {name: float(np.clip(chosen.get(name, 1), *ends)) for name, ends in self.limits.items()}

    def frequencies_of(self, driveline: Driveline) -> dict[int, float]:
        omega = frequencies(driveline, lowest=max(self.measured) + 1)
        return {mode: float(omega[mode]) for mode in self.measured}

    def _solve(self, *x: float) -> tuple[np.ndarray, np.ndarray]:
        numbers = list(self.measured)
        found = modes(self.driveline.scaled(self.factors(np.array(x))), lowest=max(numbers) + 1)
        rows = [self.driveline.parts.index(name) for name in self.free]
        errors = np.log(found.omega[numbers] / list(self.measured.values()))
        return errors / self.allowed, sensitivity(found).values[rows][:, numbers].T / self.allowed[:, None]

    def misses(self, x: np.ndarray) -> np.ndarray:
        """By how many standard deviations the model is above each measurement."""
        return self._solved(*x)[0]

    def slopes(self, x: np.ndarray) -> np.ndarray:
        return self._solved(*x)[1]

    def doubts(self, x: np.ndarray) -> np.ndarray:
        """Each factor's standard deviation. Any change that moves no measured frequency makes it infinite."""
        if not len(x):
            return x
        _, sizes, V = np.linalg.svd(np.vstack([self.slopes(x), np.zeros((len(x), len(x)))]))
        doubts = np.linalg.norm(V.T / np.maximum(sizes, 1e-9), axis=1)
        return np.where((doubts > 1e3) | self._is_flat(x), np.inf, doubts)

    def _is_flat(self, x: np.ndarray) -> np.ndarray:
        """At a repeated frequency a part has a slope one way, and none the other way. So try both."""
        here = self.misses(x)
        is_flat = np.zeros(len(x), bool)
        for j, step in product(range(len(x)), (-0.1, 0.1)):
            moved = x.copy()
            moved[j] += step
            if self.low[j] <= moved[j] <= self.high[j]:
                is_flat[j] |= np.linalg.norm(self.misses(moved) - here) < 0.01
        return is_flat

    def nearest_fit(self, start: np.ndarray, towards: np.ndarray, pull: float) -> np.ndarray:
        """Least squares, with a weak spring that draws x ``towards`` a point. It decides what the misses leave open."""
        pull *= 0.005 / self.allowed.max()
        return least_squares(
            lambda x: np.append(self.misses(x), pull * (x - towards)),
            start,
            lambda x: np.vstack([self.slopes(x), pull * np.eye(len(x))]),
            (self.low, self.high),
            method="dogbox",
            ftol=1e-10,
            max_nfev=60,
        ).x


def _best_fits(problem: _Problem) -> list[np.ndarray]:
    """Search from all over the limits. Returns those that fit about as well as the best, with the chosen one first."""
    if not problem.free:
        return [problem.nominal]
    from scipy.stats import qmc  # slow to load

    spread = qmc.Halton(len(problem.free), rng=0).random(STARTS if len(problem.free) > 1 else 0)
    fits: list[np.ndarray] = []
    drawn: list[np.ndarray] = []
    for start in [problem.nominal, *(problem.low + spread * (problem.high - problem.low))]:
        x = problem.nearest_fit(start, problem.nominal, 1)
        if all(abs(x - other).max() > 1e-3 for other in drawn):
            drawn.append(x)
            fits.append(problem.nearest_fit(x, x, 1e-3))
    costs = np.array([np.sum(problem.misses(x) ** 2) for x in fits])
    best = [x for x, cost in zip(fits, costs) if cost <= costs.min() + 1e-3]
    nearly = [x for x, cost in zip(fits, costs) if 1e-3 < cost - costs.min() < 1]
    return sorted(best, key=lambda x: x @ x) + nearly


def _not_met(problem: _Problem, x: np.ndarray) -> list[str]:
    misses = problem.misses(x)
    stopped = [name for name, room in zip(problem.free, np.minimum(x - problem.low, problem.high - x)) if room < 1e-6]
    pressed = abs(problem.slopes(x).T @ misses).max(initial=0) > 1  # only a limit keeps the search from going on
    if abs(misses).max() <= (0.1 if stopped and pressed else MISSED):
        return []
    worst = int(abs(misses).argmax())
    mode, ratio = list(problem.measured)[worst], np.exp(misses[worst] * problem.allowed[worst])
    note = (
        f"The measurements cannot be met within these limits: at best, mode {mode} is {100 * abs(ratio - 1):.3g} % too "
        f"{'high' if ratio > 1 else 'low'}."
    )
    if stopped:
        note += f" At a limit: {', '.join(map(repr, stopped))}."
    if abs(problem.frequencies_of(problem.driveline)[mode] / problem.measured[mode] / (2 * np.pi) - 1) < 0.25:
        note += " Is the measurement in Hz? Give it in rad/s."
    return [f"{note} Check the modes' numbers. Then the fault may be in a part that was not named, or is missing."]


def _not_settled(problem: _Problem, doubts: np.ndarray) -> list[str]:
    loose = [repr(name) for name, doubt in zip(problem.free, doubts) if doubt > UNSETTLED]
    if not loose:
        return []
    reason = "These modes hardly feel them, or feel them alike"
    if len(problem.free) > len(problem.measured):
        reason = f"There are more parts ({len(problem.free)}) than frequencies ({len(problem.measured)})"
    elif len(loose) == 1:
        reason = "These modes hardly feel it"
    return [
        f"The measurements cannot settle {', '.join(loose)}: quite other factors fit as well. {reason}. "
        "Measure more modes, or free fewer parts."
    ]


def _rivals(problem: _Problem, x: np.ndarray, others: list[np.ndarray], doubts: np.ndarray) -> list[str]:
    for other in others:
        if np.any(abs(other - x) > np.maximum(MISSED * doubts, 0.01)):
            listed = ", ".join(f"{name!r} × {factor:.3g}" for name, factor in problem.factors(other).items())
            return [
                f"The measurements cannot settle these parts: they are met as well by {listed}. "
                "Narrow the limits, or measure a mode's shape to tell the two apart."
            ]
    return []
