"""Which shaft joins which inertias. Tables say that in several ways, and each is one function here."""

import math
import re
from dataclasses import dataclass, field

from ...models.errors import ModelError
from ...models.parts import GROUND
from ..text import located
from . import vocabulary as words
from .choices import to_type
from .headings import SPRINGS
from .ledger import Ledger
from .records import Record
from .sheet import folded, quoted
from .stations import END, Directory, Station, distinct, written_names

A_SHAFT = r"shaft|welle|coupling|kupplung|spring|arbre|quill|spacer|\bk\b"


@dataclass(eq=False)
class Link:
    """``stiffness`` is None for an empty cell. ``is_stated`` if the table names the far end, rather than implies it."""

    record: Record
    start: str
    end: str
    stiffness: float | None
    damping: float = 0.0
    is_stated: bool = False
    speed: float | None = None  # of the shaft; None if the table does not say
    name: str = ""
    roles: tuple[str, str] = ("stiffness", "damping")  # of the record's entries that gave it


@dataclass
class Network:
    stations: list[Station] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    shafts_are_listed: bool = False  # apart from the inertias


def in_one_list(records: list[Record], ledger: Ledger) -> Network:
    if any("from" in record.ends for record in records):
        return _with_both_ends(records, ledger)
    if _are_lists_side_by_side(records):
        inertias = [record for record in records if "inertia" in record.values]
        return in_two_lists(inertias, [record for record in records if record.stiffness is not None], ledger)
    if any(record.ends.keys() & {"to", "previous"} for record in records):
        return _along_the_rows(records, set(), ledger, backward=_points_back(records))
    if _says_backward(records) or _looks_backward(records):
        return _along_the_rows(records, set(), ledger, backward=True)
    return _along_the_rows(records, _shaft_rows(records), ledger)


def _points_back(records: list[Record]) -> bool:
    return _says_backward(records) or any("previous" in record.ends for record in records)


def _says_backward(records: list[Record]) -> bool:
    entries = (record.entries[role] for record in records for role in SPRINGS if role in record.entries)
    return any(entry.column.heading.backward for entry in entries)


def _is_elastic(record: Record) -> bool:
    return 0 < (record.stiffness or 0) < math.inf


def _looks_backward(records: list[Record]) -> bool:
    """The first row has no shaft and the last has one: each leads to the row before."""
    first, last = records[0], records[-1]
    return not _is_elastic(first) and _is_elastic(last) and bool(last.values.get("inertia")) and len(records) > 1


def _are_lists_side_by_side(records: list[Record]) -> bool:
    shafts = [record for record in records if record.stiffness]
    labels = [record.ends.get("shaft label", "") for record in shafts]
    if not shafts or not all(labels) or any(record.ends.keys() & {"to", "previous"} for record in records):
        return False
    directory = Directory(_stations([record for record in records if "inertia" in record.values]), by_position=True)
    return all(directory.pair(label) for label in labels)


def _is_frame(record: Record, records: list[Record]) -> bool:
    """Whether it is a first or a last row that stands for the ground."""
    is_at_an_end = record is records[0] or record is records[-1]
    return is_at_an_end and not record.values.get("inertia") and bool(re.fullmatch(words.FRAME, folded(record.label)))


def _shaft_rows(records: list[Record]) -> set[Record]:
    """The rows that are a shaft and no inertia: each follows an inertia that has no shaft of its own."""
    names = {name for record in records if record.values.get("inertia") for name in record.names[:1] if name}
    rows: set[Record] = set()
    for before, record in zip(records, records[1:]):
        inertia = record.values.get("inertia")
        if not record.stiffness or (before.stiffness and before not in rows):
            continue
        if inertia is None:
            is_shaft = names.isdisjoint(record.names[:1])  # a name that is repeated means a second shaft from there
        elif before in rows:
            is_shaft = inertia == 0
        else:
            meshes = record.values.get("speed", before.values.get("speed")) != before.values.get("speed")
            has_damper = before.stiffness == 0 and before.values.get("damping") and not rows
            is_shaft = not meshes and not has_damper and (inertia == 0 or _is_heavy_shaft(record, records))
        if is_shaft and not _is_frame(record, records):
            rows.add(record)
    return rows


def _is_heavy_shaft(record: Record, records: list[Record]) -> bool:
    """A row with an inertia and a stiffness is a shaft only if it says so, in a table whose first row has no shaft."""
    texts = " ".join(cell.text for cell in record.row.cells.values())
    return not records[0].stiffness and bool(re.search(A_SHAFT, folded(texts)))


def _stations(records: list[Record], names: list[str] | None = None) -> list[Station]:
    if not records:
        raise ModelError("The table has no inertias under its header.")
    names = names or [name or f"I{n}" for n, name in enumerate(written_names(records, records), 1)]
    stations = []
    for record, name in zip(records, distinct(names)):
        if name.lower() == GROUND:
            raise ModelError(
                f"{record.place}: The ground is not an inertia. Tie a row to it with a To column that says 'ground'."
            )
        if "inertia" not in record.values:
            raise ModelError(f"{record.place}: The inertia is missing. Write 0 for a junction that has none.")
        if "speed" not in record.values:
            raise ModelError(f"{record.place}: Its speed is missing. Fill it in.")
        inertia = record.values["inertia"] + record.values.get("added inertia", 0)
        stations.append(Station(name, inertia, record.values["speed"], record))
    return stations


