"""The filled cells of a file, each with the address at which the user sees it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from ...models.errors import ModelError
from ..text import MOST_INERTIAS

MOST_CELLS = 4_000_000
HEADER_WITHIN = 200  # rows that are not empty
MOST_COLUMNS = 256  # in which headings are sought
BLANKS = ("", "-", "--", "---", "n/a", "na", "n.a.", "none", "null")
ERROR_VALUE = re.compile(
    r"#(N/A|NV|N/D|Н/Д|DIV/0!|NAME\?|NOM\?|(VALUE|WERT|VALEUR|ЗНАЧ|REF|BEZUG|ССЫЛКА|NUM|ZAHL|NULL|SPILL|CALC)!)"
    r"|#¡\w+!|Err:\d+|#{3,}"
)


def plain(text: str) -> str:
    """Without superscripts, odd spaces and odd dashes."""
    if not text.isascii():
        text = re.sub("[⁻⁺⁰¹²³⁴-⁹]+", r"^\g<0>", text)  # or normalizing would turn 10⁶ into 106
        text = text.replace("º", "°")  # or normalizing would turn it into the letter o
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("[\u200b-\u200f\ufeff\xad]", "", text)
        text = re.sub("[−–—‑]", "-", text)
    return " ".join(text.split())


def folded(text: str) -> str:
    """In lower case and without accents, as the vocabulary is written."""
    text = plain(text).casefold()
    if text.isascii():
        return text
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare).translate({ord("ł"): "l", ord("ı"): "i", ord("ø"): "o"})


def letters(column: int) -> str:
    """A column's name in a spreadsheet, counted from 0.

    Examples
    --------
    >>> letters(0), letters(26)
    ('A', 'AA')
    """
    ahead = letters(column // 26 - 1) if column >= 26 else ""
    return ahead + chr(ord("A") + column % 26)


def quoted(text: str, most: int = 120) -> str:
    """The file's own words, for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= most else text[:most] + "…")


@dataclass(slots=True, eq=False)
class Cell:
    """``row`` counts from 1 and ``column`` from 0. All that follows ``text`` comes from a workbook."""

    row: int
    column: int
    text: str
    number: float | None = None
    suffix: str = ""  # what its number format writes after the number
    scale: float = 1.0  # what its number format divides the number by
    fault: str = ""  # why it has no value
    doubt: str = ""  # why its value may not be meant: "hidden", "struck out", …
    down: int = 1  # the rows that it is merged over
    across: int = 1  # and the columns
    sheet: str = ""  # named only where the workbook has several

    @property
    def address(self) -> str:
        return f"{letters(self.column)}{self.row}"

    @property
    def place(self) -> str:
        return f"cell {self.address}{self.of_sheet}"

    @property
    def of_sheet(self) -> str:
        return f" of {self.sheet}" if self.sheet else ""

    @property
    def is_blank(self) -> bool:
        """Whether it is one of the ways of writing that there is nothing here."""
        return self.number is None and not self.fault and plain(self.text).lower() in BLANKS


def text_cell(row: int, column: int, text: str) -> Cell:
    text = text.strip().strip("\u200b\ufeff")
    fault = f"the error value {text}" if ERROR_VALUE.fullmatch(text) else ""
    return Cell(row, column, text, fault=fault)


@dataclass(slots=True, eq=False)
class Row:
    """One line of a table. In a table that runs across, it is ``turned``: a column of the sheet."""

    number: int
    cells: dict[int, Cell]
    turned: bool = False

    @property
    def first(self) -> Cell:
        return next(iter(self.cells.values()))

    @property
    def place(self) -> str:
        line = f"column {letters(self.number - 1)}" if self.turned else f"row {self.number}"
        return line + self.first.of_sheet

    def column_place(self, index: int) -> str:
        line = f"row {index + 1}" if self.turned else f"column {letters(index)}"
        return line + self.first.of_sheet

    def filled(self, index: int) -> Cell | None:
        cell = self.cells.get(index)
        return None if cell is None or cell.is_blank else cell

    def width_of(self, cell: Cell) -> int:
        return cell.down if self.turned else cell.across

    def depth_of(self, cell: Cell) -> int:
        return cell.across if self.turned else cell.down

    def spread(self) -> dict[int, Cell]:
        """The cells that could be headings, with a merged one in each column that it covers."""
        cells = {}
        for index, cell in self.cells.items():
            for covered in range(index, min(index + self.width_of(cell), MOST_COLUMNS)):
                cells[covered] = cell
        return cells


@dataclass
class Sheet:
    """The rows that are not empty. ``notes`` lie over the cells: comments and text boxes."""

    rows: list[Row]
    name: str = ""
    hidden: bool = False
    notes: list[Cell] = field(default_factory=list)
    separator: str = ""
    lengths: dict[int, int] = field(default_factory=dict)  # of a text's rows, with their empty cells

    def cells(self) -> Iterator[Cell]:
        for row in self.rows:
            yield from row.cells.values()

    def turned(self) -> list[Row]:
        """Its columns, as rows."""
        columns: dict[int, dict[int, Cell]] = {}
        for cell in self.cells():
            columns.setdefault(cell.column, {})[cell.row - 1] = cell
        return [Row(column + 1, cells, turned=True) for column, cells in sorted(columns.items())]


def rows_of(cells: Iterable[Cell]) -> list[Row]:
    """The rows of cells that come in reading order."""
    rows = []
    count = 0
    for number, in_row in groupby(cells, key=lambda cell: cell.row):
        rows.append(Row(number, {cell.column: cell for cell in in_row}))
        count += len(rows[-1].cells)
        check_size(len(rows), count)
    return rows


def check_size(rows: int, cells: int) -> None:
    if rows > MOST_INERTIAS:
        raise ModelError(f"The table has more rows than the limit of {MOST_INERTIAS}.")
    if cells > MOST_CELLS:
        raise ModelError(f"The table has more filled cells than the limit of {MOST_CELLS}.")
