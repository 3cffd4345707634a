"""Powers of ten that scale a whole column: ×10⁶, 1e6, E+06, ×1000, "in millions"."""

import re
from typing import NamedTuple

WORDS = {
    r"millions?|millionen|millones|milioni|mio\b\.?|млн\.?": 1e6,
    r"thousands?|tausend|milliers|тыс\.?|'?000'?s|'000": 1e3,
    r"billions?": 1e9,
}
_POWER = r"10 ?(?:\^|\*\*) ?\(?(?P<power>[+-]? ?\d\d?)\)?"
_E_FORM = r"(?P<lead>1(?:[.,]0+)?|10)?[eE](?P<exponent>[+-]?\d\d?)"
_WRITTEN_OUT = r"(?P<zeros>1(?:[,.' ]?000)+)|0[.,](?P<small>(?:000)*001)"
_FACTOR = re.compile(
    r"(?P<sign>(?:(?<![^\W\d])[xXх]|(?<=rad)[xX]|[xX](?= ?10 ?\^)|[×*·/]) ?|(?<![\w.,^]))"
    rf"(?:{_POWER}|{_E_FORM}|{_WRITTEN_OUT}|(?P<word>(?i:{'|'.join(WORDS)})))(?![\d]|[.,]\d)"
)


class Factor(NamedTuple):
    """``size`` is None for 10E6, which means 10⁶ to some and 10·10⁶ to others. ``sign`` is the × or / before it."""

    text: str
    size: float | None
    sign: str
    start: int
    end: int


def factors_in(text: str) -> list[Factor]:
    """The factors in a plain text. The tail of a number, as in 2.5 × 10^6, is none.

    Examples
    --------
    >>> [factor.size for factor in factors_in("k x10^6, J in thousands, torque 2.5 x 10^6")]
    [1000000.0, 1000.0]
    """
    found = []
    for match in _FACTOR.finditer(text):
        ends_a_number = re.search(r"(?<![\w^.,-])\d+(?:[.,]\d+)? ?[xX×*·]? ?$", text[: match.start()][-20:])
        if not ends_a_number or ends_a_number.group().strip(" xX×*·") == "1":
            start = ends_a_number.start() + max(match.start() - 20, 0) if ends_a_number else match.start()
            found.append(Factor(text[start : match.end()], _size(match), match["sign"].strip(), start, match.end()))
    return found


def _size(match: re.Match[str]) -> float | None:
    if match["power"]:
        return 10.0 ** int(match["power"].replace(" ", ""))
    if match["exponent"]:
        return None if match["lead"] == "10" else 10.0 ** int(match["exponent"])
    if match["zeros"]:
        return 10.0 ** min(match["zeros"].count("0"), 99)
    if match["small"]:
        return 10.0 ** -min(len(match["small"]), 99)
    return next(size for words, size in WORDS.items() if re.fullmatch(words, match["word"], re.IGNORECASE))
