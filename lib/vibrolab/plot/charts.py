"""Charts of results."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..methods.design import Sensitivity
from ..methods.response import Sweep
from ..methods.risk import assess, multiples, operation_of
from ..methods.spectrum import Modes, count_below, frequencies
from ..models.driveline import Driveline, Model, has_units
from ..models.errors import ModelError, positive, unknown
from ..models.parts import named_engines
from ..models.units import from_rpm, to_hz
from .look import BLUE, GREY, LINES, ORANGE, RED, axes, literal

MOST_ORDERS = 5  # of a sweep get a look and a label of their own
MARKERS = "os^Dv*"
MOST_NAMED = 40  # inertias; with more, a mode shape has no dots and no names under it


def staircase(model: Model, high: float, *, ax: Axes | None = None) -> Axes:
    """The count of frequencies below ω, up to ``high`` in rad/s."""
    ax = axes(ax)
    steps = frequencies(model, between=(0, positive(high, "high")))
    edges = np.unique([0, *steps, high])
    middles = (edges[1:] + edges[:-1]) / 2
    ax.stairs(count_below(model, middles), edges, baseline=None, color=BLUE, lw=2)
    ax.set(xlabel="Trial frequency ω [rad/s]", ylabel="Frequencies below ω", xlim=(0, high), ylim=(0, None))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def column_of(modes: Modes, mode: int) -> int:
    """The column of the shapes that holds mode number ``mode``."""
    if mode not in modes.index:
        raise ModelError(f"Mode {mode} is not among these modes, which are {modes.index.tolist()}.")
    return modes.index.tolist().index(mode)


def referred_shapes(modes: Modes) -> np.ndarray:
    """The shapes divided by the inertias' relative speeds, so that gears make no jump."""
    return modes.shapes / _relative_speeds(modes.model)[:, None]


def _relative_speeds(model: Model) -> np.ndarray:
    if not isinstance(model, Driveline):
        return np.ones(len(model.names))
    return np.array([speed or 1 for speed in model.speeds().values()])


@dataclass(frozen=True)
class _Piece:
    """A stretch of the mode shapes' lines. ``angles`` has a row for each of its ``places``, and a column a mode."""

    places: np.ndarray
    angles: np.ndarray


def mode_shapes(modes: Modes, *, ax: Axes | None = None) -> Axes:
    """Up to six elastic modes, each scaled to a largest angle of 1. The lines follow the shafts and gears."""
    ax = axes(ax)
    model = modes.model
    shapes = referred_shapes(modes)
    waves = _waves(modes)
    neighbours, branches = _straight_pieces(model, shapes)
    columns = np.flatnonzero(modes.omega).tolist()
    if not columns:  # there are only rigid-body modes to show
        columns = list(range(len(modes.omega)))

    ax.axhline(0, color=GREY, lw=0.8)
    for column, line, marker in zip(columns, LINES, MARKERS):
        largest = abs(shapes[:, column]).max()
        for wave in waves:
            largest = max(largest, abs(wave.angles[:, column]).max())
        _draw_pieces(ax, neighbours + waves, column, largest, **line)
        _draw_pieces(ax, branches, column, largest, lw=0.7, alpha=0.4, **line)  # faint, as they pass other inertias
        dots = {"marker": marker if len(model.names) <= MOST_NAMED else "", "ms": 5, "color": line["color"]}
        ax.plot(shapes[:, column] / largest, ls="", **dots)
        label = f"mode {modes.index[column]}: {modes.omega[column]:.4g} rad/s"
        ax.plot([], [], ls=line["linestyle"], label=label, **dots)

    _name_inertias(ax, model)
    ax.set(ylabel=_shape_label(model), ylim=(-1.1, 1.1))
    if columns:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _joins(model: Model) -> list[tuple[int, int]]:
    """The pairs of inertias, by index, between which a mode shape is a straight line."""
    if not isinstance(model, Driveline):
        return [(i, i + 1) for i in range(len(model.names) - 1)]
    pairs = [(shaft.start, shaft.end) for shaft in model.shafts if not shaft.inertia]
    pairs += [(gear.start, gear.end) for gear in model.gears]
    for differential in model.differentials:
        pairs += [(differential.carrier, side) for side in differential.sides]
    index = {name: i for i, name in enumerate(model.names)}
    return [(index[start], index[end]) for start, end in pairs if start in index and end in index]


