"""From a text file or a workbook to the grid of cells that holds the table."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...models.errors import ModelError, unknown
from ..text import MOST_INERTIAS
from .headings import columns, is_header

MOST_UNPACKED = 50_000_000  # bytes
MOST_COLUMNS = 256
MOST_LINES = 2**20 + 1  # empty ones too: a whole sheet
LONGEST_LINE = 100_000
HEADER_WITHIN = 200  # rows that are not empty
NO_STORED_VALUE = "a formula with no stored value (open the workbook in a spreadsheet program and save it)"
# Two ways to cut a line that has only spaces, tried in this order.
WORDS_ONE_SPACE_APART = r"\S+(?: \S+)*"
WORD_WITH_ITS_BRACKETS = r"[^\s\[(]+(?: ?[\[(][^\])]*[\])])?|[\[(][^\])]*[\])]"
UNIT_IN_NUMBER_FORMAT = r'0 ?\\? ?"([^"]*[A-Za-z][^"]*)"'  # as in: 0.00 "kg m2"


class Row(NamedTuple):
    """``number`` is the one that the user sees. A cell whose format shows a unit is a pair: (value, unit)."""

    number: int
    cells: list[Any]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. ``header`` is a position among them."""

    rows: list[Row]
    header: int
    separator: str = ""
    sheet: str = ""

    @property
    def header_row(self) -> Row:
        return self.rows[self.header]

    @property
    def above_header(self) -> list[Row]:
        return self.rows[: self.header]

    @property
    def below_header(self) -> list[Row]:
        return self.rows[self.header + 1 :]


def _find_header(rows: list[Row]) -> int | None:
    for position, row in enumerate(rows[:HEADER_WITHIN]):
        if is_header(row.cells):
            return position
    return None


def _is_filled(cells: Iterable[Any]) -> bool:
    return any(str(cell).strip() for cell in cells)


def _no_table(attempts: list[list[Row]]) -> ModelError:
    seen = [row.cells for rows in attempts for row in rows[:HEADER_WITHIN]]
    nearest = max(seen, key=lambda cells: len(columns(cells)), default=[])
    found = ""
    if columns(nearest):
        shown = [str(cell)[:60] for cell in nearest if cell != ""]
        found = f" The nearest row reads {shown[:12]}."
    return ModelError(
        "No header row was found with a column for the Inertia and one for the Stiffness (or Flexibility), "
        f"each with nothing after it but its unit, as in 'Stiffness [MN m/rad]'.{found}"
    )


def from_text(text: str) -> Grid:
    lines = text.split("\n")
    _check_text_size(lines)
    attempts = []
    for separator in "\t;,|":
        try:
            rows = _separated_rows(text, separator)
        except csv.Error:
            continue
        header = _find_header(rows)
        if header is None:
            attempts.append(rows)
            continue
        _check_quotes(rows[header + 1 :], separator)
        if separator == "|":
            rows = [row for row in rows if not _is_markdown_rule(row)]
        return Grid(rows, header, separator)
    for pattern in (WORDS_ONE_SPACE_APART, WORD_WITH_ITS_BRACKETS):
        grid = _from_spaces(lines, pattern)
        if grid is not None:
            return grid
    raise _no_table(attempts)


def _check_text_size(lines: list[str]) -> None:
    if max(map(len, lines)) > LONGEST_LINE:
        raise ModelError(f"A line is longer than the limit of {LONGEST_LINE} characters. Is this a table?")
    filled = sum(1 for line in lines if line.strip(",; \t"))
    if len(lines) > MOST_LINES or filled > MOST_INERTIAS:
        raise ModelError(f"The table has more rows than the limit of {MOST_INERTIAS}.")


def _separated_rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    for number, cells in enumerate(reader, 1):
        cells = cells[:MOST_COLUMNS]
        if _is_filled(cells):
            rows.append(Row(number, cells))
    return rows


def _check_quotes(rows: list[Row], separator: str) -> None:
    swallowed_row = re.compile(rf"\n.*[{separator}] ?\d")
    for row in rows:
        if any(swallowed_row.search(cell) for cell in row.cells):
            raise ModelError(f"row {row.number}: A quotation mark is not closed, and swallows the rows after it.")


def _is_markdown_rule(row: Row) -> bool:
    return not "".join(row.cells).strip("-: ")


