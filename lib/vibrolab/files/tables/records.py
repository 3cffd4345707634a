"""The rows of a list, read as records: names, ends and values in SI."""

import math
import re
from dataclasses import dataclass, field

from ...models.errors import ModelError
from . import numerals
from . import vocabulary as words
from .choices import to_type
from .entries import Entry, in_si, is_unit, read_entry
from .header import Column, is_number
from .headings import SPEEDS, read_heading
from .layout import Block
from .ledger import Ledger, Offer
from .selection import Selection, both_give, cells_of, rank
from .sheet import Cell, Row, Sheet, folded, plain, quoted

AGREEMENT = 0.01  # two printed figures for the same thing differ by their rounding
LONGEST_SECTION = 100  # rows that a subtotal is held against, so that many subtotals cost little time


@dataclass(eq=False)
class Record:
    """One row. ``values`` and ``entries`` are by role, and have only the cells that are filled."""

    row: Row
    names: list[str]  # one for each column that could name it
    aliases: list[str]
    ends: dict[str, str]
    values: dict[str, float] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """What a reader would call the row: its words rather than its number."""
        texts = [text for text in (*self.names, *self.aliases, self.ends.get("shaft label", "")) if text]
        return next((text for text in texts if not text.isdigit()), texts[0] if texts else "")

    @property
    def place(self) -> str:
        return f"{self.row.place} ({self.label!r})" if self.label else self.row.place

    @property
    def stiffness(self) -> float | None:
        """None stands for an empty cell, and infinity for a rigid joint."""
        stiffness = self.values.get("stiffness")
        flexibility = self.values.get("flexibility")
        if flexibility is None:
            return stiffness
        if stiffness is None:
            return 1 / flexibility if flexibility else math.inf
        is_no_spring = flexibility == 0 and stiffness in (0, math.inf)
        if not is_no_spring and not abs(stiffness * flexibility - 1) <= AGREEMENT:
            raise ModelError(
                f"{self.place}: Its stiffness and its flexibility disagree. Check their units, or remove one."
            )
        return stiffness


def entries_of(block: Block, selection: Selection, ledger: Ledger) -> list[list[Entry]]:
    """For each row, the cells that hold its figures."""
    unit_columns = [column for column in block.header.columns if column not in selection.read]
    unit_columns = [column for column in unit_columns if _holds_units(column, block)]
    merged = _merged_down(block, selection, ledger)
    rows = []
    for row in block.rows:
        entries = []
        for column in selection.numbers:
            cell = row.filled(column.index) or merged.get((row.number, column.index))
            if cell is not None:
                entries.append(_with_unit_beside(read_entry(cell, row, column, ledger), unit_columns, ledger))
        ledger.claim(entry.cell for entry in entries)
        rows.append(entries)
    ledger.claim(cell for column in unit_columns for cell in column.cells)
    _check_units_in_cells(rows, selection)
    return rows


def _holds_units(column: Column, block: Block) -> bool:
    cells = cells_of(column, block)
    return column.role != "passed" and bool(cells) and all(not is_number(cell) and is_unit(cell) for cell in cells)


def _with_unit_beside(entry: Entry, unit_columns: list[Column], ledger: Ledger) -> Entry:
    for column in unit_columns:
        cell = entry.row.filled(column.index)
        if cell and not entry.unit and entry.column.heading.kind in (read_heading(cell.text).kind, "value"):
            ledger.claim([cell])
            return entry._replace(unit=plain(cell.text).strip("[]"))
    return entry


def _merged_down(block: Block, selection: Selection, ledger: Ledger) -> dict[tuple[int, int], Cell]:
    """A cell that is merged over several rows holds for each of them. Not so a shaft that is set between two."""
    covered = {}
    for column in selection.numbers:
        for position, row in enumerate(block.rows):
            cell = row.filled(column.index)
            if cell is None or row.depth_of(cell) == 1:
                continue
            under = block.rows[position + 1 : position + row.depth_of(cell)]
            under = [lower for lower in under if lower.number < row.number + row.depth_of(cell)]
            if column.role not in SPEEDS:
                under = _sharing(row, under, column, block, selection)
                if under:
                    ledger.warn(
                        f"The {cell.place} is merged over {len(under) + 1} parts, and each is given its whole value, "
                        f"{cell.text}. If it is their sum, unmerge it and give each its share.",
                        kind="merged cells",
                    )
            covered.update({(lower.number, column.index): cell for lower in under})
    return covered


