"""A chart that a page can hold in itself."""

import base64
import io
import warnings
from collections.abc import Callable

import matplotlib as mpl
from matplotlib.figure import Figure

from ..plot.look import SETTINGS


def png_address(height: float, draw: Callable[..., object], *, dpi: float | None = None) -> str:
    """The ``src`` of an image, ``height`` inches high and in the course's look, of what ``draw(ax=…)`` draws."""
    with mpl.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such a name in full
        figure = Figure(figsize=(8.6, height))
        draw(ax=figure.subplots())
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=dpi)
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
