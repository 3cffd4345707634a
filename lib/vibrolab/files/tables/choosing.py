"""Which of a file's lists make the driveline; and what to tell the user where none does, or more than one."""

import re
from dataclasses import dataclass

from ...models.errors import ModelError
from . import vocabulary as words
from .choices import to_type
from .factors import factors_in
from .header import MAIN, Column, is_number, make_columns
from .headings import SPRINGS, Heading
from .layout import Block, blocks_on, is_driveline, leads_on
from .ledger import Ledger, Offer
from .phrases import DENIED
from .selection import is_index
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, folded, plain
from .unit_names import SI


@dataclass
class Found:
    """A sheet, and those of its lists that are read."""

    sheet: Sheet
    blocks: list[Block]


def choose(sheets: list[Sheet], ledger: Ledger) -> list[Found]:
    """The sheet that holds the table; or two, if one lists the inertias and the other the shafts."""
    found = [Found(sheet, blocks_on(sheet, ledger.choices)) for sheet in sheets]
    whole = [candidate for candidate in found if is_driveline(candidate.blocks)]
    if whole:
        chosen = [_one_sheet(whole, ledger)]
    else:
        chosen = [candidate for candidate in found if any(block.rows for block in candidate.blocks)]
        chosen = [candidate for candidate in chosen if not candidate.sheet.hidden] or chosen
        if len(chosen) != 2 or not is_driveline(chosen[0].blocks + chosen[1].blocks):
            raise _no_table(found, ledger)
    for candidate in chosen:
        candidate.blocks = _one_table(candidate, ledger)
    return chosen


def _one_sheet(whole: list[Found], ledger: Ledger) -> Found:
    def rank(candidate: Found) -> tuple[bool, bool]:
        is_plain = any(_is_plain(block) for block in candidate.blocks)
        return candidate.sheet.hidden, not is_plain

    best, *others = sorted(whole, key=rank)
    rivals = [other for other in others if rank(other) == rank(best)]
    if rivals:
        names = " and ".join(repr(candidate.sheet.name) for candidate in [best, *rivals])
        raise ModelError(
            f"The sheets {names} each hold a table. Choose one with sheet={best.sheet.name!r}, or delete the others."
        )
    confirm = f"To confirm that: sheet={best.sheet.name!r}."
    for other in others:
        which = "hidden sheet" if other.sheet.hidden else "sheet"
        ledger.warn(f"The {which} {other.sheet.name!r} holds a table too, and is not read. {confirm}")
    if best.sheet.hidden:
        ledger.warn(f"The sheet {best.sheet.name!r} is hidden, and is read all the same. {confirm}")
    return best


def _is_plain(block: Block) -> bool:
    roles = {column.role for column in block.header.columns if column.heading.is_plain}
    return "inertia" in roles and not roles.isdisjoint(SPRINGS)


def _one_table(found: Found, ledger: Ledger) -> list[Block]:
    """A table may go on under its header repeated. Any other list on the sheet is left to be reported."""
    blocks = [block for block in found.blocks if block.rows]
    whole = [block for block in blocks if block.is_whole]
    if not whole:
        return blocks
    kept = whole[:1]
    for block in whole[1:]:
        if _goes_on(kept[-1], block):
            kept.append(block)
        elif not _is_under_results(found.sheet, kept[-1], block):
            for table in (kept[0], block):
                ledger.offer(Offer(table.place, f"{table.place}: a table", is_column=False))
            raise ModelError(
                f"There are two tables, in {kept[0].place} and {block.place}. Pass one of them over, as in "
                f"{to_type({block.place: None})}; or, if they are one driveline, put them under one header."
            )
    return kept


def _goes_on(block: Block, following: Block) -> bool:
    """Whether exactly one shaft stands between the two."""
    same_roles = [c.role for c in block.header.columns if c.cells] == [
        c.role for c in following.header.columns if c.cells
    ]
    first = following.rows[0]
    starts_with_shaft = leads_on(first, following.header) and (
        not any(first.filled(column.index) for column in following.header.having("inertia"))
        or not leads_on(block.rows[0], block.header)
    )
    ends_with_shaft = leads_on(block.rows[-1], block.header)
    is_backward = not leads_on(block.rows[0], block.header)
    return same_roles and (starts_with_shaft or (ends_with_shaft and (not is_backward or not _ends_in_inertia(block))))