def _sharing(first: Row, under: list[Row], column: Column, block: Block, selection: Selection) -> list[Row]:
    if column.role == "inertia":
        return [row for row in under if any(row.filled(naming.index) for naming in selection.naming)]
    inertias = selection.having("inertia")
    is_set_between = bool(inertias) and not any(first.filled(column.index) for column in inertias)
    if len(under) == 1 and (is_set_between or selection.having(*SPEEDS) or selection.ends):
        return []
    return [row for row in under if row is not block.rows[-1]]


def _check_units_in_cells(rows: list[list[Entry]], selection: Selection) -> None:
    """A unit in some cells only leaves the others in doubt."""
    for column in selection.numbers:
        if not column.heading.is_quantity or column.heading.unit:
            continue
        entries = [entry for row in rows for entry in row if entry.column is column]
        bare = [entry for entry in entries if not entry.unit and entry.number not in (0, "0", math.inf)]
        if bare and any(entry.unit for entry in entries):
            raise ModelError(
                f"Only some cells under {column.text!r} have a unit, and {bare[0].cell.place} has none. "
                "Give it one, or put the unit in the heading."
            )


def decimal_mark(rows: list[list[Entry]], sheet: Sheet) -> str:
    places: dict[str, str] = {}
    for entries in rows:
        for entry in entries:
            if isinstance(entry.number, str) and not entry.number.isdigit() and entry.number not in places:
                places[entry.number] = entry.place
    return numerals.decimal_mark(places, comma_separated=sheet.separator == ",")


def records_of(
    block: Block, selection: Selection, rows: list[list[Entry]], decimal: str, ledger: Ledger
) -> list[Record]:
    records = [_record(row, selection, entries, decimal) for row, entries in zip(block.rows, rows)]
    for column in selection.read:
        ledger.claim(column.cells)
        if not column.holds_numbers:
            ledger.claim(_word_cells(column, block))
    for twin, read in selection.twins:
        _compare_twin(twin, read, block, records, decimal, ledger)
    records = _without_subtotals(records, ledger)
    for row in block.totals:
        _check_total(row, selection, records, decimal, ledger)
    _report_doubts(block, selection, ledger)
    return records


def _word_cells(column: Column, block: Block) -> list[Cell]:
    cells = cells_of(column, block)
    for cell in cells:
        if cell.fault and cell.text.startswith(("#", "=")) and column.role in ("from", "to", "previous"):
            raise ModelError(f"The {cell.place}, under {column.text!r}, holds {cell.fault}. Correct it.")
    return cells


def _text(row: Row, column: Column) -> str:
    cell = row.cells.get(column.index)
    return "" if cell is None or plain(cell.text) == "-" else cell.text


def _record(row: Row, selection: Selection, entries: list[Entry], decimal: str) -> Record:
    record = Record(
        row,
        names=[_text(row, column) for column in selection.naming],
        aliases=[_text(row, column) for column in selection.aliases],
        ends={role: text for role, column in selection.ends.items() if (text := _text(row, column))},
    )
    for entry in entries:
        try:
            value = in_si(entry, decimal)
        except ModelError as error:
            raise ModelError(f"{entry.place}: {error}") from None
        role = entry.role
        record.values[role] = value + (record.values.get(role, 0) if role == "added inertia" else 0)
        record.entries[role] = entry
    return record


def _lenient_value(row: Row, column: Column, decimal: str) -> float | None:
    """The value of a cell that is only used as a check, or None if it has none."""
    cell = row.filled(column.index)
    if cell is None or column.heading.problem:
        return None
    try:
        return in_si(read_entry(cell, row, column, Ledger()), decimal)
    except ModelError:
        return None


def _speed(record: Record) -> float:
    return record.values.get("speed") or record.values.get("rpm") or 1.0


