"""The best torsional damper for a whole driveline: the one that makes a shaft's highest vibratory torque least.

A trial at fixed speeds is cheap, because a damper is one feedback loop round a machine that is solved only once. But
an optimiser that sees only fixed speeds learns to hide a sharp peak between them. So two steps take turns:

1. Find the best damper for the speeds that are known. No damper can truly do better than it does there.
2. Sweep the driveline with that damper, for its true peak. If that is no higher, we are done. Otherwise add the speeds
   round the peaks to the known ones.

Step 1 starts from the best of a grid of all tunings, so it does not settle on the wrong mode.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from ...models.display import Shown, Table
from ...models.driveline import Driveline, position, require_lumped
from ...models.errors import ModelError, positive, unknown
from ...models.parts import Shaft
from ...models.units import from_rpm, to_rpm
from ..response import Running, combined, hidden_peaks, load_vector, peaks_of, torques_under
from ..risk import multiples, operation_of
from ..spectrum import count_below, frequencies

KINDS = ("viscous", "tuned")
AGREED = 1e-8  # the true peak may be so much above the known speeds' peak
MOST_ROUNDS = 40
STARTS = 4  # from the grid, in each round
RATIOS = (1e-4, 0.003, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1, 2, 5, 20, 100, 1e4)  # the grid's damping ratios
ROUND_A_PEAK = np.outer([-1, 1], [0, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.8]).ravel()  # of its width


@dataclass(frozen=True, eq=False, repr=False)
class Damper(Shown):
    """A ring of ``inertia`` on the ``stiffness`` (0 if viscous) and ``damping``, and the ``driveline`` that has it.

    ``peak`` is the shaft's highest vibratory torque in N·m, at ``peak_rpm``. ``heat`` is the greatest power in W that
    the damper must shed, at ``heat_rpm``. In the driveline, ``ring`` names the new inertia, and ``link`` its shaft.
    """

    inertia: float
    stiffness: float
    damping: float
    peak: float
    peak_rpm: float
    heat: float
    heat_rpm: float
    driveline: Driveline
    ring: str
    link: str

    def tables(self) -> list[Table]:
        rows = [
            ("Ring's inertia [kg·m²]", self.inertia, ""),
            ("Stiffness [N·m/rad]", self.stiffness, ""),
            ("Damping [N·m·s/rad]", self.damping, ""),
            ("Shaft's highest vibratory torque [N·m]", self.peak, self.peak_rpm),
            ("Damper's greatest heat [W]", self.heat, self.heat_rpm),
        ]
        return [Table(["Damper", "Value", "At [rpm]"], rows)]


def tune_damper(driveline: Driveline, *, at: str | int, inertia: float, shaft: str, kind: str = "viscous") -> Damper:
    """The ring of this ``inertia`` on ``at`` that makes the ``shaft``'s highest ``combined`` torque in a sweep least.

    A "viscous" ring is held by oil alone, and a "tuned" one by a spring too. The damper's casing is not added: count
    it into the inertia ``at``. Other shafts may get worse, so ``sweep`` the result's ``driveline``.

    Examples
    --------
    >>> from vibrolab import Operation, Order
    >>> run = Operation(reference="disc", speed_rpm=(0, 200), orders=[Order("disc", 1, torque=1)])
    >>> disc = Driveline({"disc": 1}, [Shaft("disc", "ground", 100, name="bar")], operation=run)
    >>> round(tune_damper(disc, at="disc", inertia=0.25, shaft="bar").peak, 5)  # 1 + 2/μ
    9.0
    """
    operation_of(driveline)
    require_lumped(driveline, "Tuning a damper")
    if kind not in KINDS:
        raise unknown("kind of damper", kind, KINDS)
    shafts = [one.name for one in driveline.shafts]
    if shaft not in shafts:
        raise unknown("shaft", shaft, shafts)
    place = driveline.names[position(driveline, at)]
    ring = _Ring(driveline, place, positive(inertia, "The ring's inertia"), kind)

    stiffness, damping = ring.parts(_best_design(ring, shafts.index(shaft)))
    damped = ring.fitted(stiffness, damping)
    running = Running(damped, [shafts.index(shaft), len(shafts)])
    peak = _highest(running, _torque)
    heat = _highest(running, partial(_heat, stiffness=stiffness, damping=damping))
    return Damper(
        inertia=ring.inertia,
        stiffness=float(stiffness),
        damping=float(damping),
        peak=peak.height,
        peak_rpm=float(to_rpm(peak.speed)),
        heat=heat.height,
        heat_rpm=float(to_rpm(heat.speed)),
        driveline=damped,
        ring=ring.name,
        link=ring.link,
    )


class _Ring:
    """The dampers to choose from. A design is (ln ω, ln ζ) for a tuned ring, and (ln c/I,) for a viscous one."""

    def __init__(self, driveline: Driveline, at: str, inertia: float, kind: str) -> None:
        self.driveline, self.at, self.inertia, self.kind = driveline, at, inertia, kind
        self.name, self.link = _unused("ring", driveline), _unused("damper", driveline)

        # The frequencies that matter: those of the orders, but not far below the first mode.
        low, high = from_rpm(operation_of(driveline).speed_rpm)
        orders = multiples(driveline).values()
        fastest = max(orders) * high
        first_mode = frequencies(driveline, lowest=count_below(driveline, 1e-9 * fastest) + 1)[-1]
        slowest = max(min(orders) * low, min(first_mode, fastest) / 20, 1e-4 * fastest)
        self.typical = np.sqrt(slowest * fastest)

        step = np.clip(0.012 * np.sqrt(len(orders)), 0.012, 0.06)  # as fine as the work for each trial allows
        within = np.arange(np.log(slowest) - 0.5, np.log(fastest) + 0.5, step)
        beyond = np.array([0.5, 1, 2, 4, 8])
        axes = [np.concatenate([within[0] - beyond[::-1], within, within[-1] + beyond])]
        if kind == "tuned":
            axes.append(np.log(RATIOS))
        self.grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        self.bounds = [(axis[0], axis[-1]) for axis in axes]

    def parts(self, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stiffness and the damping."""
        omega = np.exp(design[..., 0])
        if self.kind == "viscous":
            return 0 * omega, self.inertia * omega
        return self.inertia * omega**2, 2 * np.exp(design[..., 1]) * self.inertia * omega

    def fitted(self, stiffness: float | np.ndarray, damping: float | np.ndarray) -> Driveline:
        link = Shaft(self.at, self.name, float(stiffness), damping=float(damping), name=self.link)
        inertias = {**self.driveline.inertias, self.name: self.inertia}
        return replace(self.driveline, inertias=inertias, shafts=[*self.driveline.shafts, link])


