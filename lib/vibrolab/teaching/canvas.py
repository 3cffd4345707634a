"""Drawing the same figure again and again, quickly.

The figure's frame (axes, ticks, labels, fixed curves) is rendered once and kept. Each picture then needs only what
the drawing function adds, as a layer over that frame, and afterwards the additions are taken away again. A function
that changes the frame itself, with ``set_ydata`` or ``clear`` for example, gets the whole figure rendered.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib._pylab_helpers import Gcf
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.text import Text
from PIL import Image

from ..models.errors import ModelError
from . import svg
from .description import describe

NEW_FIGURE = (
    "The function under @sliders made a figure of its own, which nobody would see. Make the figure once, above it, "
    "with fig, ax = plt.subplots(), and draw on that ax."
)


@dataclass(frozen=True)
class Picture:
    """SVG elements in two layers. Where no frame serves, ``frame`` is empty and ``moving`` is the whole figure."""

    frame: str
    moving: str
    description: str
    png: bytes | None


class Canvas:
    """Pictures of one figure. ``drew`` says whether the last function added or changed anything."""

    def __init__(self, figure: Figure) -> None:
        plt.close(figure)  # or the notebook would show it a second time
        self.figure = figure
        self.drew = True
        self._canvas = FigureCanvasAgg(figure)
        self._layout = figure.get_layout_engine()
        self._manager = FigureManagerBase(self._canvas, id(figure))
        self._frame: str | None = None
        self._frame_parts: list[Artist] = []
        self._unset = {ax: {"x": ax.get_autoscalex_on(), "y": ax.get_autoscaley_on()} for ax in figure.axes}
        for ax in figure.axes:  # limits that fixed curves have settled stay still; with no curves, they follow
            if np.isfinite(ax.dataLim.intervalx).all():
                ax.set_xlim(ax.get_xlim())
            if np.isfinite(ax.dataLim.intervaly).all():
                ax.set_ylim(ax.get_ylim())

    def picture(self, draw: Callable[[], Any], *, with_png: bool = False) -> Picture:
        """Call ``draw``, and return what the figure then looks like. What it added is then removed."""
        fixed = set(_contents(self.figure))
        containers = {ax: list(ax.containers) for ax in self.figure.axes}
        titles = self._get_ready()
        extents = {ax: ax.dataLim.get_points().copy() for ax in self.figure.axes}
        try:
            with self._as_current_figure():
                draw()
            moving = self._render(fixed, titles, extents)
            return Picture(self._frame or "", moving, describe(self.figure), self._png() if with_png else None)
        except Exception:
            self._frame = None  # it may have been changed before the error
            raise
        finally:
            _remove([part for part in _contents(self.figure) if part not in fixed])
            for ax, before in containers.items():
                ax.containers[:] = before

    def _render(self, fixed: set[Artist], titles: list[Artist], extents: dict[Axes, np.ndarray]) -> str:
        """Render only what was added if the frame still serves, and otherwise the whole figure."""
        now = _contents(self.figure)
        added = [part for part in now if part not in fixed]
        frame_changed = not fixed.issubset(now) or any(part.stale for part in self._frame_parts)
        self.drew = frame_changed or bool(added) or any(title.stale for title in titles)
        axes_changed = self.figure.axes != list(extents)
        limits_follow = any(_follows(ax) for ax in self.figure.axes)
        if frame_changed or axes_changed or limits_follow:
            self._refit(fixed, extents)
            return self._render_whole()
        moving = sorted(added, key=Artist.get_zorder) + titles
        if self._frame is None:
            self._render_frame(moving)
        return svg.shapes(self.figure, moving)

    def _png(self) -> bytes:
        self._canvas.draw()
        size = self._canvas.get_width_height(physical=True)
        pixels = Image.frombuffer("RGBA", size, self._canvas.buffer_rgba())  # type: ignore[arg-type]
        png = io.BytesIO()
        pixels.convert("RGB").save(png, "png")
        return png.getvalue()

    def _get_ready(self) -> list[Artist]:
        """Forget the last drawing, and clear the marks that Matplotlib puts on what is changed. Returns the titles."""
        titles = [title for ax in self.figure.axes for title in _titles(ax)]
        for ax in self.figure.axes:
            ax.set_prop_cycle(None)
            if _follows(ax):
                ax.relim()
        if self._frame is None:
            self._list_frame_parts(titles)
        for part in self._frame_parts + titles:
            part.stale = False
        return titles

    def _list_frame_parts(self, moving: list[Artist]) -> None:
        left_out = {part for artist in moving for part in artist.findobj()}
        parts = self.figure.findobj(lambda part: not isinstance(part, Figure | Axes))
        self._frame_parts = [part for part in parts if part not in left_out]

    @contextmanager
    def _as_current_figure(self) -> Iterator[None]:
        """Let ``plt.plot`` and its kin draw here, and keep ``plt.show`` from showing the figure elsewhere."""
        others = dict(Gcf.figs)
        show = plt.show
        Gcf.figs.clear()
        Gcf.figs[id(self.figure)] = self._manager
        plt.show = lambda *_, **__: None  # type: ignore[assignment]
        try:
            yield
            if any(number != id(self.figure) for number in Gcf.figs):
                raise ModelError(NEW_FIGURE)
        finally:
            plt.show = show
            Gcf.figs.pop(id(self.figure), None)
            for number in list(Gcf.figs):
                plt.close(number)
            Gcf.figs.update(others)

    def _refit(self, fixed: set[Artist], extents: dict[Axes, np.ndarray]) -> None:
        """Where a fixed curve got new data, honour ``relim`` on the limits that nobody set."""
        for ax, unset in self._unset.items():
            if ax not in extents or not any(line.stale and line in fixed for line in ax.lines):
                continue
            only_fixed = all(part in fixed for part in (*ax.lines, *ax.collections, *ax.patches))
            if _follows(ax) and only_fixed:
                ax.relim()
                ax.autoscale_view()
            elif only_fixed and not np.array_equal(ax.dataLim.get_points(), extents[ax]):
                ax.set(autoscalex_on=unset["x"], autoscaley_on=unset["y"])
                ax.autoscale_view()
                ax.set_autoscale_on(False)

    def _render_whole(self) -> str:
        self._frame = None
        if isinstance(self.figure.get_layout_engine(), PlaceHolderLayoutEngine):  # frozen for the frame
            self.figure.set_layout_engine(self._layout)
        return svg.shapes(self.figure, [self.figure])

    def _render_frame(self, moving: list[Artist]) -> None:
        self._render_whole()  # lays the figure out with room for the titles
        self.figure.set_layout_engine("none")
        for artist in moving:
            artist.set_animated(True)
        self._frame = svg.shapes(self.figure, [self.figure])
        for artist in moving:
            artist.set_animated(False)
        self._list_frame_parts(moving)


def _follows(ax: Axes) -> bool:
    """Whether a limit of the axes follows what is drawn on them."""
    return ax.get_autoscalex_on() or ax.get_autoscaley_on()


def _titles(ax: Axes) -> list[Artist]:
    """The left, middle and right title."""
    texts = set(ax.texts)
    return [part for part in ax.get_children() if isinstance(part, Text) and part not in texts]


def _contents(figure: Figure) -> list[Artist]:
    """All that can be added to a figure and taken away again."""
    parts: list[Artist] = []
    for ax in figure.axes:
        furniture = {ax.patch, ax.xaxis, ax.yaxis, *ax.spines.values(), *_titles(ax)}
        parts += [part for part in ax.get_children() if part not in furniture]
    return parts + [part for part in figure.get_children() if part is not figure.patch]


def _remove(parts: list[Artist]) -> None:
    colorbars = [getattr(part, "colorbar", None) for part in parts]
    for colorbar in colorbars:
        if not colorbar:
            continue
        parts = [part for part in parts if part is not colorbar.ax and part.axes is not colorbar.ax]
        colorbar.remove()  # gives its room back
    for part in parts:
        part.remove()
