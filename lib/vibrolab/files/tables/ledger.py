"""The account of a table: which cells have been dealt with, and what the user must be told."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from .choices import Choices
from .sheet import Cell

MOST_OF_A_KIND = 8  # further warnings of one kind are counted, so that a long table does not bury the verdict


class Offer(NamedTuple):
    """Something that ``columns=`` can settle under this key. A form makes a drop-down list of it."""

    key: str
    shown: str
    read_as: str = ""
    is_column: bool = True


@dataclass
class Ledger:
    choices: Choices = field(default_factory=Choices)
    offers: dict[str, Offer] = field(default_factory=dict)
    harmless: list[Cell] = field(default_factory=list)
    _claimed: set[Cell] = field(default_factory=set)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def claim(self, cells: Iterable[Cell]) -> None:
        """These are read into the model, or reported. A cell that nothing claims is judged as a remark."""
        self._claimed.update(cells)

    def pass_over(self, cells: Iterable[Cell]) -> None:
        """These are known to be harmless."""
        for cell in cells:
            if cell not in self._claimed:
                self._claimed.add(cell)
                self.harmless.append(cell)

    def is_open(self, cell: Cell) -> bool:
        return cell not in self._claimed

    def warn(self, message: str, *, kind: str = "", offer: Offer | None = None) -> None:
        kind = kind or message
        self._counts[kind] += 1
        said = self._warnings.setdefault(kind, [])
        if message in said:
            self._counts[kind] -= 1
        elif len(said) < MOST_OF_A_KIND:
            said.append(message)
            if offer:
                self.offer(offer)

    def offer(self, offer: Offer) -> None:
        self.offers.setdefault(offer.key, offer)

    def warnings(self) -> list[str]:
        lines = []
        for kind, said in self._warnings.items():
            lines += said
            if self._counts[kind] > len(said):
                lines.append(f"There are {self._counts[kind] - len(said)} more {kind}. Settle these to see the next.")
        return lines
