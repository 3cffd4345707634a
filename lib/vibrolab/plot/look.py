"""One look for the whole course. The colours are Okabe and Ito's, and lines differ in dash too, for grey print."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

# Blue is the machine's own answer, orange an estimate or the paper's, red is forbidden, and green is clear or best.
BLUE, ORANGE, GREEN, PURPLE, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#666666"
PALE = "#D6E8F5"
LINES: list[dict[str, Any]] = [
    {"color": colour, "linestyle": dash}
    for colour, dash in zip([BLUE, ORANGE, GREEN, PURPLE, GREY, "black"], ["-", "--", "-.", ":", "--", "-."])
]
SETTINGS: Any = {
    "figure.figsize": (8.6, 3.5),
    "figure.dpi": 100,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": plt.cycler(color=[line["color"] for line in LINES]),
    "grid.color": "#E8E8E8",
    "lines.linewidth": 1.8,
    "legend.framealpha": 0.95,
    "legend.edgecolor": "none",
}


def style() -> None:
    """Give every figure from here on the course's look."""
    plt.rcParams.update(SETTINGS)


def axes(ax: Axes | None, height: float = 3.5) -> Axes:
    return ax or plt.subplots(figsize=(8.6, height), layout="constrained")[1]


def canvas(ax: Axes | None, height: float, xlim: tuple[float, float], ylim: tuple[float, float]) -> Axes:
    """Bare axes with equal scales, to sketch on."""
    ax = axes(ax, height)
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    ax.set_axis_off()
    return ax


def literal(name: str) -> str:
    """A user's name as a label: never a formula, never hidden from a legend, and not too long."""
    name = " ".join(name.split())
    name = name if len(name) <= 28 else name[:12] + "…" + name[-15:]
    return ("\u200b" if name.startswith("_") else "") + name.replace("$", r"\$")


def hatch(ax: Axes, x: float, y: float, width: float) -> None:
    """The ground: a line with hatching under it."""
    ax.plot([x - width / 2, x + width / 2], [y, y], color="black", lw=1.2)
    for i in range(5):
        start = x - width / 2 + (i + 1) * width / 5
        ax.plot([start, start - width / 5], [y, y - width / 5], color="black", lw=0.8)