def _ends_in_inertia(block: Block) -> bool:
    return any(block.rows[-1].filled(column.index) for column in block.header.having("inertia"))


def _is_under_results(sheet: Sheet, block: Block, following: Block) -> bool:
    between = [row for row in sheet.rows if block.rows[-1].number < row.number < following.header.row.number]
    return any(re.search(rf"{words.RESULTS}|holzer", folded(row.first.text[:200])) for row in between)


def _no_table(found: list[Found], ledger: Ledger) -> ModelError:
    message = "No header row was found with a column for the Inertia and one for the Stiffness (or Flexibility)."
    guesses = [guess for candidate in found if (guess := _down_or_across(candidate.sheet, ledger))]
    if not guesses and any(block.is_whole for candidate in found for block in candidate.blocks):
        return ModelError("The table has no rows of numbers under its header.")
    if not guesses:
        return ModelError(f"{message} No numbers were found either, in the first {HEADER_WITHIN} filled rows.")
    columns, with_numbers = max(guesses, key=lambda guess: len(guess[1]))
    for column in columns:
        ledger.offer(Offer(column.key, column.text or column.place, column.heading.own() if column.role else ""))
    ledger.choices.require_found(ledger.offers, remarks_too=False)
    cure = dict(ledger.choices.given)
    spare = [column for column in with_numbers if column.role not in MAIN]
    for kind, roles in (("inertia", ("inertia",)), ("stiffness", SPRINGS)):
        if spare and not any(column.role in roles for column in columns):
            column = spare.pop(0)
            cure[column.key] = _likely_heading(column, kind)
    headings = ", ".join(column.label for column in columns[:12] if column.cells)
    message += f" The row most like one has {headings}." if headings else " The columns have no headings."
    if cure != ledger.choices.given:
        message += f" Say which is which, with the right units, in this way: {to_type(cure)}."
    return ModelError(message)


def _likely_heading(column: Column, kind: str) -> str:
    """Our heading for a column that was not understood, with as much as was."""
    text = folded(column.text)
    likely = Heading(
        kind,
        gd2=kind == "inertia" and bool(re.search(words.FLYWHEEL_EFFECT, text)),
        referred="" if re.search(words.REFERRED, text) and not re.search(DENIED, text) else None,
        backward=kind == "stiffness" and bool(re.search(words.BACKWARD, text)),
    )
    factor = "".join(f"{factor.size:.0e} " for factor in factors_in(plain(column.text))[:1] if factor.size)
    return likely.own(factor + SI[kind])


def _down_or_across(sheet: Sheet, ledger: Ledger) -> tuple[list[Column], list[Column]] | None:
    """Across, only if that way alone has a heading that we know."""
    down = _likeliest_header(sheet.rows, ledger)
    for guess in (down, _likeliest_header(sheet.turned(), ledger)):
        if guess and any(column.cells and column.role in MAIN for column in guess[1]):
            return guess
    return down


def _likeliest_header(rows: list[Row], ledger: Ledger) -> tuple[list[Column], list[Column]] | None:
    """The columns of the row that stands above most numbers, and those of them that hold more than an index."""
    rows = rows[:HEADER_WITHIN]
    counts = [sum(map(is_number, row.cells.values())) for row in rows]
    if not any(counts):
        return None
    start = next(position for position, count in enumerate(counts) if count >= min(max(counts), 2))
    while start > 0 and counts[start - 1] and rows[start - 1].number + 1 == rows[start].number:
        start -= 1
    body = rows[start : start + 20]
    above = [row for row in rows[max(start - 3, 0) : start] if len(row.cells) > 1]
    header = max(above, key=lambda row: len(row.cells), default=body[0])
    stacks: dict[int, list[Cell]] = {index: [] for row in body[:3] for index in row.cells}
    if above:
        stacks |= {index: [cell] for index, cell in header.cells.items()}
    columns = make_columns(header, stacks, ledger.choices)
    with_numbers = []
    for column in columns:
        numbers = [cell for row in body if is_number(cell := row.filled(column.index)) and cell]
        if numbers and not (is_index(numbers) and column is columns[0] and len(columns) > 2):
            with_numbers.append(column)
    return columns, with_numbers