def _straight_pieces(model: Model, shapes: np.ndarray) -> tuple[list[_Piece], list[_Piece]]:
    """The lines between neighbours on the axis, and those that reach further, to a branch."""
    neighbours = []
    branches = []
    for start, end in _joins(model):
        piece = _Piece(np.array([start, end]), shapes[[start, end]])
        if abs(start - end) > 1:
            branches.append(piece)
        else:
            neighbours.append(piece)
    return neighbours, branches


def _waves(modes: Modes) -> list[_Piece]:
    """The curve along each shaft that has inertia of its own. A wall stands one step from the shaft's other end."""
    model = modes.model
    if not isinstance(model, Driveline):
        return []
    index = {name: i for i, name in enumerate(model.names)}
    speeds = _relative_speeds(model)
    fractions = np.linspace(0, 1, 60)
    waves = []
    for shaft in model.shafts:
        if shaft.name not in modes.waves:
            continue
        if shaft.start in index:
            start = index[shaft.start]
            end = index.get(shaft.end, start + 1)
            speed = speeds[start]
        else:
            end = index[shaft.end]
            start = end - 1
            speed = speeds[end]
        waves.append(_Piece(start + (end - start) * fractions, modes.along(shaft.name, fractions) / speed))
    return waves


def _draw_pieces(ax: Axes, pieces: list[_Piece], column: int, largest: float, **look: Any) -> None:
    places: list[float] = []
    angles: list[float] = []
    for piece in pieces:  # Matplotlib lifts the pen at a NaN, so one line can hold them all
        places += [*piece.places, np.nan]
        angles += [*piece.angles[:, column], np.nan]
    ax.plot(np.array(places), np.array(angles) / largest, **look)


def _name_inertias(ax: Axes, model: Model) -> None:
    count = len(model.names)
    if count > MOST_NAMED:
        ax.set_xlabel("Inertia's index")
        return
    labels = [literal(name) for name in model.names]
    if count > 6:
        ax.set_xticks(range(count), labels, rotation=30, ha="right", rotation_mode="anchor")
    else:
        ax.set_xticks(range(count), labels)


def _shape_label(model: Model) -> str:
    label = "Relative angle" if has_units(model) else "Relative amplitude"
    if np.any(_relative_speeds(model) != 1):
        label += ", referred to one speed"
    return label


