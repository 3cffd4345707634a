"""Joining a table's stations and links into a driveline, with the file's own figure beside each value."""

import math
import re
from collections import Counter
from dataclasses import replace

from scipy.cluster.hierarchy import DisjointSet

from ...models.driveline import Driveline
from ...models.errors import ModelError
from ...models.origin import Figure
from ...models.parts import GROUND, Gear, Shaft
from ..text import located
from .entries import Entry
from .ledger import Ledger
from .links import Link, Network
from .records import Record
from .stations import END


class _Assembly:
    """The driveline, as far as its links have been joined. Every value in it is the part's own, at its own speed."""

    def __init__(self, network: Network, reference_speed: float, ledger: Ledger) -> None:
        self.ledger = ledger
        self.reference_speed = reference_speed
        self.speeds = {station.name: station.speed for station in network.stations}
        self.inertias = {
            station.name: station.inertia * self._to_own(_entry(station.record, "inertia"), station.speed)
            for station in network.stations
        }
        self.shafts: list[tuple[Link, Shaft]] = []
        self.gears: list[Gear] = []
        self.joined = DisjointSet([*self.inertias, GROUND])
        # Where only the speed changes, a branch may end or two gears mesh. The other rows must show which.
        self.open_ends: list[Link] = []

    def _to_own(self, entry: Entry | None, speed: float) -> float:
        """A value that is referred to another speed has been multiplied by the square of the ratio."""
        return (self.reference_speed / speed) ** 2 if _is_referred(entry) else 1.0

    def add(self, link: Link) -> None:
        stiffness, damping = link.stiffness, link.damping
        if END in (link.start, link.end):
            _check_nothing_leads_on(stiffness, damping)
            return
        rigid = stiffness == math.inf
        no_shaft = stiffness is None or (stiffness == 0 and not damping)
        meshes = no_shaft and self._ratio(link.start, link.end) != 1
        damper_alone = damping > 0 and (stiffness == 0 or link.end == GROUND)
        if rigid or meshes:
            if damping or link.end == GROUND:
                raise ModelError("A rigid joint cannot have damping or lead to the ground. Give it a stiffness.")
            self._check_mesh_has_ratio(link)
            if rigid or link.is_stated:
                self._add_gear(link.start, link.end)
            else:
                self.open_ends.append(link)
        elif stiffness or damper_alone:
            self._add_shaft(link)
        elif link.is_stated or damping or link.end == GROUND:
            raise ModelError(f"There is a gap: no stiffness joins it to {link.end!r}. For a damper alone, write 0.")

    def _check_mesh_has_ratio(self, link: Link) -> None:
        entry = spring_entry(link)
        if entry is None or _is_referred(entry):
            return
        if re.search("mesh|gear", entry.cell.text.lower()) and self._ratio(link.start, link.end) == 1:
            self.ledger.warn(
                f"{entry.cell.text!r} ({entry.cell.place}) is read as a rigid joint, since the speed does not change "
                "there. Give the speeds; or, if the values are referred to one speed, write 'rigid'."
            )

    def mesh_open_ends(self, shafts_are_listed: bool) -> None:
        for link in self.open_ends:
            if not self.joined.connected(link.start, link.end):
                self._add_gear(link.start, link.end)
                if shafts_are_listed:
                    self.ledger.warn(
                        f"{link.start!r} is taken to mesh with {link.end!r}, which follows it at another speed. "
                        "To say which gears mesh, list each pair among the shafts with the stiffness 'rigid'."
                    )
            elif not shafts_are_listed:
                raise ModelError(
                    f"{link.record.place}: It could be the end of a branch, or mesh with {link.end!r} "
                    f"and close a loop. Write 'end' or {link.end!r} in its To column."
                )

    def _ratio(self, start: str, end: str) -> float:
        return 1 if end == GROUND else self.speeds[start] / self.speeds[end]

    def _add_gear(self, start: str, end: str) -> None:
        self.gears.append(Gear(start, end, self._ratio(start, end)))
        self.joined.merge(start, end)

    def _add_shaft(self, link: Link) -> None:
        speed = self._speed_of(link)
        start, end = link.start, link.end
        # Where the shaft turns at another speed than an end, it stops at a gear of no inertia.
        if speed != self.speeds[start]:
            start = self._new_gear(link)
            self.gears.append(Gear(link.start, start, self.speeds[link.start] / speed))
        if end != GROUND and speed != self.speeds[end]:
            end = self._new_gear(link)
            self.gears.append(Gear(end, link.end, speed / self.speeds[link.end]))
        stiffness = (link.stiffness or 0) * self._to_own(spring_entry(link), speed)
        damping = link.damping * self._to_own(_entry(link.record, link.roles[1]), speed)
        self.shafts.append((link, Shaft(start, end, stiffness, damping=damping)))
        if link.end != GROUND:
            self.joined.merge(link.start, link.end)

    def _speed_of(self, link: Link) -> float:
        if link.speed is not None:
            return link.speed
        if self._ratio(link.start, link.end) != 1 and not _is_referred(spring_entry(link)):
            raise ModelError(
                f"This shaft could turn with {link.start!r} or with {link.end!r}, whose speeds differ. Give its speed."
            )
        return self.speeds[link.start]

    def _new_gear(self, link: Link) -> str:
        name = f"{link.start} to {link.end} mesh"
        while name in self.inertias:
            name += "'"
        self.inertias[name] = 0.0
        return name

    def share_out_heavy_shafts(self, stations: set[Record | None]) -> None:
        for link, shaft in self.shafts:
            inertia = link.record.values.get("inertia", 0)
            if inertia and link.record not in stations and link.roles[0] == "stiffness":
                entry = link.record.entries["inertia"]
                for end in {shaft.start, shaft.end} - {GROUND}:
                    self.inertias[end] += inertia * self._to_own(entry, self._speed_of(link)) / 2
                if not entry.column.settled:
                    self.ledger.warn(
                        f"Under {entry.column.label}, a shaft's own inertia is put half at each of its ends. "
                        f"To confirm that: {entry.confirmation}."
                    )


