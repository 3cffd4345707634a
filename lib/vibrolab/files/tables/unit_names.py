"""The units of inertia, stiffness, flexibility and damping, as engineers spell them.

A general units library reads ``Nm`` as a yarn count, ``lb·in/rad`` as a mass, and the radian as 1, so that
``Nm`` passes for ``Nm/rad``. Four kinds of quantity have few enough units to list them all.
"""

import math
import re
import unicodedata
from functools import cache

from scipy import constants

from ...models.errors import ModelError

_POUND = constants.lbf
_OUNCE = constants.lbf / 16
_KILOPOND = constants.g
NEWTONS = {"n": 1, "kn": 1e3, "mn": 1e6, "gn": 1e9, "dan": 10, "cn": 1e-2, "un": 1e-6}
WEIGHTS = {"lbf": _POUND, "lb": _POUND, "lbs": _POUND, "kip": 1e3 * _POUND, "ozf": _OUNCE, "oz": _OUNCE}
WEIGHTS |= dict.fromkeys(("kgf", "kp", "kg"), _KILOPOND)
MASSES = {"kg": 1, "g": 1e-3, "t": 1e3, "slug": constants.slug, "oz": constants.oz}
MASSES |= dict.fromkeys(("lb", "lbs", "lbm", "lbf"), constants.lb)  # WR² is quoted by weight
LENGTHS = {"m": 1, "cm": 1e-2, "mm": 1e-3, "in": constants.inch, "ft": constants.foot}
ANGLES = {"rad": 1, "mrad": 1e-3, "urad": 1e-6, "nrad": 1e-9, "deg": math.pi / 180, "arcmin": constants.arcmin}
WORDS = {
    r"radians?": "rad",
    r"degrees?|°|º": "deg",
    r"(?<!arc)sec(onds?)?": "s",
    r"inch(es)?": "in",
    r"\bper\b": "/",
    "μ": "u",
}
POWER_OF_TEN = r"[x×*]? ?(?:10 ?(?:\^|\*\*)|1?0??[eE])(?P<exponent>[+-]?\d\d?)\b"  # × 10^6, 10**6, 1e6, E6
SI = {"inertia": "kg m²", "stiffness": "N m/rad", "flexibility": "rad/N m", "damping": "N m s/rad"}


def _torques() -> dict[str, float]:
    torques = {}
    for force, newtons in (NEWTONS | WEIGHTS).items():
        for length, metres in LENGTHS.items():
            torques[force + length] = newtons * metres
    # A weight may also follow its lever, within one system of units: "in lb", "m kp".
    for weight, newtons in WEIGHTS.items():
        levers = ("cm", "m") if newtons == _KILOPOND else ("in", "ft")
        for length in levers:
            torques[length + weight] = newtons * LENGTHS[length]
    return torques


def _inertia_units() -> dict[str, float]:
    units = {}
    for mass, kilograms in MASSES.items():
        for length, metres in LENGTHS.items():
            units[f"{mass}{length}2"] = kilograms * metres**2
    for torque, size in _torques().items():
        for ending in ("s2", "s2/rad", "/rad/s2"):
            units[torque + ending] = size
    return units


def _torque_per_angle(spelling: str) -> dict[str, float]:
    """Every torque over every angle, each written into a spelling such as ``"{torque}/{angle}"``."""
    units = {}
    for torque, newton_metres in _torques().items():
        for angle, radians in ANGLES.items():
            units[spelling.format(torque=torque, angle=angle)] = newton_metres / radians
    return units


@cache
def _known(kind: str) -> dict[str, float]:
    """The size in SI of each unit, spelt in lower case with no spaces or signs but ``/``."""
    if kind == "inertia":
        return _inertia_units()
    if kind == "stiffness":
        return _torque_per_angle("{torque}/{angle}")
    if kind == "flexibility":
        return {unit: 1 / size for unit, size in _torque_per_angle("{angle}/{torque}").items()}
    radian_left_out = {torque + "s": size for torque, size in _torques().items()}
    return _torque_per_angle("{torque}s/{angle}") | _torque_per_angle("{torque}/{angle}/s") | radian_left_out


def plain(text: str) -> str:
    """Without superscripts, odd spaces and odd dashes."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)  # or normalizing would turn 10⁶ into 106
    text = text.replace("º", "°")  # or normalizing would turn it into the letter o
    text = unicodedata.normalize("NFKC", text)
    text = re.sub("[\u200b-\u200f\ufeff]", "", text)
    text = re.sub("[−–—‑]", "-", text)
    return " ".join(text.split())


def size_of(unit: str, kind: str) -> float | None:
    """What one of this unit is in SI, or None if it is no unit of this kind of quantity."""
    unit = plain(unit)
    multiplier = 1.0
    power = re.match(POWER_OF_TEN, unit)
    if power:
        if power.group().lower().lstrip("x×* ").startswith("10e"):
            return None  # meant as 10⁶ by some, and as 10·10⁶ by others
        multiplier = 10.0 ** int(power.group("exponent"))
        unit = unit[power.end() :]
    letters = _letters(unit)
    if letters is None:
        return None
    size = _known(kind).get(letters.lower())
    if size is None:
        return None
    if _is_in_millinewtons(letters):  # in lower case it was looked up as meganewtons
        size *= 1e9 if kind == "flexibility" else 1e-9
    return size * multiplier


def _letters(unit: str) -> str | None:
    """The unit in short words with no spaces or signs but ``/``, or None if that would lose a negative power."""
    for pattern, short in WORDS.items():
        unit = re.sub(pattern, short, unit, flags=re.IGNORECASE)
    unit = re.sub(r"(rad|deg)(\^|\*\*)?-1$", r"/\1", unit, flags=re.IGNORECASE)
    if re.search(r"(\^|\*\*)\(?-", unit):
        return None
    return re.sub(r"[\s·⋅∙•*×.^()\[\]_-]", "", unit)


def _is_in_millinewtons(unit: str) -> bool:
    force = re.search("(?<![a-z])mn(?=m|cm|in|ft)", unit, flags=re.IGNORECASE)
    if not force:
        return False
    if force.group() == "mn":
        raise ModelError(f"In the unit {unit!r}, mn could be meganewtons or millinewtons. Write MN or mN.")
    return force.group() == "mN"


def require_size(unit: str, kind: str) -> float:
    size = size_of(unit, kind)
    if size is None:
        raise ModelError(
            f"Unknown unit {unit!r} for {kind}. Write it like {SI[kind]!r}, or convert the values to that."
        )
    return size
