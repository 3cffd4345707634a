"""Vibratory torque over the operating speeds, order by order.

An order shakes the driveline at some multiple of the running speed, so its torque at each speed is one steady
vibration. The care goes into the choice of speeds. Evenly spaced ones step over a sharp resonance, and the critical
speeds miss it too wherever damping has moved it. So ``peak_speeds.py`` finds the true peaks, and they are added.
How it finds them can wait for a second reading.

The steady vibration itself is solved by ``Steady.motion`` in ``steady.py``, and ``torques_under`` in ``harmonic.py``
turns its twists into torques.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline
from ...models.errors import ModelError, whole
from ...models.parts import Order
from ...models.units import from_rpm, to_rpm
from ..risk import multiples, operation_of
from ..spectrum import frequencies
from .choice import mechanism_of
from .harmonic import Torques, load_vector, shear_stress, torques_under
from .peak_speeds import Curves, peak_speeds
from .steady import Steady, require_steady_state


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """``torque[shaft][order]`` is an amplitude in N·m at each of the reference speeds ``speed_rpm``.

    ``total[shaft]`` adds the orders as if in phase, which is the worst case. ``stress[shaft]`` is the sum of their
    shear stresses in Pa, for the shafts whose geometry is known.
    """

    speed_rpm: np.ndarray
    torque: dict[str, dict[str, np.ndarray]]
    total: dict[str, np.ndarray]
    stress: dict[str, np.ndarray]

    def tables(self) -> list[Table]:
        rows = []
        for name, total in self.total.items():
            stress = self.stress[name].max() / 1e6 if name in self.stress else ""
            rows.append((name, total.max(), self.speed_rpm[total.argmax()], stress))
        return [Table(["Shaft", "Greatest vibratory torque [N·m]", "At [rpm]", "Stress [MPa]"], rows)]


def sweep(driveline: Driveline, *, damping_ratio: float = 0, points: int = 200) -> Sweep:
    """Run through the operating speeds under each order that has a torque.

    To the ``points`` even speeds it adds the critical speeds, and those at which any shaft's torque or stress has a
    peak, under one order or in total. So the greatest values in the result are the greatest that there are.
    ``damping_ratio`` gives every elastic mode that much damping, on top of the driveline's own dampers.
    """
    operation = operation_of(driveline)
    multiple = multiples(driveline)  # each order's frequency over the reference speed
    steady = Steady(mechanism_of(driveline, damping_ratio))
    orders = [order for order in operation.orders if order.torque]
    if not orders:
        raise ModelError("No order has a torque. Give each one's amplitude in N·m, as `torque` in the model file.")

    tubes = [j for j, shaft in enumerate(driveline.shafts) if shaft.tube]

    def torques(order: Order, speeds: np.ndarray) -> Torques:
        load = load_vector(driveline, {order.at: order.torque})
        return torques_under(driveline, steady, load, multiple[order.name] * speeds)

    def watched(order: Order, speeds: np.ndarray) -> np.ndarray:
        """A column for each thing whose peaks are wanted. A stress follows the torque in the spring alone."""
        found = torques(order, speeds)
        return np.hstack([found.whole, found.in_spring[:, tubes]])

    # First the speeds, in rad/s.
    low, high = from_rpm(operation.speed_rpm)
    chosen = [np.linspace(low, high, whole(points, "points", least=2))]
    curves = []
    for order in orders:
        n = multiple[order.name]
        excited = frequencies(driveline, between=(n * low, n * high * (1 + 1e-13)))  # with the top speed itself
        excited = excited[excited > 0]
        require_steady_state(steady.mechanism, excited)
        critical = np.clip(excited / n, low, high)
        chosen.append(critical)
        if low < high and driveline.shafts:
            curves.append(Curves(partial(watched, order), low, high, critical))
    if curves:
        chosen.append(peak_speeds(curves))
    speeds = np.unique(np.concatenate(chosen))
    speeds = speeds[speeds > 0]

    # Then every order at every speed.
    responses = {order.name: torques(order, speeds) for order in orders}
    torque, total, stress = {}, {}, {}
    for j, shaft in enumerate(driveline.shafts):
        torque[shaft.name] = {name: abs(response.whole[:, j]) for name, response in responses.items()}
        total[shaft.name] = np.sum(list(torque[shaft.name].values()), axis=0)
        if shaft.tube:
            stresses = [shear_stress(shaft.tube, response.in_spring[:, j]) for response in responses.values()]
            stress[shaft.name] = np.sum(stresses, axis=0)
    return Sweep(to_rpm(speeds), torque, total, stress)