def _from_spaces(lines: list[str], pattern: str) -> Grid | None:
    """Columns that only spaces keep apart. An empty cell leaves no trace there, except by the others' places."""
    matches = []  # unlike the rows, these know where in its line each cell stands
    rows = []
    for number, line in enumerate(lines, 1):
        if line.strip("-= \t"):
            cells = list(re.finditer(pattern, line.expandtabs()))
            matches.append(cells)
            rows.append(Row(number, [cell.group() for cell in cells]))
    header = _find_header(rows)
    if header is None:
        return None
    roles = [column.role for column in columns(rows[header].cells)]
    titles = matches[header]
    body = rows[header + 1 :]
    aligned = _aligned(body, matches[header + 1 :], titles)
    if aligned is not None:
        return Grid(rows[: header + 1] + aligned, header, " ")
    _check_cell_counts(body, len(titles), roles)
    return Grid(rows, header, " ")


def _aligned(body: list[Row], matches: list[list[re.Match[str]]], titles: list[re.Match[str]]) -> list[Row] | None:
    """The rows with each cell under its title, or None unless every cell stands alone under exactly one."""
    aligned = []
    for row, cells in zip(body, matches):
        placed = [""] * len(titles)
        for cell in cells:
            above = [i for i, title in enumerate(titles) if cell.start() < title.end() and title.start() < cell.end()]
            if len(above) != 1:
                return None
            column = above[0]
            if placed[column]:
                return None
            placed[column] = cell.group()
        aligned.append(Row(row.number, placed))
    return aligned


def _check_cell_counts(body: list[Row], width: int, roles: list[str]) -> None:
    # A short row is taken to lack its last cells, which is unsafe if a column may be filled after an empty one.
    may_be_short = len(roles) == width and "speed" not in roles and "to" not in roles
    for number, cells in body:
        if len(cells) > width or (len(cells) < width and not may_be_short):
            raise ModelError(
                f"row {number}: It has {len(cells)} cells under {width} headings, and spaces do not show "
                "which is which. Separate the columns with tabs, or write - in each empty cell."
            )


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    try:
        _check_workbook_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            sheets = _sheets(data, sheet)
    except ModelError:
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets the damage
        raise ModelError("This is not a whole .xlsx workbook, or it has a password. Save it again as .xlsx.") from None
    return _only_table(sheets)


def _check_workbook_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        if size > MOST_UNPACKED:
            raise ModelError(
                f"It unpacks to {size / 1e6:.0f} MB: too large for the limit of {MOST_UNPACKED / 1e6:.0f} MB."
            )
        if any(archive.read(member).count(b"</row>") > MOST_INERTIAS for member in members):
            raise ModelError(f"A sheet has more rows than the limit of {MOST_INERTIAS}.")


def _only_table(sheets: dict[str, list[Row]]) -> Grid:
    grids = []
    for name, rows in sheets.items():
        header = _find_header(rows)
        if header is not None:
            grids.append(Grid(rows, header, sheet=name))
    if not grids:
        raise _no_table(list(sheets.values()))
    filled = [grid for grid in grids if grid.below_header]
    if len(filled) > 1:
        names = " and ".join(repr(grid.sheet) for grid in filled)
        raise ModelError(
            f"The sheets {names} each hold a table. Choose one with sheet={filled[0].sheet!r}, or delete the others."
        )
    return filled[0] if filled else grids[0]


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    # Only the two readings together tell an empty cell from a formula that was never calculated.
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=False)
    names = [sheet.title for sheet in values.worksheets]
    if wanted is not None:
        if wanted not in names:
            raise unknown("sheet", wanted, names)
        names = [wanted]
    return {name: _sheet_rows(name, values[name], formulas[name]) for name in names}


def _sheet_rows(name: str, values: Any, formulas: Any) -> list[Row]:
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = []
    for number, (stored, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows()), 1):
        cells = list(map(_cell, stored[:MOST_COLUMNS], written))
        filled = _is_filled(cells)
        if filled:
            rows.append(Row(number, cells))
        if len(rows) > MOST_INERTIAS or number > MOST_LINES:
            raise ModelError(f"Sheet {name!r} has more rows than the limit of {MOST_INERTIAS}.")
        if filled and len(rows) == HEADER_WITHIN and _find_header(rows) is None:
            break
    return rows


def _cell(stored: Any, written: Any) -> Any:
    if stored.value is None:
        never_calculated = written.data_type == "f" and stored.data_type != "str"
        return NO_STORED_VALUE if never_calculated else ""
    if type(stored.value) in (int, float):
        unit = re.search(UNIT_IN_NUMBER_FORMAT, stored.number_format or "")
        if unit:
            return stored.value, unit.group(1).strip()
    return stored.value
