"""Runs inside a lesson's kernel: notes each figure that is shown, and afterwards draws every position of its sliders.

For figure n it writes ``n.svg``, all that stays still, and ``n.js``, all that moves. ``figures.json`` lists them.
"""

import itertools
import json
from pathlib import Path
from typing import Any

from IPython import get_ipython
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from vibrolab.teaching import svg
from vibrolab.teaching.description import describe, read_outs
from vibrolab.teaching.widgets import LiveFigure

from . import grids, packing

LEAST_PANEL = 0.2  # of the figure's width. A narrower one, such as a colour bar, stays with its neighbour.
MARGIN = 0.01


class Recorder:
    def __init__(self, page: str, folder: str, draft: bool) -> None:
        self.page = page
        self.folder = Path(folder)
        self.draft = draft
        self.shown: list[Any] = []
        self.errors: list[Exception] = []
        self.folder.mkdir(parents=True, exist_ok=True)
        formatter = get_ipython().display_formatter  # type: ignore[union-attr]
        self._format = formatter.format
        formatter.format = self._format_and_note

    def _format_and_note(self, thing: Any, *arguments: Any, **options: Any) -> Any:
        data, metadata = self._format(thing, *arguments, **options)
        if isinstance(thing, Figure):
            try:
                self.shown.append(self._still(thing, len(self.shown)))  # now, since a later cell may draw on it
            except Exception as error:  # IPython would only print it
                self.errors.append(error)
        elif "image/png" in data:
            self.shown.append(thing if isinstance(thing, LiveFigure) else None)
        return data, metadata

    def finish(self) -> None:
        """Called after the last cell, which is when a student moves the sliders too."""
        if self.errors:
            raise self.errors[0]
        figures = [
            self._live(figure, number) if isinstance(figure, LiveFigure) else figure
            for number, figure in enumerate(self.shown)
        ]
        (self.folder / "figures.json").write_text(json.dumps(figures), encoding="utf-8")

    def _still(self, figure: Figure, number: int) -> dict[str, Any]:
        self._write_still(figure, number, svg.shapes(figure, [figure]))
        return _outline(figure, number, describe(figure), _panels(figure, _title_spans(figure), is_still=True))

    def _write_still(self, figure: Figure, number: int, elements: str) -> None:
        (self.folder / f"{number}.svg").write_text(svg.document(figure, packing.compact(elements)), encoding="utf-8")

    def _live(self, live: LiveFigure, number: int) -> dict[str, Any]:
        figure, name = live._canvas.figure, live._draw.__name__
        start = {key: grids.start(control) for key, control in live.controls.items()}
        grid = grids.grid(self.page, name, live.controls)
        if self.draft:
            grid = {key: sorted({start[key], _far_end(values, start[key])}) for key, values in grid.items()}
        pack, spans = packing.Pack(), []
        first = live._render(start)
        for values in itertools.product(*grid.values()):
            picture = live._render(dict(zip(grid, values)))
            own_frame = picture.frame if picture.frame != first.frame else ""
            pack.add(own_frame + picture.moving, picture.description, read_outs(figure))
            spans += _title_spans(figure)
        live._render(start)
        self._write_still(figure, number, first.frame)
        (self.folder / f"{number}.js").write_text(pack.script(), encoding="utf-8")
        sliders = [
            {
                "label": control.description,
                "positions": [grids.read_out(control, value) for value in grid[key]],
                "start": grid[key].index(start[key]),
            }
            for key, control in live.controls.items()
        ]
        moving = {"name": name, "sliders": sliders, "first": packing.compact(first.moving)}
        return _outline(figure, number, first.description, _panels(figure, spans, is_still=False)) | moving


def _far_end(values: list[float], start: float) -> float:
    return values[0] if values.index(start) > len(values) / 2 else values[-1]


def _outline(figure: Figure, number: int, description: str, panels: list[Any]) -> dict[str, Any]:
    width, height = figure.get_size_inches() * svg.POINTS_PER_INCH
    return {"number": number, "width": width, "height": height, "description": description, "panels": panels}


def _title_spans(figure: Figure) -> list[tuple[float, float]]:
    """Where each panel's title begins and ends, as shares of the figure's width."""
    renderer = FigureCanvasAgg.get_renderer(figure.canvas)  # type: ignore[arg-type]
    boxes = [ax.title.get_window_extent(renderer) for ax in figure.axes if ax.get_title()]
    return [(box.x0 / figure.bbox.width, box.x1 / figure.bbox.width) for box in boxes]


def _panels(figure: Figure, titles: list[tuple[float, float]], *, is_still: bool) -> list[tuple[float, float]]:
    """The strips, side by side, into which the figure can be cut so that a phone shows one under the other."""
    boxes = [ax.get_tightbbox() for ax in figure.axes if ax.get_visible()]
    spans = sorted([(box.x0 / figure.bbox.width, box.x1 / figure.bbox.width) for box in boxes if box] + titles)
    share_a_scale = any(len(ax.get_shared_y_axes().get_siblings(ax)) > 1 for ax in figure.axes)
    if figure.legends or figure.texts or share_a_scale or not spans:
        return [(0, 1)]
    cuts = [max(0, spans[0][0] - MARGIN)]
    reached = 0.0
    for left, right in spans:
        if reached - 0.002 <= left < 1 - LEAST_PANEL and left > cuts[-1] + LEAST_PANEL:
            cuts.append(max(reached, left - MARGIN))
        reached = max(reached, right)
    end = min(1, reached + MARGIN) if is_still else 1  # a slider's picture may put its key out there
    return list(zip(cuts, [*cuts[1:], end]))
