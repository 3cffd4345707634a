"""Finding a header, which may be several rows deep, and the heading of each column in it."""

import math
import re
from dataclasses import dataclass, replace

from . import numerals
from . import vocabulary as words
from .choices import Choices
from .factors import factors_in
from .headings import NAMING, SPEEDS, SPRINGS, Heading, read_heading
from .sheet import MOST_COLUMNS, Cell, Row, folded, plain
from .unit_names import units_in, unknown_unit

DEEPEST = 4  # rows of a header, on either side of its main row
NO_FACTOR = "10^0"  # how columns= says that a heading's factor is not meant
MAIN = ("inertia", *SPRINGS, "value")  # without one of these a row is no header


@dataclass(eq=False)
class Column:
    index: int
    cells: list[Cell]  # of its heading, from the top
    heading: Heading
    key: str  # what columns= calls it
    place: str
    settled: bool = False  # by columns=
    unit_settled: bool = False

    @property
    def text(self) -> str:
        return _joined(self.cells)

    @property
    def role(self) -> str:
        return self.heading.role

    @property
    def holds_numbers(self) -> bool:
        return self.heading.is_quantity or self.role in (*SPEEDS, "value")

    @property
    def label(self) -> str:
        """Its own words and its address, for a message."""
        return f"{self.text!r} ({self.cells[0].place})" if self.cells else self.place


@dataclass
class Header:
    """``end`` is the position of the first row below it."""

    row: Row
    columns: list[Column]
    end: int

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def has_inertias(self) -> bool:
        return bool(self.having("inertia", "value"))

    @property
    def has_shafts(self) -> bool:
        return bool(self.having(*SPRINGS, "value"))


def is_number(cell: Cell | None) -> bool:
    """Whether the cell is a number, with at most a unit or the mark of a footnote after it."""
    if cell is None or cell.fault:
        return False
    if cell.number is not None:
        return True
    found = numerals.split(cell.text)
    if found is None:
        return False
    rest = re.sub(numerals.MARK, "", found[1])
    return not rest or bool(re.fullmatch(words.RPM, rest)) or [unit.text for unit in units_in(rest[:40])] == [rest]


def header_at(rows: list[Row], position: int, floor: int, choices: Choices) -> Header | None:
    """The header whose main row stands at this position, if there is one. No row above ``floor`` belongs to it."""
    row = rows[position]
    main = _main_columns(row, choices)
    if not main:
        return None
    if any(map(is_number, row.cells.values())) and len({role in SPRINGS for role in main.values()}) < 2:
        return None  # "Inertia | 12" is a line of data
    end = position + 1
    while end < min(len(rows), position + 1 + DEEPEST):
        if _score(rows[end], choices) > _score(row, choices) and not _holds_figures(rows[end], main):
            return None  # this row is a title, or the upper part of that header
        if not _continues(rows[end], main):
            break
        end += 1
    stacks = _stacks(row, rows[position + 1 : end])
    for above in reversed(rows[max(floor, position - DEEPEST) : position]):
        top = min(cell.column + 1 if row.turned else cell.row for stack in stacks.values() for cell in stack)
        if above.number != top - 1 or not _add_above(above, stacks, main):
            break
    return Header(row, make_columns(row, stacks | _named_by_place(row, stacks, choices), choices), end)


def _named_by_place(row: Row, stacks: dict[int, list[Cell]], choices: Choices) -> dict[int, list[Cell]]:
    """The columns with no heading that the user has named by their letters."""
    indices = range(MOST_COLUMNS) if choices.names_places else ()
    return {index: [] for index in indices if index not in stacks and choices.key_for([row.column_place(index)])}


def header_by_places(row: Row, position: int, choices: Choices) -> Header:
    """For bare numbers, of which this is the first row."""
    return Header(row, make_columns(row, _named_by_place(row, {}, choices), choices), position)


def _joined(cells: list[Cell]) -> str:
    return " ".join(" ".join(cell.text.split()) for cell in cells)


