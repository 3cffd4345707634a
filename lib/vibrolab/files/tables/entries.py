"""The figures in a list's cells, in SI."""

import math
import re
from typing import NamedTuple

from ...models.errors import ModelError, finite, non_negative
from . import numerals
from . import vocabulary as words
from .choices import to_type
from .header import Column
from .headings import SPEEDS, SPRINGS, Heading, read_heading
from .ledger import Ledger
from .sheet import Cell, Row, folded, plain, quoted
from .unit_names import SI, mega_or_milli, unknown_unit

PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}  # after a number that its format has scaled


class Entry(NamedTuple):
    """A filled cell. ``number`` stays text until the decimal mark is known; ``unit`` is the cell's own, if any."""

    cell: Cell
    row: Row
    column: Column
    number: str | float
    unit: str

    @property
    def place(self) -> str:
        return place_of(self.cell, self.row, self.column)

    @property
    def role(self) -> str:
        return read_heading(self.unit).role if self.column.role == "value" else self.column.role

    @property
    def confirmation(self) -> str:
        return to_type({self.column.key: self.column.heading.own()})

    @property
    def as_written(self) -> str:
        """Its address, and its figure with the file's own unit."""
        figure = self.number if isinstance(self.number, str) else f"{self.number:.12g}"
        if self.number == math.inf:
            return f"{self.cell.address}: {self.cell.text}"
        heading = self.column.heading
        unit = self.unit if read_heading(self.unit).unit else f"{self.unit} {heading.written_unit}"
        unit = " ".join(unit.split())
        notes = " as GD²" if heading.gd2 else ""
        if heading.referred is not None:
            notes += ", referred"
        return f"{self.cell.address}: {figure} {'× ' if unit.startswith('10^') else ''}{unit}".rstrip() + notes


def place_of(cell: Cell, row: Row, column: Column) -> str:
    return f"{row.place}, cell {cell.address} under {column.text or column.place!r}"


def read_entry(cell: Cell, row: Row, column: Column, ledger: Ledger) -> Entry:
    if cell.number is not None and not cell.fault:
        return _as_shown(Entry(cell, row, column, cell.number, cell.suffix), ledger)
    found = None if cell.fault else numerals.split(cell.text)
    if found:
        unit, is_marked = re.subn(numerals.MARK, "", found[1])
        entry = Entry(cell, row, column, found[0], unit)
        if is_marked and not column.settled:
            ledger.warn(
                f"{quoted(cell.text)} ({cell.place}) is read as {found[0]}, with a superscript or the mark of "
                f"a footnote. If that changes nothing, confirm it with {entry.confirmation}.",
                kind="figures with a footnote",
            )
        return entry
    if column.role in SPRINGS and re.fullmatch(words.RIGID, folded(cell.text).strip("().")):
        return Entry(cell, row, column, math.inf, "")
    needed = "A number or 'rigid'" if column.role in SPRINGS else "A number"
    raise ModelError(
        f"{place_of(cell, row, column)}: {needed} is needed, but it holds {cell.fault or quoted(cell.text, 60)}. "
        f"Correct it; or, if {quoted(row.first.text, 60)} is no part of the driveline, pass it over with "
        f"{to_type({row.place: None})}."
    )


def _as_shown(entry: Entry, ledger: Ledger) -> Entry:
    """A number format may show 2100000 as 2.10. Its unit, or else the heading's, says which of the two is meant."""
    cell, column = entry.cell, entry.column
    if cell.scale == 1:
        return entry
    stored = float(entry.number)
    shown = stored / cell.scale
    if PREFIXES.get(entry.unit) == cell.scale:
        entry = entry._replace(unit="")
        if column.heading.size == 1:
            return entry
    if entry.unit:
        return entry._replace(number=shown)
    heading = column.heading
    is_scaled = heading.factor != 1 or (heading.unit is not None and heading.unit.size >= 1000)
    if not column.unit_settled:
        ledger.warn(
            f"Under {column.label}, the number format shows the figures {cell.scale:.0f} times smaller than they are "
            f"stored. Going by the heading's unit, they are read as {'shown' if is_scaled else 'stored'}. "
            f"To confirm that: {to_type({column.key: heading.own(heading.written_unit or SI.get(heading.kind))})}."
        )
    return entry._replace(number=shown if is_scaled else stored)


def in_si(entry: Entry, decimal: str) -> float:
    if entry.number == math.inf:
        return math.inf if entry.role == "stiffness" else 0.0
    value = numerals.value(entry.number, decimal) if isinstance(entry.number, str) else entry.number
    is_speed = entry.column.role in SPEEDS
    own = read_heading(entry.unit)
    if is_speed:
        unit_is_possible = own.role == "rpm" or (entry.unit == ":1" and entry.role.startswith("reduction"))
    else:
        unit_is_possible = entry.unit[:1].isalpha() or entry.unit == "%" or own.factor != 1
    if value is None or (entry.unit and not unit_is_possible):
        written = f"{entry.number} {entry.unit}".strip()
        raise ModelError(f"{written!r} is not a number with the decimal mark {decimal!r}.")
    if is_speed:
        if finite(value, "The speed") == 0:
            raise ModelError("A speed or a ratio cannot be zero.")
        return float(value)
    size = _size(entry, own)
    what = f"The {entry.role}"
    return non_negative(finite(value, what) * size, what)


def _size(entry: Entry, own: Heading) -> float:
    """What 1 in this cell is in SI. ``own`` is what follows the number, which must not contradict the heading."""
    column = entry.column
    heading = column.heading
    if column.role == "value":
        if not own.is_quantity or own.unknown or own.problem:
            raise ModelError(
                "Only a unit can say whether this is an inertia or a stiffness. Write it beside the value."
            )
        return own.size
    if not entry.unit:
        return heading.size
    if "meganewtons" in own.problem:
        raise ModelError(mega_or_milli(entry.unit))
    fits = own.unit is None or own.unit.kind == heading.kind or (own.unit.kind == "weight" and heading.gd2)
    if own.unknown or own.problem or own.is_named or not fits or (own.unit is None and own.factor == 1):
        raise ModelError(unknown_unit(entry.unit, heading.kind))
    if own.unit is None and heading.size < 1000 and heading.factor == 1:
        return heading.size * own.factor
    size = own.size / 4 if heading.gd2 else own.size
    if own.unit is None or (heading.written_unit and not math.isclose(size, heading.size)):
        said = f"{heading.own()!r} in columns=" if column.unit_settled else repr(column.text)
        raise ModelError(f"The unit {entry.unit!r} contradicts the heading {said}. Remove one of them.")
    return size


def is_unit(cell: Cell) -> bool:
    """Whether the cell holds a unit and nothing else."""
    heading = read_heading(plain(cell.text))
    return heading.is_quantity and not heading.is_named and not heading.unknown
