"""``columns=``: what the user says of the file's columns, and how a message shows what to type."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ...models.errors import ModelError, unknown
from .headings import Heading, read_heading
from .sheet import Cell, Sheet, plain, rows_of

Columns = Mapping[str, str | None]
OWN_HEADINGS = (
    "Name", "No.", "Inertia", "GD2", "Added inertia",
    "Stiffness", "Stiffness to previous", "Flexibility", "Flexibility to previous", "Stiffness to ground",
    "Damping", "Absolute damping",
    "Referred inertia", "Referred GD2", "Referred stiffness", "Referred flexibility", "Referred damping",
    "From", "To", "Previous mass", "Shaft",
    "Relative speed", "Speed [rpm]", "Teeth in mesh",
    "Reduction from first", "Reduction to next", "Reduction from previous",
)  # fmt: skip
PASSED = Heading("passed")
_PLACE = re.compile(r"(?i)(?:(?:cell|comment at) [a-z]{1,3}\d+|column [a-z]{1,3}|rows? (\d+)(?: ?- ?(\d+))?)( of .+)?")


def to_type(columns: Columns) -> str:
    """The argument as it is typed in Python.

    Examples
    --------
    >>> print(to_type({"C": "Stiffness", "Remarks": None}))
    columns={"C": "Stiffness", "Remarks": None}
    """

    def literal(text: str | None) -> str:
        return "None" if text is None else json.dumps(text, ensure_ascii=False)

    return "columns={" + ", ".join(f"{literal(key)}: {literal(value)}" for key, value in columns.items()) + "}"


def _spelling(text: str) -> str:
    return plain(text).replace("^", "")


def _without_unit(text: str) -> str:
    return re.sub(r" ?[\[(].*", "", text)


class Choices:
    """The user's ``columns``, and which of its keys have been found in the file."""

    def __init__(self, columns: Columns | None = None) -> None:
        if columns is not None and not isinstance(columns, Mapping):
            raise ModelError(f'Give columns as {{"the file\'s heading": "ours"}}, not {columns!r:.60}.')
        self.given = dict(columns or {})
        self.headings = {key: _own_heading(key, value) for key, value in self.given.items()}
        self.keys = {_spelling(key): key for key in self.given}
        self.keys_in_any_case = {spelling.casefold(): key for spelling, key in self.keys.items()}
        self.names_places = any(value and _PLACE.fullmatch(plain(key)) for key, value in self.given.items())
        self.used: set[str] = set()

    def key_for(self, texts: Sequence[str], others: Sequence[str] = ()) -> str | None:
        """The key that names a column by one of its texts. ``others`` are those of all the columns."""
        if not self.given:
            return None
        spellings = [_spelling(text) for text in texts]
        for spelling in spellings:
            if spelling in self.keys:
                return self.keys[spelling]
        exact = {_spelling(text) for text in others}
        for spelling in spellings:
            for loose in (spelling, _without_unit(spelling)):
                key = self.keys.get(loose) or self.keys_in_any_case.get(loose.casefold())
                if key is not None and _spelling(key) not in exact:
                    return key
        return None

    def key_that_begins(self, text: str) -> str | None:
        """The key for a heading of several rows, of which this is the first."""
        start = _spelling(text) + " "
        return next((key for spelling, key in self.keys.items() if spelling.startswith(start)), None)

    def settle(self, key: str, written: Heading) -> Heading:
        """The chosen heading. Where it gives no unit, the file's own unit and factor hold."""
        chosen = self.headings[key]
        if not chosen.is_quantity or chosen.unit:
            return chosen
        if written.unit and written.unit.kind == "weight" and chosen.gd2:
            written = replace(written, unit=written.unit._replace(kind="inertia"), problem="")
        factor = chosen.factor if chosen.factor != 1 else written.factor
        return replace(chosen, unit=written.unit, factor=factor)

    def without_passed(self, sheet: Sheet) -> Sheet:
        """The sheet without what is passed over by its place. A comment and the cell under it are two things."""
        keys = [key for key, value in self.given.items() if value is None and _PLACE.fullmatch(plain(key))]
        if not keys:
            return sheet
        places = [(key, _PLACE.fullmatch(plain(key))) for key in keys]

        def stays(cell: Cell, is_comment: bool = False) -> bool:
            covering = [key for key, place in places if place and _covers(place, cell, sheet.name)]
            covering = [key for key in covering if plain(key).lower().startswith("comment") == is_comment]
            self.used.update(covering)
            return not covering

        notes = [note for note in sheet.notes if stays(note, is_comment=True)]
        return replace(sheet, rows=rows_of(filter(stays, sheet.cells())), notes=notes)

    def passes(self, text: str) -> bool:
        """Whether a remark is passed over by its own words."""
        key = self.keys.get(_spelling(text)) if self.given else None
        if key is None or self.given[key] is not None:
            return False
        self.used.add(key)
        return True

    def require_found(self, headings: Iterable[str], *, remarks_too: bool = True) -> None:
        """A key that names nothing in the file is a slip. One that passes something over may yet name a remark."""
        for key, value in self.given.items():
            if key not in self.used and (remarks_too or value is not None):
                if _PLACE.fullmatch(plain(key)):
                    raise ModelError(f"In columns=: The file has nothing at {key!r}.")
                hint = f" For the column with that letter, write 'column {key}'." if re.fullmatch("[A-Z]", key) else ""
                raise ModelError(f"In columns=: {unknown('heading', key, headings)}{hint}")


def _covers(place: re.Match[str], cell: Cell, sheet: str) -> bool:
    first, last, of_sheet = place.groups()
    if of_sheet and of_sheet[4:] != plain(sheet):
        return False
    if first:
        return int(first) <= cell.row <= int(last or first)
    kind, *_, name = place.group().removesuffix(of_sheet or "").upper().split()
    return name == (cell.address.rstrip("0123456789") if kind == "COLUMN" else cell.address)


def _own_heading(key: object, value: object) -> Heading:
    if not isinstance(key, str) or not (value is None or isinstance(value, str)):
        raise ModelError(f"In columns=, a key is text and its value is text or None, not {key!r}: {value!r}.")
    if value is None:
        return PASSED
    heading = read_heading(value)
    if heading.problem:
        raise ModelError(f"In columns=, {value!r}: {heading.problem}")
    if not heading.is_named or heading.unknown:
        raise ModelError(
            f"In columns=, {value!r} is none of our headings. Choose from: {', '.join(OWN_HEADINGS)}; or None to "
            "pass the column over. A unit goes in brackets after it."
        )
    return replace(heading, is_plain=True, doubt="")
