"""One look for the whole course. The colours are Okabe and Ito's, and lines differ in dash too, for grey print."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

# Blue is the machine's own answer, orange an estimate or the paper's, red is forbidden, and green is clear or best.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
RED = "#D55E00"
GREY = "#666666"
PALE = "#D6E8F5"
LINES: list[dict[str, Any]] = [
    {"color": BLUE, "linestyle": "-"},
    {"color": ORANGE, "linestyle": "--"},
    {"color": GREEN, "linestyle": "-."},
    {"color": PURPLE, "linestyle": ":"},
    {"color": GREY, "linestyle": "--"},
    {"color": "black", "linestyle": "-."},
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
    """The given axes, or those of a new figure ``height`` inches high."""
    if not ax:
        _, ax = plt.subplots(figsize=(8.6, height), layout="constrained")
    return ax


def canvas(ax: Axes | None, height: float, xlim: tuple[float, float], ylim: tuple[float, float]) -> Axes:
    """Bare axes with equal scales, to sketch on."""
    ax = axes(ax, height)
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    ax.set_axis_off()
    return ax


def literal(name: str) -> str:
    """A user's name as a label: never a formula, never hidden from a legend, and not too long."""
    name = " ".join(name.split())
    if len(name) > 28:
        name = name[:12] + "…" + name[-15:]
    if name.startswith("_"):  # a legend leaves such a label out, so a space of no width goes first
        name = "\u200b" + name
    return name.replace("$", r"\$")