def _headings(row: Row, choices: Choices) -> dict[int, Heading]:
    """What each cell would mean as a heading, by the user's word or else by its own."""
    headings = {}
    texts = [cell.text for cell in row.cells.values()] if choices.given else []
    for index, cell in row.spread().items():
        if cell.fault or is_number(cell):
            continue
        heading = read_heading(cell.text)
        key = choices.key_for([cell.text, row.column_place(index)], texts) if choices.given else None
        if key is None and not heading.role:
            key = choices.key_that_begins(cell.text)
        headings[index] = heading if key is None else choices.headings[key]
    return headings


def _main_columns(row: Row, choices: Choices) -> dict[int, str]:
    return {index: heading.role for index, heading in _headings(row, choices).items() if heading.role in MAIN}


def _score(row: Row, choices: Choices) -> tuple[int, int]:
    """How much a row looks like the main row of a header."""
    named = {heading.role for heading in _headings(row, choices).values() if heading.is_named and not heading.unknown}
    return len(named & {"inertia", *SPRINGS}), len(named - {"unit", "rpm"})


def _is_factor(cell: Cell) -> bool:
    """Whether it is a factor, perhaps with a unit, and written so that it cannot be a value."""
    text = plain(cell.text)
    return bool(factors_in(text[:60])) and not re.fullmatch(r"[\d.,' eE+-]+", text) and not read_heading(text).unknown


def _holds_figures(row: Row, main: dict[int, str]) -> bool:
    cells = [row.cells[index] for index in main if index in row.cells]
    if re.fullmatch(words.FACTOR_ROW, folded(row.first.text).rstrip(":")):
        return any(is_number(cell) and not is_power_of_ten(cell) for cell in cells)
    return any(cell.fault or (is_number(cell) and not _is_factor(cell)) for cell in cells)


def is_power_of_ten(cell: Cell) -> bool:
    value = numerals.rough_value(cell.text)
    return bool(value and value > 0 and math.isfinite(value) and math.log10(value).is_integer())


def _continues(row: Row, main: dict[int, str]) -> bool:
    """Whether a row below the main one holds more of the headings: units, factors, symbols, further words."""
    if _holds_figures(row, main):
        return False
    under = [cell for index in main if (cell := row.filled(index))]
    if not under:
        return any(read_heading(cell.text).role == "rpm" for cell in row.cells.values()) and len(row.cells) == 1
    if any(re.fullmatch(words.RIGID, folded(cell.text)) for cell in under):
        return False
    has_no_name = min(row.cells) >= min(main) and len(under) > 1
    return has_no_name or any(_is_part_of_heading(cell) for cell in under)


def _is_part_of_heading(cell: Cell) -> bool:
    heading = read_heading(cell.text)
    return is_number(cell) or not heading.unknown or heading.unit is not None or cell.text.startswith(("[", "("))


def _stacks(row: Row, below: list[Row]) -> dict[int, list[Cell]]:
    """The cells of each column's heading, from the main row down."""
    stacks = {index: [cell] for index, cell in row.spread().items()}
    for lower in below:
        for index, cell in lower.spread().items():
            stack = stacks.setdefault(index, [])
            if not cell.is_blank and not (is_number(cell) and cell.text == "1") and _may_join(stack, [*stack, cell]):
                stack.append(cell)
    return {index: stack for index, stack in sorted(stacks.items()) if stack}


def _may_join(stack: list[Cell], longer: list[Cell]) -> bool:
    """Beside "Name" stands the label of a row of units, or a title. That is no part of its heading."""
    of_words = (*NAMING, "from", "to", "shaft label", "remark", "reference")
    return read_heading(_joined(stack)).role not in of_words or read_heading(_joined(longer)).role in of_words


