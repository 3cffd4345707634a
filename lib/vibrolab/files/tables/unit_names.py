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

_POUND, _OUNCE, _KILOPOND = constants.lbf, constants.lbf / 16, constants.g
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
SI = {"inertia": "kg m²", "stiffness": "N m/rad", "flexibility": "rad/N m", "damping": "N m s/rad"}


@cache
def _known(kind: str) -> dict[str, float]:
    torques = {f + l: a * b for f, a in (NEWTONS | WEIGHTS).items() for l, b in LENGTHS.items()}
    torques |= {
        l + f: a * LENGTHS[l]
        for f, a in WEIGHTS.items()
        for l in ("in", "ft", "cm", "m")
        if (l in "cm") == (a == _KILOPOND)
    }
    per_angle = [(torque, angle, a / b) for torque, a in torques.items() for angle, b in ANGLES.items()]
    if kind == "inertia":
        by_mass = {m + l + "2": a * b**2 for m, a in MASSES.items() for l, b in LENGTHS.items()}
        return by_mass | {torque + end: a for torque, a in torques.items() for end in ("s2", "s2/rad", "/rad/s2")}
    if kind == "stiffness":
        return {f"{torque}/{angle}": size for torque, angle, size in per_angle}
    if kind == "flexibility":
        return {f"{angle}/{torque}": 1 / size for torque, angle, size in per_angle}
    spelt = {form.format(torque, angle): size for torque, angle, size in per_angle for form in ("{}s/{}", "{}/{}/s")}
    return spelt | {torque + "s": a for torque, a in torques.items()}


def plain(text: str) -> str:
    """Without superscripts, odd spaces and odd dashes."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text).replace("º", "°")
    return " ".join(
        re.sub("[−–—‑]", "-", re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))).split()
    )


def size_of(unit: str, kind: str) -> float | None:
    """What one of this unit is in SI, or None if it is no unit of this kind of quantity."""
    unit, multiplier = plain(unit), 1.0
    if power := re.match(r"[x×*]? ?(?:10 ?(?:\^|\*\*)|1?0??[eE])([+-]?\d\d?)\b", unit):
        if power[0].lower().lstrip("x×* ").startswith("10e"):
            return None  # meant as 10⁶ by some, and as 10·10⁶ by others
        unit, multiplier = unit[power.end() :], 10.0 ** int(power[1])
    for pattern, short in WORDS.items():
        unit = re.sub(pattern, short, unit, flags=re.IGNORECASE)
    unit = re.sub(r"(rad|deg)(\^|\*\*)?-1$", r"/\1", unit, flags=re.IGNORECASE)
    if re.search(r"(\^|\*\*)\(?-", unit):
        return None
    unit = re.sub(r"[\s·⋅∙•*×.^()\[\]_-]", "", unit)
    size = _known(kind).get(unit.lower().replace("_per_", "/"))
    if size and (prefix := re.search("(?<![a-z])(m)(n)(?=m|cm|in|ft)", unit, flags=re.IGNORECASE)):
        if prefix[0] == "mn":
            raise ModelError(f"In the unit {unit!r}, mn could be meganewtons or millinewtons. Write MN or mN.")
        if prefix[1] == "m":
            size *= 1e9 if kind == "flexibility" else 1e-9
    return size and size * multiplier


def require_size(unit: str, kind: str) -> float:
    if (size := size_of(unit, kind)) is None:
        raise ModelError(
            f"Unknown unit {unit!r} for {kind}. Write it like {SI[kind]!r}, or convert the values to that."
        )
    return size
