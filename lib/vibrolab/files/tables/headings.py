"""Which column of a mass-elastic table is which, and in what unit."""

import re
from dataclasses import dataclass
from typing import Any

from ...models.errors import ModelError
from .unit_names import SI, plain, size_of

_SHAFT = r"(?:(?:torsional|torsion|tors\.?|shaft|dynamic|spring) )*"
# In each language the longer spelling comes first. Among name columns, an earlier role is preferred.
ROLES = {
    "name": r"(?:(?:inertia|mass|station|part|component|element|node) )?name|bezeichnung|benennung",
    "label": r"station(?: no\.?| number)?|label|component|part|element"
    r"|description|designation|item|node(?: no\.?)?|disc|disk",
    "number": r"(?:mass|inertia|masse)[ -]?(?:no\.?|nr\.?|number|#|id)|no\.?|nr\.?|number|id|#|pos\.?|mass|masse",
    "to": r"connected to|connects to|to(?: station| mass| node| inertia)?|nach",
    "speed": r"rel(?:ative|\.)? speed(?: ratio)?|speed ratio|relative drehzahl|drehzahlverh(?:ä|ae)ltnis",
    "inertia": r"(?:(?:polar|mass|rotary|rotational) )*(?:moments? of )?inertias?|moi"
    r"|(?:massen)?tr(?:ä|ae)gheit(?:smoment)?|jp?|ip?|w[rk]\^?2",
    "stiffness": _SHAFT + r"(?:stiffness|spring (?:rate|constant))|(?:dreh|torsions|drehfeder)?steifigkeit|kt?|ct",
    "flexibility": _SHAFT + r"(?:flexibility|compliance)|(?:dreh)?nachgiebigkeit",
    "ground damping": r"(?:abs(?:olute|\.)?|external|mass) damping|damping to ground",
    "damping": r"(?:(?:torsional|shaft|viscous|internal|rel(?:ative|\.)?) )*"
    r"damping(?: coefficient| coeff\.?| constant)?|d(?:ä|ae)mpfung|c",
}
NAMING = ("name", "label", "number")
_FILLER = r"(?:[ ,:]*\b(?:to (?:the )?next(?: row| mass| station| inertia)?|value|[jikcd][pt]?(?![\w·.*^/-]| ?m\b)))*"
_PATTERNS = {role: re.compile(rf"(?:{names})(?![^\W_]){_FILLER}", re.IGNORECASE) for role, names in ROLES.items()}


@dataclass(frozen=True)
class Column:
    role: str
    index: int
    heading: str
    unit: str

    @property
    def kind(self) -> str:
        return self.role.removeprefix("ground ")


def bare_unit(text: Any) -> str:
    """A unit without the brackets round it; empty for the usual ways of writing "none"."""
    unit = re.sub(r"^(?:[,:/]|in\b(?! ?[-·*. ] ?(?:lb|oz|kip)))\s*", "", plain(str(text)))
    if re.fullmatch(r"\[.*\]|\{.*\}|\((?:[^()]|\([^()]*\))*\)", unit):
        unit = unit[1:-1].strip()
    return "" if unit in ("-", "1") else unit


def columns(cells: list[Any]) -> list[Column]:
    """The cells of a row that are headings we know. A unit in brackets is kept even if unknown, to be refused."""
    found = []
    for index, cell in enumerate(cells):
        if not isinstance(cell, str) or not 0 < len(cell) < 120:
            continue
        heading = re.sub(r"^# ?(?=\w)|\s*[*:]$", "", plain(cell.replace("_", " ")))
        for role, pattern in _PATTERNS.items():
            if not (match := pattern.match(heading)):
                continue
            rest = re.sub(r"^\([JIKCDk]\)\s*", "", heading[match.end() :].strip())
            column = Column(role, index, cell.strip(), bare_unit(rest))
            if len(match[0]) <= 2 and match[0].lower()[0] in "kc" and column.unit:
                # k and c swap their meanings between countries, so the unit decides.
                kinds = [kind for kind in ("stiffness", "damping") if size_of(column.unit, kind)]
                column = Column(kinds[0] if kinds else role, index, column.heading, column.unit)
            measured = column.kind in SI and (rest[:1] in tuple("[({") or size_of(column.unit, column.kind))
            # "K × 10⁶" outside the brackets may mean that the values were multiplied, or that they must be.
            if not column.unit or (measured and not re.match(r"[x×*] ?1", rest)):
                found.append(column)
                break
    return found


def is_header(cells: list[Any]) -> bool:
    try:
        roles = {column.role for column in columns(cells)}
    except ModelError:  # a heading that we know, with a unit that will be refused when the row is read
        return sum(isinstance(cell, str) and cell.strip() != "" for cell in cells) > 1
    return "inertia" in roles and bool(roles & {"stiffness", "flexibility"})
