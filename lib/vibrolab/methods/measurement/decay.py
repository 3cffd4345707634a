"""The frequencies and damping ratios in a recorded ring-down.

``record.py`` checks the recording, ``onset.py`` finds its start, ``sines.py`` fits it, and ``doubts.py``
judges the fit.
"""

import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ...models.display import Shown, Table, with_uncertainty
from ...models.errors import ModelError, whole
from ...models.units import to_hz
from .doubts import SURE, bends, is_clipped, spike, stands_out, uncertainties, unresolved
from .onset import earliest_good, possible_starts
from .record import FEWEST_SAMPLES, Record, checked
from .sines import Sines, one_fewer, one_more, polished, with_poles

MOST_MODES = 10
FEWEST_CYCLES = 2
WORTH_A_WORD = 0.05  # of the fitted vibration's size; anything that is left out and smaller than this is not named


@dataclass(frozen=True, eq=False, repr=False)
class Decay(Shown):
    """Each mode's ``natural`` frequency in rad/s, ascending, its ``damping_ratio``, and its ``amplitude`` at ``start``.

    ``natural_uncertainty`` and ``damping_ratio_uncertainty`` are one standard deviation, from the noise alone.
    ``fitted`` is the curve beside the ``signal`` at the times ``t``: the ``offset`` and the modes, and NaN before the
    time ``start``. ``viscous`` is False if a decay is not exponential. ``notes`` are the warnings that were given.
    """

    natural: np.ndarray
    damping_ratio: np.ndarray
    natural_uncertainty: np.ndarray
    damping_ratio_uncertainty: np.ndarray
    amplitude: np.ndarray
    offset: float
    start: float
    t: np.ndarray
    signal: np.ndarray
    fitted: np.ndarray
    viscous: bool
    notes: tuple[str, ...]

    def tables(self) -> list[Table]:
        rows = []
        for j, omega in enumerate(self.natural):
            doubt = self.natural_uncertainty[j]
            ratio = with_uncertainty(100 * self.damping_ratio[j], 100 * self.damping_ratio_uncertainty[j])
            hertz = with_uncertainty(float(to_hz(omega)), float(to_hz(doubt)))
            rows.append((with_uncertainty(omega, doubt), hertz, ratio, f"{self.amplitude[j]:.3g}"))
        title = f"Fitted from {self.start:.9g} to {self.t[-1]:.9g} s; ± is one standard deviation"
        tables = [Table(["Natural [rad/s]", "Natural [Hz]", "Damping ratio [%]", "First amplitude"], rows, title)]
        if self.notes:
            tables.append(Table(["Warning"], [(note,) for note in self.notes]))
        return tables


def fit_decay(t: ArrayLike, signal: ArrayLike, modes: int = 1) -> Decay:
    """Fit an offset and so many decaying sines to a free vibration. Of more modes than that, it takes the strongest.

    The times ``t`` are in s, and may be uneven. The signal may be an angle, a speed, a strain or volts. If it begins
    with a quiet or a held stretch, the fit starts just after the blow or the release.

    It warns if a decay is not that of viscous damping, or if another vibration is left. It refuses a recording with
    a gap, with under two cycles, or with fewer modes above its noise than were asked for.

    Examples
    --------
    >>> t = np.linspace(0, 3, 200)
    >>> fit = fit_decay(t, 2 + np.exp(-0.7 * t) * np.sin(24 * t))
    >>> fit.natural.round(3).tolist(), fit.damping_ratio.round(5).tolist()
    ([24.01], [0.02915])
    """
    modes = whole(modes, "modes")
    if modes > MOST_MODES:
        raise ModelError(
            f"{modes} modes pass the limit of {MOST_MODES}. Filter the recording, and fit a band at a time."
        )
    t, signal = checked(t, signal, modes)
    level, size = signal.mean(), np.ptp(signal)
    scaled = (signal - level) / size

    @cache
    def fitted_from(first: int) -> tuple[Sines, Sines]:
        return _fitted(Record.of(t[first:], scaled[first:]), modes)

    first = earliest_good(possible_starts(t, scaled, FEWEST_SAMPLES * modes), lambda first: fitted_from(first)[0])
    sines, extended = fitted_from(first)
    duration = t[-1] - t[first]
    _require_real_modes(sines, duration)

    of_natural, of_ratio = uncertainties(sines)
    ratio = -sines.poles.real / abs(sines.poles)
    other = _left_out(sines, extended, duration)
    not_viscous = _not_viscous(extended if other else sines, sines, duration)
    notes = _bad_samples(sines, t[first:]) + not_viscous + other
    for pair in unresolved(sines):
        apart = abs(np.diff(sines.poles[pair])[0])
        of_natural[pair] = np.maximum(of_natural[pair], apart)
        of_ratio[pair] = np.maximum(of_ratio[pair], apart / abs(sines.poles[pair]))
        notes.append(
            f"The two modes near {_hertz(sines.poles[pair].mean(), duration)} are too close to be told apart in this "
            "noise, so their figures are rough. Record with less noise, or at a place where one of them stands still."
        )
    for pole in sines.poles[ratio < -SURE * of_ratio]:
        notes.append(f"The vibration at {_hertz(pole, duration)} grows, so something drives it. It is no ring-down.")
    for note in notes:
        warnings.warn(note, stacklevel=2)

    order = np.argsort(abs(sines.poles))
    return Decay(
        natural=abs(sines.poles[order]) / duration,
        damping_ratio=ratio[order],
        natural_uncertainty=of_natural[order] / duration,
        damping_ratio_uncertainty=of_ratio[order],
        amplitude=size * abs(sines.amplitudes[order]),
        offset=float(level + size * sines.offset),
        start=float(t[first]),
        t=t,
        signal=signal,
        fitted=np.append(np.full(first, np.nan), signal[first:] - size * sines.residual),
        viscous=not not_viscous,
        notes=tuple(notes),
    )


