"""Joining the rows of a mass-elastic table into a driveline."""

import math
from dataclasses import dataclass

from scipy.cluster.hierarchy import DisjointSet

from ...models.driveline import Driveline
from ...models.errors import ModelError, unknown
from ...models.parts import GROUND, Gear, Shaft
from ..text import located
from .grids import Grid
from .table import Station, stations

END = "\0"  # no name can be this: nothing follows the row, which the To column may say as "end"


@dataclass(frozen=True)
class _Aliases:
    """What the To column may call the inertias. ``any_case`` is asked with the text in lower case."""

    names: list[str]
    exact: dict[str, str]
    any_case: dict[str, str]

    def target(self, text: str) -> str:
        if text in self.exact:
            return self.exact[text]
        if text.lower() == GROUND:
            return GROUND
        if text.lower() == "end":
            return END
        if text.casefold() in self.any_case:
            return self.any_case[text.casefold()]
        raise unknown("inertia in the To column", text, [*self.names, GROUND])


class _Assembly:
    """The driveline, as far as its rows have been joined."""

    def __init__(self, inertias: dict[str, float], speeds: dict[str, float]) -> None:
        self.inertias = dict(inertias)
        self.speeds = speeds
        self.shafts: list[Shaft] = []
        self.gears: list[Gear] = []
        self.joined = DisjointSet(inertias)
        # Where only the speed changes, a branch may end or two gears mesh. The other rows must show which.
        self.open_ends: list[tuple[Station, str, str]] = []

    def add(self, row: Station, name: str, other: str, stiffness: float | None) -> None:
        """Join the row's inertia, ``name``, to ``other``. A stiffness of None is an empty cell."""
        damping = row.values.get("damping", 0)
        ground_damping = row.values.get("ground damping")
        if ground_damping:
            self.shafts.append(Shaft(name, GROUND, damping=ground_damping))
        if other == END:
            _check_nothing_leads_on(stiffness, damping)
            return
        rigid = stiffness == math.inf
        no_shaft = stiffness is None or (stiffness == 0 and not damping)
        meshes = no_shaft and self._ratio(name, other) != 1
        damper_alone = damping > 0 and (stiffness == 0 or other == GROUND)
        if rigid or meshes:
            if damping or other == GROUND:
                raise ModelError("A rigid joint cannot have damping or lead to the ground. Give it a stiffness.")
            if rigid or row.to:
                self._add_gear(name, other)
            else:
                self.open_ends.append((row, name, other))
        elif stiffness or damper_alone:
            self._add_shaft(name, other, stiffness or 0, damping)
        elif row.to or damping:
            raise ModelError(f"There is a gap: no stiffness joins it to {other!r}. For a damper alone, write 0.")

    def mesh_open_ends(self) -> None:
        for row, name, other in self.open_ends:
            if self.joined.connected(name, other):
                raise ModelError(
                    f"{_place(row, name)}: It could be the end of a branch, or mesh with {other!r} "
                    f"and close a loop. Write 'end' or {other!r} in its To column."
                )
            self._add_gear(name, other)

    def _ratio(self, name: str, other: str) -> float:
        return 1 if other == GROUND else self.speeds[name] / self.speeds[other]

    def _add_gear(self, name: str, other: str) -> None:
        self.gears.append(Gear(name, other, self._ratio(name, other)))
        self.joined.merge(name, other)

    def _add_shaft(self, name: str, other: str, stiffness: float, damping: float) -> None:
        end = other
        ratio = self._ratio(name, other)
        if ratio != 1:  # the shaft turns at its own row's speed, up to a gear of no inertia
            end = f"{name} to {other} mesh"
            while end in self.inertias:
                end += "'"
            self.inertias[end] = 0.0
            self.gears.append(Gear(end, other, ratio))
        self.shafts.append(Shaft(name, end, stiffness, damping=damping))
        if other != GROUND:
            self.joined.merge(name, other)


def to_driveline(grid: Grid, decimal: str | None, title: str) -> Driveline:
    """The driveline that a table describes. With no ``decimal`` mark, its numbers must show which it has."""
    return join(stations(grid, decimal), title)


