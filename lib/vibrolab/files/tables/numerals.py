"""Numbers as people write them. One table has one decimal mark, and its own numbers must show which."""

import re
from collections.abc import Mapping

from ...models.errors import ModelError
from .unit_names import plain

NUMERAL = re.compile(r"[+-]?[.,]?\d(?:[\d.,'’]| (?=\d{3}(?!\d)))*(?:[eEdD][+-]?\d+| ?[x×*·] ?10\^[+-]?\d+)?")


def split(text: str) -> tuple[str, str] | None:
    """The numeral that a cell begins with, and what follows it."""
    text = plain(text).removeprefix("'")
    found = NUMERAL.match(text)
    return (found[0], text[found.end() :].strip()) if found else None


def value(numeral: str, decimal: str) -> float | None:
    """The number under this decimal mark, or None if the numeral cannot be written with it."""
    numeral = re.sub(r"[dD]| ?[x×*·] ?10\^", "e", numeral)
    group = f"[{'.' if decimal == ',' else ','} '’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+" + (r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else "")
    if not re.fullmatch(rf"[+-]?(?:(?:{grouped})(?:[{decimal}]\d*)?|\d*(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?)", numeral):
        return None
    return float(re.sub(group, "", numeral).replace(",", "."))


def decimal_mark(numerals: Mapping[str, str], *, comma_separated: bool) -> str:
    """The mark that all of ``{numeral: its place}`` can be read with."""
    only: dict[str, str] = {}
    doubtful = []
    for numeral, place in numerals.items():
        with_point, with_comma = value(numeral, "."), value(numeral, ",")
        if with_point is None and with_comma is None:
            raise ModelError(f"{place}: {numeral!r} is not a number.")
        if with_point is None or with_comma is None:
            only.setdefault("," if with_point is None else ".", f"{numeral!r} ({place})")
        elif with_point != with_comma and ("," in numeral or not comma_separated):
            doubtful.append(f"{place}: {numeral!r} is ambiguous: it could be {with_point:g} or {with_comma:g}")
    if len(only) == 2:
        raise ModelError(
            f"{only['.']} has a decimal point but {only[',']} a decimal comma. Use one of them throughout."
        )
    if doubtful and not only:
        raise ModelError(
            f"{doubtful[0]}, and no other number shows the decimal mark. "
            'Write it with more or fewer decimals and no thousands mark, or give decimal="," or decimal=".".'
        )
    return next(iter(only), ".")
