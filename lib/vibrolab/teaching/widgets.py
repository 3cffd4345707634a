"""Sliders that redraw a figure quickly.

The figure's frame (axes, ticks, labels, fixed curves) is rendered once and kept. A slider move draws only what
the function adds, on a copy of that, and then takes it away again.
"""

import base64
import html
import io
import math
import traceback
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..models.errors import ModelError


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
    decimals = len(f"{step:.6f}".rstrip("0").partition(".")[2])
    return widgets.FloatSlider(min=low, max=high, step=step, readout_format=f".{decimals}f", **look)


def sliders(figure: Figure, **controls: Any) -> Callable[[Callable[..., None]], "LiveFigure"]:
    """Decorate a function that draws on ``figure``; it is shown at once, and runs again when a control moves.

    Set the limits and labels first: they stay still. The function gets each control's value by its keyword,
    makes ordinary Matplotlib calls, and may set titles::

        fig, ax = plt.subplots()
        ax.set(xlim=(0, 1), ylim=(-1, 1))

        @vl.sliders(fig, omega=vl.slider("ω [rad/s]", 1, 50, 10))
        def wave(omega):
            ax.plot(t, np.sin(omega * t))

    A control is a ``slider``, or any ipywidget with a ``value``. Where no kernel runs, a picture stands in.
    """

    def show(draw: Callable[..., None]) -> LiveFigure:
        display(live := LiveFigure(figure, draw, controls))
        return live

    return show


class LiveFigure(widgets.VBox):
    """The controls above the picture. ``error`` is what the last move raised, which is also shown, or None."""

    def __init__(self, figure: Figure, draw: Callable[..., None], controls: dict[str, Any]) -> None:
        plt.close(figure)  # or the notebook would show it a second time
        self.controls, self.error = controls, None
        self._figure, self._draw, self._canvas, self._frame = figure, draw, FigureCanvasAgg(figure), None
        self._limits = [(ax.get_xlim(), ax.get_ylim()) for ax in figure.axes]
        self._hold_limits()
        self.picture = widgets.Image(
            value=self._render(), format="png", layout={"max_width": "100%", "align_self": "flex-start"}
        )
        self._message = widgets.HTML(layout={"display": "none"})
        super().__init__([*controls.values(), self._message, self.picture])
        for control in controls.values():
            # The browser holds further moves back until the kernel is idle, and then sends only the last.
            control.observe(self._moved, "value")

    def _hold_limits(self) -> None:
        for ax, (xlim, ylim) in zip(self._figure.axes, self._limits):
            ax.set_xlim(xlim)
            ax.set_ylim(ylim)

    def _render(self) -> bytes:
        axes = self._figure.axes
        fixed = {artist for owner in (self._figure, *axes) for artist in owner.get_children()}
        containers = [list(ax.containers) for ax in axes]
        try:
            for ax in axes:
                ax.set_prop_cycle(None)
            self._draw(**{name: control.value for name, control in self.controls.items()})
            self._hold_limits()
            added = [
                artist for owner in (*axes, self._figure) for artist in owner.get_children() if artist not in fixed
            ]
            moving = sorted(added, key=lambda artist: artist.get_zorder()) + [ax.title for ax in axes]
            if self._frame is None:
                self._canvas.draw()  # lays the figure out with room for the titles
                self._figure.set_layout_engine("none")
                for artist in moving:
                    artist.set_animated(True)
                self._canvas.draw()
                self._frame = self._canvas.copy_from_bbox(self._figure.bbox)
            self._canvas.restore_region(self._frame)
            for artist in moving:
                self._figure.draw_artist(artist)
        finally:
            for artist in {artist for owner in (self._figure, *axes) for artist in owner.get_children()} - fixed:
                artist.remove()
            for ax, before in zip(axes, containers):
                ax.containers[:] = before
        pixels = Image.frombuffer("RGBA", self._canvas.get_width_height(physical=True), self._canvas.buffer_rgba())  # type: ignore[arg-type]
        pixels.convert("RGB").save(png := io.BytesIO(), "png", compress_level=1)
        return png.getvalue()

    def _moved(self, _: Any) -> None:
        try:
            self.picture.value, self.error = self._render(), None
        except Exception as error:  # ipywidgets would swallow it
            self.error = error  # type: ignore[assignment]
            told = str(error) if isinstance(error, ModelError) else traceback.format_exc()
            self._message.value = (
                f'<pre style="color:#B00020;white-space:pre-wrap;line-height:1.3">{html.escape(told)}</pre>'
            )
        self._message.layout.display = "block" if self.error else "none"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        Image.open(io.BytesIO(self.picture.value)).save(png := io.BytesIO(), "png")  # compressed in full, to be stored
        settings = ", ".join(f"{control.description} = {control.value}" for control in self.controls.values())
        still = {
            "image/png": base64.b64encode(png.getvalue()).decode(),
            "text/plain": f"Sliders (run the cell to move them): {settings}",
        }
        return super()._repr_mimebundle_(**options) | still
