"""A table that is only columns of numbers, under any titles and headings."""

import csv
import io
import re
from typing import NamedTuple

import numpy as np

from ...models.errors import ModelError
from ..text import check_decimal_mark
from . import numerals
from .delimited import RULE, check_text_size, sheet_of
from .sheet import Cell, Row, Sheet, plain, quoted

SEPARATORS = ("\t", ";", "|", " ", ",")  # a comma comes last, since it may be a decimal mark
HEADING_WORDS = r"\S+?(?: ?[\[(][^\])]*[\])]\S*)?(?=\s|$)"  # a word keeps its unit in brackets
PLAIN_NUMERAL = re.compile(r"[+-]?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?")
COMMENT = re.compile(r"\s*(#(?![A-Z#¡])|//|%)")


class Series(NamedTuple):
    """``values`` has a row for each line of numbers. ``headings`` is the text that stands above each column.

    ``remarks`` are the other lines of text, above and below.
    """

    values: np.ndarray
    headings: list[str]
    remarks: list[str]


def series_from_text(text: str, decimal: str | None) -> Series:
    lines = text.split("\n")
    check_text_size(lines)
    filled = [line for line in lines if line.strip()]
    sample = filled[:: 1 + len(filled) // 200]

    def rows_of_numbers(separator: str) -> int:
        return sum(_is_data(row) for row in cut_at(sample, separator).rows)

    return series_on(cut_at(lines, max(SEPARATORS, key=rows_of_numbers)), decimal)


def cut_at(lines: list[str], separator: str) -> Sheet:
    cut = []
    for number, line in enumerate(lines, 1):
        if RULE.fullmatch(line) or (number == 1 and line.startswith("sep=")):
            continue
        line = line.lstrip("#%/ ") if COMMENT.match(line) and re.search(r"[^\W\deE]", line) else line
        if separator == " ":
            cut.append((number, re.findall(HEADING_WORDS, line)))
            continue
        if '"' not in line:
            cut.append((number, line.split(separator)))
            continue
        try:
            cut.append((number, next(csv.reader(io.StringIO(line), delimiter=separator, skipinitialspace=True), [])))
        except csv.Error as error:
            raise ModelError(f"row {number}: It cannot be cut into cells ({error}).") from None
    return sheet_of(cut, separator)


def _numeral(cell: Cell) -> str | None:
    if PLAIN_NUMERAL.fullmatch(cell.text):  # the usual case, quickly
        return cell.text
    found = numerals.split(cell.text)
    if not found or found[1] or found[0].endswith(","):
        return None
    return None if numerals.rough_value(found[0]) is None else found[0]


def holds_a_number(cell: Cell) -> bool:
    return not cell.fault and (cell.number is not None or _numeral(cell) is not None)


def _is_data(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(holds_a_number, row.cells.values()))


def series_on(sheet: Sheet, decimal: str | None) -> Series:
    is_data = [_is_data(row) for row in sheet.rows]
    if not any(is_data):
        raise ModelError("It has no rows of numbers alone. It needs two columns of numbers, and no column of text.")
    first, last = is_data.index(True), len(is_data) - is_data[::-1].index(True)
    columns = list(sheet.rows[first].cells)
    # A damaged row at either end must not pass for a title or a footnote.
    while first > 0 and looks_like_data(sheet.rows[first - 1], columns):
        first -= 1
    while last < len(is_data) and looks_like_data(sheet.rows[last], columns):
        last += 1

    above, below = sheet.rows[:first], sheet.rows[last:]
    heading_rows = [row for row in above[-3:] if list(row.cells) == columns]
    repeated = [[cell.text for cell in row.cells.values()] for row in heading_rows]
    rows = [row for row in sheet.rows[first:last] if [cell.text for cell in row.cells.values()] not in repeated]
    for row in rows:
        check_row(row, columns)

    headings = [plain(" ".join(row.cells[column].text for row in heading_rows)) for column in columns]
    others = [row for row in above + below if row not in heading_rows]
    remarks = [plain(" ".join(cell.text for cell in row.cells.values())) for row in others]
    return Series(values_in(rows, decimal, sheet.separator), headings, remarks)


def looks_like_data(row: Row, columns: list[int]) -> bool:
    """Whether it has a number where one belongs, and is not a setting such as ``Speed; 1500``."""
    if not set(row.cells) <= set(columns):
        return holds_a_number(row.first)
    has_a_name = bool(re.match(r"(?i)(?!nan$|inf$)[^\W\d]", row.first.text)) and not row.first.is_blank
    return not has_a_name and any(map(holds_a_number, row.cells.values()))


def check_row(row: Row, columns: list[int]) -> None:
    for cell in row.cells.values():
        if not holds_a_number(cell):
            raise ModelError(f"{cell.place}: It holds {cell.fault or quoted(cell.text)}, where a number belongs.")
        if cell.scale != 1:
            raise ModelError(f"{cell.place}: Its format shows another number than it holds. Use a plain format.")
    if list(row.cells) != columns:
        raise ModelError(
            f"{row.place}: Its numbers are not in the same {len(columns)} columns as the others'. "
            "Is one missing, or is a comma in a number?"
        )


def _are_plain(written: list[str]) -> bool:
    """Whether Python can read them as they stand, and one of them shows that the point is the decimal mark."""
    return all(map(PLAIN_NUMERAL.fullmatch, written)) and any(numerals.value(each, ",") is None for each in written)


def values_in(rows: list[Row], decimal: str | None, separator: str) -> np.ndarray:
    check_decimal_mark(decimal)
    cells = [cell for row in rows for cell in row.cells.values()]
    written = {cell: _numeral(cell) or "" for cell in cells if cell.number is None}
    if decimal != "," and len(written) == len(cells) and _are_plain(list(written.values())):
        plainly = np.array([float(numeral) for numeral in written.values()])
        if np.isfinite(plainly).all():
            return plainly.reshape(len(rows), -1)
    places = {numeral: cell.place for cell, numeral in written.items()}
    decimal = decimal or numerals.decimal_mark(places, comma_separated=separator == ",")
    values = []
    for cell in cells:
        value = numerals.value(written[cell], decimal) if cell in written else cell.number
        if value is None or not np.isfinite(value):
            raise ModelError(f"{cell.place}: {quoted(cell.text)} is not a number with the decimal mark {decimal!r}.")
        values.append(value)
    return np.reshape(values, (len(rows), -1))
