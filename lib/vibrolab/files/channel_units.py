"""The units of a recording's times and torques, from their headings, from a title or from the user."""

import re

import numpy as np
from scipy import constants

from ..models.errors import ModelError
from .tables import TIME, Channel
from .text import LETTER

# Each way to write a unit, in lower case, and its size in SI.
TIME_UNITS = {
    r"s|secs?|seconds?|sek|sekunden?|secondes|segundos|с|сек": 1,
    r"ms|msecs?|millis|millise\w+|мс": 1e-3,
    r"[uμ]s|[uμ]secs?|micros|mi[ck]rose\w+|мкс": 1e-6,
    r"ns|nsecs?|nanos|nanose\w+": 1e-9,
    r"mins?|minutes?|minuten|мин": 60,
    r"h|hrs?|hours?": 3600,
    r"days?": 86_400,
}
DOT = r"[ .*·⋅∙_-]{0,3}"
POUND_INCH = constants.lbf * constants.inch
TORQUE_UNITS = {
    rf"n{DOT}m|н{DOT}м|(?<!kilo[ -])newton{DOT}met\w+|n": 1,
    rf"kilo{DOT}newton{DOT}met\w+|kn{DOT}m|кн{DOT}м|kn": 1e3,
    rf"dan{DOT}m": 10,
    rf"dn{DOT}m": 0.1,
    rf"n{DOT}cm|cn{DOT}m": 1e-2,
    rf"n{DOT}mm": 1e-3,
    rf"k(?:gf?|p){DOT}m|кгс{DOT}м": constants.g,
    rf"k(?:gf?|p){DOT}cm": constants.g / 100,
    rf"ozf?{DOT}in|in{DOT}ozf?": POUND_INCH / 16,
    rf"lb[fs]?{DOT}ft|ft{DOT}lb[fs]?": 12 * POUND_INCH,
    rf"lb[fs]?{DOT}in|in{DOT}lb[fs]?": POUND_INCH,
}
FACTOR = r"10\^|10\*\*|\de[+-]?\d|[x×*/] ?\.?\d|[\[(] ?[\d.]+ ?[^\W\d]"
EXCELS_DAYS = (20_000, 80_000)  # it counts its dates in days since 1900
NO_TORQUE = r"rpm|m?v|volts?|kw|speed|current|lbf?|kips?|oz|kgf?|\w{0,3}n[cm]?m|\w{0,4}(?:cm|ft)|tf?m"


def time_sizes(text: str) -> set[float]:
    """The s of m/s is no unit of time. But "t / ms", "TimeUS" and "m sec" have one."""
    text = re.sub(r"^(time(?:stamp)?|zeit)(?=[muμn]s$|sec)", r"\1 ", text.casefold())
    text = re.sub(rf"^({LETTER}{{4,}}|[tm]) ?/ ?", r"\1 ", text)
    text = re.sub(rf"(?<!{LETTER})(m|u|μ|milli|micro)[ -](?=se?c?)", r"\1", text)
    alone = rf"(?<!{LETTER})(?<![/*·⋅'’])(?<!/ )(?:{{}})(?!{LETTER}|[/^*·⋅-]\S)"
    return {size for words, size in TIME_UNITS.items() if re.search(alone.format(words), text)}


def _one_unit(heading: str, given: str | None, found: set[float], of_given: set[float], choices: str) -> float | None:
    if given is not None and len(of_given) != 1:
        raise ModelError(f"Unknown unit {given!r}. Use {choices}.")
    if re.search(FACTOR, heading.casefold()) or re.search(r"\d", given or ""):
        raise ModelError(f"The unit in {given or heading!r} has a factor. Convert the values to {choices}.")
    if len(found | of_given) > 1 and not (len(found) > 1 and of_given < found and of_given):
        also = f", and the unit is given as {given!r}" if given else ""
        raise ModelError(f"Its heading is {heading!r}{also}. Which unit is right?")
    sizes = of_given or found
    if not sizes and re.search(r"[\[(][^\])]*[^\s\])][^\])]*[\])]|%|(?<!\w)p\.?u\b", heading.casefold()):
        raise ModelError(f"The unit in {heading!r} is not known. Convert the values to {choices}.")
    return min(sizes) if sizes else None


def seconds_in_unit(timer: Channel, times: np.ndarray, given: str | None, remarks: list[str], most_whole: int) -> float:
    """Over ``most_whole`` whole numbers with no unit may count milliseconds, or samples."""
    if timer.is_clock:
        return 1
    of_given = time_sizes(str(given or ""))
    heading = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", timer.heading)  # "TimeMs"
    size = _one_unit(heading, given, time_sizes(heading), of_given, "s, ms, us, ns, min or h")
    if size:
        return size
    # A line such as "Time in ms" or "Horizontal Units, ms" gives the unit; one with a figure is about something else.
    about_time = [
        line for line in remarks if re.search(rf"{TIME}|unit", line.casefold()) and not re.search(r"\d", line)
    ]
    stated = time_sizes(" ".join(about_time))
    if len(stated) == 1:
        return stated.pop()
    is_whole = len(times) > most_whole and np.all(times == times.round())
    if stated or is_whole or EXCELS_DAYS[0] < times[0] < EXCELS_DAYS[1]:
        raise ModelError(
            f"Its times run from {times[0]:.12g} to {times[-1]:.12g}, and it does not say plainly in what unit. "
            'Give time_unit="s", "ms" or "us"; or rate_hz=, if they only count the samples.'
        )
    return 1


def torque_sizes(text: str) -> set[float]:
    """Only its capitals tell a meganewton metre from a millinewton metre."""
    text = re.sub(r"(?i)(torque|moment|couple)(?=[a-z])", r"\1 ", text)
    text = re.sub(rf"((?<=[\[(])[MmcCdD]a?|(?<!{LETTER})[kK]) (?=N)", r"\1", text)  # "k Nm"
    prefixed = re.search(rf"(?<!{LETTER})([mM])N{DOT}m(?!{LETTER})", text)
    if prefixed:
        return {1e6 if prefixed[1] == "M" else 1e-3}
    return {
        size
        for words, size in TORQUE_UNITS.items()
        if re.search(rf"(?<!{LETTER})(?:{words})(?!{LETTER}|/|{DOT}(?:[cm]?m|s)(?!{LETTER}))", text.casefold())
    }


def newton_metres_in_unit(heading: str, given: str | None, remarks: list[str]) -> float:
    choices = "N·m, kN·m, MN·m, lbf·ft or lbf·in"
    size = _one_unit(heading, given, torque_sizes(heading), torque_sizes(str(given or "")), choices)
    if size:
        return size
    if re.search(rf"(?<!{LETTER})(?:{NO_TORQUE})(?!{LETTER})", heading.casefold()):
        raise ModelError(f"Its column {heading!r} is not a torque in a known unit. Convert the values to {choices}.")
    stated = torque_sizes(" ".join(line for line in remarks if not re.search(r"\d", line)))
    if len(stated) > 1:
        raise ModelError("Its titles name several units of torque. Give the right one with unit=.")
    return stated.pop() if stated else 1
