"""A piston engine, and the torque that each of its cylinders puts on the crankshaft.

At the crank angle θ the piston has travelled ``x = r(1 − cos θ) + l − √(l² − r² sin²θ)`` from the top. A force on it
does as much work as the torque that it causes, so the torque is the force times ``x′ = dx/dθ``. The gas pushes with
``p·A``. At the steady speed Ω the reciprocating mass holds back with ``mΩ²·x″``.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .display import Shown, Table
from .errors import ModelError, finite, non_negative, non_negative_array, positive, whole
from .frozen import FrozenDict, store
from .pressure import Curve, check_timing, checked_curve
from .units import from_rpm

SAMPLES = 14_400  # in a cycle, for the Fourier series
MOST_CYLINDERS = 64
HIGHEST_ORDER = 48
LARGEST_SIZES = {"bore": 2, "stroke": 6, "rod": 10}  # in m, well beyond the largest ships' engines


@dataclass(frozen=True, eq=False, repr=False)
class Harmonics(Shown):
    """One cylinder's torque is its mean, plus ``Re[(gas + inertia)·exp(i·order·θ)]`` for each order, in N·m."""

    order: np.ndarray
    gas: np.ndarray
    inertia: np.ndarray

    def tables(self) -> list[Table]:
        sizes = [abs(torque).round(6) for torque in (self.gas, self.inertia, self.gas + self.inertia)]
        return [Table(["Order", "Gas [N·m]", "Inertia [N·m]", "Together [N·m]"], list(zip(self.order, *sizes)))]


