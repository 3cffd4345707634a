"""Vibratory torque over the operating speeds, order by order.

An order shakes the driveline at some multiple of the running speed, so its torque at each speed is one steady
vibration. The care goes into the choice of speeds. Evenly spaced ones step over a sharp resonance, and the critical
speeds miss it too wherever damping has moved it. So ``peak_speeds.py`` finds the true peaks, and they are added.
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
from .harmonic import ShaftTorques, load_vector, torques_under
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

    To the ``points`` even speeds it adds the critical speeds, and those at which any shaft's torque has a peak, under
    one order or in total. So the greatest values in the result are the greatest that there are.
    """
    operation = operation_of(driveline)
    multiple = multiples(driveline)  # each order's frequency over the reference speed
    steady = Steady(mechanism_of(driveline, damping_ratio))
    orders = [order for order in operation.orders if order.torque]
    if not orders:
        raise ModelError("No order has a torque. Give each one's amplitude in N·m, as `torque` in the model file.")

    def respond(order: Order, speeds: np.ndarray) -> ShaftTorques:
        load = load_vector(driveline, {order.at: order.torque})
        return torques_under(driveline, steady, load, multiple[order.name] * speeds)

    def torques(order: Order, speeds: np.ndarray) -> np.ndarray:
        return respond(order, speeds).torque

    # First the speeds, in rad/s.
    low, high = from_rpm(operation.speed_rpm)
    chosen = [np.linspace(low, high, whole(points, "points", least=2))]
    curves = []
    for order in orders:
        n = multiple[order.name]
        excited = frequencies(driveline, between=(n * low, n * high * (1 + 1e-13)))
        excited = excited[excited > 0]
        require_steady_state(steady.mechanism, excited)
        critical = np.clip(excited / n, low, high)
        chosen.append(critical)
        if low < high and driveline.shafts:
            curves.append(Curves(partial(torques, order), low, high, critical))
    if curves:
        chosen.append(peak_speeds(curves))
    speeds = np.unique(np.concatenate(chosen))
    speeds = speeds[speeds > 0]

    # Then every order at every speed.
    responses = {order.name: respond(order, speeds) for order in orders}
    torque, total, stress = {}, {}, {}
    for j, shaft in enumerate(driveline.shafts):
        torque[shaft.name] = {name: abs(response.torque[:, j]) for name, response in responses.items()}
        total[shaft.name] = np.sum(list(torque[shaft.name].values()), axis=0)
        if shaft.tube:
            stress[shaft.name] = np.sum([response.stress[shaft.name] for response in responses.values()], axis=0)
    return Sweep(to_rpm(speeds), torque, total, stress)
