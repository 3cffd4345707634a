"""Numbers as people write them. One table has one decimal mark, and its own numbers must show which."""

import re
from collections.abc import Mapping

from ...models.errors import ModelError
from .sheet import plain

NUMERAL = re.compile(
    r"[+-]?[.,]?\d"
    r"(?:[\d.,'’]| (?=\d{3}(?!\d)))*"  # a space belongs to it only before a group of three digits
    r"(?:[eEdD][+-]?\d+| ?[xX×*·∙⋅] ?10\^[+-]?\d+)?"  # e6, Fortran's D6, or × 10^6
)
MARK = r" ?(?:\*+|[†‡]|\(\d\)|(?<![a-z])\^\d\)?|(?<![\w^(])\d\))$"  # of a footnote, after a number


def split(text: str) -> tuple[str, str] | None:
    """The numeral that a cell begins with, and what follows it."""
    text = plain(text).removeprefix("'")
    if text.startswith("10^"):
        text = "1×" + text
    found = NUMERAL.match(text)
    if not found:
        return None
    return found.group(), text[found.end() :].strip()


def value(numeral: str, decimal: str) -> float | None:
    """The number under this decimal mark, or None if the numeral cannot be written with it."""
    numeral = re.sub(r"[dD]| ?[xX×*·∙⋅] ?10\^", "e", numeral)
    thousands_mark = "[. '’]" if decimal == "," else "[, '’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{thousands_mark}\d{{3}})+"
    if decimal == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # India writes 12,34,567
    fraction = rf"(?:[{decimal}]\d*)?"
    exponent = r"(?:[eE][+-]?\d+)?"
    if not re.fullmatch(rf"[+-]?(?:(?:{grouped}){fraction}|\d*{fraction}{exponent})", numeral):
        return None
    ungrouped = re.sub(thousands_mark, "", numeral)
    return float(ungrouped.replace(",", "."))


def decimal_mark(numerals: Mapping[str, str], *, comma_separated: bool) -> str:
    """The mark that all of ``{numeral: its place}`` can be read with."""
    evidence: dict[str, str] = {}  # for each mark, the first numeral that can be read with no other
    doubtful = []
    for numeral, place in numerals.items():
        with_point = value(numeral, ".")
        with_comma = value(numeral, ",")
        if with_point is None and with_comma is None:
            raise ModelError(f"{place}: {numeral!r} is not a number.")
        if with_point is None:
            evidence.setdefault(",", f"{numeral!r} ({place})")
        elif with_comma is None:
            evidence.setdefault(".", f"{numeral!r} ({place})")
        elif with_point != with_comma and ("," in numeral or not comma_separated):
            doubtful.append(f"{place}: {numeral!r} is ambiguous: it could be {with_point:g} or {with_comma:g}")
    if len(evidence) == 2:
        raise ModelError(
            f"{evidence['.']} has a decimal point but {evidence[',']} a decimal comma. Use one of them throughout."
        )
    if doubtful and not evidence:
        raise ModelError(
            f"{doubtful[0]}, and no other number shows the decimal mark. "
            'Write it with more or fewer decimals and no thousands mark, or give decimal="," or decimal=".".'
        )
    return "," if "," in evidence else "."


def rough_value(text: str) -> float | None:
    """The number under whichever decimal mark fits. Good enough to judge a figure by, never to read it."""
    found = split(text)
    if found is None:
        return None
    with_point = value(found[0], ".")
    return value(found[0], ",") if with_point is None else with_point