def _to_ground(record: Record, name: str) -> list[Link]:
    stiffness = record.values.get("ground stiffness", 0)
    damping = record.values.get("ground damping", 0)
    if not stiffness and not damping:
        return []
    return [Link(record, name, GROUND, stiffness, damping, True, roles=("ground stiffness", "ground damping"))]


def _shaft(record: Record, start: str, end: str, *, is_stated: bool = False, speed: float | None = None) -> Link:
    if start == GROUND:
        start, end = end, start
    speed = record.values.get("speed") if speed is None else speed
    return Link(record, start, end, record.stiffness, record.values.get("damping", 0), is_stated, speed)


def _owners(records: list[Record], shaft_rows: set[Record]) -> tuple[list[Station], dict[Record, Station]]:
    """The stations, and the one that each row belongs to. A name again, with no inertia, is the same station."""
    rows = [record for record in records if record not in shaft_rows and not _is_frame(record, records)]
    with_inertia = [record for record in rows if "inertia" in record.values] or rows
    names = {
        record: name or f"I{n}" for n, (record, name) in enumerate(zip(rows, written_names(rows, with_inertia)), 1)
    }
    first: dict[str, Record] = {}
    for record in rows:
        first.setdefault(names[record], record)
    own = [record for record in rows if "inertia" in record.values or first[names[record]] is record]
    stations = _stations(own, [names[record] for record in own])
    owners = dict(zip(own, stations))
    directory = Directory(stations)
    by_name = {station.name: station for station in stations}
    for record in rows:
        if record not in owners:
            with located(record.place):
                owners[record] = by_name[directory.require(names[record], "Name")]
                if record.values.get("speed", owners[record].speed) != owners[record].speed:
                    raise ModelError("This name is used twice, with two speeds. Rename it.")
    return stations, owners


def _along_the_rows(records: list[Record], shaft_rows: set[Record], ledger: Ledger, backward: bool = False) -> Network:
    """Each shaft leads to the next inertia (or to the one before), unless its row names another."""
    stations, owners = _owners(records, shaft_rows)
    _check_repeats(stations, ledger)
    directory = Directory(stations)
    order = [station.name for station in (reversed(stations) if backward else stations)]
    following = dict(zip(order, order[1:]))
    first, last = (records[-1], records[0]) if backward else (records[0], records[-1])
    if _is_frame(last, records):
        following[order[-1]] = GROUND
    network = Network(stations)
    by_position = Directory(stations, by_position=True)
    for position, record in enumerate(records):
        if record in shaft_rows:
            continue
        station = owners.get(record)
        start = station.name if station else GROUND
        network.links += _to_ground(record, start)
        end = following.get(start, END) if station else (order[0] if record is first else END)
        run = _run_after(position, records, shaft_rows)
        for shaft in run:
            _check_named_ends(shaft, (start, end), by_position, ledger)
        if run:
            _add_run(network, record, run, (start, end), ledger)
            continue
        target = record.ends.get("to") or record.ends.get("previous")
        if target and not (target == "0" and not record.stiffness and directory.find(target) is None):
            with located(record.place):
                end = directory.require(target, "To")
        if record.stiffness and "shaft label" in record.ends:
            _check_named_ends(record, (start, end), by_position, ledger)
        speed = station.speed if station else None
        link = _shaft(record, start, end, is_stated=bool(target and target != "0"), speed=speed)
        if backward and not target and end not in (END, GROUND) and station:
            link.start, link.end = end, start
        network.links.append(link)
    return network


def _check_named_ends(shaft: Record, ends: tuple[str, str], directory: Directory, ledger: Ledger) -> None:
    """A shaft that is called "2-4" must not be put between 2 and 3 in silence."""
    labels = [shaft.ends.get("shaft label", "")]
    if not shaft.values.get("inertia"):
        labels += [*shaft.names, *shaft.aliases]
    for label in labels:
        named = directory.pair(label)
        if named and set(named) != set(ends) and END not in ends:
            ledger.warn(
                f"{quoted(label)} ({shaft.row.place}) is read as a shaft between {ends[0]!r} and {ends[1]!r}, going by "
                "its place. If its name says the true ends, give every shaft's under From and To; if not, rename it.",
                kind="shafts whose names say other ends",
            )


def _run_after(position: int, records: list[Record], shaft_rows: set[Record]) -> list[Record]:
    end = position + 1
    while end < len(records) and records[end] in shaft_rows:
        end += 1
    return records[position + 1 : end]


