"""The parts of a driveline. Every value is the part's own, at its own speed, in SI."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from .engine import Engine
from .errors import ModelError, finite, is_ordinary, non_negative, pair, positive
from .frozen import store

GROUND = "ground"
MOST_LOSS = 2  # the loss factor of the most heavily damped rubber
THICKEST = 5  # m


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

    Give a ``stiffness``, or a ``tube`` from which it follows. Beside a stiffness, an ``outer_diameter`` and an
    ``inner_diameter`` in m serve only to give the shear stress.

    In steady vibration a ``loss_factor`` η makes the stiffness ``k(1 + iη)``. A maker's relative damping ψ is 2πη,
    and a magnifier is 1/η. The ``torque_limit`` is the vibratory torque that the shaft may carry, in N·m.
    """

    start: str
    end: str
    stiffness: float = 0.0
    _: KW_ONLY
    damping: float = 0.0
    name: str = ""
    tube: Tube | None = None
    loss_factor: float = 0.0
    torque_limit: float | None = None
    outer_diameter: float | None = None
    inner_diameter: float = 0.0

    def __post_init__(self) -> None:
        extras = (self.tube, self.loss_factor, self.torque_limit, self.outer_diameter, self.inner_diameter)
        is_plain = extras == (None, 0, None, None, 0) and self.start != self.end
        if is_plain and is_ordinary(self.stiffness) and is_ordinary(self.damping):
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
        store(self, loss_factor=non_negative(self.loss_factor, f"The loss_factor of {label}"))
        if self.loss_factor > MOST_LOSS:
            raise ModelError(
                f"The loss_factor of {label} is {self.loss_factor:g}, more than any material's. "
                "Write 0.05 for 5 %, or for a magnifier of 20."
            )
        if self.loss_factor and not self.stiffness:
            raise ModelError(f"The {label} has a loss_factor, but no stiffness for it to act on.")
        if self.torque_limit is not None:
            store(self, torque_limit=positive(self.torque_limit, f"The torque_limit of {label}"))
        if self.outer_diameter is not None or self.inner_diameter != 0:
            self._check_diameters(label)

    def _check_diameters(self, label: str) -> None:
        if self.tube:
            raise ModelError(f"The {label} has its diameters from its tube. Leave the others out.")
        outer = positive(self.outer_diameter, f"The outer_diameter of {label}")
        inner = non_negative(self.inner_diameter, f"The inner_diameter of {label}")
        if outer > THICKEST:
            raise ModelError(f"The outer_diameter of {label} is {outer:g} m. Is that in mm? Give it in m.")
        if inner >= outer:
            raise ModelError(f"The inner_diameter of {label} must be smaller than its outer_diameter.")
        store(self, outer_diameter=outer, inner_diameter=inner)

    @property
    def inertia(self) -> float:
        """The shaft's own inertia in kg·m², which is zero unless it is continuous."""
        return self.tube.inertia if self.tube else 0.0


def stress_per_torque(shaft: Shaft) -> float:
    """The shear stress at the surface, in Pa for each N·m; or 0 if the shaft has no diameter."""
    section = shaft.tube or shaft
    if not section.outer_diameter:
        return 0.0
    return 16 * section.outer_diameter / (math.pi * (section.outer_diameter**4 - section.inner_diameter**4))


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
    """An excitation that repeats ``order`` times in each turn of the inertia ``at``.

    ``torque`` is its amplitude at the highest operating speed. At others it is ``(speed / highest)**exponent`` times
    that. The exponent is 2 for a propeller, a pump or a fan.
    """

    at: str
    order: float
    _: KW_ONLY
    torque: float = 0.0
    name: str = ""
    exponent: float = 0.0

    def __post_init__(self) -> None:
        store(self, order=positive(self.order, f"The order at {self.at!r}"))
        store(self, name=self.name or f"{self.order:g} × {self.at}")
        store(self, torque=non_negative(self.torque, f"The torque of order {self.name!r}"))
        store(self, exponent=non_negative(self.exponent, f"The exponent of order {self.name!r}"))
        if self.exponent > 10:
            raise ModelError(f"The exponent of order {self.name!r} is {self.exponent:g}. It may be 10 at most.")


@dataclass(frozen=True, kw_only=True)
class Operation:
    """How a driveline runs: the inertia ``reference`` turns at ``speed_rpm`` (lowest, highest).

    It is shaken by its ``orders`` and by those of its ``engines``. No natural frequency may come within the fraction
    ``margin`` of an excitation.
    """

    reference: str
    speed_rpm: tuple[float, float]
    orders: Sequence[Order] = ()
    margin: float = 0.1
    engines: Sequence[Engine] = ()

    def __post_init__(self) -> None:
        low, high = pair(self.speed_rpm, "speed_rpm (lowest, highest)")
        low = non_negative(low, "The lowest speed")
        high = positive(high, "The highest speed")
        store(self, speed_rpm=(low, high), orders=tuple(self.orders), margin=non_negative(self.margin, "The margin"))
        if low > high:
            raise ModelError(f"The lowest speed ({low:g} rpm) is above the highest ({high:g} rpm). Swap them.")
        if self.margin >= 1:
            raise ModelError(f"The margin is a fraction below 1: write 0.1 for 10 %, not {self.margin:g}.")
        if not isinstance(self.engines, list | tuple) or not all(isinstance(one, Engine) for one in self.engines):
            raise ModelError("engines must be a list of Engine, such as engines=[engine].")
        store(self, engines=tuple(self.engines))
        if not self.orders and not self.engines:
            raise ModelError("The operating speeds need at least one excitation order, or an engine.")
        if len(named_engines(self)) < len(self.engines):
            raise ModelError("Two engines have the same name. Give each its own.")
        names = [order.name for order in all_orders(self)]
        for name in names:
            if not isinstance(name, str) or names.count(name) > 1:
                raise ModelError(f"Each order needs a name of its own, as text; {name!r} is not.")


def named_engines(operation: Operation) -> dict[str, Engine]:
    """One that has no name is "engine", with its number if there are several."""
    named = {}
    for number, engine in enumerate(operation.engines, 1):
        unnamed = "engine" if len(operation.engines) == 1 else f"engine {number}"
        named[engine.name or unnamed] = engine
    return named


def engine_orders(name: str, engine: Engine) -> list[Order]:
    """An engine's orders, for their names and frequencies only."""
    return [Order(engine.cylinders[0], n, name=f"{name} order {n:g}") for n in engine.orders]


def all_orders(operation: Operation) -> list[Order]:
    """The engines' orders, and then the others."""
    orders = []
    for name, engine in named_engines(operation).items():
        orders += engine_orders(name, engine)
    return [*orders, *operation.orders]
