"""The units of inertia, stiffness, flexibility and damping, as engineers spell them.

A general units library reads ``Nm`` as a yarn count, ``lb·in/rad`` as a mass, and the radian as 1, so that
``Nm`` passes for ``Nm/rad``. Four kinds of quantity have few enough units to list them all.
"""

import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from scipy import constants

_POUND = constants.lbf
_OUNCE = constants.lbf / 16
_KILOPOND = constants.g
NEWTONS = {"n": 1, "kn": 1e3, "mn": 1e6, "gn": 1e9, "dan": 10, "cn": 1e-2, "un": 1e-6}
WEIGHTS = {"lbf": _POUND, "lb": _POUND, "lbs": _POUND, "kip": 1e3 * _POUND, "ozf": _OUNCE, "oz": _OUNCE}
WEIGHTS |= {"kips": 1e3 * _POUND, "klbf": 1e3 * _POUND, "klb": 1e3 * _POUND, "tf": 1e3 * _KILOPOND}
WEIGHTS |= dict.fromkeys(("kgf", "kp", "kg"), _KILOPOND)
MASSES = {"kg": 1, "g": 1e-3, "t": 1e3, "slug": constants.slug, "oz": constants.oz}
MASSES |= dict.fromkeys(("lb", "lbs", "lbm", "lbf"), constants.lb)  # WR² is quoted by weight
LENGTHS = {"m": 1, "cm": 1e-2, "mm": 1e-3, "in": constants.inch, "ft": constants.foot}
ANGLES = {"rad": 1, "mrad": 1e-3, "urad": 1e-6, "nrad": 1e-9, "deg": math.pi / 180, "arcmin": constants.arcmin}
WORDS = {
    r"radians?": "rad",
    r"degr[eé]e?s?|°|º|\bgrad(?:[oi]|os)?\b": "deg",
    r"(?<!arc)sec(onds?)?": "s",
    r"inch(es)?": "in",
    r"pounds?": "lb",
    r"newtons?": "N",
    r"met(?:re|er)s?": "m",
    r"kilo-?": "k",
    r"mega-?": "M",
    r"foot|feet": "ft",
    r"tonnes?": "t",
    r"sq\.? ?(in|ft)": r"\g<1>2",
    r"\b(?:p[eoa]r|pro|je)\b": "/",
    "μ": "u",
    "кгс(?!м)": "kgf",
    "см": "cm",
    "мкрад": "urad",
    "град": "deg",
}
CYRILLIC = str.maketrans("кгмМНнрадст", "kgmMNnradst")
# GD² is a weight times a length squared, so under that heading these are units of inertia too.
WEIGHT_TIMES_AREA = {"kgfm2": 1, "kpm2": 1, "kgfcm2": 1e-4, "kpcm2": 1e-4, "tfm2": 1e3}
WEIGHT_TIMES_AREA |= {"nm2": 1 / _KILOPOND, "knm2": 1e3 / _KILOPOND, "danm2": 10 / _KILOPOND}
LONGEST = 32  # characters in a unit
SI = {"inertia": "kg m²", "stiffness": "N m/rad", "flexibility": "rad/N m", "damping": "N m s/rad"}
INCH_POUND = {"inertia": "lbf in s2", "stiffness": "lbf in/rad", "flexibility": "rad/lbf in", "damping": "lbf in s/rad"}


def _torques() -> dict[str, float]:
    torques = {}
    for force, newtons in (NEWTONS | WEIGHTS).items():
        for length, metres in LENGTHS.items():
            torques[force + length] = newtons * metres
    # A weight may also follow its lever, within one system of units: "in lb", "m kp".
    for weight, newtons in WEIGHTS.items():
        levers = ("cm", "m") if weight in ("kgf", "kp", "kg", "tf") else ("in", "ft")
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
    if kind == "weight":
        return WEIGHT_TIMES_AREA
    if kind == "stiffness":
        return _torque_per_angle("{torque}/{angle}")
    if kind == "flexibility":
        return {unit: 1 / size for unit, size in _torque_per_angle("{angle}/{torque}").items()}
    radian_left_out = {torque + "s": size for torque, size in _torques().items()}
    return _torque_per_angle("{torque}s/{angle}") | _torque_per_angle("{torque}/{angle}/s") | radian_left_out


