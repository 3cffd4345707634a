"""Vibratory torque over the operating speeds, order by order."""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_lumped
from ...models.errors import ModelError, whole
from ...models.units import from_rpm, to_rpm
from ..risk import multiples, operation_of
from ..spectrum import frequencies
from .harmonic import shaft_torques


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """``torque[shaft][order]`` is an amplitude in N·m at each of the reference speeds ``speed_rpm``.

    ``total[shaft]`` adds the orders as if in phase, which is the worst case; ``stress`` is that total in Pa, for
    the shafts whose geometry is known.
    """

    speed_rpm: np.ndarray
    torque: dict[str, dict[str, np.ndarray]]
    total: dict[str, np.ndarray]
    stress: dict[str, np.ndarray]

    def tables(self) -> list[Table]:
        rows = [
            (
                name,
                total.max(),
                self.speed_rpm[total.argmax()],
                self.stress[name].max() / 1e6 if name in self.stress else "",
            )
            for name, total in self.total.items()
        ]
        return [Table(["Shaft", "Greatest vibratory torque [N·m]", "At [rpm]", "Stress [MPa]"], rows)]


def sweep(driveline: Driveline, *, damping_ratio: float = 0, points: int = 200) -> Sweep:
    """Run through the operating speeds under each order that has a torque.

    The critical speeds are added to the ``points`` even ones, so that no resonance is stepped over.
    """
    run, multiple = operation_of(driveline), multiples(driveline)
    require_lumped(driveline, "A forced response")
    orders = [order for order in run.orders if order.torque]
    if not orders:
        raise ModelError("No order has a torque. Give each one's amplitude in N·m, as `torque` in the model file.")
    low, high = from_rpm(run.speed_rpm)
    critical = [frequencies(driveline, between=(n * low, n * high)) / n for n in (multiple[o.name] for o in orders)]
    speed = np.unique(np.concatenate([np.linspace(low, high, whole(points, "points", least=2)), *critical]))
    speed = speed[speed > 0]
    each = {
        order.name: shaft_torques(
            driveline, {order.at: order.torque}, multiple[order.name] * speed, damping_ratio=damping_ratio
        )
        for order in orders
    }
    torque = {
        shaft.name: {name: abs(response.torque[:, j]) for name, response in each.items()}
        for j, shaft in enumerate(driveline.shafts)
    }
    total = {shaft: np.sum(list(by_order.values()), axis=0) for shaft, by_order in torque.items()}
    stress = {s.name: np.sum([r.stress[s.name] for r in each.values()], axis=0) for s in driveline.shafts if s.tube}
    return Sweep(to_rpm(speed), torque, total, stress)