def _unused(name: str, driveline: Driveline) -> str:
    names = [name, *(f"{name} {number}" for number in range(2, len(driveline.parts) + 2))]
    return next(name for name in names if name not in driveline.parts)


class _Trials:
    """The shaft's vibratory torque at the known speeds, for any damper.

    The driveline is solved with some ordinary viscous ring. Another damper differs from that by a dynamic stiffness ΔZ
    across the link, which puts the pair of torques ``−ΔZ·twist`` on its two ends. If a unit pair twists the link by h
    and loads the shaft by g, the twist becomes ``t/(1 + h·ΔZ)``, and the shaft's torque ``T − g·ΔZ·t/(1 + h·ΔZ)``.
    """

    def __init__(self, ring: _Ring, shaft: int) -> None:
        self._damping = ring.inertia * ring.typical
        self._base = ring.fitted(0, self._damping)
        self._columns = [shaft, len(ring.driveline.shafts)]
        self._pair = load_vector(self._base, {ring.at: 1, ring.name: -1})
        self.running = Running(self._base, self._columns)
        self._known = [np.zeros((5, 0, len(curves.source.names)), complex) for curves in self.running.curves]

    def add(self, speeds: np.ndarray) -> None:
        speeds = np.unique(speeds.clip(self.running.low, self.running.high))
        for i, (curves, torques) in enumerate(zip(self.running.curves, self.running.everywhere(speeds))):
            omega = np.outer(speeds, curves.source.multiples)
            by_pair = torques_under(self._base, self.running.steady, self._pair[None], omega.ravel()).whole[0]
            g, in_link = by_pair[:, self._columns].T.reshape(2, *omega.shape)
            link = 1j * omega * self._damping
            new = np.array([1j * omega, torques[:, 0], torques[:, 1] / link, g, in_link / link])
            self._known[i] = np.concatenate([self._known[i], new], axis=1)

    def __len__(self) -> int:
        return self._known[0].shape[1]

    def torques(self, stiffness: np.ndarray, damping: np.ndarray, speeds: slice = slice(None)) -> np.ndarray:
        """By damper and speed."""
        stiffness, damping = stiffness[..., None, None], damping[..., None, None]
        sources = []
        for known in self._known:
            s, T, t, g, h = known[:, speeds]
            change = stiffness + s * (damping - self._damping)
            sources.append(T - g * t * change / (1 + h * change))
        return combined(sources)