@dataclass(frozen=True, kw_only=True, repr=False)
class Engine(Shown):
    """A piston engine of two or four ``strokes``, in line or V, with equal cylinders. Sizes are in m and kg.

    ``cylinders`` names the inertia on which each acts, from cylinder 1; a V names each twice. They fire evenly in the
    ``firing_order``, unless ``firing_deg`` gives the crank angle at which each fires, again from cylinder 1.

    ``pressure`` is ``{rpm: (angle_deg, pascal)}``, by the engine's own speed. A curve covers one cycle, with 0 at the
    firing top dead centre, and is above the crankcase's pressure. Between speeds it is linear, and beyond them held.
    A cylinder whose number is among the ``misfiring`` does not burn: it expands along its curve of compression.

    The ``reciprocating_mass`` only drives. Its share of each crank's inertia belongs in the driveline.

    Examples
    --------
    >>> curve = ([0, 30, 180, 540, 690, 720], [6e6, 3e6, 0, 0, 1e6, 6e6])
    >>> four = Engine(cylinders=["a", "b", "c", "d"], firing_order=[1, 3, 4, 2], strokes=4,
    ...               bore=0.1, stroke=0.12, rod=0.2, reciprocating_mass=2, pressure={1500: curve})
    >>> four.delays_deg.tolist()
    [0.0, 540.0, 180.0, 360.0]
    """

    cylinders: Sequence[str]
    firing_order: Sequence[int] | None = None
    firing_deg: Sequence[float] | None = None
    strokes: int = 4
    bore: float
    stroke: float
    rod: float
    reciprocating_mass: float
    pressure: Mapping[float, Any]
    misfiring: Sequence[int] = ()
    highest_order: float = 12
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise ModelError(f"An engine's name must be text, not {self.name!r}.")
        if whole(self.strokes, "strokes") not in (2, 4):
            raise ModelError(f"strokes must be 2 or 4, not {self.strokes!r}.")
        store(self, strokes=int(self.strokes), highest_order=positive(self.highest_order, "highest_order"))
        if not 1 <= self.highest_order <= HIGHEST_ORDER:
            raise ModelError(f"highest_order must be from 1 to {HIGHEST_ORDER}, not {self.highest_order:g}.")
        self._check_cylinders()
        self._check_firing()
        self._check_crank()
        self._check_pressure()

    @property
    def orders(self) -> np.ndarray:
        """The orders of its torque, which are every half for four strokes and every whole for two."""
        turns = self.strokes // 2
        return np.arange(1, int(turns * self.highest_order) + 1) / turns

    @property
    def delays_deg(self) -> np.ndarray:
        """How long after cylinder 1 each cylinder fires, in degrees of the crank."""
        cycle = 180 * self.strokes
        if self.firing_deg is None:
            angles = np.argsort(self.firing_order or ()) * cycle / len(self.cylinders)
        else:
            angles = np.array(self.firing_deg)
        return (angles - angles[0]) % cycle

    def harmonics(self, speed_rpm: ArrayLike, *, misfiring: bool = False) -> Harmonics:
        """The orders of one cylinder's torque, with θ from its own firing top dead centre, and a row for each speed."""
        speed_rpm = non_negative_array(speed_rpm, "The speed (rpm)")
        known_rpm = list(self.pressure)
        known = self._misfiring_gas if misfiring else self._gas

        place = np.interp(speed_rpm, known_rpm, range(len(known_rpm)))  # 2.25 is a quarter of the way from 2 to 3
        below = place.astype(int)
        above = np.minimum(below + 1, len(known_rpm) - 1)
        gas = known[below] + (place - below)[..., None] * (known[above] - known[below])
        return Harmonics(self.orders, gas, from_rpm(speed_rpm)[..., None] ** 2 * self._inertia)

    def tables(self) -> list[Table]:
        title = (
            f"{self.name or 'Engine'}: {self.strokes} strokes, bore {self.bore:g} m, stroke {self.stroke:g} m, rod "
            f"{self.rod:g} m, reciprocating mass {self.reciprocating_mass:g} kg, orders up to {self.orders[-1]:g}"
        )
        cylinders = []
        for number, (at, delay) in enumerate(zip(self.cylinders, self.delays_deg), 1):
            cylinders.append((f"{number}, misfiring" if number in self.misfiring else number, at, delay))

        area = np.pi * self.bore**2 / 4
        curves = []
        for rpm, curve in self.pressure.items():
            work = self._gas_torque(curve).mean() * np.pi * self.strokes
            mean_pressure = round(work / (area * self.stroke) / 1e5, 2)
            peak = np.argmax(curve.pascal)
            curves.append((rpm, curve.pascal[peak] / 1e5, curve.angle_deg[peak], mean_pressure))
        return [
            Table(["Cylinder", "Acts on", "Fires at [°]"], cylinders, title),
            Table(["Pressure curve at [rpm]", "Peak [bar]", "At [°]", "Mean indicated pressure [bar]"], curves),
        ]

    # The torque, and its Fourier series.

    @cached_property
    def _angle_deg(self) -> np.ndarray:
        """One cycle, from the firing top dead centre."""
        return np.arange(SAMPLES) * 180 * self.strokes / SAMPLES

    @cached_property
    def _lever(self) -> np.ndarray:
        """x′ at each angle."""
        r, theta = self.stroke / 2, np.radians(self._angle_deg)
        across = r * np.sin(theta)
        return across * (1 + r * np.cos(theta) / np.sqrt(self.rod**2 - across**2))

    def _gas_torque(self, curve: Curve, *, misfiring: bool = False) -> np.ndarray:
        angle_deg, pascal = np.array(curve.angle_deg), np.array(curve.pascal)
        cycle = 180 * self.strokes
        wanted = self._angle_deg
        if misfiring:
            wanted = np.where(wanted < 180, -wanted, wanted)
        wanted = wanted - cycle * np.floor((wanted - angle_deg[0]) / cycle)  # into the curve's own cycle
        pressure = np.interp(wanted, np.append(angle_deg, angle_deg[0] + cycle), np.append(pascal, pascal[0]))
        return pressure * (np.pi * self.bore**2 / 4) * self._lever

    def _series(self, torque: np.ndarray) -> np.ndarray:
        return np.fft.rfft(torque)[1 : len(self.orders) + 1] * 2 / SAMPLES

    @cached_property
    def _gas(self) -> np.ndarray:
        return np.array([self._series(self._gas_torque(curve)) for curve in self.pressure.values()])

    @cached_property
    def _misfiring_gas(self) -> np.ndarray:
        return np.array([self._series(self._gas_torque(curve, misfiring=True)) for curve in self.pressure.values()])

    @cached_property
    def _inertia(self) -> np.ndarray:
        """At Ω = 1. ``m·x′·x″`` is the derivative of ``½m·x′²``, and a derivative multiplies order n by i·n."""
        return -1j * self.orders * self._series(self.reciprocating_mass * self._lever**2 / 2)

    # The checks of its input.

    def _check_cylinders(self) -> None:
        cylinders = _listed(self.cylinders, "cylinders", '["c1", "c2"]')
        if not 1 <= len(cylinders) <= MOST_CYLINDERS or not all(isinstance(name, str) for name in cylinders):
            raise ModelError(f"cylinders must name an inertia for each of 1 to {MOST_CYLINDERS} cylinders, as text.")
        misfiring = {whole(n, "A misfiring cylinder's number") for n in _listed(self.misfiring, "misfiring", "[3]")}
        if max(misfiring, default=0) > len(cylinders):
            raise ModelError(f"Cylinder {max(misfiring)} cannot be misfiring: the engine has only {len(cylinders)}.")
        store(self, cylinders=tuple(map(str, cylinders)), misfiring=tuple(sorted(misfiring)))

    def _check_firing(self) -> None:
        count = len(self.cylinders)
        if self.firing_order is None and self.firing_deg is None:
            if count > 1:
                raise ModelError("An engine needs its firing_order, such as [1, 3, 4, 2], or its firing_deg.")
            store(self, firing_order=[1])
        if self.firing_order is not None:
            listed = _listed(self.firing_order, "firing_order", "[1, 3, 4, 2]")
            order = tuple(whole(number, "A number in the firing order", least=0) for number in listed)
            if sorted(order) != list(range(1, count + 1)):
                raise ModelError(
                    f"The firing order {list(order)} is no permutation of the cylinders: "
                    f"it must name each of 1 to {count} once."
                )
            store(self, firing_order=order)
        if self.firing_deg is not None:
            listed = _listed(self.firing_deg, "firing_deg", "[0, 270]")
            store(self, firing_deg=tuple(finite(angle, "An angle in firing_deg") for angle in listed))
            if len(listed) != count:
                raise ModelError(f"firing_deg has {len(listed)} angles, but the engine has {count} cylinders.")
            self._check_firing_angles()

    def _check_firing_angles(self) -> None:
        angles = np.array(self.firing_deg)
        if 0 < abs(angles).max() < 13 and not np.all(angles == angles.round()):
            warnings.warn("All of firing_deg lies within 13°. Are the angles in radians? Give degrees.", stacklevel=6)
        if len(angles) > 1 and angles.min() > 0 and angles.sum() == 180 * self.strokes:
            warnings.warn("firing_deg takes each cylinder's own angle. Are these the intervals?", stacklevel=6)
        if self.firing_order is None:
            return
        in_turn = self.delays_deg[np.subtract(self.firing_order, 1)]
        steps_back = np.sum(np.roll(in_turn, -1) < in_turn)  # once round the cycle makes one
        if steps_back > 1:
            warnings.warn(
                f"By firing_deg the cylinders fire in the order {(np.argsort(self.delays_deg) + 1).tolist()}, not in "
                f"the firing order {list(self.firing_order)}. The angles are used. Are they listed from cylinder 1 on?",
                stacklevel=6,
            )

    def _check_crank(self) -> None:
        for field, largest in LARGEST_SIZES.items():
            size = positive(getattr(self, field), f"The engine's {field}")
            if size > largest:
                raise ModelError(f"The engine's {field} is {size:g} m. Is that in mm? Give it in m.")
            store(self, **{field: size})
        if self.rod <= self.stroke / 2:
            raise ModelError(
                f"The rod ({self.rod:g} m) must be longer than the crank's radius, which is half the stroke "
                f"({self.stroke / 2:g} m), or the crank cannot turn."
            )
        store(self, reciprocating_mass=non_negative(self.reciprocating_mass, "The engine's reciprocating_mass"))

    def _check_pressure(self) -> None:
        if not isinstance(self.pressure, Mapping) or not self.pressure:
            raise ModelError("Give the pressure as {rpm: (angle_deg, pascal)}, with a curve for at least one speed.")
        curves = {}
        for given_rpm, given in self.pressure.items():
            rpm = non_negative(given_rpm, "The speed (rpm) of a pressure curve")
            what = f"The pressure curve at {rpm:g} rpm"
            curves[rpm] = checked_curve(given, self.strokes, what)
            check_timing(curves[rpm], self.strokes, what, must_fire_at_zero=bool(self.misfiring))
        store(self, pressure=FrozenDict(sorted(curves.items())))


def _listed(values: Any, what: str, example: str) -> list[Any]:
    if not isinstance(values, list | tuple | range | np.ndarray) or getattr(values, "ndim", 1) != 1:
        raise ModelError(f"{what} must be a list, such as {example}, not {values!r:.60}.")
    return list(values)
