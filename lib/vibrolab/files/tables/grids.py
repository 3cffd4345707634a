"""From a text file or a workbook to the grid of cells that holds the table."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

from ...models.errors import ModelError, unknown
from ..text import MOST_INERTIAS
from .headings import columns, is_header

MOST_UNPACKED = 50_000_000  # bytes
MOST_COLUMNS = 256
MOST_LINES = 2**20 + 1  # empty ones too: a whole sheet
LONGEST_LINE = 100_000
HEADER_WITHIN = 200  # rows that are not empty
Row = tuple[int, list[Any]]  # its number as the user sees it, and its cells
NO_STORED_VALUE = "a formula with no stored value (open the workbook in a spreadsheet program and save it)"


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. ``header`` is a position among them."""

    rows: list[Row]
    header: int
    separator: str = ""
    sheet: str = ""


def _find_header(rows: list[Row]) -> int | None:
    return next((i for i, (_, cells) in enumerate(rows[:HEADER_WITHIN]) if is_header(cells)), None)


def _filled(rows: Any) -> list[Row]:
    return [(number, cells) for number, cells in rows if any(str(cell).strip() for cell in cells)]


def _no_table(attempts: list[list[Row]]) -> ModelError:
    seen = [cells for rows in attempts for _, cells in rows[:HEADER_WITHIN]]
    nearest = max(seen, key=lambda cells: len(columns(cells)), default=[])
    found = f" The nearest row reads {[str(c)[:60] for c in nearest if c != ''][:12]}." if columns(nearest) else ""
    return ModelError(
        "No header row was found with a column for the Inertia and one for the Stiffness (or Flexibility), "
        f"each with nothing after it but its unit, as in 'Stiffness [MN m/rad]'.{found}"
    )


def from_text(text: str) -> Grid:
    lines = text.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise ModelError(f"A line is longer than the limit of {LONGEST_LINE} characters. Is this a table?")
    if len(lines) > MOST_LINES or sum(bool(line.strip(",; \t")) for line in lines) > MOST_INERTIAS:
        raise ModelError(f"The table has more rows than the limit of {MOST_INERTIAS}.")
    attempts = []
    for separator in "\t;,|":
        try:
            reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            rows = _filled(enumerate((cells[:MOST_COLUMNS] for cells in reader), 1))
        except csv.Error:
            continue
        if (header := _find_header(rows)) is not None:
            for number, cells in rows[header + 1 :]:
                if any(re.search(rf"\n.*[{separator}] ?\d", cell) for cell in cells):
                    raise ModelError(f"row {number}: A quotation mark is not closed, and swallows the rows after it.")
            # A Markdown table has a rule under its header.
            return Grid(
                [row for row in rows if separator != "|" or set("".join(row[1])) - set("-: ")], header, separator
            )
        attempts.append(rows)
    return _from_spaces(lines, attempts)


def _from_spaces(lines: list[str], attempts: list[list[Row]]) -> Grid:
    """Columns that only spaces keep apart. An empty cell leaves no trace there, except by the others' places."""
    for word in (r"\S+(?: \S+)*", r"[^\s\[(]+(?: ?[\[(][^\])]*[\])])?|[\[(][^\])]*[\])]"):
        spans = [
            (n, list(re.finditer(word, line.expandtabs()))) for n, line in enumerate(lines, 1) if line.strip("-= \t")
        ]
        rows = [(number, [cell[0] for cell in cells]) for number, cells in spans]
        if (header := _find_header(rows)) is None:
            continue
        titles, body = spans[header][1], spans[header + 1 :]

        def under(cell: re.Match, titles: list[re.Match] = titles) -> list[int]:
            return [i for i, title in enumerate(titles) if cell.start() < title.end() and title.start() < cell.end()]

        aligned = all(len(under(cell)) == 1 for _, cells in body for cell in cells)
        aligned &= all(len({under(cell)[0] for cell in cells if under(cell)}) == len(cells) for _, cells in body)
        roles = [column.role for column in columns(rows[header][1])]
        plain_order = len(roles) == len(titles) and not {"speed", "to"} & set(roles)
        for i, (number, cells) in enumerate(body, header + 1):
            if aligned:
                placed = {under(cell)[0]: cell[0] for cell in cells}
                rows[i] = (number, [placed.get(j, "") for j in range(len(titles))])
            elif len(cells) > len(titles) or (len(cells) < len(titles) and not plain_order):
                raise ModelError(
                    f"row {number}: It has {len(cells)} cells under {len(titles)} headings, and spaces do not show "
                    "which is which. Separate the columns with tabs, or write - in each empty cell."
                )
        return Grid(rows, header, " ")
    raise _no_table(attempts)


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED:
                raise ModelError(
                    f"It unpacks to {size / 1e6:.0f} MB: too large for the limit of {MOST_UNPACKED / 1e6:.0f} MB."
                )
            if any(archive.read(member).count(b"</row>") > MOST_INERTIAS for member in archive.infolist()):
                raise ModelError(f"A sheet has more rows than the limit of {MOST_INERTIAS}.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            sheets = _sheets(data, sheet)
    except ModelError:
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets the damage
        raise ModelError("This is not a whole .xlsx workbook, or it has a password. Save it again as .xlsx.") from None
    grids = [
        Grid(rows, header, sheet=name) for name, rows in sheets.items() if (header := _find_header(rows)) is not None
    ]
    grids = [grid for grid in grids if len(grid.rows) > grid.header + 1] or grids[:1]
    if len(grids) > 1:
        names = " and ".join(repr(grid.sheet) for grid in grids)
        raise ModelError(
            f"The sheets {names} each hold a table. Choose one with sheet={grids[0].sheet!r}, or delete the others."
        )
    if not grids:
        raise _no_table(list(sheets.values()))
    return grids[0]


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=flag) for flag in (True, False)
    )
    names = [sheet.title for sheet in values.worksheets]
    if wanted is not None and wanted not in names:
        raise unknown("sheet", wanted, names)
    sheets: dict[str, list[Row]] = {}
    for name in names if wanted is None else [wanted]:
        rows = sheets[name] = []
        for book in (values, formulas):
            book[name].reset_dimensions()  # the size that a sheet declares is often wrong
        for number, (stored, written) in enumerate(zip(values[name].iter_rows(), formulas[name].iter_rows()), 1):
            rows += _filled([(number, list(map(_cell, stored[:MOST_COLUMNS], written)))])
            if len(rows) > MOST_INERTIAS or number > MOST_LINES:
                raise ModelError(f"Sheet {name!r} has more rows than the limit of {MOST_INERTIAS}.")
            if len(rows) == HEADER_WITHIN and rows[-1][0] == number and _find_header(rows) is None:
                break
    return sheets


def _cell(stored: Any, written: Any) -> Any:
    if stored.value is None:
        return NO_STORED_VALUE if written.data_type == "f" and stored.data_type != "str" else ""
    if type(stored.value) in (int, float) and (
        shown := re.search(r'0 ?\\? ?"([^"]*[A-Za-z][^"]*)"', stored.number_format or "")
    ):
        return stored.value, shown[1].strip()  # the cell's format shows a unit after the number
    return stored.value