def _entry(record: Record | None, role: str) -> Entry | None:
    return record.entries.get(role) if record else None


def _is_referred(entry: Entry | None) -> bool:
    return entry is not None and entry.column.heading.referred is not None


def spring_entry(link: Link) -> Entry | None:
    role = link.roles[0]
    return _entry(link.record, role) or (_entry(link.record, "flexibility") if role == "stiffness" else None)


def _check_nothing_leads_on(stiffness: float | None, damping: float) -> None:
    elastic = stiffness is not None and 0 < stiffness < math.inf
    if elastic or damping:
        raise ModelError("Its stiffness or damping leads nowhere. Add the next row, or a To column that says 'ground'.")


def join(network: Network, reference_speed: float, title: str, ledger: Ledger) -> tuple[Driveline, list[Figure]]:
    assembly = _Assembly(network, reference_speed, ledger)
    for link in network.links:
        with located(link.record.place):
            assembly.add(link)
    assembly.mesh_open_ends(network.shafts_are_listed)
    assembly.share_out_heavy_shafts({station.record for station in network.stations})
    listed = [station for station in network.stations if station.record]
    for station, following in zip(listed, listed[1:]):
        if station.record and following.record and not assembly.joined.connected(station.name, following.name):
            raise ModelError(
                f"{station.record.place}: There is a gap: no stiffness joins it to {following.record.place}. "
                "Fill it in, or write 'rigid'."
            )
    driveline = Driveline(assembly.inertias, _named(assembly), gears=assembly.gears, name=title)
    return driveline, _figures(driveline, network, assembly)


def _named(assembly: _Assembly) -> list[Shaft]:
    """A shaft on a row of its own keeps that row's name, if no other part has it."""
    taken = [*assembly.inertias, *(link.name for link, _ in assembly.shafts)]
    repeated = {name for name, count in Counter(taken).items() if count > 1}
    return [
        replace(shaft, name=link.name) if link.name and link.name not in repeated else shaft
        for link, shaft in assembly.shafts
    ]


def _figures(driveline: Driveline, network: Network, assembly: _Assembly) -> list[Figure]:
    figures = []
    for station in network.stations:
        entries = [_entry(station.record, role) for role in ("inertia", "added inertia")]
        written = " + ".join(entry.as_written for entry in entries if entry)
        figures.append(Figure(station.name, "inertia", written, driveline.inertias[station.name]))
    for shaft, (link, _) in zip(driveline.shafts, assembly.shafts):
        spring, damper = spring_entry(link), _entry(link.record, link.roles[1])
        if spring:
            figures.append(Figure(shaft.name, "stiffness", spring.as_written, shaft.stiffness))
        if damper:
            figures.append(Figure(shaft.name, "damping", damper.as_written, shaft.damping))
    return figures
