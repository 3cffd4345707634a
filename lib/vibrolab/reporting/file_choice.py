"""Three ways to name a file: upload it, type its path, or choose an example."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from .sources import WIDE, Source, on_disk, text_field, uploaded
from .upload import Upload


class FileChoice:
    """``on_change`` is told whether the ``source`` is another file than before.

    While the file ``arriving`` is uploaded there is no source. The controls' labels say ``what`` the file is, if given.
    """

    def __init__(
        self, what: str, endings: Sequence[str], examples: Mapping[str, Source], on_change: Callable[[bool], None]
    ) -> None:
        self.source: Source | None = None
        self.arriving = ""
        self._identity = ""
        self._examples = examples
        self._on_change = on_change
        self.upload = Upload(endings, on_start=self._upload_started, on_file=self._uploaded)
        self.upload.button.description = f"Upload a {what or 'file'}"
        self.path = text_field(f"or the {what}'s path" if what else "or a path", "then press Enter")
        self.example = widgets.Dropdown(description="or an example", options=list(examples), value=None, **WIDE)
        self.controls = [self.upload, self.path, self.example]
        self._is_busy = False
        self.path.observe(self._path_typed, "value")
        self.example.observe(self._example_chosen, "value")

    def waiting(self, otherwise: str) -> str:
        """What to say while there is no source."""
        if self.arriving:
            return f"Uploading {self.arriving} … If nothing follows, upload it again, or type its path."
        return otherwise

    def _path_typed(self, change: Any) -> None:
        typed = change.new.strip(" \"'")
        self._use(on_disk(Path(typed)) if typed else None, self.path)

    def _example_chosen(self, change: Any) -> None:
        self._use(self._examples.get(change.new), self.example)

    def _upload_started(self, name: str) -> None:
        self.source, self.arriving = None, name
        self._on_change(False)

    def _uploaded(self, name: str, size: int, data: bytes) -> None:
        self._use(uploaded(name, size, data), self.upload)

    def _use(self, source: Source | None, control: Any) -> None:
        if self._is_busy:
            return
        self._is_busy = True
        if control is not self.path:
            self.path.value = ""
        if control is not self.example:
            self.example.value = None
        self._is_busy = False
        is_new = source is None or source.identity != self._identity
        self.source, self._identity = source, source.identity if source else ""
        self.arriving = ""
        self._on_change(is_new)
