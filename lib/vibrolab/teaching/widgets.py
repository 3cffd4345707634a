"""Sliders that redraw a figure."""

import base64
import html
import math
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.figure import Figure

from ..models.errors import ModelError
from . import svg
from .canvas import Canvas, Picture

NOTHING_DRAWN = (
    "The function drew nothing on this figure. If another cell has given the name of its axes (such as ax) to "
    "another figure, give each its own name, and run this cell again."
)
# A style element reports its loading, which is the one way for a widget to run a script with no Lab extension.
NAMES = f'<style onload="{html.escape(Path(__file__).with_name("names.js").read_text(encoding="utf-8"))}"></style>'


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
    decimals = _decimals(step)
    if _decimals(low) == decimals + 1:  # the steps are counted from there, as in 0.25, 0.75, 1.25
        decimals += 1
    return f".{decimals}f"


def _decimals(number: float) -> int:
    return len(f"{number:.6f}".rstrip("0").partition(".")[2])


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
    """The controls above the picture. ``error`` is what the last move raised, which is also shown, or None.

    The browser gets the figure's frame once, as the background of an image. A move sends only that image.
    """

    def __init__(self, figure: Figure, draw: Callable[..., None], controls: dict[str, Any]) -> None:
        self.controls = controls
        self.error: Exception | None = None
        self._draw = draw
        self._canvas = Canvas(figure)
        self._shown = self._render(self._values(), with_png=True)
        self._still: Any = None
        self._frame = ""
        self._message = widgets.HTML(layout={"display": "none"})
        self._styles = widgets.HTML(NAMES, layout={"display": "none"})
        self._image = widgets.Image(format="url", layout={"max_width": "100%", "align_self": "flex-start"})
        self._image.add_class("vibrolab-picture").add_class(f"vibrolab-{self._image.model_id}")
        self._update_image()
        self._say_what_went_wrong()
        super().__init__([*controls.values(), self._message, self._styles, self._image])
        self.add_class("vibrolab-live")
        for control in controls.values():
            # The browser holds further moves back until the kernel is idle, and then sends only the last.
            control.observe(self._moved, "value")

    @property
    def picture(self) -> Any:
        """An image widget whose ``value`` is the figure as a PNG. Once asked for, it follows the controls."""
        if self._still is None:
            self._still = widgets.Image(value=self._png(), format="png", layout={"max_width": "100%"})
        return self._still

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _render(self, values: dict[str, Any], *, with_png: bool = False) -> Picture:
        picture = self._canvas.picture(lambda: self._draw(**values), with_png=with_png)
        self._last_drawn = values
        return picture

    def _png(self) -> bytes:
        return self._shown.png or self._render(self._last_drawn, with_png=True).png or b""

    def _update_image(self) -> None:
        figure = self._canvas.figure
        if self._shown.frame not in ("", self._frame):
            self._frame = self._shown.frame
            frame = svg.address(svg.document(figure, self._frame))
            look = f"background: url({frame}) 0 0 / 100% 100%; print-color-adjust: exact"
            self._styles.value = f"{NAMES}<style>.vibrolab-{self._image.model_id} {{{look}}}</style>"
        self._image.value = svg.address(svg.document(figure, self._shown.moving, self._shown.description)).encode()
        if self._still is not None:
            self._still.value = self._shown.png

    def _moved(self, _: Any) -> None:
        try:
            self._shown = self._render(self._values(), with_png=self._still is not None)
            self._update_image()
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
        self._message.value = f'<pre role="alert" style="{style}">{html.escape(told)}</pre>' if told else ""
        self._message.layout.display = "block" if told else "none"

    def __repr__(self) -> str:
        settings = ", ".join(f"{control.description} = {control.value}" for control in self.controls.values())
        return f"Sliders (run the cell to move them): {settings}\n{self._shown.description}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = {"image/png": base64.b64encode(self._png()).decode(), "text/plain": repr(self)}
        return super()._repr_mimebundle_(**options) | still
