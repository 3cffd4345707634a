"""The cells of a mass-elastic table, read as stations: a name and SI values for each row."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...models.errors import ModelError, finite, non_negative
from ..text import located
from . import numerals
from .grids import NO_STORED_VALUE, Grid, Row
from .headings import NAMING, Column, bare_unit, columns
from .unit_names import plain, require_size, size_of

BLANKS = ("", "-", "--", "n/a", "na", "n.a.", "none", "null")
TOTAL = r"(totals?|sum|summe|gesamt|σ|∑)( inertia)?:?"  # σ is Σ in lower case
SEARCHED_ROWS = 100  # for a unit that stands outside its heading


@dataclass(frozen=True)
class Station:
    """One row. ``names`` has an entry for each column that could name it; ``values`` only the cells that are filled."""

    row: int
    names: list[str]
    to: str
    values: dict[str, float]

    @property
    def first_name(self) -> str:
        return self.names[0] if self.names else ""


class _Entry(NamedTuple):
    """A filled cell. ``number`` stays text until the decimal mark is known; ``unit`` is the cell's own, if any."""

    number: str | float
    unit: str


Entries = dict[Column, _Entry]  # those of one row


def stations(grid: Grid, decimal: str | None) -> list[Station]:
    header_place = f"row {grid.header_row.number}"
    with located(header_place):
        found = _one_of_each(columns(grid.header_row.cells))
    measured = [column for column in found.values() if column.role not in (*NAMING, "to")]
    body = [row for row in grid.below_header if not all(map(_is_blank, row.cells))]
    if body and _is_unit_row(body[0], measured):
        measured = _with_units_from(body[0], measured)
        body = body[1:]
    with located(header_place):
        sizes = {column.role: _unit_size(column) for column in measured}
    body, notes = _without_notes(body, measured, found.get("to"))

    beside = _unread_cells([grid.header_row, *body[:SEARCHED_ROWS]], found)
    _check_stray_units(grid.above_header + notes[:SEARCHED_ROWS] + beside, measured)
    if grid.separator == ",":
        _check_commas_in_numbers(grid.header_row, body)
    _check_other_columns(grid.header_row, body, found)

    entries = [_entries(row, measured) for row in body]
    if decimal is None:
        decimal = numerals.decimal_mark(_numerals(body, entries), comma_separated=grid.separator == ",")
    read = []
    for row, row_entries in zip(body, entries):
        values = _values(row, row_entries, sizes, decimal)
        read.append(_station(row, found, values))
    _check_units_in_cells(entries, measured)
    return read


def _station(row: Row, found: dict[str, Column], values: dict[str, float]) -> Station:
    names = [_text(_at(row, found[role])) for role in NAMING if role in found]
    to = _text(_at(row, found["to"])) if "to" in found else ""
    return Station(row.number, names, to, values)


def _at(row: Row, column: Column) -> Any:
    return row.cells[column.index] if column.index < len(row.cells) else ""


def _place(row: Row, column: Column) -> str:
    return f"row {row.number}, column {column.heading!r}"


def _text(cell: Any) -> str:
    if isinstance(cell, tuple):
        cell, _unit = cell
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip().strip("\u200b\ufeff")
    return "" if plain(text) == "-" else text


def _texts(body: list[Row], column: Column) -> list[str]:
    return [_text(_at(row, column)) for row in body]


def _is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and plain(cell).lower() in BLANKS


def _is_numeric(cell: Any) -> bool:
    return not isinstance(cell, str) or cell == NO_STORED_VALUE or numerals.split(cell) is not None


def _one_of_each(candidates: list[Column]) -> dict[str, Column]:
    by_role: dict[str, list[Column]] = {}
    for column in candidates:
        by_role.setdefault(column.role, []).append(column)
    found = {}
    for role, claimants in by_role.items():
        rivals = _likeliest(claimants)
        if len(rivals) > 1 and role not in NAMING:
            raise ModelError(
                f"Both {rivals[0].heading!r} and {rivals[1].heading!r} give the {role}. Remove or rename one."
            )
        found[role] = rivals[0]
    return found


def _likeliest(rivals: list[Column]) -> list[Column]:
    """Beside the real column, "Stiffness [%]" or a running index "i" is one that we do not need."""
    readable = [column for column in rivals if not _has_unknown_unit(column)]
    if readable:
        rivals = readable
    not_an_index = [column for column in rivals if column.heading != "i"]
    return not_an_index or rivals


