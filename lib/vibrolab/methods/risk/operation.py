"""From operating speeds and excitation orders to forbidden bands, and a verdict on each."""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_driveline
from ...models.errors import ModelError
from ...models.parts import Operation, all_orders
from ...models.units import from_rpm, to_hz, to_rpm
from ..spectrum import MOST_MODES, SLOWEST, count_below, network_for
from .resonance import Tolerance, band_verdict

VERDICTS = ("clear", "possible", "certain")


def operation_of(driveline: Driveline) -> Operation:
    require_driveline(driveline)
    if driveline.operation is None:
        raise ModelError(
            "This driveline has no operating speeds. Add [operation] to its model file, with orders or an engine."
        )
    return driveline.operation


def multiples(driveline: Driveline) -> dict[str, float]:
    """Each order's frequency over the reference inertia's speed, through the gears."""
    run = operation_of(driveline)
    speeds = driveline.speeds() | {run.reference: 1.0}
    orders = all_orders(run)
    for order in orders:
        if not speeds[order.at]:
            raise ModelError(
                f"The layout gives {order.at!r} no running speed when {run.reference!r} turns: it is held, locked or "
                f"free to slip. Give order {order.name!r} as so many times a turn of {run.reference!r}."
            )
    return {order.name: order.order * abs(speeds[order.at] or 0) for order in orders}


def forbidden_bands(driveline: Driveline) -> dict[str, tuple[float, float]]:
    """For each order, the band in rad/s that it sweeps over the operating speeds, widened by the margin.

    A band never holds zero itself: turning as a rigid body is not a resonance.
    """
    run = operation_of(driveline)
    low, high = from_rpm(run.speed_rpm) * [1 - run.margin, 1 + run.margin]
    return {name: (max(float(n * low), SLOWEST), float(n * high)) for name, n in multiples(driveline).items()}


@dataclass(frozen=True)
class Band:
    """One order's forbidden band in rad/s, the nominal machine's modes in it, and their critical speeds."""

    order: str
    low: float
    high: float
    modes: tuple[int, ...]
    critical_rpm: tuple[float, ...]
    verdict: str


@dataclass(frozen=True, repr=False)
class Assessment(Shown):
    """The ``bands`` of a driveline, and the worst ``verdict`` among them."""

    bands: tuple[Band, ...]
    verdict: str

    def tables(self) -> list[Table]:
        rows = [
            (
                band.order,
                f"{round(band.low, 9):.4g} to {band.high:.4g}",
                f"{to_hz(band.low).round(9):.4g} to {to_hz(band.high):.4g}",
                ", ".join(map(str, band.modes)) or "none",
                ", ".join(f"{speed:.5g}" for speed in band.critical_rpm),
                band.verdict,
            )
            for band in self.bands
        ]
        headings = ["Excitation", "Band [rad/s]", "Band [Hz]", "Modes in it", "Critical speed [rpm]", "Resonance"]
        return [Table(headings, rows)]


def assess(driveline: Driveline, *, tolerance: Tolerance = 0) -> Assessment:
    """Hold a driveline against its own operating speeds and orders, with ``band_verdict`` for each band."""
    multiple = multiples(driveline)
    bands = []
    for name, (low, high) in forbidden_bands(driveline).items():
        first, beyond = count_below(driveline, [low, high])
        if beyond - first > MOST_MODES:
            raise ModelError(f"Over {MOST_MODES} frequencies lie in the band of {name!r}. Check the speeds and orders.")
        omega = network_for(driveline).frequencies(np.arange(first, beyond), low)
        critical_rpm = tuple(to_rpm(omega / multiple[name]).tolist())
        verdict = band_verdict(driveline, low, high, tolerance)
        bands.append(Band(name, low, high, tuple(range(first, beyond)), critical_rpm, verdict))
    worst = max((band.verdict for band in bands), key=VERDICTS.index)
    return Assessment(tuple(bands), worst)
