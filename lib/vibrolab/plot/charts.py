"""Charts of results."""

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
from ..models.units import from_rpm, to_hz
from .look import BLUE, GREY, LINES, ORANGE, RED, axes, literal


def staircase(model: Model, high: float, *, ax: Axes | None = None) -> Axes:
    """The count of frequencies below ω, up to ``high`` in rad/s."""
    ax = axes(ax)
    edges = np.unique([0, *frequencies(model, between=(0, positive(high, "high"))), high])
    ax.stairs(count_below(model, (edges[1:] + edges[:-1]) / 2), edges, baseline=None, color=BLUE, lw=2)
    ax.set(xlabel="Trial frequency ω [rad/s]", ylabel="Frequencies below ω", xlim=(0, high), ylim=(0, None))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def referred(modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """The shapes divided by the inertias' relative speeds, so that gears make no jump; and those speeds."""
    model = modes.model
    speeds = np.array(
        [speed or 1 for speed in model.speeds().values()] if isinstance(model, Driveline) else [1] * len(model.names)
    )
    return modes.shapes / speeds[:, None], speeds


def mode_shapes(modes: Modes, *, ax: Axes | None = None) -> Axes:
    """Up to six elastic modes, each scaled to a largest angle of 1. The lines follow the shafts and gears."""
    ax, model, (shapes, speeds) = axes(ax), modes.model, referred(modes)
    at, x = {name: i for i, name in enumerate(model.names)}, np.linspace(0, 1, 60)
    joins, waves = [(i, i + 1) for i in range(len(at) - 1)], []
    if isinstance(model, Driveline):
        ends = [(s.start, s.end) for s in model.shafts if not s.inertia] + [(g.start, g.end) for g in model.gears]
        ends += [(d.carrier, side) for d in model.differentials for side in d.sides]
        joins = [(at[a], at[b]) for a, b in ends if a in at and b in at]
        for shaft in (s for s in model.shafts if s.name in modes.waves):
            a, b = at.get(shaft.start, at.get(shaft.end, 0) - 1), at.get(shaft.end, at.get(shaft.start, 0) + 1)
            waves.append((a + (b - a) * x, modes.along(shaft.name, x) / speeds[a if shaft.start in at else b]))
    ax.axhline(0, color=GREY, lw=0.8)
    shown = np.flatnonzero(modes.omega) if modes.omega.any() else np.arange(len(modes.omega))
    for i, line, marker in zip(shown, LINES, "os^Dv*"):
        scale = max(abs(values[:, i]).max() for values in [shapes, *(wave for _, wave in waves)])
        for far, weight in ((False, {}), (True, {"lw": 0.7, "alpha": 0.4})):  # a branch's link passes other inertias
            pieces: list[Any] = [(join, shapes[list(join), i]) for join in joins if (abs(join[0] - join[1]) > 1) == far]
            pieces += [(where, wave[:, i]) for where, wave in waves if not far]
            across, up = (np.hstack([[], *(np.append(piece[n], np.nan) for piece in pieces)]) for n in (0, 1))
            ax.plot(across, up / scale, **dict[str, Any](line | weight))
        dots = {"marker": marker if len(at) <= 40 else "", "ms": 5, "color": line["color"]}
        ax.plot(shapes[:, i] / scale, ls="", **dots)
        ax.plot([], [], ls=line["linestyle"], label=f"mode {modes.index[i]}: {modes.omega[i]:.4g} rad/s", **dots)
    if len(at) <= 40:
        turned = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if len(at) > 6 else {}
        ax.set_xticks(range(len(at)), [literal(name) for name in at], **turned)  # type: ignore[arg-type]
    else:
        ax.set_xlabel("Inertia's index")
    label = "Relative angle" if has_units(model) else "Relative amplitude"
    ax.set(ylabel=f"{label}, referred to one speed" if np.any(speeds != 1) else label, ylim=(-1.1, 1.1))
    if len(shown):
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def campbell(driveline: Driveline, *, ax: Axes | None = None) -> Axes:
    """Excitation orders against speed, across the natural frequencies. A crossing in a forbidden band is ringed."""
    ax, run, multiple = axes(ax, 4.4), operation_of(driveline), multiples(driveline)
    low, high = run.speed_rpm
    speed = np.array([0, 1.15 * (1 + run.margin) * high])
    top = max(multiple.values()) * float(from_rpm(speed[1]))
    ax.axvspan(low * (1 - run.margin), high * (1 + run.margin), color=GREY, alpha=0.12, lw=0, label="margin")
    ax.axvspan(low, high, color=GREY, alpha=0.25, lw=0, label="operating speeds")
    omega, last = frequencies(driveline, between=(0, top), lowest=200), -np.inf
    for mode in np.flatnonzero(omega):
        ax.axhline(float(to_hz(omega[mode])), color=BLUE, lw=1.2, label="natural frequencies" if last < 0 else None)
        if omega[mode] > last + 0.033 * top:
            ax.text(speed[1], float(to_hz(omega[mode])), f" {mode}", color=BLUE, va="center", fontsize=9)
            last = omega[mode]
    for band, line in zip(assess(driveline).bands, cycle(LINES[1:])):
        slope = multiple[band.order] / 60
        ax.plot(speed, slope * speed, lw=1.4, label=literal(band.order), **line)
        ax.plot(band.critical_rpm, slope * np.array(band.critical_rpm), "o", color=RED, mfc="none", ms=12, mew=2)
    ax.set(xlabel=f"Speed of {literal(run.reference)} [rpm]", ylabel="Frequency [Hz]", xlim=speed, ylim=(0, to_hz(top)))
    ax.legend(loc="center left", bbox_to_anchor=(1.03, 0.5), fontsize=9, ncols=1 + len(multiple) // 18)
    return ax


def sensitivity(result: Sensitivity, mode: int, *, ax: Axes | None = None) -> Axes:
    """The ten parts that move the frequency of mode number ``mode`` most."""
    if mode not in result.modes.index:
        raise ModelError(f"Mode {mode} is not among these modes, which are {result.modes.index.tolist()}.")
    ax, column = axes(ax), result.modes.index.tolist().index(mode)
    values = result.values[:, column]
    top = np.argsort(abs(values))[-10:]
    bars = ax.barh(range(len(top)), values[top], color=[BLUE if value > 0 else ORANGE for value in values[top]])
    ax.bar_label(bars, [f"{value:+.3f}" if value else "0" for value in values[top].round(3)], padding=3, fontsize=9)
    ax.set_yticks(range(len(top)), [literal(result.parts[i]) for i in top])
    ax.set(xlabel="Change of frequency [%] for +1 % of the part", xlim=(-0.6, 0.6))
    ax.set_title(f"Mode {mode}, {result.modes.omega[column]:.4g} rad/s")
    return ax


def sweep(result: Sweep, shaft: str, *, ax: Axes | None = None) -> Axes:
    """One shaft's vibratory torque against speed: each order, and their sum."""
    if shaft not in result.torque:
        raise unknown("shaft", shaft, result.torque)
    ax = axes(ax)
    ax.plot(result.speed_rpm, result.total[shaft], label="all orders, in phase", **LINES[0])
    for (order, torque), line in zip(result.torque[shaft].items(), cycle(LINES[1:])):
        ax.plot(result.speed_rpm, torque, label=literal(order), lw=1.4, **line)
    ax.set(xlabel="Speed [rpm]", ylabel=f"Torque in {literal(shaft)} [N·m]", ylim=(0, None))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
