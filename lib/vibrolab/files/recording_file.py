"""A signal or a torque against time, from a file as an instrument or a spreadsheet saves it."""

import re
from pathlib import Path

import numpy as np

from ..models.errors import ModelError, positive
from .channel_units import newton_metres_in_unit, seconds_in_unit, time_sizes, torque_sizes
from .tables import TIME, WORKBOOKS, Channel, Channels, channels_from_text, channels_on, only_sheet
from .text import LETTER, FilePath, check_decimal_mark, decode, located, read_bytes

ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".lvm", ".asc", *WORKBOOKS)
COUNTER = (
    rf"^(?:#|$)|(?<!{LETTER})(?:index|samples?|sequence|seq|scan|row|count|counter|frame|point|nr|no|n|i)(?!{LETTER})"
)
NO_TIME = rf"freq|angle|(?<!{LETTER})(?:k?hz|rpm|deg)(?!{LETTER})"
MOST_WHOLE_SECONDS = 20  # rows of a history that may be in whole seconds and not say so


def load_recording(
    path: FilePath,
    column: str | None = None,
    *,
    time_unit: str | None = None,
    rate_hz: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Read ``(t, signal)`` for ``fit_decay``, from a text or a workbook. t is in s, and the signal as the file has it.

    Of several channels, ``column`` chooses one: by its heading, a part of that, or its letter. The time's unit is
    that of its heading, or else ``time_unit``: s, ms, us, ns, min or h. A file with no times needs its ``rate_hz``,
    in samples a second. ``sheet`` and ``decimal`` are as for ``load``. See ``docs/measurements.md``.
    """
    path = Path(path).expanduser()
    with located(path.name):
        channels = channels_in(read_bytes(path), path.name, sheet, decimal)
        return against_time(channels, chosen(channels, column, rate_hz, decimal), time_unit, rate_hz, decimal)


def load_history(
    path: FilePath,
    column: str | None = None,
    *,
    unit: str | None = None,
    time_unit: str | None = None,
    rate_hz: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Read ``(times, torques)`` for ``simulate``, in s and N·m, as ``load_recording`` reads a signal.

    The torque's unit is that of its heading, or else ``unit``: N·m, kN·m, MN·m, daN·m, N·cm, N·mm, kgf·m, lbf·ft or
    lbf·in; for a force, N or kN. With neither, it is N·m.
    """
    path = Path(path).expanduser()
    with located(path.name):
        channels = channels_in(read_bytes(path), path.name, sheet, decimal)
        channel = chosen(channels, column, rate_hz, decimal)
        times, values = against_time(channels, channel, time_unit, rate_hz, decimal, is_history=True)
        return times, values * newton_metres_in_unit(channel.heading, unit, channels.remarks)


def channels_in(data: bytes, name: str, sheet: str | None, decimal: str | None) -> Channels:
    check_decimal_mark(decimal)
    ending = Path(name).suffix.lower()
    if ending in WORKBOOKS:
        return channels_on(only_sheet(data, ending, sheet))
    return channels_from_text(decode(data, tell=lambda _: None), decimal)


def _timer(channels: Channels, channel: Channel | None = None) -> Channel | None:
    """The column of times: a ``channel``'s own, if each has one before it. A count goes before a time of day."""
    columns = channels.columns
    timers = [each for each in columns if _is_time(each)]
    if channel:
        for before, each in zip(columns, columns[1:]):
            begins_a_block = _is_time(each) and not _is_time(before) and len(each.heading) > 1
            if begins_a_block and each.place < channel.place:
                timers = timers[timers.index(each) :]
    if timers:
        return min(timers, key=lambda each: (each.is_clock, each.heading == "T"))
    is_unheaded = not any(each.heading for each in columns)
    if len(columns) > 1 and (is_unheaded or re.fullmatch(r"(?i)x(?:[ _-]?(?:values?|axis))?", columns[0].heading)):
        return columns[0]
    return None


def _is_time(channel: Channel) -> bool:
    heading = channel.heading.casefold()
    has_a_torque_unit = torque_sizes(heading) and not time_sizes(heading)  # "T [N m]"
    if channel.is_clock or (re.search(TIME, heading) and not has_a_torque_unit):
        return True
    return bool(time_sizes(heading)) and channel.place < 2 and not re.search(NO_TIME, heading)


def signals(channels: Channels, rate_hz: float | None) -> list[Channel]:
    """The columns that are neither a time nor a row's number."""
    timer = _timer(channels)
    if rate_hz is not None and timer and not timer.heading and not timer.is_clock:
        timer = None
    others = [each for each in channels.columns if each != timer and not each.is_clock]
    if not others:
        raise ModelError("It has a column of times, but none of numbers beside it.")
    if timer and not _is_time(timer):
        return others
    # In "t, T" both look like a time, and only the first is.
    found = [each for each in others if not (_is_time(each) and len(each.heading) > 1)] or others
    return [each for each in found if not _is_counter(each, channels)] or found


def _is_counter(channel: Channel, channels: Channels) -> bool:
    cells = [row.cells.get(channel.place) for row in channels.rows[:3]]
    counts = [int(cell.text) for cell in cells if cell and cell.text.isdecimal()]
    goes_up_by_one = len(counts) == len(cells) and np.all(np.diff(counts) == 1)
    return bool(goes_up_by_one and re.search(COUNTER, channel.heading.casefold()))


def chosen(channels: Channels, column: str | None, rate_hz: float | None, decimal: str | None) -> Channel:
    if rate_hz and not decimal and _may_be_one_column(channels):
        raise ModelError('Its comma may part two columns, or be a decimal mark. Give decimal="," or decimal=".".')
    offered = signals(channels, rate_hz)
    names = ", ".join(repr(named(each)) for each in offered[:15])
    if column is None:
        if len(offered) > 1:
            raise ModelError(f"It has {len(offered)} channels. Choose one with column=: {names}.")
        return offered[0]
    if not isinstance(column, str):
        raise ModelError(f"column is a heading, or a letter such as 'B', not {column!r}. The channels are: {names}.")
    wanted = " ".join(column.split()).casefold()
    word = rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])"
    for matches in (
        [each for each in channels.columns if each.heading == column and not each.is_clock],
        [each for each in offered if each.heading.casefold() == wanted],
        [each for each in offered if column in (each.letter, named(each))] + _with_word(offered, word),
    ):
        matches = list(dict.fromkeys(matches))
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise ModelError(
                f"Several columns fit {column!r}. Give one of: {', '.join(map(repr, map(named, matches)))}."
            )
    raise ModelError(f"Unknown column {column!r}. The channels are: {names}.")


