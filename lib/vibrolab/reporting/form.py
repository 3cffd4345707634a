"""A form that takes an engineer from a file to the report, with no code."""

import base64
import re
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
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
MOST_CHOICES = 2000  # names in the list of references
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
        self._file_orders = ""
        self._make_file_controls()
        self._make_operation_controls()
        self._button = widgets.Button(description="Analyse", button_style="primary")
        self._result = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        super().__init__([*self._control_rows(), self._result])
        self._connect()
        self._example.value = "harvester"

    def _make_file_controls(self) -> None:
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

    def _make_operation_controls(self) -> None:
        self._reference = widgets.Dropdown(description="Speed of", **WIDE)
        self._low = widgets.FloatText(description="Lowest speed [rpm]", **WIDE)
        self._high = widgets.FloatText(description="Highest speed [rpm]", **WIDE)
        self._orders = widgets.Text(description="Orders", placeholder="1; 2; 6@drum", **WIDE)
        self._margin = widgets.FloatText(10, description="Margin [%]", **WIDE)
        self._tolerance = widgets.FloatText(5, description="Tolerance [%]", **WIDE)

    def _control_rows(self) -> list[widgets.HBox]:
        table = TEMPLATE.read_text(encoding="utf-8-sig")
        template = widgets.HTML(_link("Download a template table", "template.csv", table))
        rows = [
            [self._upload, template],
            [self._path, self._example],
            [self._sheet, self._decimal],
            [self._reference, self._orders],
            [self._low, self._high],
            [self._margin, self._tolerance],
            [self._button],
        ]
        return [widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]

    def _connect(self) -> None:
        self._upload.observe(self._uploaded, "value")
        self._path.observe(self._path_typed, "value")
        self._example.observe(self._example_chosen, "value")
        for option in (self._sheet, self._decimal):
            option.observe(lambda _: self._guarded(self._load), "value")
        self._button.on_click(lambda _: self._guarded(self._analyse))

    def _path_typed(self, change: Any) -> None:
        path = change.new.strip(" \"'")
        if path:
            self._use(partial(load, path), self._path)

    def _example_chosen(self, change: Any) -> None:
        if change.new:
            path = next(EXAMPLES.glob(f"{change.new}.*"))
            self._use(partial(load, path), self._example)

    def _uploaded(self, change: Any) -> None:
        if change.new:
            file = change.new[0]
            self._use(partial(_load_upload, file), self._upload)

    def _use(self, source: Callable[..., Driveline], control: Any) -> None:
        self._source = None  # so that clearing the options does not load the last file again
        # What settled the last file says nothing about this one.
        self._sheet.value = ""
        self._decimal.value = None
        if control is not self._path:
            self._path.value = ""
        if control is not self._example:
            self._example.value = None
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
            loaded = self._source(sheet=self._sheet.value or None, decimal=self._decimal.value)
        self._loaded = loaded
        self._notes = [str(warning.message) for warning in caught]
        self._show_operation(loaded)
        self._analyse()

    def _show_operation(self, driveline: Driveline) -> None:
        """Fill the controls with what the file says, or clear them if it says nothing."""
        operation = driveline.operation
        choices = driveline.names[:MOST_CHOICES]
        if operation and operation.reference not in choices:
            choices += (operation.reference,)
        self._reference.options = choices
        if operation:
            self._reference.value = operation.reference
            self._low.value, self._high.value = operation.speed_rpm
            self._file_orders = "; ".join(f"{order.order:.12g}@{order.at}" for order in operation.orders)
            self._margin.value = round(100 * operation.margin, 9)
        else:
            self._reference.value = driveline.names[0]
            self._low.value = 0
            self._high.value = 0
            self._file_orders = ""
            self._margin.value = 10
        self._orders.value = self._file_orders

    def _analyse(self) -> None:
        if self._loaded is None:
            return
        driveline = self._with_typed_settings(self._loaded)
        result = report(driveline, tolerance=self._tolerance.value / 100, notes=self._notes)
        report_link = _link("Download the report", "report.html", result.html())
        model_link = _link("Download the model", "model.toml", model_file.render(driveline))
        self.driveline = driveline
        self._result.value = f"<p>{report_link}{model_link}</p>{result._repr_html_()}"

    def _with_typed_settings(self, driveline: Driveline) -> Driveline:
        text = self._orders.value
        if not (self._high.value or self._low.value or text.strip()):
            return driveline
        orders = _split_orders(text)
        if not orders:
            raise ModelError("Give the orders too, such as 1; 2; 3.")
        return with_settings(
            driveline,
            speed_rpm=(self._low.value, self._high.value),
            orders=None if text == self._file_orders else orders,
            reference=self._reference.value,
            margin=self._margin.value / 100,
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**options) | {
            "text/plain": "A form appears here when this cell is run in JupyterLab."
        }


def _load_upload(file: Any, **options: Any) -> Driveline:
    safe_name = re.sub(r'[\\/:*?"<>|\x00]', "_", file["name"])[-100:]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, safe_name)
        path.write_bytes(file["content"])
        return load(path, **options)


def _split_orders(text: str) -> list[str]:
    # A name after an @ may hold spaces and numbers, so then only a semicolon parts the orders.
    separator = ";" if "@" in text else r";|,? +(?=[\d.]+ *(?:[@;, ]|$))"
    return [part for part in re.split(separator, text) if part.strip()]


def _link(text: str, name: str, content: str) -> str:
    encoding = "utf-8-sig" if name.endswith(".csv") else "utf-8"  # Excel needs the mark to know UTF-8
    data = base64.b64encode(content.encode(encoding, "replace")).decode()
    look = "color:#0072B2;text-decoration:underline;margin:0 1em"
    return f'<a download="{name}" style="{look}" href="data:application/octet-stream;base64,{data}">{text}</a>'
