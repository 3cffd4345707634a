"""What a spreadsheet program shows beyond a cell's stored value. These rules are the same in every format."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..factors import factors_in
from ..sheet import Cell, plain, quoted
from ..unit_names import units_in

NEVER_CALCULATED = "a formula with no stored value (open the workbook in a spreadsheet program, recalculate and save)"
PERHAPS_NEVER = "a formula whose stored value is 0. If that is not its result, recalculate the workbook and save it"
STRUCK = "struck out"
A_DATE = "a date: the spreadsheet has turned it into a date"
_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
_FORMAT_PART = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|[0#?.,]+(?:E[+-]0+)?)|(.)', re.I
)


class Run(NamedTuple):
    """A piece of a cell's text in one font. ``is_struck`` is None where the cell's own font holds."""

    text: str
    is_raised: bool = False
    is_struck: bool | None = None


def set_runs(cell: Cell, runs: Iterable[Run]) -> None:
    """Give a cell its text. Were the fonts lost, 10⁶ would become 106, and a 1 corrected to 2 would become 12."""
    kept = struck = ""
    for run in runs:
        text = run.text.translate(_RAISED) if run.is_raised else run.text
        if run.is_struck or (run.is_struck is None and cell.doubt == STRUCK):
            struck += text
        else:
            kept += text
    kept, struck = (text.strip().strip("\u200b\ufeff") for text in (kept, struck))
    cell.text = kept or struck
    if kept and struck:
        cell.doubt = f"{quoted(struck)} struck out, and is read as {quoted(kept)}. If that is right, delete the former"
    else:
        cell.doubt = STRUCK if struck else ""


def number_cell(row: int, column: int, value: float, suffix: str = "", scale: float = 1.0) -> Cell:
    if suffix == "%":
        scale = 1.0
    return Cell(row, column, f"{value:.15g}", number=value, suffix=suffix, scale=scale)


@lru_cache(maxsize=1024)
def read_format(code: str) -> tuple[str, float]:
    """What an Excel number format writes after a positive number, and what it divides the number by.

    Examples
    --------
    >>> read_format('0.00,, "MN m/rad";[Red]-0.00')
    ('MN m/rad', 1000000.0)
    """
    before, after = "", ""
    digits = ""
    for part in _FORMAT_PART.finditer(code):
        if part[5] == ";":
            break
        if part[4]:
            digits += part[4]
        elif digits:
            after += part[1] or part[2] or part[3] or part[5] or ""
        else:
            before += part[1] or part[2] or part[3] or part[5] or ""
    commas = re.search(r"[0#?](,*)(?:\.[0#?]*(,*))?$", digits)
    return literal_suffix(before, after), 1000.0 ** len(commas[1] + (commas[2] or "")) if commas else 1.0


def literal_suffix(before: str, after: str) -> str:
    """Of the words before a number, only a unit or a factor counts. Brackets and dashes round it are decoration."""
    before, after = plain(before), plain(after)
    if units_in(before) or factors_in(before):
        after = f"{before} {after}"
    return after.strip() if re.search(r"\w|%", after) else ""


def mark_zero_formulas(formulas: list[Cell], *, asks_to_recalculate: bool) -> None:
    """Programs that write formulas without calculating them store 0 for each, and often ask for a recalculation."""
    all_zero = not any(cell.number for cell in formulas)
    for cell in formulas:
        if cell.number != 0:
            continue
        if all_zero and asks_to_recalculate:
            cell.fault = NEVER_CALCULATED.replace("no stored value", "0 stored in place of its value")
        elif all_zero or asks_to_recalculate:
            cell.doubt = cell.doubt or PERHAPS_NEVER


def mark_hidden(cells: Iterable[Cell], rows: set[int], columns: set[int]) -> None:
    for cell in cells:
        if cell.row in rows:
            cell.doubt = "hidden row"
        elif cell.column in columns:
            cell.doubt = "hidden column"


def merged(cells: list[Cell], ranges: Iterable[tuple[int, int, int, int]]) -> list[Cell]:
    """The cells that can be seen, with the size of each merged one. A range is (row, column, down, across)."""
    by_place = {(cell.row, cell.column): cell for cell in cells}
    for row, column, down, across in ranges:
        first = by_place.get((row, column))
        if first is None:
            continue
        first.down, first.across = down, across
        if down * across <= 10_000:  # a value may lie unseen under a merged cell
            for place in ((row + i, column + j) for i in range(down) for j in range(across) if i or j):
                by_place.pop(place, None)
    return list(by_place.values())
