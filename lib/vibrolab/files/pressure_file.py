"""A cylinder's pressure against the crank angle, from a file of two columns."""

import re
from pathlib import Path

import numpy as np
from scipy import constants

from ..models.errors import ModelError, finite
from ..models.pressure import LOWEST_PEAK
from .tables import WORKBOOKS, Series, only_sheet, series_from_text, series_on
from .text import LETTER, FilePath, decode, located, read_bytes

# Each way to write a unit, in lower case, and its size in Pa.
UNITS = {
    r"mpa|мпа|megapascals?|n ?/ ?mm\^?[2²]|mn ?/ ?m\^?[2²]": 1e6,
    r"kpa|кпа|kilopascals?|kn ?/ ?m\^?[2²]": 1e3,
    r"hpa|mbar|millibars?": 100,
    r"pa|па|pascals?|n ?/ ?m\^?[2²]": 1,
    r"bars?|бар|dan ?/ ?cm\^?[2²]": constants.bar,
    r"psi|lbf? ?/ ?in\^?[2²]": constants.psi,
    r"atm": constants.atm,
    r"k(?:gf?|p) ?/ ?cm\^?[2²]|кгс ?/ ?см\^?[2²]": 1e4 * constants.g,
}
ABSOLUTE = rf"(?<!{LETTER})(?:abs|absolut\w*|(?:bar|psi|pa|kpa|mpa)[ _]?(?:a|\(a\)))(?!{LETTER})"
ANGLE = rf"angle|crank|winkel|угол|theta|alpha|phi|[°θφα]|(?<!{LETTER})(?:deg|degrees?|rad|grad|cad?|kw)(?!{LETTER})"
RADIANS = rf"(?<!{LETTER})rad(?:ians?)?(?!{LETTER}|/)"
NO_ANGLE = rf"(?<!{LETTER})(?:time|zeit|volume|volumen|rpm|speed|m?s|c?m\^?[3³])(?!{LETTER})"
# Headings of something else, which would be read as a plausible curve.
BACKWARDS = r"btdc|b\.t\.d\.c|before|vor ot|v\. ?ot"
NO_PRESSURE = rf"tangential|(?<!{LETTER})dp ?/|/ ?(?:deg|°|ca|kw|m?s(?!{LETTER}))"


def load_pressure(
    path: FilePath, *, unit: str | None = None, tdc_deg: float = 0, sheet: str | None = None, decimal: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Read ``(angle_deg, pascal)`` for an ``Engine``, from a text or a workbook with those two columns.

    The pressure's unit is that of its heading, or else ``unit``: Pa, kPa, MPa, bar, psi, atm, kgf/cm² or N/mm².
    ``tdc_deg`` is the file's angle at the firing top dead centre. ``sheet`` and ``decimal`` are as for ``load``.
    """
    path = Path(path).expanduser()
    with located(path.name):
        series = _series(path, sheet, decimal)
        if len(series.headings) != 2:
            raise ModelError(
                f"It has {len(series.headings)} columns of numbers. Keep two: the crank angle, and the pressure."
            )
        headings = [heading.lower() for heading in series.headings]
        is_swapped = bool(_units_in(headings[0]) or re.search(ANGLE, headings[1])) and not re.search(ANGLE, headings[0])
        first, second = (1, 0) if is_swapped else (0, 1)
        _require_the_right_quantities(headings[first], headings[second])
        # A line with a figure in it is about something else, such as "Boost 200 kPa".
        remarks = " ".join(remark for remark in series.remarks if not re.search(r"(?<![\w^])\d", remark)).lower()
        angles = series.values[:, first]
        angle_deg = np.degrees(angles) if re.search(RADIANS, headings[first] or remarks) else angles
        pascal = _in_pascals(series.values[:, second], headings[second], remarks, unit)
        return angle_deg - finite(tdc_deg, "tdc_deg"), pascal


def _series(path: Path, sheet: str | None, decimal: str | None) -> Series:
    data = read_bytes(path)
    if path.suffix.lower() not in WORKBOOKS:
        return series_from_text(decode(data, tell=lambda _: None), decimal)  # no name in it is kept
    return series_on(only_sheet(data, path.suffix, sheet), decimal)


def _require_the_right_quantities(angle: str, pressure: str) -> None:
    is_something_else = re.search(NO_ANGLE, angle) and not re.search(ANGLE, angle)
    if is_something_else or re.search(rf"(?<!{LETTER})cam|nocken", angle):
        raise ModelError(f"Its column {angle!r} is no crank angle. Give the pressure against that, in degrees.")
    if re.search(BACKWARDS, angle):
        raise ModelError(f"Its column {angle!r} counts backwards. Give the angle after the top dead centre.")
    if re.search(NO_PRESSURE, pressure):
        raise ModelError(f"Its column {pressure!r} is not the pressure in the cylinder. Give that itself.")


def _units_in(text: str) -> set[float]:
    """A unit may end in a for absolute, or in g for gauge."""
    return {size for words, size in UNITS.items() if re.search(rf"(?<!{LETTER})(?:{words})[ag]?(?!{LETTER})", text)}


def _in_pascals(values: np.ndarray, heading: str, remarks: str, unit: str | None) -> np.ndarray:
    given = str(unit or "").lower()
    if unit is not None and len(_units_in(given)) != 1:
        raise ModelError(f"Unknown unit {unit!r} for a pressure. Use Pa, kPa, MPa, bar, psi, atm, kgf/cm2 or N/mm2.")
    if unit is not None and _units_in(heading) and _units_in(given) != _units_in(heading):
        raise ModelError(f"Its heading is {heading!r}, but the unit is given as {unit!r}. Which is right?")
    if re.search(r"10\^|10\*\*|\de[+-]?\d|[x×*/] ?\.?\d|(?<![\w^])[\d.]+ ?(?:bar|[km]?pa|psi)", given or heading):
        raise ModelError(
            f"The pressure's unit, {given or heading!r}, has a factor. Convert the values to a plain unit."
        )

    stated = next((text for text in (given, heading, remarks) if _units_in(text)), "")
    sizes = _units_in(stated)
    if len(sizes) > 1 or (not sizes and abs(values).max() < LOWEST_PEAK):
        raise ModelError(
            f"The pressure peaks at {values.max():g}, and the file does not say plainly in what unit. "
            'Write that in its heading, as in "p [bar]", or give unit="bar", "MPa", "kPa" or "psi".'
        )
    pascal = values * (sizes.pop() if sizes else 1)
    if re.search(ABSOLUTE, f"{given} {heading} {stated}"):
        return pascal - constants.atm  # the crankcase is at the air's pressure
    return pascal
