"""The parts of a driveline. Every value is the part's own, at its own speed, in SI."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .errors import ModelError, finite, is_ordinary, non_negative, positive

GROUND = "ground"


def store(part: object, **values: Any) -> None:
    """Put checked values into a frozen dataclass while it is being built."""
    for field, value in values.items():
        object.__setattr__(part, field, value)


def pair(values: Any, what: str) -> tuple[Any, Any]:
    if isinstance(values, str | dict) or not hasattr(values, "__len__") or len(values) != 2:
        raise ModelError(f"{what} must be a list of two, not {values!r:.60}.")
    return values[0], values[1]


@dataclass(frozen=True, kw_only=True)
class Tube:
    """A round shaft's geometry and material, in m, Pa and kg/m³. With a density, the shaft is continuous."""

    length: float
    outer_diameter: float
    shear_modulus: float
    inner_diameter: float = 0.0
    density: float = 0.0

    def __post_init__(self) -> None:
        for field in ("length", "outer_diameter", "shear_modulus"):
            store(self, **{field: positive(getattr(self, field), field)})
        for field in ("inner_diameter", "density"):
            store(self, **{field: non_negative(getattr(self, field), field)})
        if self.inner_diameter >= self.outer_diameter:
            raise ModelError("inner_diameter must be smaller than outer_diameter.")

    @property
    def polar_moment(self) -> float:
        """The cross-section's J, in m⁴."""
        return math.pi * (self.outer_diameter**4 - self.inner_diameter**4) / 32

    @property
    def stiffness(self) -> float:
        """GJ/L, in N·m/rad."""
        return self.shear_modulus * self.polar_moment / self.length

    @property
    def inertia(self) -> float:
        """ρJL, in kg·m²."""
        return self.density * self.polar_moment * self.length


@dataclass(frozen=True)
class Shaft:
    """A spring (N·m/rad) and a damper (N·m·s/rad) side by side, between two inertias or to ``"ground"``.

    Give a ``stiffness``, or a ``tube`` from which it follows.
    """

    start: str
    end: str
    stiffness: float = 0.0
    _: KW_ONLY
    damping: float = 0.0
    name: str = ""
    tube: Tube | None = None

    def __post_init__(self) -> None:
        if self.start != self.end and not self.tube and is_ordinary(self.stiffness) and is_ordinary(self.damping):
            return  # the usual case needs no label for a message
        name = self.name or f"{self.start}-{self.end}"
        label = f"shaft {name!r}"
        if self.start == self.end:
            held = " For a shaft held at both ends, join two halves at an inertia of 0." if self.start == GROUND else ""
            raise ModelError(f"Both ends of {label} are at {self.start!r}. Join two different parts.{held}")
        if self.tube and self.stiffness not in (0, self.tube.stiffness):
            raise ModelError(f"The {label} has both a stiffness and a geometry. Give one of them.")
        stiffness = self.tube.stiffness if self.tube else self.stiffness
        store(self, stiffness=non_negative(stiffness, f"The stiffness of {label}"))
        store(self, damping=non_negative(self.damping, f"The damping of {label}"))

    @property
    def inertia(self) -> float:
        """The shaft's own inertia in kg·m², which is zero unless it is continuous."""
        return self.tube.inertia if self.tube else 0.0


@dataclass(frozen=True)
class Gear:
    """A rigid mesh. ``ratio`` is the speed of ``start`` over that of ``end``, negative if it reverses."""

    start: str
    end: str
    ratio: float

    def __post_init__(self) -> None:
        what = f"The ratio of the gear from {self.start!r} to {self.end!r}"
        store(self, ratio=finite(self.ratio, what))
        positive(abs(self.ratio), f"{what}, without its sign,")
        if self.start == self.end:
            raise ModelError(f"A gear joins {self.start!r} to itself. Join two different inertias.")


@dataclass(frozen=True)
class Differential:
    """A rigid differential or planetary set: carrier angle = split·first side + (1 − split)·second side."""

    carrier: str
    sides: tuple[str, str]
    split: float = 0.5

    def __post_init__(self) -> None:
        label = f"the differential on {self.carrier!r}"
        store(self, sides=pair(self.sides, f"The sides of {label}"))
        store(self, split=finite(self.split, f"The split of {label}"))
        if self.split in (0, 1):
            raise ModelError(f"A split of {self.split:g} leaves one side of {label} out. Use a gear instead.")
        if self.carrier in self.sides or self.sides[0] == self.sides[1]:
            raise ModelError(f"The carrier and the sides of {label} must be three different inertias.")


@dataclass(frozen=True)
class Order:
    """An excitation that repeats ``order`` times in each turn of the inertia ``at``; ``torque`` is its amplitude."""

    at: str
    order: float
    _: KW_ONLY
    torque: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        store(self, order=positive(self.order, f"The order at {self.at!r}"))
        store(self, name=self.name or f"{self.order:g} × {self.at}")
        store(self, torque=non_negative(self.torque, f"The torque of order {self.name!r}"))


@dataclass(frozen=True, kw_only=True)
class Operation:
    """How a driveline runs: the inertia ``reference`` turns at ``speed_rpm`` (lowest, highest) under ``orders``.

    No natural frequency may come within the fraction ``margin`` of an excitation.
    """

    reference: str
    speed_rpm: tuple[float, float]
    orders: tuple[Order, ...]
    margin: float = 0.1

    def __post_init__(self) -> None:
        low, high = pair(self.speed_rpm, "speed_rpm (lowest, highest)")
        low = non_negative(low, "The lowest speed")
        high = positive(high, "The highest speed")
        store(self, speed_rpm=(low, high), orders=tuple(self.orders), margin=non_negative(self.margin, "The margin"))
        if low > high:
            raise ModelError(f"The lowest speed ({low:g} rpm) is above the highest ({high:g} rpm). Swap them.")
        if self.margin >= 1:
            raise ModelError(f"The margin is a fraction below 1: write 0.1 for 10 %, not {self.margin:g}.")
        if not self.orders:
            raise ModelError("The operating speeds need at least one excitation order.")
        names = [order.name for order in self.orders]
        for name in names:
            if not isinstance(name, str) or names.count(name) > 1:
                raise ModelError(f"Each order needs a name of its own, as text; {name!r} is not.")
