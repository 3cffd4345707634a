"""The cells of a mass-elastic table, read as stations: a name and SI values for each row."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ...models.errors import ModelError, finite, non_negative
from ..text import located
from . import numerals
from .grids import NO_STORED_VALUE, Grid, Row
from .headings import NAMING, Column, bare_unit, columns
from .unit_names import SI, plain, require_size, size_of

BLANKS = ("", "-", "--", "n/a", "na", "n.a.", "none", "null")


@dataclass(frozen=True)
class Station:
    """One row. ``names`` has an entry for each column that could name it; ``values`` only the cells that are filled."""

    row: int
    names: list[str]
    to: str
    values: dict[str, float]


def stations(grid: Grid, decimal: str | None) -> list[Station]:
    number, header = grid.rows[grid.header]
    with located(f"row {number}"):
        found = _one_of_each(columns(header))
    body = [row for row in grid.rows[grid.header + 1 :] if not all(map(_is_blank, row[1]))]
    measured = [column for column in found.values() if column.role not in (*NAMING, "to")]
    if body and _is_unit_row(body[0][1], measured):
        with located(f"row {body[0][0]}"):
            measured = [_with_unit(column, bare_unit(_at(body[0][1], column))) for column in measured]
        body = body[1:]
    with located(f"row {number}"):
        sizes = {c.role: require_size(c.unit, c.kind) if c.unit and c.kind in SI else 1.0 for c in measured}
    body, notes = _without_notes(body, measured, found.get("to"))
    used = {column.index for column in found.values()}
    beside = [(row, [x for i, x in enumerate(line) if i not in used]) for row, line in [(number, header), *body[:100]]]
    _check_stray_units([*grid.rows[: grid.header], *notes[:100], *beside], measured)
    _check_other_columns(grid, body, found)

    cells = {(row, c.role): _number_and_unit(_at(line, c), _place(row, c)) for row, line in body for c in measured}
    texts = {
        cell[0]: _place(row, found[role])
        for (row, role), cell in reversed(cells.items())
        if cell and isinstance(cell[0], str)
    }
    decimal = decimal or numerals.decimal_mark(dict(reversed(texts.items())), comma_separated=grid.separator == ",")
    read = []
    for row, line in body:
        values = {}
        for column in measured:
            if cell := cells[row, column.role]:
                with located(_place(row, column)):
                    values[column.role] = _in_si(*cell, column, sizes[column.role], decimal)
        names = [_text(_at(line, found[role])) for role in NAMING if role in found]
        read.append(Station(row, names, _text(_at(line, found["to"])) if "to" in found else "", values))
    for column in measured:  # a unit in some cells only leaves the others in doubt
        units = {cell[1] for (_, role), cell in cells.items() if cell and role == column.role}
        if not column.unit and "" in units and len(units) > 1:
            raise ModelError(f"Only some cells under {column.heading!r} have a unit. Put the unit in the heading.")
    return read


def _at(cells: list[Any], column: Column) -> Any:
    return cells[column.index] if column.index < len(cells) else ""


def _place(row: int, column: Column) -> str:
    return f"row {row}, column {column.heading!r}"


def _text(cell: Any) -> str:
    cell = cell[0] if isinstance(cell, tuple) else cell
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip().strip("\u200b\ufeff")
    return "" if plain(text) == "-" else text


def _is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and plain(cell).lower() in BLANKS


def _is_numeric(cell: Any) -> bool:
    return not isinstance(cell, str) or cell == NO_STORED_VALUE or numerals.split(cell) is not None


def _one_of_each(candidates: list[Column]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for role in dict.fromkeys(column.role for column in candidates):
        rivals = [column for column in candidates if column.role == role]
        # "Stiffness [%]" or a running index "i" beside the real column is a column that we do not need.
        rivals = [c for c in rivals if not c.unit or c.kind not in SI or size_of(c.unit, c.kind)] or rivals
        rivals = [c for c in rivals if c.heading != "i"] or rivals
        if len(rivals) > 1 and role not in NAMING:
            raise ModelError(
                f"Both {rivals[0].heading!r} and {rivals[1].heading!r} give the {role}. Remove or rename one."
            )
        found[role] = rivals[0]
    return found


def _is_unit_row(cells: list[Any], measured: list[Column]) -> bool:
    texts = [(_at(cells, column), column.kind) for column in measured if column.kind in SI]
    texts = [(cell, kind) for cell, kind in texts if not _is_blank(cell)]
    return bool(texts) and all(
        isinstance(cell, str) and (not _is_numeric(cell) or size_of(cell, kind)) for cell, kind in texts
    )


def _with_unit(column: Column, unit: str) -> Column:
    if not unit or column.kind not in SI:
        return column
    if require_size(unit, column.kind) != size_of(column.unit or unit, column.kind):
        raise ModelError(f"The unit {unit!r} contradicts the heading {column.heading!r}. Remove one of them.")
    return replace(column, unit=unit)


def _without_notes(body: list[Row], measured: list[Column], to: Column | None) -> tuple[list[Row], list[Row]]:
    """Part the data from comments, and from the remarks and totals below the table."""

    def is_note(cells: list[Any], *, below: bool) -> bool:
        first = next(plain(str(cell)) for cell in cells if str(cell).strip()) if cells else ""
        if below and re.fullmatch(r"(totals?|sum|summe|gesamt|σ|∑)( inertia)?:?", first.lower()):
            return True
        if any(_is_numeric(_at(cells, column)) for column in measured):
            return False
        return first.startswith(("#", "//")) or (below and (to is None or _is_blank(_at(cells, to))))

    end = len(body)
    while end and is_note(body[end - 1][1], below=True):
        end -= 1
    data = [row for row in body[:end] if not is_note(row[1], below=False)]
    if not data:
        raise ModelError("The table has no rows of numbers under its header.")
    kept = {number for number, _ in data}
    return data, [row for row in body if row[0] not in kept]


def _phrases(cells: list[Any]) -> Iterator[str]:
    for cell in cells:
        words = re.split(r"[\s,;:=]+", str(cell)[:500])
        for length in (1, 2, 3):
            yield from (" ".join(words[i : i + length]) for i in range(len(words)))


def _check_stray_units(rows: list[Row], measured: list[Column]) -> None:
    for column in (column for column in measured if column.kind in SI and not column.unit):
        for number, cells in rows:
            for phrase in _phrases(cells):
                if re.search("[/2²]", phrase) and size_of(phrase, column.kind) not in (None, 1):
                    raise ModelError(
                        f"row {number} mentions the unit {phrase!r}, but the heading {column.heading!r} has none, "
                        "which means SI. Put the unit in the heading, in brackets."
                    )


def _check_other_columns(grid: Grid, body: list[Row], found: dict[str, Column]) -> None:
    """A column that we do not read must not be one that changes the machine."""
    header, used = grid.rows[grid.header][1], {column.index for column in found.values()}
    width = max(i for i, heading in enumerate(header) if str(heading).strip()) + 1
    usual = max(len(header), min(len(cells) for _, cells in body))
    for number, cells in body if grid.separator == "," else []:
        spills = len(cells) > usual or any(map(_is_numeric, cells[width:]))
        if spills and re.search(r"(^|,)-?\d+,\d", ",".join(cells)):
            raise ModelError(
                f"row {number}: It has more cells than the header. Is a comma in a number? Use a decimal point."
            )
    for index, cell in enumerate(header):
        heading, other = plain(str(cell)).lower(), Column("", index, str(cell), "")
        entries = [_text(_at(cells, other)) for _, cells in body]
        if index in used or not any(entries):
            continue
        if re.search("(stiff|spring|flexib).*ground|ground.*(stiff|spring)", heading):
            raise ModelError(f"The column {cell!r} cannot be read. Give each such tie a row whose To says 'ground'.")
        if re.search("damp|dämpf|inertia|stiff", heading) and any(map(numerals.split, entries)):
            warnings.warn(f"The column {cell!r} is not read. Check that the model is whole without it.", stacklevel=2)
        elif re.search(r"\bratio\b|übersetzung|^(speed|rpm|drehzahl)|rel.* speed", heading) and "speed" not in found:
            if len(set(entries) - {"", "1"}) > (0 if re.search("ratio|setzung", heading) else 1) and not re.search(
                "poisson|diam|bore", heading
            ):
                raise ModelError(
                    f"The column {cell!r} suggests gears. Give each row's speed over the first row's under the heading "
                    "'Relative speed'; or remove the column, if the values are already referred to one speed."
                )
        elif heading == "from" and entries not in [
            [_text(_at(c, found[r])) for _, c in body] for r in NAMING if r in found
        ]:
            raise ModelError(
                "Each row's shaft starts at that row's own inertia. Rename the column 'From' to 'Name', or remove it."
            )


def _number_and_unit(cell: Any, place: str) -> tuple[Any, str] | None:
    if _is_blank(cell):
        return None
    if isinstance(cell, tuple) or type(cell) in (int, float):
        return cell if isinstance(cell, tuple) else (cell, "")
    if not isinstance(cell, str) or not (parts := numerals.split(cell)):
        shown = cell if cell == NO_STORED_VALUE else repr(str(cell)[:60])
        hint = " The spreadsheet has turned it into a date." if hasattr(cell, "year") else ""
        raise ModelError(f"{place}: A number is needed, but it holds {shown}.{hint}")
    return parts


def _in_si(number: Any, unit: str, column: Column, size: float, decimal: str) -> float:
    value = numerals.value(number, decimal) if isinstance(number, str) else number
    if value is None or (unit and (column.kind not in SI or not unit[0].isalpha())):
        raise ModelError(f"{f'{number} {unit}'.strip()!r} is not a number with the decimal mark {decimal!r}.")
    if column.role == "speed":
        if finite(value, "The speed") == 0:
            raise ModelError("A relative speed cannot be zero.")
        return float(value)
    if unit:
        size = require_size(_with_unit(column, unit).unit, column.kind)
    return non_negative(finite(value, f"The {column.kind}") * size, f"The {column.kind}")
