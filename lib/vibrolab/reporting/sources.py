"""What the forms share: where a file comes from, how one is handed back, and their look."""

import base64
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..files.loading import check_ending, parse
from ..files.tables import Ledger
from ..files.text import check_file_size, located, read_bytes
from ..models.display import as_html_text
from ..models.driveline import Driveline
from ..models.errors import ModelError

WIDE = {"style": {"description_width": "150px"}, "layout": {"width": "420px"}}
REFUSED = "#D55E00"


@dataclass(frozen=True)
class Source:
    """A file on disk is read anew for each analysis. An upload is a copy, so the result says of when."""

    name: str
    read: Callable[[], bytes]
    identity: str
    remark: str = ""
    folder: Path | None = None


def on_disk(path: Path) -> Source:
    return Source(path.name, lambda: read_bytes(path.expanduser()), str(path), folder=path.expanduser().parent)


def uploaded(name: str, size: int, data: bytes) -> Source:
    def read() -> bytes:
        check_file_size(size)
        if len(data) != size:
            raise ModelError("The upload did not arrive whole. Upload it again.")
        return data

    remark = f"This is {name} as it was uploaded at {time.strftime('%H:%M:%S')}. After an edit, upload it again."
    return Source(name, read, f"upload of {name}", remark)


def download_link(text: str, name: str, content: str) -> str:
    encoding = "utf-8-sig" if name.endswith(".csv") else "utf-8"  # Excel needs the mark to know UTF-8
    data = base64.b64encode(content.encode(encoding, "replace")).decode()
    look = "color:#0072B2;text-decoration:underline;margin:0 1em"
    return f'<a download="{name}" style="{look}" href="data:application/octet-stream;base64,{data}">{text}</a>'


def driveline_in(
    source: Source, ledger: Ledger, sheet: str = "", decimal: str | None = None, encoding: str = ""
) -> Driveline:
    """An empty field is an option that is not given."""
    with located(source.name):
        check_ending(source.name)
        data = source.read()
    return parse(
        data, source.name, ledger, sheet=sheet or None, decimal=decimal, encoding=encoding or None, folder=source.folder
    )


class Form(widgets.VBox):
    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**options) | {
            "text/plain": "A form appears here when this cell is run in JupyterLab."
        }


def text_field(label: str, hint: str) -> widgets.Text:
    return widgets.Text(description=label, placeholder=hint, continuous_update=False, **WIDE)


def sheet_and_decimal_fields() -> tuple[widgets.Text, widgets.Dropdown]:
    marks = {"from the file": None, "point": ".", "comma": ","}
    return text_field("Sheet", "only if asked for"), widgets.Dropdown(description="Decimal mark", options=marks, **WIDE)


def in_a_row(controls: list) -> widgets.HBox:
    return widgets.HBox(controls, layout={"flex_flow": "row wrap"})


def message(text: object, colour: str = "#999") -> str:
    return f'<p style="border-left:6px solid {colour};padding:8px 14px">{as_html_text(text)}</p>'
