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

    @property
    def takes_unit(self) -> bool:
        return self.kind in SI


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
        column = _column(index, cell)
        if column is not None:
            found.append(column)
    return found


def _column(index: int, cell: str) -> Column | None:
    heading = plain(cell.replace("_", " "))
    heading = re.sub(r"^# ?(?=\w)|\s*[*:]$", "", heading)  # a comment sign before it; a star or a colon after it
    for role, pattern in _PATTERNS.items():
        match = pattern.match(heading)
        if not match:
            continue
        rest = heading[match.end() :].strip()
        rest = re.sub(r"^\([JIKCDk]\)\s*", "", rest)  # the symbol in "Inertia (J)" is no unit
        unit = bare_unit(rest)
        if not unit:
            return Column(role, index, cell.strip(), unit)
        column = Column(_role_by_unit(role, match.group(), unit), index, cell.strip(), unit)
        if _ends_in_unit(column, rest):
            return column
    return None


def _role_by_unit(role: str, spelling: str, unit: str) -> str:
    """k and c swap their meanings between countries, so there the unit decides."""
    if len(spelling) <= 2 and spelling.lower().startswith(("k", "c")):
        for kind in ("stiffness", "damping"):
            if size_of(unit, kind):
                return kind
    return role


def _ends_in_unit(column: Column, rest: str) -> bool:
    """Whether the rest of a heading, after the quantity's name, is meant as its unit."""
    if not column.takes_unit:
        return False
    if rest.startswith(("[", "(", "{")):
        return True
    if not size_of(column.unit, column.kind):
        return False
    # "K × 10⁶" outside the brackets may mean that the values were multiplied, or that they must be.
    return not re.match(r"[x×*] ?1", rest)


def is_header(cells: list[Any]) -> bool:
    try:
        roles = {column.role for column in columns(cells)}
    except ModelError:  # a heading that we know, with a unit that will be refused when the row is read
        texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
        return len(texts) > 1
    return "inertia" in roles and ("stiffness" in roles or "flexibility" in roles)
