"""A driveline: named inertias, joined by shafts, gears and differentials."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Integral
from typing import Any

from .display import Shown, Table
from .errors import ModelError, is_ordinary, non_negative, positive, unknown, whole
from .frozen import FrozenDict, store
from .kinematics import Kinematics
from .origin import Origin
from .parts import GROUND, Differential, Gear, Operation, Shaft, named_engines
from .system import System


@dataclass(frozen=True, repr=False)
class Driveline(Shown):
    """Inertias in kg·m², by name, and the parts that join them. Zero is allowed for a junction or a light gear.

    Examples
    --------
    >>> Driveline({"motor": 2, "fan": 3}, [Shaft("motor", "fan", 600)]).shafts[0].name
    'motor-fan'
    """

    inertias: Mapping[str, float]
    shafts: Sequence[Shaft] = ()
    _: KW_ONLY
    gears: Sequence[Gear] = ()
    differentials: Sequence[Differential] = ()
    operation: Operation | None = None
    name: str = ""
    origin: Origin | None = field(default=None, compare=False)  # set by load, for the report
    kinematics: Kinematics = field(init=False, compare=False)  # for the library's own use

    def __post_init__(self) -> None:
        if not isinstance(self.inertias, Mapping) or not self.inertias:
            raise ModelError("A driveline needs at least one inertia, given as {name: value}.")
        inertias = FrozenDict(_checked_inertias(self.inertias))
        store(self, inertias=inertias, shafts=_named(self.shafts, inertias))
        store(self, gears=tuple(self.gears), differentials=tuple(self.differentials))
        _require_known_inertias(self)
        store(self, kinematics=Kinematics(inertias, self.shafts, self.gears, self.differentials))

    def __hash__(self) -> int:
        return hash((tuple(self.inertias.items()), tuple(self.shafts)))

    @property
    def names(self) -> tuple[str, ...]:
        """The inertias' names, in the order of the rows of a mode shape."""
        return tuple(self.inertias)

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the inertias, then of the shafts."""
        return (*self.inertias, *(shaft.name for shaft in self.shafts))

    def scaled(self, factors: Mapping[str, float]) -> "Driveline":
        """A new driveline with the named inertias and stiffnesses multiplied.

        A shaft given by its geometry keeps that, and its own inertia: its shear modulus takes the factor.
        """
        require_parts(self, factors)
        factors = {name: positive(factor, f"The factor for {name!r}") for name, factor in factors.items()}

        def stiffened(shaft: Shaft, factor: float) -> Shaft:
            if shaft.tube:
                tube = replace(shaft.tube, shear_modulus=shaft.tube.shear_modulus * factor)
                return replace(shaft, stiffness=0, tube=tube)
            return replace(shaft, stiffness=shaft.stiffness * factor)

        return replace(
            self,
            inertias={name: inertia * factors.get(name, 1) for name, inertia in self.inertias.items()},
            shafts=[stiffened(s, factors[s.name]) if s.name in factors else s for s in self.shafts],
        )

    def lumped(self, pieces: int) -> "Driveline":
        """A new driveline with each continuous shaft cut into massless ``pieces``, each with half its inertia at
        either end. The cuts of a shaft ``s`` are new inertias ``s@1``, ``s@2``, … and its pieces ``s/1``, ``s/2``, …
        """
        pieces = whole(pieces, "The number of pieces")
        inertias = dict(self.inertias)
        shafts = []
        for shaft in self.shafts:
            if not shaft.tube or not shaft.inertia:
                shafts.append(shaft)
                continue
            cuts = [f"{shaft.name}@{i}" for i in range(1, pieces)]
            taken = inertias.keys() & cuts
            if taken:
                raise ModelError(f"The name {min(taken)!r} is needed for a cut. Rename that inertia.")
            tube = replace(shaft.tube, length=shaft.tube.length / pieces, density=0)
            piece = replace(shaft, stiffness=0, damping=shaft.damping * pieces, tube=tube)
            for i, (start, end) in enumerate(zip([shaft.start, *cuts], [*cuts, shaft.end]), 1):
                shafts.append(replace(piece, start=start, end=end, name=f"{shaft.name}/{i}"))
                for name in (start, end):
                    inertias[name] = inertias.get(name, 0.0) + shaft.inertia / (2 * pieces)
        inertias.pop(GROUND, None)
        return replace(self, inertias=inertias, shafts=shafts)

    def speeds(self, reference: str | None = None) -> dict[str, float | None]:
        """Each inertia's running speed over that of ``reference`` (by default the operation's, or the first).

        The sides of a free differential turn alike. None stands where the layout gives no running speed.
        """
        reference = reference or (self.operation.reference if self.operation else self.names[0])
        position(self, reference)
        return dict(zip(self.inertias, self.kinematics.speeds(reference, self.differentials)))

    def system(self) -> System:
        """M, C and K, with one coordinate for each rigid group, referred to the first inertia's speed.

        They are dense up to 200 coordinates and sparse beyond. Adding stiffnesses into K can round a soft
        shaft away beside a stiff one, so hand the methods the driveline itself. A loss factor has no place in
        them, and is left out with a warning.
        """
        require_lumped(self, "A matrix form")
        if self.kinematics.loss.any():
            warnings.warn(f"M, C and K leave out {_loss_factor_of(self)}", stacklevel=2)
        return self.kinematics.system()

    def tables(self) -> list[Table]:
        tables = _part_tables(self) if has_units(self) else _bare_tables(self)
        return [table for table in tables if table.rows]


Model = System | Driveline


def has_units(model: Model) -> bool:
    """Whether the model is known to twist. Matrices and the bare lists of a ``chain`` or ``ring`` may as well slide."""
    if isinstance(model, System):
        return False
    numbered = all(name == f"I{i}" for i, name in enumerate(model.inertias, 1))
    described = model.name or model.gears or model.differentials or model.operation
    return bool(described) or not numbered or any(map(_has_more_than_a_spring, model.shafts))


def _has_more_than_a_spring(shaft: Shaft) -> bool:
    return bool(shaft.tube or shaft.damping or shaft.loss_factor or shaft.torque_limit or shaft.outer_diameter)


def _title(driveline: Driveline, otherwise: str) -> str:
    title = driveline.name or otherwise
    if driveline.kinematics.rigid_count > 1:
        title += f" (it has {driveline.kinematics.rigid_count} ways to turn without twisting a shaft)"
    return title


def _bare_tables(driveline: Driveline) -> list[Table]:
    title = _title(driveline, "Masses on springs, or discs on shafts, in SI units")
    springs = [(shaft.name, shaft.start, shaft.end, shaft.stiffness) for shaft in driveline.shafts]
    return [
        Table(["Name", "Mass or inertia"], list(driveline.inertias.items()), title),
        Table(["Spring", "From", "To", "Stiffness"], springs),
    ]


def _part_tables(driveline: Driveline) -> list[Table]:
    speeds = ["not settled" if speed is None else speed + 0.0 for speed in driveline.speeds().values()]
    inertias = list(zip(driveline.inertias, driveline.inertias.values(), speeds))
    tables = [Table(["Inertia", "Value [kg·m²]", "Relative speed"], inertias, _title(driveline, "Driveline"))]

    headings = ["Shaft", "From", "To", "Stiffness [N·m/rad]", "Damping [N·m·s/rad]"]
    if driveline.kinematics.continuous:
        headings.append("Own inertia [kg·m²]")
    shafts = [(s.name, s.start, s.end, s.stiffness, s.damping or "", s.inertia or "") for s in driveline.shafts]
    tables.append(Table(headings, [row[: len(headings)] for row in shafts]))

    extras = []
    for s in driveline.shafts:
        values = [value or "" for value in (s.loss_factor, s.torque_limit, s.outer_diameter, s.inner_diameter)]
        if any(values):
            extras.append((s.name, *values))
    headings = ["Part", "Loss factor", "Torque limit [N·m]", "Outer diameter [m]", "Inner diameter [m]"]
    tables.append(Table(headings, extras))

    gears = [(gear.start, gear.end, gear.ratio) for gear in driveline.gears]
    tables.append(Table(["Gear from", "To", "Speed of from / speed of to"], gears))
    differentials = [(d.carrier, *d.sides, d.split) for d in driveline.differentials]
    tables.append(Table(["Differential's carrier", "First side", "Second side", "Split"], differentials))

    if driveline.operation:
        tables += _operation_tables(driveline.operation)
    return tables


def _operation_tables(run: Operation) -> list[Table]:
    low, high = run.speed_rpm
    title = f"Operation: {run.reference} at {low:g} to {high:g} rpm, margin {100 * run.margin:g} %"
    rows: list[tuple] = []
    for name, engine in named_engines(run).items():
        orders = f"{engine.orders[0]:g} to {engine.orders[-1]:g}"
        rows.append((name, ", ".join(dict.fromkeys(engine.cylinders)), orders, "from its pressure"))
    for order in run.orders:
        torque: float | str = order.torque or ""
        if order.torque and order.exponent:
            torque = f"{order.torque:.6g} × (speed / highest)^{order.exponent:g}"
        rows.append((order.name, order.at, order.order, torque))
    tables = [Table(["Excitation", "At", "Times a turn", "Torque [N·m]"], rows, title)]
    for engine in run.engines:
        tables += engine.tables()
    return tables


def _checked_inertias(given: Mapping[str, float]) -> dict[str, float]:
    inertias = dict(given)
    for name, value in given.items():
        if not isinstance(name, str) or not name or name == GROUND:
            raise ModelError(f"An inertia cannot be called {name!r}. Give it another name, as text.")
        if not is_ordinary(value):
            inertias[name] = non_negative(value, f"The inertia {name!r}")
    return inertias


def _named(shafts: Sequence[Shaft], inertias: Mapping[str, float]) -> tuple[Shaft, ...]:
    """The shafts, each with a name of its own. One that has none is named after its ends."""
    shafts = list(shafts)
    taken = set(inertias)
    for shaft in shafts:
        if shaft.name == "":
            continue
        if not isinstance(shaft.name, str) or shaft.name in taken:
            raise ModelError(
                f"The name {shaft.name!r} is used twice, or is not text. Each part needs a name of its own."
            )
        taken.add(shaft.name)
    repeats: dict[str, int] = {}
    for i, shaft in enumerate(shafts):
        if not shaft.name:
            name = stem = f"{shaft.start}-{shaft.end}"
            while name in taken:
                repeats[stem] = repeats.get(stem, 1) + 1
                name = f"{stem}-{repeats[stem]}"
            taken.add(name)
            shafts[i] = replace(shaft, name=name)
    return tuple(shafts)


def _require_known_inertias(driveline: Driveline) -> None:
    known = driveline.inertias
    for shaft in driveline.shafts:
        for end in (shaft.start, shaft.end):
            if not isinstance(end, str) or (end not in known and end != GROUND):
                raise ModelError(f"Shaft {shaft.name!r}: {unknown('inertia', end, [*known, GROUND])}")
    uses = [("A gear", end) for gear in driveline.gears for end in (gear.start, gear.end)]
    uses += [("A differential", end) for d in driveline.differentials for end in (d.carrier, *d.sides)]
    if driveline.operation:
        uses.append(("The operation's reference", driveline.operation.reference))
        uses += [(f"Order {order.name!r}", order.at) for order in driveline.operation.orders]
        for name, engine in named_engines(driveline.operation).items():
            uses += [(f"Cylinder {i} of {name!r}", at) for i, at in enumerate(engine.cylinders, 1)]
    for user, name in uses:
        if not isinstance(name, str) or name not in known:
            raise ModelError(f"{user}: {unknown('inertia', name, known)}")


def require_model(model: object) -> None:
    if isinstance(model, System | Driveline):
        return
    if hasattr(model, "system"):
        way_out = "Call its .system() first. For the result of lagrange, give it the numbers: .system({k: 8, m: 2})."
    else:
        way_out = "Build one with System(M=…, K=…), chain(…) or load(…)."
    raise ModelError(f"The model must be a Driveline or a System, not {type(model).__name__}. {way_out}")


def require_driveline(model: object) -> None:
    if not isinstance(model, Driveline):
        raise ModelError(f"This works on named parts, so it needs a Driveline, not a {type(model).__name__}.")


def require_lumped(model: Model, what: str) -> None:
    require_model(model)
    if isinstance(model, Driveline) and model.kinematics.continuous:
        name = model.shafts[model.kinematics.continuous[0]].name
        raise ModelError(
            f"{what} needs lumped inertias, but shaft {name!r} is continuous (it has a density). "
            "Cut it into lumps first: driveline.lumped(20)."
        )


def require_viscous(model: Model, what: str) -> None:
    if isinstance(model, Driveline) and model.kinematics.loss.any():
        raise ModelError(f"{what} cannot honour {_loss_factor_of(model)}")


def _loss_factor_of(driveline: Driveline) -> str:
    name = next(shaft.name for shaft in driveline.shafts if shaft.loss_factor)
    return (
        f"the loss factor of shaft {name!r}. It holds only in steady vibration: in harmonic_response, shaft_torques "
        "and sweep. Near one frequency ω, a damping of loss_factor × stiffness / ω does the same."
    )


def require_parts(driveline: Driveline, names: Mapping[str, Any]) -> None:
    require_driveline(driveline)
    if not isinstance(names, Mapping):
        raise ModelError(f"Give the parts as {{name: value}}, not {names!r:.60}.")
    parts = set(driveline.parts)
    for name in names:
        if name not in parts:
            raise unknown("part", name, driveline.parts)


def position(model: Model, where: str | int) -> int:
    """The index of an inertia or coordinate that is given by its name or index."""
    names = model.names
    if isinstance(where, Integral) and not isinstance(where, bool):
        if not -len(names) <= int(where) < len(names):
            raise ModelError(f"There is no index {where}: the model has {len(names)} inertias, counted from 0.")
        return int(where) % len(names)
    if where not in names:
        raise unknown("inertia", where, names)
    return names.index(where)
