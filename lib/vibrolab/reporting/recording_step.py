"""The first half of the measurement form: from a file to the fit of its ring-down."""

import re
import warnings
from collections.abc import Callable
from functools import partial

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes

from .. import plot
from ..files.loading import example
from ..files.recording_file import ENDINGS, against_time, channels_in, named, signals
from ..files.tables import Channels
from ..files.text import located
from ..methods.measurement import MOST_MODES, Decay, fit_decay
from ..methods.response import simulate
from ..models.display import as_html_text
from ..models.errors import ModelError
from .file_choice import FileChoice
from .picture import png_address
from .sources import REFUSED, WIDE, Source, in_a_row, message, sheet_and_decimal_fields, text_field

EXAMPLE = "wind turbine, simulated"
# The library's messages name its arguments. Here they are fields.
FIELDS = {
    r'time_unit(?:="s", "ms" or "us")?': "the Time unit",
    r"rate_hz=?": "the Samples a second",
    r'decimal=","(?: or decimal="\.")?': "the Decimal mark",
    r"sheet=": "the field Sheet",
}


def _simulated() -> bytes:
    """The example turbine with other shafts than its model has, struck at its gearbox. It is illustrative."""
    turbine = example("wind-turbine").scaled({"J1-J2": 0.85, "J2-J3": 1.1})
    t = np.arange(3000) / 2000
    motion = simulate(turbine, {"J2": ([0, 0.1, 0.101, 0.102], [0, 0, 1e6, 0])}, t, damping_ratio=0.01)
    strain = motion.torque["J2-J3"] / abs(motion.torque["J2-J3"]).max()
    volts = 0.3 + 2 * strain + 0.02 * np.random.default_rng(0).standard_normal(len(t))
    rows = [f"{time:.4f},{value:.4f}" for time, value in zip(t, volts)]
    return "\n".join(["time [s],strain gauge [V]", *rows]).encode()


class RecordingStep(widgets.VBox):
    """``on_fit`` is given each new ``fit``, and None whenever the last one no longer holds."""

    def __init__(self, on_fit: Callable[[Decay | None], None]) -> None:
        self.fit: Decay | None = None
        self._on_fit = on_fit
        self._is_busy = False
        self._read_last: tuple[tuple, Channels] | None = None
        remark = "This example was simulated, with noise added. It is illustrative."
        examples = {EXAMPLE: Source("example.csv", _simulated, EXAMPLE, remark)}
        self.file = FileChoice("recording", ENDINGS, examples, self._file_changed)

        self.channel = widgets.Dropdown(description="Channel", **WIDE)
        self.modes = widgets.BoundedIntText(1, min=1, max=MOST_MODES, description="Modes to fit", **WIDE)
        self.first, self.last = text_field("From [s]", "the blow, or the start"), text_field("To [s]", "the end")
        units = {"from the file": None, "s": "s", "ms": "ms", "µs": "us", "ns": "ns", "min": "min"}
        self.time_unit = widgets.Dropdown(description="Time unit", options=units, **WIDE)
        self.rate = text_field("Samples a second", "only if it has no times")
        self.sheet, self.decimal = sheet_and_decimal_fields()
        self.result = widgets.HTML().add_class("jp-RenderedHTMLCommon")

        settings = [
            self.channel,
            self.modes,
            self.first,
            self.last,
            self.time_unit,
            self.rate,
            self.sheet,
            self.decimal,
        ]
        for setting in settings:
            setting.observe(lambda _: self._analyse(), "value")
        super().__init__([in_a_row(self.file.controls), in_a_row(settings), self.result])

    def _file_changed(self, is_new: bool) -> None:
        if is_new:  # what settled the last file says nothing about this one
            self._is_busy = True
            self.first.value = self.last.value = self.rate.value = self.sheet.value = ""
            self.time_unit.index = self.decimal.index = 0
            self.channel.options = ()
            self.modes.value = 2 if self.file.example.value else 1
            self._is_busy = False
        self._analyse()

    def _analyse(self) -> None:
        """The old result goes first, so that no failure can leave it standing."""
        if self._is_busy:
            return
        self.fit = None
        self._on_fit(None)
        source = self.file.source
        if source is None:
            self.result.value = message(self.file.waiting("Upload a recording, type its path, or choose the example."))
            return
        self.result.value = message(f"Fitting {source.name} …")
        self._is_busy = True
        try:
            with located(source.name):
                t, signal = self._recording(source)
            self._show_fit(t, signal, source.remark)
        except ModelError as error:
            told = str(error)
            for argument, field in FIELDS.items():
                told = re.sub(argument, field, told)
            self.result.value = message(told, REFUSED)
        finally:
            self._is_busy = False
        self._on_fit(self.fit)

    def _recording(self, source: Source) -> tuple[np.ndarray, np.ndarray]:
        asked = (source.read(), source.name, self.sheet.value or None, self.decimal.value)
        if not self._read_last or self._read_last[0] != asked:  # a long file takes seconds to cut into cells
            self._read_last = (asked, channels_in(*asked))
        channels = self._read_last[1]
        rate = _number(self.rate)
        offered = {named(each): each for each in signals(channels, rate)}
        if list(offered) != list(self.channel.options):
            self.channel.options = list(offered)
            self.channel.index = 0
        return against_time(channels, offered[self.channel.value], self.time_unit.value, rate, self.decimal.value)

    def _show_fit(self, t: np.ndarray, signal: np.ndarray, remark: str) -> None:
        """Where the fit is refused, the recording is shown alone, so that one can see what to cut out."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # the fit shows its own notes
                chosen = self._chosen(t)
                self.fit = fit_decay(t[chosen], signal[chosen], self.modes.value)
            draw = partial(plot.decay, self.fit)
            alt, verdict = "The recording with its fit", self.fit._repr_html_()
        except ModelError as error:
            draw = partial(_draw_alone, t, signal)
            alt, verdict = "The recording", message(error, REFUSED)
        picture = f'<img alt="{alt}" width="860" src="{png_address(3.2, draw, dpi=170)}">'
        self.result.value = f"<p>{as_html_text(remark)}</p>{picture}{verdict}"

    def _chosen(self, t: np.ndarray) -> np.ndarray:
        first, last = _number(self.first), _number(self.last)
        chosen = (t >= (t[0] if first is None else first)) & (t <= (t[-1] if last is None else last))
        if not chosen.any():
            raise ModelError(
                f"No sample lies between From and To. The recording runs from {t[0]:.9g} to {t[-1]:.9g} s."
            )
        return chosen


def _draw_alone(t: np.ndarray, signal: np.ndarray, *, ax: Axes) -> Axes:
    ax.plot(t, signal, color=plot.GREY, lw=0.8)
    ax.set(xlabel="Time [s]", ylabel="Signal")
    return ax


def _number(field: widgets.Text) -> float | None:
    if not field.value.strip():
        return None
    try:
        return float(field.value)
    except ValueError:
        raise ModelError(f"{field.description} must be a number with a decimal point, not {field.value!r}.") from None