def _add_above(row: Row, stacks: dict[int, list[Cell]], main: dict[int, str]) -> bool:
    """Add the row above to the headings, if it reads as a part of them. Otherwise it is a title."""
    cells = {index: cell for index, cell in row.spread().items() if not cell.is_blank}
    fitting = [index for index in main if index in cells and _fits_above(cells[index], stacks[index])]
    others = [cell for index, cell in cells.items() if index not in fitting]
    has_sentence = any(_is_sentence(cell) for cell in others)
    only_units = not any(read_heading(_joined(stacks[index])).is_named for index in main)
    if has_sentence:  # a title, which a comma may have cut; only a factor that stands alone is sure to be meant
        fitting = [index for index in fitting if re.fullmatch(r"[\W\dxXeE]+", cells[index].text)]
    is_heading_row = len(row.cells) > 1 and not has_sentence
    if not fitting and not (only_units and is_heading_row and cells.keys() >= main.keys()):
        return False
    for index, cell in cells.items():
        stack = stacks.get(index, [])
        is_another_quantity = index in main and not only_units and read_heading(cell.text).is_named
        if index in fitting or (is_heading_row and not is_another_quantity and _may_join(stack, [cell, *stack])):
            stacks[index] = [cell, *stack]
    return True


def _is_sentence(cell: Cell) -> bool:
    unknown = read_heading(cell.text).unknown
    return len(unknown.split()) > 4 or bool(re.search(r"(?<![\w^²])\d|:", unknown))


def _fits_above(cell: Cell, stack: list[Cell]) -> bool:
    below = read_heading(_joined(stack))
    both = read_heading(_joined([cell, *stack]))
    return both.role == below.role and both.unknown == below.unknown


def make_columns(row: Row, stacks: dict[int, list[Cell]], choices: Choices) -> list[Column]:
    every_text = [cell.text for stack in stacks.values() for cell in stack]
    every_heading = [_joined(stack) for stack in stacks.values()]
    columns = []
    for index, stack in sorted(stacks.items()):
        place = row.column_place(index)
        is_unique = every_heading.count(_joined(stack)) == 1
        key = _joined(stack) if stack and is_unique else place
        column = Column(index, stack, _written_heading(stack), key, place)
        chosen = choices.key_for([place, _joined(stack), *(cell.text for cell in stack)], every_text)
        columns.append(column if chosen is None else _settled(column, chosen, choices))
    return columns


def _written_heading(stack: list[Cell]) -> Heading:
    """A cell that holds only a unit or a factor counts as if it stood in brackets."""
    if len(stack) < 2:
        return read_heading(_joined(stack))
    names = []
    measures = []
    for cell in stack:
        alone = read_heading(cell.text)
        if not alone.is_named and not alone.unknown and (alone.unit or alone.factor != 1):
            measures.append(plain(cell.text).strip("[]"))
        else:
            names.append(cell.text)
    heading = read_heading(" ".join(names) + (f" [{' '.join(measures)}]" if measures else ""))
    first = read_heading(stack[0].text)
    if not heading.role and first.is_quantity and first.is_plain and not first.is_symbol:
        return replace(first, problem=unknown_unit(_joined(stack[1:]), first.kind))
    return heading


def _settled(column: Column, key: str, choices: Choices) -> Column:
    choices.used.add(key)
    written = column.heading
    if not written.is_quantity:
        written = _measure_alone(column.text)
    heading = choices.settle(key, written)
    unit_settled = choices.headings[key].unit is not None
    if heading.is_quantity and not unit_settled:
        if written.problem and not heading.gd2:
            heading = replace(heading, problem=written.problem)
        elif heading.unit and heading.unit.kind != heading.kind:
            heading = replace(heading, problem=unknown_unit(heading.unit.text, heading.kind))
        elif not heading.unit and re.search(r"\[.*\w.*\]|\(.*/.*\)", column.text) and heading.factor == 1:
            heading = replace(heading, problem=unknown_unit(re.split(r"[\[(]", column.text)[-1][:-1], heading.kind))
    drops_factor = unit_settled and written.factor != 1 and heading.size == 1
    if heading.is_quantity and drops_factor and NO_FACTOR not in (choices.given[key] or ""):
        heading = replace(heading, doubt="its factor is not applied, because columns= gives the whole unit")
    return replace(column, heading=heading, key=key, settled=True, unit_settled=unit_settled)


def _measure_alone(text: str) -> Heading:
    """The factor in a heading that names nothing we know. Had it a unit of ours, it would be a quantity."""
    factors = factors_in(plain(text))
    units = units_in(plain(text))
    return Heading(unit=units[0] if units else None, factor=(factors[0].size or 1.0) if factors else 1.0)
