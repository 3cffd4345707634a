"""From a file's bytes to its text, however it was saved."""

import codecs
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..models.errors import ModelError

MOST_BYTES = 32_000_000
MOST_INERTIAS = 200_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WESTERN = "ÀÂÄÅÇÈÉÖØÜßàáâãäåçèéêëíîïñòóôõöøùúûüæ"
SIGNS = "\xa0°²³µ·×±–—‘’“”…€№"
# Old code pages carry no mark. The first in which the text is made of its own usual letters is taken.
CODE_PAGES = {
    "cp1252": WESTERN,
    "cp850": WESTERN,
    "mac_roman": WESTERN,
    "cp1250": "ÁČĎÉÍŁŘŚŠŻŽáäąćčďéęěíłńňóöőřśšťúůüűýźżž",
    "cp1251": "\u0400-\u0491",
    "cp932": "\u3000-\u30ff\u4e00-\u9fff",
    "cp949": "\uac00-\ud7a3",
    "gbk": "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e",
}


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file's name, or a place in it, in front of any ModelError."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from None


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise ModelError(
                "This is a folder, not a file." if path.is_dir() else "There is no such file. Check the path."
            )
        if (size := path.stat().st_size) > most:
            raise ModelError(f"The file is too large: {size / 1e6:.0f} MB, and the limit is {most / 1e6:.0f} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise ModelError(f"The file cannot be read: {error.strerror}.") from None
    if not data.strip():
        raise ModelError("The file is empty.")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text, with plain newlines and no byte-order mark."""
    encoding = encoding or next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    if encoding is None and (start := data[:400]).count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ModelError(f"Unknown encoding {encoding!r}. Try 'utf-8', 'cp1252' or 'cp1251'.") from None
    except UnicodeError:
        if encoding:
            raise ModelError(f"The file is not whole {encoding} text. Save it again as UTF-8.") from None
        text = _old_code_page(data)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise ModelError("This is not a text file. Check that its ending matches what it is.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _old_code_page(data: bytes) -> str:
    def fits(page: str) -> bool:
        text = data.decode(page, "replace")
        alien_words = CODE_PAGES[page] == WESTERN and re.search(f"[{WESTERN}]{{3}}", text)
        return not alien_words and not re.search(f"[^\x00-\x7f{CODE_PAGES[page]}{SIGNS}]", text)

    mixed = data.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", mixed))
    if stray <= 2 and len(re.findall(f"[{WESTERN}{SIGNS}]", mixed)) >= stray:  # UTF-8 with a letter pasted in
        return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
    page = next(filter(fits, CODE_PAGES), None)
    if page != "cp1252" and 0 not in data:
        warnings.warn(
            f"The file is not Unicode, and was read as {page or 'cp1252'}. Its numbers do not depend on that. "
            "If its names look wrong, save it as UTF-8 or give its encoding.",
            stacklevel=2,
        )
    return data.decode(page or "cp1252", "replace")


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that a failure leaves the old one as it was."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
