"""Labelled sketches of the lessons' models that are not drivelines, and a driveline as a block diagram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Circle, Rectangle

from ..models.driveline import Driveline, require_driveline, require_lumped
from ..models.errors import ModelError
from ..models.parts import GROUND
from ..rotor import Rotor
from .look import BLUE, GREY, ORANGE, PALE, RED, canvas, literal
from .pen import Point, zigzag

SUPPORTS = (-3, 3)  # where the rotor's sketch has them
REST = -0.42  # the height at which its shaft lies at rest


def _arrow(ax: Axes, *points: Point, colour: str = "black") -> None:
    """Straight lines through the points, with a head at the last."""
    *corners, tip = points
    ax.plot(*np.transpose(corners), color=colour, lw=1.2)
    head = {"arrowstyle": "-|>", "color": colour, "lw": 1.2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tip, corners[-1], arrowprops=head)


def rotor_sketch(rotor: Rotor | None = None, *, ax: Axes | None = None) -> Axes:
    """The unbalanced drum on its flexible shaft, between two sprung and damped supports.

    Given a ``rotor``, it shows that one's values in the lessons' letters; with none, the letters of the paper.
    """
    ax = canvas(ax, 3.1, (-5.2, 5.2), (-2.0, 1.75))
    _shaft_and_drum(ax)
    names = _rotor_names(rotor)
    for x in SUPPORTS:
        _support(ax, x, names["ms"])
    _displacement(ax, part_x=0, arrow_x=0.8, height=0.4)
    _displacement(ax, part_x=3, arrow_x=3.7, height=0)

    def label(x: float, y: float, text: str) -> None:
        ax.text(x, y, text, ha="center", va="center", zorder=4, fontsize=11)

    label(0, -0.2, names["m"])
    label(0.22, 0.62, names["e"])
    label(1.08, -0.1, "$u_1$")
    label(4.02, -0.2, "$u_2$")
    label(-2.35, 0.72, names["k"])
    label(0, 1.55, names["drum"])
    label(0, -1.75, "foundation")
    for x in SUPPORTS:
        label(x - 0.75, -0.95, names["ks"])
        label(x + 0.75, -0.95, names["c"])
    if rotor:
        label(0, -1.05, f"each support: $m_s$ = {rotor.support_mass:.3g} kg")
    return ax


def _rotor_names(rotor: Rotor | None) -> dict[str, str]:
    if not rotor:
        return {
            "m": "$M_1$",
            "e": "$E$",
            "k": "shaft $C_1$",
            "ms": "$M_2$",
            "ks": "$C_2$",
            "c": "$K_2$",
            "drum": "drum",
        }
    return {
        "m": "$m$",
        "e": "$e$",
        "k": f"shaft: $k$ = {rotor.shaft_stiffness / 1e6:.3g} MN/m",
        "ms": "$m_s$",
        "ks": "$k_s$",
        "c": "$c$",
        "drum": f"drum: $m$ = {rotor.drum_mass:.4g} kg, $e$ = {1000 * rotor.eccentricity:.3g} mm",
    }


def _shaft_and_drum(ax: Axes) -> None:
    """The shaft at rest and bent, and the drum with its centre and its centre of mass."""
    ax.plot([-3.9, 3.9], [REST, REST], color=GREY, lw=0.8, ls="-.")
    x = np.linspace(-3, 3, 50)
    ax.plot(x, 0.4 * np.cos(x * np.pi / 6), color=GREY, lw=4)
    ax.add_patch(Rectangle((-0.55, -0.5), 1.1, 1.8, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
    ax.plot([0, 0], [0.4, 0.85], "o-", color=RED, markevery=[1], zorder=4)
    ax.plot(0, 0.4, "+", color="black", zorder=4)


def _support(ax: Axes, x: float, name: str) -> None:
    """A mass that stands on a spring and a damper."""
    underside = -0.3
    ground = -1.5
    ax.add_patch(Rectangle((x - 0.45, underside), 0.9, 0.6, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
    ax.text(x, 0, name, ha="center", va="center", zorder=4, fontsize=12)

    spring_x = x - 0.28
    lead = (underside - ground) / 9
    coils = zigzag((spring_x, underside - lead), (spring_x, ground + lead), coils=3, radius=0.13)
    spring = [(spring_x, underside), *coils, (spring_x, ground)]
    ax.plot(*np.transpose(spring), color=GREY, lw=1.4)

    damper_x = x + 0.28
    ax.plot([damper_x, damper_x], [underside, ground], color=GREY, lw=1.4)
    ax.add_patch(Rectangle((x + 0.14, -1.1), 0.28, 0.36, fc="white", ec=GREY, lw=1.4, zorder=3))
    _ground(ax, x, ground, width=1.2)


def _ground(ax: Axes, x: float, y: float, width: float) -> None:
    """A line with hatching under it."""
    ax.plot([x - width / 2, x + width / 2], [y, y], color="black", lw=1.2)
    for i in range(5):
        start = x - width / 2 + (i + 1) * width / 5
        ax.plot([start, start - width / 5], [y, y - width / 5], color="black", lw=0.8)


def _displacement(ax: Axes, part_x: float, arrow_x: float, height: float) -> None:
    """An arrow from the shaft's place at rest up to a part's ``height``, and a dotted line across to the part."""
    ax.plot([part_x, arrow_x + 0.1], [height, height], color="black", lw=0.6, ls=":", zorder=2)
    _arrow(ax, (arrow_x, REST), (arrow_x, height))


def hoop_sketch(*, ax: Axes | None = None) -> Axes:
    """A governor's weight on an arm that spins about the vertical."""
    ax = canvas(ax, 2.6, (-2.2, 2.2), (-1.15, 0.45))
    ax.plot([0, 0], [0, 0.4], color=GREY, lw=3)
    ax.plot([0, 0], [-1.1, 0], color=GREY, lw=0.8, ls="-.")
    ax.add_patch(Arc((0, 0), 2, 2, theta1=200, theta2=340, color=GREY, ls=":"))
    ax.add_patch(Arc((0, 0), 0.8, 0.8, theta1=270, theta2=320, color="black"))
    ax.add_patch(Arc((0, 0.25), 0.6, 0.16, theta1=120, theta2=50, color=ORANGE, lw=2))
    ax.plot([0, 0.766], [0, -0.643], "o-", color="black", ms=5)
    ax.add_patch(Circle((0.766, -0.643), 0.12, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
    _arrow(ax, (-1.4, -0.1), (-1.4, -0.6))
    for x, y, text in [
        (0.22, -0.5, "θ"),
        (0.5, -0.25, "$l$"),
        (1.03, -0.7, "$m$"),
        (0.45, 0.27, "Ω"),
        (-1.55, -0.35, "$g$"),
    ]:
        ax.text(x, y, text, ha="center", va="center", fontsize=12)
    return ax


def block_diagram(driveline: Driveline, *, ax: Axes | None = None) -> Axes:
    """A block for each inertia (above) and each shaft (below): angles flow down, and torques back up.

    It draws up to six inertias joined by shafts alone.
    """
    require_driveline(driveline)
    require_lumped(driveline, "A block diagram")
    too_large = len(driveline.names) > 6 or len(driveline.shafts) > 8
    if too_large or driveline.gears or driveline.differentials:
        raise ModelError(
            "A block diagram is drawn for up to six inertias and eight shafts, with no gears or differentials."
        )
    at = {name: 4.4 * i for i, name in enumerate(driveline.names)}
    width = max(4.4 * len(at), 11)
    depth = 1.5 + 1.1 * len(driveline.shafts)
    centre = max(at.values()) / 2 + 0.7
    ax = canvas(ax, 8.4 * (depth + 0.9) / width, (centre - width / 2, centre + width / 2), (0.3 - depth, 1.2))
    font = 11 if width < 14 else 8

    for number, (name, x) in enumerate(at.items(), 1):
        _inertia_block(ax, number, name, x, font)
    for number, shaft in enumerate(driveline.shafts, 1):
        ends = sorted(at[end] for end in (shaft.start, shaft.end) if end != GROUND)
        _shaft_block(ax, number, ends, font)
    return ax


def _block(ax: Axes, x: float, y: float, text: str, colour: str, font: float) -> None:
    ax.add_patch(Rectangle((x - 0.7, y - 0.35), 1.4, 0.7, fc="white", ec=colour, lw=1.8, zorder=3))
    ax.text(x, y, text, ha="center", va="center", zorder=4, fontsize=font)


def _summing_point(ax: Axes, x: float, y: float) -> None:
    ax.add_patch(Circle((x, y), 0.15, fc="white", ec="black", zorder=3))


def _inertia_block(ax: Axes, number: int, name: str, x: float, font: float) -> None:
    """The torques on an inertia are summed, and its block turns them into its angle."""
    _arrow(ax, (x - 1.2, 0), (x - 0.65, 0))
    _summing_point(ax, x - 0.5, 0)
    _arrow(ax, (x - 0.35, 0), (x + 0.1, 0))
    _block(ax, x + 0.8, 0, f"$1/(I_{number}s^2)$", BLUE, font)
    _arrow(ax, (x + 1.5, 0), (x + 2.5, 0), colour=BLUE)
    ax.text(x - 1.0, 0.2, f"$F_{number}$", ha="center", fontsize=font)
    ax.text(x + 2.3, 0.2, f"$q_{number}$", ha="center", fontsize=font)
    ax.text(x + 0.8, 0.55, literal(name), ha="center", fontsize=font)


def _shaft_block(ax: Axes, number: int, ends: list[float], font: float) -> None:
    """A shaft turns its twist into a torque. ``ends`` are the places of its inertias: one, if it goes to a wall."""
    y = -0.45 - 1.1 * number
    left = ends[0]
    _block(ax, left + 0.8, y, f"$k_{number} + c_{number}s$", ORANGE, font)
    _arrow(ax, (left + 2, 0), (left + 2, y), (left + 1.5, y), colour=BLUE)
    _arrow(ax, (left + 0.1, y), (left - 0.5, y), (left - 0.5, -0.15), colour=ORANGE)
    ax.text(left - 0.7, y + 0.12, "−", ha="center", fontsize=font + 1)
    if len(ends) == 1:
        return
    right = ends[1]
    below = y - 0.52
    _summing_point(ax, left + 2, y)
    _arrow(ax, (right + 2, 0), (right + 2, y), (left + 2.15, y), colour=BLUE)
    _arrow(ax, (left - 0.2, y), (left - 0.2, below), (right - 0.5, below), (right - 0.5, -0.15), colour=ORANGE)
    ax.text(left + 2.4, y + 0.1, "−", ha="center", fontsize=font + 1)
    ax.text(right - 0.72, y - 0.42, "+", ha="center", fontsize=font + 1)
