"""A form that takes an engineer from a file to the report, with no code."""

import base64
import re
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..files import model_file
from ..files.loading import ENDINGS, EXAMPLES, check_ending, example_names, parse
from ..files.tables import Choices, Ledger
from ..files.text import check_file_size, located, read_bytes
from ..models.display import as_html_text
from ..models.driveline import Driveline
from ..models.errors import ModelError
from .column_lists import ColumnLists
from .page import report
from .settings import with_settings
from .upload import Upload

TEMPLATE = EXAMPLES / "template.csv"
MOST_CHOICES = 2000  # names in the list of references
WIDE = {"style": {"description_width": "150px"}, "layout": {"width": "420px"}}


@dataclass(frozen=True)
class _Source:
    """A file on disk is read anew for each analysis. An upload is a copy, so the result says of when."""

    name: str
    read: Callable[[], bytes]
    identity: str
    remark: str = ""
    folder: Path | None = None


def driveline_form() -> "DrivelineForm":
    """The form of the notebook ``research/your_driveline``."""
    return DrivelineForm()


class DrivelineForm(widgets.VBox):
    """``driveline`` is the model as last analysed, or None after a bad file."""

    def __init__(self) -> None:
        self.driveline: Driveline | None = None
        self._loaded: Driveline | None = None  # the file's own model, from which the controls were filled
        self._source: _Source | None = None
        self._identity = ""  # of the file that the controls were set for
        self._is_busy = False  # while the form sets its own controls
        self._file_orders = ""
        self._make_file_controls()
        self._make_operation_controls()
        self._columns = ColumnLists(self._analyse)
        self._button = widgets.Button(description="Analyse", button_style="primary")
        self._result = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        super().__init__([*self._control_rows(), self._result])
        self._connect()
        self._example.value = "harvester"

    def _make_file_controls(self) -> None:
        self._upload = Upload(ENDINGS, on_start=self._upload_started, on_file=self._uploaded)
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
        self._encoding = widgets.Text(
            description="Encoding", placeholder="only if names look wrong", continuous_update=False, **WIDE
        )

    def _make_operation_controls(self) -> None:
        self._reference = widgets.Dropdown(description="Speed of", **WIDE)
        self._low = widgets.FloatText(description="Lowest speed [rpm]", **WIDE)
        self._high = widgets.FloatText(description="Highest speed [rpm]", **WIDE)
        self._orders = widgets.Text(description="Orders", placeholder="1; 2; 6@drum", **WIDE)
        self._margin = widgets.FloatText(10, description="Margin [%]", **WIDE)
        self._tolerance = widgets.FloatText(5, description="Tolerance [%]", **WIDE)
        self._damping = widgets.FloatText(0, description="Added damping [%]", **WIDE)

    def _control_rows(self) -> list[widgets.HBox]:
        table = TEMPLATE.read_text(encoding="utf-8-sig")
        template = widgets.HTML(_link("Download a template table", "template.csv", table))
        rows = [
            [self._upload, template],
            [self._path, self._example],
            [self._sheet, self._decimal, self._encoding],
            [self._columns],
            [self._reference, self._orders],
            [self._low, self._high],
            [self._margin, self._tolerance],
            [self._damping],
            [self._button],
        ]
        return [widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]

    def _connect(self) -> None:
        self._path.observe(self._path_typed, "value")
        self._example.observe(self._example_chosen, "value")
        for option in (self._sheet, self._decimal, self._encoding):
            option.observe(lambda _: self._analyse(), "value")
        speeds = (self._reference, self._low, self._high, self._orders)
        for setting in (*speeds, self._margin, self._tolerance, self._damping):
            setting.observe(self._setting_changed, "value")
        self._button.on_click(lambda _: self._analyse())

    def _path_typed(self, change: Any) -> None:
        if self._is_busy:
            return
        typed = change.new.strip(" \"'")
        self._use(_on_disk(Path(typed)) if typed else None, self._path)

    def _example_chosen(self, change: Any) -> None:
        if change.new:
            self._use(_on_disk(next(EXAMPLES.glob(f"{change.new}.*"))), self._example)

    def _upload_started(self, name: str) -> None:
        self.driveline = None
        self._source = None
        self._say(f"Uploading {name} … If nothing follows, upload it again, or type its path.")

    def _uploaded(self, name: str, size: int, data: bytes) -> None:
        def read() -> bytes:
            check_file_size(size)
            if len(data) != size:
                raise ModelError("The upload did not arrive whole. Upload it again.")
            return data

        remark = f"This is {name} as it was uploaded at {time.strftime('%H:%M:%S')}. After an edit, upload it again."
        self._use(_Source(name, read, f"upload of {name}", remark), self._upload)

    def _use(self, source: _Source | None, control: Any) -> None:
        self._is_busy = True
        if control is not self._path:
            self._path.value = ""
        if control is not self._example:
            self._example.value = None
        if source is None or source.identity != self._identity:
            # What settled the last file says nothing about this one.
            self._sheet.value = self._encoding.value = ""
            self._decimal.value = None
            self._columns.clear()
            self._loaded = None
        self._is_busy = False
        self._source = source
        self._identity = source.identity if source else ""
        self._analyse()

    def _setting_changed(self, _: Any) -> None:
        if not self._is_busy and self.driveline is not None:
            self._say("The settings have changed. Press Analyse.")

    def _say(self, message: object, colour: str = "#999") -> None:
        self._result.value = f'<p style="border-left:6px solid {colour};padding:8px 14px">{as_html_text(message)}</p>'

    def _analyse(self) -> None:
        """The old result goes first, so that no failure can leave it standing."""
        if self._is_busy:
            return
        self.driveline = None
        if self._source is None:
            self._say("Upload a file, type its path, or choose an example.")
            return
        self._say(f"Analysing {self._source.name} …")
        self._is_busy = True
        try:
            self._show_result(self._source)
        except ModelError as error:
            self._say(error, "#D55E00")
        finally:
            self._is_busy = False

    def _show_result(self, source: _Source) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            loaded = self._load(source)
        last = self._loaded
        if last is None or loaded.operation != last.operation:
            self._show_operation(loaded)
        elif loaded.names != last.names:
            self._show_references(loaded, self._reference.value)
        self._loaded = loaded
        driveline = self._with_typed_settings(loaded)
        result = report(
            driveline,
            tolerance=self._tolerance.value / 100,
            notes=[str(warning.message) for warning in caught],
            damping_ratio=self._damping.value / 100,
        )
        report_link = _link("Download the report", "report.html", result.html())
        model_link = _link("Download the model", "model.toml", model_file.render(driveline))
        self.driveline = driveline
        self._result.value = f"<p>{report_link}{model_link}{as_html_text(source.remark)}</p>{result._repr_html_()}"

    def _load(self, source: _Source) -> Driveline:
        with located(source.name):
            check_ending(source.name)
            data = source.read()
        options = {"sheet": self._sheet.value, "decimal": self._decimal.value, "encoding": self._encoding.value}
        ledger = Ledger(Choices(self._columns.chosen))
        try:
            given = {key: value or None for key, value in options.items()}
            return parse(data, source.name, ledger, folder=source.folder, **given)
        finally:
            self._columns.show(ledger)

    def _show_references(self, driveline: Driveline, reference: str | None) -> None:
        """A reference that the model no longer has is left empty: the speeds would hold for another inertia."""
        choices = driveline.names[:MOST_CHOICES]
        if reference and reference in driveline.inertias and reference not in choices:
            choices += (reference,)
        self._reference.options = choices
        self._reference.value = reference if reference in choices else None

    def _show_operation(self, driveline: Driveline) -> None:
        """Fill the controls with what the file says, or clear them if it says nothing."""
        operation = driveline.operation
        self._show_references(driveline, operation.reference if operation else driveline.names[0])
        if operation:
            self._low.value, self._high.value = operation.speed_rpm
            self._file_orders = "; ".join(f"{order.order:.12g}@{order.at}" for order in operation.orders)
            self._margin.value = round(100 * operation.margin, 9)
        else:
            self._low.value = 0
            self._high.value = 0
            self._file_orders = ""
            self._margin.value = 10
        self._orders.value = self._file_orders

    def _with_typed_settings(self, driveline: Driveline) -> Driveline:
        text = self._orders.value
        if not (self._high.value or self._low.value or text.strip()):
            return driveline
        orders = _split_orders(text)
        if not orders and not (driveline.operation and driveline.operation.engines):
            raise ModelError("Give the orders too, such as 1; 2; 3.")
        if self._reference.value is None:
            raise ModelError("Under 'Speed of', choose the inertia whose speed you give.")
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


def _on_disk(path: Path) -> _Source:
    return _Source(path.name, lambda: read_bytes(path.expanduser()), str(path), folder=path.expanduser().parent)


def _split_orders(text: str) -> list[str]:
    # A name after an @ may hold spaces and numbers, so then only a semicolon parts the orders.
    separator = ";" if "@" in text else r";|,? +(?=[\d.]+ *(?:[@;, ]|$))"
    return [part for part in re.split(separator, text) if part.strip()]


def _link(text: str, name: str, content: str) -> str:
    encoding = "utf-8-sig" if name.endswith(".csv") else "utf-8"  # Excel needs the mark to know UTF-8
    data = base64.b64encode(content.encode(encoding, "replace")).decode()
    look = "color:#0072B2;text-decoration:underline;margin:0 1em"
    return f'<a download="{name}" style="{look}" href="data:application/octet-stream;base64,{data}">{text}</a>'
