"""The channels of an instrument's file: its columns of numbers, among any settings, titles and columns of text.

The cells and their numbers are read as in ``series.py``. What is new is that a column may hold the time of day.
"""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from ...models.errors import ModelError
from . import numerals
from .delimited import check_text_size
from .series import SEPARATORS, check_row, cut_at, holds_a_number, looks_like_data, values_in
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, letters, plain, quoted

CLOCK = re.compile(
    r"(?:(\d{4}-\d\d-\d\d|[\d./-]{8,10})[T ]+)?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?(Z|[+-]\d\d:?\d\d)?"
)
DAY = 86_400  # s
FEWEST_ROWS = 8  # fewer rows of numbers above the headings are settings


class Channel(NamedTuple):
    """A column's ``heading`` and its ``letter``. One that ``is_clock`` holds the seconds since its first row."""

    heading: str
    letter: str
    is_clock: bool
    place: int  # counted from 0


class Channels(NamedTuple):
    """A column is only read when it is wanted, so a fault in another does no harm."""

    columns: list[Channel]
    rows: list[Row]
    remarks: list[str]
    separator: str

    def read(self, chosen: list[Channel], decimal: str | None) -> list[np.ndarray]:
        for row in self.rows:
            _require_no_gap(row, chosen)
        numbers = sorted(channel.place for channel in chosen if not channel.is_clock)
        rows = [Row(row.number, {index: row.cells[index] for index in numbers}) for row in self.rows]
        for row in rows:
            check_row(row, numbers)
        values = dict(zip(numbers, values_in(rows, decimal, self.separator).T))
        return [_seconds(self.rows, each.place) if each.is_clock else values[each.place] for each in chosen]