def _may_be_one_column(channels: Channels) -> bool:
    """As in ``1,25``, with no headings to go by."""
    is_bare_pair = [each.heading for each in channels.columns] == ["", ""] and channels.separator == ","
    return is_bare_pair and not any("." in cell.text for row in channels.rows for cell in row.cells.values())


def _with_word(offered: list[Channel], word: str) -> list[Channel]:
    """A unit in brackets is no part of a name."""
    return [each for each in offered if re.search(word, re.sub(r"[\[(].*?[\])]", "", each.heading).casefold())]


def named(channel: Channel) -> str:
    return f"{channel.letter}: {channel.heading or 'no heading'}"


def against_time(
    channels: Channels,
    channel: Channel,
    time_unit: str | None,
    rate_hz: float | None,
    decimal: str | None,
    *,
    is_history: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Only a history may give a time twice, for a jump."""
    timer = _timer(channels, channel)
    if rate_hz is not None:
        if time_unit is not None:
            raise ModelError("Give time_unit or rate_hz, but not both.")
        (values,) = channels.read([channel], decimal)
        _require_no_lost_row(channels, channel, decimal)
        return np.arange(len(values)) / positive(rate_hz, "rate_hz"), values
    if timer is None or timer == channel:
        raise ModelError(
            'It has no column of times beside the signal. Head that column "time [s]", or give the samples a second '
            "with rate_hz=."
        )
    times, values = channels.read([timer, channel], decimal)
    times = times * seconds_in_unit(timer, times, time_unit, channels.remarks, MOST_WHOLE_SECONDS if is_history else 1)
    back = np.flatnonzero(np.diff(times) < 0)
    if len(back):
        i = back[0]
        raise ModelError(
            f"{channels.rows[i + 1].place}: The time runs backwards, from {times[i]:.12g} to {times[i + 1]:.12g} s. "
            "Are two recordings in one file, or were its rows sorted by another column?"
        )
    steps = np.diff(times)
    repeats = np.flatnonzero(steps[1:] + steps[:-1] == 0 if is_history else steps == 0)
    if len(repeats):
        raise ModelError(
            f"{channels.rows[repeats[0] + 1].place}: The time {times[repeats[0]]:.12g} s is repeated. If the times "
            "have too few digits and the samples are even, give rate_hz=."
        )
    return times, values


def _require_no_lost_row(channels: Channels, channel: Channel, decimal: str | None) -> None:
    """With no times, a missing sample would shift all the later ones."""
    rows = channels.rows
    steps = np.diff([row.number for row in rows])
    for counter in channels.columns:
        if counter != channel and _is_counter(counter, channels):
            steps = np.diff(channels.read([counter], decimal)[0])
    odd = np.flatnonzero(steps != (np.median(steps) if len(steps) else 1))
    if len(odd):
        raise ModelError(f"{rows[odd[0] + 1].place}: There is a gap before it, so the samples' times are not known.")
