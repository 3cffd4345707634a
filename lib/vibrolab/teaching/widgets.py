"""Sliders that redraw a figure."""

import base64
import html
import io
import math
import traceback
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from ..models.errors import ModelError
from .canvas import Canvas

NOTHING_DRAWN = (
    "The function drew nothing on this figure. If another cell has given the name of its axes (such as ax) to "
    "another figure, give each its own name, and run this cell again."
)


def slider(label: str, low: float, high: float, value: float, *, step: float | None = None, log: bool = False) -> Any:
    """A slider from ``low`` to ``high`` that starts at ``value``. With whole numbers and ``step=1`` it gives ints."""
    if not low <= value <= high or low == high or (log and low <= 0):
        raise ModelError(f"The slider {label!r} needs low < high with its value between them, all positive if log.")
    look = {"description": label, "value": value, "style": {"description_width": "210px"}, "layout": {"width": "640px"}}
    if log:
        low, high = math.log10(low), math.log10(high)
        return widgets.FloatLogSlider(min=low, max=high, step=step or (high - low) / 200, readout_format=".3g", **look)
    if all(isinstance(x, int) for x in (low, high, value, step)):
        return widgets.IntSlider(min=low, max=high, step=step, **look)
    step = step or 10 ** math.floor(math.log10((high - low) / 50))
    return widgets.FloatSlider(min=low, max=high, step=step, readout_format=_readout_format(low, high, step), **look)


def _readout_format(low: float, high: float, step: float) -> str:
    """A format with enough digits to tell one step from the next."""
    if step < 1e-4:  # decimals would be mostly zeros
        largest = max(abs(low), abs(high))
        digits = math.floor(math.log10(largest)) - math.floor(math.log10(step))
        return f".{max(digits, 1)}e"
    _, _, decimals = f"{step:.6f}".rstrip("0").partition(".")
    return f".{len(decimals)}f"


def sliders(figure: Figure, **controls: Any) -> Callable[[Callable[..., None]], "LiveFigure"]:
    """Decorate a function that draws on ``figure``; it is shown at once, and runs again when a control moves.

    The function gets each control's value by its keyword, and makes ordinary Matplotlib calls. What it adds is
    taken away before the next move. It is quickest if the limits and labels are set first, and stay still::

        fig, ax = plt.subplots()
        ax.set(xlim=(0, 1), ylim=(-1, 1))

        @vl.sliders(fig, omega=vl.slider("ω [rad/s]", 1, 50, 10))
        def wave(omega):
            ax.plot(t, np.sin(omega * t))

    ``plt.plot``, ``set_ydata`` and ``ax.clear()`` work too; only a new figure cannot be made inside the function.
    A control is a ``slider``, or any ipywidget with a ``value``. Where no kernel runs, a picture stands in.
    """

    if not isinstance(figure, Figure):
        raise ModelError("sliders needs the figure first: fig, ax = plt.subplots(), and then @sliders(fig, …).")

    def show(draw: Callable[..., None]) -> LiveFigure:
        live = LiveFigure(figure, draw, controls)
        display(live)
        return live

    return show


class LiveFigure(widgets.VBox):
    """The controls above the picture. ``error`` is what the last move raised, which is also shown, or None."""

    def __init__(self, figure: Figure, draw: Callable[..., None], controls: dict[str, Any]) -> None:
        self.controls = controls
        self.error: Exception | None = None
        self._draw = draw
        self._canvas = Canvas(figure)
        self.picture = widgets.Image(
            value=self._render(), format="png", layout={"max_width": "100%", "align_self": "flex-start"}
        )
        self._message = widgets.HTML(layout={"display": "none"})
        self._say_what_went_wrong()
        super().__init__([*controls.values(), self._message, self.picture])
        for control in controls.values():
            # The browser holds further moves back until the kernel is idle, and then sends only the last.
            control.observe(self._moved, "value")

    def _render(self) -> bytes:
        values = {name: control.value for name, control in self.controls.items()}
        return self._canvas.picture(lambda: self._draw(**values))

    def _moved(self, _: Any) -> None:
        try:
            self.picture.value = self._render()
            self.error = None
        except Exception as error:  # ipywidgets would swallow it
            self.error = error
        self._say_what_went_wrong()

    def _say_what_went_wrong(self) -> None:
        if self.error is None:
            told = "" if self._canvas.drew else NOTHING_DRAWN
        elif isinstance(self.error, ModelError):
            told = str(self.error)
        else:
            told = "".join(traceback.format_exception(self.error))
        style = "color:#B00020;white-space:pre-wrap;line-height:1.3"
        self._message.value = f'<pre style="{style}">{html.escape(told)}</pre>' if told else ""
        self._message.layout.display = "block" if told else "none"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        png = io.BytesIO()
        Image.open(io.BytesIO(self.picture.value)).save(png, "png")  # compressed in full, to be stored
        settings = ", ".join(f"{control.description} = {control.value}" for control in self.controls.values())
        still = {
            "image/png": base64.b64encode(png.getvalue()).decode(),
            "text/plain": f"Sliders (run the cell to move them): {settings}",
        }
        return super()._repr_mimebundle_(**options) | still
