"""What a heading says. Each of its words is understood, or is kept as ``unknown`` to be reported."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from . import vocabulary as words
from .factors import Factor, factors_in
from .sheet import folded, plain
from .unit_names import SI, Unit, mega_or_milli, units_in, unknown_unit

LONGEST = 160
NAMING = ("name", "label", "number", "other label", "other number")
SPEEDS = ("speed", "rpm", "reduction", "reduction to next", "reduction from previous", "teeth")
SPRINGS = ("stiffness", "flexibility")
FOOTNOTE_MARK = r"\*+(?= *(?:$|[\[(]))|[†‡]|\(\^?\d\)"
OPEN_FOOTNOTE_MARK = r"[ ^]\d\)(?= |$)"  # as in "Stiffness 1)"
CUT = "¤"  # stands where a unit or a factor was taken out


@dataclass(frozen=True)
class Heading:
    """``role`` is empty if it names nothing that we know, as in a unit or a factor that stands alone."""

    role: str = ""
    unit: Unit | None = None
    factor: float = 1.0
    is_plain: bool = False  # made of the usual words alone
    is_named: bool = False  # by a word or a symbol, and not by its unit alone
    is_symbol: bool = False
    gd2: bool = False
    backward: bool = False  # the shaft leads to the row before
    referred: str | None = None  # the words that say to what, if the values are referred to one speed
    marked: bool = False  # with the mark of a footnote
    unknown: str = ""
    doubt: str = ""  # why it may have been misread
    problem: str = ""  # why it cannot be read

    @property
    def kind(self) -> str:
        return self.role.removeprefix("ground ").removeprefix("added ")

    @property
    def is_quantity(self) -> bool:
        return self.kind in SI

    @property
    def size(self) -> float:
        """What 1 under this heading is in SI."""
        return self.size_with(self.unit)

    def size_with(self, unit: Unit | None) -> float:
        size = self.factor * (unit.size if unit else 1.0)
        return size / 4 if self.gd2 else size

    @property
    def written_unit(self) -> str:
        """Its factor and unit, in a spelling that is read back the same."""
        factor = f"10^{round(math.log10(self.factor))}" if self.factor != 1 else ""
        return f"{factor} {self.unit.text if self.unit else ''}".strip()

    def own(self, unit: str | None = None) -> str:
        """Our own heading for the same thing."""
        name = OWN_NAMES.get(self.role, self.role.capitalize())
        if self.gd2:
            name = "GD2"
        if self.referred is not None:
            name = f"Referred {name if self.gd2 else name.lower()}"
        if self.backward:
            name += " to previous"
        unit = self.written_unit if unit is None else unit
        return f"{name} [{unit}]" if unit else name


OWN_NAMES = {
    **dict.fromkeys(NAMING, "Name"),
    "number": "No.",
    "other number": "No.",
    "shaft label": "Shaft",
    "previous": "Previous mass",
    "speed": "Relative speed",
    "rpm": "Speed [rpm]",
    "reduction": "Reduction from first",
    "teeth": "Teeth in mesh",
    "ground damping": "Absolute damping",
    "ground stiffness": "Stiffness to ground",
    "remark": "Remarks",
}


@lru_cache(maxsize=8192)
def read_heading(text: str) -> Heading:
    """
    Examples
    --------
    >>> heading = read_heading("Static stiffness (kN m/rad x 10³)")
    >>> heading.role, heading.size, heading.unknown
    ('stiffness', 1000000.0, 'static')
    """
    if len(text) > LONGEST:
        return Heading(unknown=text)
    text = plain(text.replace("_", " "))
    text = re.sub(r"^(?:#|//) ?(?=\w)", "", text)  # a comment sign before a header
    text, marks = re.subn(FOOTNOTE_MARK, "", text)
    if text.count(")") > text.count("("):
        text, marks = re.subn(OPEN_FOOTNOTE_MARK, "", text)
    heading = _other_column(text) or _quantity(text)
    return replace(heading, marked=marks > 0)


def _other_column(text: str) -> Heading | None:
    text = re.sub(r"[\[(] ?[-1/]? ?[\])]|(?<= )-$", "", folded(text))  # ways of saying that it has no unit
    text, in_rpm = re.subn(rf"(?:\bin )?[\[(]?(?:{words.RPM}|\brad/s\b)[\])]?", "", text)
    text = " ".join(re.sub("[.:,]", " ", text).split())
    for patterns in (words.PLAIN_COLUMNS, words.OTHER_COLUMNS):
        for role, pattern in patterns.items():
            if re.fullmatch(pattern, text) and (role == "rpm" or not in_rpm):
                return Heading(role, is_plain=patterns is words.PLAIN_COLUMNS, is_named=True)
    if in_rpm and text in ("", "n", "ω", "omega"):
        return Heading("rpm", is_named=True)
    return None


class _Words:
    """What is left of a heading, as its known words are taken out one by one."""

    def __init__(self, text: str) -> None:
        self.text = text

    def take(self, pattern: str) -> str:
        """Remove the words wherever they stand whole. Returns the first, or nothing."""
        edge = "a-zа-я0-9"  # Chinese and Japanese put no spaces between words
        whole = re.compile(rf"(?<![{edge}])(?:{pattern})(?![{edge}])")
        found = whole.search(self.text)
        if found:
            self.text = whole.sub(" ", self.text)
        return found.group() if found else ""

    def take_kinds(self, patterns: dict[str, str]) -> dict[str, str]:
        taken = {kind: self.take(pattern) for kind, pattern in patterns.items()}
        return {kind: word for kind, word in taken.items() if word}

    @property
    def rest(self) -> str:
        return " ".join(re.findall(r"[^\W_]+|%", self.text))


def _quantity(text: str) -> Heading:
    factors = [factor for factor in factors_in(text) if not re.match(rf" ?(?:{words.RPM})", folded(text[factor.end :]))]
    without_factors = _cut(text, factors)
    units = units_in(without_factors)
    remaining = _cut(without_factors, units)
    remaining = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", remaining)  # MomentOfInertia
    left = _Words(re.sub(r"(?<=\w)- (?=moment|steif|stiff)", "", folded(remaining)))
    heading = _named(left, units[0] if units else None)
    heading = _qualified(heading, left)
    heading = replace(heading, unknown=left.rest, is_plain=heading.is_plain and not left.rest)
    if heading.role == "several":
        return Heading(unknown=text)
    heading = _with_unit(heading, units, text, left)
    return _with_factor(heading, factors, text)


def _cut(text: str, pieces: list[Factor] | list[Unit]) -> str:
    for piece in pieces:
        text = text[: piece.start] + CUT * (piece.end - piece.start) + text[piece.end :]
    return text


def _named(left: _Words, unit: Unit | None) -> Heading:
    """The quantity, by its name, or else by its symbol, or else by its unit."""
    gd2 = bool(re.search(rf"\b(?:{words.FLYWHEEL_EFFECT})", left.text))
    by_weight = gd2 or bool(re.search(r"\bw[rk]\^?2", left.text))
    ground = bool(left.take(words.TO_GROUND))
    usual = left.take_kinds(words.PLAIN_QUANTITIES)
    other = left.take_kinds(words.OTHER_QUANTITIES)
    kinds = [*(usual | other)]
    if len(kinds) > 1:
        return Heading("several")
    unit_kind = unit.kind if unit else ""
    if kinds:
        heading = Heading(kinds[0], is_plain=not other, is_named=True, gd2=gd2)
    else:
        heading = _by_symbol(left, unit_kind)
    if unit and unit_kind == "weight" and by_weight:
        unit = unit._replace(kind="inertia")
    if ground and heading.role in ("damping", "stiffness"):
        heading = replace(heading, role=f"ground {heading.role}")
    elif ground:
        left.text += " absolute"
    return replace(heading, unit=unit)


def _by_symbol(left: _Words, unit_kind: str) -> Heading:
    for patterns in (words.OTHER_SYMBOLS, words.PLAIN_SYMBOLS):
        for kind, pattern in patterns.items():
            symbol = re.match(rf"\W*(?:{pattern})(?![^\W_])", left.text)
            if not symbol:
                continue
            left.text = left.text[symbol.end() :] + (" eq" if re.search("red|eq", symbol.group()) else "")
            # k and c swap their meanings between countries, so there the unit decides.
            if kind != "inertia" and unit_kind in ("stiffness", "damping"):
                kind = unit_kind
            return Heading(kind, is_plain=patterns is words.PLAIN_SYMBOLS, is_named=True, is_symbol=True)
    return Heading(unit_kind if unit_kind in SI else "")


def _qualified(heading: Heading, left: _Words) -> Heading:
    """Take the words that say at which speed the values hold, where a shaft leads, or nothing new."""
    before = left.rest
    backward = bool(left.take(words.BACKWARD))
    left.take(words.OWN_SPEED)
    to_what = rf"(?: +(?:to|at|auf|a|au|al|к)\b[^¤()\[\],\d]*(?:\d[\d.,]* ?(?:{words.RPM}))?)?"
    referred = left.take(rf"(?:{words.REFERRED}){to_what}|{words.AT_ONE_SPEED}")
    perhaps = left.take(rf"(?:{words.EQUIVALENT})\.?{to_what}")
    is_plain = heading.is_plain and left.rest == before
    if heading.kind in words.PLAIN_FILLERS:
        left.take(words.PLAIN_FILLERS[heading.kind])
    if not re.search(r"i ?\+ ?1", left.text):
        left.take(words.PLAIN_FOR_ALL)
    is_plain = is_plain and not left.rest
    left.take(words.OTHER_FILLERS)
    if heading.kind != "inertia":
        left.take(words.OF_A_SHAFT)
    elif left.take("added"):
        heading = replace(heading, role="added inertia")
    return replace(heading, is_plain=is_plain, backward=backward, referred=referred or perhaps or None)


def _with_unit(heading: Heading, units: list[Unit], text: str, left: _Words) -> Heading:
    if not heading.role:
        return heading
    for unit in units:
        if math.isnan(unit.size):
            return replace(heading, unit=None, problem=mega_or_milli(unit.text))
    brackets = re.findall(r"\[[^\]]*\]|\{[^}]*\}|\((?:[^()]|\([^()]*\))*\)", left.text)
    # Unknown words in round brackets beside a unit are a remark. Anywhere else in brackets they are meant as one.
    strange = [part for part in brackets if _Words(part).rest and (not units or CUT in part or part[0] != "(")]
    wrong_kind = heading.unit is not None and heading.unit.kind != heading.kind
    if strange or wrong_kind or len({(unit.kind, unit.size) for unit in units}) > 1:
        written = re.findall(r"[\[({](.*)[\])}]", text) or [unit.text for unit in units]
        return replace(heading, problem=unknown_unit(written[0], heading.kind))
    if heading.unknown and not units:
        return Heading(unknown=text)  # "Inertia ratio" or "Spring length" is something else
    return heading


def _with_factor(heading: Heading, factors: list[Factor], text: str) -> Heading:
    """ "K × 10⁶" may mean that the figures must be multiplied, or that they were. Only sense can tell."""
    if heading.problem:
        return heading
    stray_figure = re.search(r"\b(?:x ?\d+|10+\d?|0+\d*)\b(?! %)", heading.unknown)
    if heading.role and (len(factors) > 1 or stray_figure):
        return replace(heading, problem=f"The factor in {text!r} cannot be read. Write it like '[10^6 N m/rad]'.")
    if not factors:
        return heading
    factor = factors[0]
    if factor.size is None:
        return replace(heading, problem=f"{factor.text!r} could be a power of ten, or ten times it. Write 10^6 or 1e6.")
    heading = replace(heading, factor=factor.size)
    unit = heading.unit
    leads_the_unit = unit is not None and unit.start >= factor.end and not text[factor.end : unit.start].strip(" ·*×.")
    if leads_the_unit and (factor.sign in ("", "/") or text[: factor.start].rstrip().endswith(("[", "(", "{"))):
        return heading
    heading = replace(heading, is_plain=False)
    either_way = f"{factor.text!r} could mean that the figures must be multiplied by it, or that they were"
    if (heading.kind == "stiffness" and factor.size < 1) or (heading.kind == "flexibility" and factor.size > 1):
        return replace(heading, problem=f"{either_way}.")
    if heading.kind not in SPRINGS and not leads_the_unit and (unit is None or factor.start < unit.start):
        return replace(heading, doubt=f"{either_way}; they have been multiplied")
    return heading