def _has_unknown_unit(column: Column) -> bool:
    return column.takes_unit and column.unit != "" and size_of(column.unit, column.kind) is None


def _unit_size(column: Column) -> float:
    if column.takes_unit and column.unit:
        return require_size(column.unit, column.kind)
    return 1.0


def _is_unit_row(row: Row, measured: list[Column]) -> bool:
    filled = [column for column in measured if column.takes_unit and not _is_blank(_at(row, column))]
    if not filled:
        return False
    return all(_could_be_unit(_at(row, column), column.kind) for column in filled)


def _could_be_unit(cell: Any, kind: str) -> bool:
    if not isinstance(cell, str):
        return False
    # "10^6 N m/rad" begins with a number, and is a unit all the same.
    return not _is_numeric(cell) or size_of(cell, kind) is not None


def _with_units_from(row: Row, measured: list[Column]) -> list[Column]:
    with located(f"row {row.number}"):
        return [_with_unit(column, bare_unit(_at(row, column))) for column in measured]


def _with_unit(column: Column, unit: str) -> Column:
    if not unit or not column.takes_unit:
        return column
    if require_size(unit, column.kind) != size_of(column.unit or unit, column.kind):
        raise ModelError(f"The unit {unit!r} contradicts the heading {column.heading!r}. Remove one of them.")
    return replace(column, unit=unit)


def _without_notes(body: list[Row], measured: list[Column], to: Column | None) -> tuple[list[Row], list[Row]]:
    """Part the data from comments, and from the remarks and totals below the table."""
    end = len(body)
    while end > 0 and _is_footnote(body[end - 1], measured, to):
        end -= 1
    data = []
    comments = []
    for row in body[:end]:
        if _is_comment(row, measured):
            comments.append(row)
        else:
            data.append(row)
    if not data:
        raise ModelError("The table has no rows of numbers under its header.")
    return data, comments + body[end:]


def _first_text(row: Row) -> str:
    return next((plain(str(cell)) for cell in row.cells if str(cell).strip()), "")


def _has_numbers(row: Row, measured: list[Column]) -> bool:
    return any(_is_numeric(_at(row, column)) for column in measured)


def _is_comment(row: Row, measured: list[Column]) -> bool:
    return _first_text(row).startswith(("#", "//")) and not _has_numbers(row, measured)


def _is_footnote(row: Row, measured: list[Column], to: Column | None) -> bool:
    """Whether a row at the foot of the table is a total or a remark."""
    if re.fullmatch(TOTAL, _first_text(row).lower()) or _is_comment(row, measured):
        return True
    leads_somewhere = to is not None and not _is_blank(_at(row, to))
    return not leads_somewhere and not _has_numbers(row, measured)


def _unread_cells(rows: list[Row], found: dict[str, Column]) -> list[Row]:
    used = {column.index for column in found.values()}
    unread = []
    for row in rows:
        cells = [cell for index, cell in enumerate(row.cells) if index not in used]
        unread.append(Row(row.number, cells))
    return unread


def _phrases(cells: list[Any]) -> Iterator[str]:
    """Every run of up to three words in a cell."""
    for cell in cells:
        words = re.split(r"[\s,;:=]+", str(cell)[:500])
        for length in (1, 2, 3):
            for start in range(len(words)):
                yield " ".join(words[start : start + length])


def _check_stray_units(rows: list[Row], measured: list[Column]) -> None:
    taken_as_si = [column for column in measured if column.takes_unit and not column.unit]
    for column in taken_as_si:
        for number, cells in rows:
            for phrase in _phrases(cells):
                if re.search("[/2²]", phrase) and size_of(phrase, column.kind) not in (None, 1):
                    raise ModelError(
                        f"row {number} mentions the unit {phrase!r}, but the heading {column.heading!r} has none, "
                        "which means SI. Put the unit in the heading, in brackets."
                    )


def _check_commas_in_numbers(header: Row, body: list[Row]) -> None:
    last_heading = max(index for index, heading in enumerate(header.cells) if heading.strip())
    shortest_row = min(len(row.cells) for row in body)
    usual_length = max(len(header.cells), shortest_row)
    for number, cells in body:
        beyond_headings = cells[last_heading + 1 :]
        spills = len(cells) > usual_length or any(map(_is_numeric, beyond_headings))
        if spills and re.search(r"(^|,)-?\d+,\d", ",".join(cells)):
            raise ModelError(
                f"row {number}: It has more cells than the header. Is a comma in a number? Use a decimal point."
            )