def _hertz(pole: complex, duration: float) -> str:
    return f"{to_hz(abs(pole) / duration):.4g} Hz"


def _fitted(record: Record, modes: int) -> tuple[Sines, Sines]:
    """The fit, and one with a sine more. Coming back down from that can mend a poor early choice."""
    sines, _ = with_poles(record, np.zeros(0, complex))
    for _ in range(modes):
        sines = one_more(sines)
    extended = one_more(sines, steps=25)
    again = one_fewer(extended)
    if again.misfit < sines.misfit * (1 - 1e-6):
        sines = again
    return polished(record, sines.poles, steps=500), extended  # close modes lie in a long, bent valley


def _require_real_modes(sines: Sines, duration: float) -> None:
    count = len(sines.poles)
    cycles = sines.poles.imag.min() / (2 * np.pi)
    real = [j for j in range(count) if stands_out(sines, j)]
    if cycles < 0.98 * FEWEST_CYCLES and sines.poles.imag.argmin() in real:
        raise ModelError(
            f"The recording holds too few cycles: about {cycles:.1f} of its slowest swing, and {FEWEST_CYCLES} are "
            "needed. Record for longer. If that swing is the sensor's drift, subtract it first."
        )
    if len(real) < count:
        found = "No vibration stands" if count == 1 else f"Fewer than {count} modes stand"
        way_out = "Ask for fewer. " if count > 1 else ""
        raise ModelError(
            f"{found} out from the noise in these {duration:.4g} s. {way_out}"
            "Check that the recording is of a ring-down, from its start, and over several cycles."
        )


def _bad_samples(sines: Sines, t: np.ndarray) -> list[str]:
    if is_clipped(sines):
        return ["The signal is clipped, so its first swings look too small. Fit from a later time, or record it again."]
    lone = spike(sines)
    if lone is not None:
        return [f"The sample at {t[lone]:.9g} s lies far off the fit. If it is a glitch, delete it and fit again."]
    return []


def _left_out(sines: Sines, extended: Sines, duration: float) -> list[str]:
    """A further sine that lies well apart from the modes. One that lies close may be only a bent decay."""
    apart = abs(extended.poles.imag[:, None] - sines.poles.imag) / (2 * np.pi + 2 * abs(sines.poles.real))
    j = int(apart.min(axis=1).argmax())
    if apart[j].min() < 1 or not stands_out(extended, j, by=3):
        return []
    share = np.sqrt(max(sines.misfit - extended.misfit, 0)) / np.linalg.norm(sines.waves().real.sum(axis=1))
    if share < WORTH_A_WORD:
        return []
    if extended.poles[j].imag < 2 * np.pi * FEWEST_CYCLES:
        return ["The signal's zero drifts, or something slow is left in it. The fit allows only a steady offset."]
    return [
        f"Another vibration is left, near {_hertz(extended.poles[j], duration)} and {share:.0%} as strong as the fit. "
        f"If it is a mode, ask for {len(sines.poles) + 1} modes."
    ]


def _not_viscous(judged: Sines, sines: Sines, duration: float) -> list[str]:
    notes = []
    found = bends(judged)
    for pole in sines.poles:
        bend = found[abs(judged.poles - pole).argmin()]
        signs = []
        if bend.rate > 0:
            signs.append("its decrement rises as it dies, as with dry friction")
        elif bend.rate < 0:
            signs.append("its decrement falls as it dies, as with fluid drag or slipping joints")
        if bend.frequency:
            signs.append(f"its frequency {'rises' if bend.frequency > 0 else 'falls'} as it dies")
        if signs:
            notes.append(
                f"The decay at {_hertz(pole, duration)} is not that of viscous damping: {', and '.join(signs)}. "
                "Its figures are a mean over these amplitudes. A close second mode can look the same."
            )
    return notes
