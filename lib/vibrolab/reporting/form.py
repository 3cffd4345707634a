"""A form that takes an engineer from a file to the report, with no code."""

import re
import warnings
from typing import Any

import ipywidgets as widgets

from ..files import model_file
from ..files.loading import ENDINGS, EXAMPLES, example_names
from ..files.tables import Choices, Ledger
from ..models.display import as_html_text
from ..models.driveline import Driveline
from ..models.errors import ModelError
from .column_lists import ColumnLists
from .file_choice import FileChoice
from .page import report
from .settings import with_settings
from .sources import (
    REFUSED,
    WIDE,
    Form,
    Source,
    download_link,
    driveline_in,
    in_a_row,
    message,
    on_disk,
    sheet_and_decimal_fields,
    text_field,
)

TEMPLATE = EXAMPLES / "template.csv"
MOST_CHOICES = 2000  # names in the list of references


def driveline_form() -> "DrivelineForm":
    """The form of the notebook ``research/your_driveline``."""
    return DrivelineForm()


class DrivelineForm(Form):
    """``driveline`` is the model as last analysed, or None after a bad file."""

    def __init__(self) -> None:
        self.driveline: Driveline | None = None
        self._loaded: Driveline | None = None  # the file's own model, from which the controls were filled
        self._is_busy = False  # while the form sets its own controls
        self._file_orders = ""
        self._make_file_controls()
        self._make_operation_controls()
        self._columns = ColumnLists(self._analyse)
        self._button = widgets.Button(description="Analyse", button_style="primary")
        self._result = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        super().__init__([*self._control_rows(), self._result])
        self._connect()
        self._file.example.value = "harvester"

    def _make_file_controls(self) -> None:
        examples = {name: on_disk(next(EXAMPLES.glob(f"{name}.*"))) for name in (*example_names(), "template")}
        self._file = FileChoice("", ENDINGS, examples, self._file_changed)
        self._sheet, self._decimal = sheet_and_decimal_fields()
        self._encoding = text_field("Encoding", "only if names look wrong")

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
        template = widgets.HTML(download_link("Download a template table", "template.csv", table))
        rows = [
            [self._file.upload, template],
            [self._file.path, self._file.example],
            [self._sheet, self._decimal, self._encoding],
            [self._columns],
            [self._reference, self._orders],
            [self._low, self._high],
            [self._margin, self._tolerance],
            [self._damping],
            [self._button],
        ]
        return [in_a_row(row) for row in rows]

    def _connect(self) -> None:
        for option in (self._sheet, self._decimal, self._encoding):
            option.observe(lambda _: self._analyse(), "value")
        speeds = (self._reference, self._low, self._high, self._orders)
        for setting in (*speeds, self._margin, self._tolerance, self._damping):
            setting.observe(self._setting_changed, "value")
        self._button.on_click(lambda _: self._analyse())

    def _file_changed(self, is_new: bool) -> None:
        if is_new:  # what settled the last file says nothing about this one
            self._is_busy = True
            self._sheet.value = self._encoding.value = ""
            self._decimal.value = None
            self._columns.clear()
            self._loaded = None
            self._is_busy = False
        self._analyse()

    def _setting_changed(self, _: Any) -> None:
        if not self._is_busy and self.driveline is not None:
            self._say("The settings have changed. Press Analyse.")

    def _say(self, text: object, colour: str = "#999") -> None:
        self._result.value = message(text, colour)

    def _analyse(self) -> None:
        """The old result goes first, so that no failure can leave it standing."""
        if self._is_busy:
            return
        self.driveline = None
        if self._file.source is None:
            self._say(self._file.waiting("Upload a file, type its path, or choose an example."))
            return
        self._say(f"Analysing {self._file.source.name} …")
        self._is_busy = True
        try:
            self._show_result(self._file.source)
        except ModelError as error:
            self._say(error, REFUSED)
        finally:
            self._is_busy = False

    def _show_result(self, source: Source) -> None:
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
        report_link = download_link("Download the report", "report.html", result.html())
        model_link = download_link("Download the model", "model.toml", model_file.render(driveline))
        self.driveline = driveline
        self._result.value = f"<p>{report_link}{model_link}{as_html_text(source.remark)}</p>{result._repr_html_()}"

    def _load(self, source: Source) -> Driveline:
        ledger = Ledger(Choices(self._columns.chosen))
        try:
            return driveline_in(source, ledger, self._sheet.value, self._decimal.value, self._encoding.value)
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


def _split_orders(text: str) -> list[str]:
    # A name after an @ may hold spaces and numbers, so then only a semicolon parts the orders.
    separator = ";" if "@" in text else r";|,? +(?=[\d.]+ *(?:[@;, ]|$))"
    return [part for part in re.split(separator, text) if part.strip()]
