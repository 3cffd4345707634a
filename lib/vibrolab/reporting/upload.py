"""An upload button that takes large files, and keeps none in its state.

``FileUpload`` sends a file in one message, and Jupyter's server drops the connection at one over 10 MiB. So a script
takes over the button's click and sends the file in pieces, through a text field that is not shown. Where a page runs
no scripts, the button works as usual.
"""

import base64
import html
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..files.text import MOST_BYTES

SCRIPT = Path(__file__).with_name("upload.js")
# A script element that is put into a page does not run. The handler of a picture does.
BLANK_PICTURE = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E"


class Upload(widgets.HBox):
    """``on_file`` gets a file's name, size and bytes. Of one that is over the limit, no bytes are sent."""

    def __init__(
        self, endings: Sequence[str], *, on_start: Callable[[str], None], on_file: Callable[[str, int, bytes], None]
    ) -> None:
        self._on_start = on_start
        self._on_file = on_file
        self._pieces: list[bytes] = []
        accept = ",".join(endings)
        self.button = widgets.FileUpload(description="Upload a file", accept=accept, layout={"width": "200px"})
        self.channel = widgets.Textarea(layout={"display": "none"})
        call = f"({SCRIPT.read_text(encoding='utf-8')})(this, {json.dumps(accept)}, {MOST_BYTES})"
        script = widgets.HTML(f'<img alt="" src="{BLANK_PICTURE}" onload="{html.escape(call)}">')
        script.layout.display = "none"
        super().__init__([self.button, self.channel, script])
        self.add_class("vibrolab-upload")
        self.button.observe(self._whole_file, "value")
        self.channel.observe(self._piece, "value")

    def _whole_file(self, change: Any) -> None:
        if change.new:
            file = change.new[0]
            self.button.value = ()
            self._on_file(file["name"], len(file["content"]), bytes(file["content"]))

    def _piece(self, change: Any) -> None:
        if not change.new:
            return
        self.channel.value = ""  # which tells the script to send the next
        piece = json.loads(change.new)
        if piece["start"] == 0:
            self._pieces = []
            self._on_start(piece["name"])
        self._pieces.append(base64.b64decode(piece["data"]))
        if piece["last"]:
            data, self._pieces = b"".join(self._pieces), []
            self._on_file(piece["name"], piece["size"], data)
