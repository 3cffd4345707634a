"""Workbooks, read as a spreadsheet program shows them. Each format has a file, and a library that parses it."""

import io
import warnings
import zipfile
from collections.abc import Callable

from ....models.errors import ModelError, unknown
from ...text import MOST_INERTIAS
from ..choices import Choices
from ..layout import blocks_on
from ..sheet import Sheet
from . import ods, xls, xlsx

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_UNPACKED = 50_000_000  # bytes
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def from_workbook(data: bytes, ending: str, wanted: str | None, choices: Choices | None) -> list[Sheet]:
    """The sheets, or the one that is wanted.

    With ``choices`` a mass-elastic table is sought, and of a long sheet with none at its top, only the top is read.
    """
    names = []

    def is_wanted(name: str) -> bool:
        names.append(name)
        return wanted in (None, name)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            sheets = _reader(data)(data, is_wanted, lambda top: choices is None or bool(blocks_on(top, choices)))
    except (ModelError, ImportError):
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets the damage
        raise ModelError(
            f"This is not a whole {ending} workbook, or it has a password. Save it again as .xlsx."
        ) from None
    if wanted is not None and not sheets:
        raise unknown("sheet", wanted, names)
    sheets = [sheet for sheet in sheets if sheet.rows or sheet.notes]
    for sheet in sheets:
        sheet.hidden = sheet.hidden and wanted is None
        for cell in (*sheet.cells(), *sheet.notes):
            cell.sheet = sheet.name if len(sheets) > 1 else ""
    return sheets


def only_sheet(data: bytes, ending: str, wanted: str | None) -> Sheet:
    """The one that is wanted, or else the only one that is filled and in view."""
    sheets = [found for found in from_workbook(data, ending, wanted, None) if found.rows and not found.hidden]
    if len(sheets) != 1:
        names = ", ".join(repr(found.name) for found in sheets) or "none"
        raise ModelError(f"Say which sheet holds the curve, with sheet=. The filled ones are: {names}.")
    return sheets[0]


def _reader(data: bytes) -> Callable[[bytes, Callable[[str], bool], Callable[[Sheet], bool]], list[Sheet]]:
    """By what the file is, since programs often write one format under the ending of another."""
    if data.startswith(OLD_EXCEL):
        return xls.read
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        if size > MOST_UNPACKED:
            raise ModelError(
                f"It unpacks to {size / 1e6:.0f} MB: too large for the limit of {MOST_UNPACKED / 1e6:.0f} MB."
            )
        for member in members:
            content = archive.read(member)
            if content.count(b"</row>") + content.count(b"</table:table-row>") > MOST_INERTIAS:
                raise ModelError(f"A sheet has more rows than the limit of {MOST_INERTIAS}.")
        return ods.read if "content.xml" in archive.namelist() else xlsx.read