class Unit(NamedTuple):
    """A unit in a text. Its ``kind`` is a key of ``SI``, or "weight"."""

    text: str
    kind: str
    size: float
    start: int
    end: int

    @property
    def is_si_family(self) -> bool:
        """Whether it differs from SI by a power of ten at most, or by that and the degree."""
        powers = [math.log10(self.size * angle) for angle in (1, ANGLES["deg"], 1 / ANGLES["deg"])]
        return any(math.isclose(power, round(power), abs_tol=1e-9) for power in powers)


def units_in(text: str) -> list[Unit]:
    """The units that a plain text mentions. Where two overlap the longer counts: ``in lb/rad`` is inch-pounds."""
    if not re.search(r"(?i)rad|deg|°|arcmin|рад|[mntмs]\W{0,2}2|sq|sec|[mnbftм]\W?[sс]\b", text):
        return []
    found: list[Unit] = []
    for start, end in sorted(_stretches(text), key=lambda stretch: stretch[0] - stretch[1]):
        known = _lookup(text[start:end])
        if known and all(end <= other.start or other.end <= start for other in found):
            found.append(Unit(text[start:end], *known, start, end))
    return sorted(found, key=lambda unit: unit.start)


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    """Each piece of the text that begins and ends with a word, and closes the brackets that it opens."""
    ends = [match.start() for match in re.finditer(r"(?<=[\w°).])(?=[\s,;:)\]}(\[¤*]|\.?$|\. )", text)]
    for word in re.finditer(r"(?<![\w·.*^])[^\W\d]", text):
        start = word.start()
        # In "Stiffness k Nm/rad" the k is a symbol. In "[k Nm/rad]" it is a prefix.
        if re.match(r"[kKcCdD] ", text[start:]) and not text[:start].endswith(("[", "(")):
            continue
        for end in ends:
            piece = text[start:end]
            is_whole = piece.count("(") == piece.count(")") and not re.search(r"[\[\]]|^[^(]*\)", piece)
            if 0 < end - start <= LONGEST and is_whole:
                yield start, end


@lru_cache(maxsize=4096)
def _lookup(unit: str) -> tuple[str, float] | None:
    """The kind of a unit, and what one of it is in SI."""
    letters = _letters(unit)
    if letters is None:
        return None
    for kind in (*SI, "weight"):
        size = _known(kind).get(letters.lower())
        if size is not None:
            return kind, size * _milli_or_mega(letters, kind)
    return None


def _letters(unit: str) -> str | None:
    """The unit in short words with no spaces or signs but ``/``, or None if that would lose a negative power."""
    for pattern, short in WORDS.items():
        unit = re.sub(pattern, short, unit, flags=re.IGNORECASE)
    unit = unit.translate(CYRILLIC)
    unit = re.sub(r"(rad|deg)(\^|\*\*)?-1$", r"/\1", unit, flags=re.IGNORECASE)
    if re.search(r"(\^|\*\*)\(?-", unit):
        return None
    return re.sub(r"[\s·⋅∙•・*×.^()\[\]_-]", "", unit)


def _milli_or_mega(unit: str, kind: str) -> float:
    """In lower case, mN was looked up as meganewtons. The correction for that; NaN if it could be either."""
    force = re.search("(?<![a-z])mn(?=m|cm|in|ft)", unit, flags=re.IGNORECASE)
    if not force or force.group().startswith("M"):
        return 1.0
    if force.group() == "mn":
        return math.nan
    return 1e9 if kind == "flexibility" else 1e-9


def unknown_unit(unit: str, kind: str) -> str:
    is_a_torque = [found.text for found in units_in(f"{unit}/rad") if found.kind == kind] == [f"{unit}/rad"]
    why = ": it could be per radian or per degree" if is_a_torque else ""
    return f"Unknown unit {unit!r} for {kind}{why}. Write it like {SI[kind]!r}, or convert the values to that."


def mega_or_milli(unit: str) -> str:
    return f"In the unit {unit!r}, mn could be meganewtons or millinewtons. Write MN or mN."
