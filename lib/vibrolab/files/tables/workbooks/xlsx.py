"""Excel's .xlsx. openpyxl streams the values and formats; what it leaves out when it streams is read beside it."""

import io
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from ....models.errors import ModelError
from ..sheet import HEADER_WITHIN, Cell, Sheet, check_size, rows_of, text_cell
from . import shown

LAST_ROW = 2**20
Place = tuple[int, int]


def read(data: bytes, is_wanted: Callable[[str], bool], holds_table: Callable[[Sheet], bool]) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, rich_text=True)
    reader.read()
    paths = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    # openpyxl fills this setting in where the file does not have it.
    settings = ElementTree.fromstring(reader.archive.read(reader.parser.workbook_part_name)).find("{*}calcPr")
    asks_to_recalculate = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    sheets = []
    for worksheet in reader.wb.worksheets:
        if not is_wanted(worksheet.title):
            continue
        cells, is_whole = _values(worksheet, holds_table)
        if is_whole:
            cells = _with_markup(cells, _markup(reader.archive, paths[worksheet.title]), asks_to_recalculate)
        notes = list(_notes(reader.archive, paths[worksheet.title]))
        sheets.append(Sheet(rows_of(cells), worksheet.title, worksheet.sheet_state != "visible", notes))
    return sheets


def _values(worksheet: Any, holds_table: Callable[[Sheet], bool]) -> tuple[list[Cell], bool]:
    worksheet.reset_dimensions()  # the size that a sheet declares is often wrong
    cells: list[Cell] = []
    filled_rows = 0
    for number, stored in enumerate(worksheet.iter_rows(), 1):
        if number > LAST_ROW:
            raise ModelError(f"Sheet {worksheet.title!r} has more rows than the limit of {LAST_ROW}.")
        row = [cell for one in stored if one.value is not None and (cell := _cell(one)).text]
        if not row:
            continue
        cells += row
        filled_rows += 1
        check_size(filled_rows, len(cells))
        if filled_rows == HEADER_WITHIN and not holds_table(Sheet(rows_of(cells))):
            return cells, False
    return cells, True


def _cell(stored: Any) -> Cell:
    value = stored.value
    row, column = stored.row, stored.column - 1
    if type(value) in (int, float):
        cell = shown.number_cell(row, column, value, *shown.read_format(stored.number_format or ""))
    else:
        cell = text_cell(row, column, str(value))
        if stored.data_type == "e":
            cell.fault = f"the error value {value}"
        elif stored.is_date and not isinstance(value, str):
            cell.fault = shown.A_DATE
    if stored.font is not None and stored.font.strike:
        cell.doubt = shown.STRUCK
    if isinstance(value, list):  # rich text
        shown.set_runs(cell, map(_run, value))
    return cell


def _run(piece: Any) -> shown.Run:
    if not hasattr(piece, "font"):
        return shown.Run(str(piece))
    return shown.Run(str(piece), piece.font.vertAlign == "superscript", bool(piece.font.strike))


@dataclass
class _Markup:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    formulas: dict[Place, str] = field(default_factory=dict)  # those that give a number
    runs: dict[Place, list[shown.Run]] = field(default_factory=dict)  # of rich text that is stored in its cell


def _markup(archive: ZipFile, path: str) -> _Markup:
    from openpyxl.utils import range_boundaries

    markup = _Markup()
    number = 0
    with archive.open(path) as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                number = int(float(element.get("r", number + 1)))
                if _is_hidden(element, "ht"):
                    markup.hidden_rows.add(number)
                _read_cells(element, number, markup)
                element.clear()
            elif tag == "col" and _is_hidden(element, "width"):
                markup.hidden_columns.update(
                    range(int(element.attrib["min"]) - 1, min(int(element.attrib["max"]), 2**14))
                )
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if top and left:
                    markup.merged.append((top, left - 1, bottom - top + 1, right - left + 1))
    return markup


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size, 1)) == 0


def _read_cells(row: ElementTree.Element, number: int, markup: _Markup) -> None:
    from openpyxl.utils import coordinate_to_tuple

    namespace = row.tag.removesuffix("row")
    column = -1
    for cell in row:
        address = cell.get("r")
        column = coordinate_to_tuple(address)[1] - 1 if address else column + 1
        formula = cell.find(f"{namespace}f")
        if formula is not None and cell.get("t") != "str":
            markup.formulas[number, column] = formula.text or ""
        if cell.get("t") == "inlineStr" and (runs := [_inline_run(run) for run in cell.iter(f"{namespace}r")]):
            markup.runs[number, column] = runs


def _inline_run(run: ElementTree.Element) -> shown.Run:
    text = run.findtext("{*}t", "")
    font = run.find("{*}rPr")
    if font is None:
        return shown.Run(text)
    strike = font.find("{*}strike")
    is_struck = strike is not None and strike.get("val", "1") in ("1", "true")
    return shown.Run(text, font.find("{*}vertAlign[@val='superscript']") is not None, is_struck)


def _with_markup(cells: list[Cell], markup: _Markup, asks_to_recalculate: bool) -> list[Cell]:
    by_place = {(cell.row, cell.column): cell for cell in cells}
    for place in markup.runs.keys() & by_place.keys():
        shown.set_runs(by_place[place], markup.runs[place])
    calculated = [by_place[place] for place, formula in markup.formulas.items() if place in by_place and formula != "0"]
    for place, formula in markup.formulas.items():
        if place not in by_place:
            by_place[place] = Cell(*place, f"={formula}", fault=shown.NEVER_CALCULATED)
    cells = shown.merged([by_place[place] for place in sorted(by_place)], markup.merged)
    shown.mark_hidden(cells, markup.hidden_rows, markup.hidden_columns)
    shown.mark_zero_formulas(calculated, asks_to_recalculate=asks_to_recalculate)
    return cells


def _notes(archive: ZipFile, path: str) -> Iterator[Cell]:
    """Comments and text boxes, each at the cell where it is anchored."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import coordinate_to_tuple

    if get_rels_path(path) not in archive.namelist():
        return
    for relation in get_dependents(archive, get_rels_path(path)):
        kind = posixpath.basename(relation.Type)
        if kind not in ("comments", "drawing") or relation.target not in archive.namelist():
            continue
        root = ElementTree.fromstring(archive.read(relation.target))
        for element in root.iterfind(".//{*}comment") if kind == "comments" else root:
            paragraphs = element.findall(".//{*}p") or [element]
            text = " ".join("".join(t.text or "" for t in part.iterfind(".//{*}t")) for part in paragraphs)
            if kind == "comments":
                row, column = coordinate_to_tuple(element.attrib["ref"].partition(":")[0])
            else:
                row, column = (int(element.findtext(f"{{*}}from/{{*}}{axis}", "0")) + 1 for axis in ("row", "col"))
            if text.strip():
                yield text_cell(row, column - 1, text)
