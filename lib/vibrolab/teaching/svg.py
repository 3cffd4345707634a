"""A figure, or some of its artists, as SVG: sharp at any size, and quick to write when there is little of it."""

import base64
import html
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from .lettering import QuickRenderer

POINTS_PER_INCH = 72
# An artist of more marks than this is slower as shapes than as pixels. It gets enough of those for a dense screen.
MOST_MARKS = 1000
PIXELS_PER_INCH = 200
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# With a fixed salt the same drawing gives the same text. Letters as outlines need no font on the reader's side.
SETTINGS: Any = {"svg.hashsalt": "vibrolab", "svg.fonttype": "path", "svg.image_inline": True}
NOTHING = Text(visible=False)


def shapes(figure: Figure, artists: Sequence[Artist]) -> str:
    """The SVG elements that draw the artists, in points. The figure itself is an artist too."""
    text = io.StringIO()
    width, height = figure.get_size_inches()
    with _as_vectors(figure, artists):
        vectors = QuickRenderer(
            width * POINTS_PER_INCH, height * POINTS_PER_INCH, text, image_dpi=PIXELS_PER_INCH, metadata=NO_METADATA
        )
        renderer = MixedModeRenderer(figure, width, height, PIXELS_PER_INCH, vectors)
        for artist in artists:
            artist.draw(renderer)  # type: ignore[arg-type]
        NOTHING.draw(renderer)  # type: ignore[arg-type]  # one artist's pixels are written out by the next
        vectors.finalize()
    inside = text.getvalue().partition("</defs>")[2].removesuffix("</svg>\n")  # the first <defs> is a style sheet
    return re.sub(r"<!--.*?-->", "", inside, flags=re.S)  # they quote the labels, with characters that XML forbids


def document(figure: Figure, elements: str, title: str = "") -> str:
    """An SVG file of the figure's size."""
    width, height = figure.get_size_inches()
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" stroke-linejoin="round" '
        f'width="{width * figure.dpi:g}" height="{height * figure.dpi:g}" '
        f'viewBox="0 0 {width * POINTS_PER_INCH:g} {height * POINTS_PER_INCH:g}">'
        f"<title>{html.escape(title)}</title>{elements}</svg>"
    )


def address(file: str) -> str:
    """An address that holds the file itself. A browser opens it sooner than one that it has to look up."""
    return "data:image/svg+xml;base64," + base64.b64encode(file.encode()).decode()


@contextmanager
def _as_vectors(figure: Figure, artists: Sequence[Artist]) -> Iterator[None]:
    """Set the figure up for the SVG renderer, and put all back afterwards."""
    crowded = [part for artist in artists for part in artist.findobj(_is_crowded)]
    before: Any = {name: matplotlib.rcParams[name] for name in SETTINGS}  # rc_context would copy every setting
    dpi = figure.dpi
    try:
        matplotlib.rcParams.update(SETTINGS)
        figure.dpi = POINTS_PER_INCH
        for part in crowded:
            part.set_rasterized(True)
        yield
    finally:
        matplotlib.rcParams.update(before)
        figure.dpi = dpi
        for part in crowded:
            part.set_rasterized(False)


def _is_crowded(artist: Artist) -> bool:
    if artist.get_rasterized():
        return False  # its maker has seen to it
    if isinstance(artist, QuadMesh):
        return np.asarray(artist.get_coordinates())[..., 0].size > MOST_MARKS
    if isinstance(artist, Collection):
        return max(len(artist.get_paths()), len(np.asarray(artist.get_offsets()))) > MOST_MARKS
    if isinstance(artist, Line2D) and str(artist.get_marker()).strip().lower() not in ("none", ""):
        return np.size(artist.get_xdata()) > MOST_MARKS
    return False
