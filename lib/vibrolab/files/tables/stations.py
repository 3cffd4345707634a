"""The inertias of a table: their names, and all that a shaft may call them."""

import re
from collections import Counter
from dataclasses import dataclass

from ...models.errors import ModelError, unknown
from ...models.parts import GROUND
from .records import Record

END = "\0"  # no name can be this: nothing follows the row, which the To column may say as "end"


@dataclass(eq=False)
class Station:
    """``record`` is None for a junction that the table does not list."""

    name: str
    inertia: float
    speed: float
    record: Record | None = None


def _telling_columns(records: list[Record], *, aliases: bool) -> list[tuple[str, ...]]:
    """The columns of names that tell the records apart."""
    texts = [[*record.names, *(record.aliases if aliases else [])] for record in records]
    return [column for column in zip(*texts) if all(column) and len(set(column)) == len(column)]


def written_names(records: list[Record], owners: list[Record]) -> list[str]:
    """Each record's name, from the first column that tells the ``owners`` apart, or else from the first of all."""
    count = min(len(record.names) for record in owners)
    telling = [i for i in range(count) if len({record.names[i] for record in owners} - {""}) == len(owners)]
    column = telling[0] if telling else 0
    return [record.names[column] if column < len(record.names) else "" for record in records]


def distinct(names: list[str]) -> list[str]:
    """A name that is repeated is numbered.

    Examples
    --------
    >>> distinct(["Damper", "Cylinder", "Cylinder"])
    ['Damper', 'Cylinder (1)', 'Cylinder (2)']
    """
    counts = Counter(names)
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        numbered = name
        while counts[name] > 1 and numbered in counts:
            seen[name] += 1
            numbered = f"{name} ({seen[name]})"
        result.append(numbered)
    return result


class Directory:
    """Finds a station by its name, by its number, or by what stands in any other column that tells them apart."""

    def __init__(self, stations: list[Station], *, by_position: bool = False) -> None:
        self.names = [station.name for station in stations]
        records = [station.record for station in stations if station.record]
        self.exact = {name: name for name in self.names}
        if len(records) == len(stations):
            for column in _telling_columns(records, aliases=True):
                self.exact = dict(zip(column, self.names)) | self.exact
        if by_position and not any(text.isdigit() for text in self.exact):
            self.exact |= {str(number): name for number, name in enumerate(self.names, 1)}
        self.any_case: dict[str, set[str]] = {}
        for text, name in self.exact.items():
            self.any_case.setdefault(_loosely(text), set()).add(name)
        self.repeated = {text for record in records for text in record.names} - self.exact.keys()

    def find(self, text: str) -> str | None:
        if text in self.exact:
            return self.exact[text]
        if text.lower() == GROUND:
            return GROUND
        if text.lower() == "end":
            return END
        candidates = self.any_case.get(_loosely(text), set())
        return min(candidates) if len(candidates) == 1 else None

    def require(self, text: str, column: str) -> str:
        name = self.find(text)
        if name is not None:
            return name
        if text in self.repeated or _loosely(text) in self.any_case:
            raise ModelError(f"The name {text!r} in the {column} column fits several rows: it is used twice.")
        raise unknown(f"inertia in the {column} column", text, [*self.names, GROUND])

    def pair(self, text: str) -> tuple[str, str] | None:
        """The two ends in a shaft's label, such as "2-3", "K2/3" or "Flywheel to Generator"."""
        for label in (text, re.sub(r"^[^\W\d]+[ _.:]*\(?(?=\d)|\)$", "", text), text.partition(" ")[2]):
            pairs = set()
            for mark in re.finditer(r"\s*(?:<?-+>|[-–—/→,;]|\.\.+)\s*|\s+(?:to|and|bis|nach|à)\s+", label[:200]):
                start, end = self.find(label[: mark.start()]), self.find(label[mark.end() :])
                if start and end and END not in (start, end):
                    pairs.add((start, end))
            if len(pairs) == 1:
                return pairs.pop()
        return None


def _loosely(text: str) -> str:
    return " ".join(text.casefold().split())
