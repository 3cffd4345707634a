"""Where on a sheet the lists of inertias and shafts lie: down or across, together or apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from . import numerals
from . import vocabulary as words
from .choices import Choices
from .header import MAIN, Column, Header, header_at, header_by_places, is_number
from .headings import SPEEDS, SPRINGS, Heading
from .sheet import HEADER_WITHIN, Row, Sheet, folded


@dataclass
class Block:
    """A header and what stands under it. What lies outside every block is left to be judged as remarks."""

    header: Header
    rows: list[Row] = field(default_factory=list)
    titles: list[Row] = field(default_factory=list)  # of sections, between the rows
    totals: list[Row] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        return self.header.has_inertias and self.header.has_shafts

    @property
    def place(self) -> str:
        first = min((cell.row for column in self.header.columns for cell in column.cells), default=1)
        return f"rows {first}-{(self.totals or self.rows)[-1].number}"


class _Kind(Enum):
    DATA = auto()
    WORDS = auto()  # it has words where numbers belong
    TEXT = auto()  # it has nothing where numbers belong


def blocks_on(sheet: Sheet, choices: Choices) -> list[Block]:
    """The lists on a sheet. They run down, unless only those that run across make a driveline."""
    down = _blocks(sheet.rows, choices)
    if is_driveline(down):
        return down
    across = _blocks(sheet.turned(), choices) if sheet.rows else []
    if is_driveline(across):
        return across
    return _without_header(sheet.rows, choices) or down or across


def is_driveline(blocks: list[Block]) -> bool:
    filled = [block.header for block in blocks if block.rows]
    return any(header.has_inertias for header in filled) and any(header.has_shafts for header in filled)


def _blocks(rows: list[Row], choices: Choices) -> list[Block]:
    blocks: list[Block] = []
    floor = position = 0
    while position < len(rows) and (blocks or position < HEADER_WITHIN):
        header = header_at(rows, position, floor, choices)
        position += 1
        if header is None:
            continue
        end = _next_header(rows, header, choices)
        block = _block(header, rows[header.end : end])
        if _is_list(block):
            blocks.append(block)
            floor = position = header.end + len(block.rows) + len(block.titles) + len(block.totals)
    return blocks


def _is_list(block: Block) -> bool:
    """A title such as "Inertias" has no numbers under it; "Value" needs units to say what its numbers are."""
    main = block.header.having(*MAIN)
    if [column.role for column in main] == ["value"] * len(main):
        texts = [cell.text for row in block.rows[:HEADER_WITHIN] for cell in row.cells.values()]
        has_units = all(
            any(re.search(sign, text) for text in texts) for sign in (r"\S ?/ ?(?:rad|deg)", r"[a-z]\^?[2²]")
        )
        return has_units and len(block.rows) > 2
    if block.is_whole:
        return True
    return bool(block.rows) and any(is_number(block.rows[0].cells.get(column.index)) for column in main)


def _next_header(rows: list[Row], header: Header, choices: Choices) -> int:
    indices = [column.index for column in header.having(*MAIN)]
    floor = header.end
    for position in range(header.end, len(rows)):
        if any(is_number(rows[position].cells.get(index)) for index in indices):
            floor = position + 1
        elif len(rows[position].cells) > 1 or any(index in rows[position].cells for index in indices):
            following = header_at(rows, position, floor, choices)
            if following and (len(following.columns) > 1 or not header.has_shafts):
                return position
    return len(rows)


def _without_header(rows: list[Row], choices: Choices) -> list[Block]:
    """Bare numbers, whose columns the user has named by their letters."""
    for position, row in enumerate(rows[:HEADER_WITHIN] if choices.names_places else []):
        if any(map(is_number, row.cells.values())):
            header = header_by_places(row, position, choices)
            return [_block(header, rows[position:])] if header.has_inertias and header.has_shafts else []
    return []


def _block(header: Header, rows: list[Row]) -> Block:
    numeric = [column for column in header.columns if column.holds_numbers and not _is_doubtful(column, header)]
    ends = [column for column in header.having("to", "previous") if _is_sure(column) or not header.has_inertias]
    rows = [row for row in rows if not all(cell.is_blank for cell in row.cells.values())]
    kinds = [_kind(row, numeric, ends) for row in rows]
    for position in _under_merged_cells(rows, header):
        kinds[position] = _Kind.DATA
    end = _end(header, rows, kinds)
    _add_unheaded_columns(header, rows[:end])
    block = Block(header)
    while end > 0 and (kinds[end - 1] is not _Kind.DATA or _is_total(rows[end - 1], header, rows[: end - 1][-1:])):
        end -= 1
        if kinds[end] is _Kind.DATA:
            block.totals.insert(0, rows[end])
    for row, kind in zip(rows[:end], kinds):
        if kind is _Kind.TEXT:
            block.titles.append(row)
        else:
            block.rows.append(row)
    return block


def _under_merged_cells(rows: list[Row], header: Header) -> Iterator[int]:
    """The positions of the rows whose inertia is merged with that of a row above."""
    for column in header.having("inertia"):
        last_covered = 0
        for position, row in enumerate(rows):
            cell = row.filled(column.index)
            if cell and is_number(cell):
                last_covered = row.number + row.depth_of(cell) - 1
            elif row.number <= last_covered:
                yield position


def _add_unheaded_columns(header: Header, rows: list[Row]) -> None:
    indices = {index for row in rows for index in row.cells} - {column.index for column in header.columns}
    for index in indices:
        place = header.row.column_place(index)
        header.columns.append(Column(index, [], Heading(), place, place))
    header.columns.sort(key=lambda column: column.index)


def _is_doubtful(column: Column, header: Header) -> bool:
    """Whether the column may well turn out not to be read, so that it cannot make a row one of data."""
    if column.role in MAIN:
        rivals = header.having(*SPRINGS) if column.role in SPRINGS else header.having("inertia")
        return not _is_sure(column) and any(map(_is_sure, rivals))
    return not _is_sure(column)


def _is_sure(column: Column) -> bool:
    return column.heading.is_plain and not column.heading.problem


def _kind(row: Row, numeric: list[Column], ends: list[Column]) -> _Kind:
    cells = [cell for column in numeric if (cell := row.filled(column.index))]
    if any(cell.fault or is_number(cell) or re.fullmatch(words.RIGID, folded(cell.text)) for cell in cells):
        return _Kind.DATA
    if row.first.text.startswith(("#", "//")) and not row.first.fault:
        return _Kind.TEXT
    if row.first.fault or any(row.filled(column.index) for column in ends):
        return _Kind.DATA
    if re.fullmatch(words.FRAME, folded(row.first.text)) or any(re.match(r"[\d.,]+\S*$", cell.text) for cell in cells):
        return _Kind.DATA  # a mistyped number must be refused, even in the last row
    if len(row.cells) == 1 and row.width_of(row.first) > 1:
        return _Kind.TEXT
    return _Kind.WORDS if cells else _Kind.TEXT


def leads_on(row: Row, header: Header) -> bool:
    """Whether the row has a shaft."""
    cells = [row.filled(column.index) for column in header.having(*SPRINGS)]
    return any(cell and (is_number(cell) or cell.fault) and not re.fullmatch(r"[0.,]+", cell.text) for cell in cells)


def _end(header: Header, rows: list[Row], kinds: list[_Kind]) -> int:
    """The position at which something else begins: results, or another list that is no part of the driveline."""
    last_needed = _last_needed(header, rows)
    last = None
    for position, (row, kind) in enumerate(zip(rows, kinds)):
        if last is not None:
            is_data = kind is _Kind.DATA
            is_closed = not leads_on(last, header)
            is_complete = is_closed and position > last_needed
            after_gap = row.number > rows[position - 1].number + 1
            stands_apart = is_closed and after_gap and not _may_mesh(row, header)
            if _says_results(row) and (not is_data or is_complete or stands_apart):
                return position
            is_foreign_header = kind is _Kind.WORDS and all(row.filled(c.index) for c in header.having(*MAIN))
            if after_gap and is_foreign_header and (is_closed or not header.has_inertias):
                return position
            if is_complete and (_is_a_setting(row) if is_data else after_gap):
                return position
        if kind is _Kind.DATA:
            last = row
    return len(rows)


def _says_results(row: Row) -> bool:
    return not row.first.text.startswith("#") and bool(re.search(words.RESULTS, folded(row.first.text[:200])))


def _may_mesh(row: Row, header: Header) -> bool:
    """A row with a speed needs no shaft to the row before, whatever its name."""
    return any(row.filled(column.index) for column in header.having(*SPEEDS))


def _last_needed(header: Header, rows: list[Row]) -> int:
    """The position of the last row that has a shaft or a speed, or that a shaft leads to."""
    if not header.has_shafts or not header.has_inertias:
        return len(rows)
    ends = header.having("from", "to", "previous")
    targets = {cell.text for row in rows for column in ends if (cell := row.filled(column.index))}
    joining = ends + header.having("speed", "rpm", "shaft label")
    for position in reversed(range(len(rows))):
        row = rows[position]
        is_joined = any(row.filled(column.index) for column in joining) or any(
            cell.text in targets for cell in row.cells.values()
        )
        if is_joined or leads_on(row, header):
            return position
    return 0


def _is_a_setting(row: Row) -> bool:
    """Whether a name and a number are a line such as "Rated power: 2000", and no inertia that lacks its shaft."""
    says_so = re.search(words.SETTING, folded(row.first.text))
    return bool(says_so) or any(cell.fault.startswith("a date") for cell in row.cells.values())


def _is_total(row: Row, header: Header, before: list[Row]) -> bool:
    label = folded(next(cell.text for cell in row.cells.values() if not cell.is_blank))
    if re.fullmatch(rf"(?:{words.TOTAL})(?: inertia)?:?", label):
        return True
    is_closed = bool(before) and not leads_on(before[0], header) and not leads_on(row, header)
    return is_closed and numerals.split(label) is None and bool(re.match(rf"(?:{words.TOTAL})(?![a-z])", label))
