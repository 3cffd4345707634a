"""From a text to its cells: separated by tabs, semicolons, commas or bars, or set in columns by spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...models.errors import ModelError
from ..text import MOST_INERTIAS
from .choices import Choices
from .header import header_at, is_number
from .headings import SPRINGS
from .layout import Block, blocks_on, is_driveline
from .sheet import HEADER_WITHIN, Row, Sheet, check_size, text_cell

MOST_LINES = 2**20 + 1  # empty ones too: a whole sheet
LONGEST_LINE = 100_000
# Two ways to cut a line that has only spaces, tried in this order.
WORDS_ONE_SPACE_APART = r"\S+(?: \S+)*"
WORD_WITH_ITS_BRACKETS = r"[^\s\[(]+(?: ?[\[(][^\])]*[\])])?|[\[(][^\])]*[\])]"
RULE = re.compile(r"[-=_+|:\s─━═│┼]*")
Line = tuple[int, list[str]]


def from_text(text: str, choices: Choices) -> Sheet:
    """The cells, cut in the way that makes most sense of the first rows."""
    lines = text.split("\n")
    check_text_size(lines)
    scores: dict[str, tuple[int, bool, bool, int]] = {}
    for separator in ("\t", ";", ",", "|", WORDS_ONE_SPACE_APART, WORD_WITH_ITS_BRACKETS):
        if len(separator) == 1 and separator not in text:
            continue
        try:
            start = sheet_of(islice(_cut(text, lines, separator, choices), HEADER_WITHIN + 20), separator)
        except (csv.Error, ModelError):
            if len(separator) == 1 or any(score[0] for score in scores.values()):
                continue
            raise
        scores[separator] = _score(start, choices)
        if scores[separator][:2] == (2, True):
            break
    if not scores:
        raise ModelError("The text cannot be cut into cells. Check its quotation marks.")
    best = max(scores, key=scores.__getitem__)
    try:
        return sheet_of(_cut(text, lines, best, choices), best)
    except csv.Error as error:
        raise ModelError(f"The text cannot be cut into cells ({error}). Check its quotation marks.") from None


def _score(sheet: Sheet, choices: Choices) -> tuple[int, bool, bool, int]:
    """The greater, the better: by the lists that are found, and by the numbers that stand alone in their cells."""
    blocks = blocks_on(choices.without_passed(sheet), choices)
    found = 2 if is_driveline(blocks) else int(bool(blocks))
    has_numbers = all(
        any(is_number(row.filled(column.index)) for column in block.header.having(*roles) for row in block.rows)
        for block in blocks[:1]
        for roles in (("inertia", "value"), (*SPRINGS, "value"))
        if block.header.having(*roles)
    )
    has_other_separator = any(
        re.search("[\t;|]", cell.text) for block in blocks for cell in block.header.row.cells.values()
    )
    numbers = sum(map(is_number, sheet.cells()))
    return (
        found,
        bool(found) and has_numbers and not has_other_separator,
        bool(numbers) and sheet.separator != " ",
        numbers,
    )


def check_text_size(lines: list[str]) -> None:
    if max(map(len, lines)) > LONGEST_LINE:
        raise ModelError(f"A line is longer than the limit of {LONGEST_LINE} characters. Is this a table?")
    filled = sum(1 for line in lines if line.strip(",; \t"))
    if len(lines) > MOST_LINES or filled > MOST_INERTIAS:
        raise ModelError(f"The table has more rows than the limit of {MOST_INERTIAS}.")


def _cut(text: str, lines: list[str], separator: str, choices: Choices) -> Iterator[Line]:
    """The lines that are not empty and are no rule, each with its number and its cells."""
    if len(separator) > 1:
        yield from _by_spaces(lines, separator, choices)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for number, cells in enumerate(reader, 1):
        if not RULE.fullmatch("".join(cells)) and not (number == 1 and cells[0] == "sep="):
            yield number, cells


def sheet_of(lines: Iterable[Line], separator: str) -> Sheet:
    cut = list(lines)
    check_size(len(cut), sum(len(cells) - cells.count("") for _, cells in cut))
    rows = [row for number, cells in cut if (row := _row(number, cells)).cells]
    lengths = {number: len(cells) for number, cells in cut}
    return Sheet(rows, separator=separator if len(separator) == 1 else " ", lengths=lengths)


def _row(number: int, texts: list[str]) -> Row:
    cells = (text_cell(number, column, text) for column, text in enumerate(texts) if text)
    return Row(number, {cell.column: cell for cell in cells if cell.text})


def _by_spaces(lines: list[str], pattern: str, choices: Choices) -> Iterator[Line]:
    """An empty cell leaves no trace between spaces, except by the places of the others under the last header."""
    titles: list[re.Match[str]] = []
    may_be_short = False
    for number, line in enumerate(lines, 1):
        if RULE.fullmatch(line):
            continue
        cells = list(re.finditer(pattern, line.expandtabs()))
        texts = [cell.group() for cell in cells]
        row = _row(number, texts)
        has_numbers = any(map(is_number, row.cells.values()))
        header = None if has_numbers or len(cells) < 2 else header_at([row], 0, 0, choices)
        placed = _under(titles, cells)
        if header and (placed is None or any(column.heading.is_named for column in header.having("inertia"))):
            titles = cells
            # A short row is taken to lack its last cells, which is unsafe if one may be filled after an empty one.
            may_be_short = all(
                column.heading.is_plain and column.role not in ("speed", "to") for column in header.columns
            )
            yield number, texts
        elif placed is not None:
            yield number, placed
        elif not titles:
            yield number, texts
        elif not has_numbers or (len(cells) > len(titles) and sum(map(is_number, row.cells.values())) < 2):
            yield number, texts if len(cells) == len(titles) else [line.strip()]
        elif len(cells) == len(titles) or (len(cells) < len(titles) and may_be_short):
            yield number, texts
        else:
            raise ModelError(
                f"row {number}: It has {len(cells)} cells under {len(titles)} headings, and spaces do not show "
                "which is which. Separate the columns with tabs, or write - in each empty cell."
            )


def _under(titles: list[re.Match[str]], cells: list[re.Match[str]]) -> list[str] | None:
    """Each cell under its title, or None unless every cell stands alone under exactly one."""
    placed = [""] * len(titles)
    for cell in cells:
        above = [i for i, title in enumerate(titles) if cell.start() < title.end() and title.start() < cell.end()]
        if len(above) != 1 or placed[above[0]]:
            return None
        placed[above[0]] = cell.group()
    return placed


def check_cutting(sheet: Sheet, blocks: list[Block]) -> None:
    """Refuse a list whose cells have slipped: by a quotation mark that is not closed, or a comma in a number."""
    if not sheet.separator.strip(" "):
        return
    swallowed_row = re.compile(rf"\n.*[{sheet.separator}] ?\d")
    for cell in sheet.cells():
        if "\n" in cell.text and swallowed_row.search(cell.text):
            raise ModelError(f"row {cell.row}: A quotation mark is not closed, and swallows the rows after it.")
    for block in blocks:
        if sheet.separator == "," and block.rows and not block.header.row.turned:
            _check_commas(sheet, block)


def _check_commas(sheet: Sheet, block: Block) -> None:
    last_heading = max((column.index for column in block.header.columns if column.cells), default=None)
    usual_length = max(sheet.lengths[block.header.row.number], min(sheet.lengths[row.number] for row in block.rows))
    for row in block.rows if last_heading is not None else []:
        beyond = [cell for index, cell in row.cells.items() if index > (last_heading or 0)]
        if sheet.lengths[row.number] > usual_length or any(map(is_number, beyond)):
            line = ",".join(row.cells[index].text if index in row.cells else "" for index in range(max(row.cells) + 1))
            if re.search(r"(^|,)-?\d+,\d", line):
                raise ModelError(
                    f"{row.place}: It has more cells than the header. Is a comma in a number? Use a decimal point."
                )