def _check_other_columns(header: Row, body: list[Row], found: dict[str, Column]) -> None:
    """A column that we do not read must not be one that changes the machine."""
    used = {column.index for column in found.values()}
    for index, cell in enumerate(header.cells):
        if index in used:
            continue
        texts = _texts(body, Column(role="", index=index, heading=str(cell), unit=""))
        if not any(texts):
            continue
        heading = plain(str(cell)).lower()
        if re.search("(stiff|spring|flexib).*ground|ground.*(stiff|spring)", heading):
            raise ModelError(f"The column {cell!r} cannot be read. Give each such tie a row whose To says 'ground'.")
        if re.search("damp|dämpf|inertia|stiff", heading) and any(map(numerals.split, texts)):
            warnings.warn(f"The column {cell!r} is not read. Check that the model is whole without it.", stacklevel=2)
        elif "speed" not in found and _suggests_gears(heading, texts):
            raise ModelError(
                f"The column {cell!r} suggests gears. Give each row's speed over the first row's under the heading "
                "'Relative speed'; or remove the column, if the values are already referred to one speed."
            )
        elif heading == "from" and not _repeats_names(texts, body, found):
            raise ModelError(
                "Each row's shaft starts at that row's own inertia. Rename the column 'From' to 'Name', or remove it."
            )


def _suggests_gears(heading: str, texts: list[str]) -> bool:
    if not re.search(r"\bratio\b|übersetzung|^(speed|rpm|drehzahl)|rel.* speed", heading):
        return False
    if re.search("poisson|diam|bore", heading):
        return False
    other_than_one = set(texts) - {"", "1"}
    if re.search("ratio|setzung", heading):
        return len(other_than_one) > 0
    return len(other_than_one) > 1  # one speed throughout needs no gear


def _repeats_names(texts: list[str], body: list[Row], found: dict[str, Column]) -> bool:
    return any(texts == _texts(body, found[role]) for role in NAMING if role in found)


def _entries(row: Row, measured: list[Column]) -> Entries:
    entries = {}
    for column in measured:
        cell = _at(row, column)
        if not _is_blank(cell):
            entries[column] = _entry(cell, _place(row, column))
    return entries


def _entry(cell: Any, place: str) -> _Entry:
    if type(cell) in (int, float):
        return _Entry(cell, "")
    number_and_unit = numerals.split(cell) if isinstance(cell, str) else cell
    if isinstance(number_and_unit, tuple):
        number, unit = number_and_unit
        return _Entry(number, unit)
    shown = cell if cell == NO_STORED_VALUE else repr(str(cell)[:60])
    hint = " The spreadsheet has turned it into a date." if hasattr(cell, "year") else ""
    raise ModelError(f"{place}: A number is needed, but it holds {shown}.{hint}")


def _numerals(body: list[Row], entries: list[Entries]) -> dict[str, str]:
    """Each number that is still text, with the first place where it stands. One that is repeated moves to the end."""
    places: dict[str, str] = {}
    for row, row_entries in zip(body, entries):
        for column, entry in row_entries.items():
            if isinstance(entry.number, str):
                first_place = places.pop(entry.number, _place(row, column))
                places[entry.number] = first_place
    return places


def _values(row: Row, entries: Entries, sizes: dict[str, float], decimal: str) -> dict[str, float]:
    values = {}
    for column, entry in entries.items():
        with located(_place(row, column)):
            values[column.role] = _in_si(entry, column, sizes[column.role], decimal)
    return values


def _in_si(entry: _Entry, column: Column, size: float, decimal: str) -> float:
    number, unit = entry
    value = numerals.value(number, decimal) if isinstance(number, str) else number
    unit_is_possible = column.takes_unit and unit[:1].isalpha()
    if value is None or (unit and not unit_is_possible):
        written = f"{number} {unit}".strip()
        raise ModelError(f"{written!r} is not a number with the decimal mark {decimal!r}.")
    if column.role == "speed":
        if finite(value, "The speed") == 0:
            raise ModelError("A relative speed cannot be zero.")
        return float(value)
    if unit:
        size = _unit_size(_with_unit(column, unit))
    what = f"The {column.kind}"
    return non_negative(finite(value, what) * size, what)


def _check_units_in_cells(entries: list[Entries], measured: list[Column]) -> None:
    """A unit in some cells only leaves the others in doubt."""
    for column in measured:
        units = {row_entries[column].unit for row_entries in entries if column in row_entries}
        if not column.unit and "" in units and len(units) > 1:
            raise ModelError(f"Only some cells under {column.heading!r} have a unit. Put the unit in the heading.")