def _add_run(network: Network, before: Record, run: list[Record], ends: tuple[str, str], ledger: Ledger) -> None:
    """Shafts on rows of their own. Several in a row are in series, with a junction of no inertia between them."""
    start, last_end = ends
    if before.values.get("damping"):
        network.links.append(Link(before, start, GROUND, 0, before.values["damping"], True, roles=("", "damping")))
        column = before.entries["damping"].column
        ledger.warn(f"Under {column.label}, damping in the row of an inertia is taken to act against the ground.")
    for record in run:
        end = last_end
        if record is not run[-1]:
            end = f"end of {record.label or 'shaft'} ({record.row.place})"
            network.stations.append(Station(end, 0.0, record.values.get("speed", before.values.get("speed", 1.0))))
        link = _shaft(record, start, end)
        link.name = "" if record.label.isdigit() else record.label
        network.links += [link, *_to_ground(record, start)]
        start = end


def _check_repeats(stations: list[Station], ledger: Ledger) -> None:
    last = stations[-1].record
    labels = [station.record.label for station in stations if station.record]
    if last and labels[0] and labels[0] == labels[-1] and len(set(labels)) > 1:
        ledger.warn(
            f"The last inertia, in {last.place}, has the name of the first, and is read as another one. "
            "If it closes a ring, say so in a To column; if not, rename it."
        )


def _with_both_ends(records: list[Record], ledger: Ledger) -> Network:
    """With From and To, either a row's shaft starts at its own inertia, or two lists stand side by side."""
    inertias = [record for record in records if "inertia" in record.values]
    shafts = [record for record in records if "from" in record.ends]
    starts = [record.ends.get("from", "") for record in records]
    for index in range(len(records[0].names)):
        if starts == [record.names[index] for record in records]:
            return _along_the_rows(records, set(), ledger)
    if inertias and all(record.label for record in inertias):
        directory = Directory(_stations(inertias), by_position=True)
        if all(directory.find(record.ends["from"]) for record in shafts):
            unlisted = [record for record in records if record.stiffness and "from" not in record.ends]
            return in_two_lists(inertias, shafts + unlisted, ledger)
    for record, start in zip(records, starts):
        record.names, record.aliases = [start], [*record.names, *record.aliases]
    return _along_the_rows(records, set(), ledger)


def in_two_lists(inertias: list[Record], shafts: list[Record], ledger: Ledger) -> Network:
    """A list of inertias, and one of shafts that names their ends or else has one for each gap, in order."""
    stations = _stations(inertias)
    directory = Directory(stations, by_position=True)
    network = Network(stations, shafts_are_listed=True)
    for record, station in zip(inertias, stations):
        network.links += _to_ground(record, station.name)
    ends = [_ends(record, directory) for record in shafts]
    if not any(ends):
        ends = _in_order(stations, shafts, ledger)
    shared = set(inertias)
    joined: set[frozenset[str]] = set()
    for record, pair in zip(shafts, ends):
        if pair is None:
            raise ModelError(
                f"{record.place}: It does not say which two inertias it joins. Give their names or numbers under From "
                "and To, or as in '2-3'."
            )
        link = _shaft(record, *pair, is_stated=True)
        if record in shared:
            link.speed = None  # the speed in that row is the inertia's
        network.links.append(link)
        if frozenset(pair) in joined:
            ledger.warn(
                f"The shaft in {record.place} joins {pair[0]!r} and {pair[1]!r} again: both are read, in parallel."
            )
        joined.add(frozenset(pair))
    for record, station, following in zip(inertias, stations, stations[1:]):
        network.links.append(Link(record, station.name, following.name, None))
    return network


def _ends(record: Record, directory: Directory) -> tuple[str, str] | None:
    if "from" in record.ends and "to" in record.ends:
        with located(record.place):
            return directory.require(record.ends["from"], "From"), directory.require(record.ends["to"], "To")
    if "from" in record.ends and not record.stiffness:
        return directory.require(record.ends["from"], "From"), END
    labels = [record.ends.get("shaft label", ""), *record.names, *record.aliases]
    return next(filter(None, map(directory.pair, labels)), None)


def _in_order(stations: list[Station], shafts: list[Record], ledger: Ledger) -> list[tuple[str, str] | None]:
    if len(shafts) != len(stations) - 1:
        raise ModelError(
            f"{shafts[0].place}: There are {len(stations)} inertias and {len(shafts)} shafts, and the shafts do not "
            "say which inertias they join. Give each its ends, under From and To."
        )
    numbers = [
        re.findall(r"\d+", " ".join([*record.names, *record.aliases, *record.ends.values()])) for record in shafts
    ]
    is_counted = all(found[:1] == [str(n)] for n, found in enumerate(numbers, 1))
    column = next(entry.column for role, entry in shafts[0].entries.items() if role in (*SPRINGS, "damping"))
    if any(record.label for record in shafts) and not is_counted and not column.settled:
        ledger.warn(
            f"The list of shafts that begins with {quoted(shafts[0].label)} ({shafts[0].row.place}) does not name "
            "their ends, so they are taken to join the inertias in order. To confirm that, restate its heading: "
            f"{to_type({column.key: column.heading.own()})}."
        )
    return [(station.name, following.name) for station, following in zip(stations, stations[1:])]