def _best_design(ring: _Ring, shaft: int) -> np.ndarray:
    trials = _Trials(ring, shaft)
    running = trials.running
    speeds = np.concatenate([np.geomspace(running.low, running.high, 60), running.samples[::2], [running.high]])
    speeds = np.append(speeds, running.corners)
    on_grid = np.zeros(ring.grid.shape[:-1])
    best, least = ring.grid.reshape(-1, len(ring.bounds))[0], np.inf
    for _ in range(MOST_ROUNDS):
        new = slice(len(trials), None)
        trials.add(speeds)
        on_grid = np.maximum(on_grid, [trials.torques(*ring.parts(row), new).max(axis=-1) for row in ring.grid])
        if not on_grid.any():
            raise ModelError("That shaft carries no vibratory torque, with or without a damper. Choose another.")
        hollows = np.argwhere(on_grid == minimum_filter(on_grid, size=3, mode="nearest"))
        deepest = sorted(map(tuple, hollows), key=on_grid.__getitem__)[:STARTS]
        starts = [ring.grid[place] for place in deepest] + ([best] if least < np.inf else [])
        bound, design = min((_polished(ring, trials, start) for start in starts), key=lambda found: found[0])

        running = Running(ring.fitted(*ring.parts(design)), [shaft])
        peak = _highest(running, _torque)
        if peak.height < least:
            best, least = design, peak.height
        if least <= bound * (1 + AGREED):
            break
        speeds = peak.speeds_near
    if least > bound * 1.001:
        warnings.warn(f"The search stopped early. A better damper may reach {bound:.4g} N·m.", stacklevel=3)
    _say_if_useless(ring, trials, least)
    return best


def _polished(ring: _Ring, trials: _Trials, start: np.ndarray) -> tuple[float, np.ndarray]:
    """The least peak at the known speeds that is near this design, and its design.

    The highest of several peaks has a kink where another takes over. So the unknowns are the design and a ceiling,
    which is pushed down while no speed's torque may pass it.
    """

    def heights(design: np.ndarray) -> np.ndarray:
        return np.log(trials.torques(*ring.parts(design)).clip(1e-300))

    at_start = heights(start)
    steps = 1e-6 * np.eye(len(start))

    def slopes(x: np.ndarray) -> np.ndarray:
        by_design = (heights(x[:-1] - steps) - heights(x[:-1] + steps)).T / 2e-6
        return np.column_stack([by_design, np.ones(len(by_design))])

    found = minimize(
        lambda x: x[-1],
        np.append(start, at_start.max()),
        jac=lambda x: np.eye(len(x))[-1],
        method="SLSQP",
        bounds=[*ring.bounds, (None, None)],
        constraints={"type": "ineq", "fun": lambda x: x[-1] - heights(x[:-1]), "jac": slopes},
        options={"ftol": 1e-11, "maxiter": 40},
    )
    design = found.x[:-1] if heights(found.x[:-1]).max() < at_start.max() else start
    return float(np.exp(heights(design).max())), design


def _say_if_useless(ring: _Ring, trials: _Trials, least: float) -> None:
    dampings = ring.inertia * ring.typical * np.array([1e-7, 1e7])
    loose, locked = trials.torques(np.zeros(2), dampings).max(axis=1)
    if least > 0.999 * min(loose, locked):
        instead = "leaving it off" if loose <= locked * 1.001 else "bolting it on as a flywheel"
        warnings.warn(
            f"No damping of this ring does better than {instead}: the shaft's peak is no resonance that a damper "
            f"at {ring.at!r} can reach. The stiffness and damping that are returned only stand for that.",
            stacklevel=4,
        )


class _Highest(NamedTuple):
    """A curve's true peak, and the speeds round each of its peaks that comes near to that."""

    speed: float
    height: float
    speeds_near: np.ndarray


def _highest(running: Running, curve: Callable[[Running, np.ndarray], np.ndarray]) -> _Highest:
    sampled = curve(running, running.samples)
    peaks = peaks_of(running, sampled[:, None], lambda speeds, _: curve(running, speeds))
    peaks += hidden_peaks(running, sampled[:, None], lambda speeds, _: curve(running, speeds))
    at_peaks = np.array([peak.speed for peak in peaks])
    tops = curve(running, at_peaks)
    speeds, heights = np.append(running.samples, at_peaks), np.append(sampled, tops)
    near = [speeds[[heights.argmax()]]]
    for peak, height in zip(peaks, tops):
        if height > 0.9 * heights.max():
            near.append(peak.speed + min(peak.width, peak.speed) * ROUND_A_PEAK)
    return _Highest(float(near[0][0]), float(heights.max()), np.concatenate(near))


def _torque(running: Running, speeds: np.ndarray) -> np.ndarray:
    return combined(running.in_column(speeds, np.zeros(len(speeds), int)))


def _heat(running: Running, speeds: np.ndarray, stiffness: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """The mean power ½c·(ω·twist)² of each frequency, added up. Sources that share a frequency are taken in phase."""
    multiple = np.concatenate([curves.source.multiples for curves in running.curves])
    torques = np.hstack(running.in_column(speeds, np.ones(len(speeds), int)))
    omega = np.outer(speeds, multiple)
    slip = omega * abs(torques / (stiffness + 1j * omega * damping))
    same_frequency = np.isclose(multiple[:, None], multiple, rtol=1e-9, atol=0)
    return damping / 2 * np.einsum("si,ij,sj->s", slip, same_frequency, slip)
