"""What every entry of a model file needs: checking its keys, and writing it."""

from collections.abc import Sequence
from typing import Any

import tomli_w

from ..models.errors import ModelError, unknown

FORMAT = 1
TEXT_KEYS = ("name", "from", "to", "carrier", "reference", "at", "file", "unit", "sheet")
Entry = dict[str, Any]


def check_keys(entry: Any, needed: Sequence[str], optional: Sequence[str] = ()) -> None:
    if not isinstance(entry, dict):
        raise ModelError("Write this once, under a heading in single brackets.")
    for key, value in entry.items():
        if key not in needed and key not in optional:
            raise unknown("key", key, [*needed, *optional])
        if key in TEXT_KEYS and not isinstance(value, str):
            raise ModelError(f"`{key}` must be a name in quotes, not {value!r}.")
    for key in needed:
        if key not in entry:
            hint = f" Begin the file with `format = {FORMAT}`." if key == "format" else ""
            raise ModelError(f"`{key}` is missing.{hint}")


def block(heading: str, entry: Entry) -> str:
    return f"{heading}\n{tomli_w.dumps(entry)}"


def without_empty(entry: Entry) -> Entry:
    return {key: value for key, value in entry.items() if value}
