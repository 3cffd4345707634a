"""A form that takes an engineer from a file to the report, with no code."""

import base64
import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..files import model_file
from ..files.loading import ENDINGS, EXAMPLES, example_names, load
from ..models.display import as_html_text
from ..models.driveline import Driveline
from ..models.errors import ModelError
from .page import report
from .settings import with_settings

TEMPLATE = EXAMPLES / "template.csv"
WIDE = {"style": {"description_width": "150px"}, "layout": {"width": "420px"}}


def driveline_form() -> "DrivelineForm":
    """The form of the notebook ``research/your_driveline``."""
    return DrivelineForm()


class DrivelineForm(widgets.VBox):
    """``driveline`` is the model as last analysed, or None after a bad file."""

    def __init__(self) -> None:
        self.driveline: Driveline | None = None
        self._loaded: Driveline | None = None
        self._source: Callable[..., Driveline] | None = None
        self._notes: list[str] = []
        self._upload = widgets.FileUpload(
            description="Upload a file", accept=",".join(ENDINGS), layout={"width": "180px"}
        )
        self._path = widgets.Text(
            description="or a path", placeholder="then press Enter", continuous_update=False, **WIDE
        )
        self._example = widgets.Dropdown(
            description="or an example", options=[*example_names(), "template"], value=None, **WIDE
        )
        self._sheet = widgets.Text(
            description="Sheet", placeholder="only if asked for", continuous_update=False, **WIDE
        )
        self._decimal = widgets.Dropdown(
            description="Decimal mark", options={"from the file": None, "point": ".", "comma": ","}, **WIDE
        )
        self._reference = widgets.Dropdown(description="Speed of", **WIDE)
        self._low, self._high = (
            widgets.FloatText(description=f"{edge} speed [rpm]", **WIDE) for edge in ("Lowest", "Highest")
        )
        self._orders = widgets.Text(description="Orders", placeholder="1; 2; 6@drum", **WIDE)
        self._margin = widgets.FloatText(10, description="Margin [%]", **WIDE)
        self._tolerance = widgets.FloatText(5, description="Tolerance [%]", **WIDE)
        self._button = widgets.Button(description="Analyse", button_style="primary")
        self._result = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        template = widgets.HTML(
            _link("Download a template table", "template.csv", TEMPLATE.read_text(encoding="utf-8-sig"))
        )
        rows = [
            [self._upload, template],
            [self._path, self._example],
            [self._sheet, self._decimal],
            [self._reference, self._orders],
        ]
        rows += [[self._low, self._high], [self._margin, self._tolerance], [self._button]]
        super().__init__([*(widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows), self._result])
        self._upload.observe(self._uploaded, "value")
        self._path.observe(lambda change: self._chosen(change.new.strip(" \"'"), self._path), "value")
        self._example.observe(
            lambda change: self._chosen(change.new and next(EXAMPLES.glob(f"{change.new}.*")), self._example), "value"
        )
        for option in (self._sheet, self._decimal):
            option.observe(lambda _: self._guarded(self._load), "value")
        self._button.on_click(lambda _: self._guarded(self._analyse))
        self._example.value = "harvester"

    def _chosen(self, path: Any, control: Any) -> None:
        if path:
            self._use(lambda **options: load(path, **options), control)

    def _uploaded(self, change: Any) -> None:
        def read(**options: Any) -> Driveline:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, re.sub(r'[\\/:*?"<>|\x00]', "_", file["name"])[-100:])
                path.write_bytes(file["content"])
                return load(path, **options)

        if change.new:
            file = change.new[0]
            self._use(read, self._upload)

    def _use(self, source: Callable[..., Driveline], control: Any) -> None:
        self._source = None  # what settled the last file says nothing about this one
        self._sheet.value, self._decimal.value = "", None
        for other, blank in ((self._path, ""), (self._example, None)):
            if other is not control:
                other.value = blank
        self._source = source
        self._guarded(self._load)

    def _guarded(self, step: Callable[[], None]) -> None:
        try:
            step()
        except ModelError as error:
            self.driveline = None
            self._result.value = f'<p style="border-left:6px solid #D55E00;padding:8px 14px">{as_html_text(error)}</p>'

    def _load(self) -> None:
        if self._source is None:
            return
        self._loaded = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            self._loaded = loaded = self._source(sheet=self._sheet.value or None, decimal=self._decimal.value)
        self._notes, run = [str(warning.message) for warning in caught], loaded.operation
        self._reference.options = loaded.names[:2000] + (
            (run.reference,) if run and run.reference not in loaded.names[:2000] else ()
        )
        self._reference.value = run.reference if run else loaded.names[0]
        self._low.value, self._high.value = run.speed_rpm if run else (0, 0)
        self._orders.value = self._file_orders = "; ".join(f"{o.order:.12g}@{o.at}" for o in run.orders) if run else ""
        self._margin.value = round(100 * run.margin, 9) if run else 10
        self._analyse()

    def _analyse(self) -> None:
        if (driveline := self._loaded) is None:
            return
        if self._high.value or self._low.value or self._orders.value.strip():
            text = self._orders.value
            orders = [
                part
                for part in re.split(r";|,? +(?=[\d.]+ *(?:[@;, ]|$))" if "@" not in text else ";", text)
                if part.strip()
            ]
            if not orders:
                raise ModelError("Give the orders too, such as 1; 2; 3.")
            driveline = with_settings(
                driveline,
                speed_rpm=(self._low.value, self._high.value),
                orders=None if text == self._file_orders else orders,
                reference=self._reference.value,
                margin=self._margin.value / 100,
            )
        result = report(driveline, tolerance=self._tolerance.value / 100, notes=self._notes)
        links = _link("Download the report", "report.html", result.html()) + _link(
            "Download the model", "model.toml", model_file.render(driveline)
        )
        self.driveline, self._result.value = driveline, f"<p>{links}</p>{result._repr_html_()}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**options) | {
            "text/plain": "A form appears here when this cell is run in JupyterLab."
        }


def _link(text: str, name: str, content: str) -> str:
    data = base64.b64encode(content.encode("utf-8-sig" if name.endswith(".csv") else "utf-8", "replace")).decode()
    look = "color:#0072B2;text-decoration:underline;margin:0 1em"
    return f'<a download="{name}" style="{look}" href="data:application/octet-stream;base64,{data}">{text}</a>'
