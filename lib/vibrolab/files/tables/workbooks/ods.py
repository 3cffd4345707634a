"""LibreOffice's .ods, through odfdo."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from ..sheet import Cell, Sheet, check_size, rows_of, text_cell
from . import shown

LAST_COLUMN = 2**14
CELLS = "table:table-cell|table:covered-table-cell"
DIGITS = ("number:number", "number:scientific-number", "number:fraction")


class _Styles:
    """Answers for the named styles, each of which may leave its answer to its parent."""

    def __init__(self, document: Any) -> None:
        parts = [document.get_part("styles"), document.get_part("content")]
        query = "//style:style|//number:number-style|//number:percentage-style|//number:currency-style"
        self.styles = {style.get_attribute("style:name"): style for part in parts for style in part.get_elements(query)}
        self.answers: dict[tuple[str | None, str], str] = {}

    def ask(self, name: str | None, attribute: str) -> str:
        if (name, attribute) not in self.answers:
            self.answers[name, attribute] = ""  # in case the parents lead round in a circle
            style = self.styles.get(name)
            if style is not None:
                own = style.xpath(f".//@{attribute}")
                parent = style.get_attribute("style:parent-style-name")
                self.answers[name, attribute] = str(own[0]) if own else self.ask(parent, attribute)
        return self.answers[name, attribute]

    def number_format(self, name: str | None) -> tuple[str, float]:
        format_name = self.ask(name, "style:data-style-name")
        # The format for a positive number is the first one that a format of several parts refers to.
        style = self.styles.get(self.ask(format_name, "style:apply-style-name") or format_name)
        before, after, scale = "", "", 0.0
        for part in style.children if style is not None else []:
            if part.tag in DIGITS:
                scale = float(part.get_attribute("number:display-factor") or 1)
            elif scale:
                after += part.text or ""
            else:
                before += part.text or ""
        return shown.literal_suffix(before, after), scale or 1.0


@dataclass
class _Table:
    """A sheet, as far as it has been read."""

    cells: list[Cell] = field(default_factory=list)
    notes: list[Cell] = field(default_factory=list)
    formulas: list[Cell] = field(default_factory=list)
    column_styles: list[str | None] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read(data: bytes, is_wanted: Callable[[str], bool], holds_table: Callable[[Sheet], bool]) -> list[Sheet]:
    import odfdo

    document = odfdo.Document(io.BytesIO(data))
    styles = _Styles(document)
    tables = document.body.get_elements("table:table")
    return [_sheet(table, styles) for table in tables if is_wanted(table.get_attribute_string("table:name") or "")]


def _repeats(element: Any, what: str) -> int:
    return max(int(element.get_attribute(f"table:number-{what}") or 1), 1)


def _is_hidden(element: Any) -> bool:
    return element.get_attribute("table:visibility") in ("collapse", "filter")


def _sheet(element: Any, styles: _Styles) -> Sheet:
    table = _Table()
    for column in element.get_elements("descendant::table:table-column"):
        first = len(table.column_styles)
        count = min(_repeats(column, "columns-repeated"), LAST_COLUMN - first)
        table.column_styles += [column.get_attribute("table:default-cell-style-name")] * count
        if _is_hidden(column):
            table.hidden_columns.update(range(first, first + count))
    for shape in element.get_elements("table:shapes/*"):  # anchored to the page
        table.notes += _note(shape, 1, 0, styles)
    number, filled_rows = 1, 0
    for row in element.get_elements("descendant::table:table-row"):
        count = _repeats(row, "rows-repeated")
        cells = list(_row_cells(row, number, table, styles))
        if cells:
            filled_rows += count
            check_size(filled_rows, len(table.cells) + count * len(cells))
            table.cells += cells
            table.cells += [replace(cell, row=again) for again in range(number + 1, number + count) for cell in cells]
            if _is_hidden(row):
                table.hidden_rows.update(range(number, number + count))
        number += count
    shown.mark_hidden(table.cells, table.hidden_rows, table.hidden_columns)
    shown.mark_zero_formulas(table.formulas, asks_to_recalculate=False)
    is_hidden = styles.ask(element.get_attribute("table:style-name"), "table:display") == "false"
    return Sheet(rows_of(table.cells), element.get_attribute_string("table:name"), is_hidden, table.notes)


def _row_cells(row: Any, number: int, table: _Table, styles: _Styles) -> Iterator[Cell]:
    column = 0
    for element in row.get_elements(CELLS):
        count = min(_repeats(element, "columns-repeated"), LAST_COLUMN - column)
        children = element.children
        is_filled = children or element.get_attribute("office:value") or element.get_attribute("table:formula")
        for index in range(column, column + count) if is_filled and element.tag == "table:table-cell" else ():
            default = table.column_styles[index] if index < len(table.column_styles) else None
            cell = _cell(element, number, index, element.get_attribute("table:style-name") or default, styles)
            if element.get_attribute("table:formula") and cell.number is not None:
                table.formulas.append(cell)
            if cell.text:
                yield cell
        for child in children:
            if child.tag != "text:p":
                table.notes += _note(child, number, column, styles)
        column += count


def _cell(element: Any, row: int, column: int, style: str | None, styles: _Styles) -> Cell:
    kind = element.get_attribute("office:value-type")
    value = element.get_attribute("office:value")
    formula = element.get_attribute("table:formula")
    is_struck = styles.ask(style, "style:text-line-through-style") not in ("", "none")
    written = Cell(row, column, "", doubt=shown.STRUCK if is_struck else "")
    shown.set_runs(written, _lines(element.get_elements("text:p"), styles))
    cell = text_cell(row, column, written.text)
    if kind in ("date", "time"):
        cell.text = cell.text or element.get_attribute(f"office:{kind}-value")
        cell.fault = shown.A_DATE
    elif value is not None and kind != "string" and not cell.fault:
        cell = shown.number_cell(row, column, float(value), *styles.number_format(style))
    elif formula and kind is None and not element.children:
        cell = Cell(row, column, formula.removeprefix("of:"), fault=shown.NEVER_CALCULATED)
    cell.down, cell.across = _repeats(element, "rows-spanned"), _repeats(element, "columns-spanned")
    cell.doubt = shown.STRUCK if is_struck and not written.text else written.doubt
    return cell


def _note(element: Any, row: int, column: int, styles: _Styles) -> list[Cell]:
    """The text of a comment or a drawn shape, if it has any."""
    note = Cell(row, column, "")
    shown.set_runs(note, _lines(element.get_elements("descendant::text:p"), styles))
    return [note] if note.text else []


def _lines(paragraphs: list[Any], styles: _Styles) -> Iterator[shown.Run]:
    for paragraph in paragraphs:
        yield from _runs(paragraph, shown.Run(""), styles)
        yield shown.Run("\n")


def _runs(element: Any, font: shown.Run, styles: _Styles) -> Iterator[shown.Run]:
    if element.tag in ("text:s", "text:tab", "text:line-break"):
        yield font._replace(text=" ")
        return
    style = element.get_attribute("text:style-name")
    if position := styles.ask(style, "style:text-position"):
        font = font._replace(is_raised=position.startswith("super") or position[0] in "123456789")
    if line := styles.ask(style, "style:text-line-through-style"):
        font = font._replace(is_struck=line != "none")
    yield font._replace(text=element.text or "")
    for child in element.children:
        yield from _runs(child, font, styles)
        yield font._replace(text=child.tail or "")