def join(rows: list[Station], title: str) -> Driveline:
    names = _names(rows)
    aliases = _aliases(rows, names)
    inertias, speeds = _inertias_and_speeds(rows, names)
    following = dict(zip(inertias, list(inertias)[1:]))
    assembly = _Assembly(inertias, speeds)
    for row, name in zip(rows, names):
        with located(_place(row, name)):
            stiffness = _stiffness(row)
            other = aliases.target(row.to) if row.to else following.get(name, END)
            assembly.add(row, name, other, stiffness)
    assembly.mesh_open_ends()
    for row, name, other in zip(rows, names, names[1:]):
        if not assembly.joined.connected(name, other):
            raise ModelError(f"{_place(row, name)}: There is a gap: no stiffness joins it to {other!r}. Fill it in.")
    return Driveline(assembly.inertias, assembly.shafts, gears=assembly.gears, name=title)


def _place(row: Station, name: str) -> str:
    return f"row {row.row} ({name!r})"


def _check_nothing_leads_on(stiffness: float | None, damping: float) -> None:
    elastic = stiffness is not None and 0 < stiffness < math.inf
    if elastic or damping:
        raise ModelError("Its stiffness or damping leads nowhere. Add the next row, or a To column that says 'ground'.")


def _unique_columns(rows: list[Station]) -> list[tuple[str, ...]]:
    """The columns of names that tell the inertias apart."""
    unique = []
    for column in zip(*(row.names for row in rows)):
        own = [name for name, row in zip(column, rows) if "inertia" in row.values]
        if all(own) and len(set(own)) == len(own):
            unique.append(column)
    return unique


def _names(rows: list[Station]) -> list[str]:
    """Each row's name, from the first column that tells the inertias apart, or else from the first of all."""
    unique = _unique_columns(rows)
    written = list(unique[0]) if unique else [row.first_name for row in rows]
    return [name or f"I{number}" for number, name in enumerate(written, 1)]


def _aliases(rows: list[Station], names: list[str]) -> _Aliases:
    own = {name: name for name in names}
    lookups = [own]
    for column in _unique_columns(rows):
        lookups.append(dict(zip(column, names)))
    folded = {name.casefold(): name for name in names}
    if len(folded) == len(own):
        lookups.append(folded)
    exact: dict[str, str] = {}
    for lookup in reversed(lookups):  # so that the earlier one wins
        exact.update(lookup)
    return _Aliases(list(own), exact, any_case=lookups[-1])


def _inertias_and_speeds(rows: list[Station], names: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    inertias: dict[str, float] = {}
    speeds: dict[str, float] = {}
    last_speed = 1.0
    for row, name in zip(rows, names):
        with located(_place(row, name)):
            if name.lower() == GROUND:
                raise ModelError("The ground is not an inertia. Tie a row to it with a To column that says 'ground'.")
            if name in inertias:
                if "inertia" in row.values or row.values.get("speed", speeds[name]) != speeds[name]:
                    raise ModelError(
                        "This name is used twice. Rename it; or, for a second shaft, leave its inertia empty."
                    )
                continue
            if "inertia" not in row.values:
                raise ModelError("The inertia is missing. Write 0 for a junction that has none.")
            if "speed" not in row.values and last_speed != 1:
                raise ModelError(f"The relative speed is missing, and could be 1 or {last_speed:g}. Fill it in.")
            last_speed = row.values.get("speed", 1.0)
            speeds[name] = last_speed
            inertias[name] = row.values["inertia"]
    return inertias, speeds


def _stiffness(row: Station) -> float | None:
    stiffness = row.values.get("stiffness")
    flexibility = row.values.get("flexibility")
    if flexibility is None:
        return stiffness
    if stiffness is None:
        return 1 / flexibility if flexibility else math.inf
    both_zero = stiffness == 0 and flexibility == 0
    if not both_zero and abs(stiffness * flexibility - 1) > 0.01:
        raise ModelError("Its stiffness and its flexibility disagree. Check their units, or remove one.")
    return stiffness
