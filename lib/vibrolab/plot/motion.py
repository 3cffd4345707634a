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
from ..models.errors import ModelError
from .charts import referred
from .look import BLUE, GREY, PALE, canvas, literal

MOST_DISCS = 16


def mode_in_motion(modes: Modes, mode: int, *, phase: float = 0, ax: Axes | None = None) -> Axes:
    """The inertias seen end on, at one ``phase`` (rad) in the cycle of mode number ``mode``.

    A long model is shown by sixteen evenly chosen inertias.
    """
    if mode not in modes.index:
        raise ModelError(f"Mode {mode} is not among these modes, which are {modes.index.tolist()}.")
    shape = referred(modes)[0][:, modes.index.tolist().index(mode)]
    shown = np.unique(np.linspace(0, len(shape) - 1, MOST_DISCS).round().astype(int))
    angle, x = shape[shown] / (abs(shape).max() or 1) * np.cos(phase), np.arange(len(shown))
    spare = max(0, 6 - len(x)) / 2
    ax = canvas(ax, 1.9, (-0.5 - spare, len(x) - 0.5 + spare), (-0.75, 0.5))
    ax.add_collection(PatchCollection([Circle((i, 0), 0.42) for i in range(len(x))], fc=PALE, ec=BLUE))
    for turn, look in ((0 * angle, {"color": GREY, "lw": 0.8, "ls": ":"}), (angle, {"color": BLUE, "lw": 3})):
        gaps = np.full(len(x), np.nan)
        ax.plot(np.c_[x, x + 0.4 * np.sin(turn), gaps].ravel(), np.c_[0 * x, 0.4 * np.cos(turn), gaps].ravel(), **look)  # type: ignore[arg-type]
    for i, inertia in enumerate(shown):
        ax.text(i, -0.5, literal(modes.model.names[inertia]), ha="center", va="top", fontsize=9 if len(x) <= 8 else 7.5)
    return ax


def animation(modes: Modes, mode: int) -> Any:
    """One cycle of ``mode_in_motion`` as a looping GIF, which a notebook shows and stores."""
    from IPython.display import HTML
    from PIL import Image

    frames = []
    for phase in np.linspace(0, np.pi, 11):
        figure: Any = mode_in_motion(modes, mode, phase=phase).figure
        figure.savefig(still := io.BytesIO(), format="png", dpi=90)
        plt.close(figure)
        frames.append(Image.open(still).convert("RGB").quantize(32))
    frames[0].save(
        film := io.BytesIO(), "gif", save_all=True, append_images=frames[1:] + frames[-2:0:-1], duration=70, loop=0
    )
    return HTML(
        f'<img alt="Mode {mode} in motion" src="data:image/gif;base64,{base64.b64encode(film.getvalue()).decode()}">'
    )
