"""A mode in motion."""

import base64
import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle

from ..methods.spectrum import Modes
from .charts import column_of, referred_shapes
from .look import BLUE, GREY, PALE, canvas, literal

MOST_DISCS = 16


def mode_in_motion(modes: Modes, mode: int, *, phase: float = 0, ax: Axes | None = None) -> Axes:
    """The inertias seen end on, at one ``phase`` (rad) in the cycle of mode number ``mode``.

    A long model is shown by sixteen evenly chosen inertias.
    """
    column = column_of(modes, mode)
    shape = referred_shapes(modes)[:, column]
    shown = np.unique(np.linspace(0, len(shape) - 1, MOST_DISCS).round().astype(int))
    largest = abs(shape).max() or 1
    angles = shape[shown] / largest * np.cos(phase)

    count = len(shown)
    spare = max(0, 6 - count) / 2
    ax = canvas(ax, 1.9, (-0.5 - spare, count - 0.5 + spare), (-0.75, 0.5))
    ax.add_collection(PatchCollection([Circle((i, 0), 0.42) for i in range(count)], fc=PALE, ec=BLUE))
    _draw_spokes(ax, np.zeros(count), color=GREY, lw=0.8, ls=":")
    _draw_spokes(ax, angles, color=BLUE, lw=3)
    font = 9 if count <= 8 else 7.5
    for i, inertia in enumerate(shown):
        ax.text(i, -0.5, literal(modes.model.names[inertia]), ha="center", va="top", fontsize=font)
    return ax


def _draw_spokes(ax: Axes, angles: np.ndarray, **look: Any) -> None:
    """A line from each disc's centre, at its angle from the vertical."""
    x = []
    y = []
    for centre, angle in enumerate(angles):  # Matplotlib lifts the pen at a NaN, so one line can hold them all
        x += [centre, centre + 0.4 * np.sin(angle), np.nan]
        y += [0, 0.4 * np.cos(angle), np.nan]
    ax.plot(x, y, **look)


def animation(modes: Modes, mode: int) -> Any:
    """One cycle of ``mode_in_motion`` as a looping GIF, which a notebook shows and stores."""
    from IPython.display import HTML
    from PIL import Image

    frames = []
    for phase in np.linspace(0, np.pi, 11):
        figure: Any = mode_in_motion(modes, mode, phase=phase).figure
        still = io.BytesIO()
        figure.savefig(still, format="png", dpi=90)
        plt.close(figure)
        frames.append(Image.open(still).convert("RGB").quantize(32))
    way_back = frames[-2:0:-1]  # the second half of a cycle is the first in reverse
    film = io.BytesIO()
    frames[0].save(film, "gif", save_all=True, append_images=frames[1:] + way_back, duration=70, loop=0)
    encoded = base64.b64encode(film.getvalue()).decode()
    return HTML(f'<img alt="Mode {mode} in motion" src="data:image/gif;base64,{encoded}">')
