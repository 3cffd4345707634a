"""A cylinder's pressure over one cycle, and the checks that catch a curve in the wrong units or the wrong place."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from .errors import ModelError, pair

MOST_POINTS = 200_000
# No engine's pressure peaks outside these, in Pa. Any real curve in bar, MPa, psi or kPa stays below the first.
LOWEST_PEAK, HIGHEST_PEAK = 4e4, 1e8
PEAK_WITHIN_DEG = 90  # of the firing top dead centre


class Curve(NamedTuple):
    """Ascending crank angles from the firing top dead centre, and the pressure above the crankcase's at each."""

    angle_deg: tuple[float, ...]
    pascal: tuple[float, ...]


def checked_curve(given: Any, strokes: int, what: str) -> Curve:
    angle, pascal = (_numbers(column, what) for column in pair(given, f"{what}, (angle_deg, pascal),"))
    if len(angle) != len(pascal):
        raise ModelError(f"{what} has {len(angle)} angles but {len(pascal)} pressures. Give one for each.")
    if not 2 <= len(angle) <= MOST_POINTS:
        raise ModelError(f"{what} has {len(angle)} points. It needs from 2 to {MOST_POINTS:,}.")
    if np.all(np.diff(angle) <= 0):
        angle, pascal = angle[::-1], pascal[::-1]
    angle = _ascending(angle, 180 * strokes, what)
    _require_one_cycle(angle, strokes, what)
    _require_no_hole(angle, 180 * strokes, what)
    _require_pascals(pascal, what)
    angle = np.minimum(angle, angle[0] + 180 * strokes)
    return Curve(tuple(angle.tolist()), tuple(pascal.tolist()))


def _numbers(column: Any, what: str) -> np.ndarray:
    try:
        array = np.asarray(column)
    except ValueError:
        array = np.asarray(None)
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise ModelError(f"{what} must be two lists of numbers, (angle_deg, pascal), but one is {column!r:.60}.")
    if not np.isfinite(array).all():
        raise ModelError(f"{what} has no finite number at point {np.argmin(np.isfinite(array)) + 1}.")
    return array.astype(float)


def _ascending(angle: np.ndarray, cycle: float, what: str) -> np.ndarray:
    """The angles, counted on where they start again, as from 719 to 0."""
    starts_again = np.diff(angle, prepend=angle[0]) < -cycle / 2
    counted_on = angle + cycle * np.cumsum(starts_again)
    backwards = np.flatnonzero(np.diff(counted_on) < -1e-9)
    if len(backwards):
        i = backwards[0]
        raise ModelError(
            f"{what} has angles that run backwards, from {angle[i]:g} to {angle[i + 1]:g} at point {i + 2}. "
            "The angles come first, in ascending order, and the pressures second."
        )
    return np.maximum.accumulate(counted_on)


def _require_one_cycle(angle: np.ndarray, strokes: int, what: str) -> None:
    cycle = 180 * strokes
    span = angle[-1] - angle[0]
    covers = f"{what} covers {span:g}°, but one cycle of a {strokes}-stroke engine is {cycle}°."
    if span > cycle + 0.6:  # so much may be the rounding of radians
        hint = "Is it a four-stroke engine?" if strokes == 2 and span <= 720 else "Give just one cycle."
        raise ModelError(f"{covers} {hint}")
    if span < 13:
        raise ModelError(f"{covers} Are the angles in radians? Give degrees.")
    if span < 0.6 * cycle and strokes == 4:
        raise ModelError(f"{covers} That is half a cycle, or less. Add the exhaust and intake, or give strokes=2.")
    if span < 0.6 * cycle or cycle - span > max(1.01 * np.diff(angle).max(), cycle / 10):
        raise ModelError(f"{covers} Add the rest of the cycle.")


def _require_no_hole(angle: np.ndarray, cycle: float, what: str) -> None:
    """Long steps are usual in the exhaust and intake, but not where the cylinder fires."""
    steps = np.diff(angle, append=angle[0] + cycle)
    passes_the_peak = (10 - angle) % cycle < steps
    is_a_hole = passes_the_peak & (steps > max(15, 10 * np.median(steps)))
    if is_a_hole.any():
        i = is_a_hole.argmax()
        raise ModelError(f"{what} has no points from {angle[i]:g}° to {angle[i] + steps[i]:g}°, where it fires.")


def _require_pascals(pascal: np.ndarray, what: str) -> None:
    peak = abs(pascal).max()
    if 0 < peak < LOWEST_PEAK:
        unit = "MPa or bar" if peak < 35 else "bar" if peak < 400 else "psi or kPa"
        raise ModelError(f"{what} peaks at {peak:g} Pa, less than the air's. Is it in {unit}? Give Pa: 1 bar is 1e5.")
    if peak > HIGHEST_PEAK:
        raise ModelError(f"{what} peaks at {peak:g} Pa, over 1,000 bar. Check its unit: it must be in Pa.")


def check_timing(curve: Curve, strokes: int, what: str, *, must_fire_at_zero: bool) -> None:
    """A real curve has one tall peak, soon after the firing top dead centre, and gives work."""
    angle, pascal = np.array(curve)
    cycle = 180 * strokes
    evenly = np.arange(0, cycle, 5)
    resampled = np.interp(evenly, angle, pascal, period=cycle)
    usual = np.median(resampled)
    is_tall = pascal >= 0.9 * pascal.max()
    from_firing = abs((angle[is_tall] + cycle / 2) % cycle - cycle / 2)
    if pascal.max() <= 3 * abs(usual) or pascal.min() < -pascal.max() / 2 or from_firing.min() <= PEAK_WITHIN_DEG:
        mean_pressure = np.mean(resampled * np.sin(np.radians(evenly))) * np.pi * strokes / 2  # with an endless rod
        if mean_pressure < -0.03 * abs(pascal).max():
            advice = "That suits a compressor. For an engine, check the signs of its angles and pressures."
            warnings.warn(f"{what} takes work from the crank. {advice}", stacklevel=5)
        return
    message = (
        f"{what} peaks at {angle[pascal.argmax()]:g}°, but 0° must be the firing top dead centre. "
        "Subtract the angle of that from all the angles; for a curve from a file, give it as tdc_deg."
    )
    is_one_turn_off = from_firing.max() >= 360 - PEAK_WITHIN_DEG
    if must_fire_at_zero or not is_one_turn_off:
        raise ModelError(message)
    warnings.warn(f"{message} If it is 360°, no vibratory torque changes.", stacklevel=5)