def _compare_twin(
    twin: Column, read: Column, block: Block, records: list[Record], decimal: str, ledger: Ledger
) -> None:
    """A column that gives the same again, in other units or referred to one speed, is harmless if it agrees."""
    ratios = []
    for record in records:
        if record.row.filled(twin.index):
            theirs = _lenient_value(record.row, twin, decimal)
            ours = record.values.get(read.role)
            if theirs == ours and ours in (0, math.inf):
                continue
            if not theirs or not ours or ours == math.inf:
                ratios.append(math.nan)
                continue
            ratio = theirs * ours if {twin.role, read.role} == {"stiffness", "flexibility"} else theirs / ours
            if twin.heading.referred is not None and read.heading.referred is None:
                ratio *= _speed(record) ** (2 if twin.role == "flexibility" else -2)
            ratios.append(ratio)
    in_proportion = twin.role in SPEEDS or twin.heading.referred != read.heading.referred
    expected = ratios[0] if ratios and in_proportion else 1.0
    if all(math.isclose(ratio, expected, rel_tol=AGREEMENT) for ratio in ratios):
        ledger.pass_over([*twin.cells, *cells_of(twin, block)])
    elif rank(twin, block) == rank(read, block):
        raise both_give(twin, read)


def _is_sum(value: float, records: list[Record], longest: int | None = None) -> bool:
    """Whether the value is the sum of the last few inertias, as they stand or referred to the first one's speed."""
    own = referred = 0.0
    for count, record in enumerate(reversed(records), 1):
        inertia = record.values.get("inertia", 0)
        own += inertia
        referred += inertia * (_speed(record) / _speed(records[0])) ** 2
        if count > 1 and any(math.isclose(value, total, rel_tol=AGREEMENT) for total in (own, referred)):
            return True
        if min(own, referred) > 2 * value or count == longest:
            break
    return False


def _without_subtotals(records: list[Record], ledger: Ledger) -> list[Record]:
    kept: list[Record] = []
    for record in records:
        says_total = re.search(rf"\b(?:{words.TOTAL})\b", folded(record.label))
        is_bare_last = record is records[-1] and not record.label and records[0].label and kept[-1].stiffness is None
        only_inertia = list(record.values) == ["inertia"] and not record.ends
        is_needed = record is records[-1] and bool(kept) and kept[-1].stiffness is not None
        may_be_sum = (says_total or is_bare_last) and only_inertia and not is_needed
        if may_be_sum and _is_sum(record.values["inertia"], kept, None if record is records[-1] else LONGEST_SECTION):
            ledger.harmless += record.row.cells.values()
        else:
            kept.append(record)
    return kept


def _check_total(row: Row, selection: Selection, records: list[Record], decimal: str, ledger: Ledger) -> None:
    ledger.pass_over(row.cells.values())
    for column in selection.having("inertia"):
        total = _lenient_value(row, column, decimal)
        if total and "referred" not in folded(row.first.text) and not _is_sum(total, records):
            cell = row.cells[column.index]
            ledger.warn(
                f"The total {quoted(cell.text)} ({cell.place}) is not the sum of the inertias that were read. "
                f"Is a row missing, or counted twice? If not, pass it over with {to_type({row.place: None})}.",
                offer=Offer(row.place, f"{row.place}: the total", is_column=False),
            )


def _report_doubts(block: Block, selection: Selection, ledger: Ledger) -> None:
    """Cells that are read although the workbook hides them, strikes them out, or may not have calculated them."""
    for row in block.rows:
        for column in selection.read:
            cell = row.filled(column.index)
            if cell is None or not (cell.doubt or cell.fault.startswith("the error")):
                continue
            shown = quoted(" ".join(other.text for other in row.cells.values()), 60)
            if cell.doubt == ("hidden row" if row.turned else "hidden column"):
                if column.holds_numbers and not column.settled:
                    confirm = to_type({column.key: column.heading.own()})
                    ledger.warn(f"{column.label} is hidden, and is read all the same. To confirm that: {confirm}.")
            elif cell.doubt.startswith(("hidden", "struck")):
                ledger.warn(
                    f"{shown} ({row.place}) is {cell.doubt.removesuffix(' row').removesuffix(' column')}, and is "
                    f"read all the same. If it belongs, show it plainly; if not: {to_type({row.place: None})}.",
                    kind="hidden or struck-out rows",
                    offer=Offer(row.place, f"{row.place}: {shown}", is_column=False),
                )
            else:
                ledger.warn(f"The {cell.place} holds {cell.doubt or cell.fault}.", kind="doubtful cells")
