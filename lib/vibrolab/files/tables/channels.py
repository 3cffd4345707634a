"""The channels of an instrument's file: its columns of numbers, among any settings, titles and columns of text.

The cells and their numbers are read as in ``series.py``. Here a column may also hold the time of day.
"""

import re
from collections import Counter
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...models.errors import ModelError
from ..text import LETTER
from . import numerals
from .delimited import check_text_size
from .series import SEPARATORS, check_row, cut_at, holds_a_number, looks_like_data, values_in
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, letters, plain, quoted

TIME = rf"time|zeit|temps|tiempo|tempo|czas|время|时间|時間|^(?:t|tid|tijd)(?!{LETTER})"  # in a heading, in lower case
DATE = re.compile(r"\d{1,4}[./-](?:\d\d?|[A-Za-z]{3})[./-]\d{1,4}")
CLOCK = re.compile(
    rf"(?:(?P<date>{DATE.pattern})[T ]+|(?P<days>\d+) days?,? )?(?:(?P<hours>\d+):)?(?P<minutes>\d\d?):"
    r"(?P<seconds>\d\d(?:[.,]\d+|:\d{3})?) ?(?P<half>[AaPp][Mm])? ?(?P<zone>Z|[+-]\d\d:?\d\d)?"
)
OVERLOAD = 9.9e37  # what instruments write for a reading that is out of range
DAY = 86_400  # s
NOT_NUMBERS = ("nan", "inf", "-inf")
FEWEST_ROWS = 8  # fewer rows of numbers above the headings are settings


class Channel(NamedTuple):
    """A column of figures. One that ``is_clock`` holds the seconds since its first row."""

    heading: str
    is_clock: bool
    place: int  # counted from 0

    @property
    def letter(self) -> str:
        return letters(self.place)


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
        for index, column in values.items():
            if abs(column).max() >= OVERLOAD:
                place = rows[abs(column).argmax()].cells[index].place
                raise ModelError(f"{place}: It holds an instrument's mark for an overload, and no reading.")
        return [_seconds(self.rows, each.place) if each.is_clock else values[each.place] for each in chosen]


