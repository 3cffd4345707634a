"""From a file's bytes to its text, however it was saved."""

import codecs
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..models.errors import ModelError

FilePath = str | os.PathLike[str]
LETTER = r"[^\W\d_]"  # of any alphabet, in a pattern
MOST_BYTES = 32_000_000
MOST_INERTIAS = 200_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WESTERN = "ÀÁÂÃÄÅÇÈÉÊÍÑÓÕÖØÚÜßàáâãäåçèéêëíîïñòóôõöøùúûüæ"
SIGNS = "\xa0°²³µ·×±–—‘’“”…€№ºª©®"
STRAY_BYTE = "[\udc80-\udcff]"  # what "surrogateescape" makes of a byte that is not UTF-8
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
OTHER_ALPHABETS = ("cp1251", "koi8_r", "cp866", "cp932", "gbk", "cp950", "cp949")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file's name, or a place in it, in front of any ModelError."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from None


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise ModelError("This is a folder, not a file.")
        if not path.is_file():
            raise ModelError("There is no such file. Check the path.")
        check_file_size(path.stat().st_size, most)
        data = path.read_bytes()
    except OSError as error:
        raise ModelError(f"The file cannot be read: {error.strerror}.") from None
    if not data.strip():
        raise ModelError("The file is empty.")
    return data


def check_file_size(size: int, most: int = MOST_BYTES) -> None:
    if size > most:
        raise ModelError(f"The file is too large: {size / 1e6:.0f} MB, and the limit is {most / 1e6:.0f} MB.")


def check_decimal_mark(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise ModelError(f'decimal must be "." or ",", not {decimal!r}.')


def decode(
    data: bytes,
    encoding: str | None = None,
    *,
    makes_sense: Callable[[str], bool] | None = None,
    tell: Callable[[str], None] = warnings.warn,
) -> str:
    """The text, with plain newlines and no byte-order mark.

    Of old code pages, one is preferred in which the text ``makes_sense``. A guess is handed to ``tell``.
    """
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ModelError(f"Unknown encoding {encoding!r}. Try 'utf-8', 'cp1252' or 'cp1251'.") from None
    except UnicodeError:
        if encoding:
            raise ModelError(f"The file is not whole {encoding} text. Save it again as UTF-8.") from None
        text = _with_stray_bytes(data) or _from_code_page(data, makes_sense, tell)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise ModelError("This is not a text file. Check that its ending matches what it is.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes that UTF-16 puts beside Latin letters."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if start.count(0) <= len(start) / 4:
        return None
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _with_stray_bytes(data: bytes) -> str | None:
    """The text, if it is UTF-8 with a letter or two pasted in."""
    mixed = data.decode("utf-8", "surrogateescape")
    stray_bytes = len(re.findall(STRAY_BYTE, mixed))
    whole_letters = len(re.findall(f"[{WESTERN}{SIGNS}]", mixed))
    if stray_bytes <= 2 and whole_letters >= stray_bytes:
        return re.sub(STRAY_BYTE, _as_western_letter, mixed)
    return None


def _as_western_letter(stray: re.Match[str]) -> str:
    byte = stray.group().encode("utf-8", "surrogateescape")
    return byte.decode("cp1252", "replace")


def _fits(data: bytes, page: str) -> bool:
    text = data.decode(page, "replace")
    letters = CODE_PAGES[page]
    # Three accented letters in a row are a word of another alphabet, misread.
    if letters == WESTERN and re.search(f"[{WESTERN}]{{3}}", text):
        return False
    # Nor do the letters of another alphabet stand inside Latin words.
    if page in OTHER_ALPHABETS:
        runs = re.findall(f"([a-z]?)[{letters}]+([a-z]?)", text)
        if 2 * sum(map(any, runs)) > len(runs):
            return False
    return not re.search(f"[^\x00-\x7f{letters}{SIGNS}]", text)


def _from_code_page(data: bytes, makes_sense: Callable[[str], bool] | None, tell: Callable[[str], None]) -> str:
    if makes_sense and not _fits(data, "cp1252"):
        for page in OTHER_ALPHABETS:
            text = data.decode(page, "replace")
            if "\ufffd" not in text and makes_sense(text):
                return text
    fitting = next((page for page in CODE_PAGES if _fits(data, page)), None)
    if fitting != "cp1252" and 0 not in data:
        tell(
            f"The file is not Unicode, and was read as {fitting or 'cp1252'}. Its numbers do not depend on that. "
            "If its names look wrong, save it as UTF-8 or give its encoding."
        )
    return data.decode(fitting or "cp1252", "replace")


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
