"""``columns=`` on the command line: reading the option, and showing it in messages as it is typed there."""

import ast
import re

from ..models.errors import ModelError

_TEXT = r'"(?:[^"\\]|\\.)*"'
_COLUMNS = re.compile(rf"columns=(\{{(?:{_TEXT}: (?:{_TEXT}|None)(?:, )?)+\}})")
_OTHER = re.compile(r"""\b(sheet|decimal)=('[^'\\]*'|"[^"\\]*")""")


def parse_columns(words: list[str]) -> dict[str, str | None]:
    """Each word is ``THEIRS=OURS``, with nothing for ours to pass a column over; or is Python's own ``{…}``.

    Examples
    --------
    >>> parse_columns(["C=Stiffness [MN m/rad]", "i = 4="])
    {'C': 'Stiffness [MN m/rad]', 'i = 4': None}
    """
    columns: dict[str, str | None] = {}
    for word in words:
        if re.fullmatch(r"(?:columns=)?\{.*\}", word, re.DOTALL):
            try:
                columns |= ast.literal_eval(re.sub(r": ?null\b", ": None", word.removeprefix("columns=")))
            except (SyntaxError, TypeError, ValueError):
                raise ModelError(f'--columns cannot read {word!r}. Write it like "C=Stiffness [MN m/rad]".') from None
            continue
        theirs, sign, ours = word.rpartition("=")
        if not sign:
            raise ModelError(f'--columns needs THEIRS=OURS, as in "C=Stiffness [MN m/rad]", not {word!r}.')
        columns[theirs.strip()] = None if ours.strip() in ("", "None") else ours.strip()
    return columns


def with_options(message: str) -> str:
    """The message, with each argument of ``load`` followed by the option that does the same.

    Examples
    --------
    >>> print(with_options('Type columns={"C": "Stiffness", "Remarks": None}.'))
    Type columns={"C": "Stiffness", "Remarks": None} (here: --columns "C=Stiffness" "Remarks=").
    """

    def both_ways(match: re.Match[str]) -> str:
        words = [_for_shell(f"{theirs}={ours or ''}") for theirs, ours in ast.literal_eval(match[1]).items()]
        return f"{match[0]} (here: --columns {' '.join(words)})"

    message = _OTHER.sub(lambda match: f"{match[0]} (here: --{match[1]} {_for_shell(match[2][1:-1])})", message)
    return _COLUMNS.sub(both_ways, message)


def _for_shell(word: str) -> str:
    """Double quotes work in every shell, Windows' too. What a shell would expand in them goes in single ones."""
    if re.search(r'["$`\\!]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'