def channels_from_text(text: str, decimal: str | None) -> Channels:
    lines = text.replace(" -> ", ",").split("\n")  # Arduino's monitor puts that after its clock
    check_text_size(lines)
    filled = [line for line in lines if line.strip()]
    sample = filled[:: 1 + len(filled) // 100]

    def figures(separator: str) -> float:
        """In a file of one column with decimal commas, a comma would part every number in two."""
        if separator == "," and decimal == "," and '"' not in text:
            return 0
        return sum(map(_is_figure, cut_at(sample, separator).cells()))

    return channels_on(cut_at(lines, max(SEPARATORS, key=figures)))


def _is_figure(cell: Cell) -> bool:
    return holds_a_number(cell) or bool(CLOCK.fullmatch(cell.text))


def channels_on(sheet: Sheet) -> Channels:
    rows = sheet.rows
    indices = _columns_of_figures(rows)
    first = _first_of_data(rows, indices)
    last = next(i for i in reversed(range(len(rows))) if _is_data(rows[i], indices))
    heading_rows = _heading_rows(rows[max(first - 40, 0) : first], indices)
    repeated = [_texts(row) for row in heading_rows]
    data = [row for row in rows[first : last + 1] if _texts(row) not in repeated]
    if sheet.separator == ",":
        _require_no_split_numbers(data, heading_rows, indices)

    columns = []
    for index in sorted({*indices, *_damaged_columns(data, heading_rows)}):
        heading = plain(" ".join(row.cells[index].text for row in heading_rows if index in row.cells))
        example = next(row.cells[index] for row in data if index in row.cells)
        columns.append(Channel(heading, bool(CLOCK.fullmatch(example.text)), index))
    others = [row for row in rows[:first] + rows[last + 1 :] if row not in heading_rows]
    return Channels(columns, data, [plain(" ".join(_texts(row))) for row in others], sheet.separator)


def _texts(row: Row) -> list[str]:
    return [cell.text for cell in row.cells.values()]


def _within(row: Row, indices: list[int]) -> Row:
    return Row(row.number, {index: row.cells[index] for index in indices if index in row.cells})


def _is_data(row: Row, indices: list[int]) -> bool:
    """A damaged row counts too, so that it cannot pass for a title or a footnote."""
    cells = _within(row, indices).cells.values()
    if all(map(_is_figure, cells)):
        return len(cells) in (len(indices), len(row.cells))
    return looks_like_data(_within(row, indices), indices)


def _is_heading(row: Row, indices: list[int]) -> bool:
    cells = _within(row, indices).cells.values()
    is_title = len(row.cells) == 1 and len(indices) > 1
    has_words = any(not cell.is_blank and cell.text.lower() not in NOT_NUMBERS for cell in cells)
    has_figures = any(cell.fault or _is_figure(cell) for cell in cells)
    return 2 * len(cells) >= len(indices) and has_words and not has_figures and not is_title


def _names_the_time(row: Row) -> bool:
    return any(re.search(TIME, text.casefold()) for text in _texts(row))


def _first_of_data(rows: list[Row], indices: list[int]) -> int:
    """A few rows of numbers above the headings are settings."""
    first = next(i for i, row in enumerate(rows) if _is_data(row, indices))
    settings = 0
    for i in range(first, min(len(rows) - FEWEST_ROWS, HEADER_WITHIN)):
        settings += _is_data(rows[i], indices)
        if settings >= FEWEST_ROWS:
            break
        if _is_heading(rows[i], indices) and _names_the_time(rows[i]) and _texts(rows[i]) != _texts(rows[first - 1]):
            first = next((j for j in range(i, len(rows)) if _is_data(rows[j], indices)), first)
    if first > 1 and _is_heading(rows[first - 2], indices) and _names_the_time(rows[first - 2]):
        before = rows[first - 1]  # such as "about 0.0, 1.5"
        if re.search(r"\d", before.first.text) and any(map(_is_figure, before.cells.values())):
            return first - 1
    return first


def _heading_rows(above: list[Row], indices: list[int]) -> list[Row]:
    """The names, and any units next to them. Settings may stand between them and the numbers."""

    def is_heading(row: Row) -> bool:
        is_setting = re.search(r"(?i)units?$|einheit|[:=]$", row.first.text) and not re.search(r"[\[(]", row.first.text)
        return _is_heading(row, indices) and not is_setting

    def is_units(row: Row) -> bool:
        return is_heading(row) and all(re.fullmatch(r"[\[(]?\D{1,5}[\])]?", text) for text in _texts(row))

    for i in reversed(range(len(above))):
        if is_heading(above[i]) and _names_the_time(above[i]) and len(above[i].cells) >= len(indices):
            below = list(takewhile(lambda row: _is_heading(row, indices), above[i + 1 : i + 3]))
            if len(above) - i > 3:
                below = below[:1]
            return [above[i], *below, *filter(is_units, above[max(i - 1, 0) : i])]
    filled = [row for row in above[-3:] if len(row.cells) > 1 or len(indices) == 1]
    return list(takewhile(is_heading, reversed(filled)))[:2][::-1]


def _damaged_columns(data: list[Row], heading_rows: list[Row]) -> set[int]:
    """One that has a heading and some numbers is a channel. Otherwise another would be read in its place."""
    headed = {index for row in heading_rows for index in row.cells}
    found = set()
    for row in data:
        for index in headed & row.cells.keys():
            text = row.cells[index].text
            if (numerals.split(text) and not DATE.match(text)) or text.lower() in NOT_NUMBERS:
                found.add(index)
        headed -= found
    return found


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
    """Since the first row. Where the date is not written year first, it only tells us that the day has changed."""
    whole, seconds, dates = [], [], []
    for row in rows:
        cell = row.cells[index]
        clock = CLOCK.fullmatch(cell.text)
        if not clock:
            raise ModelError(f"{cell.place}: It holds {quoted(cell.text)}, where a time of day belongs.")
        date = clock["date"] or next((text for text in _texts(row) if DATE.fullmatch(text)), "")
        hours = int(clock["hours"] or 0)
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"].lower() == "pm")
        try:
            midnight = datetime.fromisoformat(f"{re.sub('[./]', '-', date)}T00:00{clock['zone'] or 'Z'}").timestamp()
            dates.append("")
        except ValueError:
            midnight = DAY * int(clock["days"] or 0)
            dates.append(date)
        whole.append(midnight + 3600 * hours + 60 * int(clock["minutes"]))
        seconds.append(float(re.sub("[,:]", ".", clock["seconds"])))
    passed = (np.array(whole) - whole[0]) + (np.array(seconds) - seconds[0])
    is_midnight = abs(np.diff(passed, prepend=0) + DAY) < 60
    for i in range(1, len(rows)):
        if dates[i] != dates[i - 1] and not is_midnight[i]:
            raise ModelError(f"{rows[i].place}: The date changes there, so the recording has a gap.")
    return passed + DAY * np.cumsum(is_midnight)
