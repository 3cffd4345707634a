"""The .xls of Excel 97 to 2003, through xlrd."""

import io
from collections.abc import Callable, Iterator
from typing import Any

from ..sheet import Cell, Sheet, rows_of, text_cell
from . import shown


def read(data: bytes, is_wanted: Callable[[str], bool], holds_table: Callable[[Sheet], bool]) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [_sheet(book, sheet) for sheet in book.sheets() if is_wanted(sheet.name)]


def _sheet(book: Any, sheet: Any) -> Sheet:
    ranges = [(top + 1, left, bottom - top, right - left) for top, bottom, left, right in sheet.merged_cells]
    cells = shown.merged(list(_cells(book, sheet)), ranges)
    hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
    hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
    shown.mark_hidden(cells, hidden_rows, hidden_columns)
    notes = [text_cell(row + 1, column, note.text) for (row, column), note in sheet.cell_note_map.items()]
    return Sheet(rows_of(cells), sheet.name, sheet.visibility != 0, notes)


def _cells(book: Any, sheet: Any) -> Iterator[Cell]:
    for row in range(sheet.nrows):
        for column, stored in enumerate(sheet.row(row)):
            if stored.value == "":
                continue
            style = book.xf_list[stored.xf_index]
            cell = _cell(book, stored, row, column)
            if book.font_list[style.font_index].struck_out:
                cell.doubt = shown.STRUCK
            if (row, column) in sheet.rich_text_runlist_map:
                shown.set_runs(cell, _runs(book, stored.value, sheet.rich_text_runlist_map[row, column]))
            if cell.text:
                yield cell


def _cell(book: Any, stored: Any, row: int, column: int) -> Cell:
    import xlrd

    if stored.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[stored.xf_index].format_key)
        code = number_format.format_str if number_format else ""
        return shown.number_cell(row + 1, column, stored.value, *shown.read_format(code or ""))
    if stored.ctype == xlrd.XL_CELL_DATE:
        return Cell(row + 1, column, str(xlrd.xldate_as_datetime(stored.value, book.datemode)), fault=shown.A_DATE)
    if stored.ctype == xlrd.XL_CELL_ERROR:
        text = xlrd.error_text_from_code.get(stored.value, "#N/A")
        return Cell(row + 1, column, text, fault=f"the error value {text}")
    if stored.ctype == xlrd.XL_CELL_BOOLEAN:
        return text_cell(row + 1, column, str(bool(stored.value)))
    return text_cell(row + 1, column, stored.value)


def _runs(book: Any, text: str, changes: list[tuple[int, int]]) -> Iterator[shown.Run]:
    """``changes`` says at which letter each font begins."""
    starts = [start for start, _ in changes] + [len(text)]
    yield shown.Run(text[: starts[0]])
    for (start, index), end in zip(changes, starts[1:]):
        font = book.font_list[index]
        yield shown.Run(text[start:end], font.escapement == 1, bool(font.struck_out))
