"""Charts against time: a simulated motion, and a recording with its fit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..methods.measurement import Decay
from ..methods.response import Transient
from ..models.driveline import has_units
from ..models.errors import unknown
from .look import BLUE, GREY, LINES, ORANGE, axes, literal

MOST_CURVES = 4
ADDED_TIMES = 4000


def transient(motion: Transient, shafts: str | Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """The torque in these shafts against time, with a dot at each peak. By default, the four with the highest peaks.

    The curves are true however few times the motion has. Of a ``System``, coordinates are drawn instead.
    """
    t = _enough_times(motion)
    curves = motion.curves(t)
    if shafts is None:
        sizes = motion.peak or {name: abs(values).max() for name, values in curves.items()}
        shafts = sorted(curves, key=lambda name: -sizes[name])[:MOST_CURVES]
    names = [shafts] if isinstance(shafts, str) else list(shafts)
    for name in names:
        if name not in curves:
            raise unknown("shaft" if motion.torque else "coordinate", name, curves)

    ax = axes(ax)
    ax.axhline(0, color=GREY, lw=0.8)
    for i, name in enumerate(names):
        line = LINES[i % len(LINES)]
        ax.plot(t, curves[name], lw=1.2, label=literal(name), **line)
        if motion.torque and motion.peak_time[name] >= t[0]:
            ax.plot(motion.peak_time[name], motion.signed_peak[name], "o", color=line["color"], mec="black", zorder=3)
    if not motion.torque:
        label = "Displacement [SI units]"
    else:
        label = "Torque [N·m]" if has_units(motion.model) else "Force or torque [SI units]"
    if motion.torque:
        ax.plot([], [], "o", color="white", mec="black", label="peak")
    some = f"{len(names)} of {len(curves)}" if len(names) < len(curves) else None
    ax.set(xlabel="Time [s]", ylabel=label)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), title=some)
    return ax


def _enough_times(motion: Transient) -> np.ndarray:
    """The added ones are uneven, so that they cannot keep step with a quick vibration and make it look slow."""
    first = motion.t[0] if len(motion.t) > 1 else 0
    slots = np.arange(ADDED_TIMES)
    added = first + (motion.t[-1] - first) * (slots + (slots**2 * 0.618034) % 1) / ADDED_TIMES
    peaks = [time for time in motion.peak_time.values() if time >= first]
    return np.unique(np.concatenate([motion.t, added, peaks]))


def decay(fit: Decay, *, ax: Axes | None = None) -> Axes:
    """A recording, the fit over it, and what the fit leaves. If that is only noise, the fit has all there is."""
    ax = axes(ax)
    ax.plot(fit.t, fit.signal, color="#AAAAAA", lw=2.4, label="recording")
    ax.plot(fit.t, fit.fitted, color=BLUE, lw=0.9, label="fit")
    left = fit.signal - fit.fitted
    below = fit.signal.min() - 0.05 * np.ptp(fit.signal) - np.nanmax(left)
    ax.plot(fit.t, below + left, color=ORANGE, lw=0.7, label="what is left,\ndrawn lower")
    ax.set(xlabel="Time [s]", ylabel="Signal")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
