"""Vibratory torque over the operating speeds, order by order and all together.

An order shakes the driveline at some multiple of the running speed, so its torque at each speed is one steady
vibration. The steps, of which the last three can wait for a second reading:

1. ``sources.py`` gives each order's loads, and ``torques_under`` in ``harmonic.py`` the torques that they cause.
2. ``cycle.py`` adds an engine's orders at their phases.
3. ``curves.py`` spares us solving at every speed, and ``running.py`` keeps the curves of all sources together.
4. ``peak_speeds.py`` finds the true peaks. Evenly spaced speeds step over a sharp resonance, and the critical speeds
   miss it too wherever damping has moved it.
5. ``barred.py`` solves for the speeds at which a torque meets its limit.
"""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline
from ...models.errors import whole
from ...models.parts import stress_per_torque
from ...models.units import from_rpm, to_rpm
from ..risk import operation_of
from .barred import barred_ranges
from .peak_speeds import peak_speeds
from .running import Running, combined, total


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """``torque[shaft][order]`` is an amplitude in N·m at each of the reference speeds ``speed_rpm``.

    ``total[shaft]`` adds the orders as if in phase, which is only a bound. ``combined[shaft]`` is the vibratory torque:
    half of (highest − lowest) of each engine's orders at their phases, plus the amplitudes of all other orders.
    ``stress[shaft]`` is the shear stress in Pa, combined in the same way, for the shafts whose diameter is known.

    ``barred`` lists the ranges ``(low_rpm, high_rpm)`` in which some shaft's ``combined`` passes its ``limit``.
    """

    speed_rpm: np.ndarray
    torque: dict[str, dict[str, np.ndarray]]
    total: dict[str, np.ndarray]
    stress: dict[str, np.ndarray]
    combined: dict[str, np.ndarray]
    limit: dict[str, float]
    barred: list[tuple[float, float]]

    def tables(self) -> list[Table]:
        headings = ["Shaft", "Greatest vibratory torque [N·m]", "At [rpm]", "Stress [MPa]"]
        if self.limit:
            headings.append("Limit [N·m]")
        rows = []
        for name, torque in self.combined.items():
            stress = self.stress[name].max() / 1e6 if name in self.stress else ""
            row = (name, torque.max(), self.speed_rpm[torque.argmax()], stress, self.limit.get(name, ""))
            rows.append(row[: len(headings)])
        if not self.barred:
            return [Table(headings, rows)]
        barred = [(low, high, *self._worst_between(low, high)) for low, high in self.barred]
        columns = ["Barred from [rpm]", "To [rpm]", "Worst shaft", "Its torque / limit", "Its strongest order"]
        return [Table(headings, rows), Table(columns, barred)]

    def _worst_between(self, low: float, high: float) -> tuple[str, float, str]:
        inside = np.flatnonzero((self.speed_rpm >= low * (1 - 1e-12)) & (self.speed_rpm <= high * (1 + 1e-12)))
        shaft = max(self.limit, key=lambda name: self.combined[name][inside].max() / self.limit[name])
        top = inside[self.combined[shaft][inside].argmax()]
        order = max(self.torque[shaft], key=lambda name: self.torque[shaft][name][top])
        return shaft, round(self.combined[shaft][top] / self.limit[shaft], 3), order


def sweep(driveline: Driveline, *, damping_ratio: float = 0, points: int = 200) -> Sweep:
    """Run through the operating speeds under each engine, and each order that has a torque.

    To the ``points`` even speeds it adds the critical speeds, the edges of the barred ranges, and the speeds at which
    any shaft's torque or stress has a peak: under one order, in total or combined. So the greatest values in the
    result are the greatest that there are. ``damping_ratio`` gives every elastic mode that much damping, on top of
    the driveline's own dampers and loss factors.

    Examples
    --------
    >>> from vibrolab import Driveline, Operation, Order, Shaft
    >>> run = Operation(reference="disc", speed_rpm=(0, 200), orders=[Order("disc", 1, torque=1)])
    >>> bar = Shaft("disc", "ground", 100, loss_factor=0.1, torque_limit=5, name="bar")
    >>> found = sweep(Driveline({"disc": 1}, [bar], operation=run))
    >>> found.combined["bar"].max().round(4).item(), np.round(found.barred, 1).tolist()
    (10.0499, [[86.8, 103.5]])
    """
    low, high = from_rpm(operation_of(driveline).speed_rpm)
    even = np.linspace(low, high, whole(points, "points", least=2))
    shafts = driveline.shafts
    # A stress follows the torque in the spring alone. That needs a column of its own where a damper stands beside it.
    springs = [j for j, shaft in enumerate(shafts) if stress_per_torque(shaft) and (shaft.damping or damping_ratio)]
    running = Running(driveline, range(len(shafts)), springs, damping_ratio)

    # First the speeds, in rad/s, and every order at each.
    speeds = np.concatenate([even, running.critical, running.corners, peak_speeds(running)])
    speeds = np.unique(speeds[speeds >= running.low])
    torques = running.afresh(speeds)
    vibratory = combined(torques)

    # Then the barred ranges, whose edges join the speeds.
    limits = {j: shaft.torque_limit for j, shaft in enumerate(shafts) if shaft.torque_limit}
    barred = barred_ranges(running, limits, speeds, vibratory)
    edges = np.setdiff1d(barred, speeds)
    if len(edges):
        rows, at_edges = np.searchsorted(speeds, edges), running.afresh(edges)
        speeds = np.insert(speeds, rows, edges)
        torques = [np.insert(orders, rows, more, axis=0) for orders, more in zip(torques, at_edges)]
        vibratory = np.insert(vibratory, rows, combined(at_edges), axis=0)

    names = [name for curves in running.curves for name in curves.source.names]
    amplitudes = np.concatenate([abs(orders) for orders in torques], axis=2)
    in_phase = total(torques)
    in_rpm = _in_rpm(barred, running, driveline)
    found = Sweep(to_rpm(speeds), torque={}, total={}, stress={}, combined={}, limit={}, barred=in_rpm)
    for j, shaft in enumerate(shafts):
        found.torque[shaft.name] = dict(zip(names, amplitudes[:, j].T))
        found.total[shaft.name] = in_phase[:, j]
        found.combined[shaft.name] = vibratory[:, j]
        if shaft.torque_limit:
            found.limit[shaft.name] = shaft.torque_limit
        if stress_per_torque(shaft):
            column = len(shafts) + springs.index(j) if j in springs else j
            found.stress[shaft.name] = stress_per_torque(shaft) * vibratory[:, column]
    return found


def _in_rpm(ranges: list[tuple[float, float]], running: Running, driveline: Driveline) -> list[tuple[float, float]]:
    """A range that reaches an end of the operating speeds ends exactly there."""
    ends = dict(zip((running.low, running.high), operation_of(driveline).speed_rpm))
    return [(ends.get(low, float(to_rpm(low))), ends.get(high, float(to_rpm(high)))) for low, high in ranges]
