"""What shakes a running driveline. A *source* is a set of orders that keep their phases to one another.

An engine is one. So is each lone ``Order``, since nothing says how it is timed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...models.driveline import Driveline, position
from ...models.engine import Engine
from ...models.errors import ModelError
from ...models.parts import Order, engine_orders, named_engines
from ...models.units import from_rpm, to_rpm
from ..risk import multiples, operation_of


@dataclass(frozen=True, eq=False)
class Source:
    """Its orders have the frequencies ``multiples`` times the reference speed: 1, 2, 3, … times the first.

    It acts on the inertias with the indices ``places``. Its torque there is ``pattern × strength``, summed over its
    parts: an engine's firing cylinders are one part, and any misfiring ones another. ``patterns`` is by part, order
    and place. ``strengths(speeds)`` is by part, speed and order, and is smooth but for its ``corners``.
    """

    names: list[str]
    multiples: np.ndarray
    places: list[int]
    patterns: np.ndarray
    strengths: Callable[[np.ndarray], np.ndarray]
    corners: np.ndarray


def sources_of(driveline: Driveline) -> list[Source]:
    operation = operation_of(driveline)
    multiple = multiples(driveline)
    sources = [_engine(driveline, name, engine, multiple) for name, engine in named_engines(operation).items()]
    sources += [_lone(driveline, order, multiple[order.name]) for order in operation.orders if order.torque]
    if not sources:
        raise ModelError(
            "No order has a torque. Give each one's amplitude in N·m, as `torque` in the model file, or add an engine."
        )
    return sources


def _lone(driveline: Driveline, order: Order, multiple: float) -> Source:
    highest = from_rpm(operation_of(driveline).speed_rpm[1])

    def strengths(speeds: np.ndarray) -> np.ndarray:
        return (order.torque * (speeds / highest) ** order.exponent)[None, :, None]

    place = position(driveline, order.at)
    return Source([order.name], np.array([multiple]), [place], np.ones((1, 1, 1)), strengths, np.zeros(0))


def _engine(driveline: Driveline, name: str, engine: Engine, multiple: dict[str, float]) -> Source:
    names = [order.name for order in engine_orders(name, engine)]
    frequencies = np.array([multiple[order] for order in names])
    gearing = frequencies[0] / engine.orders[0]  # the engine's speed over the reference's
    places = sorted({position(driveline, at) for at in engine.cylinders})

    # A cylinder that fires ψ later has order n multiplied by exp(−inψ).
    kinds = [False, True] if engine.misfiring else [False]
    patterns = np.zeros((len(kinds), len(names), len(places)), complex)
    cylinders = zip(engine.cylinders, np.radians(engine.delays_deg), _senses(driveline, name, engine))
    for number, (at, delay, sense) in enumerate(cylinders, 1):
        part = kinds.index(number in engine.misfiring)
        patterns[part, :, places.index(position(driveline, at))] += sense * np.exp(-1j * engine.orders * delay)

    def strengths(speeds: np.ndarray) -> np.ndarray:
        found = [engine.harmonics(to_rpm(gearing * speeds), misfiring=misfiring) for misfiring in kinds]
        return np.array([harmonics.gas + harmonics.inertia for harmonics in found])

    corners = from_rpm(list(engine.pressure)) / gearing if len(engine.pressure) > 1 else np.zeros(0)
    return Source(names, frequencies, places, patterns, strengths, corners)


def _senses(driveline: Driveline, name: str, engine: Engine) -> list[float]:
    """1 for each cylinder whose crank turns as the first one does, and −1 where gears have reversed it."""
    speeds = driveline.speeds(engine.cylinders[0]) | {engine.cylinders[0]: 1.0}
    senses = []
    for number, at in enumerate(engine.cylinders, 1):
        speed = speeds[at] or 0
        if abs(abs(speed) - 1) > 1e-9:
            raise ModelError(
                f"Cylinder {number} of {name!r} acts on {at!r}, which does not turn at the speed of cylinder 1. "
                "All cylinders of one engine turn alike: check their names, and the shafts and gears between them."
            )
        senses.append(float(np.sign(speed)))
    return senses