def channels_from_text(text: str, decimal: str | None) -> Channels:
    lines = text.split("\n")
    check_text_size(lines)
    filled = [line for line in lines if line.strip()]
    sample = filled[:: 1 + len(filled) // 100]

    def figures(separator: str) -> float:
        """In a file of one column with decimal commas, a comma would part every number in two."""
        cells = list(cut_at(sample, separator).cells())
        if separator == "," and decimal == "," and '"' not in text:
            return 0
        return sum(map(_is_figure, cells))

    return channels_on(cut_at(lines, max(SEPARATORS, key=figures)))


def _is_figure(cell: Cell) -> bool:
    return holds_a_number(cell) or bool(CLOCK.fullmatch(cell.text))


def channels_on(sheet: Sheet) -> Channels:
    indices = _columns_of_figures(sheet.rows)

    def within(row: Row) -> Row:
        return Row(row.number, {index: row.cells[index] for index in indices if index in row.cells})

    def is_data(row: Row) -> bool:
        cells = within(row).cells.values()
        if all(map(_is_figure, cells)):
            return len(cells) == len(indices) or (bool(cells) and (len(cells) == len(row.cells)))
        return looks_like_data(within(row), indices)

    def is_heading(row: Row) -> bool:
        cells = within(row).cells.values()
        return 2 * len(cells) >= len(indices) and not any(cell.fault or _is_figure(cell) for cell in cells)

    rows = sheet.rows
    first = next(i for i, row in enumerate(rows) if is_data(row))
    for i in range(first, min(len(rows) - FEWEST_ROWS, HEADER_WITHIN)):
        is_whole = len(within(rows[i]).cells) == len(indices)
        if is_heading(rows[i]) and is_whole and sum(map(is_data, rows[:i])) < FEWEST_ROWS and _names_things(rows[i]):
            first = next((j for j in range(i, len(rows)) if is_data(rows[j])), first)
    last = next(i for i in reversed(range(len(rows))) if is_data(rows[i]))

    heading_rows: list[Row] = []
    for row in reversed(rows[max(first - 3, 0) : first]):
        is_title = len(row.cells) == 1 and len(indices) > 1
        if is_heading(row) and not is_title and (not heading_rows or list(row.cells) == list(heading_rows[0].cells)):
            heading_rows.insert(0, row)
        elif heading_rows or not is_title:
            break
    repeated = [[cell.text for cell in row.cells.values()] for row in heading_rows]
    data = [row for row in rows[first : last + 1] if [cell.text for cell in row.cells.values()] not in repeated]

    columns = []
    for index in indices:
        heading = plain(" ".join(row.cells[index].text for row in heading_rows if index in row.cells))
        example = next(row.cells[index] for row in data if index in row.cells)
        columns.append(Channel(heading, letters(index), bool(CLOCK.fullmatch(example.text)), index))
    others = [row for row in rows[:first] + rows[last + 1 :] if row not in heading_rows]
    remarks = [plain(" ".join(cell.text for cell in row.cells.values())) for row in others]
    if sheet.separator == ",":
        _require_no_split_numbers(data, heading_rows, indices)
    return Channels(columns, data, remarks, sheet.separator)


def _names_things(row: Row) -> bool:
    """And is not a row of NaN or dashes."""
    return any(not cell.is_blank and cell.text.lower() not in ("nan", "inf", "-inf") for cell in row.cells.values())


def _columns_of_figures(rows: list[Row]) -> list[int]:
    """Those that hold a figure in at least half as many rows as the fullest does."""
    sample = rows[:: 1 + len(rows) // 400]
    counts = Counter(
        index for row in sample if len(row.cells) > 1 for index, cell in row.cells.items() if _is_figure(cell)
    )
    alone = Counter(row.first.column for row in sample if len(row.cells) == 1 and _is_figure(row.first))
    if alone.total() > 2 * max(counts.values(), default=0):
        counts = alone
    if not counts:
        raise ModelError("It has no column of numbers. Put the units in the headings, and only numbers under them.")
    indices = sorted(index for index, count in counts.items() if 2 * count >= max(counts.values()))
    if not any(all(index in row.cells and _is_figure(row.cells[index]) for index in indices) for row in rows):
        raise ModelError("No row has a number in each of its columns. Give every channel the same times.")
    return indices


def _require_no_split_numbers(data: list[Row], heading_rows: list[Row], indices: list[int]) -> None:
    if heading_rows and indices[-1] > max(max(row.cells) for row in heading_rows):
        raise ModelError(f'{data[0].place}: It has more numbers than headings. For a decimal comma, give decimal=",".')
    usual = Counter(max(row.cells) for row in data).most_common(1)[0][0]
    headed = max([usual, *(max(row.cells) for row in heading_rows)])
    for row in data:
        if max(row.cells) > headed and holds_a_number(row.cells[max(row.cells)]) and len(row.cells) == usual + 2:
            raise ModelError(f"{row.place}: It has more cells than the other rows. Is a comma in a number?")


def _require_no_gap(row: Row, chosen: list[Channel]) -> None:
    for channel in chosen:
        if channel.place not in row.cells:
            raise ModelError(
                f"{row.place}: It has a gap, with no number in column {channel.letter}. Fill it, or delete that row."
            )


def _seconds(rows: list[Row], index: int) -> np.ndarray:
    """Since the first row. With no date to go by, a clock that goes back by nearly a day has passed midnight."""
    days, seconds = [], []
    for row in rows:
        cell = row.cells[index]
        clock = CLOCK.fullmatch(cell.text)
        if not clock:
            raise ModelError(f"{cell.place}: It holds {quoted(cell.text)}, where a time of day belongs.")
        date, hours, minutes, second, zone = clock.groups()
        midnight = timedelta()
        with suppress(ValueError):
            midnight = datetime.fromisoformat(f"{date}T00:00{zone or 'Z'}") - datetime(2000, 1, 1, tzinfo=UTC)
        days.append(midnight.total_seconds() + 3600 * int(hours or 0) + 60 * int(minutes))
        seconds.append(numerals.value(second.replace(",", "."), "."))
    passed = (np.array(days) - days[0]) + (np.array(seconds, float) - seconds[0])
    return passed + DAY * np.cumsum(abs(np.diff(passed, prepend=0) + DAY) < 60)
