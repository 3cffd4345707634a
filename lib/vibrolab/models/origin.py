"""What a driveline remembers of the table that it was read from."""

from dataclasses import dataclass
from typing import NamedTuple


class Figure(NamedTuple):
    """A value of the model, and how the file wrote it. ``quantity`` is "inertia", "stiffness" or "damping"."""

    part: str
    quantity: str
    written: str
    value: float


@dataclass(frozen=True)
class Origin:
    """It goes with every driveline that is made from this one, so that no report leaves out the warnings."""

    source: str
    warnings: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()  # each heading of the file, and ours for it if it is read
    figures: tuple[Figure, ...] = ()
    harmless: str = ""  # the addresses of the cells that were passed over