def campbell(driveline: Driveline, *, ax: Axes | None = None) -> Axes:
    """Excitation orders against speed, across the natural frequencies. A crossing in a forbidden band is ringed."""
    ax = axes(ax, 4.4)
    operation = operation_of(driveline)
    multiple = multiples(driveline)
    low, high = operation.speed_rpm
    margin = operation.margin
    top_rpm = 1.15 * (1 + margin) * high
    top_omega = max(multiple.values()) * float(from_rpm(top_rpm))

    ax.axvspan(low * (1 - margin), high * (1 + margin), color=GREY, alpha=0.12, lw=0, label="margin")
    ax.axvspan(low, high, color=GREY, alpha=0.25, lw=0, label="operating speeds")
    _draw_natural_frequencies(ax, driveline, top_rpm, top_omega)
    speeds = np.array([0, top_rpm])
    lines = dict(zip((order.name for order in operation.orders), cycle(LINES[1:])))
    for band in assess(driveline).bands:
        slope = multiple[band.order] / 60
        ring: dict[str, Any] = {"ms": 12, "mew": 2}
        if band.order in lines:
            ax.plot(speeds, slope * speeds, lw=1.4, label=literal(band.order), **lines[band.order])
        else:  # an engine has too many orders to give each a look of its own
            ax.plot(speeds, slope * speeds, lw=0.6, color=GREY)
            ring = {"ms": 6, "mew": 1.2}
        ax.plot(band.critical_rpm, slope * np.array(band.critical_rpm), "o", color=RED, mfc="none", **ring)
    for name, engine in named_engines(operation).items():
        ax.plot([], [], lw=0.6, color=GREY, label=f"{literal(name)}, {engine.orders[0]:g} to {engine.orders[-1]:g}")

    ax.set(xlabel=f"Speed of {literal(operation.reference)} [rpm]", xlim=speeds)
    ax.set(ylabel="Frequency [Hz]", ylim=(0, to_hz(top_omega)))
    ax.legend(loc="center left", bbox_to_anchor=(1.03, 0.5), fontsize=9, ncols=1 + len(lines) // 18)
    return ax


def _draw_natural_frequencies(ax: Axes, driveline: Driveline, top_rpm: float, top_omega: float) -> None:
    """A level line for each elastic mode, with its number at the right if there is room for it."""
    omega = frequencies(driveline, between=(0, top_omega), lowest=200)
    label: str | None = "natural frequencies"
    last_numbered = -np.inf
    for mode in np.flatnonzero(omega):
        hertz = float(to_hz(omega[mode]))
        ax.axhline(hertz, color=BLUE, lw=1.2, label=label)
        label = None  # one entry in the legend serves them all
        if omega[mode] > last_numbered + 0.033 * top_omega:
            ax.text(top_rpm, hertz, f" {mode}", color=BLUE, va="center", fontsize=9)
            last_numbered = omega[mode]


def sensitivity(result: Sensitivity, mode: int, *, ax: Axes | None = None) -> Axes:
    """The ten parts that move the frequency of mode number ``mode`` most."""
    column = column_of(result.modes, mode)
    ax = axes(ax)
    strongest = np.argsort(abs(result.values[:, column]))[-10:]
    values = result.values[strongest, column]
    rows = range(len(values))
    bars = ax.barh(rows, values, color=[BLUE if value > 0 else ORANGE for value in values])
    ax.bar_label(bars, [f"{value:+.3f}" if value else "0" for value in values.round(3)], padding=3, fontsize=9)
    ax.set_yticks(rows, [literal(result.parts[i]) for i in strongest])
    ax.set(xlabel="Change of frequency [%] for +1 % of the part", xlim=(-0.6, 0.6))
    ax.set_title(f"Mode {mode}, {result.modes.omega[column]:.4g} rad/s")
    return ax


def sweep(result: Sweep, shaft: str, *, ax: Axes | None = None) -> Axes:
    """One shaft's vibratory torque against speed: each order, all together, its limit, and the barred speeds."""
    if shaft not in result.torque:
        raise unknown("shaft", shaft, result.torque)
    ax = axes(ax)
    rpm, orders = result.speed_rpm, result.torque[shaft]
    dots: dict[str, Any] = {"marker": "o"} if len(rpm) == 1 else {}
    has_phases = not np.array_equal(result.combined[shaft], result.total[shaft])
    if has_phases:
        ax.plot(rpm, result.combined[shaft], label="vibratory torque", lw=2.2, zorder=3, **LINES[0], **dots)
        ax.plot(rpm, result.total[shaft], label="sum of amplitudes", lw=0.9, ls=":", color=BLUE, **dots)
    else:
        ax.plot(rpm, result.total[shaft], label="sum of amplitudes", **LINES[0], **dots)

    named = list(orders)
    if has_phases:
        named = sorted(orders, key=lambda order: -orders[order].max())[:MOST_ORDERS]
    lines = cycle(LINES[1:])
    for order, torque in orders.items():
        if order in named:
            ax.plot(rpm, torque, label=literal(order), lw=1.4, **next(lines), **dots)
        else:
            ax.plot(rpm, torque, color="#BBBBBB", lw=0.6, zorder=1.5, **dots)
    if len(named) < len(orders):
        ax.plot([], [], color="#BBBBBB", lw=0.6, label="other orders")

    if shaft in result.limit:
        ax.axhline(result.limit[shaft], color=RED, lw=1.2, label="limit")
    for i, (low, high) in enumerate(result.barred):
        ax.axvspan(low, high, color=RED, alpha=0.12, lw=0, label=None if i else "barred, by any shaft")
    ax.set(xlabel="Speed [rpm]", ylabel=f"Torque in {literal(shaft)} [N·m]", ylim=(0, None))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
